"""Several ports, balanced and complex references, and bands by name, against scikit-rf."""

import numpy as np
import pytest
import skrf

import antbench
from antbench.errors import InputError
from tests.support.boards import target_of
from tests.support.sweeps import patch_gamma, patch_impedance

HZ = np.linspace(2.2e9, 2.7e9, 201)
AXIS = skrf.Frequency.from_f(HZ, unit="hz")


def pair(second_hz=2.44e9, coupling=0.05):
    s = np.full((len(HZ), 2, 2), coupling + 0j)
    s[:, 0, 0], s[:, 1, 1] = 0.99 * patch_gamma(HZ), 0.99 * patch_gamma(HZ, resonance_hz=second_hz)
    return skrf.Network(frequency=AXIS, s=s, z0=50)


def judged(network, text):
    return antbench.compare(network, target_of(f'frequency = "2.44 GHz"\n{text}')).compared[0]


def test_a_port_that_was_not_judged_is_named():
    found = judged(pair(2.6e9), "vswr = 2")
    assert (found.verdict, found.parameter) == ("pass", "S11")
    assert [caution.kind for caution in found.cautions] == ["other_ports"]


@pytest.mark.parametrize(
    ("keys", "verdict"),
    [
        ('on_caution = "incomplete"', "incomplete"),
        ('on_caution = "incomplete"\nexpected_cautions = ["other_ports"]', "pass"),
        ("ports = [1, 2]", "fail"),
        ("ports = [1]", "pass"),
    ],
)
def test_the_target_says_what_a_poor_second_port_does(keys, verdict):
    assert judged(pair(2.6e9), f"vswr = 2\n{keys}").verdict == verdict


def test_isolation_and_correlation():
    network = pair(coupling=0.2)
    found = judged(network, 'ports = [1, 2]\nisolation = "20 dB"\necc = 0.5')
    values = {check.name.split(".")[-1]: (check.value, check.verdict) for check in found.checks}
    (s11, s12), (s21, s22) = network["2.44ghz"].s[0]
    ecc = abs(s11.conjugate() * s12 + s21.conjugate() * s22) ** 2 / (
        (1 - abs(s11) ** 2 - abs(s21) ** 2) * (1 - abs(s22) ** 2 - abs(s12) ** 2)
    )
    assert values["isolation"] == (pytest.approx(13.98, abs=0.01), "fail")
    assert values["ecc"] == (pytest.approx(ecc, rel=1e-3), "pass")


@pytest.mark.parametrize(("name", "index", "z0_ohm"), [("Sdd11", 0, 100), ("Scc11", 1, 25)])
def test_mixed_mode(name, index, z0_ohm):
    found, mixed = antbench.analyze(pair(2.5e9), trace=name), pair(2.5e9)
    mixed.se2gmm(p=1)
    assert found.z0_ohm == z0_ohm
    assert found.trace.values == pytest.approx(mixed.s[:, index, index])


def test_all_ports_are_renormalised():
    moved = pair(2.5e9, 0.1)
    moved.renormalize(75)
    assert antbench.analyze(pair(2.5e9, 0.1), z0=75).trace.values == pytest.approx(moved.s[:, 0, 0])


def test_a_complex_reference_is_matched_by_its_conjugate():
    antenna, chip_ohm = skrf.Network(frequency=AXIS, s=patch_gamma(HZ), z0=50), 20 - 25j
    found, impedance = antbench.analyze(antenna, z0="20-25j", at="2.5GHz"), patch_impedance(HZ)
    wanted = (impedance - chip_ohm.conjugate()) / (impedance + chip_ohm)
    assert found.trace.values == pytest.approx(wanted)
    assert found.at[0].impedance_ohm == pytest.approx(impedance[120])


def test_impedance_between_samples_follows_the_locus():
    hertz = np.linspace(2.2e9, 2.7e9, 14)
    found = antbench.analyze(skrf.Network(f=hertz, f_unit="hz", s=patch_gamma(hertz)), at=2.44e9)
    assert found.at[0].impedance_ohm == pytest.approx(57, abs=0.1)


def test_q_and_zero_reactance():
    found = antbench.analyze(skrf.Network(frequency=AXIS, s=patch_gamma(HZ), z0=50))
    assert found.q == pytest.approx(16, rel=0.01)
    assert [zero.frequency_hz for zero in found.zero_reactance] == [pytest.approx(2.44e9, abs=1e5)]


@pytest.mark.parametrize(
    ("name", "span_mhz", "is_warned"),
    [("70cm-eu", (430, 440), False), ("70cm-us", (420, 450), False), ("70cm", (420, 450), True)],
)
def test_a_band_by_name_and_region(name, span_mhz, is_warned):
    target = target_of(f'band = "{name}"\nvswr = 2')
    assert target.limits.s11_span_hz == tuple(1e6 * end for end in span_mhz)
    assert bool(target.warnings) == is_warned


def test_a_misspelt_band_gets_a_hint():
    with pytest.raises(InputError, match=r"wifi2\.4"):
        antbench.analyze(pair(), band="wfi2.4")
