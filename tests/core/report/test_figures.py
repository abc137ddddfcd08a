"""Saved figures: their legends and their text."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure as Canvas
from matplotlib.transforms import Bbox
from pypdf import PdfReader

from fragilis.figures import description as f
from fragilis.figures import legends
from fragilis.figures.layouts import Layout, laid_out
from fragilis.model.errors import InputError
from fragilis.project.cases import solved
from fragilis.project.examples import examples
from fragilis.report.drawing import picture


@pytest.mark.parametrize("name", ["laquila", "edp", "cloud", "ida", "survey", "fracas", "class", "town"])
def test_no_legend_covers_a_curve(name, monkeypatch):
    """By matplotlib's own geometry, on the figure as it is saved."""
    drawn, save = [], Canvas.savefig
    monkeypatch.setattr(Canvas, "savefig", lambda own, *a, **k: (save(own, *a, **k), drawn.append(own)))
    for figure in (figure for figure in solved(examples()[name].case()).figures if figure.series):
        picture(figure, "png", 100)
        axes = drawn[-1].axes[0]
        for legend in filter(None, [axes.get_legend(), *drawn[-1].legends]):
            box = Bbox.intersection(legend.get_window_extent().padded(-1), axes.bbox)
            for line in axes.lines if box else ():
                path = line.get_transform().transform_path(line.get_path())
                is_joined = line.get_linestyle() != "None"
                covered = path.intersects_bbox(box, False) if is_joined else box.count_contains(path.vertices)
                assert not covered, figure.key


def test_a_legend_with_no_free_place_goes_outside():
    crossing = f.Figure("", "", series=(f.line([0, 1], [0, 1], "up"), f.line([0, 1], [1, 0], "down")))
    assert legends.place(crossing, 0.2, 0.15) is not None and legends.place(crossing, 0.5, 0.5) is None


def test_text_stays_text_and_thresholds_bear_their_names():
    stripes = solved(examples()["edp"].case()).figures[1]
    assert b">Moderate</text>" in picture(stripes, "svg")
    assert "Moderate" in PdfReader(io.BytesIO(picture(stripes, "pdf"))).pages[0].extract_text()


def test_a_range_that_new_data_has_left_behind_gives_way():
    figure = f.Figure("own", "", series=(f.line([1, 2], [1, 2]),))
    layout = Layout(x_from=5, title="Kept")
    with pytest.raises(InputError, match="lower end first"):
        layout.on(figure)
    (shown,) = laid_out([figure], {"own": layout})
    assert (shown.title, shown.limits("x")) == ("Kept", figure.limits("x"))


def test_an_axis_from_zero_can_be_made_logarithmic():
    figure = f.Figure("own", "", series=(f.line([0, 1, 2], [0, 1e-3, 1]),), y_range=(0, 1.02))
    assert np.log10(Layout(y_scale="log").on(figure).limits("y")) == pytest.approx([-3.15, np.log10(1.02)])
