"""The self-test: it holds on every sound device, finds each planted fault, and replays."""

import json
import signal
from pathlib import Path

import numpy as np
import pytest

import antbench
from antbench.analysis.trace import Trace
from antbench.instruments.roles import ROLES
from antbench.instruments.sim import bench as simulated
from antbench.instruments.sim.bench import driver_of, families, make_device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World
from antbench.measure.selftest.checklist import Failed
from antbench.measure.selftest.standards import judge_standard
from tests.support.buses import on_bus
from tests.support.people import Person

ALL_IT_CAN = {
    "vna": {"role": "vna", "standard": ["open", "short", "load", "through"]},
    "generator": {"role": ["generator", "meter"], "cabled": True},
    "meter": {"role": ["generator", "meter"], "cabled": True},
    "positioner": {"role": "positioner", "move": True},
}
RECORDINGS = Path(__file__).parent / "recordings"
TEXTS = 'move = "GO {steps}", steps_per_degree = 100'

pytestmark = pytest.mark.usefixtures("run")


def bench_file(*lines, head="[simulation]"):
    Path("bench.toml").write_text("\n".join((head, "[instruments]", *lines)), encoding="utf-8")
    return "bench.toml"


def entry(role, family, more=""):
    texts = f', {TEXTS}, position = "POS?", stop = "STOP"' * (family == "text")
    return f'{role} = {{ driver = "{family}"{texts}{more} }}'


def ending(result, outcome):
    checks = (check for each in result.instruments for check in each.checks)
    return {check.name: check.detail for check in checks if check.outcome == outcome}


@pytest.fixture
def planted(monkeypatch):
    """Runs the fullest self-test with a simulated device that `change` has altered."""

    def selftest(role, family, change, *lines, more="", bench=None):
        def altered(its_role, its_family, world):
            device = make_device(its_role, its_family, world)
            if its_role == role:
                change(device)
                selftest.device = device
            return device

        monkeypatch.setattr(simulated, "make_device", altered)
        selftest.person = Person()
        bench = bench or bench_file(entry(role, family, more), *lines)
        return antbench.selftest_instruments(bench, operator=selftest.person, **ALL_IT_CAN[role])

    return selftest


def rewriting(old, new=b""):
    """The device takes one command for another."""

    def change(device):
        receive = device.receive
        device.receive = lambda data: receive(data.replace(old, new))

    return change


def leaking(device):
    """It says that its output is off, and is not."""
    answer = device.answer

    def leak(line):
        carrier, reply = device.world.carrier, answer(line)
        device.world.carrier = device.world.carrier or carrier
        return reply

    device.answer = leak


@pytest.mark.parametrize(("role", "family"), [(r, f) for r in ROLES for f in families(r)])
def test_it_holds_on_every_family_and_replays_to_the_same(role, family, planted):
    result = planted(role, family, lambda _: None)
    assert ending(result, "failed") == {}
    assert len(ending(result, "held")) >= 6
    assert planted.device.world.carrier is None
    replayed = antbench.replay_selftest(result.recording, operator=Person())
    assert (replayed.instruments, replayed.warnings) == (result.instruments, ())


def test_the_plain_command_asks_nothing_moves_nothing_and_overwrites_nothing(run, run_json):
    first = run_json("instruments", "selftest", "--bench", "sim")
    assert [each["role"] for each in first["instruments"]] == list(ROLES)
    assert (first["ok"], first["simulated"], first["recording"]) == (True, True, "selftest.jsonl")
    traffic = Path("selftest.jsonl").read_text("utf-8")
    assert '"write": "+P' not in traffic and '"write": "+p' in traffic
    again = run("instruments", "selftest", "--bench", "sim", "--role", "meter")
    assert "Wrote selftest-2.jsonl" in again.stdout and "not tested" in again.stdout
    run("instruments", "selftest", "--bench", "sim", "--record", "selftest.jsonl", code=2)
    assert Path("selftest.jsonl").read_text("utf-8") == traffic
    recorded = ', resource = "replay:selftest.jsonl"'
    bench_file(*(entry(i["role"], i["driver"], recorded) for i in first["instruments"]), head="")
    played = run_json("instruments", "selftest", "--bench", "bench.toml")
    assert (played["instruments"], played["recording"]) == (first["instruments"], None)


@pytest.mark.parametrize(
    ("role", "family", "change", "failing"),
    [
        ("vna", "pna", rewriting(b"POIN 51", b"POIN 52"), "settings read back"),
        ("vna", "pna", rewriting(b"POIN +401", b"POIN 201"), "panel as found"),
        ("vna", "pna", lambda device: device.on("OUTPut", lambda _: None), "RF off"),
        ("vna", "pna", rewriting(b"POW -10", b"POW -5"), "safe level"),
        ("generator", "rs", lambda device: device.faults.add("stuck-on"), "RF off"),
        ("generator", "windfreak", lambda device: device.faults.add("stuck-on"), "RF off"),
        ("generator", "rigol", rewriting(b"FREQ 1000000000", b"FREQ 5"), "panel as found"),
        ("generator", "keysight", rewriting(b"OUTP ON", b"OUTP OFF"), "RF on"),
        ("generator", "keysight", rewriting(b"FREQ 300370350", b"FREQ 3e8"), "settings read back"),
        ("meter", "keysight", rewriting(b"READ?", b"FETC?"), "fresh reading"),
        ("meter", "keysight", rewriting(b"GAIN2:STAT 1", b"GAIN2:STAT 0"), "panel as found"),
        ("meter", "nrp", lambda device: device.faults.add("not-a-number"), "reading"),
        ("meter", "spectrum", rewriting(b"INIT\n", b"\n"), "known level"),
        ("generator", "siglent", leaking, "RF off seen"),
        ("positioner", "gs232", lambda device: device.faults.add("stall"), "move"),
        ("positioner", "grbl", lambda device: device.faults.add("runaway"), "move"),
        ("positioner", "gs232", rewriting(b"S\r"), "stop"),
    ],
)
def test_a_planted_fault_fails_its_check_and_so_does_the_replay(
    role, family, change, failing, planted
):
    result = planted(role, family, change)
    assert failing in ending(result, "failed") and not result.ok
    replayed = antbench.replay_selftest(result.recording, operator=Person())
    assert ending(replayed, "failed").keys() == ending(result, "failed").keys()


def test_a_slow_table_that_does_not_stop_is_found(planted):
    slow = ', degrees_per_second = 1, azimuth_limits = ["0 deg", "12 deg"]'
    result = planted("positioner", "gs232", rewriting(b"S\r"), more=slow)
    assert "DOES NOT STOP" in ending(result, "failed")["stop"]


def test_a_trace_that_is_never_measured_again_is_found(planted):
    def freeze(device):
        device.world.analyser_reading = lambda name, hertz, **_: np.full(len(hertz), 0.5 + 0j)

    failed = ending(planted("vna", "ena", freeze), "failed")
    assert {"fresh trace", "transmission", "known open", "known load"} <= failed.keys()


def test_an_uncorrected_analyser_that_ignores_its_port_is_found(planted):
    def detach(device):
        device.world.reflection = lambda hertz: np.ones(len(hertz), complex)

    assert "known short" in ending(planted("vna", "nanovna-v2", detach), "failed")


@pytest.mark.parametrize("offset_ps", [0, 31.8, 63])
@pytest.mark.parametrize(
    ("standard", "other", "sign"), [("open", "short", 1), ("short", "open", -1)]
)
def test_a_kits_offset_passes_but_not_the_other_standard(standard, other, sign, offset_ps):
    for start_hz in np.random.default_rng(1).uniform(1e6, 2.5e9, 20):
        hertz = np.linspace(start_hz, start_hz + 1e9, 101)
        trace = Trace(hertz, 0.98 * sign * np.exp(-4j * np.pi * hertz * offset_ps * 1e-12))
        assert "phase starts" in judge_standard(standard, trace)
        with pytest.raises(Failed, match="not the phase"):
            judge_standard(other, trace)


def test_a_conjugated_trace_is_no_open():
    hertz = np.linspace(1e9, 2e9, 101)
    with pytest.raises(Failed, match="phase"):
        judge_standard("open", Trace(hertz, np.exp(4j * np.pi * hertz * 30e-12)))


def test_no_level_passes_the_benchs_maximum_and_one_above_it_is_not_put_back(planted):
    result = planted("vna", "pna", lambda _: None, 'max_level = "-17 dBm"')
    assert planted.device.highest_power_swept_dbm == -17
    assert "stays lower" in ending(result, "held")["panel as found"]


@pytest.mark.parametrize(
    ("texts", "untested"),
    [('done = "OK"', {"position", "stop"}), ('position = "WHERE"', {"stop"})],
)
def test_a_simple_table_is_not_blamed_for_what_it_lacks(texts, untested):
    bench = bench_file(f'positioner = {{ driver = "text", {TEXTS}, {texts} }}')
    result = antbench.selftest_instruments(bench, role="positioner", move=True)
    assert (result.ok, ending(result, "untested").keys()) == (True, untested)
    assert antbench.replay_selftest(result.recording).instruments == result.instruments


def test_both_axes_stay_within_their_limits_and_come_back(planted):
    seen = []

    def watch(device):
        go = device.go
        device.go = lambda *angles: seen.append(angles) or go(*angles)

    limits = 'azimuth_limits = ["-20 deg", "5 deg"], second_axis_limits = ["0 deg", "12 deg"]'
    result = planted("positioner", "grbl", watch, more=f', second_axis = "roll", {limits}')
    assert result.ok and set(seen) == {(-20, 0), (0, 0), (0, 12)}
    assert planted.device.angles() == (0, 0)


def test_ctrl_c_leaves_rf_off_and_the_traffic_on_record(planted):
    def interrupt(device):
        read = device.measure_w

        def measure():
            if device.world.carrier:
                raise KeyboardInterrupt
            return read()

        device.measure_w = measure

    with pytest.raises(KeyboardInterrupt) as caught:
        planted("meter", "keysight", interrupt)
    assert planted.device.world.carrier is None
    assert "selftest.jsonl" in caught.value.__notes__[0]
    traffic = Path("selftest.jsonl").read_text("utf-8")
    assert traffic.rindex("OUTP OFF") > traffic.rindex("OUTP ON")
    assert "cut short" in antbench.replay_selftest("selftest.jsonl", operator=Person()).warnings[0]


def test_ctrl_c_while_the_panel_is_put_back_waits_for_that(planted):
    def interrupt(device):
        receive = device.receive

        def interrupted(data):
            if data.startswith(b"FREQ 1000000000"):
                signal.raise_signal(signal.SIGINT)
            return receive(data)

        device.receive = interrupted

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            planted("generator", "keysight", interrupt)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (planted.device.modulated, planted.device.unit) == (True, "DBUV")


@pytest.mark.parametrize(
    ("role", "family", "bus"),
    [
        ("vna", "rs", "vxi11"),
        ("vna", "hp87xx", "prologix"),
        ("vna", "librevna", None),
        ("vna", "nanovna", None),
        ("generator", "keysight", "usb"),
        ("generator", "rigol", "prologix"),
        ("generator", "windfreak", None),
        ("meter", "spectrum-siglent", None),
        ("meter", "nrp", "hislip"),
    ],
)
def test_the_recording_holds_no_address_or_serial_number(role, family, bus, run_json):
    device = make_device(role, family, World())
    receive = device.receive

    def own(reply):
        return reply.replace(b"SynthHD 1", b"SynthHD 48213").replace(b"SIMULATED", serial.encode())

    serial = "48213" if family == "windfreak" else "MY5014276"
    device.receive = lambda data: own(receive(data))
    if hasattr(device, "identity"):
        device.identity = device.identity.replace("SIMULATED", serial)
    with on_bus(bus, device) if bus else serve(device) as link:
        name = f', driver = "{driver_of(role, family)}"' * (family == "windfreak")
        bench_file(f"{role} = {{ resource = {json.dumps(link.resource)}{name} }}", head="")
        result = run_json("instruments", "selftest", "--bench", "bench.toml")
    text = Path("selftest.jsonl").read_text("utf-8")
    secrets = [link.resource, "127.0.0.1", "/dev/", str(Path.cwd())]
    secrets += [] if family == "nanovna" else [f"{serial}\\", f"{serial},"]
    assert [each for each in secrets if each in text + json.dumps(result)] == []
    replayed = run_json("instruments", "selftest", "--replay", "selftest.jsonl")
    assert (replayed["instruments"], replayed["simulated"]) == (result["instruments"], True)


def test_an_absent_instrument_fails_and_the_rest_go_on(run_json):
    with serve(make_device("meter", "nrp", World())) as meter:
        bench_file(
            'vna = { resource = "/dev/no-such-port", driver = "nanovna" }',
            f'meter = {{ resource = "{meter.resource}" }}',
            'generator = { driver = "manual" }',
            head="",
        )
        result = run_json("instruments", "selftest", "--bench", "bench.toml", code=3)
    assert [(each["role"], each["ok"]) for each in result["instruments"]] == [
        ("vna", False),
        ("meter", True),
    ]
    alone = run_json("instruments", "selftest", "--bench", "bench.toml", "--role", "vna", code=3)
    assert alone["recording"] is None and not Path("selftest-2.jsonl").exists()


def test_a_replay_reaches_nothing_but_its_file_and_tells_what_has_changed():
    path = Path(antbench.selftest_instruments("sim", role="generator").recording)
    header, *lines = path.read_text("utf-8").splitlines()
    with serve(make_device("generator", "keysight", World())) as server:
        heard = []
        server.device.receive = heard.append
        header = header.replace('"driver"', f'"resource": "{server.resource}", "driver"')
        lines[-1] = lines[-1].replace('RF on": "held', 'RF on": "failed')
        path.write_text("\n".join((header, *lines)), encoding="utf-8")
        result = antbench.replay_selftest(path)
    assert result.ok and heard == []
    assert result.warnings == ("generator: RF on was recorded as failed, and is now held.",)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", "--bench"),
        ("--bench sim --replay bench.toml", "no other option"),
        ("--replay bench.toml", "not a whole recording"),
        ("--bench sim --level 11dBm", "maximum of 10 dBm"),
        ("--bench sim --role meter --cabled", "generator and a meter"),
        ("--bench sim --role meter --standard load", "needs a vna"),
        ("--bench bench.toml", "no instrument with a driver"),
        ("--bench bench.toml --role meter", "by hand"),
        ("--bench bench.toml --role vna", "needs a vna"),
    ],
)
def test_mistakes_are_refused_before_anything_is_sent(options, words, run):
    bench_file('meter = { driver = "manual" }', head="")
    assert words in run("instruments", "selftest", *options.split(), code=2).stderr
    assert not Path("selftest.jsonl").exists()


@pytest.mark.parametrize("path", sorted(RECORDINGS.glob("*.jsonl")), ids=lambda path: path.stem)
def test_a_kept_recording_ends_as_it_did(path):
    result = antbench.replay_selftest(path, operator=Person())
    assert result.warnings == () and ending(result, "held")


@pytest.mark.parametrize(
    ("more", "failed"), [("", {"move"}), (', degrees_per_second = 10, settle = "4 s"', set())]
)
def test_a_table_that_says_done_at_once_fails_unless_it_is_waited_for(more, failed, planted):
    def hurry(device):
        device.await_arrival = lambda: None

    bench_file(f'positioner = {{ driver = "text", {TEXTS}, done = "OK"{more} }}')
    result = planted("positioner", "text", hurry, bench="bench.toml")
    assert ending(result, "failed").keys() == failed
    assert len(planted.person.warnings) == len(failed)
