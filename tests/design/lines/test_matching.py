import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from skrf.media import DefinedGammaZ0, MLine

from antbench.design.lines import matching
from antbench.jobs.match import design_match

LOAD = (30 + 20j) / 50
AT = skrf.Frequency.from_f([2.44e9], unit="Hz")


def lengths(solutions):
    return np.array(sorted([part.wavelengths for part in parts] for parts in solutions))


def cascaded(load_ohm, pieces):
    """|Γ| by scikit-rf, from (role, medium, length in metres), the load's end first."""
    network = pieces[0][1].load((load_ohm - 50) / (load_ohm + 50))
    for role, medium, length in pieces:
        build = {"open stub": medium.shunt_delay_open, "shorted stub": medium.shunt_delay_short}
        network = build.get(role, medium.line)(length, "m") ** network
    return abs(network.s[0, 0, 0])


def test_stub_lengths():
    single = [[0.01514, 0.10039], [0.32087, 0.39961]]
    assert lengths(matching.single_stub(LOAD, "open")) == approx(np.array(single), abs=1e-5)
    double = [[0.10554, 0.125, 0.02271], [0.19463, 0.125, 0.17136]]
    assert lengths(matching.double_stub(LOAD, "open", 0.125)) == approx(np.array(double), abs=1e-5)


@given(
    st.sampled_from([50.0, 25.0]) | st.floats(2, 900),
    st.just(0.0) | st.floats(-400, 400),
    st.sampled_from(["open", "short"]),
    st.sampled_from([0.125, 0.25, 0.375]),
)
def test_every_solution_matches(resistance, reactance, end, spacing):
    load = complex(resistance, reactance)
    solutions = matching.quarter_wave(load / 50) + matching.single_stub(load / 50, end)
    for parts in solutions + matching.double_stub(load / 50, end, spacing):
        media = (DefinedGammaZ0(AT, 50, 50 * part.impedance, gamma=2j * np.pi) for part in parts)
        pieces = [(p.role, medium, p.wavelengths) for p, medium in zip(parts, media, strict=True)]
        assert all(0 <= part.wavelengths < 0.5 for part in parts)
        assert cascaded(load, pieces) < 1e-4


def test_a_real_load_needs_only_the_transformer():
    (only,) = design_match(100, freq="2.44GHz", kind="quarter-wave").networks[0].elements
    assert (only.z0_ohm, only.width_m, only.length_m) == approx((70.711, 1.621e-3, 17.24e-3), 1e-4)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_millimetres_match_in_scikit_rf():
    for network in design_match("30+20j", freq="2.44GHz", dispersion=True).networks:
        board = {"h": 1.6e-3, "ep_r": 4.4, "tand": 0.02, "diel": "frequencyinvariant"}
        pieces = [
            (part.role, MLine(AT, z0_port=50, w=part.width_m, **board), part.length_m)
            for part in network.elements
        ]
        assert cascaded(30 + 20j, pieces) == approx(10 ** (network.s11_db / 20), abs=0.015)
