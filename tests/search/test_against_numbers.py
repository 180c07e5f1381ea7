"""Random well-posed problems: each answer must be the one that finite differences give."""

import random

import numpy as np
import pytest
import sympy as sp
from finite_differences import by_waves, heat, two_point

import lawmind_nb as lm
from lawmind_nb.core.options import Options
from lawmind_nb.discover import discover

x = sp.Symbol("x")
each_seed = pytest.mark.parametrize("seed", range(6))


def solved(equation, *conditions):
    result = lm.Result(lm.Trace(discover(lm.Problem.parse(equation, conditions), Options())))
    assert result, (equation, conditions, result.reason)
    return result


def assert_agrees(ours, theirs):
    assert np.isrealobj(ours)
    assert np.abs(ours - theirs).max() < 3e-3 * np.abs(theirs).max()


def waves(draw):
    turns = (draw.choice([sp.sin, sp.cos])(n * x) for n in draw.sample([1, 2, 3], 2))
    data = sum(draw.randint(1, 4) * turn for turn in turns) + draw.randint(0, 2)
    return data + draw.choice([0, sp.cos(x) ** 2, sp.sin(x) ** 3])


@each_seed
def test_heat_on_an_interval(seed):
    draw = random.Random(seed)
    low, length, k, decay = draw.randint(-3, 1), draw.randint(1, 3), draw.randint(1, 3), seed % 2
    kind, turn, mark = draw.choice([("value", sp.sin, "u"), ("flux", sp.cos, "u_x")])
    data = sum(draw.randint(1, 5) * turn(n * sp.pi * (x - low) / length) for n in (1, 2))
    ends = (f"{mark}({end},t) = 0" for end in (low, low + length))
    result = solved(f"u_t = {k} u_xx - {decay} u", f"u(x,0) = {data}", *ends)
    grid, u = heat(sp.lambdify(x, data), low, low + length, 0.03, k, decay, (kind, kind))
    assert_agrees(result.function(grid, 0.03), u)


@each_seed
def test_heat_on_a_half_line(seed):
    draw = random.Random(seed)
    end, side, k = draw.randint(-2, 2), (-1) ** seed, draw.randint(1, 3)
    data = draw.randint(1, 5) + draw.randint(0, 1) * x
    conditions = f"u(x,0) = {data}", f"u({end},t) = 0", f"x {'>' if side > 0 else '<'} {end}"
    result = solved(f"u_t = {k} u_xx", *conditions)
    grid, u = heat(
        lambda z: sp.lambdify(x, data)(z) + 0 * z, *sorted((end, end + 12 * side)), 0.2, k
    )
    near = abs(grid - end) < 4
    assert_agrees(result.function(grid[near], 0.2), u[near])


@each_seed
def test_a_screened_half_line(seed):
    draw = random.Random(seed)
    end, side, rate, value, source = draw.randint(-2, 2), (-1) ** seed, *draw.sample(range(1, 5), 3)
    side_text = f"x {'>' if side > 0 else '<'} {end}"
    result = solved(f"u_xx + u_x - {2 * rate} u = {source}", f"u({end}) = {value}", side_text)
    ends = [(1, 0, value), (0, 1, 0)][::side]
    factors = (lambda _, c=c: c for c in (1, 1, -2 * rate, source))
    grid, u = two_point(*factors, *sorted((end, end + 20 * side)), ends)
    assert_agrees(result.function(grid), u.real)


@each_seed
def test_laplace_in_a_half_plane(seed):
    data, side = waves(random.Random(seed)), (-1) ** seed
    result = solved("u_xx + u_yy = 0", f"u(x,0) = {data}", "y > 0" if side > 0 else "y < 0")

    def one(n, weight):
        factors = (lambda _, c=c: c for c in (1, 0, -(n**2), 0))
        return two_point(*factors, *sorted((0, 14 * side)), [(1, 0, weight), (0, 1, 0)][::side])

    grid, u = by_waves(sp.lambdify(x, data), one, 0.7)
    assert_agrees(result.function(0.7, grid), u)


@each_seed
def test_laplace_in_a_disc(seed):
    draw = random.Random(seed)
    data, radius, loss = waves(draw), draw.randint(1, 3), seed % 2
    edge = f"u({radius},theta) + {loss} u_r({radius},theta) = {data.subs(x, 'theta')}"
    result = solved("u_rr + u_r/r + u_thetatheta/r^2 = 0", edge)

    def one(n, weight):
        factors = lambda _: 1, lambda r: 1 / r, lambda r: -(n**2) / r**2, lambda _: 0
        return two_point(*factors, 0, radius, [(0, 1, 0), (1, loss, weight)])

    grid, u = by_waves(sp.lambdify(x, data), one, 2.1)
    assert_agrees(result.function(grid, 2.1), u)
