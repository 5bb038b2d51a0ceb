"""One contract over every meter driver, and the traps of each."""

import math

import pytest

from antbench.config.bench import BenchFile, Instruments, MeterConnection
from antbench.config.simulation import Simulation
from antbench.errors import InstrumentError
from antbench.instruments.bench import Bench
from antbench.instruments.catalogue import driver_for
from antbench.instruments.sim.bench import families
from tests.support.people import Person, overhear

POWER_METERS = ["keysight", "nrp"]
RECEIVERS = [name for name in families("meter") if name not in POWER_METERS]


@pytest.fixture(params=families("meter"))
def bench(request):
    named = Instruments(meter=MeterConnection(driver=request.param))
    with Bench(BenchFile(instruments=named, simulation=Simulation()), Person()) as opened:
        yield opened


def feed(bench, frequency_hz, level_dbm):
    """Put a known level on the meter's input."""
    world = bench.simulator.world
    world.carrier = (frequency_hz, 0.0)
    world.received_watts = lambda: 10 ** (level_dbm / 10) / 1e3


def test_every_reading_is_fresh_settled_and_free_of_left_over_offsets(bench):
    bench.meter.zero()
    for frequency_hz, level_dbm in [(2.44e9, -10), (5.8e9, -50), (0.868e9, -20), (0.868e9, -45)]:
        feed(bench, frequency_hz, level_dbm)
        assert bench.meter.read_dbm(frequency_hz) == pytest.approx(level_dbm, abs=0.03)


def test_no_signal_reads_as_noise(bench):
    bench.meter.zero()
    assert max(bench.meter.read_dbm(2.44e9) for _ in range(10)) < -70


def test_a_stand_in_for_no_number_is_never_a_level(bench):
    meter = bench.meter
    bench.simulator.device("meter").faults.add("not-a-number")
    with pytest.raises(InstrumentError, match="not a reading"):
        meter.read_dbm(2.44e9)


def test_a_frequency_out_of_range_is_an_error(bench):
    with pytest.raises(InstrumentError, match="outside its range"):
        bench.meter.read_dbm(60e9)


def test_it_runs_freely_again_after_closing(bench):
    bench.meter.read_dbm(2.44e9)
    device = bench.simulator.device("meter")
    assert not device.continuous
    bench.close()
    assert device.continuous


@pytest.mark.parametrize("bench", POWER_METERS, indirect=True)
class TestPowerMeters:
    def test_its_settings_are_put_back(self, bench):
        device = bench.simulator.device("meter")
        device.duty_cycle_on = True
        names = ("duty_cycle_on", "offset_on", "averages", "automatic", "trigger", "unit")
        found = [getattr(device, name) for name in names]
        feed(bench, 2.44e9, -20)
        assert bench.meter.read_dbm(2.44e9) == pytest.approx(-20, abs=0.03)
        bench.close()
        assert [getattr(device, name) for name in names] == found

    def test_negative_watts_are_below_the_noise(self, bench):
        bench.meter.zero()
        assert -math.inf in [bench.meter.read_dbm(2.44e9) for _ in range(20)]

    def test_zeroing_with_power_present_fails(self, bench):
        feed(bench, 2.44e9, -20)
        with pytest.raises(InstrumentError, match="is RF off"):
            bench.meter.zero()

    def test_an_overload_is_an_error(self, bench):
        feed(bench, 2.44e9, 25)
        with pytest.raises(InstrumentError, match=r"Overload|corrupt"):
            bench.meter.read_dbm(2.44e9)


@pytest.mark.parametrize("bench", RECEIVERS, indirect=True)
def test_a_stronger_signal_nearby_is_not_taken_for_the_carrier(bench):
    bench.simulator.device("meter").faults.add("interferer")
    feed(bench, 2.44e9, -60)
    assert bench.meter.read_dbm(2.44e9) == pytest.approx(-60, abs=0.3)
    assert "stronger signal" in bench.operator.warnings[0]


@pytest.mark.parametrize(
    ("bench", "expected"),
    [
        ("keysight", "SENS:FREQ 2440000000|SENS:FREQ?|READ?|READ?|SYST:ERR?"),
        (
            "nrp",
            "SENS:FREQ 2440000000|SENS:FREQ?|INIT:IMM|STAT:OPER:COND?|STAT:OPER:COND?|FETC?"
            "|STAT:QUES:POW:COND?|SYST:ERR?",
        ),
        (
            "tinysa",
            "mode low input|rbw 100|trace dBm|calc off|sweep 2439500000 2440500000|sweep"
            "|scan 2439500000 2440500000 101 3",
        ),
        (
            "spectrum",
            "FREQ:CENT 2440000000|FREQ:CENT?|INIT|*OPC?|CALC:MARK:MAX|CALC:MARK:X?|CALC:MARK:Y?"
            "|SYST:ERR?",
        ),
    ],
    indirect=["bench"],
)
def test_transcript_of_a_reading(bench, expected):
    meter = bench.meter
    feed(bench, 2.44e9, -30)
    heard = overhear(bench, "meter")
    meter.read_dbm(2.44e9)
    assert "|".join(heard) == expected


@pytest.mark.parametrize("bench", ["spectrum"], indirect=True)
def test_a_compressed_or_stale_marker_is_no_reading(bench):
    feed(bench, 2.44e9, 3)
    with pytest.raises(InstrumentError, match="above its reference level"):
        bench.meter.read_dbm(2.44e9)
    bench.simulator.device("meter").faults.add("init-ignored")
    with pytest.raises(InstrumentError, match="Init ignored"):
        bench.meter.read_dbm(2.44e9)


@pytest.mark.parametrize("bench", ["tinysa"], indirect=True)
def test_a_scan_ended_by_a_touch_is_taken_again(bench):
    bench.simulator.device("meter").faults.add("touched")
    feed(bench, 2.44e9, -40)
    assert bench.meter.read_dbm(2.44e9) == pytest.approx(-40, abs=0.05)


@pytest.mark.parametrize("bench", ["manual"], indirect=True)
def test_a_typed_reading_is_asked_for_until_it_makes_sense(bench):
    bench.operator.answers += ["", "abc", "42", "-42,5", "3 dBm", "1uW", "LOW"]
    readings = [bench.meter.read_dbm(2.44e9) for _ in range(4)]
    assert readings == pytest.approx([-42.5, 3, -30, -math.inf])
    assert "minus sign" in bench.operator.warnings[2]


@pytest.mark.parametrize(
    ("identity", "driver"),
    [
        ("Agilent Technologies,N1912A,MY45100001,A2.05.04", "keysight"),
        ("HEWLETT-PACKARD,E4418B,1,A1.09", "keysight"),
        ("ROHDE&SCHWARZ,NRP8S,1,1", "nrp"),
        ("Rohde&Schwarz,FSV-7,1,1", "spectrum"),
        ("Agilent Technologies,E4407B,1,1", "spectrum"),
        ("Rigol Technologies,DSA832,1,1", "spectrum"),
        ("Rigol Technologies,DSG3136B,1,1", None),
    ],
)
def test_the_driver_follows_from_the_identity(identity, driver):
    assert getattr(driver_for("meter", identity), "name", None) == driver
