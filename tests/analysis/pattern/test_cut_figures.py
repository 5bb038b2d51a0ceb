import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from antbench.analysis.pattern.cut_figures import cut_figures
from antbench.analysis.pattern.model import make_cut
from antbench.jobs.pattern import analyze_pattern
from tests.support.patterns import beam_db
from tests.support.reference import REFERENCE, known_answers

CIRCLE = np.arange(-180.0, 180)


def figures(angle_deg, level_db, **options):
    return cut_figures(make_cut("cut", angle_deg, level_db, **options))


@pytest.mark.parametrize(
    ("name", "answers", "key"),
    [
        ("dipole_eplane", "dipole_eplane", None),
        ("yagi5_eplane", "yagi5", "e_plane"),
        ("yagi5_hplane", "yagi5", "h_plane"),
    ],
)
def test_wire_antennas_give_their_reference_values(name, answers, key):
    known = known_answers(answers)
    known = known.get(key, known)
    result = analyze_pattern(REFERENCE / f"{name}.csv")
    (cut,) = result.cuts
    assert (cut.unit, cut.peak_angle_deg, result.warnings) == ("dBi", 0, ())
    assert cut.peak_db == pytest.approx(known["peak_gain_dbi"], abs=0.01)
    assert cut.hpbw_deg == pytest.approx(known["hpbw_deg"], abs=0.05)
    assert cut.front_to_back_db == pytest.approx(known["front_to_back_db"], abs=0.01)
    assert cut.front_to_rear_db == pytest.approx(known["front_to_worst_rear_db"], abs=0.01)
    assert cut.side_lobe_level_db == pytest.approx(known["side_lobe_level_db"], abs=0.02)


def test_uniform_aperture_has_the_textbook_side_lobe_and_width():
    angle = np.arange(-90, 90.01, 0.1)
    cut = figures(angle, 20 * np.log10(np.abs(np.sinc(10 * np.sin(np.radians(angle)))) + 1e-9))
    assert cut.side_lobe_level_db == pytest.approx(-13.26, abs=0.02)
    assert cut.hpbw_deg == pytest.approx(np.degrees(2 * np.arcsin(0.04429)), abs=0.01)


@given(
    peak=st.integers(0, 179).map(lambda n: 2 * n),
    first=st.sampled_from([-360, -180, 0, 90]),
    width=st.floats(20, 120),
    level=st.floats(-90, 30),
    seed=st.integers(0, 99),
)
def test_figures_do_not_depend_on_the_seam_the_order_or_the_level(peak, first, width, level, seed):
    angle = np.random.default_rng(seed).permutation(np.arange(first, first + 361, 2.0))
    cut = figures(angle, level + beam_db(angle, peak, width))
    assert (cut.points, cut.full_circle, cut.warnings) == (180, True, ())
    assert cut.peak_angle_deg % 360 == peak
    assert cut.hpbw_deg == pytest.approx(width, abs=0.11)
    assert cut.front_to_back_db == pytest.approx(25)
    assert cut.side_lobe_level_db is None


@given(low=st.integers(-179, 170), length=st.integers(8, 350))
def test_part_of_a_cut_gives_the_whole_cuts_figure_or_none(low, length):
    angle = np.arange(low, low + length, dtype=float)
    cut = figures(angle, beam_db(angle, floor_db=-200 + 1))
    seen = set((angle + 180) % 360 - 180)
    assert cut.ripple_db is None and not cut.full_circle
    if 0 in seen:
        has_beam = set(range(-31, 32)) <= seen
        assert cut.hpbw_deg == (pytest.approx(60) if has_beam else None) or {-30, 30} <= seen
        assert (cut.front_to_back_db is not None) == (-180 in seen)
    else:
        assert cut.hpbw_deg is None
        assert any("true peak may lie beyond" in warning for warning in cut.warnings)


@pytest.mark.parametrize(
    "angle",
    [
        np.arange(-170, 171, 10),
        np.r_[0:91:5, 270:360:5],
        np.r_[0:150, 200:360],
    ],
)
def test_a_hole_at_the_back_is_not_bridged(angle):
    cut = figures(angle, beam_db(angle))
    assert cut.hpbw_deg == pytest.approx(60)
    assert (cut.front_to_back_db, cut.front_to_rear_db, cut.ripple_db) == (None, None, None)


def test_uneven_steps_and_one_lost_reading_still_make_a_circle():
    angle = np.r_[-180:-45:15, -45:45, 45:180:15].astype(float)
    level = beam_db(angle)
    level[[2, 60]] = np.nan
    cut = figures(angle, level)
    assert cut.full_circle and cut.front_to_back_db == 25


def test_omnidirectional_cut_has_ripple_and_no_beam():
    cut = figures(CIRCLE, 2 + 0.8 * np.cos(np.radians(3 * CIRCLE)))
    assert (cut.shape, cut.hpbw_deg, cut.side_lobes) == ("omnidirectional", None, ())
    assert cut.ripple_db == pytest.approx(1.6)
    assert figures(CIRCLE, 0 * CIRCLE).ripple_db == 0
    assert figures(CIRCLE[:90], 0 * CIRCLE[:90]).shape is None


def test_noise_on_the_main_beam_is_no_side_lobe():
    noise = np.random.default_rng(1).normal(0, 0.1, 360)
    level = np.maximum(beam_db(CIRCLE, floor_db=-40), beam_db(CIRCLE, 110, 20, -40) - 18)
    cut = figures(CIRCLE, level + noise)
    assert cut.side_lobe_level_db == pytest.approx(-18, abs=0.4)


def test_two_rear_lobes_beside_a_null_are_side_lobes():
    rear = np.maximum(beam_db(CIRCLE, 150, 20), beam_db(CIRCLE, -150, 20)) - 10
    cut = figures(CIRCLE, np.maximum(beam_db(CIRCLE, floor_db=-40), rear))
    assert (cut.side_lobe_level_db, cut.front_to_back_db, cut.front_to_rear_db) == (-10, 35, 10)


def test_a_flat_top_is_read_at_its_middle():
    assert figures(CIRCLE, beam_db(CIRCLE, 40).round(0)).peak_angle_deg == 40


def test_exact_nulls_give_no_infinite_figure():
    cut = figures(CIRCLE, np.where(np.abs(CIRCLE) < 90, beam_db(CIRCLE), -np.inf))
    assert (cut.front_to_back_db, cut.ripple_db, cut.shape) == (None, None, "directional")


def test_repeats_that_disagree_and_coarse_steps_are_warned_of():
    angle = np.arange(0, 361, 30)
    level = beam_db(angle) - 3 * (angle == 360)
    assert [text[:14] for text in figures(angle, level).warnings] == [
        "Readings at 0°",
        "Steps of 30° a",
    ]


@pytest.mark.parametrize("is_total", [False, True])
def test_cross_polar_figures_are_against_the_co_polar_peak(is_total):
    co, cross = beam_db(CIRCLE), np.maximum(beam_db(CIRCLE, 45, 10) - 9, -12)
    level = 10 * np.log10(10 ** (co / 10) + 10 ** (cross / 10)) if is_total else co
    cut = figures(CIRCLE, level, cross=make_cut("x", CIRCLE, cross), includes_cross=is_total)
    assert cut.cross_polar_level_db == pytest.approx(-9)
    assert cut.cross_polar_discrimination_db == pytest.approx(12)
