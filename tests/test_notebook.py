"""The example notebook runs, and its results show themselves."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

import skipline

NOTEBOOK = Path(__file__).parents[1] / "examples" / "own_capsule.ipynb"


def test_it_goes_from_a_capsule_to_a_landing_ellipse(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    NotebookClient(notebook, timeout=900, resources={"metadata": {"path": tmp_path}}).execute()
    optimum, law, flight, study, figure = (
        output.data for cell in notebook.cells for output in cell.get("outputs", []) if "data" in output
    )
    for shown in (optimum, flight, study):
        assert "<table>" in shown["text/html"] and "data:image/png" in shown["text/html"]
    assert "<table>" in law["text/html"] and "image/png" in figure
    summary = skipline.load_study(tmp_path / "my-study").summary
    assert summary["success"]["rate"] > 0.9 and summary["ellipses"]["by_percent"]["50"]["semi_major_m"] < 5e3
