"""The charts of a decomposition: their geometry and their words."""

from dataclasses import replace

import numpy as np
import pytest

from omphale.data.notices import notice
from omphale.publish.style import save_figure
from omphale.publish.waterfall import Growth, draw_growth

VALUES = np.array([4.5e6, -1.3e6, 3e6, 2.9e6, 9.1e6])
GROWTH = Growth(
    (1981, 2011),
    {"total": ""},
    ("inherited", "fertility", "mortality", "migration", "total"),
    (0,),
    VALUES.reshape(5, 1, 1, 1),
    (notice("source_nation"),),
    (),
)


def test_each_bar_starts_where_the_last_one_ended():
    (axes,) = draw_growth(GROWTH).axes
    assert [bar.get_x() for bar in axes.patches] == pytest.approx([0, 4.5, 3.2, 6.2, 0])
    assert [bar.get_width() for bar in axes.patches] == pytest.approx(VALUES / 1e6)


@pytest.mark.parametrize(
    ("lang", "size", "label"), [("en", 1, "−1.30"), ("fr", 1, "−1,30"), ("fr", 1e-3, "−1\u202f300")]
)
def test_figures_are_written_for_their_reader(lang, size, label):
    (axes,) = draw_growth(replace(GROWTH, values=GROWTH.values * size), lang).axes
    assert axes.texts[1].get_text() == label


def test_by_age_gains_and_losses_stack_apart():
    by_age = replace(GROWTH, ages=(0, 30), values=GROWTH.values * [1, -1])
    (axes,) = draw_growth(by_age).axes
    assert [bar.get_y() for bar in axes.patches[::2]] == pytest.approx([0, 0, 4.5, 7.5])
    assert [tick.get_text() for tick in axes.get_xticklabels()] == ["0–29", "30+"]
    assert list(axes.lines[0].get_ydata()) == pytest.approx([9.1, -9.1])


def test_each_zone_and_sex_has_its_own_panel():
    values = GROWTH.values * np.array([[1, 2], [3, 4]])[..., None]
    figure = draw_growth(replace(GROWTH, names={"01": "Ain", "x": ""}, values=values))
    found = {axes.get_title("left"): axes.patches[0].get_width() for axes in figure.axes}
    assert found == {"Ain, women": 4.5, "Ain, men": 9, "x, women": 13.5, "x, men": 18}


@pytest.mark.filterwarnings("error")
def test_names_stay_text_and_warnings_show_even_with_no_growth(tmp_path):
    notices = (notice("synthetic"), notice("borrowed_fertility", years="1980"))
    odd = replace(GROWTH, names={"a": "<b>$x^$\x00"}, notices=notices, values=0 * GROWTH.values)
    page = save_figure(draw_growth(odd), tmp_path / "chart.svg").read_text(encoding="utf-8")
    assert "&lt;b&gt;$x^$" in page
    assert "Synthetic data" in page
    assert "estimated from the nation’s" in page
