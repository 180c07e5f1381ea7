"""Formulas that fit their box. MathJax neither shrinks nor breaks one, so the width is guessed."""

import re

from lawmind_nb.drawing.markup import math, text
from lawmind_nb.widgets.parts import note

_LONGEST_LATEX = 3000  # characters; MathJax takes a noticeable time over more
_SMALLEST = 0.8  # ems
_TOKENS = re.compile(r"\\[a-zA-Z]+|\\.| [-+=] |.", re.DOTALL)
_OPENING, _CLOSING = ("{", r"\left", r"\begin"), ("}", r"\right", r"\end")
_WORDS = re.compile(r"\\(arc)?(sin|cos|tan|cot|sec|csc|exp|ln|log)h?")
_TALL = re.compile(r"\\left\([^)]*\\sqrt|\\begin")
_WIDTHS = (
    dict.fromkeys((" + ", " - ", " = ", r"\to", r"\times", r"\quad", r"\sqrt"), 1.25)
    | dict.fromkeys((r"\left", r"\right", r"\frac"), 0.15)
    | dict.fromkeys((" ", "^", "_", r"\operatorname", r"\mathrm", r"\text"), 0.0)
)


def formula(latex: str, lines: float = 1, largest: float = 1.4, display: bool = True) -> str:
    """Mathematics that shrinks until it fits on `lines` lines, and wraps between its terms."""
    if len(latex) > _LONGEST_LATEX:
        return note("Too long to typeset here.")
    terms = _terms(latex)
    widths = [width(term) for term in terms]
    needed = max(*widths, sum(widths) / lines, 1)
    if _TALL.search(latex):
        largest = min(largest, max(1, 0.7 * largest))
    elif r"\frac" in latex:
        largest = min(largest, max(1.2, 0.8 * largest))
    body = "<wbr>".join(math(term, display=display) for term in terms)
    size = f"clamp({_SMALLEST}em,{100 / needed:.2f}cqw,{largest:.2f}em)"
    return f'<div class="law-formula"><div style="font-size:{size}">{body}</div></div>'


def fits(latex: str, ems: float) -> bool:
    """Whether `formula` can show it in a box so wide without scrolling sideways."""
    return all(_SMALLEST * width(term) <= ems for term in _terms(latex))


def width(latex: str) -> float:
    """Roughly how wide MathJax will set it, in ems."""
    groups: list[tuple[str, float]] = []  # what led to each open brace, and the width before it
    total, numerator, previous = 0.0, 0.0, ""
    for token in _TOKENS.findall(latex):
        if token == "{":
            groups.append((previous, total))
            total = -numerator if previous == "numerator" else 0.0
        elif token == "}" and groups:
            lead, before = groups.pop()
            numerator, token = total, "numerator" if lead == r"\frac" else token
            total = before + max(0, total) * (0.72 if lead in ("^", "_") else 1)
        else:
            total += 0.48 * len(token) if _WORDS.fullmatch(token) else _WIDTHS.get(token, 0.56)
        previous = token
    return total


def italic(plain: str) -> str:
    """Plain mathematics as HTML, with each letter that stands alone in italics."""
    parts = re.split(r"(?<![A-Za-z])([A-Za-zα-ω])(?![A-Za-z])", plain)
    return "".join(f"<i>{part}</i>" if n % 2 else text(part) for n, part in enumerate(parts))


def _terms(latex: str) -> list[str]:
    terms, depth = [""], 0
    for token in _TOKENS.findall(latex):
        depth += (token in _OPENING) - (token in _CLOSING)
        if depth == 0 and token in (" + ", " - ", " = ", r"\to"):
            terms.append("{}")
        terms[-1] += token
        if depth == 0 and token == r"\quad":
            terms.append("")
    return terms
