"""A study's figures, however long their labels are."""

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import skipline


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return skipline.montecarlo(out=tmp_path_factory.mktemp("drawn"), cases=200, optimal=3)


def test_a_report_draws_what_the_study_drew(study):
    drawn = {path.name: path.read_bytes() for path in study.folder.glob("*.png")}
    skipline.report(study)
    assert len(drawn) == 5
    assert drawn == {path.name: path.read_bytes() for path in study.folder.glob("*.png")}


@pytest.mark.parametrize("name", ["paths", "misses", "entries", "drivers"])
def test_no_label_is_cut_off_or_meets_another_panel(study, name):
    figure = study.plot(name, units="us")
    FigureCanvasAgg(figure).draw()
    boxes = [axes.get_tightbbox(for_layout_only=True) for axes in figure.axes]
    page = figure.bbox.padded(1)
    assert all(page.contains(*box.p0) and page.contains(*box.p1) for box in boxes)
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)
