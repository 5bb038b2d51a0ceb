import re
import shlex

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from antbench.errors import InputError
from antbench.jobs.pattern import analyze_pattern
from tests.support import pattern_files as files
from tests.support.pattern_files import PHI, PHIS, THETA, THETAS, TOTAL_DB
from tests.support.patterns import beam_db, table

ANGLE = np.arange(-180.0, 180, 5)
DB = 6 + beam_db(ANGLE)
LINEAR = 10 ** (DB / 10)
PHASE = (ANGLE * 4 + 180) % 360 - 180.0
FIELD = LINEAR**0.5 / 4 * np.exp(1j * np.radians(PHASE))
BY_THETA = TOTAL_DB.reshape(len(PHIS), len(THETAS)).T.round(6)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "cut.csv"


def suggested(error):
    """The flags that a refusal offers, as keywords."""
    line = re.search(r"^  (--.*)", str(error), re.MULTILINE)
    words = shlex.split(line[1].replace("=", " ")) if line else []
    return {flag[2:].replace("-", "_"): v for flag, v in zip(words[::2], words[1::2], strict=True)}


def after_asking(file):
    with pytest.raises(InputError, match="first rows are") as refused:
        analyze_pattern(file)
    return analyze_pattern(file, **suggested(refused.value))


def matrix(file, corner, down, across, cells, heading="{:g}", separator=","):
    header = separator.join([corner, *map(heading.format, across)])
    return table(file, header, down, *cells.T, separator=separator)


def check_sphere(result):
    (sphere,) = result.spheres
    assert (sphere.peak_theta_deg, sphere.peak_phi_deg) == (30, 0)
    assert sphere.directivity_dbi == pytest.approx(files.PEAK_DBI + 0.969, abs=2e-3)
    return sphere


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


@pytest.mark.parametrize(
    ("columns", "values", "peak", "unit"),
    [
        ("-,angle,gain", (PHASE, ANGLE, DB), 6, "dBi"),
        ("gain:dBd,angle:rad,...", (DB, np.radians(ANGLE), DB, DB), 8.15, "dBi"),
        ("angle,level:dBuV,phase", (ANGLE, DB + 100.99, PHASE), 0, "dBm"),
        ("angle,level:mW", (ANGLE, LINEAR), 6, "dBm"),
        ("angle,re,im", (ANGLE, 4 * FIELD.real, 4 * FIELD.imag), 6, "dB"),
        ("freq:MHz,azimuth,co,cross", (2400, ANGLE, DB, DB - 20), 6, "dB"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_columns_say_what_each_column_is(file, columns, values, peak, unit):
    table(file, ",".join(f"S11 {n}" for n in "abcd"[: len(values)]), *values)
    result = analyze_pattern(file, columns=columns)
    (cut,) = result.cuts
    assert (cut.peak_db, cut.hpbw_deg) == pytest.approx((peak, 60))
    assert (cut.unit, result.pattern.warnings) == (unit, ())


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("angle,level", "has 3 columns"),
        ("level,level,level", "must name the angles"),
        ("theta,azimuth,level", "must name the angles"),
        ("angle,re,-", "both re and im"),
        ("angle,angle,level", "a level after each"),
        ("angle,levle,-", "Did you mean level"),
    ],
)
def test_columns_that_cannot_be(file, columns, cause):
    with pytest.raises(InputError, match=cause):
        analyze_pattern(table(file, "", ANGLE, DB, DB), columns=columns)


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("", (DB,)),
        ("Level (dBm)", (DB,)),
        ("", (LINEAR,)),
        ("", (DB, ANGLE)),
        ("", (ANGLE, LINEAR)),
        ("", (ANGLE, FIELD.real, FIELD.imag)),
        ("", (ANGLE, 90, DB)),
        ("angle,gain (linear)", (ANGLE, DB)),
        ("angle,gain (dBi)", (ANGLE, 100 * LINEAR)),
    ],
    ids=range(9),
)
def test_the_flags_that_a_refusal_offers_give_the_beam(file, header, values):
    (cut,) = after_asking(table(file, header, *values)).cuts
    assert (cut.peak_angle_deg, cut.hpbw_deg) == pytest.approx((0, 60))


@pytest.mark.parametrize(
    "values",
    [(THETA, PHI, TOTAL_DB), (PHI, THETA, TOTAL_DB), (THETA, PHI, *files.parts(*files.fields()))],
    ids=range(3),
)
def test_the_flags_that_a_refusal_offers_give_the_sphere(file, values):
    check_sphere(after_asking(table(file, "", *values)))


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


def test_steered_beams_are_no_sphere(file):
    steered = np.arange(-90, 91, 30)
    levels = np.column_stack([beam_db(ANGLE, each) for each in steered])
    cuts = analyze_pattern(matrix(file, "Theta", ANGLE, steered, levels)).cuts
    assert [cut.peak_angle_deg for cut in cuts] == list(steered)


@pytest.mark.parametrize("cell", ["{}", '"{}";'])
def test_bare_levels_with_decimal_commas(file, cell):
    cells = (cell.format(f"{level - 30:.4f}".replace(".", ",")) for level in DB)
    file.write_text("\n".join(cells) + "\n", encoding="utf-8")
    (cut,) = after_asking(file).cuts
    assert (cut.peak_db, cut.peak_angle_deg, round(cut.hpbw_deg)) == (-24, 0, 60)


def test_angles_and_levels_across_the_page(file):
    np.savetxt(file, [ANGLE, DB], delimiter=",")
    assert [(cut.peak_db, round(cut.hpbw_deg)) for cut in analyze_pattern(file).cuts] == [(6, 60)]


def test_points_picked_from_a_plot_in_any_order(file):
    angle = np.random.default_rng(1).uniform(0, 360, 200)
    (cut,) = after_asking(table(file, "", beam_db(angle), angle)).cuts
    assert len(cut.cut.angle_deg) == 200
    assert cut.cut.level_db == pytest.approx(beam_db(cut.cut.angle_deg), abs=1e-3)


@pytest.mark.parametrize(
    ("header", "settings", "frequencies"),
    [("", [0.05], [None]), ("", [2.4, 2.5], [2.4e9, 2.5e9]), ("Pol,a,b,c", [0, 90], [None, None])],
)
def test_a_sphere_after_a_column_of_settings(file, header, settings, frequencies):
    repeated = (np.tile(values, len(settings)) for values in (THETA, PHI, TOTAL_DB))
    spheres = after_asking(table(file, header, np.repeat(settings, len(PHI)), *repeated)).spheres
    found = [(each.frequency_hz, each.peak_theta_deg, each.peak_phi_deg) for each in spheres]
    assert found == [(hertz, 30, 0) for hertz in frequencies]


def test_a_zenith_angle_is_theta(file):
    header = "ZENITH(DEG),AZIMUTH(DEG),TOTAL(dBi)"
    check_sphere(analyze_pattern(table(file, header, THETA, PHI, TOTAL_DB)))


def test_bare_levels_in_one_row(file):
    file.write_text(",".join(f"{level:.4f}" for level in DB), encoding="utf-8")
    (cut,) = analyze_pattern(file, axis_start="-170deg", axis_step="5deg").cuts
    assert (cut.peak_angle_deg, round(cut.hpbw_deg)) == (10, 60)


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


COLUMNS = {
    "angle": ANGLE,
    "radians": np.radians(ANGLE) / 3,
    "held": 90,
    "zero": 0,
    "count": np.arange(72),
    "planes": np.repeat([0, 45, 90, 135], 18),
    "thetas": np.tile(np.arange(0, 180, 10), 4),
    "mhz": 2400 + np.arange(72),
    "db": DB,
    "dbuv": DB + 70,
    "linear": LINEAR,
    "huge": LINEAR * 1e4,
    "phase": PHASE,
    "real": FIELD.real,
    "imaginary": FIELD.imag,
}
HEADERS = [
    "angle",
    "theta",
    "phi",
    "gain",
    "Gain (dBi)",
    "P (mW)",
    "freq",
    "x",
    "phase",
    "10",
    "20",
]


@pytest.mark.filterwarnings("error")
@settings(max_examples=200)
@given(
    st.lists(
        st.tuples(st.sampled_from(HEADERS), st.sampled_from(list(COLUMNS))), min_size=1, max_size=4
    ),
    st.booleans(),
)
def test_a_suggested_flag_works_or_is_refused_for_a_new_reason(tmp_path_factory, columns, headed):
    header = ",".join(header for header, _ in columns) * headed
    values = (COLUMNS[kind] + 0 * ANGLE for _, kind in columns)
    path = table(tmp_path_factory.mktemp("asked") / "cut.csv", header, *values)
    options, reasons = {}, []
    while True:
        try:
            analyze_pattern(path, **options)
            break
        except InputError as error:
            reason = str(error).partition("\n")[0]
            assert reason not in reasons
            assert "--columns names" not in reason
            assert len(str(error)) < 1000
            reasons.append(reason)
            if not (options := suggested(error)):
                break
    assert len(reasons) <= 2
