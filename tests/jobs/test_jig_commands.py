import json
import os
import sys
import time

import pytest

from antbench.errors import Cancelled, InputError, StationError
from antbench.jobs.results import list_results, result_stats, show_result
from tests.support.jig import SWEEP
from tests.support.station import WITH_GAIN, antenna

CURRENT = 'limits.current = { min = 0.1, max = 0.3, unit = "A" }'
LOG = """
import json, os, sys
told = {k: v for k, v in os.environ.items() if k.startswith("ANTBENCH_")}
print(json.dumps([sys.argv[1:], told, sys.stdin.read()]), file=open("log", "a"))
"""


def python(code, *arguments):
    return f"run = {json.dumps([sys.executable, '-ISc', code, *arguments])}"


def with_command(*keys):
    return f'{{ kind = "command", name = "supply", {", ".join(keys)} }}, {SWEEP}'


def test_programs_are_told_the_unit_and_then_its_record(start, hands, station):
    events = ("after_each", "on_pass", "on_fail", "on_error")
    rules = "".join(f"[{event}]\n{python(LOG, event)}\n" for event in events)
    jig = start(rules, steps=with_command(python(LOG, "$HOME; *")), options={"lot": "L7"})
    serial = "$(touch x) `y` 天"
    hands.test(jig, serial)
    hands.test(jig, "B", antenna(2.5e9))
    hands.test(jig, "C", lambda hertz: 1 + 0j * hertz)
    calls = [json.loads(line) for line in (station.folder / "log").read_text().splitlines()]
    order = [each for event in events[1:] for each in ("$HOME; *", "after_each", event)]
    assert [arguments[0] for arguments, _, _ in calls] == order
    _, told, given = calls[0]
    assert (told["ANTBENCH_SERIAL"], told["ANTBENCH_LOT"], given) == (serial, "L7", "")
    _, told, given = calls[5]
    assert (told["ANTBENCH_OUTCOME"], told["ANTBENCH_ATTEMPT"]) == ("fail", "1")
    assert json.loads(given)["checks"][0]["value"] == show_result(station.db, "B").checks[0].value


@pytest.mark.parametrize(
    ("code", "outcome", "reason"),
    [
        ("print('ready\\ncurrent = 0.25 A')", "pass", ""),
        ("print('{\"current\": 0.2}')", "pass", ""),
        ("print('current=0.4')", "fail", "supply.current 0.40 A is above 0.30 A"),
        ("print('current=0.2'); raise SystemExit('no air')", "error", "exit code 1: no air"),
        ("print('voltage=0.2')", "error", "gave no value for 'current'"),
        ("print('current=nan')", "error", "not a number in A"),
        ("print('current=0.2 mA')", "error", "not a number in A"),
        ("print('current=0.9\\ncurrent=0.2')", "error", "2 different values"),
        ("print('x' * 2**21)", "error", "printed more than"),
    ],
)
def test_a_printed_value_is_judged(start, hands, station, code, outcome, reason):
    record = hands.test(start(steps=with_command(python(code), CURRENT)), "A")
    assert (record.outcome, reason in record.reason) == (outcome, True), record.reason
    names = [each.name for each in result_stats(station.db).figures]
    assert ("supply.current" in names) == (outcome != "error")


@pytest.mark.skipif(os.name != "posix", reason="needs fork")
def test_a_command_that_hangs_is_stopped_with_its_children(start, hands, station):
    code = "import os, time\nif not os.fork(): time.sleep(1); open('moved', 'w')\ntime.sleep(60)"
    record = hands.test(start(steps=with_command(python(code), 'timeout = "0.3 s"')), "A")
    assert (record.outcome, "did not end within 0.3 s" in record.reason) == ("error", True)
    time.sleep(1.2)
    assert not (station.folder / "moved").exists()


@pytest.mark.parametrize("stops", ["false", "true"])
def test_a_failed_follow_up_leaves_the_verdict(start, hands, station, stops):
    jig = start(f"stop.failed_follow_up = {stops}\n[on_pass]\n{python('raise SystemExit(4)')}")
    if stops == "true":
        with pytest.raises(StationError, match="line is stopped"):
            jig.run("AB")
    else:
        assert jig.run("A").failed_follow_ups == 1
    assert [each.outcome for each in list_results(station.db)] == ["pass"]
    assert "exit code 4. The stored outcome, pass, stands." in hands.warnings[0]


def test_ctrl_c_in_a_follow_up_loses_no_verdict(start, station):
    def interrupted(unit):
        raise KeyboardInterrupt

    announced = []
    with pytest.raises(Cancelled):
        start(options={"commands": {"on_pass": interrupted}}).run("AB", on_record=announced.append)
    assert [each.line() for each in announced] == list(list_results(station.db))
    assert [each.outcome for each in announced] == ["pass"]


@pytest.mark.parametrize(
    ("function", "outcome"),
    [
        (lambda unit: {"current": 0.1 * len(unit.serial)}, "pass"),
        (lambda unit: {"current": 5}, "fail"),
        (lambda unit: {"current": True}, "error"),
        (lambda unit: 1 / 0, "error"),
        (lambda unit: sys.exit(0), "error"),
        (lambda unit: False, "error"),
    ],
)
def test_a_function_stands_for_a_program(start, hands, function, outcome):
    jig = start(steps=with_command(CURRENT), options={"commands": {"supply": function}})
    assert hands.test(jig, "AB").outcome == outcome


def test_a_switch_is_set_for_the_standard_and_a_clamp_always_opens(start, hands):
    calls = []
    commands = {
        "supply": lambda unit: calls.append(("close", unit.kind)),
        "after_each": lambda unit: calls.append(("open", unit.kind)),
        "on_pass": lambda unit: calls.append(("label", unit.record.attempt)),
    }
    steps = '{ kind = "command", name = "supply" }, ' + WITH_GAIN["steps"]
    hands.test(start(**WITH_GAIN | {"steps": steps}, options={"commands": commands}), "A")
    expected = [(what, kind) for kind in ("standard", "unit") for what in ("close", "open")]
    assert calls == [*expected, ("label", 1)]


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ('run = "clamp --close"', "run"),
        ('run = ["clamp --close"]', "there is no shell"),
        ("run = []", "is empty"),
        ('timeout = "1 s"', "needs run"),
        ('run = ["x"], limits.current = {}', "needs min, max or both"),
    ],
)
def test_a_command_that_cannot_run_is_refused_before_any_unit(start, keys, complaint):
    with pytest.raises(InputError, match=complaint):
        start(steps=with_command(keys))
