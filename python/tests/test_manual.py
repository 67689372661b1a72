"""The notebook, and the Python that the manual shows."""

import re
import shutil

import nbclient
import nbformat
import pytest


def test_the_notebook_goes_from_a_log_to_a_decision(project, tmp_path):
    shutil.copytree(project / "examples", tmp_path / "examples")
    folder = tmp_path / "examples/python"
    notebook = nbformat.read(folder / "log-to-decision.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=folder)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any(
        "Replace the unit at the 7th failure" in output.get("data", {}).get("text/html", "") for output in outputs
    )


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manuals_code_runs(page, project, tmp_path, monkeypatch):
    shutil.copytree(project / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (project / page).read_text(), re.S)
    assert blocks
    exec("\n".join(blocks), {"__name__": "manual"})
