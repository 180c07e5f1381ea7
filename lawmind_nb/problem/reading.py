"""Read the parts of a problem into a `Problem`."""

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from lawmind_nb.problem import algebra
from lawmind_nb.problem.model import Problem, ProblemError, Relation
from lawmind_nb.problem.source import shorten
from lawmind_nb.problem.stored import read_stored_expression
from lawmind_nb.problem.terms import Terms

KEYS = ("equations", "conditions", "parameters", "unknowns", "variables", "time")


def check_keys(given: Mapping[Any, Any], allowed: Collection[str]) -> None:
    for key in given:
        if key not in allowed:
            close = get_close_matches(str(key).lower(), allowed, n=1)
            raise ProblemError(f'Unknown key "{shorten(str(key))}". Did you mean {close}?')


def read_expression(text: str, problem: Problem | None = None) -> sp.Expr:
    return read_stored_expression(text.replace("^", "**"))


def read_problem(parts: Mapping[str, Any]) -> Problem:
    check_keys(parts, KEYS)
    laws, given = (
        [parts[key]] if isinstance(parts[key], str) else list(parts[key])
        for key in ("equations", "conditions")
    )
    heads = (re.match(r"[A-Za-z]+", text) for text in given)
    unknowns = tuple(parts.get("unknowns") or dict.fromkeys(head[0] for head in heads if head))
    letters = "".join(re.findall(r"_([xyzt]+)", " ".join(laws))) + "x"
    variables = tuple(sp.Symbol(v) for v in parts.get("variables", "xyzt") if v in letters)
    terms = Terms(unknowns, variables)

    def term(name: str) -> sp.Expr | None:
        head, _, subscript = name.partition("_")
        if head not in unknowns:
            return None
        return terms.symbol(unknowns.index(head), [subscript.count(v.name) for v in variables])

    def convert(node: sp.Expr) -> sp.Expr:
        if not node.args:
            return (node.is_Symbol and term(node.name)) or node
        inner = [convert(argument) for argument in node.args]
        if isinstance(node, AppliedUndef) and node.name == "diff":
            repeats = inner[2] if inner[-1].is_Integer else 0
            return terms.derivative(inner[0], [inner[1]] * repeats or inner[1:])
        if isinstance(node, AppliedUndef) and (symbol := term(node.name)):
            places = zip(variables, inner, strict=True)
            return terms.place(symbol, {v: place for v, place in places if v != place})
        return node.func(*inner)

    def relation(text: str) -> Relation:
        return terms.relation(*(convert(read_expression(side)) for side in text.split("=")))

    equations, conditions = tuple(map(relation, laws)), tuple(map(relation, given))
    symbols = {s for r in (*equations, *conditions) for s in r.residual.free_symbols}
    symbols |= {s for t in terms.known.values() for _, p in t.at for s in p.free_symbols}
    values = parts.get("parameters") or {}
    names = sorted(symbols - set(variables) - set(terms.known), key=algebra.natural)
    parameters = tuple((s, sp.Rational(values.get(s.name, 1))) for s in names)
    time = sp.Symbol("t") if "t" in letters else None
    return Problem(unknowns, variables, time, parameters, equations, conditions)


def write_problem(problem: Problem) -> dict[str, Any]:
    from lawmind_nb.problem.printing import relation_text

    return {
        "equations": [relation_text(problem, r) for r in problem.equations],
        "conditions": [relation_text(problem, r) for r in problem.conditions],
        "parameters": {s.name: str(value) for s, value in problem.parameters},
        "unknowns": list(problem.unknowns),
    }
