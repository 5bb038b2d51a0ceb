"""The traps of the NanoVNAs and the LibreVNA."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from antbench.errors import InputError, InstrumentError
from antbench.instruments.roles import Setup
from antbench.instruments.sim.vnas.librevna import LibreVna
from antbench.instruments.sim.vnas.nanovna import NanoVnaH4
from antbench.instruments.vnas.stitching import segments
from tests.support.analysers import BOTH, RAW, SHELL, rig

CLOSE = 3e-3


@given(st.integers(1, 5000), st.integers(2, 1024))
def test_segments_keep_every_point_once(points, most):
    parts = list(segments(points, most))
    assert [i for first, end, skip in parts for i in range(first + skip, end)] == [*range(points)]
    assert all(skip < end - first <= most for first, end, skip in parts)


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
        assert lab.error(lab.sweep(2e9, 2.6e9, 1001)["S11"]) < CLOSE
        lab.close()
    assert lab.device.sweeps_taken > 2
    assert not lab.device.paused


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


def test_an_uncalibrated_s21_of_ten_is_not_refused():
    with rig("nanovna") as lab:
        lab.world.transmission = lambda hertz: hertz * 0 + 10 + 0j
        assert lab.sweep(parameters=BOTH)["S21"].db == pytest.approx(20, abs=0.01)


def test_a_half_typed_line_from_another_program_is_harmless():
    with rig("nanovna", driver="nanovna") as lab:
        lab.device.receive(b"scan 1000")
        assert lab.error(lab.sweep()["S11"]) < CLOSE


def test_the_v2_gets_its_registers_as_in_the_manual():
    with rig("litevna") as lab:
        lab.sweep(2_000_000_000, 2_100_000_000, 101)
        lab.close()
    start, step = "23 00 00 94 35 77 00 00 00 00", "23 10 40 42 0f 00 00 00 00 00"
    assert bytes.fromhex(f"{start} {step} 21 20 65 00 21 22 01 00 20 30 00 18 30") in lab.sent
    assert lab.sent.endswith(bytes.fromhex("20 26 02"))


@pytest.mark.parametrize("family", RAW)
def test_the_v2_reaches_the_stop_in_whole_steps(family):
    with rig(family) as lab:
        axis = lab.sweep(2e9, 2.1e9, 4)["S11"].frequency_hz
        assert list(axis) == [2e9, 2_033_333_333, 2_066_666_666, 2.1e9]
        trace = lab.sweep(2.3e9, 2.6e9, 1400)["S11"]
        assert lab.error(trace) < CLOSE
    axis = trace.frequency_hz
    assert (len(axis), axis[0], axis[-1]) == (1400, 2.3e9, 2.6e9)
    assert set(axis[1:] - axis[:-1]) == {214_438, 214_439}


def test_the_v2_may_lose_records_or_send_them_slowly():
    with rig("nanovna-v2") as lab:
        lab.device.faults |= {"overflow", "slow"}
        assert lab.error(lab.sweep(points=401, parameters=BOTH)["S21"]) < CLOSE


def test_a_half_sent_write_from_another_program_is_harmless():
    with rig("nanovna-v2") as lab:
        lab.device.receive(bytes([0x23, 0x00, 0x01]))
        assert lab.error(lab.sweep()["S11"]) < CLOSE


def test_the_v2_needs_a_span():
    with rig("nanovna-v2") as lab, pytest.raises(InputError, match="Give a start and a stop"):
        lab.sweep(None, None)


@pytest.mark.parametrize("family", ["nanovna", "nanovna-v2"])
def test_a_nanovna_has_one_reflection_port(family):
    with rig(family, port=2) as lab, pytest.raises(InputError, match="port 1 only"):
        lab.sweep()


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


def test_librevna_waits_out_a_sweep_that_began_before_the_call():
    with rig("librevna") as lab:
        lab.sweep()
        lab.device.sweep_time_s = 1000.0
        lab.device.start_sweeps(1)
        lab.world.setup = Setup(mounted="short")
        assert lab.error(lab.bench.vna.sweep()["S11"]) < CLOSE


def test_a_paused_librevna_trace_is_not_read_and_a_lost_lock_is_told():
    with rig("librevna") as lab:
        lab.device.faults.add("unlocked")
        assert "lost its frequency lock" in " ".join(lab.sweep()["S11"].warnings)
        lab.device.paused.add("S11")
        with pytest.raises(InputError, match="no running trace of S11"):
            lab.sweep()
