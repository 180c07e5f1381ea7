"""A failure is never a result."""

import json
import os
import subprocess
import sys
import threading
import time

import pytest

import lawmind_nb as lm
from lawmind_nb import cli, figures
from lawmind_nb.figures.limits import SECONDS, CutShort
from lawmind_nb.notation import read_expression
from lawmind_nb.runner import WorkerDied, call, end_idle_workers, worker

HEAT = "u_t = u_xx", "u(x,0) = sin(x)"


@pytest.fixture
def starting_with(tmp_path, monkeypatch):
    """Have each new worker's Python run some code as it starts."""

    def use(code):
        (tmp_path / "sitecustomize.py").write_text(code)
        monkeypatch.setenv("PYTHONPATH", str(tmp_path))
        monkeypatch.syspath_prepend(tmp_path)
        end_idle_workers()

    yield use
    end_idle_workers()


@pytest.fixture(scope="module")
def trace():
    return lm.solve(*HEAT, timeout=60).trace


def test_a_slow_start_is_not_charged(starting_with):
    starting_with("import sys, time\ntime.sleep(4 * ('guard' not in str(sys.orig_argv)))")
    assert call(abs, -1, timeout=3) == 1


def test_what_python_prints_as_it_starts_is_passed_over(starting_with):
    starting_with("print('Welcome', flush=True)\nprint('to the cluster')")
    assert lm.solve(*HEAT, timeout=20)


def test_a_dead_worker_is_a_failure_with_its_cause(starting_with):
    starting_with("import os\nos.write(2, b'no licence left')\nos._exit(5)")
    result = lm.solve(*HEAT)
    assert result.status == "failed" and "no licence left" in result.reason
    assert "broke down" in result._repr_html_()
    with pytest.raises(WorkerDied, match="exit status 5"):
        call(abs, -1, timeout=3)


def test_a_module_in_the_users_folder_hides_nothing_from_the_worker(tmp_path):
    (tmp_path / "random.py").write_text("raise SystemExit('my homework')")
    script = (
        "import sys, random; sys.path.insert(0, '.'); import lawmind_nb as lm\n"
        f"print(lm.solve(*{HEAT}, timeout=60).status)"
    )
    done = subprocess.run(
        [sys.executable, "-P", "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == "solved\n", done.stderr


def test_idle_workers_expire(monkeypatch):
    end_idle_workers()
    monkeypatch.setattr(worker, "SPARE_SECONDS", 0.2)
    spare, last = worker.acquire(), worker.acquire()
    worker.release(spare)
    worker.release(last)
    deadline = time.monotonic() + 60
    while spare.is_alive():
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert worker.acquire() is last
    last.end()


@pytest.mark.parametrize("status", ["not found", "failed"])
def test_resuming_runs_a_failure_again(tmp_path, status):
    problems, path = [{"equations": HEAT[0], "conditions": HEAT[1]}], tmp_path / "results.jsonl"
    (record,) = lm.sweep(problems, path, progress=False, timeout=60)
    reason = "The worker process ended unexpectedly (exit status -9)."
    failure = record | {"status": status, "reason": reason, "solution": None}
    path.write_text(f"{path.read_text().splitlines()[0]}\n{json.dumps(failure)}\n")
    assert lm.sweep(problems, path, progress=False, timeout=60)[0]["status"] == "solved"


def test_deep_nesting_is_read_and_cannot_evade_the_timeout():
    nested = "tanh(" * 14 + "x" + ")" * 14
    assert str(read_expression(nested)) == nested
    assert not lm.verify(*HEAT, answer=nested, timeout=1)


@pytest.fixture
def endless(starting_with):
    """Data that a worker never finishes reading."""
    starting_with("import sympy, time\nsympy.Si.eval = classmethod(lambda *_: time.sleep(1e4))")
    return "u(x,0) = Si(x)"


def test_an_entry_that_cannot_be_read_in_time_stops_no_other(endless, tmp_path):
    entries = [{"equations": HEAT[0], "conditions": data} for data in (endless, "u(x,0) = 1")]
    (path := tmp_path / "problems.json").write_text(json.dumps(entries))
    stuck, other = lm.sweep(path, progress=False, timeout=5)
    assert stuck["status"] == "refused" and "in time" in stuck["reason"]
    assert other["status"] == "solved"


def test_the_explorer_and_the_game_read_under_the_time_limit(endless):
    with pytest.raises(lm.ProblemError, match="in time"):
        lm.play(HEAT[0], endless, timeout=1)
    explorer = lm.explore(HEAT[0], endless, timeout=1)
    assert "in time" in explorer.problem._preview.value
    explorer.close()


def test_a_run_that_is_cut_short_warns():
    setting = SECONDS.set(1e-4)
    with pytest.warns(CutShort, match="time limit"):
        figures.run_benchmark([1], progress=False)
    SECONDS.reset(setting)


def test_figures_fails_aloud(monkeypatch, tmp_path, capsys):
    def one_row(*_):
        figures.run_benchmark([1], progress=False)
        return []

    monkeypatch.setattr("lawmind_nb.figures.output._write", one_row)
    assert cli.main(["figures", str(tmp_path), "--timeout", "0.0001"]) == 1
    assert "cut short" in capsys.readouterr().err
    assert cli.main(["figures", str(tmp_path), "--timeout", "60"]) == 0


def test_a_read_only_file_is_left_alone(trace, tmp_path):
    (path := tmp_path / "kept.json").write_text("mine")
    path.chmod(0o444)
    with pytest.raises(PermissionError):
        trace.save(path)
    assert path.read_text() == "mine"


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_written_to_and_not_replaced(trace, tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    received = []
    reader = threading.Thread(target=lambda: received.append(path.read_text()), daemon=True)
    reader.start()
    trace.save(path)
    assert path.is_fifo()
    reader.join(60)
    assert json.loads(received[0])["format"] == "lawmind-trace"


def test_a_bad_trace_path_does_not_lose_the_answer(tmp_path, capsys):
    assert cli.main(["solve", *HEAT, "--trace", str(tmp_path / "no" / "t.json")]) == 2
    printed = capsys.readouterr()
    assert "exp(-t)*sin(x)" in printed.out and "not saved" in printed.err
