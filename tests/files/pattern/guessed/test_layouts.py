"""Where a table has its angles and levels, and what else stands beside them."""

import numpy as np
import pytest

from antbench.jobs.pattern import analyze_pattern
from tests.support import pattern_files as files
from tests.support.pattern_files import PHI, THETA, TOTAL_DB
from tests.support.pattern_tables import ANGLE, DB, LINEAR, after_asking, check_sphere
from tests.support.patterns import beam_db, table

PHASE = (ANGLE * 4 + 180) % 360 - 180.0


@pytest.mark.parametrize(
    ("header", "columns", "names"),
    [
        ("Angle,E-plane (dB),Angle,H-plane (dB)", None, ["E-plane", "H-plane"]),
        ("Azimuth,Gain (dBi),Elevation,Gain (dBi)", None, ["Azimuth", "Elevation"]),
        ("", None, ["cut 1", "cut 2"]),
        ("a,b,c,d", "angle,level,angle,gain", ["b", "d"]),
    ],
)
def test_cuts_side_by_side_each_with_its_own_angles(file, header, columns, names):
    second = [f"{each:g}" for each in ANGLE[:36] + 90] + [""] * 36
    levels = [f"{each:g}" for each in beam_db(ANGLE[:36] + 90, 20, 30)] + [""] * 36
    result = analyze_pattern(table(file, header, ANGLE, DB, second, levels), columns=columns)
    found = [(cut.name, cut.peak_angle_deg, round(cut.hpbw_deg)) for cut in result.cuts]
    assert found == [(names[0], 0, 60), (names[1], 20, 30)]
    assert result.pattern.warnings == ()


@pytest.mark.parametrize("header", ["", "Azimuth angle,Level (dB)"])
def test_uneven_angles_that_go_out_from_the_axis(file, header):
    angle = np.array([0, 5, 10, 20, 30, 45, 90, -5, -10, -20, -30, -45, -90])
    (cut,) = analyze_pattern(table(file, header, angle, beam_db(angle))).cuts
    assert cut.hpbw_deg == pytest.approx(60)


def test_angles_and_levels_across_the_page(file):
    np.savetxt(file, [ANGLE, DB], delimiter=",")
    assert [(cut.peak_db, round(cut.hpbw_deg)) for cut in analyze_pattern(file).cuts] == [(6, 60)]


@pytest.mark.parametrize(
    ("header", "settings", "frequencies"),
    [("", [0.05], [None]), ("", [2.4, 2.5], [2.4e9, 2.5e9]), ("Pol,a,b,c", [0, 45], [None, None])],
)
def test_a_sphere_after_a_column_of_settings(file, header, settings, frequencies):
    repeated = (np.tile(values, len(settings)) for values in (THETA, PHI, TOTAL_DB))
    spheres = after_asking(table(file, header, np.repeat(settings, len(PHI)), *repeated)).spheres
    found = [(each.frequency_hz, each.peak_theta_deg, each.peak_phi_deg) for each in spheres]
    assert found == [(hertz, 30, 0) for hertz in frequencies]


def test_a_zenith_angle_is_theta(file):
    header = "ZENITH(DEG),AZIMUTH(DEG),TOTAL(dBi)"
    check_sphere(analyze_pattern(table(file, header, THETA, PHI, TOTAL_DB)))


@pytest.mark.parametrize(
    ("header", "offset_db", "quantity"),
    [
        ("Level (dBµV)", 106.99, "level"),
        ("Level [dBuV]", 106.99, "level"),
        ("level_dbmv", 46.99, "level"),
        ("Power (dBW)", -30, "level"),
        ("EIRP (dBW)", -30, "eirp"),
        ("ERP (dBm)", -2.15, "eirp"),
    ],
)
def test_decibels_of_power_become_dbm(file, header, offset_db, quantity):
    (cut,) = analyze_pattern(table(file, f"Angle,{header}", ANGLE, DB - 40 + offset_db)).cuts
    assert (cut.peak_db, cut.unit, cut.quantity) == (pytest.approx(-34), "dBm", quantity)


@pytest.mark.parametrize(
    "header",
    [
        "Sudut (derajat);Penguatan (dBi)",
        "Ángulo (grados);Ganancia (dBi)",
        "Ângulo;Ganho realizado (dBi)",
        "Winkel [Grad];Gewinn [dBi]",
        "Угол, град;Усиление, дБи",
        "方位角(度);增益(dBi)",
    ],
)
def test_headers_in_other_languages(file, header):
    result = analyze_pattern(table(file, f"No;{header}", np.arange(72), ANGLE, DB, separator=";"))
    assert [(c.peak_db, c.unit, round(c.hpbw_deg)) for c in result.cuts] == [(6, "dBi", 60)]
    assert result.warnings == ()


@pytest.mark.parametrize(
    ("header", "other", "words"),
    [
        ("", PHASE, "Read as a phase, and not as a level: column 3."),
        ("", LINEAR, None),
        ("", 0, None),
        ("Deg,H dB,V dB", -99.99, None),
        ("Angle,Gain (dBi),Gain (linear)", LINEAR, None),
        ("Angle,Gain (dBi),Time (s)", ANGLE + 1e4, None),
        ("Angle,Gain (dBi),Board B", beam_db(ANGLE, 30), "Not read: 'Board B'"),
        ("Angle,Gain (dBi),Pérdida de retorno (dB)", DB + 9, "Not read: 'Pérdida"),
        ("Angle,Gain (dBi),dB(St11)", DB - 20, "Not read: 'dB(St11)'"),
    ],
    ids=range(9),
)
def test_a_column_that_is_no_second_cut(file, header, other, words):
    result = analyze_pattern(table(file, header, ANGLE, DB, other))
    assert [cut.peak_db for cut in result.cuts] == [6]
    assert [words in warning for warning in result.warnings] == [True] * bool(words)


@pytest.mark.parametrize(
    ("header", "values", "words"),
    [
        ("Angle,Gain (dBi)", DB + 55, "implausible for so wide a beam"),
        ("Angle,Power (dBm)", 171 + 20 * beam_db(ANGLE, floor_db=-9), "above 130 dBm"),
        ("Angle,Level (dB)", 0 * DB - 80, "the same at every angle"),
    ],
    ids=range(3),
)
def test_levels_that_no_antenna_gives_are_doubted(file, header, values, words):
    assert words in analyze_pattern(table(file, header, ANGLE, values)).warnings[0]


def test_a_real_dishs_gain_is_not_doubted(file):
    angle = np.linspace(-0.5, 0.5, 201)
    table(file, "Angle (deg),Gain (dBi)", angle, 65 + beam_db(angle, 0, 0.1))
    assert not any("implausible" in warning for warning in analyze_pattern(file).warnings)


def test_one_polarisation_that_is_not_headed_so_shows_at_the_pole(file):
    co_db = files.db(files.ludwig()[0] * np.cos(np.radians(PHI)))
    result = analyze_pattern(table(file, "theta,phi,gain_dbi", THETA, PHI, co_db))
    assert "at a pole changes" in result.warnings[0]


def test_a_block_that_is_left_out_is_named(file):
    text = table(file, "Angle,Level (dB)", ANGLE, DB).read_text(encoding="utf-8")
    sweep = "".join(f"{2400 + n},-{n}\n" for n in range(9))
    file.write_text(f"{text}\nFrequency (MHz),S11 (dB)\n{sweep}", encoding="utf-8")
    assert "from line 76 are left out" in analyze_pattern(file).warnings[0]


def test_the_phase_of_s21_is_no_angle(file):
    table(file, "Angle,S21(dB),S21(deg),S11(dB)", ANGLE, DB, ANGLE / 2, -15)
    result = analyze_pattern(file)
    assert [cut.hpbw_deg for cut in result.cuts] == pytest.approx([60], abs=0.01)
    assert not result.warnings


def test_eznecs_reference_makes_its_levels_gains(file):
    head = "Frequency = 14.2 MHz\nReference = 0 dBi\nDeg      V dB      Tot dB"
    (cut,) = analyze_pattern(table(file, head, ANGLE, -99.99, DB, separator="    ")).cuts
    assert (cut.peak_db, cut.unit, cut.frequency_hz) == (6, "dBi", 14.2e6)
