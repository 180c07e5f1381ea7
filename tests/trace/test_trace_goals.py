import json
from pathlib import Path

import pytest
import sympy as sp

import lawmind_nb as lm
from lawmind_nb.events import Accepted, GoalClosed, GoalOpened
from lawmind_nb.trace.file import read_entries
from lawmind_nb.trace.timeline import Timeline

HERE = Path(__file__).parent
x, t = sp.symbols("x t")


def test_the_sample_of_version_2_loads_as_a_tree_of_goals():
    trace = lm.load_trace(HERE / "wave-v2.json")
    assert lm.Result(trace).expression.subs(t, 0) == sp.exp(-(x**2))
    frames = [frame for frame in Timeline(trace) if isinstance(frame.event, GoalClosed)]
    assert [[goal.goal for goal in frame.goals] for frame in frames] == [[1, 2], [1], [3]]
    assert Timeline(trace)[-1].goals == ()


def test_version_1_loads_whole_and_shows_its_parts_as_goals(tmp_path):
    stored = json.loads((HERE / "rod-v1.json").read_text())["events"]
    trace = lm.load_trace(HERE / "rod-v1.json")
    assert [type(event).__name__ for event in trace] == [event["event"] for event in stored]
    frames = [frame for frame in Timeline(trace) if isinstance(frame.event, Accepted)]
    assert [frame.event.solution for frame in frames] == [(x,), (x**2 + 2 * t,)]
    assert [str(frame.problem).split("; ")[1:] for frame in frames] == [
        ["u(x,0) = x"],
        ["u(x,0) = x**2"],
    ]
    trace.save(tmp_path / "again.json")
    assert list(lm.load_trace(tmp_path / "again.json")) == list(trace)


@pytest.mark.parametrize(
    ("kind", "fields", "message"),
    [
        (GoalClosed, {"goal": 1}, "innermost"),
        (GoalClosed, {"solution": []}, "short"),
        (GoalOpened, {"goal": 0}, "out of order"),
    ],
)
def test_goals_that_do_not_nest_are_refused(kind, fields, message, tmp_path):
    content = json.loads((HERE / "wave-v2.json").read_text())
    next(e for e in content["events"] if e["event"] == kind.__name__).update(fields)
    (tmp_path / "trace.json").write_text(json.dumps(content))
    with pytest.raises(lm.ProblemError, match=message):
        list(read_entries(tmp_path / "trace.json"))
