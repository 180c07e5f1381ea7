"""Typed ranges, facts and bounds, as the typed part of a `Domain`."""

from collections.abc import Iterator, Sequence

import sympy as sp

from lawmind_nb.model import ProblemError
from lawmind_nb.model.domain import Bound, Domain
from lawmind_nb.notation.evaluation.scope import Scope
from lawmind_nb.notation.syntax.nodes import NAMES, Node, expression
from lawmind_nb.notation.syntax.statements import Statement

# Each set's name, whether its members are whole, and whether they are positive.
_SETS = {
    **dict.fromkeys(("R", "Reals", "reals", "real"), (False, False)),
    **dict.fromkeys(("Rplus", "PositiveReals"), (False, True)),
    **dict.fromkeys(("Z", "Integers", "integers", "integer"), (True, False)),
    **dict.fromkeys(("N", "Zplus", "Nplus", "Naturals", "PositiveIntegers"), (True, True)),
}


def read_ranges(
    scope: Scope, ranges: Sequence[Statement], pieces: Sequence[Sequence[Node]]
) -> Domain:
    """`pieces` holds, for each piece of some data, the ranges on which it is given."""
    facts: list[sp.Basic] = []
    whole: list[sp.Symbol] = []
    bounds: list[Bound] = []
    for statement in ranges:
        node = statement.node
        with node.span.blamed():
            words = (scope.words.spelling(p.text) for p in node.walk() if p.kind in NAMES)
            if any(word.partition("_")[0] in scope.words.unknowns for word in words):
                bounds.append(_bound(scope, statement))
            elif node.kind == "comparison" and node.children[1].is_sign("∈"):
                facts += _members(scope, node, whole)
            else:
                facts += _inequalities(scope, scope.test(node))
    for given in pieces:
        facts += _hull(scope, given)
    return Domain((*dict.fromkeys(facts),), (*dict.fromkeys(whole),), (*dict.fromkeys(bounds),))


def _bound(scope: Scope, statement: Statement) -> Bound:
    """``u is bounded``, ``|u(0,t)| < oo`` or ``|u| < M``."""
    parts = statement.node.children
    if statement.node.kind == "comparison" and len(parts) == 3 and parts[1].is_sign("<", "<="):
        size, limit = scope.value(parts[0]), scope.value(parts[2])
        named = isinstance(size, sp.Abs) and limit.is_Symbol and not scope.varies(limit)
        size = size.args[0] if isinstance(size, sp.Abs) else size
        term = scope.terms.known.get(scope.terms.place(size, scope.bindings(statement.places)))
        if term and not any(term.orders) and len(term.at) < 2 and (limit is sp.oo or named):
            return Bound(term.unknown, term.at)
    raise ProblemError("of inequalities on an unknown, only |u| < oo is supported.")


def _members(scope: Scope, node: Node, whole: list[sp.Symbol]) -> Iterator[sp.Basic]:
    """``n ∈ Z``, ``x ∈ [0, 1]``, and ``in R × (0, T)``, which names no variable."""
    left, _, right = node.children
    sets = [item for item in right.items() if not item.is_sign("*")]
    if left.name() == "True":
        members = [*scope.space(), *([scope.time] if scope.time else [])]
        members = members[: len(sets)] if len(sets) == len(scope.space()) else members
    else:
        listed = left.items()[0].children if left.items() and left.items()[0].is_bracket() else ()
        members = [scope.value(part) for part in listed or [left]]
    if len(sets) == 3 and sets[0].text == "R" and sets[1].is_sign("^"):
        return  # the whole plane, or the whole of space
    if len(sets) == 1 and sets[0].kind in NAMES:
        sets *= len(members)
    if len(sets) != len(members):
        raise ProblemError("give each variable its own range, as in 0 < x < 1, t > 0.")
    for member, given in zip(members, sets, strict=True):
        if given.kind not in NAMES:
            yield from _inequalities(scope, scope.interval(member, expression(given)))
        elif given.text in _SETS:
            integer, positive = _SETS[given.text]
            if integer and (not member.is_Symbol or scope.varies(member)):
                raise ProblemError("only a parameter can be a whole number.")
            whole += [member] * integer
            if positive:
                yield member > 0
            elif scope.varies(member):
                yield from (member > -sp.oo, member < sp.oo)
        elif not scope.varies(member):  # a region such as Ω is only a name for the domain
            raise given.span.error("the sets are Z, N, R and R+, and intervals such as [0, 1].")


def _inequalities(scope: Scope, test: sp.Basic) -> Iterator[sp.Basic]:
    if test is sp.false:
        raise ProblemError("this is never true.")
    for fact in sorted(sp.And.make_args(test), key=sp.default_sort_key):
        if fact is sp.true:
            continue
        if not fact.is_Relational or isinstance(fact, sp.Eq):
            raise ProblemError("a domain is one region. Solve for each alternative on its own.")
        if not isinstance(fact, sp.Ne) and isinstance(fact.lts, sp.Abs):
            both = (fact.xreplace({fact.lts: sign * fact.lts.args[0]}) for sign in (1, -1))
            yield from (_solved(scope, each) for each in both)
        else:
            yield _solved(scope, fact)


def _solved(scope: Scope, fact: sp.Basic) -> sp.Basic:
    """``2x < 1`` as ``x < 1/2``, and ``0 < a`` as ``a > 0``."""
    symbols = [v for v in scope.terms.variables if fact.has(v)] or list(fact.free_symbols)
    if fact.rhs in symbols and (fact.lhs not in symbols or str(fact.rhs) < str(fact.lhs)):
        fact = fact.reversed
    gap = fact.lhs - fact.rhs
    if (
        len(symbols) == 1
        and fact.lhs != symbols[0]
        and (slope := gap.diff(symbols[0])).is_comparable
        and slope
    ):
        fact = fact if slope > 0 else fact.reversed
        return sp.Rel(symbols[0], sp.expand(symbols[0] - gap / slope), fact.rel_op)
    return fact


def _hull(scope: Scope, pieces: Sequence[Node]) -> Iterator[sp.Basic]:
    """Data in pieces is given from the first piece's start to the last one's end."""
    tests = [sp.And(*map(scope.test, piece.children)) for piece in pieces]
    if not all(f.is_Relational for test in tests for f in sp.And.make_args(test)):
        return
    facts = [list(_inequalities(scope, test)) for test in tests]
    # A range after the last piece, such as t > 0, is of them all.
    yield from (fact for fact in facts[-1] if tests[0].free_symbols.isdisjoint(fact.free_symbols))
    for variable in scope.terms.variables:
        for signs in (("<", "<="), (">", ">=")):
            own = [[f for f in each if f.lhs == variable and f.rel_op in signs] for each in facts]
            if all(own):
                ends = {each[0].rhs: each[0] for each in own}
                inner = {
                    f.rhs
                    for each in facts
                    for f in each
                    if f.lhs == variable and f.rel_op not in signs
                }
                if len(outer := [fact for end, fact in ends.items() if end not in inner]) == 1:
                    yield outer[0]
