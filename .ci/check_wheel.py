"""Install a wheel in a new environment outside the checkout, and run its commands there.

python .ci/check_wheel.py WHEEL
"""

import json
import os
import secrets
import signal
import socket
import subprocess
import sys
import tempfile
import time
import venv
import zipfile
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener


def check(wheel, folder):
    names = zipfile.ZipFile(wheel).namelist()
    needed = ("py.typed", "data/benchmark.json", "widgets/style.css", "drawing/handout.js")
    assert {f"lawmind_nb/{name}" for name in needed} <= set(names)
    assert not [name for name in names if not name.startswith("lawmind_nb")]
    notebooks = sorted(Path(name).name for name in names if name.endswith(".ipynb"))
    assert notebooks

    venv.create(folder / "venv", with_pip=True)
    scripts = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    pip = subprocess.run([scripts / "python", "-m", "pip", "install", wheel], capture_output=True)
    assert pip.returncode == 0, pip.stderr.decode()
    # With nothing else on the path, a system Graphviz cannot stand in for a missing one.
    environment = {**os.environ, "PATH": str(scripts), "PYTHONPATH": "", "HOME": str(folder)}

    def lawmind(*arguments):
        began = time.monotonic()
        run = subprocess.run(
            [scripts / "lawmind", *arguments],
            cwd=folder,
            env=environment,
            capture_output=True,
            encoding="utf-8",
        )
        print(f"lawmind {arguments[0]}: status {run.returncode}, {time.monotonic() - began:.1f} s")
        assert run.returncode == 0, run.stdout + run.stderr
        return run.stdout

    answer = json.loads(lawmind("solve", "u_t = a u_xx", "u(x,0) = sin(x)", "--json"))
    assert answer["solution"] == {"u": "exp(-a*t)*sin(x)"}, answer
    print(lawmind("bench", "--timeout", "60"))
    lawmind("figures", "figures")
    written = {path.suffix for path in (folder / "figures").rglob("*")}
    assert {".pdf", ".svg", ".png"} <= written, written
    served = lab_contents(scripts / "lawmind", folder, environment)
    assert set(notebooks) <= served, served
    print(f"lawmind lab: serves {len(notebooks)} notebooks")


def lab_contents(command, folder, environment):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token = secrets.token_hex()
    request = Request(
        f"http://127.0.0.1:{port}/api/contents", headers={"Authorization": f"token {token}"}
    )
    flags = ["--no-browser", "--ip=127.0.0.1", f"--port={port}", "--log-level=ERROR"]
    environment = {**environment, "JUPYTER_TOKEN": token, "JUPYTER_PORT_RETRIES": "0"}
    with subprocess.Popen([command, "lab", *flags], cwd=folder, env=environment) as lab:
        try:
            for _ in range(120):
                assert lab.poll() is None, "lawmind lab ended"
                try:
                    with build_opener(ProxyHandler({})).open(request, timeout=10) as reply:
                        return {entry["name"] for entry in json.load(reply)["content"]}
                except OSError:
                    time.sleep(0.5)
            raise AssertionError("lawmind lab did not answer")
        finally:
            lab.terminate()


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that the clean-up runs
    with tempfile.TemporaryDirectory() as scratch:
        check(Path(sys.argv[1]).resolve(), Path(scratch))
