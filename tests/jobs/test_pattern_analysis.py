"""Partial spheres, TRP, simulated cuts, gates, and figures against frequency."""

import csv
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

from antbench.analysis.pattern.model import power_db
from antbench.errors import InputError
from antbench.jobs.pattern import analyze_pattern, measure_pattern
from antbench.report.pattern import pattern_report
from tests.support.patterns import beam_db, bench_file, table

ANGLE = np.arange(-180, 180.0, 2)


def sphere(path, header, level_db, thetas=(0, 180)):
    theta, phi = (
        g.ravel() for g in np.meshgrid(np.r_[thetas[0] : thetas[1] + 1 : 15], np.r_[0:360:15])
    )
    return table(path, f"theta,phi,{header}", theta, phi, level_db(np.radians(theta)))


def short_dipole_dbi(theta):
    return power_db(1.5 * np.sin(theta) ** 2)


def cardioid_dbi(theta):
    return power_db(0.75 * (1 + np.cos(theta)) ** 2)


def drawn(result, name):
    figure = Figure()
    next(plot for plot in pattern_report(result).plots if plot.name == name).draw(figure)
    return figure


@pytest.mark.parametrize(("header", "eirp"), [("EIRP (dBm)", False), ("level (dBm)", True)])
def test_an_eirp_sphere_gives_the_radiated_power(tmp_path, header, eirp):
    path = sphere(tmp_path / "s.csv", header, lambda theta: 17 + cardioid_dbi(theta))
    (found,) = analyze_pattern(path, eirp=eirp).spheres
    assert (found.trp_dbm, found.radiation_efficiency) == (approx(17, abs=0.01), None)
    assert found.trp_uncertainty_db == approx(1, abs=0.05)


def test_a_received_power_is_no_eirp(tmp_path):
    path = sphere(tmp_path / "s.csv", "level (dBm)", lambda theta: cardioid_dbi(theta) - 40)
    assert analyze_pattern(path).spheres[0].trp_dbm is None
    with pytest.raises(InputError, match="An EIRP is a power"):
        analyze_pattern(sphere(tmp_path / "g.csv", "gain (dBi)", cardioid_dbi), eirp=True)


@pytest.mark.parametrize("shape", [short_dipole_dbi, cardioid_dbi])
@pytest.mark.parametrize("thetas", [(15, 165), (0, 150), (0, 135)])
def test_a_missing_part_is_estimated_and_widens_the_interval(tmp_path, shape, thetas):
    def figures(kept):
        path = sphere(tmp_path / "s.csv", "gain (dBi)", lambda theta: shape(theta) - 3.0103, kept)
        return analyze_pattern(path, gain_uncertainty="0.1dB", stray_signal="-60dB").spheres[0]

    whole, part = figures((0, 180)), figures(thetas)
    assert part.missing_pct > 0 and not part.full_sphere
    assert part.radiation_efficiency == approx(0.5, abs=0.04)
    low, high = part.bounds["radiation_efficiency"]
    assert low < 0.5 < high
    assert part.radiation_efficiency_uncertainty > whole.radiation_efficiency_uncertainty


def test_a_hemisphere_gives_no_efficiency(tmp_path):
    result = analyze_pattern(sphere(tmp_path / "s.csv", "gain (dBi)", cardioid_dbi, (0, 90)))
    assert result.spheres[0].radiation_efficiency is None
    assert any("no directivity or efficiency" in text for text in result.warnings)


def test_a_live_sphere_may_leave_out_the_mast():
    options = {"step": 45, "sphere": True, "via": "vna"}
    (whole,) = measure_pattern("sim", "2.44GHz", **options).spheres
    (part,) = measure_pattern("sim", "2.44GHz", span="-135:135deg", **options).spheres
    assert part.missing_pct > 0 and part.total_efficiency == approx(whole.total_efficiency, 0.05)


def lopsided_db(angle_deg, width_deg=60):
    return np.maximum(beam_db(angle_deg, 0, width_deg), beam_db(angle_deg, 100, 40, -99) - 6)


@pytest.mark.parametrize("way", [1, -1])
def test_a_simulated_cut_is_aligned_and_its_differences_given(tmp_path, way):
    header = "angle,gain (dBi)"
    measured = table(tmp_path / "m.csv", header, ANGLE, 6.5 + lopsided_db(ANGLE - 14, 66))
    simulated = table(tmp_path / "s.csv", header, ANGLE, 7 + lopsided_db(way * (ANGLE - 90)))
    result = analyze_pattern(measured, simulated=simulated, stray_signal="-36dB")
    (found,) = result.comparisons
    assert (found.shift_deg, found.mirrored) == (approx(14 - way * 90, abs=0.5), way < 0)
    assert (found.peak_difference_db, found.hpbw_difference_deg) == approx((-0.5, 6), abs=0.05)
    assert found.outside_uncertainty == ("hpbw_deg",)
    assert found.main_beam_largest_db == approx(10 * (1 - (60 / 66) ** 2), abs=0.2)
    assert len(drawn(result, "simulated-cartesian-1").axes[0].lines) == 2


def test_levels_are_compared_with_a_simulation_by_shape_alone(run, run_json, tmp_path):
    table(tmp_path / "m.csv", "angle,level (dBm)", ANGLE, beam_db(ANGLE) - 40)
    table(tmp_path / "s.csv", "angle,gain (dBi)", ANGLE, beam_db(ANGLE) + 7)
    command = "pattern", "analyze", "m.csv", "--simulated", "s.csv"
    (found,) = run_json(*command)["comparisons"]
    assert found["peak_difference_db"] is None and found["main_beam_rms_db"] < 0.01
    assert "Measured minus simulated" in run(*command).stdout


def test_a_simulation_of_another_frequency_is_refused(tmp_path):
    header = "frequency (GHz),angle,gain (dBi)"
    one, other = (
        table(tmp_path / f"{f}.csv", header, f, ANGLE, beam_db(ANGLE)) for f in (2.4, 5.8)
    )
    with pytest.raises(InputError, match="Simulate at that frequency"):
        analyze_pattern(one, simulated=other)


@pytest.fixture
def echoing(tmp_path):
    """A wall at 120° sends an echo of -12 dB, 25 ns after the direct signal."""
    hertz, angle = (g.ravel() for g in np.meshgrid(np.linspace(2e9, 3e9, 81), np.r_[-180:180:10]))
    paths = (0, 0, 10e-9), (120, -12, 35e-9)
    s21 = sum(
        10 ** ((beam_db(angle, way) + db - 40) / 20) * np.exp(-2j * np.pi * hertz * delay_s)
        for way, db, delay_s in paths
    )
    columns = hertz, angle, power_db(np.abs(s21) ** 2), np.angle(s21, deg=True)
    return table(tmp_path / "swept.csv", "frequency (Hz),angle,S21 (dB),phase (deg)", *columns)


def test_a_gate_removes_the_lobe_that_an_echo_made(echoing):
    assert analyze_pattern(echoing, freq="2.5GHz").cuts[0].side_lobe_level_db > -15
    result = analyze_pattern(echoing, freq="2.5GHz", gate="10ns")
    cut = result.cuts[0].cut
    assert cut.level_db == approx(beam_db(cut.angle_deg) - 40, abs=0.15)
    assert result.gate.removed_db == approx(-12, abs=0.5) and not result.warnings


def test_a_gate_needs_a_sweep_with_phase(tmp_path):
    with pytest.raises(InputError, match="A gate needs a sweep with phase"):
        analyze_pattern(table(tmp_path / "c.csv", "angle,dB", ANGLE, beam_db(ANGLE)), gate="10ns")


def test_a_live_gate_frees_the_pattern_from_the_rooms_echo(tmp_path):
    def level_db(stray, **options):
        bench = bench_file(rest=f'[range.uncertainty]\nstray_signal = "{stray}"')
        result = measure_pattern(bench, "2.44GHz", step=30, via="vna", relative=True, **options)
        return result.cuts[0].cut.level_db

    clean, gated = level_db("-90dB"), level_db("-15dB", gate="10ns", out=tmp_path / "cut")
    assert np.abs(level_db("-15dB") - clean).max() > 0.7
    above_noise = clean > clean.max() - 20
    assert gated[above_noise] == approx(clean[above_noise], abs=0.25)
    assert analyze_pattern(tmp_path / "cut").cuts[0].cut.level_db == approx(gated, abs=1e-3)


def test_a_live_pattern_allows_for_the_gain_that_a_short_range_hides():
    def measured(gain):
        bench = bench_file(rest=f'realized_gain = "{gain}"\n[range]\ndistance = "2 m"')
        return measure_pattern(bench, "2.44GHz", step=15, via="vna")

    small, large = measured("4 dBi"), measured("21 dBi")
    assert not any("far field" in text for text in small.warnings)
    assert any("far field" in text for text in large.warnings)
    assert large.cuts[0].peak_uncertainty_db > 1.5 * small.cuts[0].peak_uncertainty_db


def test_figures_against_frequency_are_drawn_and_written(run, tmp_path):
    hertz, angle = (g.ravel() for g in np.meshgrid([2.0, 2.5, 3.0], ANGLE))
    gain_dbi = 2 * hertz + beam_db(angle, width_deg=150 / hertz)
    table(tmp_path / "band.csv", "frequency (GHz),angle,gain (dBi)", hertz, angle, gain_dbi)
    run("pattern", "analyze", "band.csv", "--figures", "figures.csv")
    rows = list(csv.DictReader(Path("figures.csv").read_text("utf-8").splitlines()))
    assert [float(row["hpbw_deg"]) for row in rows] == approx([75, 60, 50], abs=0.05)
    assert all(float(row["hpbw_uncertainty_deg"]) > 1 for row in rows)
    result = analyze_pattern("band.csv")
    for name, wanted in (("beamwidth", [75, 60, 50]), ("peak", [4, 5, 6])):
        (axes,) = drawn(result, f"{name}-frequency").axes
        assert axes.lines[0].get_ydata() == approx(wanted, abs=0.05) and axes.collections


def test_a_polar_plot_marks_the_peak_and_the_beamwidth(tmp_path):
    path = table(tmp_path / "c.csv", "angle,gain (dBi)", ANGLE, 8 + beam_db(ANGLE, 20))
    figure = drawn(analyze_pattern(path), "pattern-polar")
    marks = [
        (np.degrees(line.get_xdata()[-1]), line.get_ydata()[-1]) for line in figure.axes[0].lines
    ]
    assert np.array(marks[:3]) == approx(np.array([(20, 8), (-10, 4.99), (50, 4.99)]), abs=0.01)
    assert "peak 8.0 at 20°, beamwidth 60.0°" in figure.legends[0].get_texts()[0].get_text()


@pytest.mark.parametrize(
    ("header", "is_marked"),
    [("Theta [deg],dB(RealizedGainTotal) []", True), ("angle,gain (dBi)", False)],
)
def test_a_saved_plot_of_a_solvers_pattern_says_that_it_is_simulated(run, header, is_marked):
    table(Path("c.csv"), header, ANGLE, beam_db(ANGLE))
    run("pattern", "analyze", "c.csv", "--plots", "plots", "--plot-format", "svg")
    assert {b"SIMULATED" in each.read_bytes() for each in Path("plots").iterdir()} == {is_marked}
