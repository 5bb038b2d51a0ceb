"""Tables with an angle or a frequency along each edge."""

import numpy as np
import pytest

from antbench.jobs.pattern import analyze_pattern
from tests.support import pattern_files as files
from tests.support.pattern_files import PHIS, THETAS, TOTAL_DB
from tests.support.pattern_tables import ANGLE, DB, after_asking, check_sphere
from tests.support.patterns import beam_db, table

BY_THETA = TOTAL_DB.reshape(len(PHIS), len(THETAS)).T.round(6)


def matrix(file, corner, down, across, cells, heading="{:g}", separator=","):
    header = separator.join([corner, *map(heading.format, across)])
    return table(file, header, down, *cells.T, separator=separator)


@pytest.mark.parametrize(
    ("corner", "heading", "separator"),
    [
        ("Theta\\Phi", "{:g}", ","),
        ("theta/phi (deg)", "{:.1f}", ";"),
        ("Theta", "{:g}°", "\t"),
        ("Theta (deg)", "Phi={:g}", ","),
        ("theta", "gain_phi_{:g}", ","),
        ("Phi\\Theta", "{:g}", ","),
        ("", "{:g}", ","),
        ("", "{:g}", " "),
        ("0", "{:g}", ","),
        ("nan", "{:g}", " "),
    ],
)
def test_a_theta_by_phi_matrix(file, corner, heading, separator):
    result = analyze_pattern(matrix(file, corner, THETAS, PHIS, BY_THETA, heading, separator))
    check_sphere(result)
    assert bool(result.pattern.warnings) == (not corner.lower().startswith("theta"))


@pytest.mark.parametrize("corner", ["", "Phi", "Phi \\ Theta"])
def test_a_phi_by_theta_matrix(file, corner):
    check_sphere(analyze_pattern(matrix(file, corner, PHIS, THETAS, BY_THETA.T)))


def test_a_matrix_in_radians_or_of_elevations(file):
    check_sphere(analyze_pattern(matrix(file, "", *map(np.radians, (THETAS, PHIS)), BY_THETA)))
    check_sphere(analyze_pattern(matrix(file, "El/Az", 90 - THETAS, PHIS, BY_THETA)))


def test_a_matrix_takes_its_unit_from_its_title(file):
    matrix(file, "Realized gain (dBi)\nTheta\\Phi", THETAS, PHIS, BY_THETA)
    assert check_sphere(analyze_pattern(file)).total_efficiency == pytest.approx(0.8, abs=1e-3)


def test_a_matrix_whose_angles_cannot_be_told_apart_is_asked_about(file):
    matrix(file, "", THETAS, PHIS[:7], BY_THETA[:, :7])
    assert after_asking(file).spheres[0].peak_theta_deg == 30
    assert analyze_pattern(file, columns="phi,theta,gain").spheres[0].peak_theta_deg == 0


def test_a_matrix_with_no_angles_needs_only_a_step(file):
    theta, phi = np.meshgrid(THETAS, np.arange(0.0, 361, 15))
    table(file, "", *files.db(*files.fields(theta, phi)))
    check_sphere(after_asking(file))


@pytest.mark.parametrize(
    ("corner", "across", "is_assumed"),
    [
        ("Angle", (2.4, 2.5), True),
        ("Angle \\ Freq (MHz)", (2400, 2500), False),
        ("", (2.4e9, 2.5e9), True),
    ],
)
def test_angle_by_frequency(file, corner, across, is_assumed):
    levels = np.column_stack([DB, beam_db(ANGLE, 0, 80)])
    result = analyze_pattern(matrix(file, corner, ANGLE, across, levels), freq="2.5GHz")
    assert [round(cut.hpbw_deg) for cut in result.cuts] == [80]
    assert any("is assumed" in warning for warning in result.warnings) == is_assumed


@pytest.mark.parametrize(
    ("corner", "heading"), [("Freq (GHz)", "{:g}"), ("f_GHz", "S21 {:g}deg (dB)"), ("", "{:g}")]
)
def test_frequency_by_angle(file, corner, heading):
    levels = np.array([beam_db(ANGLE, 0, width) for width in (60, 70, 80)])
    cuts = analyze_pattern(matrix(file, corner, [2.4, 2.5, 2.6], ANGLE, levels, heading)).cuts
    found = [(cut.frequency_hz, round(cut.hpbw_deg)) for cut in cuts]
    assert found == [(2.4e9, 60), (2.5e9, 70), (2.6e9, 80)]


@pytest.mark.parametrize("header", ["Angle,1,2", "Theta,0,90", "Theta,Dir Phi0,Dir Phi 90"])
def test_a_few_numbered_columns_stay_cuts(file, header):
    cuts = analyze_pattern(table(file, header, ANGLE, DB, beam_db(ANGLE, 0, 80))).cuts
    assert [(cut.frequency_hz, round(cut.hpbw_deg)) for cut in cuts] == [(None, 60), (None, 80)]


def test_steered_beams_are_no_sphere(file):
    steered = np.arange(-90, 91, 30)
    levels = np.column_stack([beam_db(ANGLE, each) for each in steered])
    cuts = analyze_pattern(matrix(file, "Theta", ANGLE, steered, levels)).cuts
    assert [cut.peak_angle_deg for cut in cuts] == list(steered)
