"""SCPI analysers when a sweep goes wrong."""

import threading

import numpy as np
import pytest

from antbench.errors import Cancelled, InstrumentError
from antbench.instruments.roles import Setup
from antbench.instruments.sim.vnas.named import Pna
from tests.support.analysers import (
    CLOSE,
    WITH_PANEL,
    after_trigger,
    lacking,
    panel,
    rig,
)


@pytest.mark.parametrize("family", WITH_PANEL)
def test_a_touch_during_the_sweep_has_it_taken_again(family):
    with rig(family) as lab:
        lab.sweep()
        after_trigger(lab, lambda: setattr(lab.device, "start_hz", 2.0e9))
        trace = lab.bench.vna.sweep()["S11"]
    assert "taken again" in " ".join(trace.warnings)
    assert trace.frequency_hz[0] == 2.3e9
    assert lab.error(trace) < CLOSE


def test_an_error_during_the_sweep_is_reported_and_an_older_one_is_not():
    with rig("ena") as lab:
        lab.device.errors.append('-113,"Undefined header; typed on the panel"')
        lab.sweep()
        after_trigger(
            lab, lambda: lab.device.errors.append('+221,"Port 1 overload; RF off, sorry"')
        )
        with pytest.raises(InstrumentError, match=r"E5071C.*Port 1 overload; RF off, sorry"):
            lab.bench.vna.sweep()


def test_a_refused_setting_does_not_leave_the_correction_off():
    with rig(lacking(Pna, "SENSe#:AVERage:COUNt")) as lab:
        lab.device.faults.add("narrow-calibration")
        with pytest.raises(InstrumentError, match="Undefined header"):
            lab.sweep(1e9, 2.6e9, averages=2)
        assert not lab.device.correction
        lab.close()
    assert lab.device.correction


def test_an_analyser_that_stops_answering_is_still_told_to_switch_off():
    with rig("pna") as lab:
        lab.sweep()
        lab.device.on("*IDN?", lambda _: None)
        lab.device.on("CALCulate#:PARameter:CATalog:EXTended?", lambda _: None)
        lab.close()
    assert not lab.device.output
    assert "could not be put back" in lab.operator.warnings[0]


@pytest.mark.parametrize("garbage", [1e-260, 3e200, np.nan, np.inf, -9.9e37])
def test_garbage_among_good_values_is_noticed(garbage):
    with rig("pna") as lab:
        lab.sweep()
        encode = lab.device.encode
        lab.device.encode = lambda numbers: encode(
            np.where(np.arange(len(numbers)) == 9, garbage, numbers)
        )
        with pytest.raises(InstrumentError, match="at point 5, which is not a reading"):
            lab.bench.vna.sweep()


def test_a_trace_that_never_changes_is_called_stale():
    with rig("pna") as lab:
        lab.sweep()
        lab.device.start_sweeps = lambda count: None
        assert "may be stale" in lab.bench.vna.sweep()["S11"].warnings[-1]


def test_a_late_operation_complete_answers_no_other_query():
    with rig("pna") as lab:
        lab.sweep()
        after_trigger(lab, lambda: lab.strike("late", from_bytes=0))
        lab.world.setup = Setup(mounted="short")
        trace = lab.bench.vna.sweep()["S11"]
    assert "not done after" in trace.warnings[1]
    assert lab.error(trace) < CLOSE


@pytest.mark.parametrize("told", [True, False])
def test_a_sweep_may_take_longer_than_the_default_timeout(told):
    def finish_after_half_a_minute():
        if lab.waited_s > 30:
            lab.device.abandoned.set()

    with rig("ena", sweep_timeout_s=0 if told else 40) as lab:
        lab.operator.check_cancelled = finish_after_half_a_minute
        lab.device.sweep_time_s = 30 if told else None
        after_trigger(lab, lambda: lab.strike("late", from_bytes=0))
        assert "taken again" not in " ".join(lab.sweep()["S11"].warnings)
    assert lab.waited_s > 30


@pytest.mark.parametrize("family", ["pna", "ena", "rs", "fieldfox"])
def test_a_sweep_of_an_hour_can_be_stopped_and_the_analyser_put_back(family):
    def stop_once_sweeping():
        if sweeping.is_set():
            raise Cancelled

    sweeping = threading.Event()
    with rig(family, timed=True) as lab:
        lab.device.sweep_time_s, lab.operator.check_cancelled = 3600.0, stop_once_sweeping
        found = panel(lab.device)
        after_trigger(lab, sweeping.set)
        with pytest.raises(Cancelled):
            lab.sweep()
        lab.close()
    assert panel(lab.device) == found
    assert lab.operator.warnings == []
