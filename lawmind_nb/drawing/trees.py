"""A forest as a Graphviz picture, with its positions numbered and its insertions marked.

Graphviz places and draws the nodes; the lettering is added afterwards. That way it never measures
text, so it needs no fonts, prints no Fontconfig warning, and lays out alike on every machine.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from threading import Lock
from typing import Literal

import graphviz
import pygraphviz

from lawmind_nb.core.tree import Forest, Tree
from lawmind_nb.drawing.names import name_text
from lawmind_nb.drawing.text import OPERATOR_SIGNS, function_text, plain

Mark = Literal["plain", "chosen", "inserted"]

# Lengths are in points.
NODE_HEIGHT = 28.0
FONT_SIZE = 17.0
_FONTS = "STIX Two Text,Cambria,Times New Roman,serif"
_LONGEST_LABEL = 24
_PIXELS = 4 / 3  # in a point
_SMALLEST_SCALE = 0.7  # below it the picture scrolls, for the numbers would be too small to read

INK = "currentColor"
_PAPER = "var(--law-paper, #fff)"
ACCENTS: dict[Mark, str] = {"plain": "#8a8a8a", "chosen": "#2f8fdd", "inserted": "#e07b00"}
# The shape alone tells the marks apart: a double ring is chosen, a heavy box is inserted.
_SHAPES: dict[Mark, dict[str, str]] = {
    "plain": {"style": "rounded"},
    "chosen": {"style": "rounded,filled", "peripheries": "2", "penwidth": "1.6"},
    "inserted": {"style": "filled", "penwidth": "2.6"},
}
_GRAPHVIZ = Lock()  # the library keeps global state


@dataclass(frozen=True)
class Node:
    """A node as it is drawn, with y growing upwards."""

    position: int
    parent: int | None
    tree: Tree
    mark: Mark
    x: float = 0.0
    y: float = 0.0

    @property
    def label(self) -> str:
        head = self.tree.head
        if not self.tree.children:
            label = plain(head)
        else:
            label = OPERATOR_SIGNS[head] if isinstance(head, str) else function_text(head)
        return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"

    @property
    def width(self) -> float:
        return max(NODE_HEIGHT, 10 + 0.54 * FONT_SIZE * len(self.label))


def forest_dot(
    forest: Forest, chosen: Collection[int] = (), names: Sequence[str] = (), numbered: bool = True
) -> graphviz.Digraph:
    """The forest as DOT, for any Graphviz. `names` head the trees of a system."""
    graph = graphviz.Digraph(
        graph_attr={"ordering": "out", "bgcolor": "transparent", "splines": "line", "pad": "0.2"}
        | {"nodesep": "0.22" if numbered else "0.1", "ranksep": "0.2"},
        node_attr={"shape": "box", "fixedsize": "true", "height": str(NODE_HEIGHT / 72)},
        edge_attr={"arrowhead": "none", "color": ACCENTS["plain"], "penwidth": "1.2"},
    )
    headings = iter(names if len(forest) > 1 else ())
    for node in _nodes(forest, chosen):
        name, accent = str(node.position), ACCENTS[node.mark]
        graph.node(
            name,
            graphviz.escape(node.label),
            xlabel=name if numbered else None,
            width=str(node.width / 72),
            color=accent,
            fillcolor=accent + "38",
            **_SHAPES[node.mark],
        )
        if node.parent:
            graph.edge(str(node.parent), name)
        elif heading := next(headings, None):
            label = f"{name_text(heading)} ="
            width = str(0.54 * FONT_SIZE * len(label) / 72)
            graph.node(f"h{name}", graphviz.escape(label), shape="none", width=width)
            graph.edge(f"h{name}", name, style="dotted")
    return graph


def layout(forest: Forest, chosen: Collection[int] = ()) -> list[Node]:
    """The nodes where Graphviz puts them, for drawing by other means."""
    _, places = _render(forest_dot(forest, chosen).source)
    return [
        Node(node.position, node.parent, node.tree, node.mark, *places[str(node.position)])
        for node in _nodes(forest, chosen)
    ]


def forest_svg(
    forest: Forest, chosen: Collection[int] = (), names: Sequence[str] = (), numbered: bool = True
) -> str:
    """An inline ``<svg>`` in the colours of the page, which fits the box around it."""
    svg, places = _render(forest_dot(forest, chosen, names, numbered).source)
    drawn = _nodes(forest, chosen)
    lettering = [_label(node.label, *places[str(node.position)]) for node in drawn]
    roots = (node.position for node in drawn if node.parent is None)
    for root, name in zip(roots, names if len(forest) > 1 else (), strict=False):
        lettering.append(_label(f"{name_text(name)} =", *places[f"h{root}"]))
    if numbered:
        lettering += [_number(node, *places[str(node.position)]) for node in drawn]

    box = re.findall(r'viewBox="([^"]*)"', svg)[0]
    width, height = (float(length) for length in box.split()[2:])
    # Titles would show as tooltips, and ids would clash between two pictures on a page.
    shapes = re.sub(
        r'<title>.*?</title>|<!--.*?-->| id="\w+"|\n',
        "",
        svg[svg.index("<g ") : svg.rindex("</g>")],
    )
    spoken = "; ".join(plain(tree.expression) for tree in forest)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{box}" role="img" '
        f'aria-label="Tree of {escape(spoken)}" class="mathjax_ignore tex2jax_ignore" '
        f'width="{_PIXELS * width:.0f}" height="{_PIXELS * height:.0f}" '
        f'style="height:auto;max-width:100%;min-width:{_SMALLEST_SCALE * width:.0f}px">'
        f'{shapes}<g text-anchor="middle" font-size="{FONT_SIZE}" style="fill:{INK}" '
        f'font-family="{_FONTS}">{"".join(lettering)}</g></g></svg>'
    )


def _nodes(forest: Forest, chosen: Collection[int]) -> list[Node]:
    found: list[Node] = []

    def visit(tree: Tree, parent: int | None) -> None:
        position = len(found) + 1
        mark: Mark = "inserted" if tree.inserted else "plain"
        found.append(Node(position, parent, tree, "chosen" if position in chosen else mark))
        for child in tree.children:
            visit(child, position)

    for tree in forest:
        visit(tree, None)
    return found


@lru_cache(maxsize=64)
def _render(source: str) -> tuple[str, dict[str, tuple[float, float]]]:
    """The shapes without lettering, and the centre of each node."""
    with _GRAPHVIZ:
        graph = pygraphviz.AGraph(string=source)
        for node in graph.nodes():
            node.attr.update(label="", xlabel="")
        svg = graph.draw(format="svg", prog="dot").decode()
        graph.layout(prog="dot")
        centres = {str(node): node.attr["pos"].split(",") for node in graph.nodes()}
        graph.close()
    return svg, {name: (float(x), float(y)) for name, (x, y) in centres.items()}


def _label(label: str, x: float, y: float) -> str:
    # A letter that stands alone is a symbol, and is set in italics.
    parts = re.split(r"(?<![A-Za-z])([A-Za-zα-ω])(?![A-Za-z])", label)
    spans = "".join(
        f'<tspan font-style="italic">{part}</tspan>' if index % 2 else escape(part)
        for index, part in enumerate(parts)
    )
    size = ' font-size="22"' if label in OPERATOR_SIGNS.values() else ""
    return f'<text x="{x:.1f}" y="{-y:.1f}" dy="0.3em"{size}>{spans}</text>'


def _number(node: Node, x: float, y: float) -> str:
    """The position's number, at the node's upper left corner, with a halo to clear the edges."""
    reach = node.width / 2 + {"plain": 0, "chosen": 4, "inserted": 3}[node.mark]
    return (
        f'<text x="{x - reach:.1f}" y="{-y - 10:.1f}" text-anchor="end" font-size="12" '
        f'font-family="sans-serif" font-weight="{700 if node.mark == "chosen" else 400}" '
        f'style="stroke:{_PAPER};stroke-width:3;paint-order:stroke">{node.position}</text>'
    )
