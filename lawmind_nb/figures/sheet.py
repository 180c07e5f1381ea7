"""A page to draw a figure on, measured in points from its top left corner."""

from collections.abc import Collection, Sequence
from typing import Any, Literal, NamedTuple

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

from lawmind_nb.core.tree import Forest
from lawmind_nb.drawing.plots import Picture
from lawmind_nb.drawing.trees import ACCENTS, FONT_SIZE, NODE_HEIGHT, layout
from lawmind_nb.drawing.typesetting import MATH_FONTS, mathtext, measure

Align = Literal["left", "center", "right"]

WIDTH = 720.0
INK, MUTED, RULE, WASH = "#1a1a1a", "#5c6470", "#c3c9d1", "#f4f6f9"
BLUE, ORANGE, GREEN, RED = "#0b62b0", "#c75b00", "#1d7a3e", "#b3261e"
_LEADING = 1.35


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height

    @property
    def middle(self) -> float:
        return self.y + self.height / 2

    def inset(self, sides: float, top: float = 0, bottom: float = 0) -> "Box":
        return Box(self.x + sides, self.y + top, self.width - 2 * sides, self.height - top - bottom)

    def head(self, height: float) -> "Box":
        return self._replace(height=height)

    def foot(self, height: float) -> "Box":
        return self._replace(y=self.bottom - height, height=height)

    def columns(self, *shares: float, gap: float = 0) -> list["Box"]:
        unit = (self.width - gap * (len(shares) - 1)) / sum(shares)
        starts = (self.x + unit * sum(shares[:i]) + gap * i for i in range(len(shares)))
        return [self._replace(x=x, width=unit * s) for x, s in zip(starts, shares, strict=True)]

    def rows(self, *shares: float, gap: float = 0) -> list["Box"]:
        turned = Box(self.y, self.x, self.height, self.width).columns(*shares, gap=gap)
        return [Box(part.y, part.x, part.height, part.width) for part in turned]


class Sheet:
    """Whatever is drawn into a box is made to fit it, so that nothing overlaps."""

    def __init__(self, height: float) -> None:
        self.figure = Picture(figsize=(WIDTH / 72, height / 72), facecolor="white")
        self.page = Box(0, 0, WIDTH, height).inset(8, 8, 8)
        self._height = height
        self._axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(height, 0))
        self._axes.set_axis_off()

    def panel(self, box: Box, letter: str, title: str) -> Box:
        """Head a panel, and return the room under the heading."""
        self.text(box.head(16), letter, 14, weight="bold")
        self.text(box.head(16).inset(17), title, 11)
        return box.inset(0, 22)

    def frame(
        self, box: Box, edge: str = RULE, fill: Any = WASH, line: float = 0.8, radius: float = 4
    ) -> None:
        style = f"round,pad=0,rounding_size={radius}" if radius else "square,pad=0"
        self._axes.add_patch(
            FancyBboxPatch(box[:2], box.width, box.height, style, ec=edge, fc=fill, lw=line)
        )

    def line(self, *points: tuple[float, float], colour: str = RULE) -> None:
        self._axes.plot(*zip(*points, strict=True), color=colour, linewidth=0.8, zorder=0.5)

    def arrow(self, start: tuple[float, float], end: tuple[float, float]) -> None:
        self._axes.add_patch(
            FancyArrowPatch(
                start, end, arrowstyle="-|>", mutation_scale=11, color=MUTED, shrinkA=0, shrinkB=0
            )
        )

    def link(self, left: Box, right: Box) -> None:
        self.arrow((left.right + 3, left.middle), (right.x - 3, left.middle))

    def text(
        self,
        box: Box,
        string: str,
        size: float = 9,
        colour: str = INK,
        align: Align = "left",
        weight: Literal["normal", "bold"] = "normal",
    ) -> None:
        """Plain text, wrapped, and made smaller if it is still too large."""
        while True:
            font = FontProperties(size=size, weight=weight)
            lines = _wrapped(string, font, 0.97 * box.width)  # a screen's hinting widens text
            widest = max(measure(line, font)[0] for line in lines)
            if widest <= box.width and size * (1 + _LEADING * (len(lines) - 1)) <= box.height:
                break
            size *= 0.95
        for index, line in enumerate(lines):
            y = box.middle + size * (0.36 + _LEADING * (index - (len(lines) - 1) / 2))
            self._write(box, y, line, font, colour, align, parse_math=False)

    def math(
        self,
        box: Box,
        lines: str | Sequence[str],
        size: float = 12,
        colour: str = INK,
        align: Align = "center",
    ) -> None:
        """Lines of LaTeX, made smaller if need be."""
        sources = [mathtext(line) for line in ([lines] if isinstance(lines, str) else lines)]
        font = FontProperties(size=size, math_fontfamily=MATH_FONTS)
        widths, heights, depths = zip(*(measure(s, font, math=True) for s in sources), strict=True)
        gap = 0.4 * size
        total = sum(heights) + gap * (len(sources) - 1)
        scale = min(1, 0.98 * box.width / max(widths), 0.98 * box.height / total)
        font.set_size(size * scale)
        y = box.middle - scale * total / 2
        for source, height, depth in zip(sources, heights, depths, strict=True):
            self._write(box, y + scale * (height - depth), source, font, colour, align)
            y += scale * (height + gap)

    def forest(
        self, box: Box, forest: Forest, chosen: Collection[int] = (), numbered: bool = True
    ) -> None:
        nodes = layout(forest, chosen)
        margin = 16 if numbered else 3
        left = min(node.x - node.width / 2 for node in nodes) - margin
        width = max(node.x + node.width / 2 for node in nodes) + margin - left
        top = max(node.y for node in nodes) + NODE_HEIGHT / 2 + 6
        height = top - min(node.y for node in nodes) + NODE_HEIGHT / 2 + 4
        scale = min(0.72, box.width / width, box.height / height)
        x0, y0 = box.x + (box.width - scale * width) / 2, box.middle - scale * height / 2
        centres = {n.position: (x0 + scale * (n.x - left), y0 + scale * (top - n.y)) for n in nodes}
        for node in nodes:
            (x, y), w, h = centres[node.position], scale * node.width, scale * NODE_HEIGHT
            shape, accent = Box(x - w / 2, y - h / 2, w, h), ACCENTS[node.mark]
            if node.parent:
                self.line(centres[node.parent], (x, y), colour=ACCENTS["plain"])
            if node.mark == "chosen":
                ring = -3.5 * scale
                self.frame(shape.inset(ring, ring, ring), accent, "white", radius=12 * scale)
            boxed = node.mark == "inserted"
            fill = "white" if node.mark == "plain" else tint(accent, 0.2)
            self.frame(
                shape, accent, fill, scale * (2.4 if boxed else 1.2), 0 if boxed else 9 * scale
            )
            symbol = len(node.label) == 1 and node.label.isalpha()
            font = FontProperties(
                family="STIXGeneral", style="italic" if symbol else "normal", size=FONT_SIZE * scale
            )
            self._write(shape, y + 5 * scale, node.label, font, INK, "center", parse_math=False)
            if numbered:
                corner = shape._replace(x=shape.x - w - scale * (4 if node.mark == "chosen" else 0))
                font = FontProperties(size=10.5 * scale)
                self._write(corner, y - 9 * scale, str(node.position), font, MUTED, "right")

    def axes(self, box: Box) -> Axes:
        bounds = box.x / WIDTH, 1 - box.bottom / self._height
        axes = self.figure.add_axes((*bounds, box.width / WIDTH, box.height / self._height))
        axes.set_facecolor("none")
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[:].set_color(MUTED)
        axes.tick_params(labelsize=9, color=MUTED, labelcolor=INK)
        return axes

    def _write(
        self,
        box: Box,
        baseline: float,
        string: str,
        font: FontProperties,
        colour: str,
        align: Align,
        parse_math: bool = True,
    ) -> None:
        x = {"left": box.x, "center": box.x + box.width / 2, "right": box.right}[align]
        self._axes.text(
            x, baseline, string, fontproperties=font, color=colour, ha=align, parse_math=parse_math
        )


def tint(colour: str, strength: float = 0.08) -> tuple[float, ...]:
    """An opaque pale shade."""
    return tuple(1 - strength * (1 - part) for part in to_rgba(colour)[:3])


def _wrapped(string: str, font: FontProperties, width: float) -> list[str]:
    lines = []
    for paragraph in string.split("\n"):
        first, *words = paragraph.split(" ")
        lines.append(first)
        for word in words:
            if measure(f"{lines[-1]} {word}", font)[0] <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
    return lines
