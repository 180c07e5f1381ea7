"""The table of results, a page at a time. Choosing a row replays its search in the explorer."""

from collections.abc import Iterable
from functools import partial

import ipywidgets as w

from lawmind_nb.benchmark import CATEGORIES
from lawmind_nb.drawing.markup import text
from lawmind_nb.figures.results import HOW_TO_READ, columns, run_line
from lawmind_nb.figures.runs import Run
from lawmind_nb.figures.table import Cell, cell_html
from lawmind_nb.widgets.explorer import Explorer, explore
from lawmind_nb.widgets.host import Host, Root
from lawmind_nb.widgets.parts import (
    Choice,
    button,
    close_parts,
    note,
    styled,
)

_PAGE = 6  # rows


class ResultsTable(Root):
    """Tables 1 and 2, from the runs that `lawmind_nb.figures.run_benchmark` returns."""

    def __init__(self, runs: Iterable[Run]) -> None:
        self.runs = tuple(runs)
        self.explorer: Explorer | None = None
        self._page = 0
        self._others: tuple[object, ...] = ()
        present = {run.row.category for run in self.runs}
        choices = [(name, key) for key, name in CATEGORIES.items() if key in present]
        self._category = w.Dropdown(options=[("All", ""), *choices], description="Category")
        self._category.observe(lambda _: self._turn(-self._page), "value")
        self._previous = button("Previous", partial(self._turn, -1), icon="chevron-left")
        self._next = button("Next", partial(self._turn, 1), icon="chevron-right")
        self._place = w.HTML()
        self._rows = [Choice("result") for _ in range(_PAGE)]
        pager = w.HBox([self._category, self._previous, self._next, self._place])
        pager.layout.align_items, pager.layout.grid_gap = "center", "0.6em"
        back = button("Back to the table", self.back, icon="table")
        self._way_back = styled(w.HBox([Host(), back]), "root")
        self._headings = w.HTML()
        legend = w.HTML(note(f"Choose a row to watch its search. {text(HOW_TO_READ)}"))
        table = w.VBox([Host(), pager, self._headings, *self._rows, legend])
        self._table = styled(table, "root")
        super().__init__([self._table], layout={"flex_flow": "column"})
        self._turn(0)

    def choose(self, number: int) -> Explorer:
        """Show the search of the row with this number, in place of the table."""
        run = next((run for run in self.runs if run.number == number), None)
        if run is None:
            raise ValueError(f"Row {number} is not in this table.")
        self.back()
        self.explorer = explore(run.result)
        self._others = self.children[1:]
        self.children = [self._table, self._way_back, self.explorer, *self._others]
        self._table.layout.display = "none"
        return self.explorer

    def back(self) -> None:
        """Close the explorer, and show the table again."""
        self._table.layout.display = None
        if self.explorer:
            self.children = [self._table, *self._others]
            self.explorer.close()
            self.explorer = None

    def static_view(self) -> str:
        return f"A table of {len(self.runs)} searches, each of which can be replayed with a kernel."

    def close(self) -> None:
        if self.comm:
            self.back()
            self.children = [*self.children, self._way_back]
            close_parts(self)
        super().close()

    def _turn(self, pages: int) -> None:
        runs = [run for run in self.runs if self._category.value in ("", run.row.category)]
        last = max(0, (len(runs) - 1) // _PAGE)
        self._page = min(max(self._page + pages, 0), last)
        shown = runs[self._page * _PAGE :][:_PAGE]
        names = columns(all(run.row.category == "case-study" for run in shown))
        self._headings.value = f"<b>{_grid([(name,) for name in names])}</b>"
        for choice, run in zip(self._rows, shown, strict=False):
            label = f"Open row {run.number} in the explorer"
            choice.offer(_grid(run_line(run).cells), label, partial(self.choose, run.number))
        for choice in self._rows[len(shown) :]:
            choice.withdraw()
        self._previous.disabled, self._next.disabled = self._page == 0, self._page == last
        self._place.value = f"Page {self._page + 1} of {last + 1}"


def _grid(cells: Iterable[Cell]) -> str:
    widths = " ".join(f"minmax(0,{share}fr)" for share in columns(case_studies=False).values())
    content = "".join(f"<div>{cell_html(cell)}</div>" for cell in cells)
    return (
        f'<div style="display:grid;grid-template-columns:{widths};gap:1em;align-items:center;'
        f'line-height:1.3;padding:0.2em 0.4em;border-bottom:1px solid #8886">{content}</div>'
    )
