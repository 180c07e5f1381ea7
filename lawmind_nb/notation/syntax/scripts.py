"""A pasted call of DSolve or pdsolve, with its assignments, as the statements that it poses.

This only moves text about. Nothing is run.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial

from lawmind_nb.notation import limits
from lawmind_nb.notation.spans import Span, shorten, split_outside_brackets

_CALL = re.compile(r"\b(?:N?DSolve(?:Value)?|p?dsolve)\s*[\[(]")
_NOISE = re.compile(
    r"\(\*.*?\*\)|#[^\n]*|^[ \t]*(?:In ?\[\d*\] ?:=?|>>>|\.\.\.|>(?=\s))"
    r"|\b\w+:-|\b(?:sp|sym|sympy)\.",
    re.DOTALL | re.MULTILINE,
)
_SETTING_UP = re.compile(
    r"restart|(?:Clear|ClearAll|Remove|with|interface|unassign|init_printing)\s*[\[(].*"
    r"|(?:from sympy\S* )?import [\w ,.*]+|[\w, ]+=\s*(?:symbols|Symbol|Function)\(.*",
    re.DOTALL,
)
_ASSIGNMENT = re.compile(r"(\$?\w+)\s*(?:\[([\w, ]*_)\]\s*)?(?::=|=(?!=))\s*(.*)", re.DOTALL)
_ARROW = re.compile(r"\(?([\w, ]+?)\)?\s*->\s*(.*)", re.DOTALL)
_ASSUMED = re.compile(r"Assumptions\s*->|assume(?=\s*\()")
_HOW_TO_SOLVE = re.compile(r"(?i:hint|GeneratedParameters|Method|func|simplify)\s*(?:=|->)")
_WITH = re.compile(r"\bWith\[")
_MEMBER = re.compile(
    r"Element\[\s*(\{[^{}]*\}|[^,\[\]]+),\s*(\w+)\s*\]"
    r"|(\{[^{}]*\}|\w+)\s*(?:∈|\\\[Element\]|::)\s*(\w+)"
)
_SETS = {
    **dict.fromkeys(("Reals", "real"), " ∈ R"),
    **dict.fromkeys(("PositiveReals", "positive"), " > 0"),
    **dict.fromkeys(("NonNegativeReals", "nonnegative"), " >= 0"),
    **dict.fromkeys(("NegativeReals", "negative"), " < 0"),
    **dict.fromkeys(("Integers", "integer"), " ∈ Z"),
    **dict.fromkeys(("PositiveIntegers", "posint"), " ∈ N"),
}
_PLAIN_NAME = re.compile(r"\b(?!(?:Pi|I|infinity)\b)[^\W\d]\w*\b(?!\s*[(\[])")
_LAPLACIAN = re.compile(r"\bLaplacian\s*[\[(]")
_SYSTEMS = re.compile(r"polar|spherical|cylindrical|cartesian", re.IGNORECASE)


def without_script(source: Span) -> str:
    if not _CALL.search(source.text):
        return source.text
    script, facts, posed = _Script(source), [], None
    for statement in _statements(_each_call(_WITH, _NOISE.sub(" ", source.text), _with_locals)):
        assigned = _ASSIGNMENT.fullmatch(statement)
        if _SETTING_UP.fullmatch(statement):
            facts += _declared(statement)
        elif _CALL.search(statement) and posed is None:
            posed = list(script.posed(assigned[3] if assigned else statement))
        elif posed is not None and not (_CALL.search(statement) or "==" in statement):
            continue  # it plots or simplifies the answer
        elif posed is None and assigned and assigned[1] != "$Assumptions":
            script.assign(*assigned.groups())
        elif posed is None and (assigned or _ASSUMED.match(statement)):
            facts.append(assigned[3] if assigned else _ASSUMED.sub("", statement))
        else:
            raise source.error(f'"{shorten(statement)}" is no part of the call. Give one problem.')
    return ", ".join(map(_facts, (*(posed or ()), *facts))) or source.text


class _Script:
    def __init__(self, source: Span) -> None:
        self.source = source
        self.names: dict[str, tuple[list[str], str]] = {}  # each with its arguments and its body

    def assign(self, name: str, pattern: str | None, body: str) -> None:
        if not pattern and (arrow := _ARROW.fullmatch(body)):
            pattern, body = arrow.groups()
        self.names[name] = re.findall(r"[^\W_]+", pattern or ""), self.expanded(body)

    def expanded(self, text: str) -> str:
        """Latest first, since a body may use a name that is given its value later."""
        for name, (formal, body) in (*reversed(self.names.items()), *self.names.items()):
            if re.search(rf"\b{name}\b", body):
                continue
            if formal:
                call = re.compile(rf"\b{name}\s*[\[(]")
                text = _each_call(call, text, partial(_applied, body, formal))
            else:
                text = _put(text, [name], [body])
            if len(text) > limits.LENGTH:
                raise self.source.error("this is too long once its names are put in.")
        return text

    def posed(self, statement: str) -> Iterator[str]:
        statement, _, assumed = statement.partition(" assuming ")
        call = _CALL.search(statement)
        assert call
        (system, *others), _ = _arguments(statement, call.end())
        yield self.expanded(system)
        for other in map(self.expanded, others):
            span = (
                split_outside_brackets(other[1:-1], ",") if re.match(r"\{\s*\w+\s*,", other) else []
            )
            if _HOW_TO_SOLVE.match(other):
                continue
            if re.match(r"Element|.*(?:∈|\\\[Element)", other) and not _ASSUMED.match(other):
                raise self.source.error("write the region as ranges, such as 0 < x < 1.")
            if re.search("[=<>]|Eq", other) and not other.startswith("ics"):
                yield _ASSUMED.sub("", other)
            elif other.startswith("ics"):
                yield other.partition("=")[2].replace(":", "=")
            elif len(span) == 3 and any(end == "Pi" or not end.isalpha() for end in span[1:]):
                yield f"{span[1]} < {span[0]} < {span[2]}"
        if outer := re.search(r"Assuming\[", statement[: call.start()]):
            yield _arguments(statement, outer.end())[0][0]
        if (kind := assumed.strip()) in _SETS:  # Maple says it of every name
            names = dict.fromkeys(_PLAIN_NAME.findall(self.expanded(system)))
            yield from (name + _SETS[kind] for name in names)
        elif assumed:
            yield assumed


def _declared(statement: str) -> list[str]:
    names = re.findall(r"\w+", statement.partition("=")[0])
    kinds = re.findall(r"(\w+)\s*=\s*True", statement)
    return [
        name + _SETS[kind] for kind in kinds if kind in _SETS.keys() - {"real"} for name in names
    ]


def _facts(text: str) -> str:
    def written(member: re.Match[str]) -> str:
        names, kind = member[1] or member[3], member[2] or member[4]
        each = (name + _SETS.get(kind, "") for name in re.findall(r"\\\[\w+\]|\w+", names))
        return " && ".join(each) if kind in _SETS else member[0]

    return " ".join(_MEMBER.sub(written, text).split())


def _with_locals(given: list[str]) -> str | None:
    """The body of With[{u = u[x, t]}, ...], with those names put in."""
    pairs = [_ASSIGNMENT.fullmatch(part) for part in split_outside_brackets(given[0][1:-1])]
    if len(given) != 2 or not all(pairs):
        return None
    names, values = ([pair[n] for pair in pairs if pair] for n in (1, 3))
    return _put(given[1], names, values)


def with_laplacians(text: str) -> str:
    """Those that name their coordinates, written out."""

    def written(given: list[str]) -> str | None:
        if not (system := _SYSTEMS.search(" ".join(given[1:]))):
            return None
        f, kind = given[0], system[0].lower()
        rest = _SYSTEMS.sub("", " ".join(given[1:])).replace("coords", "")
        names = re.findall(r"\\\[\w+\]|\w+", rest)
        if len(names) not in {"polar": (2,), "cartesian": (1, 2, 3)}.get(kind, (3,)):
            return None
        r, angle, *_ = (*names, "")
        terms = {v: f"D[{f}, {{{v}, 2}}]" for v in names}
        if kind != "cartesian":
            terms[r] += f" + {1 + (kind == 'spherical')}/{r}*D[{f}, {r}]"
            terms[angle] += f"/{r}^2"
        if kind == "spherical":
            terms[angle] += f" + Cot[{angle}]/{r}^2*D[{f}, {angle}]"
            terms[names[2]] += f"/({r}*Sin[{angle}])^2"
        present = (v for v in names if re.search(rf"(?<!\w){re.escape(v)}(?!\w)", f))
        return f"({' + '.join(terms[v] for v in present) or 0})"

    return _each_call(_LAPLACIAN, text, written)


def _each_call(head: re.Pattern[str], text: str, new: Callable[[list[str]], str | None]) -> str:
    for call in reversed(list(head.finditer(text))):
        given, end = _arguments(text, call.end())
        if len(text) <= limits.LENGTH and (replacement := new(given)) is not None:
            text = text[: call.start()] + replacement + text[end:]
    return text


def _applied(body: str, formal: list[str], given: list[str]) -> str:
    return f"({_put(body, formal, given)})"


def _put(text: str, names: list[str], values: list[str]) -> str:
    def wrapped(value: str) -> str:
        listed = (
            re.search("[=<>]", value)
            or split_outside_brackets(value, ",")[1:]
            or value.startswith("Eq(")
        )
        return (
            value
            if listed or re.fullmatch(r"\w+(?:[(\[][\w, ]*[)\]])?|\{.*\}", value)
            else f"({value})"
        )

    new = dict(zip(names, map(wrapped, values), strict=False))
    return re.sub(r"[^\W\d]\w*", lambda m: new.get(m[0], m[0]), text)


def _arguments(text: str, start: int) -> tuple[list[str], int]:
    """Of the bracket that opens before `start`, and where it ends."""
    depth, end = 1, start
    while depth and end < len(text):
        depth, end = depth + (text[end] in "([{") - (text[end] in ")]}"), end + 1
    return split_outside_brackets(text[start : end - (not depth)], ",") or [""], end


def _statements(text: str) -> list[str]:
    text = text.replace("import *", "import *;")
    text = re.sub(r"(?<=[-+*/=,^&])[ \t]*\n|\n(?=\s*(?:[-+*/=]|assuming\b))", " ", text)
    return split_outside_brackets(re.sub(r"(?<!:):(?=\s|$)(?![^{}]*\})", ";", text), ";\n")
