import nbformat
import pytest
from nbclient import NotebookClient

from tests.support import ROOT

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def shown(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
@pytest.mark.slow
def test_a_notebook_runs_from_any_folder_and_is_saved_with_its_pictures(path, tmp_path):
    notebook = nbformat.read(path, 4)
    saved = sum("image/png" in output.get("data", ()) for output in shown(notebook))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert sum("image/png" in output.get("data", ()) for output in shown(notebook)) == saved > 0
