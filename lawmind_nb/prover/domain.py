"""What a problem lets a proof take as given: where its variables range."""

import random
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import sympy as sp

from lawmind_nb.model import Problem, Solution
from lawmind_nb.prover.numbers import Point, sign_at

_REACHES = (1, 4, sp.Rational(1, 10), 40, sp.Rational(1, 10**4), 10**4)


@dataclass(frozen=True)
class Domain:
    variables: tuple[sp.Symbol, ...]
    values: Point = field(default_factory=dict)  # of the parameters and the free constants
    lower: Point = field(default_factory=dict)
    upper: Point = field(default_factory=dict)

    @property
    def facts(self) -> list[sp.Basic]:
        above = [sp.Gt(v, place, evaluate=False) for v, place in self.lower.items()]
        return above + [sp.Lt(v, place, evaluate=False) for v, place in self.upper.items()]

    def side(self, variable: sp.Symbol, place: sp.Expr) -> int:
        """1 if the place is approached from above, and -1 if from below."""
        return -1 if place is sp.oo or self.upper.get(variable) == place else 1

    def contains(self, point: Point) -> bool:
        return all(sign_at(fact.gts - fact.lts, point) >= 0 for fact in self.facts)

    def points(self, symbols: set[sp.Symbol], region: tuple[sp.Expr, ...] = ()) -> Iterator[Point]:
        """Seeded rational points, near the reference values, where all of `region` is positive."""
        draw = random.Random(0)
        for expression in (*region, *self.lower.values(), *self.upper.values()):
            symbols = symbols | expression.free_symbols
        others = sorted(symbols - set(self.variables), key=sp.default_sort_key)
        for attempt in range(120):
            point = {}
            for symbol in others:
                value = self.values.get(symbol, sp.S.One)
                point[symbol] = value + (value or 1) * sp.Rational(draw.randint(1, 60), 1000)
            for variable in self.variables:
                share = sp.Rational(draw.randint(3, 97), 100)
                step = share * _REACHES[attempt // 2 % len(_REACHES)]
                low, high = (
                    ends[variable].xreplace(point) if variable in ends else None
                    for ends in (self.lower, self.upper)
                )
                if low is None and high is None:
                    point[variable] = -step if attempt and draw.random() < 0.5 else step
                elif low is None or high is None:
                    point[variable] = high - step if low is None else low + step
                else:
                    point[variable] = low + share * (high - low)
            if all(sign_at(side, point) > 0 for side in region):
                yield point


def domain_of(
    problem: Problem, solution: Solution, constants: Mapping[sp.Symbol, sp.Expr]
) -> Domain:
    """Time runs from the initial time, and boundaries enclose an interval or start a half-line."""
    values = dict(problem.parameters)
    values |= {symbol: value.xreplace(values) for symbol, value in constants.items()}
    places: dict[sp.Symbol, dict[sp.Expr, sp.Expr]] = {v: {} for v in problem.variables}
    for relation in problem.conditions:
        for term in relation.terms:
            if len(term.at) == 1:  # a value at one point bounds nothing
                ((variable, place),) = term.at
                if (number := place.xreplace(values)).is_comparable:
                    places[variable][place] = number
    lower, upper = {}, {}
    for variable, found in places.items():
        ends = sorted(found, key=found.__getitem__)
        if len(ends) > 1:
            lower[variable], upper[variable] = ends[0], ends[-1]
        elif ends and ends[0].is_finite is not False:
            final = variable == problem.time and _is_final(problem, ends[0])
            (upper if final else lower)[variable] = ends[0]
        elif _is_positive(problem, solution, variable):
            lower[variable] = sp.S.Zero
    lower, upper = ({v: p for v, p in ends.items() if not p.is_infinite} for ends in (lower, upper))
    return Domain(problem.variables, values, lower, upper)


def _is_final(problem: Problem, place: sp.Expr) -> bool:
    """Whether data at this time ends the evolution, as it must where diffusion runs backward."""
    if place == 0 or (place.is_Symbol and place.name == "T"):
        return bool(place != 0)
    time = problem.variables.index(problem.time)
    generic = dict(problem.parameters) | dict.fromkeys(problem.variables, sp.Rational(1, 3))
    for equation in problem.equations:
        rates = [t.symbol for t in equation.terms if t.orders[time] == sum(t.orders) == 1]
        spreads = [t.symbol for t in equation.terms if 2 in t.orders and sum(t.orders) == 2]
        if rates and spreads and all(term.orders[time] < 2 for term in equation.terms):
            product = equation.residual.diff(rates[0]) * equation.residual.diff(spreads[0])
            return bool(product.xreplace(generic).is_positive)
    return False


def _is_positive(problem: Problem, solution: Solution, variable: sp.Symbol) -> bool:
    """Whether a variable is a price or a radius: one that has a logarithm or a root taken of it.

    The problem must do so itself, or else its equations must end at zero, as ``x**2*u_xx`` does.
    """

    def has_root(*expressions: sp.Expr) -> bool:
        nodes = [node for e in expressions for node in e.atoms(sp.log, sp.Pow)]
        bases = [n.args[0] for n in nodes if not (n.is_Pow and n.exp.is_Integer)]
        ratios = [b / variable for b in bases if variable in sp.Mul.make_args(b)]
        return any(r.xreplace(dict(problem.parameters)).is_positive for r in ratios)

    if has_root(*(relation.residual for relation in problem.equations + problem.conditions)):
        return True
    if not has_root(*solution):
        return False
    index = problem.variables.index(variable)
    at_zero = [(e, e.residual.xreplace({variable: sp.S.Zero})) for e in problem.equations]
    return all(
        rest.has(sp.zoo, sp.nan) or not rest.has(*(t.symbol for t in e.terms if t.orders[index]))
        for e, rest in at_zero
    )
