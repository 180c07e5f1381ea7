"""A trace: the events of one search, in order."""

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import overload

from lawmind_nb.core.events import Checked, Event, Proposed, Pruned, Started, Stopped
from lawmind_nb.core.options import Options
from lawmind_nb.model import Problem
from lawmind_nb.trace.counts import Counts
from lawmind_nb.trace.file import write_entries

KEPT_IN_FULL = 10_000  # events


class Trace(Sequence[Event]):
    """The events of one search. A very long trace is thinned, and `thinned` says by how much.

    Past `limit` events, only a sample of the refuted candidates is kept: every second one, then
    every fourth, and so on, so a trace grows with the logarithm of the search. A candidate is
    dropped when the next is proposed, so the events before the latest candidate keep their index.
    """

    def __init__(self, events: Iterable[Event] = (), limit: int | None = KEPT_IN_FULL) -> None:
        self._entries: list[tuple[Event, Counts]] = []
        self._limit = limit
        self._latest: int | None = None  # where the latest candidate begins, if it can be dropped
        self._passed_over = 0  # candidates dropped since one was kept
        for event in events:
            self.append(event)

    def append(self, event: Event, counts: Counts | None = None) -> None:
        """Add an event. `counts` is only for one that follows a gap in a thinned trace."""
        entry = event, counts or self.counts().after(event)
        if isinstance(event, Proposed):
            start = self._latest if self._drops_latest() else None
            self._latest = len(self._entries) if start is None else start
            self._entries[self._latest :] = [entry]  # in one step, for readers on other threads
            return
        if not (isinstance(event, Checked) or (isinstance(event, Pruned) and event.kept is None)):
            self._latest = None
        self._entries.append(entry)

    def _drops_latest(self) -> bool:
        if self._limit is None or self._latest is None or self._latest < self._limit:
            return False
        before, now = self.counts(self._latest), self.counts()
        if now.rejected + now.refuted == before.rejected + before.refuted:
            return False
        stride = 2 << (self._latest - self._limit) * 10 // self._limit
        self._passed_over = (self._passed_over + 1) % stride
        return self._passed_over != 0

    def counts(self, index: int = -1) -> Counts:
        """The totals up to and including the event at `index`."""
        return self._entries[index][1] if self._entries else Counts()

    @property
    def thinned(self) -> int:
        """How many events were left out."""
        return self.counts().events - len(self)

    @property
    def problem(self) -> Problem:
        return self._started.problem

    @property
    def options(self) -> Options:
        return self._started.options

    @property
    def stopped(self) -> Stopped | None:
        """How the search ended, or None while it goes on."""
        last = self[-1] if self else None
        return last if isinstance(last, Stopped) else None

    @property
    def _started(self) -> Started:
        first = self[0] if self else None
        if not isinstance(first, Started):
            raise ValueError("This trace does not begin with a Started event.")
        return first

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the trace as JSON. A crash on the way leaves any earlier file as it was."""
        write_entries(list(self._entries), path)

    @overload
    def __getitem__(self, index: int) -> Event: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Event]: ...
    def __getitem__(self, index: int | slice) -> Event | Sequence[Event]:
        if isinstance(index, slice):
            return [event for event, _ in self._entries[index]]
        return self._entries[index][0]

    def __iter__(self) -> Iterator[Event]:
        return (event for event, _ in self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        status = self.stopped.status if self.stopped else "unfinished"
        thinned = f" ({self.thinned:,} more thinned out)" if self.thinned else ""
        candidates = self.counts().candidates
        return f"<Trace: {len(self):,} events{thinned}, {candidates:,} candidates, {status}>"
