import doctest
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import escarp

PACKAGE = Path(__file__).parents[1]


@pytest.mark.filterwarnings("ignore:this problem magnifies small errors")
def test_the_examples_of_the_manual_run():
    page = (PACKAGE / "../../docs/python.md").read_text()
    for name, text in re.findall(r"`(\w+\.pde)`:\n\n```pde\n(.*?)```", page, re.DOTALL):
        Path(name).write_text(text)
    blocks, names = re.findall(r"```python\n(.*?)```", page, re.DOTALL), {"__name__": "__main__"}
    for block in blocks:
        exec(block, names)
    assert "table" in names and Path("slab.pdf").exists()


def test_the_example_in_the_docstring_runs():
    assert doctest.testmod(escarp) == (0, 4)


def test_the_notebook_runs():
    notebook = nbformat.read(PACKAGE / "example.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600).execute()
    shown = {
        kind
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        for kind in output.get("data", {})
    }
    assert {"text/latex", "image/svg+xml"} <= shown
