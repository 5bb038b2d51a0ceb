"""The drivers through the real PyVISA-py and GPIB adapters."""

import contextlib
import json
import signal
import threading
import time

import numpy as np
import pytest

from antbench.config.bench import BenchFile, GeneratorConnection, Instruments, VnaConnection
from antbench.config.simulation import Simulation
from antbench.errors import InputError, InstrumentError
from antbench.instruments.bench import Bench
from antbench.instruments.connect import open_transport
from antbench.instruments.links.resources import check_resource
from antbench.instruments.links.scpi import Scpi
from antbench.instruments.links.transport import LinkTimeout
from antbench.instruments.lock import names_of
from antbench.instruments.roles import SweepSettings
from antbench.instruments.sim.adapter import Ar488, Prologix
from antbench.instruments.sim.bench import make_device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World
from tests.support.analysers import Listener, panel
from tests.support.buses import BUSES, VISA_BUSES, behind, on_bus

CLOSE = 3e-3
QUIRKS = [
    *((kind, {}) for kind in BUSES),
    ("usb", {"keeps_replies": True}),
    ("hislip", {"overlap": True}),
    ("vxi11", {"can_clear": False, "obeys_limit": False}),
]
every_quirk = pytest.mark.parametrize(("kind", "options"), QUIRKS, ids=str)


@contextlib.contextmanager
def analyser(kind, options=None, family="pna", *, timed=False, max_level_dbm=10.0, **connection):
    device = make_device("vna", family, World(BenchFile(simulation=Simulation(timed=timed))))
    with on_bus(kind, device, **options or {}) as bus:
        vna = VnaConnection(resource=bus.resource, **connection)
        named = Instruments(vna=vna, max_level_dbm=max_level_dbm)
        with Bench(BenchFile(instruments=named), Listener()) as bench:
            yield bench, device, bus


@contextlib.contextmanager
def talking_to(kind, options, device):
    with on_bus(kind, device, **options) as bus:
        link = open_transport("vna", VnaConnection(resource=bus.resource), None)
        with contextlib.closing(link):
            yield Scpi(link, device.identity), bus


def error(bench, device, points=11):
    bench.vna.configure(SweepSettings(2.3e9, 2.6e9, points))
    trace = bench.vna.sweep()["S11"]
    assert len(trace.values) == points
    assert "taken again" not in " ".join(trace.warnings)
    return np.abs(trace.values - device.world.reflection(trace.frequency_hz)).max()


def press_ctrl_c():
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)


@every_quirk
def test_20001_points_come_whole_and_no_read_times_out(kind, options):
    with analyser(kind, options) as (bench, device, bus):
        found = panel(device)
        assert error(bench, device, 20001) < CLOSE
        bench.close()
        assert bus.wait_until_idle(5)
        assert (panel(device), bus.timed_out_reads, bench.operator.warnings) == (found, 0, [])


@pytest.mark.parametrize("family", ["ena", "fieldfox", "rs", "cmt", "anritsu"])
@pytest.mark.parametrize("kind", VISA_BUSES)
def test_every_family_sweeps_on_every_bus(kind, family):
    with analyser(kind, family=family) as (bench, device, bus):
        assert error(bench, device) < CLOSE
        assert bus.timed_out_reads == 0


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize(
    ("kind", "family"), [("prologix", "hp87xx"), ("ar488", "hp87xx-8720"), ("vxi11", "hp87xx")]
)
def test_an_hp_sweeps_through_an_adapter_or_a_gateway(kind, family, binary):
    with analyser(kind, family=family, binary=binary) as (bench, device, bus):
        device.correction = False
        found = panel(device)
        bench.vna.configure(SweepSettings(2.3e9, 2.6e9, 401, averages=2))
        trace = bench.vna.sweep()["S11"]
        bench.close()
        assert bus.wait_until_idle(5)
    raw = device.world.analyser_reading("S11", trace.frequency_hz, corrected=False)
    assert np.abs(trace.values - raw).max() < CLOSE
    assert (panel(device), bus.timed_out_reads, bench.operator.warnings) == (found, 0, [])


def test_an_hps_sweep_may_outlast_the_adapters_longest_read():
    with analyser("prologix", family="hp87xx", timed=True) as (bench, device, bus):
        device.sweep_time_s = 1.4
        assert error(bench, device) < CLOSE
        assert (device.sweeps_taken, bus.timed_out_reads > 0) == (1, True)


def test_a_block_in_many_slow_chunks_keeps_its_time_limit():
    with analyser("vxi11") as (bench, device, bus):
        error(bench, device, 6401)
        bus.chunk_s = 0.003
        assert error(bench, device, 6401) < CLOSE


@every_quirk
def test_optional_queries_are_told_apart_with_no_timeout(kind, options):
    device = make_device("vna", "pna", World())
    device.on("SLOW?", lambda _: time.sleep(0.4) or "7")
    with talking_to(kind, options, device) as (scpi, bus):
        asked = ("SENS1:SWE:TYPE?", "NONE?", "SLOW?", "NONE?", "OUTP?")
        assert [*map(scpi.query_if_known, asked)] == ["LIN", None, "7", None, "1"]
        assert bus.timed_out_reads == 0


@pytest.mark.parametrize("kind", ["usb", "vxi11", "hislip", "prologix"])
@pytest.mark.parametrize("has_status", [True, False])
def test_a_slow_sweep_is_awaited_with_no_timed_out_read(kind, has_status):
    with analyser(kind, timed=True, sweep_timeout_s=30) as (bench, device, bus):
        device.sweep_time_s = 1.5 if kind == "prologix" else 0.7
        if not has_status:
            del device._handlers[[p.pattern for p, _ in device._handlers].index(r"\*ESR\?")]
        assert error(bench, device) < CLOSE
        # An adapter's read cannot last, and is repeated.
        assert bool(bus.timed_out_reads) == (kind == "prologix" and not has_status)


@every_quirk
@pytest.mark.parametrize("limit_s", [5, 60])
def test_ctrl_c_in_mid_query_lets_rf_off_through_and_the_late_reply_is_skipped(
    kind, options, limit_s
):
    device = make_device("vna", "pna", World())
    device.on("LATE?", lambda _: time.sleep(0.05) or press_ctrl_c() or time.sleep(0.1) or "1")
    with talking_to(kind, options, device) as (scpi, _):
        with pytest.raises(KeyboardInterrupt):
            scpi.query("LATE?", limit_s)
        assert scpi.write_now("OUTP OFF")
        scpi.write("OUTP OFF")
        assert scpi.query_all(["OUTP?", "SENS1:SWE:TYPE?"]) == ["0", "LIN"]
        assert scpi.query_if_known("SENS1:SWE:MODE?") == "CONT"


def test_rf_off_goes_out_where_the_link_cannot_be_opened_again():
    device = make_device("vna", "pna", World())
    with talking_to("usb", {}, device) as (scpi, bus):
        with pytest.raises(LinkTimeout):
            scpi.query("NONE?", 0.01)
        bus.enumerate_devices = list
        assert scpi.write_now("OUTP OFF")
        assert bus.wait_until_idle(5)
    assert not device.output


@every_quirk
def test_a_sweep_that_never_ends_is_given_up_once(kind, options, monkeypatch):
    monkeypatch.setattr("antbench.instruments.vnas.analyser.DEFAULT_TIMEOUT_S", 0.3)
    with analyser(kind, options, timed=True) as (bench, device, _):
        device.sweep_time_s = 3600.0
        device.on("SENSe#:SWEep:TIME?", lambda _: "0.01")
        with pytest.raises(InstrumentError, match=r"not done after 0\.3\d* s"):
            error(bench, device)
        assert device.sweeps_taken == 1


@pytest.mark.parametrize("kind", VISA_BUSES)
def test_a_slow_reply_about_power_still_holds_the_limit(kind):
    with analyser(kind, max_level_dbm=-10) as (bench, device, _):
        delays = [0.4]
        device.on(
            "SOURce#:POWer#?",
            lambda _: time.sleep(delays.pop() if delays else 0) or str(device.power_dbm),
        )
        error(bench, device)
    assert device.highest_power_swept_dbm == -10


def test_a_reply_that_an_earlier_program_left_is_not_taken_for_the_identity():
    with analyser("usb", {"keeps_replies": True}) as (bench, device, bus):
        bus.write(b"SENS1:FREQ:STAR?\n")
        assert error(bench, device) < CLOSE


def test_overlap_mode_leaves_json_alone(run):
    with on_bus("hislip", make_device("vna", "pna", World()), overlap=True) as bus:
        assert json.loads(run("sweep", "--vna", bus.resource, "--json").stdout)["simulated"]


@pytest.mark.parametrize("kind", [Prologix, Ar488])
def test_two_instruments_share_an_adapter(kind):
    world = World()
    devices = {16: make_device("vna", "ena", world), 19: make_device("generator", "rs", world)}
    adapter = kind(devices)
    with serve(adapter) as server:
        named = Instruments(
            vna=VnaConnection(resource=behind(server.resource, 16)),
            generator=GeneratorConnection(resource=behind(server.resource, 19)),
        )
        with Bench(BenchFile(instruments=named)) as bench:
            for hertz in (2.4e9, 2.5e9):
                assert bench.generator.tune(hertz, -20) == (hertz, -20)
                bench.generator.rf_on()
                assert error(bench, devices[16]) < CLOSE
        assert all(bus.wait_until_idle(5) for bus in adapter.bus.values())
    assert (world.carrier, adapter.in_remote) == (None, set())
    assert ("savecfg" in adapter.settings) == (kind is Prologix)


def test_special_bytes_reach_the_instrument_and_never_the_adapter():
    device, heard = make_device("vna", "pna", World()), []
    device.receive = lambda data: heard.append(data) or b"\r\n+\x1b"
    with talking_to("prologix", {}, device) as (scpi, bus):
        scpi.transport.write(b"+1\r\n++addr 3\x1b\n")
        assert scpi.transport.read_exactly(4) == b"\r\n+\x1b"
    assert (heard, bus.adapter.settings["addr"]) == ([b"+1\r\n++addr 3\x1b\n"], 16)


def test_an_adapter_that_restarts_when_its_port_opens_is_waited_for():
    device = make_device("vna", "pna", World())
    with on_bus("ar488", device) as bus:
        receive = bus.adapter.receive
        bus.adapter.receive = lambda _: setattr(bus.adapter, "receive", receive) or b""
        with Bench(BenchFile().with_vna(resource=bus.resource)) as bench:
            assert error(bench, device) < CLOSE


@pytest.mark.parametrize(
    ("typed", "hint"),
    [
        ("PRLGX-ASRL0::COM3::INTFC", "PRLGX-ASRL0::COM3::16::INSTR"),
        ("PRLGX-TCPIP::gpib.example::1234::INTFC", "gpib.example::1234::16::INSTR"),
        ("PRLGX-TCPIP::gpib.example::1234::INSTR", "0 to 30"),
    ],
)
def test_an_adapter_needs_the_instruments_address(typed, hint):
    with pytest.raises(InputError, match=hint):
        check_resource(typed)


def test_one_program_holds_a_whole_adapter():
    assert names_of("PRLGX-ASRL::com3::16::INSTR") == names_of("PRLGX-ASRL0::3::19::INSTR")


def test_rf_off_does_not_hang_when_an_unfinished_read_takes_its_confirmation():
    device, never = make_device("vna", "pna", World()), threading.Event()
    with talking_to("vxi11", {}, device) as (scpi, bus):
        scpi.transport._read_was_cut = True
        scpi.transport._resource.write_raw = lambda _: never.wait(20)
        assert scpi.write_now("OUTP OFF")
        assert bus.wait_until_idle(5)
        never.set()
    assert not device.output
