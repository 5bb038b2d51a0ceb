import contextlib

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from antbench.errors import InputError
from antbench.files import size_limits
from antbench.files.json_text import to_json
from antbench.jobs.pattern import analyze_pattern
from tests.support import pattern_files as files

TEXTS = {name: write() for name, write in files.WRITERS.items()}
# The quantity, the solver, and whether the format states the frequency and the phases.
STATED = {
    "cst_text": ("realized_gain", "CST", False, True),
    "cst_source": ("realized_gain", "CST", True, True),
    "hfss_ffd": ("level", "HFSS", True, True),
    "feko": ("gain", "Feko", True, True),
    "grasp": ("gain", "GRASP", True, True),
    "nec": ("gain", "NEC", True, True),
    "mininec": ("gain", "MININEC", True, False),
    "nsma": ("gain", None, True, False),
    "emquest": ("realized_gain", None, True, False),
    "satimo_list": ("realized_gain", None, True, True),
    "satimo_gains": ("realized_gain", None, True, False),
    "satimo_matrix": ("realized_gain", None, True, True),
    "satimo_trx": ("realized_gain", None, True, True),
}


@pytest.fixture
def read(tmp_path):
    def analyze(text, encoding="utf-8", **options):
        (tmp_path / "pattern.txt").write_bytes(text.encode(encoding))
        return analyze_pattern(tmp_path / "pattern.txt", **options)

    return analyze


def check_sphere(result):
    (sphere,) = result.spheres
    assert (sphere.peak_theta_deg, sphere.peak_phi_deg) == (30, 0)
    assert sphere.peak_db == pytest.approx(files.PEAK_DBI, abs=1e-3)
    assert sphere.directivity_dbi == pytest.approx(files.PEAK_DBI + 0.969, abs=2e-3)
    return sphere


@pytest.mark.parametrize("name", TEXTS)
def test_each_format_gives_the_antennas_figures(read, name):
    quantity, solver, has_frequency, has_phase = STATED[name]
    result = read(TEXTS[name])
    sphere = check_sphere(result)
    assert (sphere.quantity, result.origin.solver) == (quantity, solver)
    assert sphere.frequency_hz == (2.45e9 if has_frequency else None)
    assert result.pattern.warnings == ()
    ellipse = result.cuts[0].polarisation
    found = ellipse and (ellipse.sense, round(ellipse.axial_ratio_db, 2))
    assert found == (("right", 6.02) if has_phase else None)


@pytest.mark.parametrize("name", TEXTS)
def test_each_format_as_windows_saves_it(read, name):
    check_sphere(read(TEXTS[name].replace("\n", "\r\n"), "utf-16"))


@pytest.mark.parametrize(
    "name", ["cst_text", "cst_source", "hfss_ffd", "satimo_trx", "satimo_list"]
)
def test_decimal_commas(read, name):
    lines = TEXTS[name].splitlines(keepends=True)
    check_sphere(read("".join(x.replace(".", ",") if x[0] in "-0123456789" else x for x in lines)))


@pytest.mark.parametrize("name", TEXTS)
def test_a_file_that_is_cut_off_inside_a_row_is_refused(read, name):
    text = TEXTS[name]
    with pytest.raises(InputError, match="cut off"):
        read(text[: text.index("\n", len(text) * 3 // 4) - 20])


@pytest.mark.parametrize("name", ["cst_source", "hfss_ffd", "feko", "grasp", "nsma", "satimo_trx"])
def test_a_lost_row_is_noticed_where_the_format_counts_them(read, name):
    lines = TEXTS[name].splitlines(keepends=True)
    with pytest.raises(InputError, match="announces"):
        read("".join(lines[:-3] + lines[-2:]))


@pytest.mark.parametrize("name", TEXTS)
def test_each_format_keeps_to_the_limit_on_points(read, name, monkeypatch):
    monkeypatch.setattr(size_limits, "MAX_POINTS", 40)
    with pytest.raises(InputError, match="limit of 40"):
        read(TEXTS[name])


@pytest.mark.parametrize("name", ["satimo_list", "satimo_matrix", "emquest"])
def test_a_chambers_export_in_a_workbook(tmp_path, name):
    book = openpyxl.Workbook()
    for line in TEXTS[name].splitlines():
        cells = line.split("," if name == "emquest" else "\t")
        book.active.append([float(c) if c[:1] in tuple("-0123456789") else c for c in cells])
    book.create_sheet("Notes").append(["Measured on Monday"])
    book.save(tmp_path / "chamber.xlsx")
    result = analyze_pattern(tmp_path / "chamber.xlsx")
    check_sphere(result)
    assert result.pattern.warnings == ()


@pytest.mark.parametrize("polarisation", [1, 2])
def test_grasps_other_polarisations(read, polarisation):
    result = read(files.grasp(polarisation))
    check_sphere(result)
    assert result.cuts[0].polarisation.sense == "right"


@pytest.mark.parametrize(
    ("powers", "quantity", "above_db"),
    [("0.4\n0.45\n-1", "gain", 0.458), ("0.4\n-1\n-1", "directivity", 0.969)],
)
def test_cst_source_uses_the_power_that_it_knows(read, powers, quantity, above_db):
    (sphere,) = read(files.cst_source(powers)).spheres
    assert sphere.quantity == quantity
    assert sphere.peak_db == pytest.approx(files.PEAK_DBI + above_db, abs=1e-3)


def test_each_frequency_of_a_file_is_kept_apart(read):
    result = read(files.feko("RealisedGain") + files.feko("RealisedGain", 5.8e9))
    found = [(each.frequency_hz, each.total_efficiency) for each in result.spheres]
    assert found == [(hertz, pytest.approx(0.8, abs=1e-3)) for hertz in (2.45e9, 5.8e9)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (files.feko("RCS"), "scattered field"),
        (files.grasp(7), "ratio of two polarisations"),
        ("Near field\n0 1 1 0 3 1 3\n1 0 0 0 1 0\n", "near field"),
        (TEXTS["cst_text"].replace("Grlz", "RCS "), "radar cross section"),
        (TEXTS["satimo_trx"].replace("\nTheta\n", "\nProbe\n"), "near-field readings"),
        (TEXTS["nec"].partition(" - - - RADIATION")[0], "RP card"),
        (TEXTS["mininec"].partition("*")[0], "no pattern"),
        (TEXTS["nsma"].replace("GUNITS", "COMNT1"), "GUNITS"),
    ],
    ids=range(8),
)
def test_what_a_format_holds_besides_patterns_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_options_and_known_formats(read):
    assert read(TEXTS["hfss_ffd"], unit="dBi").spheres[0].radiation_efficiency == pytest.approx(
        0.8, abs=1e-3
    )
    with pytest.raises(InputError, match="states its own columns"):
        read(TEXTS["nec"], level_column=9)
    chosen = read(TEXTS["cst_text"], level_column="Abs(Phi").pattern.spheres[0]
    assert chosen.one_polarisation


def test_a_total_that_contradicts_its_components_is_named(read):
    result = read(files.cst_text(files.TOTAL_DB[::-1] - 20))
    check_sphere(result)
    assert "contradicts its two components" in result.warnings[0]
    shifted = read(files.cst_text(files.TOTAL_DB - 2))
    assert "2.0 dB below the sum" in shifted.warnings[0]
    assert shifted.spheres[0].peak_db == pytest.approx(files.PEAK_DBI - 2, abs=1e-3)


def test_emquests_powers_are_eirp_only_in_a_test_of_radiated_power(read):
    text = files.emquest("Power  (dBm)")
    assert read(text).spheres[0].quantity == "level"
    assert read(text + "Total,Tot. Rad. Pwr. (dBm),-0.97\n").spheres[0].quantity == "eirp"


def test_grasps_half_cuts_are_mirrored_only_about_a_beam_on_the_axis(read):
    def half(peak_deg):
        field = 10 ** (-0.15051 * ((np.arange(41) - peak_deg) / 5) ** 2)
        return read("horn\n0 1 41 0 3 1 2\n" + files.rows(field, 0, 0, 0))

    assert half(0).cuts[0].hpbw_deg == pytest.approx(10, abs=0.01)
    assert "mirrored" in half(0).warnings[0]
    assert half(2).cuts[0].hpbw_deg is None


PIECES = [
    "",
    "\n",
    "0",
    "-1",
    "nan",
    "inf",
    "1e308",
    "99999999999",
    "#",
    ",",
    "=",
    "\t",
    "x",
    "0.5",
]


@pytest.mark.filterwarnings("error")
@settings(max_examples=150)
@given(
    st.sampled_from(list(TEXTS)),
    st.lists(
        st.tuples(st.integers(0, 700), st.integers(0, 12), st.sampled_from(PIECES)), max_size=3
    ),
)
def test_a_damaged_file_gives_figures_or_a_refusal(tmp_path_factory, name, edits):
    text = TEXTS[name]
    for at, length, piece in edits:
        text = text[:at] + piece + text[at + length :]
    path = tmp_path_factory.mktemp("damaged") / "pattern.txt"
    path.write_text(text, encoding="utf-8")
    with contextlib.suppress(InputError):
        assert '"peak_db": null' not in to_json(analyze_pattern(path))
