"""What a plot of a solution shows: its axes and their ranges, its data, and its sliders."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from sympy.core.function import AppliedUndef

from lawmind_nb.core.events import Stopped
from lawmind_nb.drawing.framing import framed
from lawmind_nb.drawing.numeric import Array, numpy_function, within_lifetime
from lawmind_nb.drawing.text import plain
from lawmind_nb.model import Problem, Values
from lawmind_nb.model.defaults import default_values
from lawmind_nb.model.equations import places
from lawmind_nb.prover.series.projection import sums_and_rest

Settings = Mapping[sp.Symbol, float]
TERMS = sp.Symbol("number of terms")  # the slider at which each infinite sum is cut short
SHAPES: dict[str, Callable[[sp.Expr], sp.Expr]] = {  # that an arbitrary function can be drawn as
    "bump": lambda s: sp.exp(-(s**2)),
    "wave": sp.sin,
    "front": sp.tanh,
    "ramp": lambda s: s,
    "parabola": lambda s: s**2,
    "zero": lambda s: sp.S.Zero,
}
_FIRST_TERMS, _MOST_TERMS = 20, 100
_SHORT_OF_THE_END = 0.95  # of a lifetime: at its very end the plot would be all spike


@dataclass(frozen=True)
class Slider:
    symbol: sp.Symbol
    value: float
    low: float
    high: float
    step: float


@dataclass(frozen=True)
class Data:
    """A condition that gives one unknown all along the horizontal axis, such as ``u(x, 0)``."""

    unknown: int
    place: sp.Expr
    profile: sp.Expr


class Scene:
    """A solution made ready to draw.

    `across` is the horizontal axis. `along` is the variable that a profile is swept through:
    time, or in a steady problem the second variable. Any further variable is sliced.
    """

    def __init__(
        self,
        problem: Problem,
        solution: Iterable[sp.Expr],
        constants: Values = (),
        stopped: Stopped | None = None,
        shapes: Mapping[str, str] | None = None,
    ):
        self.problem, self._stopped = problem, stopped
        solution = tuple(solution)
        relations = (*problem.equations, *problem.conditions)
        self._stand_ins = _stand_ins([*solution, *(r.residual for r in relations)], shapes or {})
        self.ranges: dict[sp.Symbol, tuple[float, float]] = {}  # those that a person has set
        self.solution = tuple(map(self.concrete, solution))
        self.space = tuple(v for v in problem.variables if v != problem.time)
        self.across, *others = self.space or problem.variables
        self.along = problem.time if self.space and problem.time else next(iter(others), None)
        reference = default_values(problem, stopped.assumptions if stopped else ())
        free = sp.Tuple(*solution).free_symbols - {*problem.variables}
        self._defaults = dict.fromkeys(sorted(free, key=str), 1 + 0j) | {
            symbol: complex(value.xreplace(reference))
            for symbol, value in (*reference.items(), *constants)
        }

    @classmethod
    def of(
        cls, problem: Problem, stopped: Stopped, shapes: Mapping[str, str] | None = None
    ) -> "Scene":
        """With all that was proved: the lifetime, and the values that the proof excluded."""
        return cls(problem, stopped.solution or (), stopped.constants, stopped, shapes)

    def living(self, unknown: int) -> sp.Expr:
        """An unknown, with no value after its lifetime."""
        u = self.solution[unknown]
        return self.concrete(within_lifetime(u, self._stopped)) if self._stopped else u

    @property
    def breaks(self) -> bool:
        """Whether it ends at a known time."""
        return any(
            f.lhs == self.along and f.rel_op == "<"
            for f in (self._stopped.lifetime if self._stopped else ())
        )

    @property
    def arbitrary(self) -> list[str]:
        return [function.__name__ for function in self._stand_ins]

    @property
    def notes(self) -> tuple[str, ...]:
        ends = self._stopped.lifetime if self._stopped else ()
        return tuple(f"drawn while {plain(fact)}" for fact in ends) + tuple(
            f"{plain(f(*shape.variables))} is arbitrary; drawn as {plain(shape.expr)}"
            for f, shape in self._stand_ins.items()
        )

    @cached_property
    def data(self) -> tuple[Data, ...]:
        found = []
        for condition in self.problem.conditions:
            term, *others = condition.terms
            if others or any(term.orders) or [v for v, _ in term.at] != [self.along]:
                continue
            slope, place = condition.factor(term), term.at[0][1]
            if not slope.has(term.symbol) and not place.is_infinite:
                profile = -condition.residual.xreplace({term.symbol: sp.S.Zero}) / slope
                found.append(Data(term.unknown, place, self.concrete(profile)))
        return tuple(found)

    @cached_property
    def sliders(self) -> tuple[Slider, ...]:
        """Time, the sliced variables, the coefficients and the free constants."""
        sliders = []
        for variable in sorted(self.problem.variables, key=lambda v: v != self.along):
            if variable != self.across:
                low, high = self.extent(variable)
                # Away from both ends and from the middle, where a mode often vanishes.
                share = self._framing[1] if variable == self.problem.time else 0.55
                if variable == self.problem.time and self._runs_backward:
                    share = 1 - share
                value = low + share * (high - low)
                sliders.append(Slider(variable, value, low, high, (high - low) / 100))
        used = set().union(*(part.free_symbols for part in self.solution))
        for symbol, number in self._defaults.items():
            if symbol in used and not number.imag:
                sliders.append(self._slider(symbol, number.real))
        if self.sums:
            sliders.append(Slider(TERMS, _FIRST_TERMS, 1, _MOST_TERMS, 1))
        return tuple(sliders)

    def settings(self, values: Settings | None = None) -> dict[sp.Symbol, float]:
        return {slider.symbol: slider.value for slider in self.sliders} | dict(values or {})

    def evaluate(self, expression: sp.Expr, values: Mapping[sp.Symbol, ArrayLike]) -> Array:
        known = {s: v if v.imag else v.real for s, v in self._defaults.items()} | dict(values)
        terms = round(float(np.real(known.pop(TERMS, _FIRST_TERMS)))) if self.sums else None
        return numpy_function(expression, list(known), terms=terms)(*known.values())

    @cached_property
    def sums(self) -> list[sp.Sum]:
        return sums_and_rest(self.solution[0])[0]

    def spectrum(self, values: Mapping[sp.Symbol, ArrayLike], count: int) -> tuple[Array, Array]:
        """The first indices of the sums, and how large each one's term gets along `across`."""
        first = min(int(series.limits[-1][1]) for series in self.sums)
        index, total = sp.Dummy(), sp.S.Zero
        for series in self.sums:
            *inner, (n, start, _) = series.limits
            term = sp.Sum(series.function, *inner) if inner else series.function
            # An earlier index gets the first term, which has a value, and the weight 0.
            total += term.xreplace({n: sp.Max(index, start)}) * sp.Heaviside(index - start, 1)
        indices = np.arange(first, first + count)
        sizes = np.abs(self.evaluate(total, {**values, index: indices[:, None]}))
        return indices, np.where(np.isfinite(sizes), sizes, 0).max(axis=-1)

    def extent(self, variable: sp.Symbol, values: Settings | None = None) -> tuple[float, float]:
        """The variable's range. An open end is far enough to see the solution change."""
        guess, framing = self._first_extent(variable, values), self._framing[0].get(variable)
        if variable in self.ranges or framing is None:
            return self.ranges.get(variable, guess)
        # An end that the problem sets moves with its parameters.
        unmoved = (a == b for a, b in zip(framing, self._first_extent(variable, None), strict=True))
        low, high = (a if same else b for a, b, same in zip(guess, framing, unmoved, strict=True))
        return low, high

    @cached_property
    def _framing(self) -> tuple[dict[sp.Symbol, tuple[float, float]], float]:
        x, t, domain = self.across, self.problem.time, self.problem.domain
        if t in (None, x) or any(len(i.limits) > 1 for i in self.solution[0].atoms(sp.Integral)):
            return {}, 0.25
        space, time = self._first_extent(x, None), self._first_extent(t, None)
        others = {
            v: sum(self._first_extent(v, None)) / 2 + 0.13 * np.diff(self._first_extent(v, None))[0]
            for v in self.space[1:]
        }

        def sample(places: Array, times: Array) -> Array:
            u = self.evaluate(self.living(0), {**others, x: places, t: times})
            return abs(u) if np.iscomplexobj(u) else u

        low, high = (bool(end.is_infinite) and x not in domain.periodic for end in domain.ends(x))
        fixed = self.breaks or not any(end.is_infinite for end in domain.ends(t))
        way = -1 if self._runs_backward else 1
        space, (first, last), opening = framed(
            sample, space, (time[::way][0], time[::way][1]), (low, high), fixed
        )
        opening = 0.8 if self.breaks else opening  # nothing much happens until near the end
        return {x: space, t: (min(first, last), max(first, last))}, opening

    def _first_extent(self, variable: sp.Symbol, values: Settings | None) -> tuple[float, float]:
        fixed = {s: v for s, v in (values or {}).items() if s not in self.problem.variables}
        low, high = (
            float(self.evaluate(e, fixed).real) for e in self.problem.domain.ends(variable)
        )
        span = self._spans[variable]
        if np.isinf(low) and np.isinf(high):
            if variable in self.problem.domain.periodic:
                return -np.pi, np.pi
            centre = (
                self._origin[variable]
                if variable == self.problem.time
                else self._centre(variable, span)
            )
            low, high = centre - span * (variable != self.problem.time), centre + span
        low, high = (
            (high - span if np.isinf(low) else low),
            (low + span if np.isinf(high) else high),
        )
        for fact in self._stopped.lifetime if self._stopped else ():
            if fact.lhs == variable and not fact.rhs.has(*self.problem.variables):
                end, start = float(self.evaluate(fact.rhs, fixed).real), self._origin[variable]
                if low < (end := start + _SHORT_OF_THE_END * (end - start)) < high:
                    low, high = (low, end) if fact.rel_op == "<" else (end, high)
        return low, high

    def _places(self, variable: sp.Symbol) -> list[sp.Expr]:
        return places(self.problem, variable)

    @property
    def _runs_backward(self) -> bool:
        """Whether the data is given at the end."""
        return self.problem.domain.ends(self.problem.time)[1] in self._places(self.problem.time)[:1]

    @cached_property
    def _origin(self) -> dict[sp.Symbol, float]:
        return {
            v: next((float(self.evaluate(p, {}).real) for p in self._places(v) if p.is_finite), 0.0)
            for v in self.problem.variables
        }

    @cached_property
    def _arguments(self) -> set[sp.Expr]:
        functions = (f for part in self.solution for f in _first_mode(part).atoms(sp.Function))
        arguments = (f.args[-1] for f in functions if isinstance(f.args[-1], sp.Expr))
        return {z.xreplace({sp.Symbol(self.problem.unknowns[0]): sp.S.Zero}) for z in arguments}

    def _centre(self, variable: sp.Symbol, span: float) -> float:
        """Zero, unless every argument is smallest far from it, as at a distant front or bump."""
        x = span * np.linspace(-40, 40, 321)
        moving = [argument for argument in self._arguments if argument.has(variable)]
        sizes = [np.abs(self.evaluate(a, self._origin | {variable: x})) for a in moving]
        # An argument that only decays, such as exp(x), has no centre.
        places = [x[np.argmin(size)] for size in sizes if min(size[0], size[-1]) > size.min() + 1]
        nearest = min(places, key=abs, default=0.0)
        return float(nearest) if abs(nearest) > 0.75 * span else 0.0

    @cached_property
    def _spans(self) -> dict[sp.Symbol, float]:
        """A few times the distance over which the slowest function's argument changes by 1."""
        steps = np.logspace(-12, 12, 97)
        origin = self._origin
        spans = {}
        for variable in self.problem.variables:
            scales = []
            for argument in self._arguments:
                if argument.has(variable):
                    moved = self.evaluate(argument, origin | {variable: origin[variable] + steps})
                    with np.errstate(invalid="ignore"):
                        change = np.abs(moved - self.evaluate(argument, origin))
                    scales += list(steps[np.isfinite(change) & (change >= 0.999)][:1])
            scale = max(scales, default=1.0)
            scale = 1.0 if 0.3 < scale < 5 else float(f"{scale:.0e}")
            spans[variable] = scale * (2 if variable == self.problem.time else 4)
        for variable in self.space:
            for _ in range(4):
                if not self._places(variable) and self._soars(variable, spans[variable], origin):
                    spans[variable] *= 0.75
        return spans

    def _soars(self, variable: sp.Symbol, span: float, origin: dict[sp.Symbol, float]) -> bool:
        """Whether the data is so large at an end of the range that the rest would look flat."""
        x = np.linspace(-span, span, 40)
        size = np.abs(self.evaluate(self.solution[0], origin | {variable: x}))
        middle = np.median(size)
        return bool(
            np.isfinite(size).all() and middle > 0 and max(size[0], size[-1]) > 100 * middle
        )

    def _slider(self, symbol: sp.Symbol, value: float) -> Slider:
        size = abs(value) or 1.0
        if symbol in dict(self.problem.parameters) and value:
            # A coefficient keeps its sign, which the proof may have assumed.
            low, high = sorted((value / 10, 3 * value))
            if symbol in self.problem.domain.whole:
                low, high = sorted((np.sign(value), 3 * value + 5 * np.sign(value)))
                return Slider(symbol, value, low, high, 1)
            for fact in (f for f in self.problem.domain.inequalities if f.rel_op != "!="):
                if (
                    symbol in fact.args
                    and not fact.has(*self.problem.variables)
                    and fact.free_symbols <= self._defaults.keys()
                ):
                    other = float(
                        self.evaluate(fact.lts if fact.gts == symbol else fact.gts, {}).real
                    )
                    edge = other + (value - other) / 10
                    low, high = (
                        (max(low, edge), high) if fact.gts == symbol else (low, min(high, edge))
                    )
        else:
            low, high = value - 2 * size, value + 2 * size
        return Slider(symbol, value, low, high, size / 20)

    def concrete(self, expression: sp.Expr) -> sp.Expr:
        if not expression.has(AppliedUndef):
            return expression
        for function, shape in self._stand_ins.items():
            expression = expression.replace(function, shape)
        slopes = sp.Derivative | sp.Subs  # sums and integrals are left to the arrays
        return expression.replace(lambda e: isinstance(e, slopes), lambda e: e.doit(deep=False))


def _first_mode(u: sp.Expr) -> sp.Expr:
    """The slowest term, which sets the scales."""
    sums, rest = sums_and_rest(u)
    firsts = (s.function.xreplace({n: start for n, start, _ in s.limits}) for s in sums)
    first = sp.Tuple(rest, *firsts)
    return first.xreplace({integral: sp.Dummy() for integral in first.atoms(sp.Integral)})


def _stand_ins(
    expressions: Iterable[sp.Expr], chosen: Mapping[str, str]
) -> dict[sp.FunctionClass, sp.Lambda]:
    """By default a bump for each arbitrary function, a little to the right of the last."""
    whole = sp.Tuple(*expressions)
    arity = {f.func: len(f.args) for f in whole.atoms(AppliedUndef)}
    indices = {n for series in whole.atoms(sp.Sum) for n in series.variables}
    weights = {f.func for f in whole.atoms(AppliedUndef) if f.free_symbols & indices}
    shapes = {}
    for shift, function in enumerate(sorted(arity, key=str)):
        first, *rest = sp.symbols(f"s1:{arity[function] + 1}" if arity[function] > 1 else "s,")
        if (name := chosen.get(function.__name__, "bump")) not in SHAPES:
            raise ValueError(f"{function} can be drawn as: {', '.join(SHAPES)}.")
        bump = SHAPES[name](first - shift * int(name == "bump")) * sp.exp(-sum(s**2 for s in rest))
        fading = 1 / (1 + first**2)  # for the free coefficients of a sum
        shapes[function] = sp.Lambda((first, *rest), fading if function in weights else bump)
    return shapes
