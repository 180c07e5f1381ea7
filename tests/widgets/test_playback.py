import threading

import psutil
import pytest
from ipywidgets.widgets.widget import _instances
from searches_for_panels import dying, misses_then_success, press, refusing, stuck, until, words

import lawmind_nb as lm
from lawmind_nb.core.events import Accepted, Proposed, Seeded, StageOpened, Started, Stopped
from lawmind_nb.core.options import Options
from lawmind_nb.runner import end_idle_workers
from lawmind_nb.trace.timeline import Timeline
from lawmind_nb.widgets import Playback, PoolPanel, VerificationPanel
from lawmind_nb.widgets import playback as module

HEAT = "u_t = u_xx", "u(x,0) = sin(x)"


def scripted(misses):
    problem = lm.Problem.parse(*HEAT)
    yield Started(problem, Options(strategy="exhaustive"))
    yield from misses_then_success(problem, misses)


def showing(playback, kind):
    return lambda: isinstance(playback.frame.event, kind)


def played(playback, monkeypatch):
    """The frames that playing to the end shows."""
    monkeypatch.setattr(module, "_QUICKEST", 0)
    shown = {}
    playback.speed = 1e6
    playback.folded, publish = False, playback._publish

    def record():  # the page would draw only those at which its clock ticks
        shown.setdefault(playback.frame.index, playback.frame)
        publish()

    monkeypatch.setattr(playback, "_publish", record)
    playback.play()
    until(lambda: not playback.playing)
    return list(shown.values())


def test_steps_go_both_ways_and_stop_at_the_ends(heat):
    playback = Playback(heat, step=0)
    playback.back()
    assert playback.frame.index == 0
    seen = [playback.frame.event]
    for _ in heat.trace:
        playback.step()
        seen.append(playback.frame.event)
    assert seen == [*heat.trace, heat.stopped]
    playback.back()
    assert playback.frame.event is heat.trace[-2]


def test_next_stage_visits_each_opening_and_then_the_end(heat):
    playback = Playback(heat, step=1)
    for event in heat.trace[2:]:
        if isinstance(event, Seeded | StageOpened | Stopped):
            playback.next_stage()
            assert playback.frame.event is event
    assert playback.at_end


def test_a_short_search_plays_every_event(heat, monkeypatch):
    assert [frame.event for frame in played(Playback(heat, 0), monkeypatch)] == list(heat.trace)


def test_a_long_search_skips_misses_but_not_the_success(monkeypatch):
    trace = lm.Trace(scripted(3000))
    shown = played(Playback(trace, 0), monkeypatch)
    assert len(shown) < 40
    assert [frame.event for frame in shown[:9]] == trace[:9]
    assert [frame.event for frame in shown[-5:]] == trace[-5:]


def test_a_hundred_thousand_candidates_are_thinned_and_still_counted(kept):
    timeline = Timeline(lm.Trace())
    for event in scripted(100_000):
        timeline.trace.append(event)
        timeline.catch_up()
    assert len(timeline) < 20_000
    assert [frame.event for frame in timeline] == list(timeline.trace)
    playback = Playback(timeline.trace, step=-2)
    assert "100,001 tried 100,000 rejected" in words(kept(VerificationPanel(playback)))
    assert "History thinned" in words(kept(PoolPanel(playback)))


def test_a_frame_knows_nothing_of_later_steps(heat):
    whole = Timeline(heat.trace)
    for length in range(1, len(heat.trace)):
        assert Timeline(lm.Trace(heat.trace[:length]))[-1] == whole[length - 1]


def test_a_paused_search_is_read_only_one_event_ahead(kept):
    playback = kept(lm.explore(*HEAT, play=False, timeout=60)).playback
    until(lambda: len(playback.trace) == 3)
    assert isinstance(playback.frame.event, Seeded)
    playback.next_stage()
    until(lambda: len(playback.trace) == 4)
    assert isinstance(playback.frame.event, StageOpened)
    assert playback.searching


def test_pause_and_stop_work_in_a_stuck_proof(kept, script):
    script(stuck)
    explorer = kept(lm.explore(*HEAT, timeout=600))
    explorer.controls.speed.label = "Live"
    until(showing(explorer.playback, Proposed))
    press(explorer.controls, "Pause")
    assert "search paused" in words(explorer.controls)
    press(explorer.controls, "Stop")
    until(lambda: "Stopped on request" in words(explorer.solution))
    assert not explorer.result


def test_a_dead_worker_gives_a_message_and_reset_works(kept, script, monkeypatch):
    script(dying)
    explorer = kept(lm.explore(*HEAT, timeout=60))
    explorer.playback.finish()
    until(lambda: "ended unexpectedly" in words(explorer.solution))
    monkeypatch.undo()
    press(explorer.controls, "Reset")
    explorer.playback.finish()
    until(showing(explorer.playback, Stopped))
    assert explorer.result.status == "solved"


def test_a_refusal_by_the_search_shows_in_the_problem_panel(kept, script):
    script(refusing)
    explorer = kept(lm.explore(*HEAT, timeout=60))
    until(lambda: "law-editing" in explorer._dom_classes)
    assert "not supported" in words(explorer.problem)


@pytest.mark.parametrize("how", ["close", "clear the output"])
def test_nothing_is_left_running(script, how):
    end_idle_workers()
    processes, widgets = set(psutil.Process().children(recursive=True)), set(_instances)
    script(stuck)
    explorer = lm.explore(*HEAT, timeout=600)
    explorer.playback.finish()
    until(showing(explorer.playback, Proposed))
    assert set(psutil.Process().children(recursive=True)) - processes
    if how == "close":
        explorer.close()
    else:
        explorer._view_count = 1
        explorer._view_count = 0
    until(lambda: set(psutil.Process().children(recursive=True)) <= processes)
    until(lambda: all(thread.name != "lawmind playback" for thread in threading.enumerate()))
    explorer.close()
    assert set(_instances) <= widgets


def test_two_explorers_share_nothing(kept):
    first = kept(lm.explore(*HEAT, play=False, timeout=60))
    second = kept(lm.explore("u_t + u_x = 0", "u(x,0) = x", play=False, timeout=60))
    until(showing(second.playback, Seeded))
    first.playback.stop()
    first.close()
    assert isinstance(second.playback.frame.event, Seeded)
    second.playback.finish()
    until(showing(second.playback, Stopped))
    assert any(isinstance(event, Accepted) for event in second.result.trace)
    assert str(second.result.expression) == "-t + x"


def test_no_panel_is_drawn_from_a_thread(kept):
    playback, threads = kept(Playback()), set()
    playback.observe(lambda: threads.add(threading.current_thread()))
    playback.start(lm.Problem.parse("u_t = u_xx", ["u(x,0) = sin(x)"]), Options(timeout=60))
    playback.speed = module.LIVE
    until(lambda: playback.at_end)
    assert threads == {threading.current_thread()}


def test_stepping_keeps_to_the_derivation_until_dead_ends_are_unfolded():
    result = lm.solve("u_t = u_xx", "u(x,0) = x^3 + exp(-x^2)", timeout=60)
    playback, seen = Playback(result, 0), [0]
    while not playback.at_end:
        playback.step()
        seen.append(playback.frame.index)
    assert seen == playback.route and len(seen) < len(result.trace)
    playback.fold(False)
    gap = next(n for n in seen if n + 1 not in seen)
    playback.seek(gap)
    playback.step()
    assert playback.frame.index == gap + 1
