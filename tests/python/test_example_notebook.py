import nbclient
import nbformat
from support import ROOT


def test_the_notebook_runs_and_shows_tables_and_plots(tmp_path, with_package):
    notebook = nbformat.read(ROOT / "examples/parcels_to_study.ipynb", as_version=4)
    environment = {name: value for name, value in with_package.items() if name != "MPLBACKEND"}
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute(env=environment)
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in own for own in shown) >= 4
    assert sum("<table" in own.get("text/html", "") for own in shown) >= 4
    assert (tmp_path / "study/report.html").exists()
