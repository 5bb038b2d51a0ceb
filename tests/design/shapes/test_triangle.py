import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from antbench.design.laminates import Substrate
from antbench.design.patch.resonance import (
    bare_frequency,
    cavity_of,
    mode_frequency,
    resonant_cavity,
    size_for_frequency,
)
from antbench.design.shapes.triangle import Triangle
from antbench.errors import InputError
from tests.support.reference import REFERENCE


def side_for(frequency_hz, eps_r, height_m, model=None):
    return size_for_frequency(Triangle(1), Substrate(eps_r, height_m, 0), frequency_hz, model)


def frequency_of(side_m, eps_r, height_m, model=None):
    return bare_frequency(Triangle(side_m), Substrate(eps_r, height_m, 0), model)


def test_effective_side_and_modes():
    cavity = resonant_cavity(Triangle, 2.44e9, 4.4)
    assert cavity.side_m == approx(39.0493e-3, abs=5e-8)
    modes = [mode_frequency(cavity, 4.4, mode) / 1e9 for mode in cavity.lowest_modes]
    assert modes == approx([2.44, 4.2262, 4.88, 6.4556, 7.32], abs=5e-5)
    assert cavity.wavenumber(1, 0) == approx(107.269, abs=5e-4)


@pytest.mark.parametrize(
    ("model", "height_mm", "side_mm"),
    [
        ("textbook", 1.6, 38.2865),
        ("textbook", 3.2, 37.5238),
        ("garg-long", 1.6, 37.704),
        ("garg-long", 3.2, 36.824),
    ],
)
def test_side_to_etch(model, height_mm, side_mm):
    side = side_for(2.44e9, 4.4, height_mm / 1e3, model)
    assert side * 1e3 == approx(side_mm, abs=5e-4)


def test_adding_the_fringe_in_place_of_removing_it_misses():
    assert frequency_of(39.812e-3, 4.4, 1.6e-3, "textbook") == approx(2.348e9, 3e-4)


@given(
    st.floats(3e8, 6e9),
    st.floats(1, 12),
    st.floats(1e-4, 3e-3),
    st.sampled_from(["garg-long", "textbook"]),
)
def test_side_and_frequency_are_inverses(frequency, eps_r, height, model):
    side = side_for(frequency, eps_r, height, model)
    assert frequency_of(side, eps_r, height, model) == approx(frequency, 1e-11)


@pytest.mark.parametrize("model", ["garg-long", "textbook"])
def test_recalled_resonances_within_two_percent(model):
    with (REFERENCE / "triangle_measured.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 15
    for row in rows:
        side, eps_r, height = (float(row[key]) for key in ("side_mm", "eps_r", "h_mm"))
        effective = cavity_of(Triangle(side / 1e3), Substrate(eps_r, height / 1e3, 0), model)
        found = mode_frequency(effective, eps_r, (int(row["m"]), int(row["n"])))
        assert found == approx(float(row["f_measured_mhz"]) * 1e6, rel=0.02)


def test_a_slab_too_thick_for_a_patch_is_refused():
    with pytest.raises(InputError, match="thinner substrate"):
        side_for(60e9, 4.4, 3.2e-3)
    with pytest.raises(InputError, match="too small"):
        frequency_of(1e-3, 4.4, 3.2e-3)
