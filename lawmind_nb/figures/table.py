"""A table of text and formulas, and its LaTeX, CSV and HTML. In each of them text stays text."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from lawmind_nb.drawing import markup
from lawmind_nb.notation.sheets import csv_text

LATEX_PACKAGES = "amsmath,amssymb,array,booktabs,graphicx,longtable"

_LATEX_TEXT = str.maketrans(
    {sign: "\\" + sign for sign in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': "''", "\n": " "}
    # After a line break these two would be read as its options.
    | {"[": "{[}", "*": "{*}"}
)
_SHRINK_TO_FIT = (
    r"\providecommand{\fitmath}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"
    r"{$\displaystyle #1$}}"
)
_CELL = "text-align:left;vertical-align:middle;padding:0.45em 0.5em;border-bottom:1px solid #8886"


@dataclass(frozen=True)
class Formula:
    latex: str


class Remark(str):
    """Text that is set smaller and in italics."""


Cell = tuple[str | Formula, ...]  # its lines


@dataclass(frozen=True)
class Line:
    """One row: `cells` to typeset, and the same facts as a `record` for the CSV."""

    cells: tuple[Cell, ...]
    record: Mapping[str, str]
    group: str = ""


@dataclass(frozen=True, repr=False)
class Table:
    title: str
    note: str
    columns: Mapping[str, float]  # each heading, with its share of the width
    lines: tuple[Line, ...]

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the table in the format that the name ends with: .tex, .csv or .html."""
        path = Path(path)
        formats = {".tex": self.to_latex, ".csv": self.to_csv, ".html": self.to_html}
        if path.suffix not in formats:
            raise ValueError(f"{path.name} must end with one of {', '.join(formats)}.")
        path.write_text(formats[path.suffix](), encoding="utf-8", newline="")
        return path

    def to_csv(self) -> str:
        records = [line.record for line in self.lines]
        return csv_text([*map(list, records[:1]), *([*record.values()] for record in records)])

    def to_latex(self) -> str:
        """A ``longtable``. Its first line names the packages that it needs."""
        count = len(self.columns)
        widths = "".join(
            r">{\raggedright\arraybackslash}"
            rf"m{{\dimexpr{share:.3f}\linewidth-2.1\tabcolsep}}"
            for share in self._shares()
        )
        headings = " & ".join(rf"\textbf{{{_latex_cell((name,))}}}" for name in self.columns)
        head = rf"\toprule {headings} \\ \midrule"
        caption = (
            rf"\caption{{\textbf{{{_latex_cell((self.title,))}.}} {_latex_cell((self.note,))}}}"
        )
        body = []
        for group, lines in self._groups():
            if group:
                name = _latex_cell((group,))
                body.append(rf"\multicolumn{{{count}}}{{l}}{{\textbf{{{name}}}}} \\*[1ex]")
            body += [
                " & ".join(map(_latex_cell, line.cells)) + r" \\ \addlinespace" for line in lines
            ]
        return "\n".join(
            [
                rf"% \usepackage{{{LATEX_PACKAGES}}}",
                _SHRINK_TO_FIT,
                r"{\footnotesize\setlength{\LTcapwidth}{0.97\linewidth}\setlength{\normallineskip}{3pt}",
                rf"\begin{{longtable}}{{{widths}}}",
                rf"{caption} \\ {head} \endfirsthead",
                rf"{head} \endhead \bottomrule \endfoot",
                *body,
                "\\end{longtable}}\n",
            ]
        )

    def to_html(self) -> str:
        """A whole page, which needs no network and no script."""
        return (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
            f"<title>{markup.text(self.title)}</title>"
            "<style>:root{color-scheme:light dark;font:14px/1.4 sans-serif}"
            "table{min-width:75em}</style>"
            f"</head><body>{self._repr_html_()}</body></html>\n"
        )

    def __repr__(self) -> str:
        return f"<Table: {self.title}, {len(self.lines)} rows>"

    def _repr_html_(self) -> str:
        rows = ["".join(f'<th style="{_CELL}">{markup.text(name)}</th>' for name in self.columns)]
        for group, lines in self._groups():
            if group:
                span = f'colspan="{len(self.columns)}" style="{_CELL};background:#8882"'
                rows.append(f"<th {span}>{markup.text(group)}</th>")
            rows += [
                "".join(f'<td style="{_CELL}">{cell_html(cell)}</td>' for cell in line.cells)
                for line in lines
            ]
        body, glyphs = markup.with_shared_glyphs("\n".join(f"<tr>{row}</tr>" for row in rows))
        widths = "".join(f'<col style="width:{share:.1%}">' for share in self._shares())
        return (
            f"<p><b>{markup.text(self.title)}.</b> {markup.text(self.note)}</p>"
            '<table style="border-collapse:collapse;table-layout:fixed;width:100%;margin:0">'
            f"{widths}{body}</table>{glyphs}"
        )

    def _shares(self) -> list[float]:
        return [share / sum(self.columns.values()) for share in self.columns.values()]

    def _groups(self) -> Iterator[tuple[str, Iterator[Line]]]:
        return groupby(self.lines, key=lambda line: line.group)


def cell_html(cell: Cell) -> str:
    def line(part: str | Formula) -> str:
        small = ";font-size:0.85em;font-style:italic" if isinstance(part, Remark) else ""
        content = markup.math(part.latex, True) if isinstance(part, Formula) else markup.text(part)
        return f'<div style="padding:0.15em 0{small}">{content}</div>'

    return "".join(map(line, cell))


def _latex_cell(cell: Cell) -> str:
    def line(part: str | Formula) -> str:
        if isinstance(part, Formula):
            return rf"\fitmath{{{part.latex}}}"
        escaped = part.translate(_LATEX_TEXT)
        return rf"{{\scriptsize\itshape {escaped}}}" if isinstance(part, Remark) else escaped

    return r"\newline ".join(map(line, cell))
