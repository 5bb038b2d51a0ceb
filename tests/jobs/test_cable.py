"""A cable that scikit-rf puts in front of an antenna comes out again."""

import numpy as np
import pytest
import skrf
from skrf.media import DefinedGammaZ0

import antbench
from antbench.errors import InputError
from tests.support.sweeps import patch_gamma

HZ = np.linspace(2.0e9, 2.9e9, 451)
AXIS = skrf.Frequency.from_f(HZ, unit="hz")
LOSS_DB, DELAY_S = 1.5, 5e-9
NEPERS = LOSS_DB / 8.685889638 * np.sqrt(HZ / HZ.mean())
MEDIUM = DefinedGammaZ0(AXIS, z0=50, gamma=NEPERS + 2j * np.pi * HZ * DELAY_S)
CABLE = MEDIUM.line(1, "m")
ADAPTER = MEDIUM.shunt_capacitor(0.35e-12)
GAMMA = patch_gamma(HZ, peak_ohm=120, q=40)
ANTENNA = skrf.Network(frequency=AXIS, s=GAMMA, z0=50)


def saved(network, folder, name):
    network.write_touchstone(name, dir=folder)
    return str(folder / f"{name}.s{network.nports}p")


def error_of(network, **options):
    return np.abs(antbench.analyze(network, **options).trace.values - GAMMA).max()


def test_its_two_port_takes_out_the_adapter_too(tmp_path):
    cable = ADAPTER**CABLE
    assert error_of(cable**ANTENNA, cable=saved(cable, tmp_path, "cable")) < 1e-9


@pytest.mark.parametrize("end", ["open", "short"])
def test_a_sweep_of_its_end_tells_which_end_it_was(end, tmp_path):
    cable = saved(CABLE ** getattr(MEDIUM, end)(), tmp_path, "cable")
    assert error_of(CABLE**ANTENNA, cable=cable) < 1e-6


def test_a_stated_loss_and_delay():
    assert error_of(CABLE**ANTENNA, cable_loss="1.5dB", port_extension="5ns") < 1e-6


def test_a_loss_alone_says_that_the_impedance_is_not_the_antennas():
    found = antbench.analyze(CABLE**ANTENNA, cable_loss="1.5dB")
    assert found.best_match.vswr == pytest.approx(2.4, abs=0.01)
    assert any("--port-extension" in warning for warning in found.warnings)


def test_auto_finds_the_match_and_its_bounds_grow():
    found, plain = (
        antbench.analyze(ADAPTER**CABLE**ANTENNA, cable="auto"),
        antbench.analyze(ANTENNA),
    )
    assert found.cautions == ()
    assert found.best_match.frequency_hz == pytest.approx(2.44e9, abs=4e6)
    assert found.best_match.vswr == pytest.approx(2.4, abs=0.1)
    assert np.ptp(found.best_match.return_loss_bounds_db) > np.ptp(
        plain.best_match.return_loss_bounds_db
    )


def test_auto_refuses_an_open_cable():
    with pytest.raises(InputError, match="resonance"):
        antbench.analyze(CABLE ** MEDIUM.open(), cable="auto")


def test_an_antenna_is_not_taken_for_a_cables_sweep(tmp_path):
    with pytest.raises(InputError, match="does not look like a cable"):
        antbench.analyze(CABLE**ANTENNA, cable=saved(ANTENNA, tmp_path, "wrong"))


def test_a_cable_file_must_cover_the_sweep(tmp_path):
    with pytest.raises(InputError, match="same span"):
        antbench.analyze(CABLE**ANTENNA, cable=saved(CABLE["2.2-2.6ghz"], tmp_path, "part"))


def test_the_antenna_and_the_adapter_are_placed_along_the_line():
    found = antbench.analyze(ADAPTER**CABLE**ANTENNA, velocity_factor=0.7)
    places = {each.what: each.distance_m for each in found.reflections}
    assert places["antenna"] == pytest.approx(0.7 * 3e8 * DELAY_S, abs=0.05)
    assert places["echo"] == pytest.approx(0.0, abs=0.08)


def raw_standards(**actual):
    ideal = {"short": MEDIUM.short(), "open": MEDIUM.open(), "load": MEDIUM.match()}
    return {name: ADAPTER**CABLE**each for name, each in (ideal | actual).items()}


def test_a_calibration_from_saved_standards(tmp_path):
    antbench.calibrate(out=tmp_path / "cal.json", **raw_standards())
    assert error_of(ADAPTER**CABLE**ANTENNA, calibration=tmp_path / "cal.json") < 1e-7


def test_nanovna_savers_calibration(tmp_path):
    parts = [f(each.s[:, 0, 0]) for each in raw_standards().values() for f in (np.real, np.imag)]
    header = "Calibration data for NanoVNA-Saver\nHz ShortR ShortI OpenR OpenI LoadR LoadI"
    np.savetxt(tmp_path / "saver.cal", np.column_stack((HZ, *parts)), header=header)
    assert error_of(ADAPTER**CABLE**ANTENNA, calibration=tmp_path / "saver.cal") < 1e-7


@pytest.mark.parametrize("stated", ['coefficients = "per GHz"', ""])
def test_a_kit_per_gigahertz_with_an_offset_length_and_a_loads_inductance(stated, tmp_path):
    gigahertz, air = HZ / 1e9, DefinedGammaZ0(AXIS, z0=50, gamma=2j * np.pi * HZ / 299792458)
    farads = (50 - 0.3 * gigahertz + 0.02 * gigahertz**2) * 1e-15
    actual = {
        "open": air.line(5e-3, "m") ** air.shunt_capacitor(farads) ** air.open(),
        "load": air.inductor(100e-12) ** air.match(),
    }
    (tmp_path / "kit.toml").write_text(
        f'{stated}\n[open]\nc = [50, -0.3, 0.02]\ndelay = "5 mm"\n[load]\nl = 100\n'
    )
    made = antbench.calibrate(
        out=tmp_path / "cal.json", kit=tmp_path / "kit.toml", **raw_standards(**actual)
    )
    assert error_of(ADAPTER**CABLE**ANTENNA, calibration=tmp_path / "cal.json") < 1e-6
    assert bool(made.warnings) == (not stated)


def simulated_bench(folder, vna=""):
    (folder / "bench.toml").write_text(
        f'[instruments.vna]\n{vna}\n[simulation]\ncable_loss = "2 dB"\ncable_delay = "6 ns"\n'
    )
    return antbench.sweep(folder / "bench.toml", start="2.2GHz", stop="2.7GHz", points=201)


def test_a_bench_file_takes_its_cable_out(tmp_path):
    bare = antbench.sweep("sim", start="2.2GHz", stop="2.7GHz", points=201)
    assert [caution.kind for caution in simulated_bench(tmp_path).cautions] == ["cable_loss"]
    found = simulated_bench(tmp_path, 'cable_loss = "2 dB"\nport_extension = "6 ns"')
    assert found.cautions == ()
    assert np.abs(found.trace.values - bare.trace.values).max() < 0.06


def test_refine_finds_the_dip_that_a_coarse_sweep_misses():
    fine = antbench.sweep("sim", start="2.3GHz", stop="2.6GHz", points=601)
    coarse = antbench.sweep("sim", start="1GHz", stop="3.5GHz", points=31)
    refined = antbench.sweep("sim", start="1GHz", stop="3.5GHz", points=31, refine=True)
    assert [caution.kind for caution in coarse.cautions] == ["undersampled"]
    assert refined.cautions == ()
    assert refined.main_band.bandwidth_hz == pytest.approx(fine.main_band.bandwidth_hz, rel=0.03)
    assert (refined.f_start_hz, refined.f_stop_hz) == (1e9, 3.5e9)
