"""Cuts from real and typed tables."""

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from antbench.errors import InputError
from antbench.files.json_text import to_json
from antbench.jobs.pattern import analyze_pattern
from tests.support.pattern_tables import ANGLE, DB
from tests.support.patterns import beam_db, table

THETA, PHI = (
    each.ravel() for each in np.meshgrid(np.arange(0.0, 181, 10), np.arange(0.0, 360, 10))
)
HUYGENS = 0.75 * (1 + np.cos(np.radians(THETA))) ** 2

READ = {
    "amphenol_851mhz.pln": [(15.75, 0, 68.6, 30.1), (15.75, 0, 11.0, 24.8)],
    "sinclair_920mhz.msi": [(17.15, 0, 13.8, 23.0), (17.15, 0, 27.6, 21.0)],
    "chamber_patch_vertical_cut.txt": [(-47.68, -15, 104.1, None)],
    "cst_farfield_array_5ghz.txt": [(0.07, 5, 12.5, None)],
    "hfss_gain_db_with_inf.csv": [(3.42, -10, 138.9, None)],
    "manual_turntable_10deg.csv": [(-31.4, 0, 58.3, 9.4)],
    "turntable_log_8g45.csv": [(-63.5, -4.18, 31.5, None), (-63.17, -9.06, 28.5, None)],
}
REFUSED = {
    "chamber_s21_horn_to_horn.txt": "looks like frequency",
    "chamber_s21_horn_to_patch.txt": "looks like frequency",
    "standard_horn_gain.csv": "against frequency",
    "rs_esr7_zero_span_copol.DAT": "against time",
}


@pytest.mark.parametrize("name", READ)
def test_real_pattern_files_are_read(shared, name):
    cuts = analyze_pattern(shared / "corpus/open/patterns" / name).cuts
    found = [(c.peak_db, c.peak_angle_deg, c.hpbw_deg, c.front_to_back_db) for c in cuts]
    assert found == [pytest.approx(figures, abs=0.06) for figures in READ[name]]


@pytest.mark.parametrize("name", REFUSED)
def test_real_files_that_are_no_patterns_are_refused_with_their_cause(shared, name):
    with pytest.raises(InputError, match=REFUSED[name]):
        analyze_pattern(shared / "corpus/open/patterns" / name)


def test_zero_span_trace_is_read_once_its_turn_time_is_given(shared):
    path = shared / "corpus/open/patterns/rs_esr7_zero_span_copol.DAT"
    (cut,) = analyze_pattern(path, turn_time="89.8s").cuts
    assert (cut.unit, cut.frequency_hz, cut.full_circle) == ("dBm", 2.7e9, True)
    assert cut.peak_angle_deg == pytest.approx(360 * (46 - 3.9) / 89.8, abs=5)


def test_typed_table_with_decimal_commas_units_and_a_lost_reading(file):
    rows = [f"{a:g}°;{level:.3f} dBm".replace(".", ",") for a, level in zip(ANGLE, DB, strict=True)]
    rows[3] = "-165°;"
    file.write_text("Messung 3\nWinkel;Pegel\n" + "\n".join(rows) + "\n", encoding="cp1252")
    result = analyze_pattern(file)
    assert (result.cuts[0].unit, result.cuts[0].hpbw_deg) == ("dBm", pytest.approx(60, abs=0.01))
    assert any("line 6" in warning.lower() for warning in result.warnings)


def test_spreadsheet_with_a_sheet_for_each_plane(tmp_path):
    book = openpyxl.Workbook()
    for title, width in (("E-plane", 40), ("H-plane", 80)):
        sheet = book.create_sheet(title)
        for row in [
            ("No", "Angle", "dBm"),
            *zip(range(72), ANGLE, beam_db(ANGLE, 0, width), strict=True),
        ]:
            sheet.append(row)
    book.save(tmp_path / "range.xlsx")
    cuts = analyze_pattern(tmp_path / "range.xlsx").cuts
    assert [(cut.plane, round(cut.hpbw_deg)) for cut in cuts] == [("E", 40), ("H", 80)]


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("angle,E-plane (dB),H-plane (dB)", {"plane": ["E", "H"]}),
        ("angle,E plane,H plane", {"plane": ["E", "H"]}),
        ("Angle,Run 1,Run 2", {"name": ["Run 1", "Run 2"]}),
        ("Angle,Azimuth,Elevation", {"name": ["Azimuth", "Elevation"]}),
        ("angle,measured,simulated", {"name": ["measured", "simulated"]}),
        ("angle,Horizontal (dBi),Vertical (dBi)", {"name": ["Horizontal", "Vertical"]}),
        ("angle,S21 2.4 GHz (dB),S21 2.5 GHz (dB)", {"frequency_hz": [2.4e9, 2.5e9]}),
        ("angle,2400 MHz,2500 MHz", {"frequency_hz": [2.4e9, 2.5e9]}),
        ("theta,phi=0 (dB),phi=90 (dB)", {"name": ["phi=0", "phi=90"]}),
        ("", {"name": ["level 1", "level 2"]}),
        (
            '"Theta [deg]",'
            + ",".join(f"\"dB(GainTotal) [] - Freq='1GHz' Phi='{phi}deg'\"" for phi in (0, 90)),
            {"name": ["phi=0", "phi=90"], "frequency_hz": [1e9, 1e9]},
        ),
        (
            '"Theta [deg]",'
            + ",".join(f"\"dB(GainTotal) [] - L='{mm}mm' Phi='0deg'\"" for mm in (3, 4)),
            {"name": ["L=3mm", "L=4mm"]},
        ),
    ],
)
def test_each_level_column_is_a_cut(file, header, expected):
    cuts = analyze_pattern(table(file, header, ANGLE, DB, beam_db(ANGLE, 0, 80))).cuts
    assert [round(cut.hpbw_deg) for cut in cuts] == [60, 80]
    assert {key: [getattr(cut, key) for cut in cuts] for key in expected} == expected


def test_co_and_cross_columns_of_two_planes(file):
    header = "angle,E-plane co-pol (dB),E-plane x-pol (dB),H-plane co-pol (dB),H-plane x-pol (dB)"
    cuts = analyze_pattern(table(file, header, ANGLE, DB, DB - 20, DB, DB - 15)).cuts
    assert [(c.plane, round(c.cross_polar_level_db)) for c in cuts] == [("E", -20), ("H", -15)]


def test_rows_labelled_with_plane_polarisation_and_frequency(file):
    cases = [(f, plane, pol) for f in (2400, 2500) for plane in "EH" for pol in ("co", "cross")]
    hertz, planes, pols = (np.repeat(each, len(ANGLE)) for each in zip(*cases, strict=True))
    levels = np.tile(DB, len(cases)) - 17 * (pols == "cross")
    header = "Freq (MHz),plane,pol,angle,level_dbm"
    table(file, header, hertz, planes, pols, np.tile(ANGLE, len(cases)), levels)
    cuts = analyze_pattern(file, freq="2.5GHz").cuts
    found = [(c.frequency_hz, c.plane, round(c.cross_polar_level_db)) for c in cuts]
    assert found == [(2.5e9, "E", -17), (2.5e9, "H", -17)]
    with pytest.raises(InputError, match=r"nothing at 5\.8 GHz"):
        analyze_pattern(file, freq="5.8GHz")


def test_log_without_labels_is_split_by_the_axis_that_stood_still(file):
    jitter = np.random.default_rng(0).uniform(-0.04, 0.04, (2, 144))
    azimuth, elevation = np.r_[ANGLE, 0 * ANGLE], np.r_[0 * ANGLE, ANGLE / 4]
    level = beam_db(azimuth) + beam_db(elevation, 0, 20)
    result = analyze_pattern(
        table(file, "az,el,power_dbm", *(jitter + np.array([azimuth, elevation])), level)
    )
    assert [cut.hpbw_deg for cut in result.cuts] == pytest.approx([60, 20], abs=0.2)


@pytest.mark.parametrize(
    ("header", "columns", "cause"),
    [
        ("", (THETA, PHI, -HUYGENS), "two angles"),
        ("", (ANGLE + 2400, DB), "looks like frequency"),
        ("# MHz S DB R 50", (ANGLE + 180, DB, DB), "Touchstone"),
        ("angle,level_db", ([0, 10], [0, -1]), "3 or more angles"),
        ("angle,level_db", (ANGLE, -np.inf), "no signal"),
        ("angle,phase", (ANGLE, DB), "no column of levels"),
        ("angle,gain (linear)", (ANGLE, DB), "negative values"),
        ("angle,level_db", (ANGLE * 1000, DB), "not degrees"),
        ("angle,level_db", (ANGLE, np.where(ANGLE == 5, 9.91e37, DB)), "line 39"),
    ],
)
def test_what_is_no_pattern_is_refused(file, header, columns, cause):
    with pytest.raises(InputError, match=cause):
        analyze_pattern(table(file, header, *columns))


@pytest.mark.parametrize("header", ["", "No.,Angle,Level", "Position (steps),Angle,dB"])
def test_a_column_that_counts_rows_is_not_the_angle(file, header):
    (cut,) = analyze_pattern(table(file, header, np.arange(72), ANGLE, DB)).cuts
    assert cut.hpbw_deg == pytest.approx(60)


def test_columns_can_be_named(file):
    table(file, "a,b,c", DB, beam_db(ANGLE, 0, 80), ANGLE)
    assert analyze_pattern(file, angle_column="c", level_column=2).cuts[
        0
    ].hpbw_deg == pytest.approx(80)
    with pytest.raises(InputError, match="1 a; 2 b; 3 c"):
        analyze_pattern(file, angle_column="d")


CELLS = st.sampled_from(
    ["0", "10", "20", "90", "360", "-3", "-40", "1e308", "inf", "-inf", "nan", "", "x"]
)
HEADS = [
    "angle",
    "theta",
    "phi",
    "az",
    "el",
    "gain",
    "dB",
    "co dB",
    "cross dB",
    "phase",
    "cut",
    "freq_hz",
    "",
]


@given(
    st.lists(st.sampled_from(HEADS), min_size=3, max_size=3),
    st.lists(st.tuples(CELLS, CELLS, CELLS), max_size=12),
)
@pytest.mark.filterwarnings("error")
def test_any_table_gives_figures_or_a_refusal(tmp_path_factory, header, rows):
    path = tmp_path_factory.mktemp("any") / "cut.csv"
    path.write_text("".join(",".join(row) + "\n" for row in (header, *rows)), encoding="utf-8")
    try:
        result = analyze_pattern(path)
    except InputError as error:
        assert "cut.csv" in str(error)
    else:
        assert '"peak_db": null' not in to_json(result)


@pytest.mark.parametrize(
    ("header", "below_db", "expected_db"),
    [
        ("E-plane (dB),H-plane (dB),H-plane cross (dB)", [0, 0, 15], [None, -15]),
        ("E co (dB),H co (dB),H cross (dB),E cross (dB)", [0, 0, 15, 22], [-22, -15]),
        ("Ant 2 cross (dB),Ant 1 co (dB),Ant 2 co (dB)", [15, 0, 0], [None, -15]),
        ("E-plane (dB),H-plane co (dB)", [0, 0], [None, None]),
    ],
)
def test_a_cross_polar_column_goes_with_its_own_cut(file, header, below_db, expected_db):
    table(file, f"Angle,{header}", ANGLE, *(DB - each for each in below_db))
    found_db = [cut.cross_polar_level_db for cut in analyze_pattern(file).cuts]
    assert found_db == pytest.approx(expected_db)


@pytest.mark.parametrize("typed", ["2.45 GHz", "2,45 GHz", "S21_2p45GHz", "2,450 MHz", "2450,0MHz"])
def test_a_frequency_in_a_header(file, typed):
    table(file, f"Angle;{typed} (dB)", ANGLE, DB, separator=";")
    assert analyze_pattern(file).cuts[0].frequency_hz == 2.45e9


def test_the_power_that_was_sent_is_no_cut(file):
    table(file, "Angle,Tx power (dBm),Rx power (dBm)", ANGLE, 0, DB - 50)
    assert [cut.peak_db for cut in analyze_pattern(file).cuts] == [-44]


def test_a_result_can_be_given_its_gain(file):
    relative = analyze_pattern(table(file, "Angle,Level (dBm)", ANGLE, DB - 50))
    (cut,) = analyze_pattern(relative, peak_gain="5dBi").cuts
    assert (cut.peak_db, cut.unit) == (5, "dBi")


def test_turns_at_several_settings_are_not_averaged(file):
    levels = np.r_[DB, beam_db(ANGLE, 0, 80)]
    table(file, "Angle,Height (m),dB", np.tile(ANGLE, 2), np.repeat([1, 2], len(ANGLE)), levels)
    found = [(cut.name, round(cut.hpbw_deg)) for cut in analyze_pattern(file).cuts]
    assert found == [("Height=1", 60), ("Height=2", 80)]


def test_the_match_and_the_cable_are_no_cuts(file):
    header = "Angle,Pt (dBm),Cable loss (dB),Return loss (dB),S22 (dB),Pr (dBm)"
    table(file, header, ANGLE, 10, 2, 14, -12, DB - 50)
    assert [cut.peak_db for cut in analyze_pattern(file).cuts] == [-44]
