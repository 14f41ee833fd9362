"""A study's figures: wherever they are drawn, and however long their labels are."""

import subprocess
import sys

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import skipline
from guidance.runtime.helpers import CAN_HELP
from guidance.runtime.workers import available_cores
from skipline.plots.quick_layout import QuickLayout

PROGRAM = """
import sys
import skipline
from skipline.cli import main

assert main(["montecarlo", "-n", "200", "--optimal", "3", "--out", sys.argv[1]]) == 0
print("imported", *sorted({"matplotlib", "pandas", "scipy.interpolate"} & set(sys.modules)))
assert skipline.load_study(sys.argv[1]).cases.status.tolist() == 200 * ["arrived"]
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("painted")
    done = subprocess.run([sys.executable, "-c", PROGRAM, folder], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder, done.stdout.splitlines()[-1]


@pytest.mark.skipif(not CAN_HELP or available_cores() < 2, reason="the command draws for itself")
def test_the_command_spares_itself_the_slow_imports(run):
    assert run[1] == "imported"


def test_the_painters_draw_what_the_library_draws(run):
    painted = {path.name: path.read_bytes() for path in run[0].glob("*.png")}
    skipline.report(run[0])
    assert len(painted) == 5
    assert painted == {path.name: path.read_bytes() for path in run[0].glob("*.png")}


@pytest.mark.parametrize("name", ["paths", "misses", "entries", "drivers"])
def test_no_label_is_cut_off_or_meets_another_panel(run, name):
    figure = skipline.load_study(run[0]).plot(name, units="us")
    figure.set_layout_engine(QuickLayout())
    FigureCanvasAgg(figure).draw()
    boxes = [axes.get_tightbbox(for_layout_only=True) for axes in figure.axes]
    page = figure.bbox.padded(1)
    assert all(page.contains(*box.p0) and page.contains(*box.p1) for box in boxes)
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)
