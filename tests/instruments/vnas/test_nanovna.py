"""The traps of the NanoVNAs that have a text shell."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from antbench.errors import Cancelled, InstrumentError
from antbench.instruments.roles import Setup
from antbench.instruments.sim.vnas.nanovna import (
    EarlyNanoVna,
    NanoVnaFV2,
    NanoVnaH4,
    OriginalNanoVna,
)
from antbench.instruments.vnas.stitching import segments, windows
from tests.support.analysers import BOTH, CLOSE, SHELL, panel, rig


@given(st.integers(1, 5000), st.integers(2, 1024))
def test_segments_keep_every_point_once(points, most):
    parts = list(segments(points, most))
    assert [i for first, end, skip in parts for i in range(first + skip, end)] == [*range(points)]
    assert all(skip < end - first <= most for first, end, skip in parts)


@given(
    st.integers(2, 3000),
    st.sampled_from([range(2, 402), range(11, 102), range(101, 102), (3, 11, 21, 51, 101, 1601)]),
)
def test_windows_give_each_frequency_once_and_never_leave_the_span(points, counts):
    plan = windows(1e9, 2e9, points, counts)
    kept = [np.linspace(each.start_hz, each.stop_hz, each.points)[each.kept] for each in plan]
    assert np.abs(np.concatenate(kept) - np.linspace(1e9, 2e9, points)).max() <= 1
    assert all(1e9 <= w.start_hz < w.stop_hz <= 2e9 and w.points in counts for w in plan)


@pytest.mark.parametrize(
    ("family", "scan"),
    [
        ("nanovna", b"bandwidth 39\r"),
        ("nanovna", b"scan 2300000000 2600000000 61 167\r"),
        ("nanovna-original", b"bandwidth 100\r"),
        ("nanovna-original", b"scan 2300000000 2600000000 61 7\r"),
    ],
)
def test_each_firmware_gets_its_own_spelling_in_whole_numbers(family, scan):
    with rig(family) as lab:
        trace = lab.sweep(if_bandwidth_hz=100)["S11"]
        assert trace.origin.settings["if_bandwidth_hz"] == lab.device.if_bandwidth_hz == 100
    assert scan in lab.sent


@pytest.mark.parametrize("family", SHELL)
def test_a_stitched_sweep_has_no_spikes_at_its_seams(family):
    with rig(family) as lab:
        lab.device.faults.add("seam")
        lab.device.keep_scan = lambda *_: None
        assert lab.error(lab.sweep(2e9, 2.6e9, 1001)["S11"]) < CLOSE
        lab.close()
    assert lab.device.sweeps_taken > 2
    assert not lab.device.paused


@pytest.mark.parametrize("fewest", [11, 51, 101])
@pytest.mark.parametrize("points", [1, 5, 104])
def test_a_firmware_that_refuses_short_scans_still_gives_the_points_asked_for(fewest, points):
    class Firmware(NanoVnaFV2):
        point_limits = (fewest, 201)

    stop_hz = 2.4e9 if points == 1 else 2.5e9
    with rig(Firmware) as lab:
        trace = lab.sweep(2.4e9, stop_hz, points)["S11"]
    assert trace.frequency_hz == pytest.approx(np.linspace(2.4e9, stop_hz, points), abs=2)
    assert lab.error(trace) < CLOSE
    assert b"data" not in lab.sent


class MaskIgnored(NanoVnaFV2):
    def info(self, _):
        return "Model: SV4401A SIMULATED"

    def print_scan(self, mask, rows):
        return None


@pytest.mark.parametrize("family", [EarlyNanoVna, MaskIgnored])
def test_without_a_scan_that_prints_the_running_screen_is_read(family):
    with rig(family) as lab:
        found = panel(lab.device)
        for mounted in ("short", "test"):
            lab.world.setup = Setup(mounted=mounted)
            traces = lab.sweep(parameters=BOTH)
            assert max(map(lab.error, traces.values())) < CLOSE
        assert traces["S21"].frequency_hz == pytest.approx(np.linspace(2.3e9, 2.6e9, 61), abs=2)
        lab.close()
    assert panel(lab.device) == found


def test_a_screen_that_stands_still_is_not_read_as_a_sweep(monkeypatch):
    monkeypatch.setattr("antbench.instruments.vnas.nanovna.NanoVna._limit_s", lambda *_: 0.3)
    with rig("nanovna-f") as lab:
        lab.device.renewed_points = lambda: slice(50)
        with pytest.raises(InstrumentError, match="not done after"):
            lab.sweep()


def test_the_original_keeps_an_unsaved_calibration_at_its_own_sweep():
    with rig("nanovna-original") as lab:
        fresh = lab.device.calibration
        lab.device.saved_calibration = replace(fresh, kind="response")
        for _ in range(2):
            trace = lab.sweep(None, None, None)["S11"]
            lab.bench.vna.rf_off()
        lab.close()
    assert lab.error(trace) < CLOSE
    assert "SAVED" not in " ".join(trace.warnings)
    assert lab.device.calibration is fresh
    assert (lab.device.correction, lab.device.paused) == (True, False)


def test_the_original_says_beforehand_that_another_sweep_takes_the_saved_calibration():
    with rig("nanovna-original", calibrated_span_hz=(2e9, 2.7e9)) as lab:
        lab.device.saved_calibration = replace(lab.device.calibration, kind="response")
        told = []
        lab.operator.tell = lambda text: told.append((text, bytes(lab.sent)))
        trace = lab.sweep()["S11"]
    ((text, sent_before),) = told
    assert "SAVED" in text and b"scan" not in sent_before
    assert trace.origin.correction == "doubtful"
    assert "last SAVED" in " ".join(trace.warnings)


def test_a_stop_between_its_two_steps_does_not_leave_the_correction_off():
    def stop_once():
        if lab.sent.endswith(b"cal off\r"):
            lab.operator.check_cancelled = lambda: None
            raise Cancelled

    with rig("nanovna-original") as lab:
        lab.operator.check_cancelled = stop_once
        with pytest.raises(Cancelled):
            lab.sweep(None, None, None)
        lab.close()
    assert lab.device.correction


@pytest.mark.parametrize("printed", ["2350000000 -700000000 101", "2700000000 2000000000 101"])
def test_early_firmware_prints_a_centre_and_a_span_in_its_own_way(printed):
    class Early(OriginalNanoVna):
        def sweep(self, arguments):
            return super().sweep(arguments) if arguments else printed

    with rig(Early) as lab:
        axis = lab.sweep(None, None, None)["S11"].frequency_hz
    assert (axis[0], axis[-1]) == (2e9, 2.7e9)


@pytest.mark.parametrize("family", ["nanovna", "nanovna-original"])
def test_a_slow_screen_is_not_taken_for_silence(family):
    def wait(seconds):
        for _ in range(int(seconds / 6)):
            lab.device.abandoned.wait(0)

    with rig(family) as lab:
        lab.device.bandwidth(["133" if family == "nanovna" else "10"])
        found, lab.device.wait = panel(lab.device), wait
        trace = lab.sweep(points=11)["S11"]
        lab.close()
    assert "taken again" not in " ".join(trace.warnings)
    assert (panel(lab.device), lab.operator.warnings) == (found, [])


def test_a_device_that_is_too_busy_to_answer_is_still_put_back():
    with rig("nanovna") as lab:
        found = panel(lab.device)
        lab.sweep(if_bandwidth_hz=30)
        lab.device.send_early = lambda _: b""
        lab.server._send = lambda _: None
        lab.close()
    assert panel(lab.device) == found


def test_firmware_without_binary_scans_or_optional_commands_still_works():
    class Clone(NanoVnaH4):
        def print_scan(self, mask, rows):
            return super().print_scan(mask & 7, rows)

    with rig(Clone) as lab:
        for word in ("cal", "edelay", "bandwidth"):
            lab.device.on(word, lambda _, word=word: f"{word}?")
        trace = lab.sweep()["S11"]
    assert trace.origin.correction == "unknown"
    assert lab.error(trace) < CLOSE


def test_a_delay_on_the_screen_and_a_poor_band_are_warned_of():
    with rig("nanovna") as lab:
        assert not any("harmonics" in text for text in lab.sweep(1e9, 1.4e9)["S11"].warnings)
        lab.device.electrical_delay_ps = 120.0
        warnings = " ".join(lab.sweep()["S11"].warnings)
    assert "delay of 120 ps" in warnings
    assert "Above 1.5 GHz" in warnings


def test_the_delay_and_the_offset_of_s21_are_warned_of():
    with rig("nanovna", binary=False) as lab:
        lab.device.s21_delay_ps, lab.device.s21_offset_db = 80.0, 6.0
        assert "80 ps" not in " ".join(lab.sweep()["S11"].warnings)
        warnings = " ".join(lab.sweep(parameters=BOTH)["S21"].warnings)
    assert "delay of 80 ps is in the phase of S21" in warnings
    assert "offset of 6 dB" in warnings


def test_asking_for_the_delay_of_s21_does_not_clear_that_of_older_firmware():
    class Older(NanoVnaH4):
        edelay = OriginalNanoVna.edelay

    with rig(Older) as lab:
        lab.device.electrical_delay_ps = 120.0
        lab.sweep(parameters=BOTH)
    assert lab.device.electrical_delay_ps == 120


def test_an_uncalibrated_s21_of_ten_is_not_refused():
    with rig("nanovna") as lab:
        lab.world.transmission = lambda hertz: hertz * 0 + 10 + 0j
        assert lab.sweep(parameters=BOTH)["S21"].db == pytest.approx(20, abs=0.01)


def test_a_half_typed_line_from_another_program_is_harmless():
    with rig("nanovna", driver="nanovna") as lab:
        lab.device.receive(b"scan 1000")
        assert lab.error(lab.sweep()["S11"]) < CLOSE


def test_a_stated_span_does_not_vouch_for_the_saved_calibration():
    with rig("nanovna-original", calibrated_span_hz=(2e9, 2.7e9)) as lab:
        trace = lab.sweep()["S11"]
    assert trace.origin.correction == "unknown"
    assert sum("last SAVED" in text for text in trace.warnings) == 1
