"""Solvers' and Satimo's tables. The layouts are the makers'; the numbers are synthetic."""

import re

import numpy as np
import pytest

from antbench.errors import InputError
from antbench.files.sweep.read import read_trace, read_transmission
from tests.support.sweeps import GAMMA, assert_is_patch, rows, save, touchstone

RULE = "-" * 60 + "\n"


def old_cst(template, *curves):
    head = "".join(f"    {each:>28}" for each in ("Frequency / GHz", *curves))
    return f"{head}\n{RULE}{rows('    {ghz}    ' + template.replace(',', '    '))}\n"


def cst(template, *curves):
    head = "\t".join(f'"{each}"' for each in ("Frequency / GHz", *curves))
    body = rows("{ghz}," + template).replace(",", "\t")
    return f"#Parameters = {{h=1.6}}\n#{head}\n#{RULE}{body}"


def hfss(template, *expressions):
    head = ",".join(f'"{each}"' for each in ("Freq [GHz]", *expressions))
    return f"{head}\n{rows('{ghz},' + template)}"


COPIED = "Curvelabel = S1,1\nTitle = S-Parameters [Magnitude in dB]\nXlabel = Frequency / GHz\n\n"
EXCHANGE = "CST XY Data Exchange Format V2\n\nTitle    = *\nXlabel   = *\n"
XNEC2C = "mhz,zreal,zimag,zmag,zphase,vswr,s11,s11_real,s11_imag,s11_ang,gain_max,fb_ratio\n"


def exchanged(label, template, variables="h=1.6", kind="complex:none;impedance"):
    return (
        f"\nCurvelabel = {label}\nNpoints = 31\nResult type = {kind}\nPlot type = Magnitude dB\n"
        f"Parameters   = {{{variables}}}\nX/Label = Frequency\nX/Unit = MHz\n\n"
    ) + rows("{mhz}," + template).replace(",", "\t")


WITH_PHASE = {
    "CST exchange format": EXCHANGE
    + exchanged("S2,1", "0.1,0.2,50,0")
    + exchanged("S1,1_(7)", "{re},{im},50,0"),
    "Palace": "f (GHz),  |S[1][1]| (dB),  arg(S[1][1]) (deg.),  |S[2][1]| (dB)\n"
    + rows("{ghz},  {db},  {deg},  -3"),
    "xnec2c": XNEC2C + rows("{mhz},{r},{x},{z},{z_deg},{vswr},{db},{db},{rl},{deg},{mag},{z}"),
    "CST polar": old_cst("{mag},{deg}", "S1,1/abs,linear", "S1,1/arg,degrees"),
    "CST parts in two blocks": old_cst("{re}", "S1,1/real") + old_cst("{im}", "S1,1/imag"),
    "CST parts": cst("{re},{im}", "S1,1 (4) [Real Part] [Re]", "S1,1 (4) [Real Part] [Im]"),
    "CST dB and phase": cst("{db}", "S1,1 [Magnitude]") + cst("{deg}", "S1,1 [Phase]"),
    "CST through a spreadsheet": '"#""Frequency / GHz""";S1,1 [Real Part] [Re];'
    + f"S1,1 [Real Part] [Im]\n#{RULE}"
    + rows("{ghz};{re};{im}"),
    "CST copied parts": COPIED + rows("{ghz}\t{re}\t{im}"),
    "HFSS terminals": hfss("{re},{im}", "re(St(a_T1,a_T1)) []", "im(St(a_T1,a_T1)) []"),
    "HFSS in four forms": hfss(
        "{vswr},{re},{mag},{im}", "VSWR(1) []", "re(S(1,1)) []", "mag(S(1,1)) []", "im(S(1,1)) []"
    ),
}
MAGNITUDE_ONLY = {
    "CST exchanged level": EXCHANGE + exchanged("S1,1", "{db}", kind="real"),
    "CST dB": old_cst("{db}", "S1,1/abs,dB"),
    "CST VSWR": cst("{vswr}", "VSWR1 (3) [Real]"),
    "CST linear": cst("{mag}", "S1,1 [Magnitude]"),
    "CST among others": cst("-3", "S2,1 [Magnitude]") + cst("{db}", "S1,1 [Magnitude]"),
    "CST Floquet ports": cst("-3,{db}", "SZmin(1),Zmax(1) [dB]", "SZmax(1),Zmax(1) [dB]"),
    "CST copied": COPIED + rows("{ghz}\t{db}"),
    "HFSS St11": hfss("{db}", "dB(St11) []"),
    "HFSS active": hfss("{db},-3", "dB(ActiveS(1:1)) []", "dB(ActiveS(2:1)) []"),
    "HFSS active VSWR": hfss("{vswr}", "ActiveVSWR(1:1) []"),
    "HFSS named ports": hfss("-3,{db}", "dB(S(Port2,Port2)) []", "dB(S(Port1,Port1)) []"),
    "HFSS two modes": hfss("-3,{db}", "dB(S(F1:2,F1:1)) []", "dB(S(F1:1,F1:1)) []"),
    "HFSS reordered": '"dB(S(1,1)) []","Freq [GHz]"\n' + rows("{db},{ghz}"),
    "HFSS without units": hfss("{db}", "dB(S(1,1))"),
}
IMPEDANCES = {
    "CST R and X": cst("{r}", "Z1,1 [Real Part]") + cst("{x}", "Z1,1 [Imaginary Part]"),
    "CST polar Z": old_cst("{z},{z_deg}", "Z1,1/abs,linear", "Z1,1/arg,degrees"),
    "HFSS R and X": hfss("{r}e-3,{x}", "re(Z(1,1)) [kOhm]", "im(Z(1,1)) [ohm]"),
    "HFSS polar Z": hfss("{z},{z_deg}", "mag(Z(1,1)) []", "ang_deg(Z(1,1)) [deg]"),
}
SATIMO = "#ANTENNA_REF_FILE_V1\n#1st column=Frequency [MHz]\n#2nd column=Efficiency [dB]\n"
SATIMO += "#3rd column=S11 [dB]\n#4th column=Gain [dBi]\n" + rows("{mhz}\t-{mag}\t{db}\t{re}")


@pytest.mark.parametrize("case", WITH_PHASE | MAGNITUDE_ONLY)
def test_a_solvers_export_needs_no_warning(tmp_path, case):
    trace = read_trace(save(tmp_path, (WITH_PHASE | MAGNITUDE_ONLY)[case]))
    assert_is_patch(trace, has_phase=case in WITH_PHASE)
    assert (trace.origin.solver, trace.warnings) == (case.split()[0], ())


@pytest.mark.parametrize("case", IMPEDANCES)
def test_an_impedance_gives_s11(tmp_path, case):
    trace = read_trace(save(tmp_path, IMPEDANCES[case]))
    assert_is_patch(trace)
    assert trace.warnings == ("S11 is worked out from R and X, against 50 Ω.",)


@pytest.mark.parametrize(
    "text",
    [
        hfss("{db},{n},{x}", "dB(S(1,1)) []", "re(Z(1,1)) []", "im(Z(1,1)) []"),
        cst("{n},{x},{db}", "Z1,1 [Re]", "Z1,1 [Im]", "S1,1 [Magnitude]"),
    ],
)
def test_s11_counts_where_the_impedance_is_against_another_reference(tmp_path, text):
    trace = read_trace(save(tmp_path, text))
    assert_is_patch(trace, has_phase=False)
    assert "R and X do not agree" in trace.warnings[0]


def test_s11_comes_before_the_active_reflection(tmp_path):
    path = save(tmp_path, hfss("-3,{db}", "dB(ActiveS(1:1)) []", "dB(S(1,1)) []"))
    trace = read_trace(path)
    assert_is_patch(trace, has_phase=False)
    assert "ActiveS" in trace.warnings[0]
    np.testing.assert_allclose(read_trace(path, trace="1").db, -3)


@pytest.mark.parametrize(
    "text",
    [
        hfss("{db}", "dB(St21) []"),
        hfss("{db}", "dB(St(b_T1,a_T1)) []"),
        hfss("{db}", "dB(S(1:2,1:1)) []"),
        old_cst("{db}", "S2,1/abs,dB"),
        cst("{db}", "S1(2),1(1) [Magnitude]"),
    ],
)
def test_a_transmission_is_only_that(tmp_path, text):
    path = save(tmp_path, text)
    assert_is_patch(read_transmission(path), has_phase=False)
    with pytest.raises(InputError, match="only transmission"):
        read_trace(path)


@pytest.mark.parametrize(
    "text",
    [
        hfss("{db}", "dB(Gamma(1)) []"),
        hfss("{db}", "dB(PeakRealizedGain) []"),
        hfss("{mag}", "mag(Z(1,1)) []"),
        old_cst("{db}", "Tot. Efficiency [1]/abs,dB"),
        old_cst("{db}", "E-Field (0 0 10)(Abs) [1]/abs,dB"),
    ],
)
def test_other_results_are_refused(tmp_path, text):
    with pytest.raises(InputError, match="no S-parameter"):
        read_trace(save(tmp_path, text))


def test_a_satimo_reference_is_read_by_its_legend(tmp_path):
    trace = read_trace(save(tmp_path, SATIMO))
    assert_is_patch(trace, has_phase=False)
    assert (trace.origin.solver, trace.warnings) == (None, ())
    with pytest.raises(InputError, match="legend does not fit"):
        read_trace(save(tmp_path, SATIMO.replace("#4th column=Gain [dBi]\n", "")))


@pytest.mark.parametrize(
    ("comment", "solver"),
    [
        ("TOUCHSTONE file generated by CST Studio Suite", "CST"),
        ("Exported from HFSS 2021.2.0", "HFSS"),
        ("Created by openEMS", "openEMS"),
        ("Board 7, to compare with CST", None),
        ("Patch designed in HFSS", None),
        ("Measured data, exported from CST", None),
        ("Keysight Technologies,N5222B", None),
    ],
)
def test_touchstone_names_its_solver(tmp_path, comment, solver):
    assert read_trace(save(tmp_path, f"! {comment}\n{touchstone(GAMMA)}")).origin.solver == solver


@pytest.mark.parametrize(
    "text",
    [hfss("-3,{db}", "dB(S(1,1)) []", "Board"), cst("-3,{db}", "S1,1 [dB]", "measured [dB]")],
)
def test_a_measurement_beside_a_solvers_curve_is_no_simulation(tmp_path, text):
    trace = read_trace(save(tmp_path, text), trace="2")
    assert_is_patch(trace, has_phase=False)
    assert trace.origin.solver is None


def test_exchanged_runs_keep_their_variables_and_their_reference(tmp_path):
    runs = exchanged("S1,1", "0.5,0.1,50,0") + exchanged("S1,1", "{re},{im},48.5,0", "h=0.8")
    trace = read_trace(save(tmp_path, EXCHANGE + runs), trace="h=0.8")
    assert_is_patch(trace)
    assert (trace.z0_ohm, trace.warnings) == (48.5, ())


def test_a_waveguide_port_has_a_reference_at_each_frequency(tmp_path):
    trace = read_trace(save(tmp_path, EXCHANGE + exchanged("S1,1", "{re},{im},{mhz},0")))
    np.testing.assert_allclose(trace.reference_ohm, trace.frequency_hz / 1e6)
    assert ["port's own impedance" in warning for warning in trace.warnings] == [True]


def test_xnec2c_against_another_reference(tmp_path):
    lines = [line.split(",") for line in WITH_PHASE["xnec2c"].splitlines()[1:]]
    scaled = ([mhz, *(str(1.5 * float(z)) for z in (r, x)), *rest] for mhz, r, x, *rest in lines)
    trace = read_trace(save(tmp_path, XNEC2C + "\n".join(map(",".join, scaled)) + "\n"))
    assert_is_patch(trace)
    assert trace.z0_ohm == 75


def test_the_text_report_of_hfss_names_its_variants_in_a_second_row(tmp_path):
    head = "   Freq [GHz]    dB(S(1,1)) []    dB(S(1,1)) []\n"
    head += "      h='1mm' w='2mm'    h='2mm' w='2mm'\n"
    path = save(tmp_path, f"ANSOFT\n{RULE}{head}{rows('  {ghz}   -3   {db}')}")
    assert_is_patch(read_trace(path, trace="h=2mm"), has_phase=False)


@pytest.mark.parametrize("case", ["Palace", "xnec2c", "CST parts"])
@pytest.mark.parametrize("cell", ["n/a", "nan", ""])
def test_a_broken_first_frequency_costs_only_its_row(tmp_path, case, cell):
    text = re.sub(r"(?m)^(?:2\.3|2300\.0)(?=[,\t])", cell, WITH_PHASE[case])
    trace = read_trace(save(tmp_path, text))
    np.testing.assert_allclose(trace.values, GAMMA[1:])
    assert ["left out" in warning for warning in trace.warnings] == [True]


def test_a_cst_curve_with_fewer_points_than_it_announces(tmp_path):
    whole = EXCHANGE + exchanged("S1,1", "{re},{im},50,0")
    assert not read_trace(save(tmp_path, whole)).warnings
    shorter = "".join(whole.splitlines(keepends=True)[:-5])
    (warning,) = read_trace(save(tmp_path, shorter)).warnings
    assert "announces 31 points and has 26" in warning
