"""The examples, the notebook and the manual's code run as they stand."""

import re
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest

PACKAGE = Path(__file__).parents[1]
PAGES = sorted((PACKAGE.parents[1] / "docs").rglob("*.md"))
PAGES_WITH_CODE = [it for it in PAGES if "```python package" in it.read_text()]


def run(*arguments, folder):
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_sweep_runs_on_a_local_cluster(tmp_path):
    rows = run(PACKAGE / "examples/sweep.py", folder=tmp_path).splitlines()[1:]
    assert [row.split(",")[2] for row in rows] == ["certified"] * 6


def test_the_puck_stays_in_its_tube_in_mujoco(tmp_path):
    printed = run(PACKAGE / "examples/in_mujoco.py", folder=tmp_path)
    assert 0.3 < float(printed.split()[1]) <= 1 and "with 0 contacts" in printed


def test_the_notebook_shows_the_embedded_view_and_a_figure(tmp_path):
    notebook = nbformat.read(PACKAGE / "examples/from_equations.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    assert any("data-embedded" in it.get("text/html", "") for it in shown)
    assert any("image/png" in it for it in shown)


def test_a_notebook_goes_from_a_log_to_a_certified_plan_and_the_table(tmp_path):
    notebook = nbformat.read(PACKAGE / "examples/from_a_log.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [out for cell in notebook.cells for out in cell.get("outputs", [])]
    assert any("certified\nand arrives" in it.get("text", "") for it in outputs)
    assert re.search(r"Leeway +\| proof .* 0.0% .* holds", outputs[-1]["data"]["text/markdown"])


@pytest.mark.parametrize("page", PAGES_WITH_CODE, ids=lambda it: it.stem)
def test_the_manuals_code_runs(page, tmp_path):
    blocks = re.findall(r"```python package\n(.*?)```", page.read_text(), re.DOTALL)
    assert run("-c", "\n".join([*blocks, "print('ran')"]), folder=tmp_path).endswith("ran\n")


def test_the_released_api_remains(tmp_path):
    run(PACKAGE.parents[1] / "tests/samples/release-0.2/python.py", folder=tmp_path)
