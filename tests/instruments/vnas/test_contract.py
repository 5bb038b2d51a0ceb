"""What every analyser driver owes its callers, over a real socket or pseudo-terminal."""

import numpy as np
import pytest

from antbench.errors import Cancelled, InputError, InstrumentError
from antbench.instruments.catalogue import drivers
from antbench.instruments.links.transport import LinkError
from antbench.instruments.roles import Setup, SweepSettings
from antbench.instruments.sim.bench import driver_of
from antbench.instruments.vnas.checks import CORRECTION_WARNINGS
from tests.support.analysers import (
    ALL,
    BOTH,
    CLOSE,
    HP,
    RAW,
    SHELL,
    TRACE_BYTES,
    WITH_PANEL,
    panel,
    rig,
)

CORRECTING = [family for family in ALL if family not in RAW]
ORIGINAL = ("nanovna-original", "nanovna-f")
every_family = pytest.mark.parametrize("family", ALL)
# The rest are read in the same way as one of these.
ALIKE = ("cmt", "hp87xx-8720", "nanovna-f-v2", "litevna")
every_way_of_reading = pytest.mark.parametrize("family", [f for f in ALL if f not in ALIKE])


def test_every_driver_has_a_simulated_device():
    assert {driver.name for driver in drivers("vna")} <= set(ALL)


@every_family
def test_it_is_identified_and_reads_the_truth(family):
    with rig(family) as lab:
        traces = lab.sweep(2.3e9, 2.6e9, 61, parameters=BOTH)
        assert lab.bench.simulated
    assert lab.bench.drivers["vna"].name == driver_of("vna", family)
    assert tuple(traces) == BOTH
    for name, trace in traces.items():
        assert (trace.parameter, trace.z0_ohm, trace.origin.simulated) == (name, 50, True)
        assert trace.frequency_hz == pytest.approx(np.linspace(2.3e9, 2.6e9, 61), abs=1)
        assert lab.error(trace) < CLOSE
    assert lab.operator.warnings == []


@every_family
@pytest.mark.parametrize("averages", [1, 4])
def test_nothing_of_an_earlier_antenna_leaks_into_a_sweep(family, averages):
    with rig(family) as lab:
        lab.sweep(averages=averages)
        for mounted in ("short", "test", "open"):
            lab.world.setup = Setup(mounted=mounted)
            assert lab.error(lab.bench.vna.sweep()["S11"]) < CLOSE


@every_way_of_reading
def test_sixteen_averages_quarter_the_noise(family):
    def noise(averages):
        first = lab.sweep(points=101, averages=averages)["S11"]
        assert first.origin.settings["averages"] == averages
        return np.std(first.values - lab.bench.vna.sweep()["S11"].values)

    with rig(family) as lab:
        lab.world.setup = Setup(mounted="load")
        assert noise(1) / noise(16) == pytest.approx(4, rel=0.3)


@every_family
def test_a_single_frequency_gives_one_point(family):
    with rig(family) as lab:
        for hertz in (2.44e9, 2.4501234e9, 2.1e9):
            trace = lab.sweep(hertz, hertz, 1, parameters=("S21",))["S21"]
            assert trace.frequency_hz == pytest.approx([hertz], abs=1)
            assert lab.error(trace) < CLOSE
            assert not any("asked for" in warning for warning in trace.warnings)


@every_family
def test_a_long_sweep_has_every_point_once(family):
    with rig(family) as lab:
        trace = lab.sweep(2.1e9, 2.6e9, 2501, parameters=("S21",))["S21"]
    assert trace.frequency_hz == pytest.approx(np.linspace(2.1e9, 2.6e9, 2501), abs=2)
    assert lab.error(trace) < CLOSE


@every_family
def test_it_sweeps_again_after_rf_off(family):
    with rig(family) as lab:
        lab.bench.vna.rf_off()
        has_no_switch = family in ("fieldfox", "anritsu", "librevna", "hp87xx-8720")
        assert not getattr(lab.device, "output", False) or has_no_switch
        assert lab.error(lab.sweep()["S11"]) < CLOSE


@pytest.mark.parametrize("family", CORRECTING)
def test_by_default_it_keeps_the_calibrated_sweep(family):
    with rig(family, calibrated_span_hz=(2e9, 2.7e9 if family in SHELL else 3e9)) as lab:
        found = (lab.device.start_hz, lab.device.stop_hz, lab.device.points)
        lab.sweep(2.4e9, 2.5e9, 11, if_bandwidth_hz=100)
        trace = lab.sweep(None, None, None)["S11"]
    assert (trace.frequency_hz[0], trace.frequency_hz[-1], len(trace.values)) == found
    assert trace.origin.correction == ("unknown" if family in ORIGINAL else "on")
    warnings = [warning for warning in trace.warnings if "harmonics" not in warning]
    assert ["last SAVED" in each for each in warnings] == [True] * (family in ORIGINAL)


@pytest.mark.parametrize("family", [*WITH_PANEL, *HP, "nanovna", "nanovna-f", "nanovna-f-v2"])
def test_it_is_left_as_it_was_found(family):
    with rig(family) as lab:
        lab.device.faults.add("narrow-calibration")
        found, calibration = panel(lab.device), lab.device.calibration
        lab.sweep(1e9, 1.5e9, 33, if_bandwidth_hz=300, power_dbm=-20, averages=2, parameters=BOTH)
        lab.bench.vna.rf_off()
        assert panel(lab.device) != found
        lab.close()
        assert panel(lab.device) == found
        assert lab.device.calibration is calibration
    assert lab.operator.warnings == []


@every_family
def test_an_uncorrected_trace_says_so(family):
    with rig(family) as lab:
        lab.device.faults.add("uncalibrated")
        trace = lab.sweep()["S11"]
    assert trace.origin.correction == "off"
    assert CORRECTION_WARNINGS["off"].format("S11") in trace.warnings
    assert np.abs(trace.values - lab.world.reflection(trace.frequency_hz)).max() > 0.1


@pytest.mark.parametrize("family", [each for each in CORRECTING if each != "hp87xx-8720"])
def test_leaving_the_calibrated_span_is_noticed_and_so_is_coming_back(family):
    with rig(family) as lab:
        lab.device.faults.add("narrow-calibration")
        wide = lab.sweep(1e9, 2.6e9)["S11"]
        inside = lab.sweep(2.3e9, 2.6e9)["S11"]
    assert wide.origin.correction in ("off", "doubtful")
    assert "alibrat" in wide.warnings[0]
    assert inside.origin.correction == ("interpolated" if family in ("pna", "rs") else "unknown")
    assert lab.error(inside) < CLOSE


@every_family
def test_a_span_out_of_its_reach_is_refused(family):
    with rig(family) as lab:
        with pytest.raises(InputError, match="cannot measure"):
            lab.sweep(60e9, 61e9)
        assert lab.error(lab.sweep()["S11"]) < CLOSE


@every_family
def test_no_power_above_the_limit_is_sent(family):
    with rig(family, max_level_dbm=-20) as lab:
        vna, before = lab.bench.vna, len(lab.sent)
        with pytest.raises(InputError, match="limit of -20 dBm"):
            vna.configure(SweepSettings(power_dbm=-19))
        assert len(lab.sent) == before
        assert any("limit of -20 dBm" in warning for warning in lab.sweep()["S11"].warnings)
        lab.close()
    if family in (*WITH_PANEL, *HP):
        assert lab.device.highest_power_swept_dbm == lab.device.power_dbm == -20


@every_way_of_reading
@pytest.mark.parametrize("fault", ["late", "drop", "short", "garble"])
def test_a_damaged_trace_ends_in_a_fresh_retry(family, fault):
    with rig(family) as lab:
        lab.sweep()
        lab.world.setup = Setup(mounted="short")
        lab.strike(fault, from_bytes=400 if family in HP else TRACE_BYTES)
        trace = lab.bench.vna.sweep()["S11"]
        assert fault not in lab.device.faults
        # A shell is still waiting out its sweep when the late reply comes, and so takes it.
        waited_out = fault == "late" and family in SHELL
        assert any("taken again" in warning for warning in trace.warnings) != waited_out
        assert lab.error(trace) < CLOSE
        lab.world.setup = Setup(mounted="open")
        assert lab.error(lab.bench.vna.sweep()["S11"]) < CLOSE


@every_way_of_reading
def test_replies_in_pieces_are_put_together(family):
    with rig(family) as lab:
        lab.device.faults.add("trickle")
        assert lab.error(lab.sweep()["S11"]) < CLOSE


@every_family
def test_a_value_that_is_no_reading_is_refused(family):
    with rig(family) as lab:
        lab.device.faults.add("nan")
        with pytest.raises(InstrumentError, match=r"not a reading|garbled"):
            lab.sweep()


@every_way_of_reading
@pytest.mark.parametrize("working_at_first", [False, True])
def test_silence_is_given_up_on_within_15_s(family, working_at_first):
    with rig(family) as lab:
        if working_at_first:
            lab.sweep()
        lab.device.faults.add("silent")
        with pytest.raises(InstrumentError, match=lab.server.resource):
            lab.sweep()
    assert 0 < lab.waited_s <= 10
    assert any("MAY STILL BE ON" in text for text in lab.operator.warnings) == working_at_first


@every_way_of_reading
def test_unplugging_is_a_clear_error_and_a_loud_warning(family):
    with rig(family) as lab:
        lab.sweep()
        lab.strike("unplug", from_bytes=400)
        with pytest.raises(InstrumentError, match="Check"):
            lab.bench.vna.sweep()
    assert "MAY STILL BE ON" in lab.operator.warnings[0]


@every_way_of_reading
@pytest.mark.parametrize("stop", [Cancelled, KeyboardInterrupt])
def test_a_sweep_that_is_stopped_leaves_no_trace(family, stop):
    def interrupt():
        if armed:
            armed.pop()
            raise stop

    with rig(family) as lab:
        armed, found = [], panel(lab.device)
        lab.operator.check_cancelled = interrupt
        lab.sweep()
        for then in ("sweep", "close"):
            armed.append(True)
            with pytest.raises(stop):
                lab.bench.vna.sweep()
            if then == "sweep":
                lab.world.setup = Setup(mounted="short")
                assert lab.error(lab.bench.vna.sweep()["S11"]) < CLOSE
        lab.close()
        assert panel(lab.device) == found
    assert lab.operator.warnings == []


@pytest.mark.parametrize("family", [*WITH_PANEL, *HP, *SHELL])
def test_the_front_panel_cannot_change_what_was_asked_for(family):
    with rig(family) as lab:
        first = lab.sweep()["S11"]
        lab.device.start_hz, lab.device.points = 2_200_000_000, 51
        lab.world.setup = Setup(mounted="short")
        second = lab.bench.vna.sweep()["S11"]
        assert list(second.frequency_hz) == list(first.frequency_hz)
        assert lab.error(second) < CLOSE
        lab.close()
        assert (lab.device.start_hz, lab.device.points) == (2.2e9, 51)


@pytest.mark.parametrize("family", [*WITH_PANEL, *HP, *SHELL])
def test_what_was_not_asked_for_follows_the_front_panel(family):
    with rig(family) as lab:
        lab.sweep(None, None, None)
        lab.device.start_hz = 2_200_000_000
        lab.device.faults.add("uncalibrated")
        trace = lab.bench.vna.sweep()["S11"]
    assert trace.frequency_hz[0] == trace.origin.settings["start_hz"] == 2.2e9
    assert trace.origin.correction == "off"
    assert lab.error(trace) < CLOSE


@pytest.mark.parametrize("family", ["hp87xx", "librevna", "nanovna"])
def test_a_sweep_that_never_ends_is_waited_for_once(family, monkeypatch):
    def only_echo_a_scan(data):
        return data + b"\n" if data.startswith(b"scan") else receive(data)

    monkeypatch.setattr("antbench.instruments.links.transport._WAIT_STEP_S", 10)
    with rig(family, sweep_timeout_s=40) as lab:
        lab.sweep(points=11)
        device, receive = lab.device, lab.device.receive
        device.receive, device.sweep_time_s = only_echo_a_scan, 3600.0
        device.wait = lambda seconds: seconds > 0 and device.abandoned.wait(3600)
        if family == "hp87xx":
            device.queries["SWET?"] = lambda: 0.01
        with pytest.raises(InstrumentError, match="not done after 40 s"):
            lab.bench.vna.sweep()
        assert lab.waited_s == 40
        device.abandoned.set()


@pytest.mark.parametrize(
    ("family", "command"),
    [
        ("pna", b"OUTP OFF"),
        ("hp87xx", b"SOUP0"),
        ("librevna", b"VNA:ACQ:STOP"),
        ("nanovna", b"pause"),
    ],
)
def test_after_ctrl_c_rf_off_is_sent_first_and_even_if_the_link_cannot_be_cleared(family, command):
    def interrupt():
        if armed and armed.pop():
            raise KeyboardInterrupt

    def cannot_clear():
        sent_before.append(bytes(lab.sent[since:]))
        raise LinkError("no clear")

    with rig(family) as lab:
        armed, sent_before, found = [], [], panel(lab.device)
        lab.operator.check_cancelled = interrupt
        lab.sweep()
        armed.append(True)
        with pytest.raises(KeyboardInterrupt):
            lab.bench.vna.sweep()
        since, link = len(lab.sent), lab.bench.vna.transport
        link.reconnect = cannot_clear
        with pytest.raises(LinkError):
            lab.bench.vna.rf_off()
        assert command in sent_before[0]
        del link.reconnect
        lab.close()
    assert panel(lab.device) == found
