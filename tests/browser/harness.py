"""A real JupyterLab on loopback, and headless Chromium to drive it."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from itertools import count
from urllib.parse import urlsplit

import nbformat
import psutil
from playwright.sync_api import sync_playwright

HOST = "127.0.0.1"
PATIENCE_MS = 60_000
_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
_SETTINGS = {
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "@jupyterlab/apputils-extension/themes": {"adaptive-theme": True},
}


def find_chromium():
    return next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def offline_page(browser, theme="light", size=(1280, 720), **options):
    """A page that can reach only this machine. `page.refused` lists what else it asked for."""
    viewport = dict(zip(("width", "height"), size, strict=True))
    with browser.new_context(viewport=viewport, color_scheme=theme, **options) as context:
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.refused = []

        def refuse(route):
            page.refused.append(route.request.url)
            route.abort()

        context.route(lambda url: urlsplit(url).hostname not in (None, HOST), refuse)
        yield page


def free_port():
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


@contextmanager
def server(arguments, port, home):
    """``python -m ARGUMENTS``, once it listens, with Jupyter's own files kept under `home`."""
    home.mkdir(parents=True, exist_ok=True)
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(home / name.lower()) for name in folders}
    log = home / "server.log"
    with log.open("w") as output:
        command = [sys.executable, "-m", *arguments]
        process = psutil.Popen(command, env=environment, stdout=output, stderr=subprocess.STDOUT)
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not _listens(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"The server did not start:\n{log.read_text()}")
            time.sleep(0.1)
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for member in (*process.children(recursive=True), process):
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


@contextmanager
def jupyter_lab(folder, app="jupyterlab"):
    """JupyterLab, or with "notebook" Notebook 7, serving `folder`."""
    home, port, token = folder / ".jupyter", free_port(), secrets.token_hex(16)
    for plugin, settings in _SETTINGS.items():
        path = home / "settings" / f"{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(settings))
    arguments = [
        *(app, "--no-browser", "--allow-root", f"--ip={HOST}", f"--port={port}"),
        "--ServerApp.port_retries=0",
        f"--ServerApp.root_dir={folder}",
        f"--IdentityProvider.token={token}",
        f"--LabApp.user_settings_dir={home / 'settings'}",
        f"--LabApp.workspaces_dir={home / 'workspaces'}",
        "--LabApp.extension_manager=readonly",  # the default one asks a package index
        "--LabApp.expose_app_in_browser=True",
        "--JupyterNotebookApp.expose_app_in_browser=True",
    ]
    with server(arguments, port, home) as process:
        yield Lab(folder, f"http://{HOST}:{port}", token, process)


class Lab:
    def __init__(self, folder, url, token, process):
        self.folder, self.url, self.token, self.process = folder, url, token, process
        self._numbers = count(1)

    def open(self, page, name=None, route=None):
        """Open a notebook of the folder, or a new one, and wait for its kernel."""
        number = next(self._numbers)
        if name is None:
            name = f"Discovery{number}.ipynb"
            kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
            cells = [nbformat.v4.new_code_cell()]
            nbformat.write(
                nbformat.v4.new_notebook(cells=cells, metadata=kernel), self.folder / name
            )
        path = route or f"lab/workspaces/w{number}/tree"
        page.goto(f"{self.url}/{path}/{name}?token={self.token}")
        page.wait_for_function(
            f"window.jupyterapp && {_PANEL}?.sessionContext?.session?.kernel?.status == 'idle'"
        )
        notebook = Notebook(page)
        notebook.show_file_browser(False)
        return notebook


_PANEL = "jupyterapp.shell.currentWidget"


class Notebook:
    def __init__(self, page):
        self.page = page

    def command(self, name):
        self.page.evaluate("async name => { await jupyterapp.commands.execute(name) }", name)

    def show_file_browser(self, shown):
        self.page.evaluate(f"jupyterapp.shell.{'expandLeft' if shown else 'collapseLeft'}()")

    def run(self, code):
        """Put the code in the first cell, run it, and give the cell's output area."""
        self.page.evaluate(
            f"""code => {{
                const notebook = {_PANEL}.content;
                notebook.activeCellIndex = 0;
                notebook.activeCell.model.sharedModel.setSource(code);
            }}""",
            code,
        )
        self.command("notebook:run-cell")
        return self.page.locator(".jp-Cell-outputArea").first

    def ask(self, code):
        """Run the code in the kernel, as another cell would, and give what it prints."""
        return self.page.evaluate(
            f"""async code => {{
                const future = {_PANEL}.sessionContext.session.kernel.requestExecute({{code}});
                let printed = "";
                future.onIOPub = message => {{ printed += message.content.text ?? "" }};
                const reply = (await future.done).content;
                if (reply.status != "ok") throw new Error(reply.ename + ": " + reply.evalue);
                return printed.trim();
            }}""",
            code,
        )

    def restart(self):
        self.page.evaluate(f"{_PANEL}.sessionContext.restartKernel()")

    def shut_down(self):
        self.page.evaluate(f"{_PANEL}.sessionContext.shutdown()")

    def bring_to_top(self, locator):
        locator.evaluate("element => element.scrollIntoView({block: 'start'})")
