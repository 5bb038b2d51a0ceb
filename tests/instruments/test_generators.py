"""One contract over every generator driver, and the bytes that each sends."""

import contextlib
import itertools
import signal
import threading
import time

import pytest

from antbench.config.bench import BenchFile, GeneratorConnection, Instruments
from antbench.config.simulation import Simulation
from antbench.errors import InputError, InstrumentError
from antbench.instruments.bench import Bench
from antbench.instruments.catalogue import Context, built_in, driver_for
from antbench.instruments.links.transport import BufferedTransport, LinkError, LinkTimeout
from antbench.instruments.sim.bench import families, make_device
from antbench.instruments.sim.scpi import CommandRefused
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World
from tests.support.buses import on_bus
from tests.support.people import Person, overhear
from tests.support.timeouts import watching_timeouts


def bench_with(driver, operator=None, **instruments):
    named = Instruments(generator=GeneratorConnection(driver=driver), **instruments)
    return Bench(BenchFile(instruments=named, simulation=Simulation()), operator)


@pytest.fixture(params=families("generator"))
def bench(request):
    with bench_with(request.param, Person(), max_level_dbm=5.0) as opened:
        yield opened


def test_the_carrier_is_what_was_asked_to_the_hertz(bench):
    assert bench.generator.tune(2_450_123_400, -7.25) == pytest.approx(
        (2_450_123_400, -7.25), 1e-12
    )
    assert bench.simulator.world.carrier is None
    bench.generator.rf_on()
    assert bench.simulator.world.carrier == pytest.approx((2_450_123_400, -7.25), 1e-12)
    assert bench.generator.settings()["level_dbm"] == -7.25
    assert bench.simulated


def test_rf_stays_off_until_a_level_is_known(bench):
    with pytest.raises(InstrumentError, match="RF stays off"):
        bench.generator.rf_on()
    assert bench.simulator.world.carrier is None


@pytest.mark.parametrize("level", [5.01, float("nan"), float("inf")])
def test_no_command_passes_the_maximum_level(bench, level):
    generator = bench.generator
    heard = overhear(bench, "generator")
    with pytest.raises(InputError, match="maximum of 5 dBm"):
        generator.tune(2.44e9, level)
    assert heard == []


@pytest.mark.parametrize("carrier", [(60e9, 0.0), (2.44e9, -150.0)])
def test_a_clamped_setting_is_an_error_and_rf_goes_off(bench, carrier):
    bench.generator.tune(2.44e9, 0.0)
    bench.generator.rf_on()
    with pytest.raises(InstrumentError, match="reads back"):
        bench.generator.tune(*carrier)
    assert bench.simulator.world.carrier is None


def test_closing_switches_rf_off(bench):
    bench.generator.tune(2.44e9, 0.0)
    bench.generator.rf_on()
    bench.close()
    assert bench.simulator.world.carrier is None
    assert bench.operator.warnings == []


def test_rf_that_will_not_go_off_gets_a_loud_warning(bench):
    bench.generator.tune(2.44e9, 0.0)
    bench.generator.rf_on()
    bench.simulator.device("generator").faults.add("stuck-on")
    bench.close()
    assert "RF MAY STILL BE ON" in bench.operator.warnings[0]


def test_one_found_on_that_will_not_switch_off_says_so_loudly(bench):
    bench.generator.tune(2.44e9, 0.0)
    bench.generator.rf_on()
    bench.simulator.device("generator").faults.add("stuck-on")
    bench.release("generator")
    with pytest.raises(InstrumentError, match="RF IS STILL ON"):
        bench.instrument("generator")


@pytest.mark.parametrize(
    ("driver", "expected"),
    [
        ("keysight", "FREQ 2450123400|POW -7.5 DBM|*OPC?|FREQ?|POW?|SYST:ERR?"),
        ("rs", "SOUR:FREQ 2450123400|SOUR:POW -7.5 DBM|*OPC?|SOUR:FREQ?|SOUR:POW?|SYST:ERR?"),
        ("rigol", "FREQ 2450123400|LEV -7.5 DBM|FREQ?|LEV?"),
        ("siglent", "FREQ 2450123400|POW -7.5 DBM|*OPC?|FREQ?|POW?"),
        ("windfreak", "C0|f2450.12340000|W-7.500|f?|W?"),
    ],
)
def test_transcript_of_tuning(driver, expected):
    with bench_with(driver) as bench:
        generator = bench.generator
        generator.tune(1e9, -20)
        heard = overhear(bench, "generator")
        generator.tune(2.4501234e9, -7.5)
        assert "|".join(heard) == expected


@pytest.mark.parametrize("driver", ["keysight", "rs", "rigol", "siglent"])
def test_a_level_offset_cannot_carry_the_connector_past_the_maximum(driver):
    with bench_with(driver, Person(), max_level_dbm=5.0) as bench:
        if driver == "rigol":
            bench.simulator.device("generator").identity = "Rigol Technologies,DSG3060,0,1"
        bench.simulator.device("generator").offset_db = -10.0
        with pytest.raises(InputError, match="10 dBm is above"):
            bench.generator.tune(2.44e9, 0.0)
        bench.generator.tune(2.44e9, -5.0)
        bench.generator.rf_on()
        assert bench.simulator.world.carrier == (2.44e9, 5.0)
    assert "level offset of -10 dB" in bench.operator.warnings[0]


@pytest.mark.parametrize("refusal", [(-200, "Execution error"), (-221, "Settings conflict")])
def test_no_power_while_the_level_offset_cannot_be_read(refusal):
    def refuse(_):
        raise CommandRefused(*refusal)

    with bench_with("keysight", Person()) as bench:
        bench.simulator.device("generator").on("POWer:OFFSet?", refuse)
        with pytest.raises(InstrumentError, match=f"{refusal[1]}.*max_level"):
            bench.generator.tune(2.44e9, 0.0)
        assert bench.simulator.world.carrier is None


def test_a_frequency_offset_is_warned_about():
    with bench_with("keysight", Person()) as bench:
        bench.simulator.device("generator").frequency_offset_hz = 1e8
        bench.generator.tune(2.44e9, 0.0)
    assert "frequency offset" in bench.operator.warnings[0]


@pytest.mark.parametrize("driver", ["keysight", "rs"])
@pytest.mark.parametrize(("found_dbm", "left_dbm"), [(-20, -20), (15, -3)])
def test_the_panel_is_put_back_but_for_a_level_above_the_maximum(driver, found_dbm, left_dbm):
    with bench_with(driver) as bench:
        device = bench.simulator.device("generator")
        device.level_dbm, device.output = found_dbm, True
        bench.generator.tune(2.44e9, -3)
        bench.generator.rf_on()
    left = (device.frequency_hz, device.level_dbm, device.unit, device.modulated, device.sweep)
    assert (left, device.output) == ((1e9, left_dbm, "DBUV", True, "SWE"), False)


@pytest.mark.parametrize("fails", [False, True])
def test_after_ctrl_c_rf_goes_off_before_the_link_is_opened_again(bench, fails):
    bench.generator.tune(2.44e9, 0.0)
    bench.generator.rf_on()
    link, world, seen = bench._transports["generator"], bench.simulator.world, []
    read_until, reconnect = link.read_until, link.reconnect

    def interrupted(*_):
        link.read_until = read_until
        raise KeyboardInterrupt

    def reopen():
        seen.append(world.carrier)
        if fails:
            raise LinkError("The clear is not supported.")
        reconnect()
        link._resource.visalib.sessions[link._resource.session].device._unread.clear()

    link.read_until, link.reconnect = interrupted, reopen
    with pytest.raises(KeyboardInterrupt):
        bench.generator.tune(2.45e9, 0.0)
    bench.close()
    assert seen and set(seen) == {None} and world.carrier is None
    assert fails or not bench.operator.warnings


def test_a_windfreak_that_does_not_tell_its_mute_costs_no_timeout():
    with bench_with("windfreak", Person()) as bench:
        device = bench.simulator.device("generator")
        receive = device.receive
        device.receive = lambda data: receive(data.replace(b"h?", b""))
        with watching_timeouts(bench) as timeouts:
            bench.generator.tune(2.44e9, 0.0)
            bench.generator.rf_on()
            bench.close()
    assert (timeouts, bench.simulator.world.carrier, bench.operator.warnings) == ([], None, [])


def test_no_read_is_left_to_time_out(bench):
    with watching_timeouts(bench) as timeouts:
        bench.generator.tune(2.44e9, 0.0)
        bench.generator.rf_on()
        bench.close()
    assert timeouts == []


def test_a_windfreak_never_writes_its_eeprom_and_reports_an_unlevelled_output():
    with bench_with("windfreak", max_level_dbm=20.0) as bench:
        bench.generator.tune(1e10, 1e-7)
        bench.generator.rf_on()
        with pytest.raises(InstrumentError, match="cannot reach this level"):
            bench.generator.tune(1e10, 19.0)
        assert bench.simulator.device("generator").eeprom_writes == 0


def test_a_manual_generator_left_on_is_warned_about():
    person = Person()
    with bench_with("manual", person) as bench:
        bench.generator.tune(2.44e9, -3)
        bench.generator.rf_on()
    assert person.instructions[0] == "Set the generator to 2.44 GHz, -3 dBm."
    assert "RF MAY STILL BE ON" in person.warnings[0]


@pytest.mark.parametrize(
    ("identity", "driver"),
    [
        ("Agilent Technologies, N5181A, MY50142764, A.01.80", "keysight"),
        ("Rohde&Schwarz,SMB100A,1406.6000k02/101623,3.1.19.15-3.20.390.24", "rs"),
        ("Rigol Technologies,DSG3136B,DSG3E244600050,00.01.02", "rigol"),
        ("Siglent Technologies,SSG3021X,1,1", "siglent"),
        ("Agilent Technologies,N5230C,MY49001380,A.09.42.01", None),
    ],
)
def test_the_driver_follows_from_the_identity(identity, driver):
    assert getattr(driver_for("generator", identity), "name", None) == driver


@pytest.mark.parametrize("kind", ["usb", "vxi11", "hislip"])
@pytest.mark.parametrize("family", ["keysight", "rigol"])
def test_ctrl_c_in_mid_query_on_a_real_bus_leaves_rf_off(kind, family):
    def interrupt(_):
        device.on("[SOURce:]FREQuency?", lambda _: "2440000000")
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        time.sleep(0.05)
        return "2440000000"

    device, person = make_device("generator", family, World()), Person()
    options = {"can_clear": False} if kind == "vxi11" else {}
    with on_bus(kind, device, **options) as bus, pytest.raises(KeyboardInterrupt):
        named = Instruments(generator=GeneratorConnection(resource=bus.resource))
        with Bench(BenchFile(instruments=named), person) as bench:
            bench.generator.tune(2.44e9, 0.0)
            bench.generator.rf_on()
            device.on("[SOURce:]FREQuency?", interrupt)
            bench.generator.tune(2.44e9, -1.0)
    assert (device.output, person.warnings) == (False, [])


def test_on_a_socket_a_rigol_whose_manual_lists_no_offset_is_still_asked():
    device = make_device("generator", "rigol", World())
    device.offset_db = -20.0
    with serve(device) as server:
        named = Instruments(generator=GeneratorConnection(resource=server.resource))
        bench = Bench(BenchFile(instruments=named), Person())
        with bench, pytest.raises(InputError, match="20 dBm is above"):
            bench.generator.tune(2.44e9, 0.0)


def test_a_reply_that_is_dropped_on_a_socket_does_not_hide_a_level_offset():
    class Dropping(BufferedTransport):
        """A new command discards a reply that was not read."""

        reply = b""

        def write(self, data):
            self.reply = device.receive(data)

        def _receive(self, wait_s, wanted):
            reply, self.reply = self.reply, b""
            assert reply, "This read would time out."
            return reply

        reconnect = close = write

    device = make_device("generator", "siglent", World())
    device.offset_db = -20.0
    context = Context(device.identity, GeneratorConnection(), 10.0, Person())
    link = Dropping("TCPIP0::127.0.0.1::5025::SOCKET")
    with pytest.raises(InputError, match="20 dBm is above"):
        built_in("generator", "siglent").build(link, context).tune(2.44e9, 0.0)


@pytest.mark.parametrize("family", ["keysight", "rs", "rigol", "siglent"])
@pytest.mark.parametrize("stops", [True, False])
def test_a_sweep_is_seen_to_stop_and_is_put_back(family, stops):
    device = make_device("generator", family, World())
    if not stops:
        device.on(device.sweep_header, lambda _: None)
    refused = pytest.raises(InstrumentError, match="sweep does not stop")
    with serve(device) as server, contextlib.nullcontext() if stops else refused:
        named = Instruments(generator=GeneratorConnection(resource=server.resource))
        with Bench(BenchFile(instruments=named), Person()) as bench:
            bench.generator.tune(2.44e9, 0.0)
            bench.generator.rf_on()
            assert device.world.carrier == (2.44e9, 0.0)
            bench.release("generator")
            found = bench.generator.found_settings()
            assert {"SWE", "DBUV", "1"} <= set(found.values())
    assert not device.output


def run_broken_at(nth, fault, bench):
    """Returns whether the run had as many as `nth` writes and reads."""
    calls = itertools.count()

    def breaking(call):
        def once(*arguments):
            if next(calls) == nth:
                raise fault("broken")
            return call(*arguments)

        return once

    generator, link = bench.generator, bench._transports["generator"]
    whole = link.write, link.read_until
    link.write, link.read_until = map(breaking, whole)
    with contextlib.suppress(KeyboardInterrupt, InstrumentError):
        for hertz in (2.44e9, 2.45e9):
            generator.tune(hertz, 0.0)
            generator.rf_on()
        generator.rf_off()
        generator.rf_on()
    if fault is KeyboardInterrupt:
        # Closing holds Ctrl-C back, so only the link can break it.
        link.write, link.read_until = whole
    bench.release("generator")
    return next(calls) > nth


@pytest.mark.parametrize("fault", [KeyboardInterrupt, LinkTimeout])
def test_rf_is_seen_to_go_off_wherever_one_exchange_breaks(bench, fault):
    nth = 0
    while run_broken_at(nth, fault, bench):
        assert bench.simulator.world.carrier is None, nth
        assert [each for each in bench.operator.warnings if "STILL" in each] == [], nth
        nth += 1
    assert nth > 20
