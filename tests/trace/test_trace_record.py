import sympy as sp

from lawmind_nb.core.events import (
    Accepted,
    Checked,
    Proposed,
    Pruned,
    Seeded,
    StageOpened,
    Started,
    Stopped,
)
from lawmind_nb.core.options import Options
from lawmind_nb.core.tree import forest_of
from lawmind_nb.model import Problem
from lawmind_nb.trace import Counts, Trace
from lawmind_nb.trace.file import read_entries

x, t = sp.symbols("x t")
PROBLEM = Problem.parse("u_t = u_x", "u(x,0) = x")
FOREST = forest_of([x])


def long_search(candidates, accepted=()):
    yield Started(PROBLEM, Options())
    yield Seeded(PROBLEM, FOREST, (t,), (), "The data.")
    stage = StageOpened(1, "variable", t, FOREST, (t,), ("+",), (), ())
    yield stage
    size = sp.Float(0.5)
    for number in range(1, candidates + 1):
        yield Proposed(number, (), FOREST)
        if number in accepted:
            yield Checked(number, "equation", "symbolic", "proved", sp.S.Zero)
            yield Accepted(number, 1, (x + t,), (), (), True)
            yield stage
        else:
            yield Checked(number, "equation", "numeric", "refuted", size)
            yield Pruned(2, "Ruled out.")
    yield Stopped("not found", "The budget ran out.")


def test_a_short_trace_keeps_everything():
    events = list(long_search(50))
    trace = Trace(events)
    assert list(trace) == events
    assert trace[1:3] == events[1:3]
    assert (trace.problem, trace.stopped, trace.thinned) == (PROBLEM, events[-1], 0)
    assert "thinned" not in repr(trace)


def test_a_long_trace_stays_small_and_says_that_it_was_thinned():
    trace = Trace(long_search(30_000, accepted={20_000}), limit=1000)
    assert len(trace) < 2200
    assert trace.counts() == Counts(90_005, 30_000, 29_999, 0, 1, 59_998)
    assert f"{90_005 - len(trace):,} more thinned out" in repr(trace)
    proposed = [event.candidate for event in trace if isinstance(event, Proposed)]
    assert proposed == [event.candidate for event in trace if isinstance(event, Checked)]
    assert {20_000, 30_000} <= set(proposed)


def test_a_kept_event_knows_its_place_in_the_whole_search():
    events = list(long_search(500))
    trace = Trace(events, limit=100)
    assert trace.thinned
    assert all(event is events[trace.counts(i).events - 1] for i, event in enumerate(trace))


def test_the_totals_survive_a_file(tmp_path):
    trace = Trace(long_search(500, accepted={300}), limit=100)
    trace.save(tmp_path / "trace.json")
    assert list(read_entries(tmp_path / "trace.json")) == [
        (event, trace.counts(index)) for index, event in enumerate(trace)
    ]


def test_an_unfinished_trace_has_not_stopped():
    assert Trace().stopped is None
    assert Trace(list(long_search(1))[:-1]).stopped is None
