"""The pool of insertions, how the law narrowed it, and the candidates made from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import ipywidgets as w

from lawmind_nb.core.tree import Insertion
from lawmind_nb.drawing.markup import text
from lawmind_nb.drawing.narration import insertion_text
from lawmind_nb.drawing.text import OPERATOR_SIGNS, plain
from lawmind_nb.trace.timeline import Frame
from lawmind_nb.widgets.formulas import italic
from lawmind_nb.widgets.panel import Panel
from lawmind_nb.widgets.parts import Choice, box, button, counted, mark, note, styled

_LINES = 6  # on a page, less one when the reasons for pruning need the room
_MOST_INSERTIONS = 4  # shown for one candidate
_FATES = {
    "pending": "… checking",
    "rejected": "✗ rejected",
    "refuted": "✗ refuted",
    "unproved": "? unproved",
    "accepted": "✓ accepted",
    "open": "○ open",
    "kept": "○ kept",
    "pruned": "– ruled out",
    "used": "● in use",
}
_THINNED = "History thinned: this lists only a sample of the rejected candidates."
_COLUMNS = ("#", "pos.", "op.", "terminal", "side", "fate")


@dataclass(frozen=True)
class _Row:
    number: int
    insertions: tuple[Insertion, ...]
    fate: str
    current: bool
    action: Callable[[], object]


class PoolPanel(Panel):
    name = "pool"
    title = "Candidate pool"

    def build(self) -> list[Any]:
        # Where a person has turned to; forgotten at the next step, so that the list follows it.
        self._listing: str | None = None
        self._first: int | None = None
        self._shown = ("pool", range(0), _LINES)  # the listing, the rows on show, a page's size
        self._step: object = None
        self._tabs = {
            "pool": button("Insertions", partial(self._list, "pool"), "List the pool"),
            "tried": button("Candidates", partial(self._list, "tried"), "List what was tried"),
        }
        self._place = w.HTML()
        self._narrowing = styled(w.HTML(), "narrowing")
        self._header = w.HTML()
        self._rows = [Choice("row") for _ in range(_LINES)]
        self._pager = box(
            "pager",
            button("‹", partial(self._turn, -1), "Previous page"),
            self._place,
            button("›", partial(self._turn, 1), "Next page"),
        )
        self._bar = box("bar", box("tabs", *self._tabs.values()), self._pager)
        return [self._narrowing, box("rows", self._header, *self._rows), self._bar]

    def _list(self, listing: str) -> None:
        self._listing, self._first = listing, None
        self.playback.pause()

    def _turn(self, by: int) -> None:
        self._listing, rows, size = self._shown
        self._first = max(0, rows.start + by * size)
        self.playback.pause()

    def _choose(self, index: int) -> None:
        with self.playback.lock:
            # The list stays where it is under the pointer.
            self._step, self._first = self.playback.timeline[index], self._shown[1].start
            self.playback.choose(index)

    def draw(self, frame: Frame) -> None:
        if frame is not self._step:
            self._step, self._listing, self._first = frame, None, None
        stage = frame.stage
        mark(self._bar, "hidden", stage is None)
        if stage is None:
            self.subtitle("")
            self._narrowing.value = ""
            self._header.value = note("A stage pools every insertion that its three sets allow.")
            self._fill([])
            return
        tried = self.playback.timeline.candidates(frame, self.playback.horizon)
        self.subtitle(_sizes(frame))
        thinned = frame.counts.events > frame.index + 1
        self._narrowing.value = _reasons(frame) + (note(_THINNED) if thinned else "")
        listing = self._listing or ("tried" if tried else "pool")
        for name, tab in self._tabs.items():
            mark(tab, "on", name == listing)
        lines = _LINES - bool(self._narrowing.value)
        if listing == "tried":
            tallest = len(frame.proposed.insertions) if frame.proposed else 1
            here = sum(index < frame.index for index in tried)
            page = self._paged(listing, tried, max(1, lines // max(1, tallest)), here)
            rows = [self._candidate(frame, index) for index in page]
        else:
            kept = frame.kept or ()
            order = list(dict.fromkeys((*kept, *range(len(stage.pool)))))
            page = self._paged(listing, order, lines, 0)
            rows = [self._member(frame, index, stage.pool[index]) for index in page]
        header = "".join(f"<span>{column}</span>" for column in _COLUMNS)
        nothing = "No candidate yet." if listing == "tried" else "This stage needs no pool."
        self._header.value = (
            f'<div class="law-cells law-label">{header}</div>' if rows else note(nothing)
        )
        mark(self._body, "numerous", any(row.number > 99 for row in rows))
        self._fill(rows)

    def _paged(self, listing: str, items: Sequence[int], size: int, here: int) -> Sequence[int]:
        """The page that a person turned to, or else the one that ends at `here`."""
        first = here - size + 1 if self._first is None else self._first
        first = max(0, min(first, len(items) - size))
        rows = range(first, min(first + size, len(items)))
        self._shown = listing, rows, size
        shown = f"{first + 1}–{rows.stop}" if len(items) < 1000 else f"{rows.stop:,}"
        self._place.value = f"{shown}/{len(items):,}"
        mark(self._pager, "hidden", len(items) <= size)
        return items[rows.start : rows.stop]

    def _candidate(self, frame: Frame, index: int) -> _Row:
        then = self.playback.timeline[index]
        assert then.proposed
        current = then.proposed is frame.proposed and not self.playback.preview
        choose = partial(self._choose, index)
        return _Row(then.proposed.candidate, then.proposed.insertions, then.fate, current, choose)

    def _member(self, frame: Frame, index: int, insertion: Insertion) -> _Row:
        if frame.proposed and insertion in frame.proposed.insertions:
            fate = "used"
        elif frame.kept is None:
            fate = "open"
        else:
            fate = "kept" if index in frame.kept else "pruned"
        current = insertion == self.playback.preview
        show = partial(self.playback.show, None if current else insertion)
        return _Row(index + 1, (insertion,), fate, current, show)

    def _fill(self, rows: list[_Row]) -> None:
        for place, row in zip(self._rows, rows, strict=False):
            does = "; ".join(map(insertion_text, row.insertions)) or "no insertion"
            place.offer(_cells(row), f"{row.number}: {does}. {_FATES[row.fate][2:]}", row.action)
        for place in self._rows[len(rows) :]:
            place.withdraw()


def _sizes(frame: Frame) -> str:
    assert frame.stage
    size = len(frame.stage.pool)
    if frame.kept is None or not size:
        return counted(size, "insertion")
    meter = (
        f'<span class="law-meter"><span style="width:{len(frame.kept) / size:.0%}"></span></span>'
    )
    return f"{meter} {len(frame.kept):,} of {size:,} left"


def _reasons(frame: Frame) -> str:
    items = "".join(
        f"<div><b>−{pruned.count:,}</b><span>{text(pruned.reason)}</span></div>"
        for pruned in reversed(frame.prunings)
    )
    return items and f'<div class="law-reasons">{items}</div>'


def _cells(row: _Row) -> str:
    lines = [
        [
            ",<wbr>".join(map(str, insertion.positions[:6])) + "…" * bool(insertion.positions[6:]),
            OPERATOR_SIGNS[insertion.operator],
            italic(plain(insertion.terminal)),
            insertion.side,
        ]
        for insertion in row.insertions[:_MOST_INSERTIONS]
    ] or [["", "", "as it stands", ""]]
    if row.insertions[_MOST_INSERTIONS:]:
        lines[-1] = ["", "", f"and {len(row.insertions) - _MOST_INSERTIONS + 1} more", ""]
    cells = [f"{row.number:,}", *lines[0], _FATES[row.fate]]
    for line in lines[1:]:
        cells += ["", *line, ""]
    spans = "".join(f"<span>{cell}</span>" for cell in cells)
    return f'<div class="law-cells law-{row.fate}{" law-current" * row.current}">{spans}</div>'
