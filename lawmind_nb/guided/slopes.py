"""Where no condition fixes the first derivative, let one slot at a time set off."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lawmind_nb.guided.growth import Growth, Series, balance
from lawmind_nb.guided.spans import NOISE, beyond
from lawmind_nb.guided.taylor import Array

_DOUBLE_ROOT = 1e-5  # rounding splits one by this much, but leaves the mean accurate


def first_slopes(growth: Growth[Any]) -> Iterator[Series]:
    """The residual at the origin is quadratic in a slot's slope, which is a root or else is free.

    Real slopes come first.
    """
    if (still := balance(rest := growth.system({}, 0))) is None:
        return
    imaginary = []
    for n, owner in enumerate(growth.owners):
        up, down = (
            np.nan_to_num(growth.system(_sloped(growth, n, p), 0).residual - rest.residual)
            * still.rows
            for p in (1, -1)
        )
        quadratic = np.column_stack([(up + down) / 2, (up - down) / 2, -still.target])
        noise = NOISE * (still.size + np.linalg.norm(quadratic) + 1 / (still.columns[n] or 1))
        own = still.matrix[:, [n] if growth.law.depths[owner] > 1 else []]
        left = beyond(own, quadratic)
        _, sizes, (equation, *_) = np.linalg.svd(left, full_matrices=False)
        if sizes[0] > noise:
            misses = ((p, np.linalg.norm(left @ [p * p, p, 1])) for p in _roots(equation))
            slopes = [p for p, miss in misses if miss < 10 * noise * (1 + abs(p)) ** 2]
        elif own.any():
            second = -np.linalg.lstsq(own, quadratic)[0][0] * still.columns[n]
            slopes = _free_slopes(growth, n, second)
        else:
            continue
        imaginary += [_sloped(growth, n, p) for p in slopes if abs(p.imag) > NOISE]
        yield from (_sloped(growth, n, p) for p in slopes if abs(p.imag) <= NOISE)
    yield from imaginary


def _sloped(growth: Growth[Any], n: int, *coefficients: complex) -> Series:
    series = growth.start([n])
    series[n][1 : 1 + len(coefficients)] = coefficients
    return series


def _roots(polynomial: Array) -> list[complex]:
    polynomial = np.where(abs(polynomial) > NOISE * abs(polynomial).max(), polynomial, 0)
    roots = np.roots(polynomial).astype(complex)
    means = {
        complex(np.mean(roots[abs(roots - root) <= _DOUBLE_ROOT * abs(root)])) for root in roots
    }
    return sorted(means, key=lambda p: (-round(p.real, 6), -p.imag))


def _free_slopes(growth: Growth[Any], n: int, second: Array) -> list[complex]:
    """Slopes p that make θ linear, or the logarithm of a power: 3 θ1 θ3 = 4 θ2². Then 0 and 1.

    `second` is θ2 as a polynomial in p.
    """
    second = np.where(abs(second) > NOISE * max(1, abs(second).max()), second, 0)
    trials, third = [0, 1, -1, 2], []
    for p in trials:
        system = balance(growth.system(_sloped(growth, n, p, complex(np.polyval(second, p))), 1))
        if system is None or not system.matrix[:, n].any():
            return []
        third.append(
            np.linalg.lstsq(system.matrix[:, [n]], system.target)[0][0] * system.columns[n]
        )
    left, right = 3 * np.append(np.polyfit(trials, third, 3), 0), 4 * np.convolve(second, second)
    power = np.where(abs(left - right) > NOISE * (abs(left) + abs(right)).max(), left - right, 0)
    special = [p for p in (*_roots(second), *_roots(power)) if abs(p.imag) < NOISE < abs(p)]
    return [*special[:1], *([0j] if second[-1] else []), *special[1:], 1 + 0j]
