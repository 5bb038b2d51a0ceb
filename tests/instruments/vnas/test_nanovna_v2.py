"""The traps of the NanoVNA V2."""

import pytest

from antbench.errors import InputError
from tests.support.analysers import BOTH, CLOSE, RAW, rig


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


def test_a_device_left_sending_calibrated_data_is_put_back_to_raw():
    with rig("litevna") as lab:
        lab.device.registers[0x26] = 3
        assert lab.error(lab.sweep()["S11"]) < CLOSE


def test_points_closer_than_the_synthesisers_step_are_warned_of():
    def warnings(start_hz, stop_hz):
        return " ".join(lab.sweep(start_hz, stop_hz, 51)["S11"].warnings)

    with rig("nanovna-v2") as lab:
        assert "steps of up to 12.5 kHz" in warnings(433.8e6, 434.0e6)
        assert "steps" not in warnings(430e6, 440e6) + warnings(7.0e6, 7.2e6)
