"""Other people's real files, against figures that were worked out apart from this code."""

import json

import numpy as np
import pytest

from antbench.files.sweep.read import read_trace, read_transmission
from antbench.files.table.read import read_table

CAUSES = {
    "pna_n5227b_horn_link.s2p": "not measured: every row holds the filler value -200 dB",
    "anritsu_ms2028c_s22.csv": "holds no S11",
    "hfss_report_six_variants.csv": "--trace",
    "no_option_line.s2p": "no option line",
    "single_frequency_sweep.s1p": "zero span",
}


def check(result, expected):
    if "refuse" in expected:
        assert set(result) == {"file", "error"}
        assert CAUSES[expected["file"]] in result["error"]
        return
    assert (result["points"], result["has_phase"]) == (expected["points"], expected["has_phase"])
    for key in ("f_start_hz", "f_stop_hz"):
        assert result[key] == pytest.approx(expected[key], rel=1e-9), key
    best = result["best_match"]
    assert result["z0_ohm"] == expected["z0"]
    assert best["s11_db"] == pytest.approx(expected["min_s11_db"], abs=1e-6)
    if "share the minimum" not in expected.get("note", ""):
        assert best["frequency_hz"] == pytest.approx(expected["f_min_hz"], rel=1e-9)
    assert (best["impedance_ohm"] is not None) == expected["has_phase"]
    edges = [[band["f_low_hz"], band["f_high_hz"]] for band in result["bands"]]
    np.testing.assert_allclose(
        np.array(edges, dtype=float), np.array(expected["bands_10db_hz"], dtype=float), rtol=1e-9
    )
    assert result["warnings"] or "assumes" not in expected


@pytest.mark.parametrize("part", ["open", "reported"])
def test_every_file_gives_its_expected_figures(shared, run_json, part):
    folder = shared / "corpus" / part
    expectations = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    results = run_json("analyze", *(folder / each["file"] for each in expectations), code=2)
    for result, expected in zip(results, expectations, strict=True):
        try:
            check(result, expected)
        except AssertionError as error:
            error.add_note(expected["file"])
            raise


def test_the_measured_patch_as_printed(shared, run):
    printed = run("analyze", shared / "corpus/open/fieldfox_n9923a_patch_2g4.s1p").stdout
    assert "-15.76 dB at 2.4432 GHz" in printed
    assert "2.3646 GHz to 2.5585 GHz, 7.88 %" in printed


def test_five_dips_are_five_resonances(shared, run_json):
    (result,) = run_json("analyze", shared / "corpus/reported/five_dips.s1p")
    found = [resonance["frequency_hz"] / 1e6 for resonance in result["resonances"]]
    assert found == [900, 1575, 1900, 2450, 3500]


def test_a_variant_is_chosen_by_name(shared):
    trace = read_trace(shared / "corpus/open/hfss_report_six_variants.csv", trace="2.5mm")
    assert trace.db[0] == pytest.approx(-6.69566082708801)


def test_transmissions(shared):
    link = read_transmission(shared / "corpus/open/pna_n5227b_horn_link.s2p")
    assert link.db[0] == pytest.approx(-20.181864)
    assert link.origin.correction == "off"
    assert "N5227B" in link.origin.instrument
    path = shared / "corpus/open/patterns/chamber_s21_horn_to_horn.txt"
    bare = read_transmission(path, freq_unit="GHz")
    assert (bare.frequency_hz[1], bare.has_phase, bare.parameter) == (2.00125e9, False, "S21")
    assert bare.db[1] == pytest.approx(-30.8386421204)


@pytest.mark.parametrize(
    ("name", "shapes", "first_unit", "first_value"),
    [
        ("amphenol_851mhz.pln", [(360, 2), (360, 2)], "", 0),
        ("cst_farfield_array_5ghz.txt", [(360, 8)], "deg.", -200),
        ("hfss_gain_db_with_inf.csv", [(19, 2)], "deg", -np.inf),
        ("rs_esr7_zero_span_copol.DAT", [(1891, 3)], "", -48.396793365478516),
        ("standard_horn_gain.csv", [(161, 2)], "GHz", 8.79),
        ("turntable_log_8g45.csv", [(60, 8)], "", 0),
    ],
)
def test_pattern_tables(shared, name, shapes, first_unit, first_value):
    table = read_table(shared / "corpus/open/patterns" / name)
    assert [(len(block.lines), len(block.numeric)) for block in table.blocks] == shapes
    assert table.main.numeric[0].unit == first_unit
    assert first_value in [column.values[0] for column in table.main.numeric[1:3]]


def test_only_solvers_files_name_a_solver(shared):
    folder, named = shared / "corpus/open", {}
    for each in json.loads((folder / "expected.json").read_text(encoding="utf-8")):
        if "refuse" not in each and (solver := read_trace(folder / each["file"]).origin.solver):
            named[each["file"]] = solver
    assert named == {
        "cst_touchstone_from_0hz.s1p": "CST",
        "cst_ascii_patch_2g43.txt": "CST",
        "hfss_report_wideband.csv": "HFSS",
        "hfss_not_renormalised.s1p": "HFSS",
        "ads_filter.s2p": "ADS",
        "ads_momentum.cti": "Momentum",
    }
