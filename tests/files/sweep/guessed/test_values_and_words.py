"""Another quantity is never S11, forms that agree are one trace, and nothing is dropped unsaid."""

import pytest

from antbench.errors import InputError
from antbench.files.sweep.read import read_trace, read_transmission
from tests.files.sweep.guessed.test_workbooks import LEVELS, workbook
from tests.support.sweeps import assert_is_patch, rows, save

OTHER = (
    "Ganancia|Ganho (dB)|Gewinn|Penguatan|Усиление, дБ|增益|peakgain|GananciaTotal|Eficiencia"
    "|η (dB)|AR (dB)|SLL|Front/Back|Noise (dB)|AF (dB/m)|Antennenfaktor|Absorption|TARC|Tegangan"
    "|D (dB)"
)
PASSED_ON = (
    "dB(St21)|S-21|S-parameter, dB, 21 component (dB)|Transmisión|Durchgangsdämpfung|隔离度|Pr (dB)"
    "|Rx level|Crosstalk|Cross-pol (dB)|RHCP|G (dB)|Gmax|Transmittance|Nivel recibido"
)
LABELS = "Board B|Curve1|Board no. 2|Antenna D|G|Medido|High gain patch|Pin 1|Current design|Signal"
RETURN_LOSS = {
    "Frekuensi (MHz)": "Rugi balik (dB)",
    "Frecuencia (MHz)": "Pérdidas de retorno",
    "Frequência [MHz]": "Perda de retorno (dB)",
    "Frequenz in MHz": "Rückflussdämpfung",
    "Fréquence (MHz)": "Pertes de retour",
    "Частота, МГц": "Возвратные потери, дБ",
    "频率/MHz": "回波损耗",
}


def headed(header, template="{db}", axis="Freq (MHz)"):
    return f'"{axis}";"{header}"\n' + rows("{mhz};" + template)


@pytest.mark.parametrize("header", OTHER.split("|"))
def test_another_quantity_is_no_s_parameter(tmp_path, header):
    for read in (read_trace, read_transmission):
        with pytest.raises(InputError, match="no S-parameter"):
            read(save(tmp_path, headed(header)))


@pytest.mark.parametrize("header", PASSED_ON.split("|"))
def test_what_is_passed_on_is_no_reflection(tmp_path, header):
    path = save(tmp_path, headed(header))
    assert_is_patch(read_transmission(path), has_phase=False)
    with pytest.raises(InputError, match=r"only transmission|no S-parameter"):
        read_trace(path)


@pytest.mark.parametrize("header", LABELS.split("|"))
def test_a_mere_label_is_read_with_a_warning(tmp_path, header):
    trace = read_trace(save(tmp_path, headed(header)))
    assert_is_patch(trace, has_phase=False)
    assert f"'{header}' is read as S11" in trace.warnings[-1]


@pytest.mark.parametrize("axis", RETURN_LOSS)
def test_return_loss_in_seven_languages(tmp_path, axis):
    trace = read_trace(save(tmp_path, headed(RETURN_LOSS[axis], "{rl}", axis)))
    assert_is_patch(trace, has_phase=False)
    assert trace.warnings == ()


@pytest.mark.parametrize(("axis", "code_page"), [("Частота, МГц", "cp1251"), ("频率/MHz", "gbk")])
def test_a_known_word_shows_the_code_page(tmp_path, axis, code_page):
    data = headed(RETURN_LOSS[axis], "{rl}", axis).encode(code_page)
    assert_is_patch(read_trace(save(tmp_path, data)), has_phase=False)


def test_headers_that_fit_no_columns_still_name_the_parameter(tmp_path):
    text = "sweep of S(2,1) against the frequency in Hz\n" + rows("{hz},{db}")
    with pytest.raises(InputError, match="only transmission"):
        read_trace(save(tmp_path, text))


def test_headers_that_fit_no_columns_still_name_another_quantity(tmp_path):
    with pytest.raises(InputError, match="no S-parameter"):
        read_trace(save(tmp_path, "Frequency and the side lobe level\n" + rows("{hz},{db}")))


def test_a_sheets_name_says_what_its_columns_do_not(tmp_path):
    table = [["Freq (GHz)", "dB"], *LEVELS]
    with pytest.raises(InputError, match="no reflection"):
        read_trace(save(tmp_path, workbook(Ganancia=table)))
    both = workbook(S21=[["Freq (GHz)", "dB"], [1, -3], [2, -4]], S11=table)
    assert_is_patch(read_trace(save(tmp_path, both)), has_phase=False)


def test_a_constant_beside_another_quantity_is_no_trace(tmp_path):
    with pytest.raises(InputError, match="no S-parameter"):
        read_trace(save(tmp_path, "Freq (MHz),Gain,Offset\n" + rows("{mhz},{db},-3")))


def test_forms_that_agree_are_one_trace(tmp_path):
    text = "Freq (MHz),Board,VSWR,S11 (dB)\n" + rows("{mhz},{db},{vswr:.2f},{db}")
    trace = read_trace(save(tmp_path, text))
    assert_is_patch(trace, has_phase=False)
    assert trace.warnings == ()


def test_boards_that_nearly_agree_are_two_traces(tmp_path):
    text = "Freq (MHz),A S11 (dB),B S11 (dB)\n" + rows("{mhz},{db},{db:.2f}")
    with pytest.raises(InputError, match="offers 2"):
        read_trace(save(tmp_path, text))


def test_a_form_that_contradicts_is_named(tmp_path):
    trace = read_trace(save(tmp_path, "Freq (MHz),S11 (dB),VSWR\n" + rows("{mhz},{db},{n}")))
    assert_is_patch(trace, has_phase=False)
    assert "The VSWR in the file does not agree with its dB" in trace.warnings[0]


def test_what_is_not_used_is_named_once(tmp_path):
    text = "No.,Freq (MHz),S11 (dB),Gain (dBi),|Z|,Limit\n" + rows("{n},{mhz},{db},{re},{z},-10")
    text += "\nAngle (deg),Level (dBm)\n" + rows("{n},{db}")
    assert read_trace(save(tmp_path, text)).warnings == (
        "Columns that are not used: Gain (dBi).",
        "Other tables in the file hold no sweep and are not used: line 35.",
    )


def test_a_counter_is_no_axis(tmp_path):
    assert_is_patch(read_trace(save(tmp_path, rows("{n} {hz} {db}"))), has_phase=False)


def test_levels_are_no_axis(tmp_path):
    with pytest.raises(InputError, match="against frequency"):
        read_trace(save(tmp_path, rows("{db} {deg}")), freq_unit="MHz")


@pytest.mark.parametrize("header", ["Return loss (dB)", "S11 (dB)", "Board"])
def test_zeros_are_filler_in_any_form(tmp_path, header):
    with pytest.raises(InputError, match="not measured"):
        read_trace(save(tmp_path, headed(header, "0")))


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (rows("{hz} {re} {im} 75.0 0.0"), None),
        ("f (Hz),S11 real,S11 imag,Z0 (ohm)\n" + rows("{hz},{re},{im},75"), None),
        ("f_Hz,re,im,port_reference_ohm\n" + rows("{hz},{re},{im},75"), None),
        (rows("{hz},75,{re},{im}"), "freq:Hz,z0,re,im"),
    ],
)
def test_a_column_gives_the_reference(tmp_path, text, columns):
    trace = read_trace(save(tmp_path, text), columns=columns)
    assert_is_patch(trace)
    assert trace.z0_ohm == 75


@pytest.mark.parametrize("header", ["Z0 (ohm)", "re(Zo(1)) []"])
def test_an_impedance_that_varies_is_not_taken_for_the_reference(tmp_path, header):
    text = f"f (Hz),S11 real,S11 imag,{header}\n" + rows("{hz},{re},{im},{z}")
    trace = read_trace(save(tmp_path, text))
    assert (trace.z0_ohm, trace.varying_z0_ohm) == (None, None)


def test_an_unheaded_constant_is_no_rival_to_the_trace(tmp_path):
    trace = read_trace(save(tmp_path, rows("{hz},{db},23.5")))
    assert_is_patch(trace, has_phase=False)
    assert not any("Other data" in warning for warning in trace.warnings)


def test_a_label_beside_s11_is_named_and_not_taken_for_another(tmp_path):
    trace = read_trace(save(tmp_path, "f (Hz),S11 (dB),Probe\n" + rows("{hz},{db},{z}")))
    assert_is_patch(trace, has_phase=False)
    assert ["Probe" in warning for warning in trace.warnings] == [True]


def test_a_menu_offers_only_what_could_be_a_reflection(tmp_path):
    text = "f (Hz),Counts,Ramp,Board A,Board B\n" + rows("{hz},3{z:09.5f},{mhz},{db},-{z}")
    path = save(tmp_path, text)
    with pytest.raises(InputError, match=r"(?s)first rows.*name: 5 = Board A; 6 = Board B\.$"):
        read_trace(path)
    assert_is_patch(read_trace(path, trace="5"), has_phase=False)


@pytest.mark.parametrize("header", ["Prad_W", "P_accepted (mW)", "eta_total", "fb_ratio"])
def test_powers_and_efficiencies_are_no_magnitudes(tmp_path, header):
    with pytest.raises(InputError, match="no S-parameter"):
        read_trace(save(tmp_path, f"f (Hz),{header}\n" + rows("{hz},{mag}")))


@pytest.mark.parametrize(
    "text",
    [
        "f (MHz),VSWR,Note\n2400,2.125,cold; retest\n2450,1.250,\n",
        "f (MHz);VSWR;Note\n2400;2.125;cold, retest\n2450;1.250;\n",
        "f (MHz);VSWR;Note\n2400;2,125;cold\n2450;1,250;\n",
    ],
)
def test_the_punctuation_of_a_remark_sets_no_decimal_mark(tmp_path, text):
    assert read_trace(save(tmp_path, text)).values[1] == pytest.approx(0.25 / 2.25)
