"""Run the shipped notebooks and store their outputs, so that they can be read with no kernel.

Needs the `test` extra. Run it as ``python scripts/renew_notebooks.py [NAME ...]``.
"""

import re
import sys
from base64 import b64decode, b64encode
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient
from PIL import Image

FOLDER = Path(__file__).resolve().parent.parent / "notebooks"
MOST_BYTES = 1_000_000
WIDGET = "application/vnd.jupyter.widget-view+json"
WRAPPER = re.compile(r'\A<div class="law-static-\w+">\s*|\s*</div>\Z')


def is_kept(output: nbformat.NotebookNode) -> bool:
    """A stored widget could only say that it has no kernel. Its static view follows it."""
    return WIDGET not in output.get("data", {}) and output.get("name") != "stderr"


def smaller(png: str) -> str:
    picture, buffer = Image.open(BytesIO(b64decode(png))).convert("RGB"), BytesIO()
    picture.quantize(256, dither=Image.Dither.NONE).save(buffer, "png", optimize=True)
    return b64encode(buffer.getvalue()).decode()


def renew(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    metadata = notebook.metadata.copy()
    with TemporaryDirectory() as folder:
        where = {"metadata": {"path": folder}}
        NotebookClient(notebook, timeout=900, record_timing=False, resources=where).execute()
    notebook.metadata = metadata
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        cell.outputs = list(filter(is_kept, cell.outputs))
        for data in (output.data for output in cell.outputs if "data" in output):
            if "text/markdown" in data:
                data.pop("text/html", None)  # GitHub would drop the formulas from it
                view = WRAPPER.sub("", data["text/markdown"])
                data["text/markdown"] = re.sub(r"(?<=base64,)[^)]+", lambda m: smaller(m[0]), view)
            if "image/png" in data:
                data["image/png"] = smaller(data["image/png"])
    stored = nbformat.writes(notebook) + "\n"
    if (size := len(stored.encode())) > MOST_BYTES:
        sys.exit(f"{path.name} would take {size:,} bytes. Show less in it.")
    path.write_text(stored, encoding="utf-8")
    print(f"{path.name}: {size // 1000} KB")


if __name__ == "__main__":
    for notebook in sorted(FOLDER.glob("*.ipynb")):
        if not sys.argv[1:] or any(name in notebook.name for name in sys.argv[1:]):
            renew(notebook)
