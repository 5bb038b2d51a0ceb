"""The jig with real keystrokes, on a bench whose antenna the test swaps."""

import os

import pytest

from antbench.jobs.results import list_results, show_result
from tests.support.jig import write_plan
from tests.support.station import GOLDEN, WITH_GAIN, antenna, behind_cable, resistor
from tests.support.terminal import at_terminal

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
RUN = ("jig", "run", "plan.toml", "--bench", "bench.toml", "--db", "line.db")
SCAN, LID = "scan its serial: ", "Close the lid. Then press Enter."
WITH_LID = WITH_GAIN | {
    "steps": '{ kind = "prompt", message = "Close the lid." }, ' + WITH_GAIN["steps"]
}
GS1 = "]d2010950600013435210L1\x1d21SN7"


def test_no_scan_answers_a_prompt(station):
    due_each_time = WITH_LID["steps"].replace('"vna"', '"vna", standard_every = "1 us"')
    write_plan(station.folder, **WITH_LID | {"steps": due_each_time})
    scans = {"A\r\n": "A", "B\r": "B", "C\n": "C", "D\t": "D"}
    scans[f"{GS1}\r\n"] = "(01)09506000134352(10)L1(21)SN7"
    with at_terminal(station.folder, *RUN) as screen:
        screen.until("Then press Enter.")
        station.mount_standard()
        screen.type("\r")
        for place, (keys, serial) in enumerate(scans.items()):
            screen.until(SCAN)
            unit = antenna(2.44e9 + place * 1e6), -6.9
            station.mount(*unit)
            screen.scan(keys)
            assert "standard" in screen.until("Then press Enter.")
            assert screen.is_silent()
            station.mount_standard()
            screen.type("\r")
            screen.until(f"Mount {serial}. Then press Enter.")
            station.mount(*unit)
            screen.type("\r")
            screen.until(LID)
            if not place:
                for stray in ("Z\r\n", "Z\t"):
                    screen.scan(stray)
                    screen.until(LID)
                    assert screen.is_silent()
            screen.type("\r")
        screen.until(SCAN)
        screen.type("\x04")
        assert screen.process.wait(60) == 1
    stored = [show_result(station.db, serial) for serial in scans.values()]
    assert len(list_results(station.db)) == len(scans)
    assert [each.checks[-1].value for each in stored] == pytest.approx([-6.9] * 5, abs=0.1)


def test_a_shift_with_an_early_scan_a_load_a_caution_and_a_failed_golden_unit(station):
    write_plan(station.folder, GOLDEN)
    with at_terminal(station.folder, *RUN) as screen:
        screen.until("Mount the golden unit")
        screen.type("\r")
        screen.until(SCAN)
        station.mount(antenna(2.445e9))
        screen.type("A\r\nEARLY\r\n")
        shown = screen.until(SCAN)
        assert "'EARLY' came before its prompt, and was NOT used" in shown
        assert sum("██" in line for line in shown.splitlines()) == 5
        station.mount(resistor(0.01))
        screen.scan("B\r\n")
        assert "like that of a 50 Ω load" in screen.until(SCAN)
        for serial, explained in (("C", True), ("D", False)):
            station.mount(behind_cable(antenna(ohm=ord(serial))))
            screen.scan(f"{serial}\r\n")
            shown = screen.until(SCAN)
            assert "caution: cable_loss" in shown
            assert ("Far from the resonance" in shown) == explained
        screen.scan("E\r\n")
        screen.until("E reads just as D did, within the noise. Is E in the fixture? [y/n]")
        screen.type("n\r")
        assert "Take D out, and mount E." in screen.until(SCAN)
        station.mount(antenna(2.5e9))
        screen.scan("GOLD\r\n")
        screen.until("(3): A, C, D.")
        assert screen.process.wait(60) == 3
    stored = [(each.serial, each.outcome, each.held) for each in list_results(station.db)]
    assert stored == [
        ("A", "pass", True),
        ("B", "error", False),
        *[(s, "pass", True) for s in "CD"],
        ("E", "error", False),
    ]
