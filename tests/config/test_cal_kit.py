"""Kit models and the correction, against scikit-rf's lines, lumped parts and OnePort."""

import numpy as np
import pytest
import skrf
from skrf.media import DefinedGammaZ0

from antbench.analysis.reflection.calibration import REFLECTS, solve_one_port
from antbench.config.cal_kit import load_kit
from antbench.errors import InputError

AXIS = skrf.Frequency(0.1, 9, 90, "GHz")
F = AXIS.f
KIT = """
[open]
c = [49.433, -310.13, 23.168, -0.15966]
delay = "29.243 ps"
loss = 2.2
[short]
l = [2.0765, -108.54, 2.1705, -0.01]
delay = "31.785 ps"
loss = 2.36
z0 = 49.5
[load]
resistance = "50.3 ohm"
"""


def kit_from(tmp_path, text):
    (tmp_path / "kit.toml").write_text(text)
    return load_kit(tmp_path / "kit.toml")


def distributed_line(delay_s, loss_ohm_per_s, z0):
    """From R, L and C of the whole offset, with the skin effect's own inductance."""
    omega, resistance = 2 * np.pi * F, loss_ohm_per_s * delay_s * np.sqrt(F / 1e9)
    series, shunt = resistance * (1 + 1j) + 1j * omega * delay_s * z0, 1j * omega * delay_s / z0
    medium = DefinedGammaZ0(AXIS, 50, z0=np.sqrt(series / shunt), gamma=np.sqrt(series * shunt))
    return medium.line(1, "m")


def test_standards_agree_with_a_cascade_in_scikit_rf(tmp_path):
    kit, plain = kit_from(tmp_path, KIT), DefinedGammaZ0(AXIS, z0=50)
    farad = 49.433e-15 - 310.13e-27 * F + 23.168e-36 * F**2 - 0.15966e-45 * F**3
    henry = 2.0765e-12 - 108.54e-24 * F + 2.1705e-33 * F**2 - 0.01e-42 * F**3
    open_end = distributed_line(29.243e-12, 2.2e9, 50) ** plain.capacitor(farad) ** plain.short()
    short = distributed_line(31.785e-12, 2.36e9, 49.5) ** plain.inductor(henry) ** plain.short()
    assert kit.open.gamma(F) == pytest.approx(open_end.s[:, 0, 0], abs=2e-5)
    assert kit.short.gamma(F) == pytest.approx(short.s[:, 0, 0], abs=2e-5)
    assert kit.load.gamma(F) == pytest.approx(0.3 / 100.3)
    assert kit.name == "kit.toml"


@pytest.mark.parametrize("seed", range(5))
def test_a_load_is_recovered_from_behind_any_error_box(tmp_path, seed):
    random, kit = np.random.default_rng(seed), kit_from(tmp_path, KIT)
    sizes = np.array([[0.1, 0.8], [0.8, 0.15]])
    box = skrf.Network(frequency=AXIS, s=sizes * np.exp(2j * np.pi * random.random((90, 2, 2))))

    def seen(gamma):
        return (box ** skrf.Network(frequency=AXIS, s=gamma)).s[:, 0, 0]

    ideal = {name: getattr(kit, name).gamma(F) for name in REFLECTS}
    terms = solve_one_port(F, {name: seen(gamma) for name, gamma in ideal.items()}, ideal)
    load = random.random(90) * np.exp(2j * np.pi * random.random(90))
    assert terms.correct_reflection(seen(load)) == pytest.approx(load, abs=1e-10)


def test_a_standard_can_be_a_measured_file(tmp_path):
    (tmp_path / "load.s1p").write_text("# GHz S RI R 50\n0.05 0.01 0\n10 0.01 0\n")
    assert kit_from(tmp_path, '[load]\nfile = "load.s1p"').load.gamma(F) == pytest.approx(0.01)


@pytest.mark.parametrize("text", ["[open]\nc = [49.4e-15]", "[open]\nloss = 2.2e9"])
def test_figures_in_si_units_are_refused_rather_than_read_as_nothing(tmp_path, text):
    with pytest.raises(InputError, match="as data sheets print"):
        kit_from(tmp_path, text).open.gamma(F)
