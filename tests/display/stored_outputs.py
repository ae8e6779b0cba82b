"""Running the notebooks. `make notebook-outputs` runs this file, which stores their outputs."""

import copy
import os
import re
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import nbformat
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))

WIDGET = "application/vnd.jupyter.widget-view+json"

_RESET = """\
if "combinators" in get_ipython().extension_manager.loaded:
    %unload_ext combinators
%reset -f
"""
# What a display adds to an id or a class to tell itself from others.
_UNIQUE = re.compile(r"(?<=skerry-still-)[0-9a-f]{8}|(?<=skerry-[0-9a-f]{8}-)\d+")
_TIME = re.compile(r"[\d,]+\.\d+")


@contextmanager
def kernel():
    """Gives a function that returns a notebook with new outputs. Kernels start slowly, so one is reused."""
    # With no folders to look in, "python3" is this interpreter, whatever kernels are installed.
    manager = KernelManager(
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        client_class="jupyter_client.asynchronous.AsyncKernelClient",
    )

    def execute(stored):
        notebook = copy.deepcopy(stored)
        notebook.cells.insert(0, nbformat.v4.new_code_cell(_RESET))
        client = NotebookClient(notebook, km=manager, timeout=120, record_timing=False, coalesce_streams=True)
        try:
            client.execute()
        finally:
            client.kc.stop_channels()
        notebook.cells, notebook.metadata = notebook.cells[1:], stored.metadata
        for count, cell in enumerate(code_cells(notebook), 1):
            _settle(cell, count)
        return notebook

    with tempfile.TemporaryDirectory() as home:  # A socket's path must be shorter than pytest's are.
        if sys.platform != "win32":
            manager.transport, manager.ip = "ipc", f"{home}/kernel"
        settings = {"PYTHONPATH": str(ROOT), "IPYTHONDIR": home, "PYTHONHASHSEED": "0"}
        manager.start_kernel(cwd=home, env=os.environ | settings)
        try:
            yield execute
        finally:
            manager.shutdown_kernel(now=True)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def _settle(cell, count):
    """Remove what differs from one kernel to the next: counts, ids, and a playground's live widget."""
    cell.execution_count = count
    cell.outputs = [output for output in cell.outputs if WIDGET not in output.get("data", ())]
    for output in cell.outputs:
        if "execution_count" in output:
            output.execution_count = count
        if "text/html" in output.get("data", ()):
            output.data["text/html"] = _UNIQUE.sub(str(count), output.data["text/html"])


def essence(cell):
    """What must stay the same from run to run.

    Under the tag "timed", that leaves out times and the order of rows. Under "random", the outputs depend
    on the version of another package, and only their kinds count.
    """
    tags = cell.metadata.get("tags", ())
    if "random" in tags:
        return [output.output_type for output in cell.outputs]
    if "timed" in tags:
        texts = (_TIME.sub("", text) for output in cell.outputs for text in output.data.values())
        return sorted(" ".join(row.split()) for text in texts for row in re.split(r"\n|</?tr>", text))
    return cell.outputs


def refresh():
    with kernel() as execute:
        for path in NOTEBOOKS:
            stored = nbformat.read(path, as_version=4)
            fresh = execute(stored)
            for old, new in zip(code_cells(stored), code_cells(fresh), strict=True):
                if "timed" in new.metadata.get("tags", ()) and essence(old) == essence(new):
                    new.outputs = old.outputs  # New times alone are not worth a commit.
                    _settle(new, new.execution_count)
            path.write_text(nbformat.writes(fresh) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    refresh()
