"""Certificates of known formats, and tables whose columns the user describes."""

import contextlib
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from antbench.errors import InputError
from antbench.files.gain.table import read_gain
from tests.support.patterns import beam_db, table

ROWS = "2000\t-14\t8\t-0.2\n2500\t-19\t8.5\t-0.1\n3000\t-15\t9\t-0.3\n"
CITI = "CITIFILE A.01.01\nNAME {}\nVAR FREQ MAG 3\nDATA {}\nSEG_LIST_BEGIN\nSEG 2E9 3E9 3\n"
CITI += "SEG_LIST_END\nBEGIN\n{}END\n"
CERTIFICATES = {
    "satimo_ref": "Reference for Data SD.txt\n1st column=frequency [MHz]\n2nd column=S11 [dB]\n"
    f"3rd column=Reference gain [dB]\n4th column=Reference efficiency [dB]\n{ROWS}",
    "satimo_v1": "#ANTENNA_REF_FILE_V1\n#GainDataType:\tMeasured\n\n"
    f"# Frequency | Return Loss| Gain | Efficiency |\n# (Mhz) | (dB) | (dBi) | (dB) |\n\n{ROWS}",
    "citi_definition": CITI.format("ANTENNA_DEF", "GAIN[1] DB", "8\n8.5\n9\n"),
    # 9.73 / (λ √G) in 50 ohm.
    "antenna_factor": "f (MHz),AF (dB/m)\n2000,28.247\n2500,29.685\n3000,30.769\n",
}
MHZ = np.linspace(2000, 3000, 11)
GAIN = np.linspace(8, 9, 11)


@pytest.fixture
def read(tmp_path):
    def read_text(text, *unit, **options):
        (tmp_path / "horn.txt").write_text(text, encoding="utf-8")
        return read_gain(tmp_path / "horn.txt", *unit, **options)

    return read_text


def suggested_columns(error):
    found = re.search(r"^  --columns[ =](\S+)", str(error), re.MULTILINE)
    return found and found[1]


@pytest.mark.parametrize("name", CERTIFICATES)
def test_each_certificate_gives_the_horns_gain(read, name):
    curve = read(CERTIFICATES[name], "MHz")
    assert curve.at([2e9, 2.25e9, 3e9]) == pytest.approx([8, 8.25, 9], abs=2e-3)
    assert curve.warnings == ()


@pytest.mark.parametrize(
    "title",
    [
        "Antenna factor of model 7\n",
        "Type,RS_TransducerFactor,\nYAxisUnit,LEVEL_DBUV_M\nNoOfPoints,3\n",
        "Amplitude Correction\nAntenna Unit,dBuV/m\nFrequency Interpolation,Linear\nDATA\n",
    ],
)
def test_an_antenna_factor_that_only_the_title_names(read, title):
    curve = read(f"{title}2000,28.247\n2500,29.685\n3000,30.769\n", "MHz")
    assert curve.values_db == pytest.approx([8, 8.5, 9], abs=2e-3)
    assert "names an antenna factor" in curve.warnings[0]


@pytest.mark.parametrize(
    ("header", "others"),
    [
        ("AF (dB/m),Horn", 20 * np.log10(MHZ) - GAIN - 29.7),
        ("L1 [mm],dB(GainTotal) []", 6.3),
        ("VSWR,Gain at 3 m distance", 1.2),
        ("VSWR,Realized Gain (Solid Angle)", 1.2),
    ],
    ids=range(4),
)
def test_the_gain_among_other_columns(tmp_path, header, others):
    curve = read_gain(table(tmp_path / "horn.csv", f"f (MHz),{header}", MHZ, others, GAIN))
    assert curve.values_db == pytest.approx(GAIN)
    assert not any("and not" in warning for warning in curve.warnings)


def test_gains_across_the_page(read):
    text = "".join(" ".join(map(str, row)) + "\n" for row in (MHZ, GAIN))
    assert read(text).at(MHZ * 1e6) == pytest.approx(GAIN)


def test_typical_gains_are_said_to_be(read):
    (warning,) = read(CERTIFICATES["satimo_v1"].replace("Measured", "Typical")).warnings
    assert "typical gain" in warning


def test_a_citi_trace_is_a_gain_only_as_it_was_shown(read):
    shown = read(CITI.format("FORMATTED", "P[2] RI", "8,0\n8.5,0\n9,0\n"))
    assert shown.at(2.5e9) == 8.5
    assert "read as dBi" in shown.warnings[0]
    with pytest.raises(InputError, match="holds no gain"):
        read(CITI.format("DATA", "S[2,1] RI", "0.1,0.2\n0.1,0.3\n0.1,0.4\n"))
    with pytest.raises(InputError, match="cut off"):
        read(CITI.format("ANTENNA_DEF", "GAIN[1] DB", "8\n9\n"))


@pytest.mark.parametrize(
    ("columns", "values"),
    [
        ("freq:MHz,-,gain", (MHZ, -GAIN, GAIN)),
        ("gain:dBd,freq:GHz,...", (GAIN - 2.15, MHZ / 1000, GAIN, GAIN)),
        ("freq:kHz,gain:linear", (MHZ * 1000, 10 ** (GAIN / 10))),
        ("freq:MHz,af", (MHZ, 20 * np.log10(MHZ) - GAIN - 29.774)),
    ],
    ids=range(4),
)
def test_columns_say_what_each_column_is(tmp_path, columns, values):
    curve = read_gain(table(tmp_path / "horn.csv", "", *values), columns=columns)
    assert curve.at(MHZ * 1e6) == pytest.approx(GAIN, abs=2e-3)
    assert curve.warnings == ()


def test_columns_overrule_a_legend_that_does_not_fit(read):
    text = CERTIFICATES["satimo_ref"].replace("4th column=Reference efficiency [dB]\n", "")
    with pytest.raises(InputError, match="legend does not fit"):
        read(text)
    curve = read(text, columns="freq:MHz,-,gain,u")
    assert (curve.at(2.5e9), curve.uncertainty_at(2.5e9)) == pytest.approx((8.5, 0.1))


def test_bare_gains_need_a_start_and_a_step(read):
    with pytest.raises(InputError, match="--axis-start"):
        read("8\n8.5\n9\n")
    for text in ("8\n8.5\n9\n", "8,0\n8,5\n9,0\n"):
        assert read(text, axis_start_hz=2e9, axis_step_hz=5e8).at(2.75e9) == 8.75


COLUMNS = {
    "mhz": MHZ,
    "ghz": MHZ / 1000,
    "hz": MHZ * 1e6,
    "count": np.arange(1, 12),
    "zero": 0 * MHZ,
    "gain": GAIN + 0.3 * np.cos(MHZ),
    "linear": 300 * GAIN,
    "s11": -20 + np.sin(MHZ),
    "factor": 20 * np.log10(MHZ) - GAIN - 29.77,
    "phase": 170 * np.cos(MHZ),
}
HEADERS = ["Freq (MHz)", "freq", "Gain (dBi)", "gain", "AF", "S11 (dB)", "U", "x", "Level (dBm)"]


@pytest.mark.filterwarnings("error")
@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(st.sampled_from(HEADERS), st.sampled_from(list(COLUMNS))), min_size=2, max_size=4
    ),
    st.booleans(),
)
def test_a_suggested_flag_works_or_is_refused_for_a_new_reason(tmp_path_factory, columns, headed):
    header = ",".join(header for header, _ in columns) * headed
    path = tmp_path_factory.mktemp("asked") / "horn.csv"
    table(path, header, *(COLUMNS[kind] for _, kind in columns))
    flag, reasons = None, []
    while flag or not reasons:
        try:
            assert read_gain(path, columns=flag).values_db.max() <= 80
            break
        except InputError as error:
            reason, flag = str(error).partition("\n")[0], suggested_columns(error)
            assert reason not in reasons
            assert not re.search("--columns (names|must)|in --columns", reason)
            reasons.append(reason)
    assert len(reasons) <= 2


@pytest.mark.filterwarnings("error")
@settings(max_examples=100)
@given(
    st.sampled_from(list(CERTIFICATES)),
    st.lists(
        st.tuples(
            st.integers(0, 220),
            st.integers(0, 6),
            st.sampled_from(["", "\n", "0", "-", "nan", "inf", "1e308", "|", ",", "\t", "x"]),
        ),
        max_size=3,
    ),
)
def test_a_damaged_certificate_gives_gains_or_a_refusal(tmp_path_factory, name, edits):
    text = CERTIFICATES[name]
    for at, length, piece in edits:
        text = text[:at] + piece + text[at + length :]
    path = tmp_path_factory.mktemp("damaged") / "horn.txt"
    path.write_text(text, encoding="utf-8")
    with contextlib.suppress(InputError):
        curve = read_gain(path)
        assert np.isfinite([curve.frequency_hz, curve.values_db]).all()


@pytest.mark.parametrize(
    "angle_deg",
    [
        np.arange(0, 360, 5),
        np.arange(10, 361, 10),
        np.arange(0, 91, 2),
        np.arange(-15, 16),
        np.arange(-90, 91),
        np.arange(0, 181, 5),
    ],
    ids=range(6),
)
def test_a_pattern_with_no_header_is_no_gain_table(tmp_path, angle_deg):
    with pytest.raises(InputError, match="looks like a pattern"):
        read_gain(table(tmp_path / "cut.txt", "", angle_deg, 8 + beam_db(angle_deg)))


def test_a_pattern_in_radians_is_no_gain_table(tmp_path):
    angle_deg = np.arange(0, 360, 5)
    with pytest.raises(InputError, match="looks like a pattern"):
        read_gain(table(tmp_path / "cut.txt", "", np.radians(angle_deg), beam_db(angle_deg)))


def test_frequencies_that_end_at_360_are_no_turn(tmp_path):
    mhz = np.arange(10, 361, 10)
    assert read_gain(table(tmp_path / "bicone.txt", "", mhz, mhz / 20 - 16)).at(2e8) == -6


def test_the_guess_among_unclear_columns_is_the_total(read):
    header = "f (GHz),Gain H (dBi),Gain total (dBi),Gain V (dBi)"
    with pytest.raises(InputError, match="--columns freq:GHz,-,gain:dBi,-"):
        read(f"{header}\n2,5,6,-1\n3,6,7,0\n")


@pytest.mark.parametrize("filler", [0, -99, -999])
def test_filler_among_gains_is_left_out(tmp_path, filler):
    gains = np.where(MHZ == 2500, filler, GAIN)
    curve = read_gain(table(tmp_path / "horn.csv", "f (MHz),Gain (dBi)", MHZ, gains))
    assert curve.at(2.5e9) == pytest.approx(8.5)
    assert ["'no value'" in warning for warning in curve.warnings] == [True]


def test_a_slip_in_typing_is_named_and_a_true_zero_is_not(tmp_path):
    path, header = tmp_path / "horn.csv", "f (MHz),Gain (dBi)"
    (warning,) = read_gain(table(path, header, MHZ, np.where(MHZ == 2500, 0.85, GAIN))).warnings
    assert "0.85 at 2.5 GHz is far from" in warning
    through_zero = read_gain(table(path, header, MHZ, 3 * np.arange(-5, 6)))
    assert (len(through_zero.values_db), through_zero.warnings) == (11, ())


@pytest.mark.parametrize(
    "title", ["Meas Type,S11\nFrequency,Formatted Data", "# Cable loss\nf (Hz),dB"]
)
def test_another_quantity_that_only_the_title_names_is_no_gain(tmp_path, title):
    path = table(tmp_path / "trace.csv", title, MHZ * 1e6, -GAIN)
    with pytest.raises(InputError, match="names no gain"):
        read_gain(path)
    assert read_gain(path, columns="freq:Hz,gain:dBi").at(2e9) == -8


def test_a_table_that_goes_on_in_further_columns(read):
    curve = read("MHz,Gain (dBi),MHz,Gain (dBi)\n1000,5,2500,8\n1500,6,3000,9\n2000,7,,\n")
    assert curve.frequency_hz.tolist() == [1e9, 1.5e9, 2e9, 2.5e9, 3e9]
    assert curve.at(np.array([2e9, 3e9])).tolist() == [7, 9]
    assert not curve.warnings


def test_two_antennas_side_by_side_are_asked_about(read):
    with pytest.raises(InputError, match="several columns"):
        read("MHz,Gain (dBi),MHz,Gain (dBi)\n1000,5,1100,8\n1500,6,1600,9\n2000,7,2100,9.5\n")


def test_the_total_is_read_beside_its_components(read):
    head = "freq_GHz,dB(RealizedGainRHCP),dB(RealizedGainLHCP),dB(RealizedGainTotal),dB(GainTotal)"
    curve = read(f"{head}\n2,5,5,8.01,9\n3,6,-4,6.41,7\n")
    assert curve.at(np.array([2e9, 3e9])).tolist() == [8.01, 6.41]
    assert "RealizedGainLHCP" in curve.warnings[0]


def test_a_refusal_lists_only_the_columns_that_could_be_the_gain(read):
    with pytest.raises(InputError, match=r"the gain \('Gain 1 m', 'Gain 3 m'\)"):
        read("MHz,VSWR,Gain 1 m,Gain 3 m\n1000,1.5,5,5.5\n2000,1.4,6,6.5\n")


def test_an_analysers_settings_are_no_headers(read):
    curve = read("Frequency Unit,MHz\nFrequency Interpolation,Linear\nDATA\n30,4\n60,5\n90,6\n")
    assert curve.at(np.array([30e6, 90e6])).tolist() == [4, 6]
    assert not any("frequency unit" in warning for warning in curve.warnings)


def test_an_abbreviated_efficiency_is_no_gain(read):
    with pytest.raises(InputError, match="no column that is the gain"):
        read("Freq (MHz),Effi (%),Effi (dB)\n1000,60,-2.2\n2000,50,-3\n")
    assert read("Freq (MHz),Eff. gain (dB)\n1000,5\n2000,6\n").at(np.array([2e9])) == [6]
