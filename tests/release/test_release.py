"""What was written or stored with an earlier release still works."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lawmind_nb as lm

HERE = Path(__file__).parent
SWEPT = {
    "heat": {
        "equations": ["u_t = a u_xx"],
        "conditions": ["u(x,0) = sin(x)"],
        "parameters": {"a": 2},
    },
    "rod": {
        "equations": ["u_t = k u_xx, 0 < x < pi, t > 0"],
        "conditions": ["u(x,0) = sin(x)", "u(0,t) = 0", "u(pi,t) = 0", "k > 0"],
    },
    "steepening": {"equations": ["u_t + u u_x = 0"], "conditions": ["u(x,0) = cos(x)"]},
    "mistyped": {"equations": ["u_t = (u_xx"], "conditions": ["u(x,0) = x"]},
}


def test_a_program_of_the_first_release_runs(tmp_path):
    command = [sys.executable, HERE / "program_0_1.py"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (run.returncode, run.stdout.split()[-1:]) == (0, ["finished"]), run.stderr


def test_a_sweep_of_the_first_release_resumes_with_nothing_run_again(tmp_path):
    output = Path(shutil.copy(HERE / "sweep-v1.jsonl", tmp_path))
    stored = [json.loads(line) for line in output.read_text().splitlines()[1:]]
    assert lm.sweep(SWEPT, output, jobs=1, progress=False, timeout=60, constants=1) == stored
    assert len(output.read_text().splitlines()) == 1 + len(SWEPT)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("disc", "unbounded at r = 0"),
        ("cube", "not real"),
        ("half-plane", "y → ∞"),
        ("kink", "kink"),
    ],
)
def test_a_wrong_answer_that_was_stored_opens_whole_as_unproved(name, reason):
    stored = json.loads((HERE / f"{name}-v1.json").read_text())["events"]
    result = lm.Result(lm.load_trace(HERE / f"{name}-v1.json"))
    assert (stored[-1]["status"], result.status) == ("solved", "unproved")
    assert reason in result.reason
    assert len(result.trace) == len(stored)


def test_a_stored_answer_gains_its_lifetime():
    assert lm.Result(lm.load_trace(HERE / "burgers-v1.json")).to_dict()["domain"][-1] == "t < 1"


def test_a_sweep_tells_problems_apart_by_their_ranges(tmp_path):
    def side(sign):
        problem = {"equations": ["u_xx = u"], "conditions": ["u(0) = 1", f"x {sign} 0"]}
        return lm.sweep([problem], tmp_path / "results.jsonl", jobs=1, progress=False, timeout=60)

    assert [side(sign)[0]["solution"]["u"] for sign in "><"] == ["exp(-x)", "exp(x)"]
