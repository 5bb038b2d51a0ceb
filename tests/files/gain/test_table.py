import json

import numpy as np
import pytest

from antbench.errors import InputError
from antbench.files.gain.links import read_loss
from antbench.files.gain.record import gain_csv
from antbench.files.gain.table import read_gain
from antbench.files.json_text import to_json
from antbench.jobs.gain import absolute_gain, compute_gain, load_gain


@pytest.fixture
def written(tmp_path):
    def write(text, name="table.csv", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "text",
    [
        "Frequency (GHz),Gain (dBi)\n2,8\n3,9\n",
        "frequency_hz,gain_dbi\n2e9,8\n3e9,9\n",
        "freq_mhz,gain\n3000,9\n2000,8\n2000,8\n",
        "f [MHz];G [dBd]\n2000;5,85\n3000;6,85\n",
        "# Gains in dBd\nMHz\tGain\n2000\t5.85\n3000\t6.85\n",
        "f (GHz),AF (dB/m),Gain (numeric),Gain (dBi),VSWR\n2,28,6.3,8,1.2\n3,31,7.9,9,1.3\n",
        "Frequency (GHz),Gain (linear)\n2,6.30957\n3,7.94328\n",
        "Frequency (GHz),Gain (dBi),Realized gain (dBi)\n2,8.3,8\n3,9.2,9\n",
        "f (GHz),Gain at 0 deg (dBi)\n2,8\n3,9\n",
        "f (GHz),Abs. gain\n2,8\n3,9\n",
        "f (GHz),Gain (linear polarisation)\n2,8\n3,9\n",
        "Freq [GHz],GainTotal [] - Phi='0deg' Theta='0deg'\n2,6.30957\n3,7.94328\n",
        "Freq [GHz],dB(GainTotal) [] - Phi='0deg' Theta='0deg'\n2,8\n3,9\n",
        "Frequency,Gain\n2 GHz,8 dBi\n3 GHz,9 dBi\n",
    ],
)
def test_gain_tables(written, text):
    curve = read_gain(written(text))
    assert curve.at([2e9, 2.44e9, 3e9]) == pytest.approx([8, 8.44, 9], abs=1e-4)
    assert curve.uncertainty_at(2e9) is None
    assert not any("assumed" in warning for warning in curve.warnings)
    with pytest.raises(InputError, match=r"leaves out 3\.01 GHz"):
        curve.at(3.01e9)


@pytest.mark.parametrize(("low", "unit"), [(2, "GHz"), (2000, "MHz"), (2e9, "Hz")])
def test_a_missing_frequency_unit_is_inferred_and_named(written, low, unit):
    curve = read_gain(written(f"{low} 8\n{1.5 * low} 9\n"))
    assert curve.at(2.5e9) == pytest.approx(8.5)
    assert f"{unit} is assumed" in curve.warnings[0]


@pytest.mark.parametrize(
    ("header", "expanded_db"),
    [
        ("Uncertainty (dB)", 0.4),
        ("U", 0.4),
        ("U (k=2)", 0.4),
        ("Accuracy (dB)", 0.4),
        ("Standard uncertainty (dB)", 0.8),
    ],
)
def test_a_certificates_uncertainty(written, header, expanded_db):
    curve = read_gain(written(f"Frequency (GHz),Gain (dBi),{header}\n2,8,0.4\n3,9,0.4\n"))
    assert curve.uncertainty_at(2.5e9) == pytest.approx(expanded_db)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Frequency (GHz),Magnetic antenna factor (dBS/m)\n2,28\n3,31\n", "no column that is"),
        ("Frequency (GHz),Cable loss (dB/m)\n2,1\n3,2\n", "no column that is the gain"),
        ("Frequency (GHz),Efficiency (dB)\n2,-1\n3,-2\n", "no column that is the gain"),
        ("Frequency (GHz),Loss (dB)\n2,1\n3,2\n", "no column that is the gain"),
        ("Frequency (GHz),Gain 1m (dBi),Gain 3m (dBi)\n2,8,8.2\n3,9,9.1\n", "several columns"),
        ("Frequency (GHz),Gain (dBi)\n2,8\n2,8.5\n3,9\n", "different values at 2 GHz"),
        ("8,2000\n9,3000\n", "is not a gain in dBi"),
        ("no numbers here\n", "no table of numbers"),
        ('{"points": [', "not a whole result"),
        ('{"format": "antbench calibration", "version": 1}', "marked 'antbench calibration'"),
        ('{"format": "antbench gain", "version": 99}', "Upgrade antbench"),
    ],
)
def test_refusals(written, text, message):
    with pytest.raises(InputError, match=message):
        read_gain(written(text))


@pytest.mark.parametrize("header_and_sign", [("Loss (dB)", ""), ("S21 (dB)", "-")])
def test_a_loss_of_either_sign(written, header_and_sign):
    header, sign = header_and_sign
    loss = read_loss(written(f"Frequency (GHz),{header}\n2,{sign}1\n3,{sign}2\n"))
    assert loss.at(2.5e9) == pytest.approx(1.5)


def test_one_lab_sheet_with_both_antennas(written):
    sheet = written("f (MHz);Ref horn (dBm);AUT (dBm)\n2400;-38,5;-43,5\n2440;-38;-42\n")
    result = compute_gain(sheet, sheet, "8dBi")
    assert [point.realized_gain_dbi for point in result.points] == pytest.approx([3, 4])
    unnamed = written("f (MHz),P1 (dBm),P2 (dBm)\n2400,-38,-43\n2440,-38,-42\n")
    with pytest.raises(InputError, match="several columns of power"):
        compute_gain(unnamed, unnamed, "8dBi")


def test_powers_in_watts(written):
    test = written("Frequency (GHz),Power (uW)\n2.4,1\n2.5,10\n")
    standard = written("Frequency (GHz),Power (dBm)\n2.4,-20\n2.5,-20\n", "standard.csv")
    assert compute_gain(test, standard, 8).curve().values_db == pytest.approx([-2, 8])


def test_a_result_serves_as_a_standard_in_each_of_its_forms(written, tmp_path):
    sheet = written("f (GHz),Standard (dBm),Test (dBm)\n2.4,-38,-43\n2.5,-38,-42\n")
    result = compute_gain(sheet, sheet, 8, test_s11="-10dB", out=tmp_path / "gain.json")
    assert to_json(load_gain(tmp_path / "gain.json")) == to_json(result)
    # PowerShell's > writes UTF-16.
    printed = written(to_json(result), "printed.json", "utf-16")
    for standard in (result, tmp_path / "gain.json", printed, written(gain_csv(result))):
        second = compute_gain(-41, -40, standard, freq="2.45GHz")
        assert second.peak.realized_gain_dbi == pytest.approx(2.5)
        assert second.budget[0].limit_db == pytest.approx(result.peak.expanded_uncertainty_db)


def test_a_saved_gain_keeps_its_raw_readings(tmp_path):
    path = tmp_path / "gain.json"
    compute_gain(["-42.1dBm", "-41.9dBm"], "-38dBm", 8, test_s11=0.2, out=path)
    saved = json.loads(path.read_text(encoding="utf-8"))
    assert (saved["format"], saved["version"], saved["complete"]) == ("antbench gain", 1, True)
    assert saved["links"]["test"]["level_db"] == [[-42.1], [-41.9]]
    redone = compute_gain(path, path, 9, test_s11=path).peak
    assert (redone.realized_gain_dbi, redone.gain_dbi) == pytest.approx((5, 5.177), abs=1e-3)
    with pytest.raises(InputError, match="exists"):
        compute_gain(-42, -38, 8, out=path)

    saved["links"]["test"]["level_db"][0].append(-3)
    path.write_text(json.dumps(saved), encoding="utf-8")
    with pytest.raises(InputError, match="differ in length"):
        load_gain(path)


def test_a_real_chamber_pair(shared):
    folder = shared / "corpus/open/patterns"
    names = "chamber_s21_horn_to_patch.txt", "chamber_s21_horn_to_horn.txt"
    test, standard = (np.loadtxt(folder / name) for name in names)
    horn = np.loadtxt(folder / "standard_horn_gain.csv", delimiter=",", skiprows=1)
    result = compute_gain(*(folder / name for name in names), folder / "standard_horn_gain.csv")
    expected = test[:, 1] - standard[:, 1] + np.interp(test[:, 0], *horn.T)
    assert result.curve().frequency_hz == pytest.approx(test[:, 0] * 1e9)
    assert result.curve().values_db == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("unit", [" (dBm)", " (dB)", " S21 (dB)", ""])
def test_a_sheet_with_a_column_for_every_link(written, unit):
    names = ("Test horn, cross", "Standard horn again", "Test horn", "Standard horn")
    header = ";".join(name + unit for name in names)
    sheet = written(f"f (MHz);{header}\n2400;-42;-38.1;-42;-37.9\n2440;-41;-38.1;-41;-37.9\n")
    result = compute_gain(sheet, sheet, "8dBi", test_cross=sheet, standard_again=sheet)
    assert result.curve().values_db == pytest.approx([7.0103, 8.0103], abs=1e-4)
    assert result.drift_db == pytest.approx(-0.2)


def test_the_power_that_was_sent_is_not_the_test_antennas(written):
    friis = written("f (MHz),Pt (dBm),Pr (dBm)\n2400,-10,-42\n2440,-10,-42\n")
    with pytest.raises(InputError, match="several columns of power"):
        compute_gain(friis, "-38dBm", 8, freq="2.4GHz")
    gain = compute_gain(friis, "-38dBm", 8, freq="2.4GHz", trace="Pr")
    assert gain.peak.realized_gain_dbi == pytest.approx(4)
    both = written("f (MHz),Pt (dBm),Ps (dBm)\n2400,-42,-38\n2440,-42,-38\n")
    assert compute_gain(both, both, 8).peak.realized_gain_dbi == pytest.approx(4)


@pytest.mark.parametrize(("unit", "level"), [("dBW", -72), ("dBuV", 64.99), ("dBµV", 64.99)])
def test_powers_in_other_decibels(written, unit, level):
    test = written(f"f (MHz),Level ({unit})\n2400,{level}\n2440,{level}\n")
    gain = compute_gain(test, "-38dBm", 8, freq="2.4GHz")
    assert gain.peak.realized_gain_dbi == pytest.approx(4)


@pytest.mark.parametrize(
    ("header", "cells"), [("S21 (mag)", "0.5"), ("Loss (dB),VSWR", "6.0206,1.2"), ("IL", "6.0206")]
)
def test_other_forms_of_a_loss(written, header, cells):
    loss = read_loss(written(f"Frequency (GHz),{header}\n2,{cells}\n3,{cells}\n"))
    assert loss.at(2.5e9) == pytest.approx(6.0206, abs=1e-4)


@pytest.mark.parametrize("header", ["Attenuation (dB/100m)", "Loss (dB/ft)", "Gain (dBi)"])
def test_what_is_not_a_cables_loss(written, header):
    with pytest.raises(InputError, match="not the loss of a whole cable"):
        read_loss(written(f"Frequency (GHz),{header}\n2,4\n3,5\n"))


def test_a_gain_without_a_unit_is_said_to_be_read_as_dbi(written):
    assert "read as dBi" in read_gain(written("f (GHz),Gain\n2,10\n3,15\n")).warnings[0]
    assert not read_gain(written("f (GHz),Gain (dBi) ±0.5\n2,10\n3,15\n")).warnings


def test_cable_losses_that_friis_does_not_use_or_counts_twice(written):
    def warnings(**options):
        result = absolute_gain(pair="-36dB", distance="2m", freq="2.44GHz", **options)
        return " ".join(result.warnings)

    assert "counted twice" in warnings(through="-3dB", cable_loss="3dB")
    assert not warnings(through="0dB", cable_loss="3dB")
    bench = written('[range]\ntest_cable_loss = "1.5 dB"\n', "bench.toml")
    assert "are not used" in warnings(through="-3dB", bench=bench)


def test_an_infinite_cell_is_no_number(written):
    sheet = written("f (MHz),Standard (dBm),Test (dBm)\n2400,inf,-42\n2440,-38,-42\n2480,-38,-42\n")
    assert compute_gain(sheet, sheet, 8).curve().values_db == pytest.approx([4, 4])
    loss = read_loss(written("f (MHz),Loss (dB)\n2400,1\n2440,inf\n2480,2\n"))
    assert loss.at(2.44e9) == pytest.approx(1.5)


def test_files_the_wrong_way_round_are_noticed(written):
    standard = written("f (MHz),Standard (dBm)\n2400,-38\n2440,-38\n")
    warnings = compute_gain(standard, "-42dBm", 8, freq="2.4GHz").warnings
    assert "'Standard (dBm)' is read as the test antenna" in warnings[0]


def test_a_sum_that_is_redone_keeps_the_cross_polar_part_and_the_last_reference(tmp_path):
    path = tmp_path / "gain.json"
    compute_gain(-42, -37.9, 8, test_cross=-42, standard_again=-38.1, out=path)
    assert compute_gain(path, path, 9).peak.realized_gain_dbi == pytest.approx(8.0103, abs=1e-4)
    assert compute_gain(-40, path, 9).peak.realized_gain_dbi == pytest.approx(7)


def test_a_sum_that_is_redone_without_its_losses_says_so(tmp_path):
    path, link = tmp_path / "gain.json", {"distance": "2m", "freq": "2.44GHz"}
    absolute_gain(pair="-36dB", through="-13dB", through_loss="10dB", out=path, **link)
    assert "by -5.00 dB" in absolute_gain(pair=path, through=path, **link).warnings[0]
    assert not absolute_gain(pair=path, through=path, through_loss="10dB", **link).warnings


def test_one_value_of_a_standard_does_not_hold_over_an_octave(written):
    sheet = written("f (GHz),Standard (dBm),Test (dBm)\n2,-38,-43\n2.1,-38,-43\n4,-38,-42\n")
    assert "give its table" in compute_gain(sheet, sheet, 8).warnings[0]
    assert not compute_gain(sheet, sheet, 8, freq="2:2.1GHz").warnings


@pytest.mark.parametrize("header", ["Gewinn (dB),Unsicherheit (dB)", "Gain (dBi),Incertitude"])
def test_a_certificate_in_another_language_keeps_its_uncertainty(written, header):
    curve = read_gain(written(f"f (GHz),{header}\n2,8,1.3\n3,9,1.3\n"))
    assert (curve.uncertainty_at(2e9), curve.warnings) == (pytest.approx(1.3), ())


def test_a_circular_standard_is_pointed_out(written):
    assert "3 dB" in read_gain(written("f (GHz),Gain (dBic)\n2,8\n3,9\n")).warnings[0]


def test_units_in_cyrillic_are_read(tmp_path):
    certificate = tmp_path / "horn.csv"
    certificate.write_text("Частота, ГГц;Усиление, дБд\n2,4;6,0\n2,5;7,0\n", encoding="utf-8")
    result = compute_gain("-42dBm", "-38dBm", certificate, freq="2.45GHz")
    assert result.peak.realized_gain_dbi == pytest.approx(6.5 + 2.15 - 4, abs=0.005)
