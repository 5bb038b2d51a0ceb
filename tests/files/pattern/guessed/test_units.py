"""The units of angles and levels."""

import numpy as np
import pytest

from antbench.errors import InputError
from antbench.jobs.pattern import analyze_pattern
from tests.support.pattern_tables import ANGLE, DB, LINEAR
from tests.support.patterns import beam_db, table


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


def test_a_detectors_voltage_may_follow_the_power(file):
    table(file, "Angle,Detector (mV)", ANGLE, LINEAR)
    assert "square-law" in analyze_pattern(file).warnings[0]
    assert analyze_pattern(file, unit="linear").cuts[0].hpbw_deg == pytest.approx(60)


def test_a_lost_minus_sign_is_noticed(file):
    table(file, "Angle,Level (dBm)", ANGLE, np.where(ANGLE == 70, 50 - DB, DB - 50))
    assert "one reading, at 70°" in analyze_pattern(file).warnings[0]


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
