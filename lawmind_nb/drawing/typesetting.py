"""LaTeX set by Matplotlib, so that neither TeX nor a network is needed."""

import re
from html import escape

from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextToPath

MATH_FONTS = "stix"
_SETTER = TextToPath()
_FUNCTION = r"\\(?:(?:arc)?(?:sin|cos|tan|cot|sec|csc)h?|ln|exp|operatorname\{\w+\})"
_EM = 100  # the size at which TextToPath gives outlines
_COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}


def mathtext(latex: str) -> str:
    """The formula in Matplotlib's dialect of LaTeX, between dollar signs."""
    latex = latex.replace(r"\frac", r"\dfrac").replace(r"\square", "□").replace(r"\&", "&")
    # It has no arrays, so the cases of a piecewise function go on one line.
    for command, replacement in {
        r"\begin{cases}": r"\{",
        r"\end{cases}": r"\}",
        r"\\": r";\ ",
        " & ": r"\ ",
    }.items():
        latex = latex.replace(command, replacement)
    # It leaves no room before a function's name, or after one that is raised to a power.
    latex = re.sub(rf"(?<=[\w}})]) (?={_FUNCTION})", r"\\,", latex)
    return "$" + re.sub(rf"({_FUNCTION}\^\{{\d+\}}) ", r"\1\\,", latex) + "$"


def measure(string: str, font: FontProperties, math: bool = False) -> tuple[float, float, float]:
    """Width, height, and the part of the height that is under the baseline."""
    return _SETTER.get_text_width_height_descent(string, font, ismath=math)


def broken(latex: str, ems: float, depth: int = 0) -> list[str]:
    """The formula in lines about `ems` wide: broken between terms, inside a bracket if need be."""
    # Measuring is slow, and the source takes at least two characters for each em.
    if depth > 1 or len(latex) < 2 * ems or _ems(latex) <= ems:
        return [latex]
    close, reopen = r" \right." * depth, r"\left. " * depth
    lines, start, fitting, braces, brackets = [], 0, 0, 0, 0

    def line(end: int) -> str:
        opening = rf"\quad {reopen}{{}}" if start else ""
        return opening + latex[start:end] + (close if end < len(latex) else "")

    for token in re.finditer(r"\\left\b|\\right\b|\\.|[{}]| [-+] |$", latex):
        braces += (token[0] == "{") - (token[0] == "}")
        brackets += (token[0] == r"\left") - (token[0] == r"\right")
        if not token[0] or (token[0][0] == " " and not braces and brackets == depth):
            if fitting > start and _ems(line(token.start())) > ems:
                lines.append(line(fitting))
                start = fitting
            fitting = token.start()
    lines.append(line(len(latex)))
    # Only a line that is far too wide is worth an open bracket.
    return [part for each in lines for part in broken(each, 1.25 * ems, depth + 1)]


def _ems(latex: str) -> float:
    font = FontProperties(size=_EM, math_fontfamily=MATH_FONTS)
    return measure(mathtext(latex), font, math=True)[0] / _EM


class SvgFormulas:
    """Formulas as inline SVG for one page, on which `glyphs` must appear once."""

    def __init__(self) -> None:
        self._outlines: dict[str, str] = {}
        self._drawn: dict[str, str] = {}

    def __call__(self, latex: str) -> str:
        if latex not in self._drawn:
            self._drawn[latex] = self._draw(latex)
        return self._drawn[latex]

    @property
    def glyphs(self) -> str:
        paths = "".join(f'<path id="{name}" d="{d}"/>' for name, d in self._outlines.items())
        return f'<svg height="0" display="block" aria-hidden="true"><defs>{paths}</defs></svg>'

    def _draw(self, latex: str) -> str:
        source, font = mathtext(latex), FontProperties(size=_EM, math_fontfamily=MATH_FONTS)
        width, height, depth = measure(source, font, math=True)
        placed, outlines, rules = _SETTER.get_glyphs_mathtext(font, source)
        self._outlines |= {
            name: _outline(Path(*path)) for name, path in outlines.items() if len(path[0])
        }
        shapes = [
            f'<use href="#{name}" transform="translate({x:.0f} {y:.0f}) scale({scale:.2f})"/>'
            for name, x, y, scale in placed
        ] + [f'<path d="{_outline(Path(*rule))}"/>' for rule in rules]
        return (
            f'<svg role="img" aria-label="{escape(latex)}" fill="currentColor" '
            f'viewBox="0 {depth - height:.0f} {width:.0f} {height:.0f}" style="overflow:visible;'
            "max-width:100%;"
            f'width:{1.15 * width / _EM:.2f}em;vertical-align:{-1.15 * depth / _EM:.2f}em">'
            f'<g transform="scale(1 -1)">{"".join(shapes)}</g></svg>'
        )


def _outline(path: Path) -> str:
    return "".join(
        "Z" if code == Path.CLOSEPOLY else _COMMANDS[code] + " ".join(f"{n:.1f}" for n in points)
        for points, code in path.iter_segments(simplify=False)
    )
