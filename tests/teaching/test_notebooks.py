import re

import nbformat
import pytest
from nbclient import NotebookClient

import lawmind_nb as lm
from lawmind_nb.shipped import shipped

NOTEBOOKS = sorted(shipped("notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
# The whole benchmark has a test of its own.
FEW_ROWS = "numbers = [1, 26, 104]"
KEY = [
    "cos(x - 3 t)",
    "exp(-k t) (x - c t)^2",
    "exp(-4 a t) sin(2 x)",
    "x^2 + 2 a t + exp(-9 a t) cos(3 x)",
    "sin(x) cos(c t)",
    "(f(x - c t) + f(x + c t))/2",
    "x/(1 + t)",
    "1 - tanh((x - t)/(2 nu))",
]


def read(path):
    return nbformat.read(path, as_version=4)


def tags(cell):
    return cell.metadata.get("tags", [])


def test_they_are_numbered_from_one():
    assert [int(path.name.partition("-")[0]) for path in NOTEBOOKS] == list(range(1, 9))


@each_notebook
def test_it_is_stored_clean_and_its_links_lead_somewhere(path):
    notebook = read(path)
    nbformat.validate(notebook)
    assert "widgets" not in notebook.metadata
    assert not any(cell.get("outputs") for cell in notebook.cells)
    links = re.findall(r"\]\(([^)]+)\)", "".join(cell.source for cell in notebook.cells))
    assert set(links) <= {other.name for other in NOTEBOOKS}


@each_notebook
def test_it_runs_top_to_bottom(path, tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    notebook = read(path)
    for cell in notebook.cells:
        if "parameters" in tags(cell):
            cell.source = FEW_ROWS
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()

    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        assert [out.text for out in cell.outputs if out.get("name") == "stderr"] == []
        html = "".join(out.get("data", {}).get("text/html", "") for out in cell.outputs)
        if "lawmind-card" in html:
            proved = "✓ Solved and proved" in html or "✓ Proved<" in html
            assert proved is not bool({"unsolved", "exercise", "wrong"} & set(tags(cell))), (
                cell.source
            )
    # A panel that cannot draw a step says so in place, and raises nothing.
    assert "Cannot show this step" not in str(notebook.metadata["widgets"])


def test_each_exercise_accepts_its_answer():
    cells = [cell for path in NOTEBOOKS for cell in read(path).cells if "exercise" in tags(cell)]
    for cell, answer in zip(cells, KEY, strict=True):
        *problem, _ = re.findall(r'"([^"]*)"', cell.source)
        assert lm.verify(*problem, answer=answer, timeout=60), cell.source
        assert lm.solve(*problem, timeout=60), cell.source
