"""Numerical solutions that share no code with the product."""

import numpy as np
from scipy.linalg import expm, solve_banded


def heat(data, low, high, time, k=1.0, decay=0.0, ends=("value", "value"), cells=400):
    """u_t = k u_xx - decay u by the method of lines, with each end held at zero or insulated."""
    h = (high - low) / cells
    x = low + h * (np.arange(cells) + 0.5)
    matrix = np.eye(cells, k=1) + np.eye(cells, k=-1) - 2 * np.eye(cells)
    for index, kind in zip((0, -1), ends, strict=True):
        matrix[index, index] += 1 if kind == "flux" else -1
    return x, expm(time * (k * matrix / h**2 - decay * np.eye(cells))) @ data(x)


def two_point(second, first, zeroth, source, low, high, ends, cells=4000):
    """second u'' + first u' + zeroth u = source. An end is (a, b, c) in a u + b u' = c."""
    h = (high - low) / cells
    x = low + h * (np.arange(cells) + 0.5)
    p, q, r, f = (c(x) + 0j * x for c in (second, first, zeroth, source))
    below, middle, above = p / h**2 - q / (2 * h), r - 2 * p / h**2, p / h**2 + q / (2 * h)
    for index, outer, way, (a, b, c) in ((0, below, -1, ends[0]), (-1, above, 1, ends[1])):
        ghost = a / 2 + way * b / h
        middle[index] -= outer[index] * (a / 2 - way * b / h) / ghost
        f[index] -= outer[index] * c / ghost
    return x, solve_banded((1, 1), [np.roll(above, 1), middle, np.roll(below, -1)], f)


def by_waves(data, solve_one, across):
    """A field that is periodic across, from one two-point problem for each wave in its data."""
    angles = 2 * np.pi * np.arange(32) / 32
    weights, numbers = np.fft.fft(data(angles)) / 32, np.fft.fftfreq(32, 1 / 32)
    waves = [(n, solve_one(n, w)) for n, w in zip(numbers, weights, strict=True) if abs(w) > 1e-12]
    return waves[0][1][0], sum(u * np.exp(1j * n * across) for n, (_, u) in waves).real
