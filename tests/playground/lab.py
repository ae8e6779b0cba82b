"""A real JupyterLab on the loopback address, and a page of headless Chromium that shows it."""

import json
import os
import secrets
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import nbformat
from playwright.sync_api import sync_playwright

from tests.display.browser import CHROMIUM, FLAGS

ROOT = Path(__file__).parents[2]
PATIENCE = 120  # Seconds. Only a failing test waits that long.

# Nothing may ask the internet for news, updates or extensions.
CONFIGURATION = {
    "ServerApp": {
        "ip": "127.0.0.1",
        "port": 0,
        "allow_root": True,
        "jpserver_extensions": {"jupyter_lsp": False, "notebook": False, "jupyter_server_terminals": False},
    },
    "LabApp": {
        "open_browser": False,
        "expose_app_in_browser": True,
        "news_url": None,
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "extension_manager": "readonly",
    },
}
SETTINGS = {"apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False}}


@contextmanager
def server(folder: Path):
    """Starts JupyterLab. Yields a function that waits for it, and returns the address of `test.ipynb`."""
    token, settings = secrets.token_hex(), folder / "config" / "lab" / "user-settings" / "@jupyterlab"
    for name, values in SETTINGS.items():
        path = settings / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    (folder / "lab.json").write_text(json.dumps(CONFIGURATION))
    places = {f"JUPYTER_{name.upper()}_DIR": str(folder / name) for name in ("config", "data", "runtime")}
    environment = os.environ | places | {"IPYTHONDIR": str(folder / "ipython"), "PYTHONPATH": str(ROOT)}
    with open(folder / "server.log", "wb") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", f"--config={folder / 'lab.json'}"],
            cwd=folder,
            env=environment | {"JUPYTER_TOKEN": token},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
    try:
        yield lambda: f"http://127.0.0.1:{_port(folder, process)}/doc/tree/test.ipynb?token={token}"
    finally:
        process.terminate()
        process.wait(PATIENCE)


def _port(folder: Path, process: subprocess.Popen) -> int:
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None and time.monotonic() < deadline:
        for path in folder.glob("runtime/jpserver-*.json"):
            if (text := path.read_text()).endswith("}"):
                return json.loads(text)["port"]
        time.sleep(0.05)
    raise RuntimeError(f"JupyterLab did not start:\n{(folder / 'server.log').read_text()}")


@contextmanager
def browser_page(**options):
    with sync_playwright() as playwright:
        flags = [flag for flag in FLAGS if flag != "--headless"]
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=flags)
        try:
            page = browser.new_page(**{"viewport": {"width": 1150, "height": 900}} | options)
            page.set_default_timeout(PATIENCE * 1000)
            yield page
        finally:
            browser.close()


@contextmanager
def notebook(folder: Path, *cells: str, **options):
    """Yields a page that shows a notebook of the cells, with its kernel ready and no cell run."""
    content = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    content.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(content, folder / "test.ipynb")
    with server(folder) as address, browser_page(**options) as page:
        page.goto(address())
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
        )
        page.evaluate("jupyterapp.restored.then(() => jupyterapp.shell.collapseLeft())")
        yield page


def run_cell(page, index: int, source: str | None = None) -> str:
    """Run a cell, perhaps with new source. Returns the text of its outputs."""
    return page.evaluate(
        """async ([index, source]) => {
          const cells = jupyterapp.shell.currentWidget.content, cell = cells.widgets[index];
          if (source !== null) cell.model.sharedModel.setSource(source);
          cells.activeCellIndex = index;
          await jupyterapp.commands.execute("notebook:run-cell");
          const outputs = cell.model.outputs.toJSON();
          return outputs.map(each => each.text ?? each.evalue ?? each.data["text/plain"]).join("");
        }""",
        [index, source],
    )
