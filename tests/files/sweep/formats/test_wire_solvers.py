"""NEC-2, MININEC and EZNEC: their layouts with one synthetic sweep, and nec2c itself."""

import subprocess

import numpy as np
import pytest

from antbench.errors import InputError
from antbench.files.sweep.read import read_trace
from tests.support.sweeps import assert_is_patch, rows, save

NEC = "NUMERICAL ELECTROMAGNETICS CODE\n" + rows(
    "   FREQUENCY= {mhz:.4E} MHZ\n   WAVELENGTH= 1.2000E-01 METERS\n\n"
    "  - - - ANTENNA INPUT PARAMETERS - - -\n\n   TAG   SEG.    VOLTAGE (VOLTS)\n"
    "   NO.   NO.     REAL        IMAG.\n"
    "     1     6 1.00000E+00 0.00000E+00 1.00000E-02-1.00000E-02{r: .7E}{x: .7E}"
    " 1.00000E-02-1.00000E-02 5.00000E-03\n\n"
)
NEC += " RUN TIME = 0.1\n"
MININEC = "MINI-NUMERICAL ELECTROMAGNETICS CODE\nMININEC\n" + rows(
    "FREQUENCY (MHZ): {mhz}\n\n****  SOURCE DATA  ****\nPULSE  5      VOLTAGE = ( 1 , 0 J)\n"
    "    CURRENT = ( 1E-02 , -5E-03 J)\n    IMPEDANCE = ( {r:.8f} , {x:.8f} J)\n"
)
EZNEC_TABLE = '"EZNEC Pro/2+ ver. 7.0"\n"Dipole"\n"Freq MHz","Src #","R","X","SWR(50)"\n'
EZNEC_TABLE += rows("{mhz},1,{r},{x},{vswr}")
EZNEC_PRINTED = "  EZNEC ver. 5.0\n\n  ---- SOURCE DATA ----\n\n" + rows(
    "Frequency = {mhz} MHz\n\nSource 1      Voltage = 70 V at 1 deg.\n"
    "    Current = 1 A at 0.0 deg.\n    Impedance = {r:.8f} {x:+.8f} ohms\n"
).replace(" +", " + J ").replace(" -", " - J ")
LAYOUTS = {
    "NEC-2": NEC,
    "MININEC": MININEC,
    "EZNEC table": EZNEC_TABLE,
    "EZNEC printed": EZNEC_PRINTED,
    "EZNEC with decimal commas": EZNEC_PRINTED.replace(".", ","),
}
DIPOLE = "GW 1 21 0 0 -0.25 0 0 0.25 0.00001"
SWEEP = "FR 0 3 0 0 279.8 10"


@pytest.mark.parametrize("case", LAYOUTS)
def test_layouts(tmp_path, case):
    trace = read_trace(save(tmp_path, LAYOUTS[case]))
    assert_is_patch(trace)
    assert trace.origin.solver == case.split()[0]
    assert trace.warnings == ("S11 is worked out from R and X, against 50 Ω.",)


@pytest.mark.parametrize(("text", "lost"), [(NEC, 50), (MININEC, 12)])
def test_output_that_is_cut_off(tmp_path, text, lost):
    with pytest.raises(InputError, match="cut off"):
        read_trace(save(tmp_path, text[:-lost]))


def test_a_run_that_did_not_end(tmp_path):
    trace = read_trace(save(tmp_path, NEC.removesuffix(" RUN TIME = 0.1\n")))
    assert "may be unfinished" in trace.warnings[0]


@pytest.fixture
def solved(tmp_path, program):
    def solve(*cards):
        save(tmp_path, "\n".join(["CE", *cards, "EN\n"]), "model.nec")
        subprocess.run([program("nec2c"), "-imodel.nec", "-omodel.out"], cwd=tmp_path, check=True)
        return tmp_path / "model.out"

    return solve


def ohms(trace):
    return 50 * (1 + trace.values) / (1 - trace.values)


def test_a_half_wave_dipole_has_its_textbook_impedance(solved):
    patterns = "RP 0 3 1 1000 0 0 45 0", "RP 0 1 3 1000 90 0 0 45"
    trace = read_trace(solved(DIPOLE, "GE 0", "EX 0 1 11 0 1 0", SWEEP, *patterns))
    np.testing.assert_allclose(trace.frequency_hz, [279.8e6, 289.8e6, 299.8e6])
    assert abs(ohms(trace)[-1] - (73.1 + 42.5j)) < 6
    assert len(trace.warnings) == 1


def test_a_current_source_gives_the_impedance_that_a_voltage_source_does(solved):
    direct = read_trace(solved(DIPOLE, "GE 0", "EX 0 1 11 0 1 0", SWEEP, "XQ"))
    far_wire, inverter = "GW 2 1 99 0 -0.001 99 0 0.001 0.0001", "NT 2 1 1 11 0 0 0 1 0 0"
    fed = read_trace(solved(DIPOLE, far_wire, "GE 0", inverter, "EX 0 2 1 0 0 1", SWEEP, "XQ"))
    np.testing.assert_allclose(ohms(fed), ohms(direct), rtol=1e-3)


def test_one_of_two_sources_is_chosen(solved):
    second = "GW 2 21 0.3 0 -0.25 0.3 0 0.25 0.00001"
    path = solved(DIPOLE, second, "GE 0", "EX 0 1 11 0 1 0", "EX 0 2 11 0 0 1", SWEEP, "XQ")
    with pytest.raises(InputError, match=r"1 = tag 1 segment 11; 2 = tag 2"):
        read_trace(path)
    assert "active reflection" in read_trace(path, trace="tag 2").warnings[-1]


def test_a_plane_wave_gives_no_sweep(solved):
    with pytest.raises(InputError, match="no source impedance"):
        read_trace(solved(DIPOLE, "GE 0", "EX 1 1 1 0 90 0 0", SWEEP, "XQ"))
