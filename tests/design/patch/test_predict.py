from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from antbench.design.laminates import LAMINATES, Substrate
from antbench.design.layout.geometry import build_geometry
from antbench.design.patch import predict
from antbench.design.patch.first_guess import first_guess
from antbench.design.patch.model import Feed
from antbench.design.patch.radiation import half_space_integral
from antbench.design.patch.resonance import resonance
from antbench.design.patch.tolerances import frequency_spread
from antbench.design.solve import find_minimum
from antbench.files.sweep.read import read_trace
from tests.support.reference import REFERENCE, known_answers

FR4 = Substrate(4.4, 1.6e-3, 0.02)
FEEDS = [("proximity", False), ("proximity", True), ("probe", False), ("edge", False)]
FEEDS += [("inset", False)]


@pytest.fixture(params=["probe", "proximity"])
def case(request):
    stem = REFERENCE / f"{request.param}_fr4_2g44"
    reference = known_answers(stem.name)
    feed = Feed("probe", offset_m=5e-3)
    if request.param == "proximity":
        feed = Feed("proximity", width_m=2.54e-3, overlap_m=11e-3)
    patch = first_guess(FR4, feed, sizes_m={"side": reference["geometry"]["side_mm"] / 1e3})
    return patch, reference, read_trace(stem.with_suffix(".s1p"))


def test_figures_against_full_wave(case):
    patch, reference, _ = case
    found, far = predict.predict(patch), reference["far_field"]
    assert found.frequency_hz == approx(reference["best_estimate"]["f_s11_min_hz"], rel=0.012)
    width_hz = reference["touchstone_file_values"]["band_10db"]["width_hz"]
    assert found.bandwidth_hz == approx(width_hz, rel=0.15)
    assert found.directivity_dbi == approx(far["broadside_directivity_dbi"], abs=0.4)
    assert found.gain_dbi == approx(far["broadside_gain_dbi"], abs=0.6)
    assert found.efficiency == approx(far["radiation_efficiency"], abs=0.03)
    assert found.hpbw_e_plane_deg == approx(far["hpbw_e_plane_deg"], abs=5)
    assert found.hpbw_h_plane_deg == approx(far["hpbw_h_plane_deg"], abs=2)
    assert found.front_to_back_db == approx(far["front_to_back_db"], abs=2.5)


def test_complex_s11_against_full_wave_with_the_dips_aligned(case):
    patch, reference, solved = case
    shares = np.linspace(0.95, 1.05, 41)
    theirs = solved.at(reference["touchstone_file_values"]["f_s11_min_hz"] * shares)
    ours = predict.reflection(patch, predict.best_match(patch)[0] * shares)
    assert np.abs(ours - theirs).max() < 0.16


def test_geometry_is_the_one_that_was_solved(case):
    patch, reference, _ = case
    geometry, stated = build_geometry(patch), reference["geometry"]
    top = geometry.layer("patch")
    assert np.array(top.polygons[0]) * 1e3 == approx(np.array(stated["patch_vertices_xy_mm"]), 1e-4)
    assert top.z_m * 1e3 == approx(stated["patch_z_mm"])
    corners = np.array(geometry.outline)[[0, 2]].T * 1e3
    assert corners == approx(np.array([stated["board_x_mm"], stated["board_y_mm"]]), abs=1e-3)


@pytest.mark.parametrize(("feed", "fork"), FEEDS)
@pytest.mark.parametrize("laminate", LAMINATES[:2] + LAMINATES[4::3], ids=lambda each: each.name)
def test_first_guess_is_matched_at_its_frequency(laminate, feed, fork):
    patch = first_guess(laminate.substrate, feed, frequency_hz=2.44e9, fork=fork)
    frequency, gamma = predict.best_match(patch)
    assert frequency == approx(2.44e9, rel=2e-4)
    assert gamma < 0.15


def test_a_thin_lossy_patch_gets_its_probe_toward_the_apex():
    patch = first_guess(replace(FR4, height_m=0.8e-3), "probe", frequency_hz=915e6)
    assert patch.feed.offset_m > patch.shape.extent_m / 3
    assert predict.best_match(patch)[1] < 0.01


def test_the_dip_follows_side_and_permittivity():
    patch = first_guess(FR4, frequency_hz=2.44e9)
    nominal = predict.best_match(patch)[0]
    larger = predict.best_match(patch.resized(1.01 * patch.side_m))[0]
    denser = predict.best_match(replace(patch, substrate=replace(FR4, eps_r=4.6)))[0]
    assert (larger / nominal, denser / nominal) == approx((0.9905, 0.980), abs=0.001)


def test_a_probe_at_the_centroid_does_not_couple():
    patch = first_guess(FR4, "probe", frequency_hz=2.44e9)
    assert predict.best_match(patch.with_feed(offset_m=patch.shape.extent_m / 3))[1] > 0.95


def test_a_fork_against_full_wave():
    """openEMS gives 2457.8 MHz and a band of 53.4 MHz."""
    feed = Feed("proximity", overlap_m=10.433e-3, fork_spacing_m=18.314e-3)
    found = predict.predict(first_guess(FR4, feed, sizes_m={"side": 36.627e-3}))
    assert found.frequency_hz == approx(2457.8e6, rel=0.005)
    assert found.bandwidth_hz == approx(53.4e6, rel=0.1)


@settings(max_examples=12)
@given(st.floats(1, 11), st.floats(0, 0.03), st.floats(0.9e9, 3e9), st.sampled_from(FEEDS))
def test_the_antenna_is_passive_at_every_frequency(eps_r, tan_delta, frequency, feed):
    substrate = Substrate(eps_r, 1.5e-3, tan_delta)
    patch = first_guess(substrate, feed[0], frequency_hz=frequency, fork=feed[1])
    assert np.abs(predict.reflection(patch, np.linspace(0, 20e9, 400))).max() <= 1 + 1e-9
    assert 0 < predict.efficiency(patch, frequency)[0] < 1


def test_directivity_averages_to_one_over_the_sphere():
    patch = first_guess(FR4, "edge", frequency_hz=2.44e9)
    theta, phi = np.radians(np.arange(1, 180, 2))[:, None], np.radians(np.arange(0, 360, 10))
    e_theta, e_phi = predict.far_field(patch, theta, phi)
    power = (np.abs(e_theta) ** 2 + np.abs(e_phi) ** 2) * np.sin(theta)
    assert power.mean() * np.pi / 2 == approx(1, abs=1e-3)
    assert np.abs(e_phi[:, 0]).max() < 1e-9


def test_a_ground_hardly_larger_than_the_patch_leaks_backward():
    patch = first_guess(FR4, "edge", frequency_hz=2.44e9)
    small, large = (predict.predict(replace(patch, board_m=size)) for size in (0.05, 0.08))
    assert large.front_to_back_db > small.front_to_back_db + 3
    assert large.directivity_dbi > small.directivity_dbi + 0.5


def test_a_short_magnetic_current_has_a_dipoles_power():
    assert half_space_integral(np.zeros((1, 2)), np.array([[0.0, 1.0]])) == approx(4 * np.pi / 3)


def test_tolerances():
    patch = first_guess(FR4, "edge", frequency_hz=2.44e9)
    spread = frequency_spread(patch, "textbook", 0.2, 10, 25e-6)
    nominal, effective_mm = resonance(patch, "textbook"), 37.704 + 0.7628
    assert spread.from_eps_r_hz / nominal == approx(0.023, abs=5e-4)
    assert spread.from_etch_hz / nominal == approx(0.05 * np.sqrt(3) / effective_mm, rel=0.01)
    assert spread.from_height_hz / nominal == approx(0.07628 / effective_mm, rel=0.01)


@given(st.floats(0, 1))
def test_minimum_search(where):
    assert find_minimum(lambda x: abs(x - where), 0, 1) == approx(where, abs=1e-4)


@pytest.mark.parametrize("offset_m", [2e-3, 8e-3])
def test_realized_gain_is_gain_times_the_power_that_a_50_ohm_source_delivers(offset_m):
    patch = first_guess(FR4, "probe", frequency_hz=2.44e9).with_feed(offset_m=offset_m)
    found = predict.predict(patch)
    delivered = 4 * 50 * found.impedance_ohm.real / abs(found.impedance_ohm + 50) ** 2
    assert delivered < 0.95
    assert found.realized_gain_dbi == approx(found.gain_dbi + 10 * np.log10(delivered))


def test_a_faint_dip_is_never_taken_for_over_coupling():
    """This thin, lossy stack has a quarter of the resistance that a match needs, at best."""
    patch = first_guess(replace(FR4, height_m=0.4e-3), frequency_hz=2.44e9)
    overlaps_m = np.linspace(0, 31e-3, 32)
    assert max(predict.coupling(patch.with_feed_size(each)) for each in overlaps_m) < 0.3
