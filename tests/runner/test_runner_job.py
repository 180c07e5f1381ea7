import gc
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import psutil
import pytest
import runner_jobs as jobs
import sympy as sp
from jupyter_client.manager import start_new_kernel

from lawmind_nb.core.tree import Insertion, forest_of, insert
from lawmind_nb.runner import Cancelled, Job, TimedOut, WorkerDied, call, end_idle_workers
from lawmind_nb.runner.__main__ import TURN_ITEMS
from lawmind_nb.runner.guard import is_alive

LONG = 120
STUCK_PARENT = f"""
import sys
sys.path.insert(0, {str(Path(__file__).parent)!r})
import runner_jobs
from lawmind_nb.runner import Job
job = Job(runner_jobs.own_id_then_stuck, timeout=1000)
print(next(job), flush=True)
"""


def all_end(processes):
    deadline = time.monotonic() + 20
    while any(map(is_alive, processes)) and time.monotonic() < deadline:
        time.sleep(0.02)
    return not any(map(is_alive, processes))


@pytest.fixture
def warm():
    """The id of a worker that has finished its imports, so that short timeouts are fair."""
    call(jobs.echo, 0, timeout=LONG)
    return call(os.getpid, timeout=LONG)


def test_items_arrive_in_order_over_many_turns():
    assert list(Job(range, 3 * TURN_ITEMS, timeout=LONG)) == list(range(3 * TURN_ITEMS))


def test_a_worker_is_used_again_even_after_an_error(warm):
    with pytest.raises(ZeroDivisionError):
        call(divmod, 1, 0, timeout=LONG)
    with pytest.raises(RuntimeError, match="Awkward: 1 and 2"):
        call(jobs.raise_awkward, timeout=LONG)
    assert call(os.getpid, timeout=LONG) == warm != os.getpid()


def test_expressions_cross_unchanged():
    x, f = sp.Symbol("x"), sp.Function("f")
    forest = insert(forest_of([f(x) + sp.sin(x)]), [Insertion((2,), "*", sp.Dummy("t"))])
    sent = (
        sp.Add(x, x, sp.sin(0, evaluate=False), evaluate=False),
        sp.Piecewise((x, x > 0), (sp.besseli(1, x), True)),
        f(x**2).diff(x) * sp.Float("0.1"),
        forest,
        b"x" * 300_000,
    )
    received = call(jobs.echo, sent, timeout=LONG)
    assert received == sent
    assert [n.inserted for n in received[3][0].walk()] == [n.inserted for n in forest[0].walk()]


def test_the_worker_has_one_blas_thread():
    assert call(os.getenv, "OPENBLAS_NUM_THREADS", timeout=LONG) == "1"


def test_a_stuck_call_times_out_in_a_thread_while_another_job_goes_on(warm):
    job = Job(jobs.own_id_then_stuck, timeout=0.5)
    with ThreadPoolExecutor() as threads:
        stuck = threads.submit(list, job)
        assert threads.submit(call, abs, -2, timeout=LONG).result() == 2
        with pytest.raises(TimedOut, match=r"0\.5 s"):
            stuck.result(LONG)
    assert not psutil.pid_exists(warm)


def test_an_endless_stream_times_out(warm):
    with pytest.raises(TimedOut):
        sum(Job(count, timeout=0.3))


def test_a_pause_is_not_charged(warm):
    job = Job(jobs.slow, 3, 0.11, timeout=1.5)
    first = next(job)
    time.sleep(1.6)
    assert [first, *job] == [0, 1, 2]


def test_a_paused_consumer_pauses_the_job_and_dropping_it_ends_the_worker(warm, tmp_path):
    worker = psutil.Process(warm)
    job = Job(jobs.counted, tmp_path / "tally", timeout=LONG)
    next(job)
    time.sleep(0.3)
    assert 1 <= (tmp_path / "tally").stat().st_size <= TURN_ITEMS
    del job
    gc.collect()
    assert all_end([worker])


def test_a_stuck_job_does_not_run_on_behind_a_paused_consumer(warm):
    job = Job(jobs.own_id_then_stuck, timeout=0.5)
    assert all_end([psutil.Process(next(job))])
    with pytest.raises(TimedOut):
        next(job)


def test_another_thread_can_stop_a_stuck_job():
    job = Job(jobs.own_id_then_stuck, timeout=LONG)
    worker = next(job)
    threading.Timer(0.1, job.stop).start()
    with pytest.raises(Cancelled):
        next(job)
    assert not psutil.pid_exists(worker)
    assert list(job) == []


def test_a_worker_that_died_while_idle_is_replaced(warm):
    worker = psutil.Process(warm)
    worker.kill()
    assert all_end([worker])
    time.sleep(0.05)
    assert call(abs, -1, timeout=LONG) == 1


def test_a_runaway_worker_is_killed(monkeypatch):
    end_idle_workers()
    monkeypatch.setenv("LAWMIND_MEMORY_MB", "250")
    with pytest.raises(WorkerDied, match="too much memory"):
        call(jobs.hoard, timeout=LONG)


def test_a_script_with_no_main_guard_runs_once_and_its_death_leaves_nothing(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(STUCK_PARENT + "next(job)", encoding="utf-8")
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE) as parent:
        worker = int(parent.stdout.readline())
        family = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
        assert parent.stdout.read() == b""
    assert worker in [process.pid for process in family]
    assert all_end(family)


def test_a_kernel_restart_leaves_nothing():
    manager, client = start_new_kernel()
    try:
        printed = []
        client.execute_interactive(STUCK_PARENT, timeout=LONG, output_hook=printed.append)
        text = "".join(message["content"].get("text", "") for message in printed)
        family = psutil.Process(int(text)).parent().children(recursive=True)
        manager.restart_kernel(now=True)
        assert family
        assert all_end(family)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
