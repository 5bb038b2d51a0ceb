import contextlib
import random

import numpy as np
import pytest

from antbench.errors import InputError
from antbench.jobs.pattern import analyze_pattern, export_pattern
from tests.support.pattern_files import rows
from tests.support.patterns import beam_db, table

DEGREE = np.arange(360)
ANGLE = np.arange(-180, 180, 2)


def nsma(path, units, *cuts, head="MDGAIN:,15\nPATFRE:,900\n"):
    text = f"REVNUM:,TIA/EIA-804-B\nGUNITS:,{units}\n{head}NUMCUT:,{len(cuts)}\n"
    for plane, ports, values in cuts:
        text += f"PATCUT:,{plane}\nPOLARI:,{ports}\nNUPOIN:,180 ! every 2°\n"
        text += rows(ANGLE, values, separator=",").replace("\n", ",\n")
    path.write_text(text + "ENDFIL:,EOF\n", encoding="utf-8")
    return path


@pytest.mark.parametrize("count", [360, 540, 541, 720])
def test_radio_mobile(tmp_path, count):
    levels = np.r_[beam_db(DEGREE), beam_db(90 - DEGREE, -6, 10)][:count]
    cuts = analyze_pattern(table(tmp_path / "sector.ant", "", levels)).cuts
    found = [(cut.peak_angle_deg, round(cut.hpbw_deg, 2)) for cut in cuts]
    assert found == [(0, 60), (-6, 10)][: 1 + (count > 360)]


def test_a_downtilt_stays_one_in_an_msi_file(tmp_path):
    levels = np.r_[beam_db(DEGREE), beam_db(90 - DEGREE, -6, 10)]
    result = analyze_pattern(table(tmp_path / "sector.ant", "", levels), peak_gain="15dBi")
    (exported,) = export_pattern(result, tmp_path / "sector.msi")
    assert analyze_pattern(exported).cuts[1].peak_angle_deg == 6


def test_radio_mobile_with_lines_missing(tmp_path):
    with pytest.raises(InputError, match="has 700 levels"):
        analyze_pattern(table(tmp_path / "sector.ant", "", beam_db(np.arange(700))))


@pytest.mark.parametrize(
    ("units", "values", "peak_dbi"),
    [
        ("DBI/DBR", beam_db(ANGLE), 15),
        ("DBD/DBR", beam_db(ANGLE), 17.15),
        ("DBI/LIN", 10 ** (beam_db(ANGLE) / 20), 15),
        ("DBD/DBD", beam_db(ANGLE) + 15, 17.15),
    ],
    ids=range(4),
)
def test_nsma_units(tmp_path, units, values, peak_dbi):
    (cut,) = analyze_pattern(nsma(tmp_path / "a.adf", units, ("H", "V/V", values))).cuts
    assert (cut.peak_db, cut.hpbw_deg, cut.frequency_hz) == pytest.approx((peak_dbi, 60, 9e8))


def test_nsma_ports_and_their_cross_polar_cuts(tmp_path):
    below = {"H/H": 0, "H/V": 30, "V/H": 24, "V/V": 0}
    cuts = [("AZ", ports, beam_db(ANGLE) - level) for ports, level in below.items()]
    head = "LOWFRQ:,800\nHGHFRQ:,900\nMDGAIN:,15\nHGGAIN:,15.6\nPATTYP:,ENVELOPE\nPATFRE:,900\n"
    result = analyze_pattern(nsma(tmp_path / "a.adf", "DBI/DBR", *cuts, head=head))
    assert [(c.name, c.peak_db, round(c.cross_polar_level_db)) for c in result.cuts] == [
        ("Port H Azimuth", 15.6, -30),
        ("Port V Azimuth", 15.6, -24),
    ]
    assert "envelope" in result.warnings[0]


def test_nsma_gain_is_not_added_to_levels_that_hold_it(tmp_path):
    result = analyze_pattern(nsma(tmp_path / "a.adf", "DBI/DBR", ("H", "V/V", beam_db(ANGLE) + 15)))
    assert (result.cuts[0].peak_db, result.cuts[0].unit) == (15, "dB")
    assert "not added" in result.warnings[0]


def edx(kind="1", slices=(0,)):
    def values(level_db):
        return 10 ** (level_db / 20) if kind == "1" else level_db

    elevation = np.arange(90, -91, -2)
    vertical = rows(elevation, values(beam_db(elevation, -6, 20)), separator=", ")
    return (
        f"'Sector, 65', 16.5, {kind}\n{rows(ANGLE % 360, values(beam_db(ANGLE)), separator=', ')}"
        f"999\n{len(slices)}, {len(elevation) * bool(slices)}\n"
    ) + "".join(f"{azimuth},\n{vertical}" for azimuth in slices)


@pytest.mark.parametrize(("kind", "slices"), [("1", [0]), ("2", [0, 180]), ("1", [])])
def test_edx(tmp_path, kind, slices):
    (tmp_path / "sector.pat").write_text(edx(kind, slices), encoding="utf-8")
    cuts = analyze_pattern(tmp_path / "sector.pat").cuts
    found = [(cut.peak_db, cut.unit, cut.peak_angle_deg, round(cut.hpbw_deg, 2)) for cut in cuts]
    assert found == [(16.5, "dBi", 0, 60), *[(16.5, "dBi", -6, 20)] * len(slices)]
    assert len({cut.name for cut in cuts}) == len(cuts)


@pytest.mark.parametrize(
    "text", [edx()[:900], edx()[:-200], edx("2").replace("16.5, 2", "16.5, 1")], ids=range(3)
)
def test_a_damaged_edx_file(tmp_path, text):
    (tmp_path / "sector.pat").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match="cut off or damaged"):
        analyze_pattern(tmp_path / "sector.pat")


@pytest.mark.filterwarnings("error")
def test_a_mistyped_edx_file_gives_figures_or_a_refusal(tmp_path):
    chance, text, read = random.Random(0), edx("2", [0, 180]), 0
    for _ in range(40):
        at = chance.choice([0, text.index("999\n")]) + chance.randrange(30)
        piece = chance.choice(["", "\n", "0", "-", "nan", "1e308", "99999999999", ","])
        (tmp_path / "a.pat").write_text(text[:at] + piece + text[at + 1 :], encoding="utf-8")
        with contextlib.suppress(InputError):
            assert all(np.isfinite(c.peak_db) for c in analyze_pattern(tmp_path / "a.pat").cuts)
            read += 1
    assert 5 < read < 40
