"""Exports and typed tables. The layouts are the makers'; the numbers are one synthetic sweep."""

import numpy as np
import pytest

from antbench.errors import InputError
from antbench.files.sweep.read import read_trace, read_transmission
from tests.support.sweeps import assert_is_patch, rows, save

TYPED = "Frequency (MHz),S11 (dB)\n" + rows("{mhz},{db}")
HEAD, *ROWS = TYPED.splitlines(keepends=True)
RULE = "-" * 50 + "\n"


def fieldfox(name, unit, template):
    head = f"! CORRECTION1 ON\n! DATA Freq,{name}\n! FREQ UNIT Hz\n! DATA UNIT {unit}\nBEGIN\n"
    return f"! FILETYPE CSV\n! VERSION 1.0,1\n! MODEL N9912A\n{head}{rows(template)}END\n"


def citi(form, template):
    return (
        f"CITIFILE A.01.00\nNAME DATA\nVAR FREQ MAG 31\nDATA S[1,1] {form}\nSEG_LIST_BEGIN\n"
        f"SEG 2300000000 2600000000 31\nSEG_LIST_END\nBEGIN\n{rows(template)}END\n"
    )


def cst(width, template):
    head = (
        f'#Parameters = {{h=1.6; w={width}}}\n#"Frequency / GHz"\t"S1,1 (2) [Magnitude]"\n#{RULE}'
    )
    return head + rows(template)


WITH_PHASE = {
    "PNA": "!CSV A.01.01\n\nBEGIN CH1_DATA\nFreq(Hz),S21(DB),S21(DEG),S11(DB),S11(DEG)\n"
    + rows("{hz},-30,{n},{db},{deg}")
    + "END\n",
    "PNA in any order": "S11(IMAG),S21(REAL),Freq(Hz),S21(IMAG),S11(REAL)\n"
    + rows("{im},0.1,{hz},0.2,{re}"),
    "ENA polar": '"# Channel 1"\n"# Trace 1"\nFrequency, Formatted Data, Formatted Data\n'
    + rows("{hz:+.11E}, {re:+.11E}, {im:+.11E}"),
    "FieldFox phase apart": fieldfox("S11", "dB", "{hz},{db}")
    + fieldfox("S11", "deg", "{hz},{deg}"),
    "R&S dB": "# Version 1.00\n#\nfreq[Hz];db:Trc1_S11;ang:Trc1_S11;\n" + rows("{hz};{db};{deg};"),
    "R&S older": "freq;reTrc1_S11;imTrc1_S11;\n" + rows("{hz};{re};{im};").replace(".", ","),
    "R&S MATLAB": "%freq[Hz] re:Trc1_S11 im:Trc1_S11\n" + rows("{hz} {re} {im}"),
    "R&S handheld": "Name;Sweep\nMeas Mode;S11\nSpan;300000000;Hz\n\n"
    "Freq. [Hz];Magnitude [dB];Phase [°];\n" + rows("{hz};{db};{deg};").replace(".", ","),
    "Copper Mountain Smith": "! CMT, R60\n! Stimulus(Hz), S11(Real), S11(Imag)\n"
    + rows("{hz}, {re}, {im}"),
    "Anritsu ShockLine": "MS46122B\n!PARAMETER:,S21,S11\n"
    "PNT,FREQ1.GHZ,LOGMAG1,PHASE1.DEG,FREQ2.GHZ,LOGMAG2,PHASE2.DEG\n"
    + rows("{n},{ghz},-40,5,{ghz},{db},{deg}"),
    "vna/J": "Frequency(Hz),Return Loss(dB),Phase(deg),Rs,SWR,Xs,|Z|,Theta\n"
    + rows("{hz},{db},{deg},{r},{vswr}:1,{x},50,3"),
    "AntScope": "#Frequency(MHz);R;X\n" + rows("{mhz},{r},{x}"),
    "LibreVNA": "Frequency,S11_Real,S11_Imaginary\n" + rows("{hz},{re},{im}"),
    "CST in two blocks": f"   Frequency / MHz     S1,1/abs,dB\n{RULE}{rows('  {mhz}    {db}')}\n"
    f"   Frequency / MHz     S1,1/arg,degrees\n{RULE}{rows('  {mhz}    {deg}')}",
    "HFSS": '"Freq [GHz]","im(St(feed_T1,feed_T1)) []","re(St(feed_T1,feed_T1)) []"\n'
    + rows("{ghz},{im},{re}"),
    "HFSS radians": '"Freq [GHz]","mag(S(1,1)) []","ang_rad(S(1,1)) [rad]"\n'
    + rows("{ghz},{mag},{rad}"),
    "HFSS impedance": '"Freq [GHz]","re(Z(1,1)) []","im(Z(1,1)) []"\n' + rows("{ghz},{r},{x}"),
    "ADS polar": "freq\tS(1,1)\n" + rows("{ghz} GHz\t{mag} / {deg}"),
    "Python complex": "freq_hz,s11\n" + rows("{hz},({re}{im:+}j)"),
    "two header rows": "Frequency,S11,,S21,\nGHz,dB,deg,dB,deg\n"
    + rows("{ghz},{db},{deg},-30,{n}"),
    "no header": rows("{hz} {db} {deg}"),
    "LibreVNA impedance": "Frequency,S11_Resistance,S11_Reactance,S11_Inductance\n"
    + rows("{hz},{r},{x},1e-9"),
    "ENA Smith": "# Trace 1\nFrequency, Formatted Data, Formatted Data\n" + rows("{hz}, {r}, {x}"),
    "Smith in ohms": "! Stimulus(Hz), S11(Ohm), S11(Ohm)\n" + rows("{hz}, {r}, {x}"),
    "CST variables": '#"Frequency / GHz"\t"S1,1 (z=3) [Re]"\t"S1,1 (z=3) [Im]"\n'
    + rows("{ghz}\t{re}\t{im}"),
    "a setting above twin headers": "Model,E5071C,MY1\nFrequency,Data,Data\n"
    + rows("{hz},{re},{im}"),
    "a numbered trace": "Freq (MHz),Trace 1 dB,Trace 1 deg\n" + rows("{mhz},{db},{deg}"),
    "kilohms": "Freq [GHz],re(Z(1,1)) [kOhm],ImZ [Ohm]\n" + rows("{ghz},{r}e-3,{x}"),
    "unwrapped phase": "Freq(Hz),S11 Lin Mag(U),S11 Unwrapped Phase(°)\n"
    + rows("{hz},{mag},{deg}"),
    "phase of the impedance": "Freq (MHz),R,X,Rho,Phase (deg)\n"
    + rows("{mhz},{r},{x},{mag},{z_deg}"),
    "CITI": citi("RI", "{re},{im}"),
    "CITI in dB": citi("DBANGLE", "{db}, {deg}"),
}
MAGNITUDE_ONLY = {
    "FieldFox": fieldfox("S22", "dB", "{hz},-3") + fieldfox("S11", "dB", "{hz},{db}"),
    "FieldFox return loss": fieldfox("Return Loss", "dB", "{hz},{rl}"),
    "FieldFox VSWR": fieldfox("S11", "VSWR", "{hz},{vswr}"),
    "Copper Mountain": "! Date: 01.03.2025 10:00:00\n! Stimulus(Hz), S11(SWR)\n"
    + rows("{hz}, {vswr}, 0"),
    "Copper Mountain with delay": "! Stimulus(Hz), S11(s), S11(dB)\n" + rows("{hz}, 1e-9, {db}"),
    "Siglent": "Machine Module,SVA1015X\nMeas Type,S11\nFormat,SWR\nIFBW,1e4\n\nTrace Data\n"
    "Frequency,Formatted Data\n" + rows("{hz},{vswr}"),
    "Anritsu with markers": "Marker,Frequency(MHz),Value\n1,2400,-11\n2,2440,-23\nPoint Data,,\n"
    "Frequency(MHz),Log Mag S11,\n" + rows("{mhz},{db},"),
    "Anritsu text": "MODE=Return Loss\n" + rows("P_{n}={rl} , {mhz} MHz"),
    "KC901": "[Mode]\nName=S11_SWR\n\n[Curve]\n" + rows("F:{hz:.0f},{vswr}"),
    "CST": cst(19, "{ghz}\t{db}"),
    "CST header in a CSV": "Frequency / GHz,S1,1 in dB\n" + rows("{ghz},{db}"),
    "HFSS after a variable": '"w [mm]","Freq [GHz]","VSWR(1) []"\n' + rows("19,{ghz},{vswr}"),
    "title and empty rows": "Board 7, 12 March 2025\n\n" + HEAD + ",\n".join(ROWS) + "\n,\n",
    "remark and page head": HEAD + "".join([*ROWS[:9], "cable moved\n", HEAD, *ROWS[9:]]),
    "footer": TYPED + "Lowest,-23.7\nChecked\n",
    "broken first row": HEAD + "n/a,-1\n" + "".join(ROWS),
    "semicolons": "sep=;\nFrekuensi [GHz];Return Loss [dB]\n"
    + rows("{ghz:.3f};{rl}").replace(".", ","),
    "quoted decimal commas": "f (GHz),S11 (dB)\n" + rows('"{ghz}","{db}"').replace(".", ","),
    "grouped digits": "Freq (MHz),S11 (dB)\n" + rows('"{mhz:,.0f}",{db}'),
    "digits grouped by points": "Freq (Hz);S11 (dB)\n"
    + rows("{hz:,.0f};{db}").translate(str.maketrans(",.", ".,")),
    "units in cells": "Freq  S11\n" + rows("{ghz} GHz  {db} dB"),
    "mixed units": "Freq,VSWR\n" + rows("{ghz}GHz,{vswr}").replace("2.3GHz", "2300 MHz"),
    "counter and limit": "No.,Freq (MHz),S11 (dB),S11 limit (dB),Gain (dBi)\n"
    + rows("{n},{mhz},{db},-10,3"),
    "header over two lines": '"Frequency\n(MHz)","|S₁₁|\n(dB)"\n' + "".join(ROWS),
    "whole rows in quotes": "".join(f'"{line}"\n' for line in TYPED.splitlines()),
    "Markdown": "| f / MHz | S11 / dB |\n|---|---|\n" + rows("| {mhz} | {db} |"),
    "accountants' negatives": HEAD + rows("{mhz},({rl})"),
    "full width": TYPED.replace("(", "（").replace(")", "）").replace("2300", "２３００"),
    "across the page": "Freq (MHz),"
    + rows("{mhz}").replace("\n", ",")
    + "\nS11 (dB),"
    + rows("{db}").replace("\n", ","),
    "phase of zeros": "Freq (MHz),S11 (dB),Phase (deg)\n" + rows("{mhz},{db},0"),
    "phase in no unit": "Freq (MHz),S11 (dB),Phase\n" + rows("{mhz},{db},{rad}"),
    "phase of |Z|": "Freq (MHz),SWR,|Z|,Phase (deg)\n" + rows("{mhz},{vswr},50,{z_deg}"),
    "conditions in the header": "Freq (MHz),S11 (dB) no case at 45 deg 50 ohm\n" + "".join(ROWS),
    "a second column in hertz": "Freq (MHz),Offset (MHz),S11 (dB)\n" + rows("{mhz},{n},{db}"),
    "margin and an empty column": "\tFreq (MHz)\tS11 (dB)\tVSWR\n" + rows("\t{mhz}\t{db}\t"),
    "HFSS port names": '"Freq [GHz]","mag(St(rad_T1,rad_T1)) []"\n' + rows("{ghz},{mag}"),
    "a feed's name": "Freq (MHz),VSWR proximity coupling\n" + rows("{mhz},{vswr}"),
    "an antenna's name": "Freq (MHz),S11 (dB) high gain\n" + "".join(ROWS),
    "indented header": "\tFreq (MHz)\tS11 (dB)\n" + rows("{mhz}\t{db}"),
    "row numbers and an empty column": "\tFreq (MHz)\tS11 (dB)\tVSWR\n" + rows("{n}\t{mhz}\t{db}"),
    "merged cell on the left": "Board," + HEAD + "7" + rows(",{mhz},{db}"),
    "number jotted on the left": "," + HEAD + rows(",{mhz},{db}").replace(",2400", "3,2400"),
    "totals under it": "Freq (MHz),S11 (dB),VSWR\n" + rows("{mhz},{db},{vswr}") + ",-9,2\n",
    "numbers jotted on the right": TYPED.replace("\n2320", ",,-23\n2320").replace(
        "\n2330", ",,-2\n2330"
    ),
    "parameters in a row above": ",S21,S11\nFreq (MHz),Mag (dB),Mag (dB)\n" + rows("{mhz},-3,{db}"),
    "VSWR in Chinese": "频率(MHz),驻波比\n" + rows("{mhz},{vswr}"),
    "CITI without angle": citi("DB", "{db}"),
    "reactance without sign": "Freq (MHz),SWR,R,X\n" + rows("{mhz},{vswr},{r},5"),
}


@pytest.mark.parametrize("case", WITH_PHASE)
def test_layouts_with_phase(tmp_path, case):
    assert_is_patch(read_trace(save(tmp_path, WITH_PHASE[case])))


@pytest.mark.parametrize("case", MAGNITUDE_ONLY)
def test_layouts_without_phase(tmp_path, case):
    assert_is_patch(read_trace(save(tmp_path, MAGNITUDE_ONLY[case])), has_phase=False)


def test_a_clear_table_has_no_warnings_whatever_its_name(tmp_path):
    trace = read_trace(save(tmp_path, TYPED, "table.s2p"))
    assert (trace.warnings, trace.z0_ohm) == ((), None)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (MAGNITUDE_ONLY["footer"], "Line 33 ('Lowest,-23.7')"),
        (MAGNITUDE_ONLY["broken first row"], "Line 2 ('n/a,-1')"),
        (MAGNITUDE_ONLY["grouped digits"], "2,300 on line 2 is read as 2300"),
        (MAGNITUDE_ONLY["phase in no unit"], "degrees or radians"),
        (TYPED + "2700,#N/A\n", "1 row at 2.7 GHz"),
        (HEAD + "#DIV/0!,-1\n" + "".join(ROWS), "Line 2 ('#DIV/0!,-1')"),
        (TYPED + "2700,-inf\n", "1 row at 2.7 GHz"),
        (fieldfox("S11", "dB", "{hz},{db}").removesuffix("END\n"), "may be cut off"),
        (fieldfox("S11", "dB", "{hz},{db}").replace(" ON", " OFF"), "correction was off"),
        (WITH_PHASE["no header"], "hertz is assumed"),
        (WITH_PHASE["no header"], "read as dB and angle"),
        (WITH_PHASE["no header"], "does not name the parameter"),
        (WITH_PHASE["AntScope"], "against 50 Ω"),
        (WITH_PHASE["vna/J"], "losses are negative"),
        ("Freq (MHz),VSWR\n1,2\n2,1.0\n3,1.0\n4,2\n", "exactly 1"),
    ],
)
def test_assumptions_are_told(tmp_path, text, warning):
    assert warning in " ".join(read_trace(save(tmp_path, text)).warnings)


CHOICES = {
    "columns": ("f (MHz),A S11 (dB),B S11 (dB)\n" + rows("{mhz},-3,{db}"), "B"),
    "CST runs": (cst(19, "{ghz}\t-3") + cst(19.5, "{ghz}\t{db}"), "w=19.5"),
    "HFSS runs": (
        '"w [mm]","Freq [GHz]","dB(S(1,1)) []"\n' + rows("1,{ghz},-3") + rows("1.5,{ghz},{db}"),
        "1.5mm",
    ),
    "boards": (
        "Freq (MHz),S11 (dB),Board\n" + rows("{mhz},-3,left\n{mhz},{db},right"),
        "right",
    ),
    "one after another": (HEAD + rows("{mhz},-3") + "\n" + "".join(ROWS), "sweep 2"),
    "VSWR or return loss": ("Freq (MHz),S11\n" + rows("{mhz},{rl}"), "return loss"),
    "titles above": (",A,B\nf (MHz),S11 (dB),S11 (dB)\n" + rows("{mhz},-3,{db}"), "B"),
    "no case": ("f (MHz),S11 (dB),S11 (dB) no case\n" + rows("{mhz},-3,{db}"), "no case"),
    "beside a shorter trace": (
        "Freq (MHz),S11 (dB),Freq (GHz),S11 (dB) tuned\n"
        + rows(",,{ghz},{db}").replace(",,", "{},-3,", 5).format(*range(1, 6)),
        "tuned",
    ),
    "side by side": (
        "Freq (MHz),S11 (dB),Freq (GHz),S11 (dB) tuned\n1,-3,,\n"
        + rows(",,{ghz},{db}").replace(",,", "{},-3,").format(*range(2, 33)),
        "tuned",
    ),
}


@pytest.mark.parametrize("case", CHOICES)
def test_several_traces_are_listed_and_one_is_chosen(tmp_path, case):
    text, choice = CHOICES[case]
    path = save(tmp_path, text)
    with pytest.raises(InputError, match=f"--trace.*1 = .*2 = .*{choice}"):
        read_trace(path)
    for named in (choice, "2"):
        assert_is_patch(read_trace(path, trace=named), has_phase=False)


def test_a_missing_unit_is_asked_for(tmp_path):
    path = save(tmp_path, "Freq,S11 (dB)\n" + "".join(ROWS))
    with pytest.raises(InputError, match=r"2300 to 2600 could be Hz, kHz, MHz or GHz.*--freq-unit"):
        read_trace(path)
    assert_is_patch(read_trace(path, freq_unit="MHz"), has_phase=False)


def test_a_stated_unit_is_not_overruled(tmp_path):
    trace = read_trace(save(tmp_path, TYPED), freq_unit="GHz")
    assert_is_patch(trace, has_phase=False)
    assert "--freq-unit GHz is not used" in trace.warnings[0]


REFUSED = {
    "transmission": ("Freq (MHz),S21 (dB)\n" + "".join(ROWS), "only transmission"),
    "transmission by its settings": (
        "Meas Type,S21\nFrequency,Data\n" + rows("{hz},{db}"),
        "only transmission",
    ),
    "insertion loss": (
        "Freq (MHz),Insertion loss (dB)\n" + rows("{mhz},{rl}"),
        "only transmission",
    ),
    "insertion loss by its title": (
        "Insertion loss, board 7\nFreq (MHz),dB\n" + "".join(ROWS),
        "only transmission.*insertion loss",
    ),
    "gain by its title": ("Antenna gain\nFreq (MHz),dB\n" + "".join(ROWS), "no reflection"),
    "efficiency by its title": ("Efficiency\nf (MHz),Value\n" + rows("{mhz},{mag}"), "no S-par"),
    "indexed transmission": ("f (MHz),|S[2][1]| (dB)\n" + "".join(ROWS), "only transmission"),
    "CST transmission of modes": (
        "  Frequency / GHz        S2(1),1(1)/abs,dB\n" + RULE + rows("{ghz}    {db}"),
        "only transmission",
    ),
    **{
        header: (f'"Freq [MHz]","{header}"\n' + "".join(ROWS), "no S-parameter")
        for header in ("dB10(S(1,1))", "dB20normalize(S(1,1))", "dB(VSWR(1))", "Log Mag/2 S11")
    },
    "another port": ("Freq (MHz),S22 (dB)\n" + "".join(ROWS), "no S11.*--trace.*S22"),
    "gain": ("Freq (MHz),Gain (dB)\n" + "".join(ROWS), "no S-parameter"),
    "HFSS gain": ("Freq [MHz],dB(RealizedGainTotal) []\n" + "".join(ROWS), "no S-parameter"),
    "axial ratio": ("Freq (MHz),Axial ratio (dB)\n" + "".join(ROWS), "no S-parameter"),
    "isolation": ("Freq (MHz),Isolation (dB)\n" + "".join(ROWS), "only transmission"),
    "mixed mode": ("Freq (MHz),Sdd21 (dB)\n" + "".join(ROWS), "only transmission"),
    "power": ("Freq (MHz),|S11|²\n" + rows("{mhz},{mag}"), "no S-parameter"),
    "admittance": ("freq[Hz];re:Y<-S11;im:Y<-S11\n" + rows("{hz};0.02;{im}"), "no S-parameter"),
    "parallel": ("f (MHz),R parallel,X parallel\n" + rows("{mhz},{r},{x}"), "no S-parameter"),
    "unnamed delay": ("Frequency,Formatted Data\n" + rows("{hz},{n}e-9"), "names no format"),
    "unitless VSWR": ("freq[Hz];Trc1_S11[U]\n" + rows("{hz};{vswr}"), "--trace.*as VSWR"),
    "spectrum": ("Freq (MHz),Level (dBm)\n" + "".join(ROWS), "no S-parameter"),
    "pattern": ("Angle (deg),S11 (dB)\n" + rows("{n},{db}"), "against frequency"),
    "phase alone": (
        "Meas Type,S11\nFormat,Phase\nFrequency,Data\n" + rows("{hz},{deg}"),
        "no S-par",
    ),
    "positive dB": (HEAD + rows("{mhz},{rl}"), "(?s)is positive.*freq:MHz,rl.*Return loss"),
    "zeros": (HEAD + rows("{mhz},0"), "filler value zero"),
    "-200 dB": (HEAD + rows("{mhz},-200"), "filler value -200 dB"),
    "zero span": (HEAD + rows("2440,{db}"), "zero span"),
    "cut off": (TYPED + "27", "cut off in the middle of a row, at line 33"),
    "cut off in a sign": (TYPED + "2700,-", "cut off"),
    "commas for both": (HEAD + rows("{mhz},{db}").replace(".", ","), "both decimal marks and sep"),
    "thousands or decimals": ("f (MHz)\tVSWR\n2,400\t3\n2,450\t2\n", "2400 or 2.400"),
    "not a VSWR": ("Freq (MHz),VSWR\n" + "".join(ROWS), "not a VSWR"),
    "mixed levels": ("f (MHz),S11\n1,-3 dB\n2,-4 dBm\n", "mixes dB and dBm"),
    "prose": ("Nothing but words.\n", "no table of numbers"),
    "CITI cut off": (citi("RI", "{re},{im}")[:-200], "cut off"),
    "binary": (bytes(range(256)) * 4, "not a text file"),
    "gzip": (b"\x1f\x8b\x08", "Unpack it"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals_name_the_cause(tmp_path, case):
    content, cause = REFUSED[case]
    with pytest.raises(InputError, match=cause):
        read_trace(save(tmp_path, content))


def test_a_transmission_is_read_and_a_reflection_is_not_taken_for_one(tmp_path):
    loss = save(tmp_path, "Freq (MHz),S11 (dB),Insertion loss (dB)\n" + rows("{mhz},-3,{rl}"))
    assert_is_patch(read_transmission(loss), has_phase=False)
    with pytest.raises(InputError, match="only reflection"):
        read_transmission(save(tmp_path, TYPED))


@pytest.mark.parametrize(
    ("head", "template", "read"),
    [
        ("Return loss of board 7\nFreq (MHz),dB", "{mhz},{rl}", read_trace),
        ("VSWR\nFreq (MHz),Board A", "{mhz},{vswr}", read_trace),
        ("Insertion loss\nFreq (MHz),Level (dB)", "{mhz},{rl}", read_transmission),
        ("Gain measurement\nFreq (MHz),Level (dB)", "{mhz},{db}", read_transmission),
    ],
)
def test_a_title_names_what_the_columns_do_not(tmp_path, head, template, read):
    trace = read(save(tmp_path, f"{head}\n{rows(template)}"))
    assert_is_patch(trace, has_phase=False)
    assert "as the title says" in trace.warnings[0]


@pytest.mark.parametrize(
    "head",
    [
        "High-gain patch with proximity coupling\nFreq (MHz),dB",
        "Transmission line feed\nCable loss: 2 dB\nIsolation,Off\nFreq (MHz),dB",
        "Insertion loss\nFreq (MHz),S11 (dB)",
        "Freq (MHz),S11 no case",
    ],
)
def test_remarks_and_settings_are_no_titles(tmp_path, head):
    assert_is_patch(read_trace(save(tmp_path, f"{head}\n{''.join(ROWS)}")), has_phase=False)


def test_forms_of_one_unnamed_trace_are_one_trace(tmp_path):
    text = "freq_GHz,Re,Im,mag,phase_deg,mag_dB\n" + rows("{ghz},{re},{im},{mag},{deg},{db}")
    assert_is_patch(read_trace(save(tmp_path, text)))


def test_an_attenuation_is_a_loss(tmp_path):
    path = save(tmp_path, "Freq (MHz),Attenuation (dB)\n" + rows("{mhz},{rl}"))
    assert_is_patch(read_transmission(path), has_phase=False)


def test_stated_references(tmp_path):
    head = '#"Frequency / GHz"\t"S1,1 [Re]"\t"S1,1 [Im]"\t"Ref.Imp. [Re]"\t"Ref.Imp. [Im]"\n'
    trace = read_trace(save(tmp_path, head + rows("{ghz}\t{re}\t{im}\t75\t0")))
    assert_is_patch(trace)
    assert trace.z0_ohm == 75
    impedances = save(tmp_path, "Z0 = 75 ohm\nf (MHz),R,X\n1,75,-50\n2,225,0\n")
    np.testing.assert_allclose(read_trace(impedances).values, [0.1 - 0.3j, 0.5])


def test_a_citi_parameter_sweep(tmp_path):
    text = citi("RI", "{re},{im}").replace("VAR FREQ", "VAR gap MAG 2\nVAR FREQ")
    text = text.replace("SEG_LIST_BEGIN", "VAR_LIST_BEGIN\n0.2\n0.3\nVAR_LIST_END\nSEG_LIST_BEGIN")
    path = save(tmp_path, text.replace("\nBEGIN\n", "\nBEGIN\n" + rows("0.5,0")))
    assert_is_patch(read_trace(path, trace="gap=0.3"))
