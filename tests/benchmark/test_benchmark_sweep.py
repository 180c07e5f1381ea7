import json
import os
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

import lawmind_nb as lm
from lawmind_nb.benchmark.results import read_results
from lawmind_nb.benchmark.sweep import Task, run_task
from lawmind_nb.notation import Entry
from lawmind_nb.runner import call

SAMPLE = Path(__file__).with_name("results-v1.jsonl")
OPTIONS = {"timeout": 60, "progress": False}


def transport(speed):
    return {"equations": [f"u_t + {speed}*u_x = 0"], "conditions": ["u(x,0) = x"]}


PROBLEMS = {f"speed {speed}": transport(speed) for speed in range(2, 6)}
ANSWERS = [{"u": f"-{speed}*t + x"} for speed in range(2, 6)]


class Watched(ThreadPoolExecutor):
    """Notes what it is given, and fails on some of it as an executor with a dead process does."""

    def __init__(self, failing=()):
        super().__init__(1)
        self.failing, self.given = failing, []

    def submit(self, function, task):
        def run():
            if task.entry.id in self.failing:
                raise BrokenExecutor
            return function(task)

        self.given.append(task.entry.id)
        return super().submit(run)


def resume(problems, path, failing=(), **options):
    with Watched(failing) as executor:
        return lm.sweep(problems, path, executor=executor, **OPTIONS, **options), executor.given


def test_records_come_back_in_order_and_a_bad_entry_stops_nothing(tmp_path):
    problems = [{"equation": "u_t = u_x"}, *PROBLEMS.values()]
    records = lm.sweep(problems, tmp_path / "out.jsonl", jobs=2, **OPTIONS)
    assert [record["id"] for record in records] == list("12345")
    assert [record["solution"] for record in records] == [None, *ANSWERS]
    assert records[0]["status"] == "refused"
    assert sorted(read_results(tmp_path / "out.jsonl"), key=lambda r: r["id"]) == records


def test_a_broken_executor_loses_and_repeats_nothing(tmp_path):
    with pytest.raises(BrokenExecutor):
        resume(PROBLEMS, tmp_path / "out.jsonl", failing={"speed 3"})
    records, given = resume(PROBLEMS, tmp_path / "out.jsonl")
    assert given == ["speed 3"]
    assert [record["solution"] for record in records] == ANSWERS
    assert len(read_results(tmp_path / "out.jsonl")) == 4


def test_ctrl_c_loses_and_repeats_nothing(tmp_path, monkeypatch):
    def interrupt(bar):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("tqdm.auto.tqdm.update", interrupt)
        lm.sweep(PROBLEMS, tmp_path / "out.jsonl", jobs=1, **OPTIONS)
    records, given = resume(PROBLEMS, tmp_path / "out.jsonl")
    assert given == list(PROBLEMS)[1:]
    assert [record["solution"] for record in records] == ANSWERS


def test_a_search_whose_worker_is_killed_runs_again():
    worker = [psutil.Process(call(os.getpid, timeout=60))]
    task = Task(Entry("1", lm.Problem.from_dict(transport(2))), {"timeout": 60})
    record = run_task(task, watch=lambda _: worker and worker.pop().kill())
    assert not worker
    assert record["solution"] == ANSWERS[0]


def test_a_torn_last_line_is_done_again(tmp_path):
    path = tmp_path / "out.jsonl"
    resume(PROBLEMS, path)
    path.write_bytes(path.read_bytes()[:-30])
    assert resume(PROBLEMS, path)[1] == ["speed 5"]
    assert [record["solution"] for record in read_results(path)] == ANSWERS


def test_a_changed_problem_or_option_is_not_answered_from_the_file(tmp_path):
    path = tmp_path / "out.jsonl"
    resume({"p": transport(2)}, path)
    assert resume({"p": transport(3)}, path)[0][0]["solution"] == ANSWERS[1]
    assert resume({"p": transport(3)}, path, constants=1)[1] == ["p"]
    assert resume({"p": transport(2)}, path)[1] == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_sample_of_version_1_resumes(encoding, tmp_path):
    path = tmp_path / "out.jsonl"
    path.write_text(SAMPLE.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert resume(PROBLEMS, path)[1] == ["speed 4", "speed 5"]
    assert [record["solution"] for record in read_results(path)] == ANSWERS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("my notes", "another kind of file"),
        (json.dumps(transport(2)), "another kind of file"),
        ('{"format": "lawmind-results", "version": 2}\n', "version 2"),
        ('{"format": "lawmind-results", "version": 1}\n{"id": 1}\n', "line 2"),
        (SAMPLE.read_text().replace('"seconds": ', '"seconds": NaN, "was": '), "line 2"),
    ],
)
def test_another_file_is_never_written_over(text, message, tmp_path):
    (tmp_path / "out").write_text(text)
    with pytest.raises(lm.ProblemError, match=message):
        resume(PROBLEMS, tmp_path / "out")
    assert (tmp_path / "out").read_text() == text


def test_a_sweep_on_a_dask_cluster(tmp_path):
    from distributed import Client, LocalCluster

    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        LocalCluster(n_workers=1, local_directory=tmp_path, **settings) as cluster,
        Client(cluster) as client,
    ):
        records = lm.sweep(PROBLEMS, tmp_path / "out", executor=client.get_executor(), **OPTIONS)
        helpers = client.run(lambda: len(psutil.Process().children()))
    assert [record["solution"] for record in records] == ANSWERS
    assert all(helpers.values())  # the searches ran there, not here
