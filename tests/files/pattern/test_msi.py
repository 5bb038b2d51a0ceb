import numpy as np
import pytest

from antbench.errors import InputError
from antbench.jobs.pattern import analyze_pattern, export_pattern
from tests.support.patterns import beam_db, table

ANGLE = np.arange(360)


def planet(path, keywords="FREQUENCY 900\nGAIN 10 dBd", sign=-1, rows=360):
    lines = ["NAME Test panel", keywords]
    for title, level in (("HORIZONTAL", beam_db(ANGLE)), ("VERTICAL", beam_db(ANGLE, 6, 12))):
        lines += [
            f"{title} 360",
            *(f"{a} {sign * v:z.3f}" for a, v in zip(ANGLE[:rows], level, strict=False)),
        ]
    (path / "panel.txt").write_text("\n".join(lines), encoding="ascii")
    return path / "panel.txt"


@pytest.mark.parametrize(
    ("keywords", "peak", "unit", "hertz", "warned"),
    [
        ("FREQUENCY 900\nGAIN 10 dBd", 12.15, "dBi", 9e8, False),
        ("frequency 2.4 GHz\ngain\t10,5dBi", 10.5, "dBi", 2.4e9, False),
        ("FREQUENCY 1710-1880\nGAIN 10", 12.15, "dBi", None, True),
        ("MAKE Nobody", 0, "dB", None, True),
    ],
)
def test_gain_is_in_dbi_and_attenuation_counts_down_from_it(
    tmp_path, keywords, peak, unit, hertz, warned
):
    result = analyze_pattern(planet(tmp_path, keywords))
    found = [(c.name, c.peak_db, c.peak_angle_deg, round(c.hpbw_deg)) for c in result.cuts]
    assert found == [("Horizontal", peak, 0, 60), ("Vertical", peak, 6, 12)]
    assert (result.cuts[0].unit, result.cuts[0].frequency_hz) == (unit, hertz)
    assert bool(result.warnings) == warned


def test_negative_attenuations_do_not_turn_the_pattern_inside_out(tmp_path):
    result = analyze_pattern(planet(tmp_path, sign=1))
    assert result.cuts[0].front_to_back_db == 25
    assert "negative" in result.warnings[0]


def test_a_cut_off_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="announces 360 rows and has 200"):
        analyze_pattern(planet(tmp_path, rows=200))


def test_written_file_has_planets_layout(tmp_path):
    angle = np.arange(-180, 180, 5)
    files = [
        table(tmp_path / f"{name}.csv", "angle,level_dbm", angle, beam_db(angle, 10, width) - 40)
        for name, width in (("e_plane", 40), ("h_plane", 80))
    ]
    with pytest.raises(InputError, match="--peak-gain"):
        export_pattern(analyze_pattern(files), tmp_path / "out.msi")
    export_pattern(analyze_pattern(files, peak_gain="8.15dBi", freq="868MHz"), tmp_path / "out.msi")
    lines = (tmp_path / "out.msi").read_text(encoding="ascii").splitlines()
    assert {"FREQUENCY 868", "GAIN 6.00 dBd", "H_WIDTH 80.0", "V_WIDTH 40.0"} <= set(lines)
    assert (lines[-722], lines[-361]) == ("HORIZONTAL 360", "VERTICAL 360")
    horizontal, vertical = lines[-721:-361], lines[-360:]
    assert (horizontal[10], horizontal[330], vertical[30]) == ("10 0.00", "330 3.01", "30 3.01")


def test_a_missing_cut_is_never_made_up(tmp_path):
    angle = np.arange(-90, 91, 5)
    half = table(
        tmp_path / "half.csv", "angle,a (dBi),b (dBi)", angle, beam_db(angle), beam_db(angle)
    )
    with pytest.raises(InputError, match="full circles"):
        export_pattern(analyze_pattern(half), tmp_path / "out.msi")
    with pytest.raises(InputError, match="this pattern has 1"):
        export_pattern(analyze_pattern(half, level_column=2), tmp_path / "out.msi")


def test_a_makers_file_survives_reading_and_writing(shared, tmp_path):
    original = shared / "corpus/open/patterns/sinclair_920mhz.msi"
    (copy,) = export_pattern(analyze_pattern(original), tmp_path / "copy.msi")
    before, after = (path.read_text(encoding="ascii").splitlines() for path in (original, copy))
    assert after[-722:] == before[-722:]
