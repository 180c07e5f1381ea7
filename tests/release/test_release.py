"""What was written or stored with an earlier release still works."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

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
