"""Expressions as text in files: SymPy's own syntax, read back strictly and without running it.

Nothing is guessed here. Every product has its ``*``, a name is a symbol, and a name before a
bracket is a function. A name that would be misread is written ``Symbol("E")`` or
``Function("sin")``.
"""

import json
import re
from functools import cache, lru_cache
from typing import Any

import sympy as sp
from lark import Lark, Token, Tree, UnexpectedInput
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from lawmind_nb.model import ProblemError
from lawmind_nb.model.implicit import Implicit
from lawmind_nb.model.series import Root
from lawmind_nb.notation import limits
from lawmind_nb.notation.evaluation import algebra
from lawmind_nb.notation.functions import FUNCTIONS
from lawmind_nb.notation.spans import whole

_GRAMMAR = r"""
?start: comparison
?comparison: sum (COMPARE sum)?
?sum: term (SIGN product)*
?term: product | SIGN product -> signed
?product: power (TIMES power)*
?power: atom ("**" power)?
?atom: NUMBER | NAME | STRING | "(" comparison ")"
    | "(" comparison "," [comparison ("," comparison)*] ")" -> tuple
    | atom "(" comparison ("," comparison)* ")" -> call
COMPARE: /[<>]=?/
SIGN: /[+-]/
TIMES: /\*(?!\*)|\//
NUMBER: /[0-9]+(\.[0-9]*)?(e[+-]?[0-9]+)?/
NAME: /[A-Za-z][A-Za-z0-9_]*/
STRING: /"([^"\\]|\\.)*"/
%ignore " "
"""
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_CONSTANTS = {
    **{str(c): c for c in (sp.pi, sp.E, sp.I, sp.oo, sp.zoo, sp.nan, sp.EulerGamma)},
    **{"True": sp.true, "False": sp.false},
}
# SymPy brings these in by itself, in derivatives, limits and real parts.
_DERIVED = ("arg", "floor", "ceiling", "polygamma", "expint", "Shi", "Chi", "exp_polar")
_STRUCTURES = ("Piecewise", "Subs", "Eq", "Ne", "And", "Or", "Not", "ITE", "AccumBounds")
_CALLS = FUNCTIONS | {name: getattr(sp, name) for name in (*_DERIVED, *_STRUCTURES)}
_RESERVED = {
    *_CALLS,
    *_CONSTANTS,
    "Derivative",
    "Symbol",
    "Dummy",
    "Function",
    "Float",
    "Sum",
    "Integral",
    "Root",
    "Implicit",
}


def write_expression(expression: sp.Basic) -> str:
    """Text that `read_stored_expression` turns back into the same expression."""
    return str(_Writer().doprint(expression))


@lru_cache(maxsize=4096)  # a trace repeats the same terminals and subtrees many times
def read_stored_expression(text: str) -> sp.Basic:
    """The inverse of `write_expression`. Any other text gives an expression or a `ProblemError`."""
    span = whole("Stored expression", text)
    with span.blamed():
        if len(text) > limits.STORED_LENGTH:
            raise ProblemError(f"this is too long: the limit is {limits.STORED_LENGTH} characters.")
        try:
            tree = _parser().parse(text)
        except UnexpectedInput as error:
            place = error.pos_in_stream or 0
            raise span.at(place, place + 1).error("this is not a stored expression.") from None
        _check_nesting(tree)
        value = _value(tree)
        if isinstance(value, sp.Tuple):
            raise ProblemError("this is a list, not an expression.")
        return value


class _Writer(StrPrinter):  # type: ignore[misc]
    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        plain = _NAME.fullmatch(symbol.name) and symbol.name not in _CONSTANTS
        return str(symbol.name) if plain else f"Symbol({json.dumps(symbol.name)})"

    def _print_Dummy(self, dummy: sp.Dummy) -> str:
        return f"Dummy({json.dumps(dummy.name)}, {dummy.dummy_index})"

    def _print_Function(self, call: sp.Expr) -> str:
        name = call.func.__name__
        if isinstance(call, AppliedUndef) and (name in _RESERVED or not _NAME.fullmatch(name)):
            name = f"Function({json.dumps(name)})"
        return f"{name}({self.stringify(call.args, ', ')})"

    def _print(self, expression: Any, **settings: Any) -> str:
        # SymPy would print a user's function named "Heaviside" as its own.
        if isinstance(expression, AppliedUndef):
            return self._print_Function(expression)
        if isinstance(expression, sp.And | sp.Or | sp.Not):
            return self._print_Function(expression)
        return str(super()._print(expression, **settings))

    def _print_Float(self, value: sp.Float) -> str:
        if value._prec == 53 and sp.Float(float(value)) == value:
            return repr(float(value))
        sign, mantissa, exponent, _ = value._mpf_
        return f"{'-' * sign}Float({mantissa}, {exponent}, {value._prec})"

    def _print_Subs(self, subs: sp.Subs) -> str:
        # A dummy's index differs from run to run, and a trace must not.
        names = {symbol.name for symbol in subs.atoms(sp.Symbol) if not symbol.is_Dummy}
        fresh = (sp.Symbol(f"xi_{i}") for i in range(1, 999) if f"xi_{i}" not in names)
        renamed = {old: next(fresh) for old in subs.variables if old.is_Dummy}
        parts = [part.xreplace(renamed) for part in subs.args[:2]] + [subs.point]
        if len(subs.point) == 1:
            parts[1:] = parts[1][0], parts[2][0]
        return f"Subs({self.stringify(parts, ', ')})"


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", maybe_placeholders=False)


def _check_nesting(tree: Tree[Token] | Token) -> None:
    level = [tree]
    for _ in range(2 * limits.STORED_NESTING):
        level = [child for node in level if isinstance(node, Tree) for child in node.children]
        if not level:
            return
    raise ProblemError(f"this is nested too deeply: the limit is {limits.STORED_NESTING} levels.")


def _value(node: Any) -> sp.Basic:
    if isinstance(node, Token):
        if node.type == "NAME":
            return _CONSTANTS[node] if node in _CONSTANTS else sp.Symbol(str(node))
        if node.type == "STRING":
            raise ProblemError("quoted text is not an expression.")
        exact = algebra.number(node)
        return exact if node.isdigit() else sp.Float(float(node))
    parts = node.children
    match node.data:
        case "comparison":
            return sp.Rel(_operand(parts[0]), _operand(parts[2]), str(parts[1]))
        case "sum":
            rest = zip(parts[1::2], parts[2::2], strict=True)
            return algebra.total([_operand(parts[0]), *(_product(*pair) for pair in rest)])
        case "signed":
            return _product(*parts)
        case "product":
            return _product("+", node)
        case "power":
            return algebra.power(*map(_operand, parts))
        case "tuple":
            return sp.Tuple(*map(_value, parts))
    return _call(parts[0], parts[1:])


def _operand(node: Any) -> sp.Expr:
    value = _value(node)
    if not isinstance(value, sp.Expr):
        raise ProblemError("a list or a comparison stands where a value is needed.")
    return value


def _product(sign: str, node: Any) -> sp.Expr:
    """All factors at once, or SymPy would multiply the 2 into the sum of ``2*(x + 1)*y``."""
    factors = _factors(node) + ([sp.S.NegativeOne] if sign == "-" else [])
    coefficient = algebra.product([factor for factor in factors if factor.is_Number])
    rest = [factor for factor in factors if not factor.is_Number]
    if len(rest) == 1 and rest[0].is_Add and coefficient not in (0, 1):
        return sp.Mul(coefficient, rest[0], evaluate=False)
    return algebra.product([coefficient, *rest])


def _factors(node: Any) -> list[sp.Expr]:
    if isinstance(node, Token) or node.data != "product":
        return [_operand(node)]
    factors = _factors(node.children[0])
    for operator, child in zip(node.children[1::2], node.children[2::2], strict=True):
        more = _factors(child)
        factors += more if operator == "*" else [algebra.power(f, sp.S.NegativeOne) for f in more]
    return factors


def _call(head: Any, parts: list[Any]) -> sp.Basic:
    if isinstance(head, Tree):
        if head.data != "call" or head.children[0] != "Function" or len(head.children) != 2:
            raise ProblemError("only a function can take arguments.")
        return sp.Function(_quoted(head.children[1]))(*map(_operand, parts))
    if head == "Symbol" and len(parts) == 1:
        return sp.Symbol(_quoted(parts[0]))
    if head == "Dummy" and len(parts) == 2:
        return sp.Dummy(_quoted(parts[0]), dummy_index=int(_operand(parts[1])))
    if head == "Piecewise":
        return algebra.piecewise([_value(part) for part in parts])
    if head in _STRUCTURES:
        return algebra.apply(_CALLS[head], [_value(part) for part in parts])
    if head in ("Sum", "Integral"):
        ranges = [_value(part) for part in parts[1:]]
        if not ranges or not all(
            isinstance(r, sp.Tuple) and len(r) == 3 and r[0].is_Symbol for r in ranges
        ):
            raise ProblemError(f"{head} needs a variable and its two limits.")
        return getattr(sp, head)(_operand(parts[0]), *ranges)
    if head == "Implicit" and len(parts) == 3 and _operand(parts[0]).is_Symbol:
        return Implicit(*map(_operand, parts))
    if head == "Root" and len(parts) == 2:
        return Root(*map(_operand, parts))
    if head == "Derivative":
        derivative = sp.Derivative(_operand(parts[0]), *map(_value, parts[1:]))
        if not derivative.derivative_count <= 2 * limits.ORDER:
            raise ProblemError(f"this derivative's order is above {2 * limits.ORDER}.")
        return derivative
    arguments = [_operand(part) for part in parts]
    if head == "Float":
        mantissa, exponent, precision = map(int, arguments)
        if not 0 < precision <= 4 * limits.DIGITS or abs(exponent) > 8 * limits.DIGITS:
            raise ProblemError("this number is too large or too fine.")
        return sp.Float(mantissa * sp.Integer(2) ** exponent, precision=precision)
    if head in _CALLS:
        return algebra.apply(_CALLS[head], arguments)
    if head.type != "NAME" or head in _RESERVED:
        raise ProblemError(f"{head} does not take these arguments.")
    return sp.Function(str(head))(*arguments)


def _quoted(node: Any) -> str:
    if not isinstance(node, Token) or node.type != "STRING":
        raise ProblemError("a name in quotes is needed here.")
    name = str(json.loads(node))
    if not name.strip() or not name.isprintable() or len(name) > 25 * limits.NAME:
        raise ProblemError("this name is empty, unprintable or too long.")
    return name
