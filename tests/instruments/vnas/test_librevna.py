"""The traps of the LibreVNA."""

import pytest

from antbench.errors import InputError, InstrumentError
from antbench.instruments.roles import Setup
from antbench.instruments.sim.vnas.librevna import LibreVna
from tests.support.analysers import CLOSE, lacking, panel, rig


def test_librevna_without_hardware_says_so():
    with rig("librevna") as lab:
        lab.device.faults.add("no-device")
        with pytest.raises(InstrumentError, match="no analyser connected"):
            lab.sweep()


def test_librevna_before_1_6_is_refused():
    class Old(LibreVna):
        identity = "LibreVNA,LibreVNA-GUI,SIMULATED,1.4.1"

    with rig(Old) as lab, pytest.raises(InstrumentError, match=r"Update it to 1\.6"):
        lab.sweep()


def test_a_sweep_that_began_before_the_call_is_not_used():
    with rig("librevna") as lab:
        lab.sweep()
        lab.device.sweep_time_s = 1000.0
        lab.device.start_sweeps(1)
        lab.world.setup = Setup(mounted="short")
        assert lab.error(lab.bench.vna.sweep()["S11"]) < CLOSE


def test_a_lost_lock_is_told():
    with rig("librevna") as lab:
        lab.device.faults.add("unlocked")
        assert "lost its frequency lock" in " ".join(lab.sweep()["S11"].warnings)


def test_no_pause_trace_math_or_deembedding_of_the_users_reaches_the_sweep():
    with rig("librevna") as lab:
        device, found = lab.device, panel(lab.device)
        device.paused, device.processed, device.deembedded = {"S11"}, {"S11"}, {"S11"}
        trace = lab.sweep()["S11"]
        lab.close()
    assert (lab.error(trace) < CLOSE, trace.z0_ohm) == (True, 50)
    assert "de-embedding is left out" in " ".join(trace.warnings)
    assert (panel(device), device.deembedded) == (found, {"S11"})


def test_where_no_trace_can_be_added_the_users_is_read_with_care():
    with rig(lacking(LibreVna, "VNA:TRACe:NEW")) as lab:
        assert "trace math" in " ".join(lab.sweep()["S11"].warnings)
        lab.device.deembedded.add("S11")
        trace = lab.sweep()["S11"]
        assert (trace.z0_ohm, "is de-embedded" in " ".join(trace.warnings)) == (None, True)
        lab.device.paused.add("S11")
        with pytest.raises(InputError, match="no running trace of S11"):
            lab.sweep()


def test_more_averages_after_a_sweep_start_one():
    with rig("librevna") as lab:
        lab.sweep()
        trace = lab.sweep(averages=4)["S11"]
    assert (lab.waited_s, trace.origin.settings["averages"]) == (0, 4)


@pytest.mark.parametrize("running", [True, False])
@pytest.mark.parametrize("sweeps", [True, False])
def test_it_is_left_running_or_stopped_as_it_was_found(running, sweeps):
    with rig("librevna") as lab:
        lab.device.receive(b"" if running else b"VNA:ACQ:STOP\n")
        if sweeps:
            lab.sweep()
        taken = lab.device.sweeps_taken
        lab.bench.vna.rf_off()
        assert lab.bench.vna.rf_is_off()
        assert (lab.device.running, lab.device.sweeps_taken) == (False, taken)
        lab.close()
    assert lab.device.running == running


@pytest.mark.parametrize(("level", "left_in"), [("-20", "GEN"), ("0", "VNA")])
def test_rf_off_ends_the_generator_mode(level, left_in):
    with rig("librevna", max_level_dbm=-10) as lab:
        lab.device.mode = "GEN"
        lab.device.on("GENerator:LVL?", lambda _: level)
        lab.bench.vna.rf_off()
        assert lab.device.mode == "VNA"
        lab.close()
    assert lab.device.mode == left_in
