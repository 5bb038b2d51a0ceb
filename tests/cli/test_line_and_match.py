from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from antbench.config.impedance import parse_impedance

AT = ("--freq", "2.44GHz")
FR4 = ("--er", "4.4", "--height", "1.6mm", "--tand", "0.02")


def test_line(run_json):
    expected = {
        "width_m": 3.059e-3,
        "z0_ohm": 50,
        "eps_eff": 3.3302,
        "dielectric_loss_db_per_m": 7.343,
        "conductor_loss_db_per_m": 0.7319,
        "radiation_resistance_ohm": 0.30141,
        "radiated_fraction": 0.0060282,
    }
    result = run_json("line", "--z0", "50", *AT, *FR4)
    assert {key: result[key] for key in expected} == approx(expected, rel=5e-4)
    assert result["warnings"] == []


def test_buried_line(run):
    assert "45.35 Ω" in run("line", "--width", "3.059mm", "--cover", "1.6mm", *AT).stdout


def test_dispersion_is_offered_where_it_matters(run_json):
    static = run_json("line", "--z0", "50", "--freq", "10GHz")
    dispersed = run_json("line", "--z0", "50", "--freq", "10GHz", "--dispersion")
    assert "--dispersion" in static["warnings"][0]
    assert (dispersed["eps_eff"], dispersed["warnings"]) == (static["dispersed_eps_eff"], [])
    assert dispersed["wavelength_m"] < 0.97 * static["wavelength_m"]


@pytest.mark.parametrize(
    ("text", "ohm"),
    [
        ("30+20j", 30 + 20j),
        ("30 - j20 Ω", 30 - 20j),
        ("(30,5+2e1i) ohm", 30.5 + 20j),
        ("75", 75),
        ("30 20", None),
        ("30+20", None),
        ("nan", None),
    ],
)
def test_typed_impedance(text, ohm):
    assert parse_impedance(text) == ohm


def test_wilkinson(run_json):
    (divider,) = run_json("match", "--kind", "wilkinson", *AT)["networks"]
    (arms,) = divider["elements"]
    sizes = arms["z0_ohm"], arms["width_m"], arms["length_m"], divider["resistor_ohm"]
    assert sizes == approx((70.711, 1.6210e-3, 17.240e-3, 100), rel=1e-4)
    assert divider["s11_db"] < -40
    assert divider["loss_db"] == approx(17.24e-3 * 8.2, rel=0.1)


def test_a_measured_resonance_keeps_its_own_bandwidth(run, run_json):
    frequency = np.linspace(2.2e9, 2.7e9, 201)
    impedance = 110 / (1 + 30j * (frequency / 2.44e9 - 2.44e9 / frequency))
    gamma = (impedance - 75) / (impedance + 75)
    rows = np.column_stack((frequency, gamma.real, gamma.imag))
    np.savetxt("patch.s1p", rows, header="Hz S RI R 75", comments="# ")
    result = run_json("match", "patch.s1p", *AT, "--report", "match.html")
    assert result["load_ohm"] == approx([110, 0], abs=1e-6)
    assert result["networks"][0]["bandwidth_hz"] == approx(2 * 2.44e9 / (3 * 30), rel=0.05)
    assert len(result["networks"]) == 6
    assert "single-stub 1" in Path("match.html").read_text(encoding="utf-8")
    assert "leaves out" in run("match", "patch.s1p", "--freq", "5GHz", code=2).stderr


def test_a_network_that_cannot_be_etched_is_left_out(run_json):
    result = run_json("match", "3000", *AT)
    assert [network["kind"] for network in result["networks"]].count("quarter-wave") == 1
    assert "left out" in result["warnings"][0]


def test_a_file_without_phase_is_refused(run):
    Path("levels.csv").write_text("Frequency (GHz),S11 (dB)\n2.4,-5\n2.5,-9\n", encoding="utf-8")
    assert "no phase" in run("match", "levels.csv", *AT, code=2).stderr


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        (("line",), "either --z0"),
        (("line", "--z0", "50", "--width", "3mm"), "either --z0"),
        (("line", "--z0", "600"), "No line"),
        (("line", "--width", "0"), "outside"),
        (("match",), "Give the load"),
        (("match", "0+50j"), "takes no power"),
        (("match", "30+20"), "neither a file"),
        (("match", "absent.s1p"), "absent.s1p"),
        (("match", "30", "--spacing", "0.5"), "spacing"),
    ],
)
def test_mistakes(run, typed, words):
    assert words in run(*typed, *AT, code=2).stderr


def test_double_stubs_that_would_merge_are_warned_of(run):
    command = ["match", "30+20j", "--freq", "10GHz", "--kind", "double-stub"]
    assert "would merge" in run(*command).stderr
    assert "would merge" not in run(*command, "--spacing", "0.375").stderr


def test_the_load_may_come_from_standard_input(run_json):
    sweep = "# GHz S RI R 50\n2.4 0.2 0\n2.5 0.2 0\n"
    assert run_json("match", "-", *AT, stdin=sweep)["load_ohm"] == approx([75, 0])
