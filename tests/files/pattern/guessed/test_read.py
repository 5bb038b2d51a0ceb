import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from antbench.errors import InputError
from antbench.files.json_text import to_json
from antbench.jobs.pattern import analyze_pattern, export_pattern
from tests.support.patterns import beam_db, table

ANGLE = np.arange(-180.0, 180, 5)
DB = 6 + beam_db(ANGLE)
LINEAR = 10 ** (DB / 10)
THETA, PHI = (
    each.ravel() for each in np.meshgrid(np.arange(0.0, 181, 10), np.arange(0.0, 360, 10))
)
HUYGENS = 0.75 * (1 + np.cos(np.radians(THETA))) ** 2
CST = (
    "Theta [deg.]  Phi   [deg.]  Abs({0})[{1:6}]   Abs(Theta)[{1:6}]  Phase(Theta)[deg.]  "
    "Abs(Phi  )[{1:6}]  Phase(Phi  )[deg.]  Ax.Ratio[{1:6}]\n" + "-" * 150
)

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


@pytest.fixture
def file(tmp_path):
    return tmp_path / "cut.csv"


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


@pytest.mark.parametrize(
    ("header", "values", "peak", "quantity", "unit"),
    [
        ("angle_deg,gain_dbi", DB, 6, "gain", "dBi"),
        ("Angle (°),Gain (dBd)", DB, 8.15, "gain", "dBi"),
        ("Azimuth,Realized gain [dBi]", DB, 6, "realized_gain", "dBi"),
        ("Sudut,Daya (dBm)", DB, 6, "level", "dBm"),
        ("angle,Normalised gain (dB)", DB - 6, 0, "level", "dB"),
        ("angle,Gain (dB)", DB, 6, "level", "dB"),
        ("deg,rssi", DB - 60, -54, "level", "dB"),
        ("", DB, 6, "level", "dB"),
        ("angle,Gain (linear)", LINEAR, 6, "gain", "dBi"),
        ("angle,gain_linear", LINEAR, 6, "gain", "dBi"),
        ("angle,gain", LINEAR, 6, "gain", "dBi"),
        ("angle,Power (mW)", LINEAR, 6, "level", "dBm"),
        ("angle,Power (uW)", LINEAR, -24, "level", "dBm"),
        ("angle,Voltage (mV)", LINEAR**0.5, -54, "level", "dB"),
        ("angle,Field (dBuV/m)", DB + 60, 66, "level", "dB"),
        ("angle,Attenuation (dB)", 6 - DB, 0, "level", "dB"),
        ("\"Theta [deg]\",\"GainTotal [] - Freq='2.4GHz' Phi='0deg'\"", LINEAR, 6, "gain", "dBi"),
        ('"Theta [deg]","mag(DirTotal) []"', LINEAR, 6, "directivity", "dBi"),
        ('"Phi [deg]","dB(RealizedGainTotal) []"', DB, 6, "realized_gain", "dBi"),
        ('"Theta [deg]","dB(GainPhi) []"', DB, 6, "gain", "dBi"),
        ('"Theta [deg]","dB10normalize(GainTotal) []"', DB - 6, 0, "level", "dB"),
        ('"Theta [deg]","rETotal [V]"', LINEAR**0.5, 6, "level", "dB"),
        ('"Theta [deg]","dB(rETotal) []"', DB, 6, "level", "dB"),
    ],
)
def test_each_way_of_writing_a_level_gives_the_same_beam(
    file, header, values, peak, quantity, unit
):
    (cut,) = analyze_pattern(table(file, header, ANGLE, values)).cuts
    assert (cut.peak_db, cut.hpbw_deg, cut.front_to_back_db) == pytest.approx((peak, 60, 25))
    assert (cut.quantity, cut.unit) == (quantity, unit)


@pytest.mark.parametrize("header", ["angle (rad),level (dB)", "angle,level (dB)", ""])
def test_radians(file, header):
    (cut,) = analyze_pattern(table(file, header, np.radians(ANGLE), DB)).cuts
    assert cut.hpbw_deg == pytest.approx(60)


@pytest.mark.parametrize(
    ("unit", "values"),
    [("db", DB + 60), ("linear", LINEAR), ("voltage", LINEAR**0.5), ("attenuation", 6 - DB)],
)
def test_positive_levels_without_a_unit_are_not_guessed_at(file, unit, values):
    table(file, "", ANGLE, values)
    with pytest.raises(InputError, match="--unit"):
        analyze_pattern(file)
    assert analyze_pattern(file, unit=unit).cuts[0].hpbw_deg == pytest.approx(60)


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


@pytest.mark.parametrize("unit", ["dBi", ""])
def test_cst_sphere_in_decibels_or_linear(file, unit):
    def written(power):
        return np.maximum(10 * np.log10(power + 1e-30), -200) if unit else power

    total = 0.8 * HUYGENS
    half = written(total / 2)
    columns = THETA, PHI, written(total), half, 0, half, 270, 1
    result = analyze_pattern(table(file, CST.format("Grlz", unit), *columns, separator="   "))
    (sphere,) = result.spheres
    assert (sphere.directivity_dbi, sphere.total_efficiency) == pytest.approx(
        (4.771, 0.8), abs=1e-3
    )
    assert [cut.name for cut in result.cuts] == ["phi=0", "phi=90"]
    for cut in result.cuts:
        assert (cut.full_circle, cut.hpbw_deg) == (True, pytest.approx(131.06, abs=0.5))
        assert (cut.polarisation.kind, cut.polarisation.sense) == ("circular", "right")


@pytest.mark.parametrize(
    ("first", "second"), [("Cross", "Copol"), ("Left ", "Right"), ("Horiz", "Verti")]
)
def test_cst_cut_is_the_total_whichever_components_it_has(file, first, second):
    header = (
        CST.format("Gain", "dBi").replace("(Theta)", f"({first})").replace("(Phi  )", f"({second})")
    )
    columns = ANGLE, 0, DB, DB + 10 * np.log10(0.99), 10, DB - 20, 50, 30
    (cut,) = analyze_pattern(table(file, header, *columns, separator="   ")).cuts
    assert (cut.peak_db, cut.quantity) == (6, "gain")
    ratio_db = cut.polarisation and cut.polarisation.axial_ratio_db
    assert ratio_db == (pytest.approx(1.752, abs=1e-3) if first == "Left " else None)
    assert cut.cross_polar_level_db == (
        None if first == "Horiz" else pytest.approx(-19.956, abs=1e-3)
    )


def test_two_half_planes_make_one_cut(file):
    theta, phi = np.abs(ANGLE), np.where(ANGLE < 0, 270, 90)
    (cut,) = analyze_pattern(
        table(file, "theta,phi,gain_dbi", theta, phi, beam_db(ANGLE, -20))
    ).cuts
    assert (cut.name, cut.peak_angle_deg, cut.hpbw_deg) == ("phi=90", -20, pytest.approx(60))


def test_hfss_sphere_with_a_column_for_each_phi(file):
    heads = [f"\"dB(GainTotal) [] - Freq='1GHz' Phi='{phi}deg'\"" for phi in range(0, 181, 20)]
    dipole = 10 * np.log10(1.5 * np.sin(np.radians(ANGLE)) ** 2 + 1e-30)
    result = analyze_pattern(
        table(file, ",".join(['"Theta [deg]"', *heads]), ANGLE, *[dipole] * 10)
    )
    assert result.spheres[0].radiation_efficiency == pytest.approx(1)
    assert result.cuts[0].hpbw_deg == pytest.approx(90, abs=0.01)
    assert (result.cuts[-1].shape, result.cuts[-1].ripple_db) == ("omnidirectional", 0)


def test_hfss_complex_field_export(file):
    header = '"Freq [GHz]","Phi [deg]","Theta [deg]",' + ",".join(
        f'"{form}(rE{part}) [V]"' for part in ("Theta", "Phi") for form in ("re", "im")
    )
    field = HUYGENS**0.5
    result = analyze_pattern(table(file, header, 2.4, PHI, THETA, field, 0, 0, field / 2))
    assert result.spheres[0].directivity_dbi == pytest.approx(4.771, abs=1e-3)
    ellipse = result.cuts[0].polarisation
    assert (ellipse.sense, ellipse.axial_ratio_db) == ("left", pytest.approx(6.02, abs=0.01))


def test_hfss_field_components_in_different_units(file):
    header = '"Theta [deg]","mag(rETheta) [V]","mag(rEPhi) [mV]"'
    (cut,) = analyze_pattern(table(file, header, ANGLE, LINEAR**0.5, 10 * LINEAR**0.5)).cuts
    assert cut.cross_polar_level_db == pytest.approx(-40)


def test_azimuth_and_elevation_grid_is_a_sphere(file):
    level = 10 * np.log10(HUYGENS + 1e-30)
    result = analyze_pattern(table(file, "Azimuth,Elevation,Level (dB)", PHI, 90 - THETA, level))
    assert result.spheres[0].directivity_dbi == pytest.approx(4.771, abs=1e-3)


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


def test_csv_is_read_back_with_its_sphere_and_its_names_stay_text(file, tmp_path):
    co, cross = 10 * np.log10(HUYGENS + 1e-30) - [[1], [21]]
    header = "theta,phi,cut,co-pol gain (dBi),cross-pol gain (dBi)"
    result = analyze_pattern(table(file, header, THETA, PHI, "=1+1", co, cross))
    cuts, sphere = export_pattern(result, tmp_path / "out.csv")
    assert ",'=1+1 phi=0," in cuts.read_text(encoding="utf-8")
    for before, after in zip(result.cuts, analyze_pattern(cuts).cuts, strict=True):
        for key in ("peak_db", "hpbw_deg", "cross_polar_level_db", "quantity", "front_to_back_db"):
            assert getattr(after, key) == pytest.approx(getattr(before, key), abs=0.01)
    efficiency = analyze_pattern(sphere).spheres[0].radiation_efficiency
    assert efficiency == pytest.approx(10**-0.1 * 1.01, abs=1e-4)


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


def test_a_detectors_voltage_may_follow_the_power(file):
    table(file, "Angle,Detector (mV)", ANGLE, LINEAR)
    assert "square-law" in analyze_pattern(file).warnings[0]
    assert analyze_pattern(file, unit="linear").cuts[0].hpbw_deg == pytest.approx(60)


def test_a_lost_minus_sign_is_noticed(file):
    table(file, "Angle,Level (dBm)", ANGLE, np.where(ANGLE == 70, 50 - DB, DB - 50))
    assert "one reading, at 70°" in analyze_pattern(file).warnings[0]


@pytest.mark.parametrize(
    "names", [["Gain Theta"], ["Co-pol gain"], ["GainRHCP"], ["Gain H", "Gain V"]]
)
def test_one_polarisation_of_a_sphere_gives_no_efficiency(file, names):
    half_db = 10 * np.log10(HUYGENS / 2 + 1e-9)
    header = ",".join(f"{name} (dBi)" for name in names)
    table(file, f"Theta,Phi,{header}", THETA, PHI, *[half_db] * len(names))
    result = analyze_pattern(file)
    exported = export_pattern(result, file.with_name("out.csv"))[1]
    for each in (result, analyze_pattern(exported)):
        figures = {(s.directivity_dbi, s.radiation_efficiency) for s in each.spheres}
        assert figures == {(None, None)}
        assert any("one polarisation" in warning for warning in each.warnings)


def test_a_result_can_be_given_its_gain(file):
    relative = analyze_pattern(table(file, "Angle,Level (dBm)", ANGLE, DB - 50))
    (cut,) = analyze_pattern(relative, peak_gain="5dBi").cuts
    assert (cut.peak_db, cut.unit) == (5, "dBi")


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Kąt,Moc", DB),
        ("角度,电平", DB),
        ("theta,F(theta)", DB),
        ("Angle,Phased array (dB)", DB),
        ("Angle,Power at 1 m distance (dBm)", DB),
        ("Winkel,Dämpfung (dB)", 6 - DB),
        ("Ángulo,Atenuación (dB)", 6 - DB),
        ("Angle,Normalized power", LINEAR / LINEAR.max()),
        ("Angle,P/Pmax", LINEAR / LINEAR.max()),
        ("Angle,Gain", LINEAR / LINEAR.max()),
        ("Angle,Power (%)", 100 * LINEAR / LINEAR.max()),
        ("Angle,E/Emax", (LINEAR / LINEAR.max()) ** 0.5),
        ("Angle,Amplitude (linear)", LINEAR**0.5),
    ],
)
def test_plain_tables_are_read_without_a_word(file, header, values):
    result = analyze_pattern(table(file, header, ANGLE, values))
    (cut,) = result.cuts
    assert (cut.peak_angle_deg, cut.hpbw_deg) == pytest.approx((0, 60))
    assert (cut.quantity, result.warnings) == ("level", ())


@pytest.mark.parametrize(("header", "values"), [("Angle,dB", 6 - DB), ("Angle,dBm", 46 - DB)])
def test_levels_without_their_minus_signs_are_doubted(file, header, values):
    table(file, header, ANGLE, values)
    assert "--unit attenuation" in analyze_pattern(file).warnings[0]
    assert analyze_pattern(file, unit="attenuation").cuts[0].hpbw_deg == pytest.approx(60)


@pytest.mark.parametrize("header", ["", "theta,dB"])
@pytest.mark.parametrize("radians", [np.arange(0, 6.28, 0.1), np.arange(-3.1, 3.11, 0.1)])
def test_radians_that_stop_short_of_the_turn(file, header, radians):
    result = analyze_pattern(table(file, header, radians, beam_db(np.degrees(radians))))
    assert result.cuts[0].hpbw_deg == pytest.approx(60, abs=0.3)


def test_a_narrow_beam_in_degrees_is_not_read_as_radians(file):
    angle = np.linspace(-3, 3, 25)
    result = analyze_pattern(table(file, "theta,dB", angle, beam_db(angle, 0, 2)))
    assert result.cuts[0].hpbw_deg == pytest.approx(2)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("theta,phi", np.radians(THETA).round(4), np.radians(PHI).round(4)),
        ("theta,azimuth", THETA, PHI),
        ("phi,elevation", PHI, 90 - THETA),
        ("Azimut,Elevación", PHI, 90 - THETA),
    ],
)
def test_spheres_in_radians_or_with_mixed_names(file, header, first, second):
    result = analyze_pattern(table(file, f'{header},"Gain(theta,phi)"', first, second, HUYGENS))
    assert result.spheres[0].directivity_dbi == pytest.approx(4.771, abs=1e-3)


def test_turns_at_several_settings_are_not_averaged(file):
    levels = np.r_[DB, beam_db(ANGLE, 0, 80)]
    table(file, "Angle,Height (m),dB", np.tile(ANGLE, 2), np.repeat([1, 2], len(ANGLE)), levels)
    found = [(cut.name, round(cut.hpbw_deg)) for cut in analyze_pattern(file).cuts]
    assert found == [("Height=1", 60), ("Height=2", 80)]


def test_the_match_and_the_cable_are_no_cuts(file):
    header = "Angle,Pt (dBm),Cable loss (dB),Return loss (dB),S22 (dB),Pr (dBm)"
    table(file, header, ANGLE, 10, 2, 14, -12, DB - 50)
    assert [cut.peak_db for cut in analyze_pattern(file).cuts] == [-44]
