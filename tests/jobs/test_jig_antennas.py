"""Units with more than one antenna."""

import numpy as np
import pytest
import skrf

from antbench.errors import InputError
from antbench.jobs.compare import compare
from antbench.jobs.results import rejudge_results, result_stats, show_result
from antbench.jobs.results_export import export_results
from antbench.report.html import render_html
from antbench.report.unit import unit_report
from tests.support.jig import SWEEP, TARGET
from tests.support.station import GOLDEN, antenna, behind_cable, resistor

TARGETS = {
    "gnss": 'frequency = "1.575 GHz"\ntolerance = "10 MHz"\nvswr = 2',
    "apart": 'start = "2.4 GHz"\nstop = "2.48 GHz"\nisolation = "15 dB"',
}
BOTH = 'frequency = "2.44 GHz"\nports = [1, 2]\nvswr = 2\nisolation = "15 dB"\necc = 0.5\n'
STEPS = {
    "wifi": SWEEP.replace("{", '{ name = "wifi",'),
    "gnss": '{ kind = "sweep", name = "gnss", port = 2, target = "gnss.toml", '
    'start = "1.5 GHz", stop = "1.65 GHz", points = 61 }',
    "apart": SWEEP.replace("{", '{ name = "apart", target = "apart.toml",'),
}
ALL = ", ".join(STEPS.values())


@pytest.fixture(autouse=True)
def two_antennas(station):
    for name, text in TARGETS.items():
        (station.folder / f"{name}.toml").write_text(text, encoding="utf-8")
    station.second_port, station.coupling_db = antenna(1.575e9, 60), -22.0


def test_each_antenna_has_its_port_target_and_statistics(start, hands, station):
    jig = start(GOLDEN, steps=ALL)
    good = hands.test(jig, "A", antenna())
    assert {check.name: check.value for check in good.checks} == {
        "wifi.frequency": pytest.approx(2.44e9, abs=1e6),
        "wifi.return_loss": pytest.approx(25.58, abs=0.1),
        "gnss.frequency": pytest.approx(1.575e9, abs=1e6),
        "gnss.vswr": pytest.approx(1.2, abs=0.01),
        "apart.isolation": pytest.approx(22, abs=0.05),
    }
    station.coupling_db = -12.0
    assert hands.test(jig, "B").reason.startswith("apart.isolation 12.0")
    station.second_port, station.coupling_db = antenna(1.59e9), -22.0
    assert hands.test(jig, "C").reason.startswith("gnss.frequency 1.59")
    station.second_port = resistor(0.99)
    assert "looks empty: return loss at gnss" in hands.test(jig, "D").reason

    stats = result_stats(station.db)
    assert {each.name for each in stats.figures} == {check.name for check in good.checks}
    assert {bar.name for bar in stats.pareto} == {"apart.isolation", "gnss.frequency"}
    page = render_html(unit_report(show_result(station.db, "A")))
    assert all(words in page for words in (", wifi", ", gnss", "apart.isolation"))
    paths = export_results(station.db, station.folder / "sweeps", serial="A")
    assert [path.name for path in paths] == ["A_1_wifi.s1p", "A_1_gnss.s1p"]
    assert compare(paths[1], station.folder / "gnss.toml").results[0].verdict == "pass"
    (loose := station.folder / "loose.toml").write_text(TARGETS["apart"].replace("15", "10"))
    again = rejudge_results(station.db, loose, step="apart").results
    assert [each.outcome for each in again] == ["pass", "pass", "fail"]


@pytest.mark.parametrize("impedance", ["", 'impedance = "60 ohm"'])
def test_one_target_for_both_ports_is_judged_as_its_two_port_file(start, hands, station, impedance):
    station.second_port = antenna(2.445e9, 70)
    record = hands.test(start(target=BOTH + impedance), "A")
    swept = {each.trace.parameter: each.trace for each in record.measurements}
    matrix = [
        [swept["S11"].values, swept["S21"].values],
        [swept["S21"].values, swept["S22"].values],
    ]
    network = skrf.Network(f=swept["S11"].frequency_hz, f_unit="Hz", s=np.transpose(matrix))
    (compared,) = compare(network, station.folder / "target.toml").results
    assert [check.name for check in record.checks] == [
        "port1.vswr",
        "port2.vswr",
        "isolation",
        "ecc",
    ]
    assert [c.value for c in record.checks] == pytest.approx([c.value for c in compared.checks])
    assert "port2" in render_html(unit_report(record))


def test_a_load_on_the_second_port_is_an_empty_fixture(start, hands, station):
    station.second_port = resistor(0.0)
    assert "at port2 is like that of a 50" in hands.test(start(target=BOTH), "A").reason


def test_each_port_has_its_own_cable(start, hands, station):
    station.describe("cable_loss = '1 dB'")
    station.second_port = behind_cable(antenna(1.575e9, 125), 2.0, 0.0)
    steps = ALL.replace("port = 2", 'port = 2, cable_loss = "2 dB"')
    record = hands.test(start(steps=steps), "A", behind_cable(antenna(), 1.0, 0.0))
    assert record.checks[1].value == pytest.approx(25.58, abs=0.1)
    assert record.reason == "gnss.vswr 2.50 is above 2.00"
    assert any("isolation reads too high" in each for each in record.warnings)


@pytest.mark.parametrize(
    ("vna", "steps", "target", "complaint"),
    [
        ("", f"{SWEEP}, {SWEEP}", TARGET, "Give each a name"),
        ("", f"{STEPS['wifi']}, {STEPS['apart']}", TARGET, "no antenna on port 2"),
        ("", SWEEP, BOTH.replace("1, 2", "2, 3"), "not between 2 and 3"),
        ("calibration = 'cal.json'", ALL, TARGET, "calibration is for port 1"),
        ("calibration = 'cal.json'", SWEEP, BOTH, "corrects one port"),
        ("cable_loss = '1 dB'", ALL, TARGET, "cable is on port 1"),
        ("", ALL.replace("1.5 GHz", "1.6 GHz"), TARGET, r"gnss\.toml need"),
    ],
)
def test_a_plan_that_would_misjudge_a_port_is_refused(
    start, station, vna, steps, target, complaint
):
    station.describe(vna)
    with pytest.raises(InputError, match=complaint):
        start(steps=steps, target=target)
