"""A correction is called "on" only when the analyser, or the bench file, shows that it is."""

from dataclasses import replace

import numpy as np
import pytest

from antbench.instruments.sim.vnas.named import Pna, RohdeSchwarz
from antbench.instruments.sim.vnas.numbered import Ena
from antbench.instruments.sim.vnas.receiver import PanelCalibration
from antbench.jobs.sweep import sweep
from tests.support.analysers import BOTH, CLOSE, lacking, rig

NANOVNAS = ["nanovna", "nanovna-original", "nanovna-f-v2"]
TELL_KIND = ["pna", "rs", "ena", "cmt", "hp87xx", "librevna", *NANOVNAS]


def calibrate(device, **changes):
    device.calibration = device.saved_calibration = replace(device.calibration, **changes)


def own_sweep(lab, **settings):
    return lab.sweep(None, None, None, **settings)


def stated(family):
    return {"calibrated_span_hz": (2e9, 2.7e9 if family in NANOVNAS else 3e9)}


def wrong_by(lab, trace):
    return np.abs(trace.values - lab.world.reflection(trace.frequency_hz)).max()


@pytest.mark.parametrize(
    ("family", "kind"),
    [
        *((family, "response") for family in TELL_KIND if family != "librevna"),
        *((family, "open-short") for family in NANOVNAS),
    ],
)
def test_a_calibration_that_lacks_a_standard_is_doubtful(family, kind):
    with rig(family, **stated(family)) as lab:
        calibrate(lab.device, kind=kind)
        trace = own_sweep(lab)["S11"]
    assert wrong_by(lab, trace) > 0.03
    assert trace.origin.correction == "doubtful"
    assert "open, short and load" in trace.warnings[0]


@pytest.mark.parametrize("family", TELL_KIND)
@pytest.mark.parametrize(("corrected", "states"), [("S11", ["on", "off"]), ("S21", ["off", "on"])])
def test_one_port_or_a_through_alone_leaves_the_other_trace_raw(family, corrected, states):
    with rig(family, **stated(family)) as lab:
        calibrate(lab.device, parameters=(corrected,))
        traces = own_sweep(lab, parameters=BOTH)
    assert [traces[name].origin.correction for name in BOTH] == states
    assert max(map(lab.error, traces.values())) < CLOSE


@pytest.mark.parametrize("family", ["ena", "cmt", "fieldfox", "anritsu", "librevna", *NANOVNAS])
def test_a_screen_that_was_moved_off_the_calibration_is_not_called_on(family):
    def moved(**connection):
        with rig(family, **connection) as lab:
            made = PanelCalibration(140e6, 150e6, narrow=True)
            lab.device.calibration = lab.device.saved_calibration = made
            trace = own_sweep(lab)["S11"]
        assert wrong_by(lab, trace) > 0.1
        return trace

    untold = moved()
    assert (untold.origin.correction, untold.origin.is_corrected) == ("unknown", True)
    assert "does not tell" in untold.warnings[0] and "calibrated_span" in untold.warnings[0]
    assert moved(calibrated_span_hz=(140e6, 150e6)).origin.correction == "doubtful"


@pytest.mark.parametrize("family", ["ena", "fieldfox", "anritsu", "hp87xx", "librevna", "nanovna"])
def test_a_stated_span_settles_it(family):
    with rig(family, **stated(family)) as lab:
        whole, inside = own_sweep(lab)["S11"], lab.sweep(points=51)["S11"]
    assert (whole.origin.correction, inside.origin.correction) == ("on", "interpolated")
    assert [text for text in whole.warnings if "harmonics" not in text] == []


@pytest.mark.parametrize(
    "device",
    [
        lacking(Pna, "CALCulate#:CORRection:TYPE?"),
        lacking(RohdeSchwarz, "SENSe#:CORRection:DATA:PARameter#?"),
    ],
)
def test_a_kind_that_is_not_told_is_not_taken_for_full(device):
    with rig(device) as lab:
        lab.device.faults.add("response-calibration")
        trace = own_sweep(lab)["S11"]
    assert trace.origin.correction == "unknown"
    assert "its kind" in trace.warnings[0]


@pytest.mark.parametrize(
    ("family", "query", "reply", "state"),
    [
        ("pna", "CALCulate#:CORRection:TYPE?", '"EnhancedResp(2,1)"', "on"),
        ("pna", "CALCulate#:CORRection:TYPE?", '"Open Response"', "doubtful"),
        ("pna", "CALCulate#:CORRection:TYPE?", '"Something new"', "unknown"),
        ("ena", "SENSe#:CORRection:TYPE#?", "RESPS,+1,+0,+0,+0", "doubtful"),
        ("ena", "SENSe#:CORRection:TYPE#?", "ERES,+2,+1,+0,+0", "on"),
        ("cmt", "SENSe#:CORRection:TYPE#?", "1PATH, 2, 1", "on"),
    ],
)
def test_each_word_for_a_kind(family, query, reply, state):
    with rig(family, **({} if family == "pna" else stated(family))) as lab:
        lab.device.on(query, lambda _: reply)
        assert own_sweep(lab)["S11"].origin.correction == state


@pytest.mark.parametrize("family", ["pna", "rs"])
def test_a_calibration_made_between_two_sweeps_is_noticed(family):
    with rig(family) as lab:
        lab.device.faults.add("uncalibrated")
        assert own_sweep(lab)["S11"].origin.correction == "off"
        lab.device.faults.clear()
        assert own_sweep(lab)["S11"].origin.correction == "on"
        lab.device.faults.add("response-calibration")
        assert own_sweep(lab)["S11"].origin.correction == "doubtful"


def test_a_refused_correction_query_means_unknown():
    with rig(lacking(Ena, "SENSe#:CORRection:STATe?", "SENSe#:CORRection:TYPE#?")) as lab:
        trace = lab.sweep()["S11"]
    assert (trace.origin.correction, trace.origin.is_corrected) == ("unknown", None)
    assert "does not say" in trace.warnings[0]


@pytest.mark.parametrize("family", ["fieldfox", "anritsu"])
def test_a_channels_correction_says_nothing_of_s21(family):
    with rig(family, **stated(family)) as lab:
        traces = own_sweep(lab, parameters=BOTH)
    assert [traces[name].origin.correction for name in BOTH] == ["on", "unknown"]


def test_a_saved_sweep_keeps_what_was_not_told(run, run_json):
    with rig("ena") as lab:
        sweep(lab.bench, out="patch.s1p")
    origin = run_json("analyze", "patch.s1p")[0]["origin"]
    assert origin["correction"] == "unknown"
    assert origin["settings"]["correction_note"] == "on, but its span is not known"
