import numpy as np
import pytest

from antbench.errors import InputError
from antbench.jobs.pattern import analyze_pattern
from tests.support.pattern_files import PHIS, THETAS, TOTAL_DB
from tests.support.patterns import beam_db, table

ANGLE = np.arange(-180.0, 180, 5)
DB = beam_db(ANGLE)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "cut.csv"


@pytest.mark.parametrize("filler", [-99, -99.9, -128, -999, 0])
@pytest.mark.parametrize("header", ["degree,rssi", "Angle,Level (dBm)"])
def test_a_loggers_mark_for_no_reading_is_no_level(file, header, filler):
    logged = np.where(np.isin(ANGLE, (-100, -10, 15, 120)), filler, DB - 40)
    result = analyze_pattern(table(file, header, ANGLE, logged))
    (cut,) = result.cuts
    assert (cut.peak_db, cut.peak_angle_deg, round(cut.hpbw_deg)) == (-40, 0, 60)
    assert ["no reading" in warning for warning in result.warnings] == [True]


@pytest.mark.parametrize(
    "levels",
    [
        np.maximum(20 * np.log10(np.abs(np.sin(np.radians(ANGLE))) + 1e-9), -100),
        np.where(np.abs(ANGLE) > 90, -99.99, 5 + beam_db(np.abs(ANGLE) - 90)),
        np.maximum(DB, -20),
        np.where(ANGLE == 0, 0, DB - 25),
    ],
    ids=["dipole", "ground_plane", "clipped", "pencil_beam"],
)
def test_true_nulls_floors_and_peaks_are_kept(file, levels):
    (cut,) = analyze_pattern(table(file, "Angle,Level (dB)", ANGLE, levels)).pattern.cuts
    assert np.sort(cut.level_db) == pytest.approx(np.sort(levels), abs=1e-4)


def test_a_standard_deviation_is_no_cut(file):
    result = analyze_pattern(
        table(file, "angle_deg,mean_db,sd_db", ANGLE, DB, 1 - DB / 7 + ANGLE % 3)
    )
    assert [cut.peak_angle_deg for cut in result.cuts] == [0]
    assert result.warnings == ("Not read: 'sd_db'. --columns chooses other columns.",)


def test_a_total_is_not_named_after_the_component_beside_it(file):
    header = "theta_deg,RHCP_phi0_dBic,total_phi0_dBi,RHCP_phi90_dBic,total_phi90_dBi"
    result = analyze_pattern(table(file, header, ANGLE, 2 * DB + 4, DB + 6, 2 * DB + 3, DB + 5))
    found = [(cut.cut.name, cut.peak_db) for cut in result.cuts]
    assert found == [("total_phi0", 6), ("total_phi90", 5)]
    assert "not the component 'RHCP_phi0_dBic' and 1 more" in result.warnings[0]


def test_the_guess_leaves_out_no_column_of_levels(file):
    table(file, "angle,A1,A2,A3,A4,A5,A6", ANGLE, *(DB + 70 + n for n in range(6)))
    with pytest.raises(InputError, match=r"--columns angle:deg(,level:dB){6}\n"):
        analyze_pattern(file)


def test_a_remark_that_names_one_angle_does_not_say_what_a_matrixs_rows_are(file):
    cells = TOTAL_DB.reshape(len(PHIS), len(THETAS)).T
    header = "% off-axis angle [deg] azimuth angle [deg] gain [dB]"
    np.savetxt(file, np.block([[-50, PHIS], [THETAS[:, None], cells]]), header=header, comments="")
    (sphere,) = analyze_pattern(file).spheres
    assert (sphere.peak_theta_deg, sphere.peak_phi_deg) == (30, 0)


def test_a_normalised_f_is_no_frequency(file):
    table(file, "theta,F", ANGLE, 10 ** (DB / 20))
    assert round(analyze_pattern(file, unit="voltage").cuts[0].hpbw_deg) == 60


@pytest.mark.parametrize(("header", "per_decade"), [("U, мВ", 20), ("P, мкВт", 10)])
def test_russian_units_of_level(file, header, per_decade):
    table(file, f"Угол, град;{header}", ANGLE, 90 * 10 ** (DB / per_decade), separator=";")
    assert round(analyze_pattern(file).cuts[0].hpbw_deg) == 60


def test_the_guess_takes_no_counter_for_the_angle(file):
    with pytest.raises(InputError, match="--columns=-,angle:deg,level:dB\n"):
        analyze_pattern(table(file, "", np.arange(1, 73), ANGLE, DB + 70))


def test_a_components_phase_is_no_setting_though_it_stays_the_same_in_each_cut(file):
    header = "Frequency (GHz),Angle (deg),Etheta (dB),Etheta phase (deg),Ephi (dB),Ephi phase (deg)"
    hertz, phase = np.repeat([2.4, 2.5], len(ANGLE)), np.repeat([-80.0, -90.0], len(ANGLE))
    angle, level = np.tile(ANGLE, 2), np.tile(DB, 2)
    result = analyze_pattern(table(file, header, hertz, angle, level, 0 * phase, level - 1, phase))
    assert result.cuts[1].polarisation.axial_ratio_db == pytest.approx(1, abs=0.01)
