import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from xml.etree import ElementTree

import sympy as sp

from lawmind_nb.core.tree import Insertion, forest_of, insert, nodes
from lawmind_nb.drawing.trees import NODE_HEIGHT, forest_dot, forest_svg, layout

t, x, omega = sp.symbols("t x omega")


def lettering(svg):
    texts = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return ["".join(text.itertext()) for text in texts]


def test_labels_read_as_mathematics_and_positions_are_numbered():
    svg = forest_svg(forest_of([sp.log(omega * x)]))
    assert lettering(svg) == ["ln", "×", "ω", "x", "1", "2", "3", "4"]


def test_a_system_is_a_forest_under_its_names():
    assert lettering(forest_svg(forest_of([x, t]), names=["u", "rho"], numbered=False)) == [
        *("x", "t", "u =", "ρ ="),
    ]


def test_marks_differ_in_shape():
    forest = forest_of([sp.exp(x)])
    assert forest_dot(forest).source.count("peripheries") == 0
    assert forest_dot(forest, chosen=[2]).source.count("peripheries=2") == 1
    grown = insert(forest, [Insertion((2,), "+", t)])
    assert [node.mark for node in layout(grown)] == ["plain", "inserted", "plain", "inserted"]
    assert forest_dot(grown).source.count("style=filled") == 2


def test_a_large_tree_keeps_its_order_and_no_nodes_overlap():
    forest = forest_of([sum(sp.exp(-n * omega * t) * sp.sin(n * x) for n in range(2, 8))])
    placed = layout(forest)
    assert [node.tree for node in placed] == list(nodes(forest).values())
    assert len(placed) >= 60
    for first, second in combinations(placed, 2):
        if abs(first.y - second.y) < NODE_HEIGHT:
            assert second.x - first.x > (first.width + second.width) / 2


def test_names_stay_text():
    for name in ['"];evil["', "<script>", r"\N\l", "a&amp;"]:
        assert lettering(forest_svg(forest_of([sp.Symbol(name)]), numbered=False)) == [name]


def test_threads_draw_alike():
    forests = [forest_of([sp.sin(n * x + t)]) for n in range(2, 100)]
    with ThreadPoolExecutor(4) as pool:
        pictures = list(pool.map(forest_svg, forests))
    assert pictures[:5] == [forest_svg(forest) for forest in forests[:5]]


def test_needs_no_dot_no_fonts_and_no_matplotlib():
    code = (
        "import sys, sympy, lawmind_nb.drawing.card\n"
        "from lawmind_nb.drawing.trees import forest_svg\n"
        "from lawmind_nb.core.tree import forest_of\n"
        "print(forest_svg(forest_of([sympy.pi + 1]))[:4], 'matplotlib' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | {"PATH": ""}, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("<svg False\n", "")
