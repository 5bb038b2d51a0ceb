import numpy as np
import pytest
from GTC import dof, type_a, type_b, uncertainty, ureal
from hypothesis import given
from hypothesis import strategies as st

from antbench.analysis.curve import Curve
from antbench.analysis.gain import formulas
from antbench.analysis.gain.methods import solve_gain
from antbench.analysis.gain.readings import ErrorLimits, RangeConditions, Reading, Readings
from antbench.analysis.trace import Origin, Trace
from antbench.analysis.uncertainty import Term, combined_db, effective_degrees_of_freedom
from antbench.errors import InputError
from antbench.jobs.gain import absolute_gain, compute_gain

F = np.array([2.44e9])
STANDARD = RangeConditions(standard_gain=Curve.constant(8.0))
# The usual worked budget has no term for drift.
WORKED = RangeConditions(Curve.constant(8.0), limits=ErrorLimits(drift_db=0.0))
GTC_DIVISORS = {
    "normal": lambda limit: limit / 2,
    "rectangular": type_b.uniform,
    "U-shaped": type_b.arcsine,
    "type A": float,
}


def reading(*repeats, hertz=F, **rest):
    return Reading(np.asarray(hertz), np.reshape(repeats, (len(repeats), -1)).astype(float), **rest)


def compared(conditions=STANDARD, reflections=None, **links):
    links = {"standard": reading(-38), "test": reading(-42)} | links
    return solve_gain("comparison", Readings(links, reflections or {}), conditions)


def line(result, term):
    return next(each for each in result.budget if each.term == term)


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def test_comparison():
    point = compute_gain("-42dBm", "-38dBm", "8dBi").peak
    assert point.realized_gain_dbi == pytest.approx(4.0)
    assert (point.frequency_hz, point.gain_dbi) == (None, None)
    assert compute_gain(-42, -38, "6dBd").peak.realized_gain_dbi == pytest.approx(4.15)
    assert compute_gain("1uW", "4uW", 8).peak.realized_gain_dbi == pytest.approx(1.979, abs=1e-3)


@pytest.mark.parametrize(
    ("kind", "realized", "ieee"), [("ieee", 3.956, 4.468), ("realized", 4.0, 4.512)]
)
@pytest.mark.parametrize("test_s11", [1 / 3, "2:1", "-9.542dB", "9.542 dB", -9.542])
def test_mismatch(kind, realized, ieee, test_s11):
    point = compute_gain(
        -42, -38, 8, standard_gain_kind=kind, test_s11=test_s11, standard_s11=0.1
    ).peak
    assert (point.realized_gain_dbi, point.gain_dbi) == pytest.approx((realized, ieee), abs=1e-3)
    assert point.gain_uncertainty_db > point.expanded_uncertainty_db


def test_a_receivers_reflection_is_corrected_as_a_circuit_predicts():
    ohms = {"standard": 58 + 7j, "test": 25 - 20j, "receiver": 70 + 15j}

    def delivered_dbm(antenna, ieee_gain_dbi):
        own, load = ohms[antenna], ohms["receiver"]
        return -46 + ieee_gain_dbi + 10 * np.log10(4 * own.real * load.real / abs(own + load) ** 2)

    s11 = {f"{name}_s11": Trace(F, np.array([(z - 50) / (z + 50)])) for name, z in ohms.items()}
    levels = delivered_dbm("test", 3.0), delivered_dbm("standard", 8.0)
    corrected = compute_gain(*levels, 8, freq=F, standard_gain_kind="ieee", **s11)
    del s11["receiver_s11"]
    plain = compute_gain(*levels, 8, freq=F, standard_gain_kind="ieee", **s11)
    assert corrected.peak.gain_dbi == pytest.approx(3.0)
    assert abs(plain.peak.gain_dbi - 3.0) > 0.1
    assert corrected.peak.expanded_uncertainty_db < plain.peak.expanded_uncertainty_db


def test_total_reflection_gives_no_gain():
    result = compared(reflections={"test": Trace(F, np.array([1.02 + 0j]))})
    assert (result.peak.realized_gain_dbi, result.peak.gain_dbi) == (4.0, None)
    assert warned(result, "reflects too nearly everything")


def test_two_and_three_antennas():
    assert formulas.path_loss_db(2.44e9, 2.0) == pytest.approx(46.216, abs=1e-3)
    pair = absolute_gain(pair="-36dB", distance="2m", freq="2.44GHz")
    assert pair.peak.realized_gain_dbi == pytest.approx(5.108, abs=1e-3)
    assert warned(pair, "calibrated at the antennas' connectors")
    three = absolute_gain(ab=-37.216, ac=-34.216, bc=-31.216, distance=2, freq=2.44e9)
    points = [three.peak, *(own[0] for own in three.other_antennas.values())]
    assert [point.realized_gain_dbi for point in points] == pytest.approx([3, 6, 9], abs=1e-3)


@pytest.mark.parametrize(
    "options",
    [
        {"pair": "-39dB", "cable_loss": "3dB"},
        {"pair": "-29dBm", "through": "7dBm"},
        {"pair": "-29dBm", "through": "10dBm", "cable_loss": "3dB"},
        {"pair": "-29dBm", "through": "-13dBm", "through_loss": "20dB"},
        {"pair": "-29dBm", "through": "6.9dBm", "through_again": "7.1dBm"},
    ],
)
def test_cables_come_out_of_an_absolute_gain(options):
    result = absolute_gain(distance="2m", freq="2.44GHz", **options)
    assert result.peak.realized_gain_dbi == pytest.approx(5.108, abs=1e-3)


def test_a_cable_that_only_one_antenna_has():
    point = compute_gain(-42, -38, 8, test_cable_loss="0.7dB", standard_cable_loss="0.2dB").peak
    assert (point.realized_gain_dbi, point.cable_loss_db) == pytest.approx((4.5, 0.5))


@given(st.lists(st.floats(-20, 20), min_size=3, max_size=3), st.floats(0.5, 30), st.floats(0.1, 40))
def test_three_antennas_undo_friis(gains_dbi, distance_m, ghz):
    a, b, c = 10 ** (np.array(gains_dbi) / 10)
    spread = (0.299792458 / ghz / (4 * np.pi * distance_m)) ** 2
    ab, ac, bc = 10 * np.log10(spread * np.array([a * b, a * c, b * c]))
    result = absolute_gain(ab=ab, ac=ac, bc=bc, distance=distance_m, freq=ghz * 1e9)
    found = [own[0].realized_gain_dbi for own in (result.points, *result.other_antennas.values())]
    assert found == pytest.approx(gains_dbi, abs=1e-9)


def test_partial_gains_add_as_powers():
    point = compute_gain(-46, -38, 8, test_cross=-49).peak
    assert point.realized_gain_dbi == pytest.approx(1.764, abs=1e-3)
    assert point.partial_gains_dbi == pytest.approx((0, -3))
    turned = compute_gain(-46, -38, 8, test_cross=-50, standard_cross=-39).peak
    assert turned.realized_gain_dbi == pytest.approx(1.764, abs=1e-3)


def test_a_cross_polar_reading_lost_in_the_noise_adds_nothing():
    result = compared(test_cross=reading(-300, -75, noise_floor_db=-74.0))
    assert result.peak.partial_gains_dbi == (4.0, None)
    assert result.peak.realized_gain_dbi == pytest.approx(4.0)
    assert result.peak.expanded_uncertainty_db == pytest.approx(
        compared().peak.expanded_uncertainty_db
    )
    assert not result.warnings


def test_the_worked_budget():
    result = compared(WORKED)
    contributions = sorted(round(each.contribution_db, 3) for each in result.budget)
    once, in_each_link = [0, 0.05, 0.061, 0.123, 0.25], np.array([0.025, 0.058, 0.058, 0.194])
    assert contributions == pytest.approx(sorted([*once, *in_each_link * 2**0.5]), abs=1e-3)
    assert result.combined_uncertainty_db == pytest.approx(0.417, abs=1e-3)
    assert result.peak.expanded_uncertainty_db == pytest.approx(0.83, abs=0.006)
    assert all(each.assumed for each in result.budget)


def test_the_budget_against_gtc_working_in_linear_units():
    from GTC import log10

    test_dbm, standard_dbm = [-42.1, -41.9, -42.25, -41.8], [-38.05, -37.9, -38.0]
    result = compared(WORKED, test=reading(*test_dbm), standard=reading(*standard_dbm))
    in_db = [ureal(0, 0.25), *(ureal(0, type_b.uniform(0.1)) for _ in range(4))]
    test, standard = (
        (1 + ureal(0, type_b.arcsine(10**-1.5))) / ureal(2, type_b.uniform(0.01)) for _ in range(2)
    )
    amplitude = test / standard
    amplitude *= (1 - ureal(0, type_b.arcsine(0.02))) / (1 - ureal(0, type_b.arcsine(0.01)))
    expected = 8 + type_a.estimate(test_dbm) - type_a.estimate(standard_dbm)
    expected += sum(in_db) + 20 * log10(amplitude)
    assert result.peak.realized_gain_dbi == pytest.approx(expected.x)
    assert result.combined_uncertainty_db == pytest.approx(expected.u, rel=0.005)
    assert not line(result, "Repeatability, measured").assumed


def test_three_antenna_scatter_against_gtc():
    links = {"ab": [-37.3, -37.1, -37.25], "ac": [-34.0, -34.4], "bc": [-31.2, -31.3, -31.1]}
    result = absolute_gain(**links, distance=2, freq=2.44e9)
    ab, ac, bc = map(type_a.estimate, links.values())
    scatter = line(result, "Repeatability, measured").contribution_db
    assert scatter == pytest.approx(uncertainty((ab + ac - bc) / 2))


@given(
    st.lists(
        st.tuples(
            st.floats(0.01, 2),
            st.sampled_from(list(GTC_DIVISORS)),
            st.floats(0.1, 2),
            st.integers(1, 50),
        ),
        min_size=1,
        max_size=9,
    )
)
def test_any_sum_against_gtc(drawn):
    terms = [Term("", limit, kind, False, weight, free) for limit, kind, weight, free in drawn]
    expected = sum(
        weight * ureal(0, GTC_DIVISORS[kind](limit), free) for limit, kind, weight, free in drawn
    )
    assert combined_db(terms) == pytest.approx(uncertainty(expected))
    assert effective_degrees_of_freedom(terms) == pytest.approx(dof(expected))


def test_few_scattered_repeats_are_doubted():
    assert warned(compared(test=reading(-41, -43)), "Take more repeats")
    assert not compared(test=reading(-41.98, -42.02)).warnings


def test_a_certificates_own_uncertainty_is_used():
    certificate = Curve(np.array([2e9, 3e9]), np.array([8.0, 9.0]), np.array([0.2, 0.3]))
    result = compared(RangeConditions(certificate))
    assert result.peak.realized_gain_dbi == pytest.approx(4.44)
    term = line(result, "Standard's gain")
    assert (term.limit_db, term.assumed) == (pytest.approx(0.244), False)


def test_far_field():
    assert formulas.far_field_distance_m(2.44e9, 0.1131) == pytest.approx(0.566, abs=1e-3)
    assert formulas.far_field_distance_m(2.44e9, 0.01) == pytest.approx(0.197, abs=1e-3)
    assert formulas.far_field_distance_m(2.44e9, 0.5) == pytest.approx(4.069, abs=1e-3)

    def is_too_near(standard_gain=8, **options):
        return warned(compute_gain(-42, -38, standard_gain, freq=2.44e9, **options), "too short")

    assert is_too_near(distance="0.55m", size="113.1mm")
    assert not is_too_near(distance="0.58m", size="113.1mm")
    assert is_too_near(22, distance="2m"), "a gain this high needs a large aperture"


def test_a_reading_near_the_noise():
    result = compute_gain("-62dBm", "-38dBm", 8, noise_floor="-72dBm", receiver="power-meter")
    assert warned(result, "test antenna is only 10.0 dB above")
    assert line(result, "Noise floor").limit_db == pytest.approx(0.414, abs=1e-3)
    assert not compute_gain("-42dBm", "-38dBm", 8, noise_floor="-72dBm").warnings


@pytest.mark.parametrize("above_db", [30, 21, 15, 10])
def test_noise_that_adds_as_a_vector_stays_inside_its_term(above_db):
    noise = np.random.default_rng(above_db).normal(0, 0.5**0.5, (2000, 2)) @ [1, 1j]
    levels_db = 20 * np.log10(np.abs(1 + noise * 10 ** (-above_db / 20)))
    hertz = np.linspace(2e9, 3e9, len(noise))
    quiet = ErrorLimits(0, 0, 0, 0, 0, -300, 0, 0, 0, 0, 0)
    conditions = RangeConditions(Curve.constant(0.0), noise_floor_db=-above_db, limits=quiet)
    links = {
        "test": reading(levels_db, hertz=hertz),
        "standard": reading(0 * hertz + 90, hertz=hertz),
    }
    points = solve_gain("comparison", Readings(links), conditions).points
    covered = np.mean([abs(p.realized_gain_dbi + 90) <= p.expanded_uncertainty_db for p in points])
    assert 0.94 < covered < 0.999


def test_drift():
    result = compared(standard_again=reading(-38.6))
    assert (result.peak.realized_gain_dbi, result.drift_db) == pytest.approx((4.3, -0.6))
    assert warned(result, "drifted by -0.60 dB")
    assert line(result, "Drift").limit_db == pytest.approx(0.3)
    assert not line(result, "Drift").assumed
    assert not compared(standard_again=reading(-38.1)).warnings


def test_frequencies_lost_in_the_noise_are_left_out():
    hertz = [2.4e9, 2.5e9, 2.6e9]
    standard = reading([-38] * 3, hertz=hertz)
    result = compared(standard=standard, test=reading([-42, -300, -43], hertz=hertz))
    assert [(p.frequency_hz, p.realized_gain_dbi) for p in result.points] == [
        (2.4e9, 4),
        (2.6e9, 3),
    ]
    assert warned(result, "1 of 3 frequencies are left out")
    with pytest.raises(InputError, match="lost in the noise"):
        compared(test=reading(-300))


def test_usual_slips_are_noticed():
    assert warned(compute_gain(42, 38, 8), "minus sign")
    assert warned(compute_gain(np.array([-42, -42.1]), -38, -38), "low for a standard")
    assert warned(compute_gain(-38.01, -38, 8), "swapped over")
    assert warned(compute_gain(-42, -38, 8, standard_gain_kind="ieee"), "taken as matched")
    louder = reading(-42, origin=Origin(settings={"level_dbm": 3.0}))
    quieter = reading(-38, origin=Origin(settings={"level_dbm": 0.0}))
    assert warned(compared(test=louder, standard=quieter), "level changed")
    on, off = (
        reading(-40 - len(state), origin=Origin(correction=state)) for state in ("on", "off")
    )
    assert warned(compared(test=on, standard=off), "on for some readings")
