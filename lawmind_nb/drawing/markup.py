"""The two ways into HTML: mathematics as outlines that need no typesetter, and text as text."""

import re
from functools import lru_cache
from html import escape
from threading import Lock
from typing import NamedTuple

LONGEST_LATEX = 3000  # characters; more takes seconds to set, and nobody would read it
_SIZE, _SCALE = 20, 1.08  # in pixels as it is set, and against the text around it
_TOKENS = re.compile(r"\\[a-zA-Z]+|\\.| [-+=] |.", re.DOTALL)
_OPENING, _CLOSING = ("{", r"\left", r"\begin"), ("}", r"\right", r"\end")
_GLYPH = re.compile(r"<symbol .*?</symbol>", re.DOTALL)
_SETTING = Lock()


class Typeset(NamedTuple):
    html: str
    width: float  # in ems
    height: float


@lru_cache(maxsize=2048)
def typeset(latex: str, display: bool = False) -> Typeset:
    as_text = Typeset(f"<code>{text(latex)}</code>", 0.6 * len(latex), 1.2)
    if len(latex) > LONGEST_LATEX or not latex.strip():
        return as_text
    import ziamath  # slow to import, and a script may never show a formula

    try:
        with _SETTING:
            svg = ziamath.Latex(_dialect(latex), size=_SIZE, inline=not display).svg()
    except Exception:  # it raises many kinds, and the source is still worth showing
        return as_text
    svg = svg.replace("<symbol ", '<symbol overflow="visible" ')  # italics lean out of their box
    box = re.search(r'viewBox="([^"]*)"', svg)
    assert box
    _, top, width, height = (float(n) * _SCALE / _SIZE for n in box[1].split())
    shapes = svg.partition(">")[2].replace(' fill="black"', "").replace('"black"', '"currentColor"')
    style = (
        f"width:{width:.2f}em;max-width:100%;vertical-align:{-top - height:.2f}em;overflow:visible"
    )
    head = f'<svg class="law-math" role="img" aria-label="{escape(latex)}" {box[0]}'
    return Typeset(f'{head} fill="currentColor" style="{style}">{shapes}', width, height)


def _dialect(latex: str) -> str:
    """The setter spaces signs, cases and functions' names less well than TeX does."""
    latex = re.sub(r"^\{\} ([-+=]) ", r"\\;{\1}\\;", latex)
    latex = re.sub(r"(^|[(=<>,{]|\\quad) ?- ?(?!\})", r"\1{-}", latex)  # not a subtraction
    latex = latex.replace(" & ", r" & \quad ") if "{cases}" in latex else latex
    names = r"\\(?:(?:arc)?(?:sin|cos|tan|cot|sec|csc)h?|ln|exp|operatorname)\b"
    return re.sub(rf"(?<=[\w}})]) (?={names})", r"\\,", latex)


def math(latex: str, display: bool = False) -> str:
    return typeset(latex, display).html


def terms(latex: str) -> list[str]:
    """The formula in the parts between which a line may break."""
    parts, depth = [""], 0
    for token in _TOKENS.findall(latex):
        depth += (token in _OPENING) - (token in _CLOSING)
        if depth == 0 and token in (" + ", " - ", " = ", r"\to"):
            parts.append("{}")
        parts[-1] += token
        if depth == 0 and token == r"\quad":
            parts.append("")
    return [part for part in parts if part.strip()]


def wrapping(latex: str, ems: float = 18, display: bool = True) -> str:
    """A formula that breaks between its terms, if it is wider than `ems`."""
    if len(latex) > LONGEST_LATEX:
        return '<span style="opacity:0.7">Too long to typeset here.</span>'
    if len(latex) < 10 * ems and typeset(latex, display).width <= ems:
        return math(latex, display)
    # A line breaks between two statements before it breaks inside one.
    statements = [""]
    for part in terms(latex):
        statements[-1] += math(part, display) + "<wbr>"
        statements += [""] * part.endswith(r"\quad")
    return "".join(f'<span style="display:inline-block">{each}</span>' for each in statements)


def with_shared_glyphs(html: str) -> tuple[str, str]:
    """The page without its letters' outlines, and one picture that holds each of them once."""
    glyphs = "".join(dict.fromkeys(_GLYPH.findall(html)))
    return _GLYPH.sub("", html), f'<svg height="0" aria-hidden="true">{glyphs}</svg>'


def text(string: str) -> str:
    if "$" not in string and "\\" not in string:
        return escape(string)
    # A host's own MathJax would set what looks like TeX. Versions 3 and 2 each have a class.
    return f'<span class="mathjax_ignore tex2jax_ignore">{escape(string)}</span>'


def markdown_text(sentence: str) -> str:
    """A dollar would open a formula, even after a backslash."""
    return re.sub(
        r"[\\`*_\[\]<>&$|~#!]", lambda sign: f"&#{ord(sign[0])};", " ".join(sentence.split())
    )
