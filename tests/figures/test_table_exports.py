import csv
import io
from html.parser import HTMLParser

import pytest

from lawmind_nb.drawing.typesetting import broken, mathtext
from lawmind_nb.figures import Table
from lawmind_nb.figures.table import Formula, Line

ODD = r'=1+1, "<script>" & $x_1$ \input{a} 5% #^~'
TABLE = Table(
    ODD, ODD, {ODD: 1, "u": 2}, (Line(((ODD,), (Formula("x < 1"),)), {ODD: ODD, "u": "-x"}, ODD),)
)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.attributes = set(), [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.texts.append(data)


def test_text_stays_text_in_csv():
    assert list(csv.reader(io.StringIO(TABLE.to_csv()))) == [["'" + ODD, "u"], ["'" + ODD, "'-x"]]


def test_text_stays_text_in_latex():
    latex = TABLE.to_latex()
    assert latex.count(r"\& \$x\_1\$ \textbackslash{}input\{a\} 5\% \#") >= 5
    assert r"\input" not in latex
    assert r"\fitmath{x < 1}" in latex


@pytest.mark.parametrize("html", [TABLE.to_html(), TABLE._repr_html_()], ids=["page", "notebook"])
def test_text_stays_text_in_html(html):
    page = Page(html)
    assert "script" not in page.tags
    assert page.texts.count(ODD) >= 5


def test_the_page_holds_every_glyph_that_it_uses():
    attributes = Page(TABLE.to_html()).attributes
    used = {value for name, value in attributes if name in ("href", "src")}
    assert len(used) >= 3
    assert used <= {f"#{value}" for name, value in attributes if name == "id"}


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"must end with one of \.tex, \.csv, \.html"):
        TABLE.save(tmp_path / "table.xlsx")


def test_a_long_formula_is_broken_with_nothing_lost():
    terms = [rf"e^{{{n} x - t}} \sin x" for n in range(12)]
    lines = broken(rf"A \left({' + '.join(terms)}\right) - B", 15)
    assert len(lines) > 3
    for line in lines:
        assert line.count(r"\left") == line.count(r"\right")
    assert [sum(term in line for line in lines) for term in terms] == [1] * 12
    assert lines[-1].endswith("- B")


def test_cases_are_put_on_one_line_for_matplotlib():
    assert mathtext(r"\begin{cases} 1 & a \\0 & b \end{cases}") == r"$\{ 1\ a ;\ 0\ b \}$"
