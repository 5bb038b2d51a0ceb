"""One contract over every meter driver, and the traps of each."""

import math

import numpy as np
import pytest

from antbench.config.bench import BenchFile, Instruments, MeterConnection
from antbench.config.simulation import Simulation
from antbench.errors import InstrumentError
from antbench.instruments.bench import Bench
from antbench.instruments.catalogue import driver_for
from antbench.instruments.sim.bench import families
from tests.support.people import Person, overhear
from tests.support.timeouts import watching_timeouts

POWER_METERS = ["keysight", "keysight-8480", "nrp"]
SPECTRUM_ANALYSERS = [name for name in families("meter") if name.startswith("spectrum")]
RECEIVERS = [*SPECTRUM_ANALYSERS, "tinysa"]


@pytest.fixture(params=[*POWER_METERS, *RECEIVERS])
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
        # A tinySA counts in steps of 1/32 dB.
        assert bench.meter.read_dbm(frequency_hz) == pytest.approx(level_dbm, abs=0.04)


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
            "mode low input|rbw 100|trace dBm|calc off|trace 1 freeze off|ext_gain 0"
            "|sweep 2439500000 2440500000|sweep|scan 2439500000 2440500000 101 3|zero"
            "|scanraw 2439500000 2440500000 100",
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


@pytest.mark.parametrize("bench", SPECTRUM_ANALYSERS, indirect=True)
def test_a_compressed_or_stale_marker_is_no_reading(bench):
    feed(bench, 2.44e9, 3)
    with pytest.raises(InstrumentError, match="above its reference level"):
        bench.meter.read_dbm(2.44e9)
    bench.simulator.device("meter").faults.add("init-ignored")
    with pytest.raises(InstrumentError, match=r"Init ignored|refused"):
        bench.meter.read_dbm(2.44e9)


@pytest.mark.parametrize("bench", ["tinysa"], indirect=True)
def test_a_scan_ended_by_a_touch_is_taken_again(bench):
    bench.simulator.device("meter").faults.add("touched")
    feed(bench, 2.44e9, -40)
    assert bench.meter.read_dbm(2.44e9) == pytest.approx(-40, abs=0.05)


def test_no_read_is_left_to_time_out_and_nothing_is_warned_of(bench):
    with watching_timeouts(bench) as timeouts:
        bench.meter.zero()
        bench.meter.read_dbm(2.44e9)
        bench.close()
    assert (timeouts, bench.operator.warnings) == ([], [])


@pytest.mark.parametrize("bench", ["keysight-8480"], indirect=True)
def test_a_sensor_whose_table_is_off_is_not_taken_for_corrected(bench):
    bench.simulator.device("meter").uses_frequency = False
    assert bench.meter.settings()["frequency_correction"] == "off"
    assert "one calibration factor" in bench.operator.warnings[0]


@pytest.mark.parametrize("bench", SPECTRUM_ANALYSERS, indirect=True)
class TestSpectrumAnalysers:
    @pytest.mark.parametrize("coupled", [True, False])
    def test_its_settings_and_their_coupling_are_put_back(self, bench, coupled):
        device = bench.simulator.device("meter")
        device.rbw_coupled = device.vbw_coupled = coupled
        names = ("rbw_coupled", "vbw_coupled", "rbw_hz", "span_hz", "centre_hz", "offset_db")
        found = [getattr(device, name) for name in (*names, "trace_type", "marker_on")]
        bench.meter.read_dbm(2.44e9)
        bench.close()
        assert [getattr(device, name) for name in (*names, "trace_type", "marker_on")] == found

    def test_a_slow_sweep_is_waited_for(self, bench):
        bench.simulator.device("meter").sweep_s = 2.0
        for level_dbm in (-20, -40):
            feed(bench, 2.44e9, level_dbm)
            assert bench.meter.read_dbm(2.44e9) == pytest.approx(level_dbm, abs=0.03)


@pytest.mark.parametrize("bench", ["spectrum", "spectrum-rs", "spectrum-siglent"], indirect=True)
def test_an_analyser_in_another_mode_is_refused(bench):
    bench.simulator.device("meter").mode = "VNA"
    with pytest.raises(InstrumentError, match="in the mode VNA"):
        bench.meter.read_dbm(2.44e9)


@pytest.mark.parametrize("bench", ["spectrum", "spectrum-rs"], indirect=True)
def test_a_rigol_that_takes_only_the_usual_spellings_works_too(bench):
    bench.simulator.device("meter").identity = "Rigol Technologies,RSA3030,SIMULATED,1"
    feed(bench, 2.44e9, -30)
    assert bench.meter.read_dbm(2.44e9) == pytest.approx(-30, abs=0.03)
    assert bench.meter.settings()["reference_level_dbm"] == 0


@pytest.mark.parametrize("bench", ["tinysa", "tinysa-basic"], indirect=True)
class TestTinySa:
    @pytest.mark.parametrize("left", ["frozen", "subtracted", "normalised"])
    def test_what_was_done_to_its_trace_changes_no_level(self, bench, left):
        bench.simulator.device("meter").faults.add(left)
        for level_dbm in (-30, -55, -41):
            feed(bench, 145e6, level_dbm)
            assert bench.meter.read_dbm(145e6) == pytest.approx(level_dbm, abs=0.04)

    def test_without_a_raw_scan_a_normalised_trace_gives_no_level(self, bench):
        device = bench.simulator.device("meter")
        device.faults.add("normalised")
        device.on("scanraw", lambda _: "scanraw?")
        with pytest.raises(InstrumentError, match="normalisation"):
            bench.meter.read_dbm(145e6)

    @pytest.mark.parametrize("has_raw_scan", [True, False])
    def test_a_trace_that_is_frozen_during_a_run_is_noticed(self, bench, has_raw_scan):
        device = bench.simulator.device("meter")
        if not has_raw_scan:
            device.on("zero", lambda _: "zero?")
        bench.meter.read_dbm(145e6)
        device.faults.add("frozen")
        feed(bench, 145e6, -30)
        level_dbm = [bench.meter.read_dbm(145e6) for _ in range(3)][-1]
        assert (abs(level_dbm + 30) < 0.04) == has_raw_scan == (not bench.operator.warnings)

    def test_a_colon_is_ten(self, bench):
        device = bench.simulator.device("meter")
        device._received_dbm = lambda axis: np.where(axis == 145e6, -10.0, -100.0)
        assert bench.meter.read_dbm(145e6) == -10

    def test_its_input_span_and_unit_are_put_back(self, bench):
        device = bench.simulator.device("meter")
        found = device.mode, device.span, device.unit
        feed(bench, 868e6, -30)
        assert bench.meter.read_dbm(868e6) == pytest.approx(-30, abs=0.04)
        bench.close()
        assert (device.mode, device.span, device.unit) == found

    def test_it_is_taken_out_of_an_output_mode_for_good(self, bench):
        device = bench.simulator.device("meter")
        device.mode = ("low", "output")
        bench.meter.read_dbm(145e6)
        bench.close()
        assert device.mode == ("low", "input")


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
