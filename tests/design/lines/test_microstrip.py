import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from skrf.media import MLine

from antbench.design.constants import skin_depth, surface_resistance
from antbench.design.laminates import Substrate
from antbench.design.lines import microstrip
from antbench.design.lines.microstrip import line_of_impedance, line_of_width
from antbench.errors import InputError
from tests.support.electrostatics import solve_strip

FR4 = Substrate(4.4, 1.6e-3, 0.02)
F = 2.44e9


@pytest.mark.parametrize(
    ("z0", "width_mm"), [(50, 3.0590), (35.355, 5.2224), (70.711, 1.6210), (100, 0.70918)]
)
def test_widths(z0, width_mm):
    assert line_of_impedance(z0, FR4).width_m * 1e3 == approx(width_mm, abs=1e-4)


def test_both_synthesis_formulas_where_they_meet():
    assert microstrip.narrow_aspect(50, 4.4) == approx(1.91186, abs=1e-5)
    assert microstrip.wide_aspect(50, 4.4) * 1.6 == approx(3.0612, abs=1e-4)


def test_analysis():
    wide, narrow = line_of_width(3.0590e-3, FR4), line_of_width(0.70918e-3, FR4)
    assert (wide.z0_ohm, wide.eps_eff) == approx((50.234, 3.3302), rel=2e-5)
    assert wide.wavelength(F) == approx(67.328e-3, abs=1e-6)
    assert (narrow.z0_ohm, narrow.eps_eff) == approx((99.74, 3.0419), rel=5e-5)


def test_losses():
    line = line_of_impedance(50, FR4)
    # The usual constant 27.3 is 8.686 π = 27.288, rounded.
    assert line.dielectric_loss_db_per_m(F) == approx(7.343, rel=5e-4)
    assert line.conductor_loss_db_per_m(F) == approx(0.7319, abs=1e-4)
    assert (surface_resistance(F), skin_depth(F)) == approx((12.887e-3, 1.338e-6), rel=4e-4)
    assert line.radiation_resistance_ohm(F) == approx(0.30141, abs=1e-5)


def test_a_line_in_air_has_finite_figures():
    line = line_of_impedance(50, Substrate(1.0, 1e-3, 0.0))
    assert (line.eps_eff, line.dielectric_loss_db_per_m(F)) == (1, 0)
    assert line.radiation_resistance_ohm(F) == approx(480 * (np.pi / 122.866) ** 2, 1e-5)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("eps_r", [2.2, 4.4, 10.2])
@pytest.mark.parametrize("aspect", [0.1, 0.5, 1.0, 2.0, 10.0])
def test_against_scikit_rf(eps_r, aspect):
    def theirs(dispersion):
        return MLine(
            skrf.Frequency.from_f([6e9], unit="Hz"),
            w=aspect * 1e-3,
            h=1e-3,
            t=None,
            ep_r=eps_r,
            tand=0.005,
            diel="frequencyinvariant",
            disp=dispersion,
        )

    static, dispersive = theirs("none"), theirs("kirschningjansen")
    line = line_of_width(aspect * 1e-3, Substrate(eps_r, 1e-3, 0.005))
    assert line.z0_ohm == approx(static.z0_characteristic[0].real, rel=0.007)
    assert line.eps_eff == approx(np.real(static.ep_reff_f[0]), rel=0.011)
    assert line.dielectric_loss_db_per_m(6e9) == approx(8.686 * static.alpha_dielectric[0], 0.015)
    growth = np.real(dispersive.ep_reff_f[0] - static.ep_reff_f[0])
    assert line.dispersed(6e9).eps_eff - line.eps_eff == approx(growth, rel=0.07)


@given(st.floats(20, 110), st.floats(1, 11))
def test_synthesis_and_analysis_agree(z0, eps_r):
    substrate = Substrate(eps_r, 1e-3, 0.0)
    width = line_of_impedance(z0, substrate).width_m
    assert line_of_width(width, substrate).z0_ohm == approx(z0, rel=0.01)


def test_buried_line_on_fr4():
    line = line_of_impedance(50, FR4, 1.6e-3)
    assert (line.width_m, line.eps_eff) == approx((2.54e-3, 4.067), rel=0.003)
    assert line_of_width(3.059e-3, FR4, 1.6e-3).z0_ohm == approx(45.3, abs=0.06)


@pytest.mark.parametrize(
    ("width", "height", "cover", "eps_r"),
    [
        (2.54, 1.6, 1.6, 4.4),
        (4.5, 1.575, 1.575, 2.2),
        (0.4, 0.635, 0.635, 10.2),
        (0.2, 1.6, 3.2, 3.55),
        (8.0, 0.8, 0.1, 6.5),
    ],
)
def test_buried_line_against_finite_differences(width, height, cover, eps_r):
    line = line_of_width(width / 1e3, Substrate(eps_r, height / 1e3, 0), cover / 1e3)
    assert (line.z0_ohm, line.eps_eff) == approx(solve_strip(width, height, cover, eps_r), 0.001)


def test_stripline_against_finite_differences():
    expected_ohm, _ = solve_strip(2.54, 1.6, 1.6, 4.4, lid=True)
    assert microstrip.stripline(2.54e-3, FR4).z0_ohm == approx(expected_ohm, 0.005)


@pytest.mark.parametrize("z0", [0.5, 900])
def test_an_impossible_impedance_is_refused(z0):
    with pytest.raises(InputError, match="lie between"):
        line_of_impedance(z0, FR4)
