"""Find which slots move, and their Taylor series, order by order."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice
from typing import Generic, TypeVar

import numpy as np

from lawmind_nb.search.law import Law, System, Thetas
from lawmind_nb.search.slots import Slot
from lawmind_nb.search.spans import NOISE, beyond, parallel_classes, spanning_sets
from lawmind_nb.search.taylor import Array
from lawmind_nb.search.tree import Tree, nodes

Found = TypeVar("Found")
Series = dict[int, Array]  # like Thetas, by the slot's index
_ORDERS = 64
_LOOKS = (1, 3, 6, 9, 13)  # orders after the last slot joined, at which to try to read the series


@dataclass(frozen=True)
class Balanced:
    """A system scaled so that rows count alike and no column is longer than 1."""

    matrix: Array
    target: Array
    size: float  # of the target before it cancelled
    rows: Array
    columns: Array


def balance(system: System) -> Balanced | None:
    """None if the law is singular at most of the points."""
    defined = np.isfinite(system.matrix)
    finite = np.isfinite(system.residual + system.scale) & defined.any(axis=1)
    if 2 * finite.sum() < len(finite):
        return None
    # A slot with no derivative at some point, such as the exponent of t**2 at 0, is left out.
    usable = finite[:, None] & defined[finite].all(axis=0)
    bulk = np.where(usable, system.bulk, 0)
    scale = np.where(finite, system.scale, 0)
    columns = np.ones(bulk.shape[1])
    for _ in range(2):
        sums = bulk @ columns
        rows = finite / np.where(sums > 0, sums, scale.max(initial=0) + 1e-300)
        columns = 1 / (np.linalg.norm(bulk * rows[:, None], axis=0) + 1e-150)
        columns[columns > 1e149] = 0
    matrix = np.where(usable, system.matrix, 0) * rows[:, None] * columns
    target = -np.where(finite, system.residual, 0) * rows
    return Balanced(matrix, target, float(np.linalg.norm(scale * rows)), rows, columns)


class Growth(Generic[Found]):
    """The slots of one pool under one law.

    `read` turns series into a result, or gives None if it needs more orders. The slots in `loose`
    may differ from zero at the origin: their unknown has no data there. A unit of `work` is about
    a millisecond.
    """

    def __init__(
        self,
        law: Law,
        slots: Sequence[Slot],
        read: Callable[[Thetas], Found | None],
        loose: Collection[Slot] = (),
        work: float = 600,
    ) -> None:
        self.law, self.read, self.work = law, read, work
        total, bulk = law.directions(slots)
        owners = np.array([law.unknown_at(slot) for slot in slots])
        self.kept = self._distinct(slots, owners, total[0], bulk[0])
        self.slots = [slots[n] for n in self.kept]
        self.owners = owners[self.kept]
        self.directions = total[:, self.kept], bulk[:, self.kept]
        every = nodes(law.forest).values()
        self._nodes, self._width = len(every), total[:, 0].size * len(law.monomials)
        self._calls = sum(
            bool(node.children) and node.head not in ("+", "-", "*") for node in every
        )
        self.patience = _LOOKS[-1]
        self._depths = np.array(law.depths)[self.owners]
        self._lowest = np.array([slot not in loose for slot in self.slots], int)

    def _distinct(
        self, slots: Sequence[Slot], owners: Array, total: Array, bulk: Array
    ) -> list[int]:
        """Of slots that move the unknown alike, keep those that could give different terminals."""
        total, bulk = total[:, : self.law.count], bulk[:, : self.law.count]
        weights = 1 / (np.nanmedian(bulk, axis=0) + 1e-300)
        lengths = np.linalg.norm(total * weights, axis=1)
        alive = np.flatnonzero(lengths > NOISE * np.linalg.norm(bulk * weights, axis=1))
        every = nodes(self.law.forest)
        inside_number = {
            position + offset
            for position, node in every.items()
            if node.head != "*" and all(n.children or n.head.is_number for n in node.walk())
            for offset in range(1, node.size)
        }
        kept: dict[object, int] = {}
        for n, members in enumerate(parallel_classes((total * weights)[alive].T / lengths[alive])):
            for index in map(int, alive[members]):
                slot = slots[index]
                place = (
                    slot.positions if slot.positions[0] in inside_number else len(slot.positions)
                )
                key = n, owners[index], slot.operator, slot.term, place
                # A factor goes as far out as it can, and a shift as near as it can to the variable.
                node = every[slot.positions[0]]
                if key not in kept or (
                    slot.shift and any(Tree(v) in node.walk() for v in self.law.axes)
                ):
                    kept[key] = index
        return sorted(kept.values())

    def start(self, indices: Sequence[int]) -> Series:
        return {int(n): np.zeros(_ORDERS, complex) for n in indices}

    def system(self, series: Series, step: int) -> System:
        # Work is counted, not timed, so that the same input gives the same trace.
        order = max(step, 0) + 2
        self.work -= 1 + (self._nodes + self._calls * order) * self._width * order**2 / 500_000
        thetas = {self.slots[n]: theta for n, theta in series.items()}
        system = self.law.system(thetas, step, self.owners, self.directions)
        system.matrix[:, step + self._depths < self._lowest] = 0
        return system

    def grow(
        self,
        series: Series,
        step: int,
        pivot: int | None = None,
        floor: float = 0,
        top: bool = True,
    ) -> Iterator[tuple[list[int], Found | None]]:
        """Each set of slots that is tried, with what it led to. The pivot's series is given."""
        series = {n: theta.copy() for n, theta in series.items()}
        moving = [n for n in series if n != pivot]
        last = max(step, 0)
        while step - last <= self.patience and step < _ORDERS - 8 and self.work > 0:
            if (system := balance(self.system(series, step))) is None:
                break
            # An order at which everything cancels is judged by the size of the one before.
            size = max(system.size, floor)
            change = _within(system.matrix[:, moving], system.target, NOISE * size)
            if change is None:
                yield from self._widen(series, step, pivot, floor, top, system, NOISE * size)
                return
            for n, value in zip(moving, change, strict=True):
                if value:
                    series[n][step + self._depths[n]] += value * system.columns[n]
            if step - last in _LOOKS:
                known = {self.slots[n]: c[: step + self._depths[n] + 1] for n, c in series.items()}
                found = self.read({slot: c for slot, c in known.items() if c.any()})
                self.work -= len(series) * (step - last) ** 2 / 8
                if found is not None:
                    self.patience = step - last  # a rival that needs more orders is no simpler
                    yield list(series), found
                    return
            step, floor = step + 1, 0.02 * size
        yield list(series), None

    def fit(self) -> Iterator[tuple[list[int], Found | None]]:
        """Constant θ for all the slots at once, by Gauss-Newton steps. Then the fewest slots."""
        series, values = self.start(range(len(self.slots))), np.zeros(len(self.slots), complex)
        for _ in range(25):
            if (system := balance(self.system(series, 0))) is None:
                return
            converged = np.linalg.norm(system.target) <= 1e-12 * system.size
            change = np.linalg.lstsq(system.matrix, system.target, rcond=1e-12)[0]
            if converged or np.linalg.norm(system.matrix @ change) < 1e-3 * np.linalg.norm(
                system.target
            ):
                break
            values += change * system.columns
            for n, theta in series.items():
                theta[0] = values[n]
        if not converged:
            return
        target = system.matrix @ (values / np.where(system.columns > 0, system.columns, 1))
        noise = NOISE * system.size
        for indices in islice(spanning_sets(system.matrix, target, noise), 4):
            weights = (
                np.linalg.lstsq(system.matrix[:, indices], target)[0]
                * system.columns[list(indices)]
            )
            yield (
                list(indices),
                self.read(
                    {self.slots[n]: np.array([w]) for n, w in zip(indices, weights, strict=True)}
                ),
            )

    def _widen(
        self,
        series: Series,
        step: int,
        pivot: int | None,
        floor: float,
        top: bool,
        system: Balanced,
        noise: float,
    ) -> Iterator[tuple[list[int], Found | None]]:
        """Where an order has no solution, add slots or drop the set."""
        if pivot is not None:
            system.matrix[:, pivot] = 0
        top = top and not series
        self.work -= system.matrix.size / 1000
        sets = spanning_sets(system.matrix, system.target, noise, [n for n in series if n != pivot])
        for added in islice(sets, 200 if top else 3):
            for tried, found in self.grow(series | self.start(added), step, pivot, floor, False):
                if top or found is not None:
                    yield tried, found
                if found is not None and not top:
                    return
            if self.work <= 0:
                break
        yield list(series), None


def _within(matrix: Array, target: Array, noise: float) -> Array | None:
    """The combination of the columns that gives the target, with no entry that is mere noise."""
    change = np.zeros(matrix.shape[1], complex)
    if np.linalg.norm(target) <= noise:
        return change
    lengths = np.linalg.norm(matrix, axis=0)
    needed = lengths > NOISE
    for _ in range(2):
        change[:] = 0
        change[needed] = np.linalg.lstsq(matrix[:, needed], target)[0]
        if (needed == (large := abs(change) * lengths > 0.01 * noise)).all():
            break
        needed = large
    return change if np.linalg.norm(matrix @ change - target) <= noise else None


def first_slopes(growth: Growth[Found]) -> Iterator[Series]:
    """Where no condition fixes the first derivative, let one slot set off, or else two.

    The residual at the origin is quadratic in their slopes, which are its roots or else are free.
    """
    if (still := balance(rest := growth.system({}, 0))) is None:
        return

    def residual(slopes: dict[int, float]) -> Array:
        series = {n: _sloped(growth, n, p)[n] for n, p in slopes.items()}
        return np.nan_to_num(growth.system(series, 0).residual - rest.residual) * still.rows

    quadratics, imaginary = [], []
    for n, owner in enumerate(growth.owners):
        up, down = residual({n: 1}), residual({n: -1})
        quadratics.append(
            quadratic := np.column_stack([(up + down) / 2, (up - down) / 2, -still.target])
        )
        noise = NOISE * (
            still.size + float(np.linalg.norm(quadratic) + 1 / (still.columns[n] or 1))
        )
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
        imaginary += [_sloped(growth, n, p) for p in slopes if abs(p.imag) > 1e-9]
        yield from (_sloped(growth, n, p) for p in slopes if abs(p.imag) <= 1e-9)
    for m, n in combinations(range(min(len(quadratics), 12)), 2):
        a, b = quadratics[m], quadratics[n]
        cross = residual({m: 1, n: 1}) - a[:, :2].sum(axis=1) - b[:, :2].sum(axis=1)
        model = beyond(still.matrix[:, [m, n]], np.column_stack([a[:, :2], cross, b]))
        for p, q in _real_zeros(np.vstack([model.real, model.imag]), NOISE * still.size):
            yield _sloped(growth, m, p) | _sloped(growth, n, q)
    yield from imaginary


def _real_zeros(model: Array, noise: float) -> Iterator[tuple[float, float]]:
    """Isolated (p, q), neither of them 0, at which model @ (p², p, p q, q², q, 1) vanishes."""
    found: list[Array] = []
    for point in np.array([[1.1, 0.9], [-0.9, 1.2], [1.2, -0.8], [-1.1, -1.3]]):
        for _ in range(12):
            p, q = point
            miss = model @ [p * p, p, p * q, q * q, q, 1]
            slope = model @ [[2 * p, 0], [1, 0], [q, p], [0, 2 * q], [0, 1], [0, 0]]
            change, _, rank, _ = np.linalg.lstsq(slope, miss, rcond=1e-6)
            point = point - change
        new = all(abs(point - other).max() > 1e-6 for other in found)
        if rank == 2 and np.linalg.norm(miss) < noise and abs(point).min() > 1e-6 and new:
            found.append(point)
            yield point[0], point[1]


def _sloped(growth: Growth[Found], n: int, *coefficients: complex) -> Series:
    series = growth.start([n])
    series[n][1 : 1 + len(coefficients)] = coefficients
    return series


def _roots(polynomial: Array) -> list[complex]:
    polynomial = np.where(abs(polynomial) > NOISE * abs(polynomial).max(), polynomial, 0)
    roots = np.roots(polynomial).astype(complex)
    # Rounding splits a double root, but leaves the mean accurate.
    roots = [np.mean(roots[abs(roots - root) <= 1e-5 * abs(root)]) for root in roots]
    return sorted(set(roots), key=lambda p: (-round(p.real, 6), -p.imag))


def _free_slopes(growth: Growth[Found], n: int, second: Array) -> list[complex]:
    """Slopes p that make θ linear, or the logarithm of a power: 3 θ1 θ3 = 4 θ2². Then 0 and 1.

    `second` is θ2 as a polynomial in p.
    """
    second = np.where(abs(second) > NOISE * max(1, abs(second).max()), second, 0)
    trials, third = [0, 1, -1, 2], []
    for p in trials:
        system = balance(growth.system(_sloped(growth, n, p, np.polyval(second, p)), 1))
        if system is None or not system.matrix[:, n].any():
            return []
        third.append(
            np.linalg.lstsq(system.matrix[:, [n]], system.target)[0][0] * system.columns[n]
        )
    left, right = 3 * np.append(np.polyfit(trials, third, 3), 0), 4 * np.convolve(second, second)
    power = np.where(abs(left - right) > NOISE * (abs(left) + abs(right)).max(), left - right, 0)
    special = [p for p in (*_roots(second), *_roots(power)) if abs(p.imag) < 1e-9 < abs(p)]
    return [*special[:1], *([0j] if second[-1] else []), *special[1:], 1 + 0j]
