import pytest
import runner_jobs as jobs

from lawmind_nb.core.events import Started, Stopped
from lawmind_nb.core.options import Options
from lawmind_nb.model import Problem, ProblemError
from lawmind_nb.runner import call
from lawmind_nb.runner.search import Search

PROBLEM = Problem.parse("u_t = u_x", "u(x,0) = x")


@pytest.mark.parametrize(
    ("source", "timeout", "status", "reason"),
    [
        (jobs.stages_then_stuck, 1, "timeout", "time limit of 1 s"),
        (jobs.stages_then_death, 60, "failed", "ended unexpectedly (exit status 9)"),
        (jobs.stages_then_bug, 60, "failed", "KeyError"),
        (jobs.stages, 60, "failed", "no verdict"),
    ],
)
def test_a_broken_search_ends_with_its_furthest_whole_stage(source, timeout, status, reason):
    call(jobs.echo, 0, timeout=60)
    events = list(Search(PROBLEM, Options(timeout=timeout), source))
    assert [type(e) for e in events if isinstance(e, Started | Stopped)] == [Started, Stopped]
    assert events[-1].status == status
    assert reason in events[-1].reason
    assert events[-1].solution is None
    assert events[-1].last_verified.candidate == 2


def test_stop_ends_the_stream_at_the_next_event():
    with Search(PROBLEM, Options(timeout=60), jobs.stages_then_stuck) as search:
        _, accepted = next(search), next(search)
        search.stop()
        assert list(search) == [Stopped("not found", "Stopped on request.", last_verified=accepted)]


def test_a_refusal_reaches_the_caller():
    with pytest.raises(ProblemError, match="Not supported"):
        list(Search(PROBLEM, Options(timeout=60), jobs.refusal))
