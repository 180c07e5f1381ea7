"""Formulas that fit their box."""

import re

from lawmind_nb.drawing.markup import LONGEST_LATEX, terms, text, typeset, wrapping
from lawmind_nb.widgets.parts import note

_SMALLEST = 0.8  # ems
_TALLEST = 2.4  # ems at the largest size; a taller formula is set smaller


def formula(latex: str, lines: float = 1, largest: float = 1.4, display: bool = True) -> str:
    """Mathematics that shrinks until it fits on `lines` lines, and wraps between its terms."""
    if len(latex) > LONGEST_LATEX:
        return note("Too long to typeset here.")
    parts = [typeset(term, display) for term in terms(latex)]
    widths = [part.width for part in parts]
    needed = max(*widths, sum(widths) / lines, 1) * 1.03
    tallest = max((part.height for part in parts), default=1)
    largest = min(largest, max(1, 0.8 * largest * _TALLEST / max(tallest, 1)))
    size = f"clamp({_SMALLEST}em,{100 / needed:.2f}cqw,{largest:.2f}em)"
    body = wrapping(latex, 0, display)
    return f'<div class="law-formula"><div style="font-size:{size}">{body}</div></div>'


def fits(latex: str, ems: float) -> bool:
    """Whether `formula` can show it in a box so wide without making it smaller still."""
    return len(latex) <= LONGEST_LATEX and all(
        _SMALLEST * typeset(t, True).width <= ems for t in terms(latex)
    )


def width(latex: str) -> float:
    """In ems, on one line."""
    return (
        sum(typeset(term).width for term in terms(latex))
        if len(latex) <= LONGEST_LATEX
        else len(latex)
    )


def italic(plain: str) -> str:
    """Plain mathematics as HTML, with each letter that stands alone in italics."""
    parts = re.split(r"(?<![A-Za-z])([A-Za-zα-ω])(?![A-Za-z])", plain)
    return "".join(f"<i>{part}</i>" if n % 2 else text(part) for n, part in enumerate(parts))
