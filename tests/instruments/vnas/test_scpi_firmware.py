"""SCPI analysers whose firmware lacks a command, or has one of its own."""

import time
from unittest import mock

import pytest

from antbench.errors import InputError, InstrumentError
from antbench.instruments.links.tcp import TcpTransport
from antbench.instruments.roles import Setup
from antbench.instruments.sim.bench import families
from antbench.instruments.sim.refusals import refuse
from antbench.instruments.sim.scpi import CommandRefused
from antbench.instruments.sim.vnas.named import Pna
from antbench.instruments.sim.vnas.numbered import CopperMountain, FieldFox, VectorStar
from tests.support.analysers import (
    BOTH,
    CLOSE,
    WITH_PANEL,
    commands,
    lacking,
    panel,
    rig,
)


def test_a_one_port_model_refuses_s21():
    class Reflectometer(CopperMountain):
        ports = 1

    with rig(Reflectometer) as lab:
        with pytest.raises(InstrumentError, match="defining S21"):
            lab.sweep(parameters=BOTH)
        lab.close()
        assert lab.device.traces == {"1": "S11"}


@pytest.mark.parametrize("queues_errors", [True, False])
def test_an_unknown_query_costs_one_short_wait_and_no_new_connection(queues_errors):
    with rig(lacking(Pna, "SENSe#:SWEep:TYPE?")) as lab:
        if not queues_errors:
            lab.device.on("SYSTem:ERRor?", lambda _: lab.device.no_error)
        with mock.patch.object(TcpTransport, "reconnect", side_effect=AssertionError):
            assert lab.error(lab.sweep()["S11"]) < CLOSE
    assert commands(lab).count("SENS1:SWE:TYPE?") == 1


def test_a_slow_reply_to_an_optional_query_is_still_its_answer():
    def slow_at_first(_):
        time.sleep(delays_s.pop() if delays_s else 0)
        return "75"

    with rig("pna") as lab:
        delays_s = [0.4]
        lab.device.on("SENSe:CORRection:IMPedance:INPut:MAGNitude?", slow_at_first)
        assert lab.sweep()["S11"].z0_ohm == 75
    assert lab.waited_s == 0


@pytest.mark.parametrize("family", ["pna", "ena", "fieldfox", "rs"])
def test_an_analyser_that_takes_one_command_a_line_is_asked_that_way(family):
    with rig(family) as lab:
        answer = lab.device.answer
        lab.device.answer = lambda line: b"" if ";" in line else answer(line)
        assert lab.error(lab.sweep(averages=2)["S11"]) < CLOSE


def test_old_firmware_may_lack_every_optional_query():
    old = lacking(
        Pna, "SENSe#:X?", "SENSe#:AVERage:MODE?", "CALCulate#:CORRection:INDicator?", "OUTPut?",
        "SENSe#:SWEep:TIME?", "SENSe:CORRection:IMPedance:INPut:MAGNitude?", "SOURce#:POWer?",
    )  # fmt: skip
    with rig(old) as lab:
        trace = lab.sweep(power_dbm=-5)["S11"]
        lab.bench.vna.sweep()
        assert lab.waited_s == 0
    assert lab.error(trace) < CLOSE
    assert "power cannot be set" in trace.warnings[-1]


def test_a_level_that_cannot_be_read_is_not_taken_to_be_within_the_limit():
    with rig(lacking(Pna, "SOURce#:POWer?")) as lab:
        assert "may pass the bench's limit" in lab.sweep()["S11"].warnings[-1]


@pytest.mark.parametrize("reply", [None, "9.91E37", CommandRefused(-221, "Settings conflict")])
def test_a_model_that_has_the_query_is_not_swept_until_it_tells_its_level(reply):
    def answer(_):
        if isinstance(reply, Exception):
            raise reply
        return reply

    with rig("pna") as lab:
        lab.device.on("SOURce#:POWer?", answer)
        with pytest.raises(InstrumentError, match=r"SOUR1:POW\?"):
            lab.sweep()
    assert lab.device.sweeps_taken == 0


@pytest.mark.parametrize("family", WITH_PANEL)
def test_settings_that_cannot_be_read_back_are_sent_every_time(family):
    unread = (
        "FORMat[:DATA]?", "FORMat:BORDer?", "TRIGger#:SOURce?", "INITiate#:CONTinuous?",
        "SENSe#:SWEep:COUNt?", "SENSe#:SWEep:GROups:COUNt?", "SENSe#:HOLD:FUNCtion?",
        "CALCulate#:PARameter:COUNt?", "CALCulate#:PARameter#:DEFine?", "VNA:TRACe:PAUSED?",
    )  # fmt: skip
    with rig(lacking(families("vna")[family], *unread)) as lab:
        found = panel(lab.device)
        lab.sweep(averages=2, parameters=BOTH)
        lab.world.setup, lab.device.byte_order = Setup(mounted="short"), found["byte_order"]
        assert max(map(lab.error, lab.bench.vna.sweep().values())) < CLOSE
        lab.close()
    for name in found.keys() & {"continuous", "trigger_source", "sweep_mode", "hold"}:
        assert getattr(lab.device, name) == found[name]
    assert lab.operator.warnings == []


def test_firmware_that_refuses_blocks_is_read_as_text():
    with rig("cmt") as lab:
        set_format = lab.device.set_format
        lab.device.on("FORMat[:DATA]", lambda text: set_format(text.replace("REAL", "refused")))
        assert lab.error(lab.sweep()["S11"]) < CLOSE


def test_text_is_read_where_a_block_was_expected():
    class OldProgram(CopperMountain):
        formats = {"ASC": "", "REAL": ""}  # noqa: RUF012

    with rig(OldProgram) as lab:
        assert lab.error(lab.sweep()["S11"]) < CLOSE


@pytest.mark.parametrize(
    "family",
    ["ena", "cmt", lacking(CopperMountain, "SENSe#:DATA:CORRdata?"), "fieldfox", "anritsu"],
)
def test_no_delay_or_trace_math_of_the_users_reaches_the_sweep(family):
    with rig(family) as lab:
        found, lab.device.processed = panel(lab.device), set(lab.device.traces)
        for parameters in (("S11",), BOTH, BOTH):
            assert max(map(lab.error, lab.sweep(parameters=parameters).values())) < CLOSE
        assert len(lab.device.traces) <= len(found["traces"]) + 2
        lab.close()
    assert (panel(lab.device), lab.waited_s) == (found, 0)


@pytest.mark.parametrize(("family", "is_warned"), [("fieldfox", True), ("cmt", False)])
def test_with_no_room_for_a_trace_the_users_may_have_to_be_read(family, is_warned):
    with rig(family) as lab:
        lab.device.traces = {str(n + 1): "S11" for n in range(lab.device.most_traces)}
        lab.device.processed = set(lab.device.traces)
        trace = lab.sweep()["S11"]
    assert ("trace math" in " ".join(trace.warnings)) == is_warned == (lab.error(trace) > CLOSE)


@pytest.mark.parametrize(
    ("mode", "asked_dbm", "limit_dbm", "swept_dbm", "left_in"),
    [
        ("HIGH", -20, 10, -20, "HIGH"),
        ("LOW", -15, 10, -15, "LOW"),
        ("HIGH", None, 10, 3, "HIGH"),
        ("HIGH", None, -10, -10, "MAN"),
        ("LOW", None, -18, -45, "LOW"),
    ],
)
def test_a_fieldfoxs_level_mode(mode, asked_dbm, limit_dbm, swept_dbm, left_in):
    with rig("fieldfox", max_level_dbm=limit_dbm) as lab:
        lab.device.level_mode = mode
        lab.sweep(power_dbm=asked_dbm)
        trace = lab.bench.vna.sweep()["S11"]
        lab.close()
    assert lab.device.highest_power_swept_dbm == swept_dbm
    assert trace.origin.settings.get("power_dbm", swept_dbm) == swept_dbm
    assert "may pass" not in " ".join(trace.warnings)
    assert (lab.device.level_mode, lab.device.power_dbm) == (left_in, -15)
    assert bool(lab.operator.warnings) == (left_in != mode)


def test_a_fieldfox_that_cannot_be_triggered_says_what_to_do():
    headers = ("INITiate:CONTinuous", "CALCulate#:PARameter:COUNt", "[SENSe:]CORRection:USER")
    with rig(lacking(FieldFox, *headers, *(f"{each}?" for each in headers))) as lab:
        found = panel(lab.device)
        with pytest.raises(InstrumentError, match=r"INIT:CONT 0.*Update its firmware"):
            lab.sweep()
        lab.close()
    assert (panel(lab.device), lab.operator.warnings) == (found, [])


@pytest.mark.parametrize("family", ["anritsu", VectorStar])
@pytest.mark.parametrize("sweeps", [True, False])
def test_an_anritsu_gets_its_panel_back(family, sweeps):
    with rig(family) as lab:
        assert lab.bench.vna.identity == lab.device.identity
        if sweeps:
            assert lab.error(lab.sweep()["S11"]) < CLOSE
        lab.close()
    assert not lab.device.panel_is_locked


def test_a_znb_keeps_its_screen():
    with rig("rs") as lab:
        lab.sweep()
        assert not lab.device.screen_is_blank


def with_setting(device, header, name, value):
    setattr(device, name, value)
    device.on_number(header, name, -100, 100)


@pytest.mark.parametrize(
    ("family", "coupling", "port_2"),
    [
        ("pna", "SOURce#:POWer:COUPle?", "SOURce#:POWer2"),
        ("ena", "SOURce#:POWer:PORT:COUPle?", "SOURce#:POWer:PORT2"),
        ("anritsu", "NONE?", "SOURce#:POWer:PORT2"),
    ],
)
def test_a_port_with_a_level_of_its_own_is_held_to_the_limit_too(family, coupling, port_2):
    with rig(family, max_level_dbm=0) as lab:
        lab.device.on(coupling, lambda _: "0")
        with_setting(lab.device, port_2, "port_2_dbm", 8.0)
        lab.sweep()
        assert lab.device.port_2_dbm == 0
        lab.close()
    assert lab.device.port_2_dbm == 0
    assert "8 dBm is above" in lab.operator.warnings[0]


def test_segments_with_levels_of_their_own_are_not_swept():
    with rig("pna") as lab:
        lab.device.sweep_type = "SEGM"
        lab.device.on("SENSe#:SEGMent:POWer:CONTrol?", lambda _: "1")
        with pytest.raises(InputError, match="a level for each segment"):
            lab.sweep(None, None, None)
        assert lab.device.sweeps_taken == 0
    with rig("ena") as lab:
        lab.device.sweep_type = "SEGM"
        assert "A segment may" in lab.sweep(None, None, None)["S11"].warnings[-1]


@pytest.mark.parametrize("family", ["ena", "hp87xx"])
def test_a_power_sweep_beyond_the_limit_is_not_put_back(family):
    with rig(family, max_level_dbm=0) as lab:
        lab.device.sweep_type = "POW" if family == "ena" else "POWS"
        if family == "ena":
            with_setting(lab.device, "SOURce#:POWer:STOP", "stop_dbm", 5.0)
        lab.sweep()
        lab.close()
    assert lab.device.sweep_type.startswith("LIN")
    assert "5 dBm is above" in lab.operator.warnings[0]


@pytest.mark.parametrize("family", ["ena", "hp87xx"])
def test_rf_is_not_switched_back_on_above_the_limit(family):
    with rig(family, max_level_dbm=-10) as lab:
        lab.bench.vna.rf_off()
        lab.close()
    assert not lab.device.output
    assert "0 dBm is above" in lab.operator.warnings[0]


@pytest.mark.parametrize("family", ["ena", "hp87xx"])
def test_rf_that_stays_on_is_an_error_each_time(family):
    with rig(family) as lab:
        if family == "ena":
            lab.device.on("OUTPut", lambda _: None)
        else:
            lab.device.commands["SOUP"] = lambda _: None
        for _ in range(2):
            with pytest.raises(InstrumentError, match="STILL ON"):
                lab.bench.vna.rf_off()


def test_one_refused_setting_does_not_leave_the_screen_frozen():
    with rig("ena") as lab:
        lab.sweep()
        refuse(lab.device, "FORMat:BORDer")
        lab.close()
    assert (lab.device.trigger_source, lab.device.points) == ("INT", 401)
    assert ["FORM:BORD NORM" in text for text in lab.operator.warnings] == [True]


def test_a_fixture_and_a_second_port_extension_are_warned_of():
    with rig("pna", port_extension_s=1e-10) as lab:
        lab.device.fixture = lab.device.port_extension = True
        warnings = " ".join(lab.sweep()["S11"].warnings)
    assert "fixture simulator is on" in warnings and "port extension is on" in warnings


@pytest.mark.parametrize(("reply", "z0_ohm"), [("75,0", 75), ("16,-170", None)])
def test_a_znbs_port_impedance_is_recorded(reply, z0_ohm):
    with rig("rs") as lab:
        lab.device.on("SENSe#:PORT#:ZREFerence?", lambda _: reply)
        trace = lab.sweep()["S11"]
    assert (trace.z0_ohm, "complex" in " ".join(trace.warnings)) == (z0_ohm, z0_ohm is None)


def test_a_fieldfox_leaves_its_low_mode_only_at_the_new_level():
    with rig("fieldfox") as lab:
        lab.device.level_mode = "LOW"
        lab.sweep(power_dbm=-30)
        lab.close()
    sent = [each.split()[0] for each in commands(lab) if "POW" in each and "?" not in each]
    assert sent == ["SOUR:POW", "SOUR:POW:ALC"] * 2
