"""The notebook runs in IPython, and its cells show what Jupyter would."""

from pathlib import Path

import matplotlib
import nbformat
import numpy as np
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

NOTEBOOK = Path(__file__).parents[1] / "examples/first_look.ipynb"


def test_the_notebook_goes_from_a_lookup_to_a_picture(tmp_path, monkeypatch):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbformat.validate(notebook)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells)

    matplotlib.use("agg")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shell = InteractiveShell(config=Config({"HistoryManager": {"enabled": False}}))
    try:
        shown = []
        for cell in cells:
            done = shell.run_cell(cell.source)
            done.raise_error()
            shown.append(shell.display_formatter.format(done.result)[0])
        names = dict(shell.user_ns)
        listed = shell.display_formatter.format([names["deuteron"]])[0]["text/plain"]
    finally:
        shell.restore_sys_module_state()
        shell.cleanup()

    for place, text in ((0, "deuteron-fitted"), (1, "quadrupole_moment"), (-1, "timelike_limit")):
        assert text in shown[place]["text/html"]
        assert text in shown[place]["text/plain"]
    assert listed == repr([names["deuteron"]])
    names["figure"].savefig(tmp_path / "picture.png", dpi=60)
    names["plt"].close(names["figure"])
    np.testing.assert_array_equal(names["left"].lines[0].get_ydata(), names["vertex"]["3S1++"])
    below = names["p0"] < names["deuteron"].thresholds(0.2)[0]
    imaginary = abs(names["right"].lines[1].get_ydata())
    assert imaginary[below].max() < 1e-3 * imaginary.max()
