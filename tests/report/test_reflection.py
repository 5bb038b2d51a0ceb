from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from antbench.analysis.reflection.bands import Criterion
from antbench.analysis.reflection.lot import RefusedFile
from antbench.analysis.reflection.summary import summarise
from antbench.analysis.trace import Origin, Trace
from antbench.report.plotting import render_plot
from antbench.report.reflection import analysis_report, origin_facts
from antbench.report.reflection_plots import LimitLine, return_loss_plot, smith_plot
from tests.support.sweeps import FREQUENCY_HZ, GAMMA, db_trace, patch_gamma


def board(name, resonance_hz=2.44e9, **origin):
    gamma = patch_gamma(resonance_hz=resonance_hz)
    return Trace(FREQUENCY_HZ, gamma, z0_ohm=50.0, origin=Origin(file=name, **origin))


def drawn(plot):
    figure = Figure()
    plot.draw(figure)
    return figure.axes[0]


def test_return_loss_shows_the_trace_its_band_and_the_limit():
    trace = board("a")
    axes = drawn(return_loss_plot([("a", trace)], Criterion.of(), [LimitLine(2.4e9, 2.48e9, 12)]))
    np.testing.assert_allclose(axes.lines[0].get_ydata(), -20 * np.log10(abs(GAMMA)))
    assert axes.lines[-1].get_xydata().tolist() == [[2.4, 12], [2.48, 12]]
    (shade,) = axes.patches
    assert shade.get_width() * 1e9 == pytest.approx(summarise(trace).bands[0].bandwidth_hz)


def test_a_long_sweep_is_thinned_without_losing_a_dip():
    levels = np.full(100_001, -1.0)
    levels[54_321] = -30
    line = drawn(return_loss_plot([("a", db_trace(np.arange(1, 100_002), levels))])).lines[0]
    assert len(line.get_ydata()) < 5000
    assert line.get_ydata().max() == pytest.approx(30)


def test_without_phase_there_is_no_smith_chart_and_no_impedance():
    scalar = db_trace([1e9, 2e9, 3e9], [-1, -20, -1])
    report = analysis_report(summarise(scalar))
    assert [plot.name for plot in report.plots] == ["return-loss", "vswr"]
    assert "Impedance" not in report.summary[0].header
    labels = [
        line.get_label() for line in drawn(smith_plot([("a", scalar), ("b", board("b"))])).lines
    ]
    assert " b" in labels
    assert " a" not in labels


def test_a_few_files_are_overlaid_by_name():
    results = [summarise(board("lot/_a$.s1p")), summarise(board("lot/b.s1p", simulated=True))]
    report = analysis_report([*results, RefusedFile("lot/c.s1p", "It is empty.")])
    legend = [text.get_text().strip() for text in drawn(report.plots[0]).get_legend().texts]
    assert legend[:2] == ["_a$.s1p", "b.s1p"]
    assert report.simulated
    assert (report.verdict.tone, report.verdict.detail) == ("doubtful", "Refused: 1 of 3 files.")


def test_a_lot_shows_its_spread():
    report = analysis_report([summarise(board(f"{n}", 2.4e9 + n * 1e7)) for n in range(9)])
    assert report.summary[-1].rows[0] == [
        "Best match",
        "9",
        "2.4 GHz",
        "2.44 GHz",
        "2.48 GHz",
        "27.386 MHz",
    ]
    assert "spread of 9 traces" in drawn(report.plots[0]).get_legend_handles_labels()[1]
    assert sum(bar.get_height() for bar in drawn(report.plots[-1]).patches) == 9


@pytest.mark.filterwarnings("error")
def test_opens_shorts_and_gains_can_be_drawn():
    odd = replace(board("a"), values=np.resize(np.array([1, -1, 1.2, 0], dtype=complex), 31))
    for plot in analysis_report(summarise(odd)).plots:
        assert render_plot(plot, "svg").startswith(b"<?xml")


def test_origin_in_words():
    origin = Origin(
        instrument="PNA", correction="off", settings={"if_bandwidth_hz": 1e3, "power_dbm": -10.0}
    )
    facts = dict(origin_facts(origin).rows)
    assert (facts["IF bandwidth"], facts["Power"]) == ("1 kHz", "-10 dBm")
    assert facts["Error correction"].startswith("OFF")
