import csv
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from antbench import analyze, design_patch
from antbench.design.laminates import Substrate
from antbench.design.patch.resonance import bare_frequency, size_for_frequency
from antbench.design.shapes.catalogue import SHAPES
from antbench.design.shapes.circle import Circle
from antbench.design.shapes.rectangle import Rectangle


def test_published_rectangles_lie_within_3_percent_or_draw_a_warning(shared):
    text = (shared / "cases/boards/rectangle_published.csv").read_text(encoding="utf-8")
    thin = 0
    for row in csv.DictReader(line for line in text.splitlines() if not line.startswith("#")):
        sizes = {name: f"{row[f'{name}_mm']}mm" for name in ("length", "width", "height")}
        design = design_patch(**sizes, er=2.33, tand=0.001, feed="probe")
        measured_hz = float(row["measured_mhz"]) * 1e6
        is_thin = float(row["height_mm"]) / 1e3 <= 0.05 * 299_792_458 / measured_hz
        assert any("The models hold up to" in each for each in design.warnings) != is_thin
        assert not is_thin or design.frequency_hz == approx(measured_hz, rel=0.03)
        thin += is_thin
    assert thin == 2


def test_a_real_inset_board(shared):
    """As etched, on FR-4 whose permittivity nobody measured. It matches at 2482 MHz."""
    sizes = {"length": "28.55mm", "width": "37.35mm", "inset": "7.94mm", "inset_gap": "1.4mm"}
    predicted = design_patch(**sizes, feed="inset", er=4.5, height="1.6mm", tand=0.02).predicted
    board = analyze(shared / "cases/boards/fieldfox_n9923a_rect_patch.s1p")
    assert predicted.frequency_hz == approx(board.best_match.frequency_hz, rel=0.03)
    assert predicted.bandwidth_hz == approx(board.bands[0].bandwidth_hz, rel=0.15)
    assert predicted.s11_db < -20


def test_the_textbooks_examples():
    """The worked examples of Balanis, as recalled: εr 2.2 and 1.588 mm at 10 GHz."""
    layer = Substrate(2.2, 1.588e-3, 0)
    design = design_patch(
        freq=10e9, shape="rectangle", model="textbook", feed="probe", er=2.2, height="1.588mm"
    )
    assert (design.width_m, design.length_m) == approx((11.86e-3, 9.06e-3), abs=0.015e-3)
    assert Circle(5.25e-3).cavity(layer, None).radius_m == approx(5.98e-3, abs=0.01e-3)


def test_the_circles_modes_are_the_roots_of_the_bessel_slope():
    roots = [Circle(1).wavenumber(*mode) for mode in Circle.lowest_modes]
    assert roots == approx([1.8412, 3.0542, 3.8317, 4.2012, 5.3176], abs=1e-4)


@given(st.sampled_from(list(SHAPES)), st.floats(3e8, 6e9), st.floats(1, 12), st.floats(1e-4, 2e-3))
def test_size_and_frequency_are_inverses(name, frequency_hz, eps_r, height_m):
    layer = Substrate(eps_r, height_m, 0)
    shape = SHAPES[name].usual(eps_r).scaled(1.5e8 / frequency_hz / math.sqrt(eps_r))
    sized = shape.resized(size_for_frequency(shape, layer, frequency_hz))
    assert bare_frequency(sized, layer) == approx(frequency_hz, 1e-9)


@pytest.mark.parametrize(("x_m", "y_m"), [(-6e-3, 0.0), (-14e-3, 9e-3)])
def test_a_rectangles_feed_inductance_is_the_sum_over_its_modes(x_m, y_m):
    shape = Rectangle(30e-3, 38e-3)
    m, n = (order.ravel()[1:] for order in np.meshgrid(np.arange(1500), np.arange(0, 200, 2)))
    terms = shape.coupling(m, n, x_m, y_m, 3e-3) / shape.wavenumber(m, n) ** 2
    assert shape.static_sum(x_m, y_m, 3e-3) == approx(terms.sum(), rel=0.005)


def test_a_thin_pin_at_a_circles_centre_has_the_radial_lines_inductance():
    """ln(a/r)/2π, less 3/8π for the displacement current that returns inside the rim."""
    pin_m = 0.2e-3 * math.exp(-1.5)
    expected = (math.log(17e-3 / pin_m) - 0.75) / (2 * math.pi)
    assert Circle(17e-3).static_sum(0, 0, 0.2e-3) == approx(expected, rel=1e-4)
