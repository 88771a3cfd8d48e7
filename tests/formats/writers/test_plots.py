from concurrent.futures import ThreadPoolExecutor

import matplotlib
import pytest

from asfiled.domain.cells import UNKNOWN
from asfiled.formats.writers.plot_canvas import lettering
from asfiled.formats.writers.plots import Curve, WaterfallStep, time_series, waterfall

pytestmark = pytest.mark.filterwarnings("error")


def plot(label):
    return waterfall(
        [
            WaterfallStep(label, 2.0),
            WaterfallStep("rest", -1.0, "unexplained"),
            WaterfallStep("net", 1.0, "total"),
        ],
        unit="kt",
    )


def test_japanese_is_drawn_with_its_own_glyphs():
    assert lettering("転用のない農地") == "転用のない農地"
    assert plot("農地") != plot("湿地")


def test_a_character_in_no_font_shows_as_its_code_point():
    assert lettering("a 한") == "a [U+D55C]"
    assert plot("한") == plot("[U+D55C]")


def test_dollar_signs_are_not_mathematics():
    assert plot(r"$\nosuchcommand{$").startswith(b"\x89PNG")


def test_keys_and_unknowns_are_gaps_and_not_zeros():
    def line(cells):
        return time_series([Curve("a", {1990: 1.0, 1993: 2.0} | cells)], unit="kt")

    assert line({1991: "NE", 1992: UNKNOWN}) == line({}) != line({1991: 0.0, 1992: 0.0})


def test_threads_get_the_same_plots_as_one_caller():
    labels = ["a", "農地", "c", "d"]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(plot, labels)) == list(map(plot, labels))


def test_plotting_leaves_the_caller_s_settings_alone():
    with matplotlib.rc_context({"font.size": 30}):
        drawn = plot("a")
        assert matplotlib.rcParams["font.size"] == 30
    assert drawn == plot("a")
