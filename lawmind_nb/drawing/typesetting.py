"""LaTeX set by Matplotlib, so that neither TeX nor a network is needed."""

import re

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

MATH_FONTS = "stix"
_SETTER = TextToPath()
_FUNCTION = r"\\(?:(?:arc)?(?:sin|cos|tan|cot|sec|csc)h?|ln|exp|operatorname\{\w+\})"
_EM = 100  # the size at which TextToPath gives outlines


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
