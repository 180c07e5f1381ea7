"""Where a problem lives: the ranges of its variables, and the facts about its parameters."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, product

import sympy as sp

Values = tuple[tuple[sp.Symbol, sp.Expr], ...]
Point = Mapping[sp.Symbol, sp.Expr]

_SIMPLE = tuple(map(sp.Rational, ("1", "2", "1/2", "3", "1/4", "3/2", "5", "1/10", "10", "0")))
_MOST_TRIALS = 3000


@dataclass(frozen=True)
class Bound:
    """That an unknown is finite at a place, or with no place, bounded everywhere."""

    unknown: int
    at: Values = ()


@dataclass(frozen=True, eq=False)
class Domain:
    """The first three fields are as typed. `inference` works out the others."""

    typed: tuple[sp.Basic, ...] = ()  # single inequalities
    whole: tuple[sp.Symbol, ...] = ()  # parameters that are whole numbers
    bounds: tuple[Bound, ...] = ()
    lower: Values = ()  # the finite ends of the variables' ranges
    upper: Values = ()
    periodic: tuple[sp.Symbol, ...] = ()  # angles that go all the way round
    centres: Values = ()  # ends that are no boundary, such as r = 0: the answer is finite there
    tame: Values = ()  # infinite ends toward which the conditions leave a choice of growth
    local: bool = False  # a piece, asked for near its data only: what it is part of is checked

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self._meaning == other._meaning

    def __hash__(self) -> int:
        return hash(self._meaning)

    @cached_property
    def _meaning(self) -> tuple[object, ...]:
        """The same, whether t > 0 was typed or inferred."""
        facts = (fact.canonical for fact in self.inequalities)
        parts = facts, self.whole, self.bounds, self.periodic, self.centres, self.tame
        return *map(frozenset, parts), self.local

    @cached_property
    def inequalities(self) -> tuple[sp.Basic, ...]:
        """Every range and fact, each as ``a < b``, ``a > b`` or ``a != b``."""
        found = [sp.Gt(v, place, evaluate=False) for v, place in self.lower]
        found += [sp.Lt(v, place, evaluate=False) for v, place in self.upper]
        upper = dict(self.upper)
        ordered = (sp.Gt(upper[v], low) for v, low in self.lower if v in upper)
        found += [fact for fact in ordered if fact.is_Relational]
        strict = {">=": ">", "<=": "<"}
        for fact in (fact for fact in self.typed if not fact.has(sp.oo, -sp.oo)):
            found.append(sp.Rel(*fact.args, strict.get(fact.rel_op, fact.rel_op), evaluate=False))
        return tuple({fact.canonical: fact for fact in reversed(found)}.values())[::-1]

    def side(self, variable: sp.Symbol, place: sp.Expr) -> int:
        """1 if the place is approached from above, and -1 if from below."""
        return -1 if place is sp.oo or dict(self.upper).get(variable) == place else 1

    def ends(self, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
        return dict(self.lower).get(variable, -sp.oo), dict(self.upper).get(variable, sp.oo)

    def allows(self, values: Point) -> bool:
        """Whether values for some of the symbols break no fact."""
        facts = (*self.typed, *(f for f in self.inequalities if not self._is_typed(f)))
        whole = all(values[n].is_integer for n in self.whole if n in values)
        return whole and not any(is_false(fact, values) for fact in facts)

    def _is_typed(self, fact: sp.Basic) -> bool:
        return any(set(fact.args) == set(typed.args) for typed in self.typed)

    def substitute(self, values: Mapping[sp.Expr, sp.Expr]) -> "Domain":
        def placed(pairs: Values) -> Values:
            return tuple((variable, place.xreplace(values)) for variable, place in pairs)

        facts = (fact.xreplace(values) for fact in self.typed)
        return replace(
            self,
            typed=tuple(fact for fact in facts if fact.is_Relational),
            whole=tuple(n for n in self.whole if n not in values),
            bounds=tuple(Bound(bound.unknown, placed(bound.at)) for bound in self.bounds),
            lower=placed(self.lower),
            upper=placed(self.upper),
            centres=placed(self.centres),
        )


def is_false(fact: sp.Basic, values: Point) -> bool:
    try:
        return fact.xreplace(values) is sp.false
    except TypeError:  # a complex value has no order
        return True


def admissible(
    domain: Domain, wanted: Point, free: Sequence[sp.Symbol], facts: Sequence[sp.Basic] = ()
) -> dict[sp.Symbol, sp.Expr] | None:
    """The wanted values, with as few of the `free` ones changed as the facts demand.

    >>> a, b = sp.symbols("a b")
    >>> admissible(Domain(typed=(a > 0, a < b)), {a: sp.S.One, b: sp.S.One}, [a, b])
    {a: 1, b: 2}
    """
    domain = replace(domain, typed=(*domain.typed, *facts))
    facts = [
        fact for fact in (*domain.typed, *domain.inequalities) if fact.free_symbols <= {*wanted}
    ]
    free = [s for s in free if s in domain.whole or any(fact.has(s) for fact in facts)]
    trials = iter(range(_MOST_TRIALS))

    def extend(values: dict[sp.Symbol, sp.Expr], rest: Sequence[sp.Symbol]) -> Iterator[Point]:
        if next(trials, None) is None or not domain.allows(values):
            return
        if not rest:
            yield values
            return
        near = [e.xreplace(values) for fact in facts if fact.has(rest[0]) for e in fact.args]
        near = [e for e in near if e.is_number and e.is_real]
        between = [(a + b) / 2 for a, b in product(near, near)] + [
            e + s for e in near for s in (1, -1)
        ]
        choices = [wanted[rest[0]], *_SIMPLE[:-1], *(-value for value in _SIMPLE), *between]
        for value in dict.fromkeys(choices):
            yield from extend(values | {rest[0]: value}, rest[1:])

    fixed = {symbol: value for symbol, value in wanted.items() if symbol not in free}
    found = list(islice(extend(fixed, free), 1))
    return {symbol: found[0][symbol] for symbol in wanted} if found else None
