"""What callers hand in (text, SymPy objects, lists and numbers) as text and names."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from difflib import get_close_matches
from numbers import Number
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from lawmind_nb.model import ProblemError
from lawmind_nb.notation import limits
from lawmind_nb.notation.evaluation import algebra
from lawmind_nb.notation.functions import FUNCTIONS
from lawmind_nb.notation.printing import TextPrinter
from lawmind_nb.notation.spans import Span, shorten, whole
from lawmind_nb.notation.syntax import lexer
from lawmind_nb.notation.syntax.nodes import NAMES

_SYNONYMS = {
    **dict.fromkeys(("pde", "pdes", "eq", "eqs"), "equations"),
    **dict.fromkeys(("ic", "ics", "bc", "bcs", "initial", "boundary"), "conditions"),
    **dict.fromkeys(("coefficients", "constants", "values"), "parameters"),
    "name": "title",
}


@dataclass
class Inputs:
    """Turns SymPy objects into text, so that one reader and one set of limits serves both."""

    symbols: set[str] = field(default_factory=set)  # names that SymPy objects showed to be whole
    functions: set[str] = field(default_factory=set)
    length: int = 0
    limit: int = limits.LENGTH

    def sources(self, given: object, label: str) -> list[Span]:
        if given is None:
            return []
        if isinstance(given, Mapping) and all(isinstance(key, sp.Expr) for key in given):
            # SymPy's own way to give conditions: {u(x, 0): sin(x)}
            given = [
                " = ".join(self.source(side, label).text for side in pair) for pair in given.items()
            ]
        if not isinstance(given, list | tuple | sp.Tuple):
            given = [given]
        if len(given) > 3 * limits.RELATIONS:
            raise ProblemError(
                f"There are too many {label.lower()}s: the limit is {limits.RELATIONS}."
            )
        return [
            self.source(item, f"{label} {number}" if len(given) > 1 else label)
            for number, item in enumerate(given, start=1)
        ]

    def source(self, given: object, label: str) -> Span:
        if isinstance(given, sp.Basic):
            try:
                given = self._text(given)
            except ProblemError as error:
                raise ProblemError(f"{label}: {error}") from None
            except (RecursionError, ValueError):
                raise ProblemError(f"{label} is nested too deeply or is too large.") from None
        elif isinstance(given, Number) and not isinstance(given, bool):
            given = _number_text(given, label)
        if not isinstance(given, str):
            raise ProblemError(f"{label} must be text or SymPy, not {type(given).__name__}.")
        self.length += len(given)
        if self.length > self.limit:
            raise ProblemError(
                f"{label} is too long: the limit is {self.limit:,} characters in all."
            )
        return whole(label, given)

    def _text(self, expression: sp.Basic) -> str:
        algebra.check_size(expression)
        if isinstance(expression, sp.logic.boolalg.BooleanAtom):
            raise ProblemError(f"SymPy has already reduced this to {expression}. Write Eq(a, b).")
        renamed = {}
        for part in sp.preorder_traversal(expression):
            if isinstance(part, sp.Symbol) and not part.is_Dummy:
                renamed[part] = sp.Symbol(name := read_name(part.name))
                self.symbols.add(name)
            elif isinstance(part, AppliedUndef):
                self.functions.add(read_name(part.name))
            elif isinstance(part, sp.Product | sp.Indexed) or (
                isinstance(part, sp.Function)
                and part.func not in (*FUNCTIONS.values(), sp.Piecewise)
            ):
                raise ProblemError(f"{shorten(type(part).__name__)} is not supported.")
        printer = TextPrinter({"I"}, renamed={old.name: new.name for old, new in renamed.items()})
        return str(printer.doprint(expression))


def _number_text(number: Number, label: str) -> str:
    if isinstance(number, complex):
        return f"{number.real!r} + {number.imag!r}*I"
    try:
        text = str(number)
    except ValueError:
        raise ProblemError(f"{label} is too large: the limit is {limits.DIGITS} digits.") from None
    if isinstance(number, float | Decimal) and not re.search("[0-9]", text):
        raise ProblemError(f"{label} must be a finite number.")
    return text


def read_name(given: object) -> str:
    r"""The spelling that results use for ``λ``, ``\alpha_{1}`` or a SymPy symbol."""
    text = getattr(given, "name", given)
    if isinstance(text, str) and len(text) <= 2 * limits.NAME:
        try:
            nodes = [node for _, node in lexer.tokens(whole("Name", text))]
        except ProblemError:
            nodes = []
        if nodes and nodes[0].kind in NAMES and all(n.kind == "subscript" for n in nodes[1:]):
            name = "_".join(node.text for node in nodes).replace(",", "")
            if "/" not in name and name not in ("pi", "oo", "True", "False"):
                return name
    raise ProblemError(
        f'"{shorten(str(text))}" cannot be a name. Use letters and digits, as in a, T0 or c_p.'
    )


def read_names(given: object, key: str) -> list[str]:
    if given is None:
        return []
    if isinstance(given, str):
        given = given.replace(",", " ").split()
    if not isinstance(given, list | tuple) or len(given) > limits.RELATIONS:
        raise ProblemError(f'"{key}" must be a short list of names.')
    return distinct(map(read_name, given), key)


def distinct(names: Iterable[str], key: str) -> list[str]:
    found: list[str] = []
    for name in names:
        if name in found:
            raise ProblemError(f'"{key}" names {name} twice.')
        found.append(name)
    return found


def check_keys(given: Mapping[Any, Any], allowed: Collection[str]) -> None:
    for key in given:
        if key not in allowed:
            text = shorten(str(key))
            known = {
                **{k: v for k, v in _SYNONYMS.items() if v in allowed},
                **{k: k for k in allowed},
            }
            close = get_close_matches(text.lower(), known, n=1, cutoff=0.55)
            hint = f'Did you mean "{known[close[0]]}"?' if close else f"Use {', '.join(allowed)}."
            raise ProblemError(f'Unknown key "{text}". {hint}')
