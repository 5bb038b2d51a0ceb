"""Networks of parts, against their cascade in scikit-rf."""

import itertools

import numpy as np
import pytest
import skrf
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from matplotlib.text import Text
from pytest import approx
from skrf.media import DefinedGammaZ0

from antbench import design_match
from antbench.design.lines.parts import Stock
from antbench.errors import InputError
from antbench.report.match import match_report
from tests.support.boards import resonator

F0 = 2.44e9
E12 = [1.0, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2]


def two_port(parts, values, frequency_hz, *, lossy=True):
    """From the source to the load. Each part's Q is constant, and is a series resistance."""
    medium = DefinedGammaZ0(skrf.Frequency.from_f(frequency_hz, unit="Hz"), z0=50)
    network, omega = medium.thru(), 2 * np.pi * np.asarray(frequency_hz)
    for part, value in zip(parts, values, strict=True):
        is_inductor = part.component == "inductor"
        element = medium.inductor(value) if is_inductor else medium.capacitor(value)
        if lossy:
            element **= medium.resistor((omega * value) ** (1 if is_inductor else -1) / part.q)
        if part.position == "shunt":
            element = medium.shunt(element ** medium.short())
        network = element**network
    return network


def s11(network, load_gamma):
    load = skrf.Network(frequency=network.frequency, s=np.atleast_1d(load_gamma), z0=50)
    return (network**load).s[:, 0, 0]


def values_of(network):
    return [part.value for part in network.parts]


def test_the_worked_example():
    series, shunt = design_match(28 - 8j, freq=F0, kind="lc").networks[0].parts
    assert (series.position, shunt.position) == ("series", "shunt")
    assert series.ideal_inductance_h == approx(2.14e-9, abs=0.005e-9)
    assert shunt.ideal_capacitance_f == approx(1.16e-12, abs=0.005e-12)


@settings(max_examples=8)
@given(st.floats(0.25, 0.85), st.floats(-np.pi, np.pi), st.sampled_from([433e6, 915e6, F0]))
def test_ideal_parts_match_exactly_and_real_ones_give_what_is_stated(size, angle, hertz):
    gamma = size * np.exp(1j * angle)
    networks = design_match(50 * (1 + gamma) / (1 - gamma), freq=hertz, kind="lc").networks
    assert "L" in {network.topology for network in networks}
    for network in networks:
        ideal = [part.ideal_inductance_h or part.ideal_capacitance_f for part in network.parts]
        assert abs(s11(two_port(network.parts, ideal, [hertz], lossy=False), gamma)[0]) < 0.011
        real = two_port(network.parts, values_of(network), [hertz])
        found = abs(s11(real, gamma)[0])
        assert 10 ** (network.s11_db / 20) == approx(found, abs=1e-3)
        (_, _), (s21, s22) = real.s[0]
        delivered = abs(s21) ** 2 * (1 - size**2) / abs(1 - s22 * gamma) ** 2
        assert network.loss_db == approx(10 * np.log10((1 - found**2) / delivered), abs=0.005)


def test_a_band_of_a_measured_sweep_with_the_spread_from_tolerances():
    antenna, band = resonator(q=12, r_ohm=140), (2.4e9, 2.48e9)
    found = design_match(antenna, band=band, kind="lc", e_series="E12", part_tolerance="10%")
    assert [network.topology for network in found.networks] == ["L", "L", "pi", "T"]
    inside = (antenna.frequency_hz >= band[0]) & (antenna.frequency_hz <= band[1])
    hertz, load = antenna.frequency_hz[inside], antenna.values[inside]
    for network in found.networks:
        values = np.array(values_of(network))
        assert all(round(v / 10 ** np.floor(np.log10(v * 1.001)), 6) in E12 for v in values)
        worst = [
            abs(s11(two_port(network.parts, values * mix, hertz), load)).max()
            for mix in (1, *itertools.product((0.9, 1.1), repeat=len(values)))
        ]
        assert network.worst_s11_db == approx(20 * np.log10(worst[0]), abs=0.05)
        assert network.tolerance_s11_db == approx(20 * np.log10(max(worst)), abs=0.05)
        assert network.worst_s11_db < -12
    layouts = [[part.position for part in network.parts] for network in found.networks[2:]]
    assert layouts == [["shunt", "series", "shunt"], ["series", "shunt", "series"]]


def test_the_series_are_those_of_iec_60063():
    def decade(series):
        values = Stock(series).values("capacitor") * 1e12
        return values[(values > 0.999) & (values < 9.99)].round(3).tolist()

    assert decade("E12") == E12
    assert decade("E6") == E12[::2]
    assert decade("E96")[:4] + decade("E96")[-2:] == [1.0, 1.02, 1.05, 1.07, 9.53, 9.76]


@pytest.mark.parametrize(
    ("load", "options", "words"),
    [
        (resonator(q=80, r_ohm=140), {"band": (2.35e9, 2.53e9)}, "No network reaches 10 dB"),
        (4 - 150j, {"freq": F0}, "loses over 1 dB"),
        (51, {"freq": F0}, "already matched"),
    ],
)
def test_warnings(load, options, words):
    assert words in " ".join(design_match(load, kind="lc", **options).warnings)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"freq": F0, "e_series": "E12"}, "need --kind lc"),
        ({"freq": F0, "kind": "lc", "out": "boards"}, "not for --kind lc"),
        ({"freq": 3e9, "kind": "lc", "band": "wifi2.4"}, "hold --freq"),
        ({"kind": "lc"}, "Say where to match"),
    ],
)
def test_mistakes(options, words):
    with pytest.raises(InputError, match=words):
        design_match(28 - 8j, **options)


def test_the_command_gives_parts_only_when_asked(run, run_json):
    typed = ("match", "28-8j", "--freq", "2.44GHz")
    printed = run(*typed, "--kind", "lc", "--e-series", "e12")
    assert "With E12 values" in printed.stdout and "2.14 nH" in printed.stdout
    assert not printed.stderr
    kinds = {network["kind"] for network in run_json(*typed)["networks"]}
    assert kinds == {"quarter-wave", "single-stub", "double-stub"}


def test_a_network_is_drawn_with_its_values():
    report = match_report(design_match(28 - 8j, freq=F0, kind="lc"))
    plots = [plot for plot in report.plots if plot.name.startswith("network-")]
    assert len(plots) == 4
    figure = Figure()
    plots[0].draw(figure)
    assert {"2.2 nH", "1.1 pF"} <= {text.get_text() for text in figure.findobj(Text)}
