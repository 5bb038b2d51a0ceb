"""The traps of the SCPI analysers."""

import threading
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from antbench.errors import Cancelled, InputError, InstrumentError
from antbench.instruments.links.tcp import TcpTransport
from antbench.instruments.links.transport import LinkTimeout
from antbench.instruments.roles import Setup
from antbench.instruments.sim.bench import families
from antbench.instruments.sim.scpi import CommandRefused
from antbench.instruments.sim.vnas.named import Pna, RohdeSchwarz
from antbench.instruments.sim.vnas.numbered import CopperMountain, Ena
from tests.support.analysers import BOTH, SCPI, WITH_PANEL, panel, rig

CLOSE = 3e-3


def lacking(family, *headers):
    def refuse(_):
        raise CommandRefused(-113, "Undefined header")

    def make(world):
        device = family(world)
        for header in headers:
            device.on(header, refuse)
        return device

    return make


def after_trigger(lab, act):
    """Do something once, while the next sweep runs."""
    start = lab.device.start_sweeps

    def start_then_act(count):
        lab.device.start_sweeps = start
        start(count)
        act()

    lab.device.start_sweeps = start_then_act


def commands(lab, since=0):
    lines = lab.sent[since:].decode().splitlines()
    return [command.lstrip(":") for line in lines for command in line.split(";")]


@pytest.mark.parametrize(
    ("family", "expected"),
    [
        ("pna", "FORM:DATA REAL,64|FORM:BORD SWAP|SENS1:SWE:MODE HOLD|SENS1:AVER:COUN 2|"
         "SENS1:AVER 1|CALC1:PAR:DEF:EXT 'antbench_S21','S21'|SENS1:SWE:GRO:COUN 2|SENS1:AVER:CLE|"
         "SENS1:SWE:MODE GRO|CALC1:PAR:SEL 'antbench_S21'"),
        ("ena", "FORM:DATA REAL|FORM:BORD SWAP|TRIG:SOUR BUS|SENS1:AVER:COUN 2|SENS1:AVER 1|"
         "CALC1:PAR:COUN 2|CALC1:PAR2:DEF S21|ABOR|SENS1:AVER:CLE|TRIG:SING|TRIG:SING|"
         "CALC1:PAR2:SEL"),
        ("fieldfox", "INIT:CONT 0|AVER:COUN 2|CALC:PAR:COUN 2|CALC:PAR2:DEF S21|AVER:CLE|INIT:IMM|"
         "INIT:IMM|CALC:PAR2:SEL"),
        ("rs", "FORM REAL,64|INIT1:CONT OFF|SENS1:AVER:COUN 2|SENS1:AVER 1|"
         "CALC1:PAR:SDEF 'antbench_S21','S21'|SENS1:SWE:COUN 2|SENS1:AVER:CLE|INIT1:IMM|"
         "CALC1:PAR:SEL 'antbench_S21'"),
        ("anritsu", "SENS1:HOLD:FUNC HOLD|SENS1:AVER:COUN 2|SENS1:AVER 1|SENS1:AVER:CLE|TRIG:SING|"
         "TRIG:SING|CALC1:PAR3:SEL"),
    ],
)  # fmt: skip
def test_the_commands_are_those_of_the_manual(family, expected):
    with rig(family) as lab:
        lab.sweep(None, None, None, averages=2, parameters=("S21",))
        sent = [command for command in commands(lab) if "?" not in command and command != "*CLS"]
    assert sent == expected.split("|")


def test_a_frequency_is_sent_with_every_digit():
    with rig("pna") as lab:
        lab.sweep(2_450_123_456, 2_500_000_001)
    assert "SENS1:FREQ:STAR 2450123456" in commands(lab)


@pytest.mark.parametrize("family", SCPI)
def test_a_repeat_sets_nothing_and_takes_one_sweep(family):
    with rig(family) as lab:
        lab.sweep(if_bandwidth_hz=1234)
        since, taken = len(lab.sent), lab.device.sweeps_taken
        lab.sweep(if_bandwidth_hz=1234)
        assert lab.device.sweeps_taken == taken + 1
        assert len([command for command in commands(lab, since) if "?" not in command]) == 3


@pytest.mark.parametrize("family", SCPI)
def test_rounded_and_clamped_settings_are_recorded_as_read_back(family):
    with rig(family) as lab:
        trace = lab.sweep(2.4e9, 40e9, 11, if_bandwidth_hz=2100, power_dbm=-90)["S11"]
        settings = trace.origin.settings
        assert settings["if_bandwidth_hz"] == 3000
        assert settings["power_dbm"] == lab.device.power_dbm > -90
        assert settings["stop_hz"] == trace.frequency_hz[-1] == lab.device.limits_hz[1]
    assert sum("asked for" in warning for warning in trace.warnings) == 3


@pytest.mark.parametrize("family", ["pna", "ena", "rs", "cmt", "anritsu"])
def test_averaging_set_on_the_panel_is_run_in_full(family):
    with rig(family) as lab:
        lab.device.averaging, lab.device.average_count = True, 5
        trace = lab.sweep()["S11"]
    assert trace.origin.settings["averages"] == lab.device.sweeps_taken == 5
    assert lab.error(trace) < CLOSE


@pytest.mark.parametrize("family", ["pna", "fieldfox", "anritsu"])
def test_point_averaging_takes_one_sweep(family):
    with rig(family) as lab:
        lab.device.average_mode = "POIN"
        assert lab.sweep(averages=8)["S11"].origin.settings["averages"] == 8
    assert lab.device.sweeps_taken == 1


@pytest.mark.parametrize(
    ("family", "touched"),
    [
        ("pna", {"sweep_mode": "CONT"}),
        ("pna", {"trigger_source": "EXT"}),
        ("pna", {"traces": {}, "selected": ""}),
        ("pna", {"traces": {"antbench_S11": "S22"}}),
        ("pna", {"byte_order": "NORM", "format": "REAL,32"}),
        ("pna", {"output": False}),
        ("pna", {"sweep_type": "POW"}),
        ("pna", {"averaging": True}),
        ("ena", {"trigger_source": "INT"}),
        ("ena", {"continuous": False}),
        ("ena", {"traces": {"1": "S21"}}),
        ("ena", {"averaging": True, "trigger_averages": True}),
        ("ena", {"trigger_scope": "ACT", "active_channel": 2}),
        ("cmt", {"trigger_points": True}),
        ("rs", {"continuous": True}),
        ("rs", {"trigger_source": "EXT"}),
        ("rs", {"sweep_type": "CW"}),
        ("fieldfox", {"mode": "CAT"}),
        ("fieldfox", {"traces": {"1": "S22", "2": "S12", "3": "S21", "4": "S22"}}),
        ("librevna", {"single": False}),
        ("librevna", {"mode": "SA"}),
        ("librevna", {"traces": {"S11": "S22", "my own": "S11"}}),
    ],
)
@pytest.mark.parametrize("when", ["before", "between"])
def test_whatever_the_panel_was_set_to_the_sweep_is_fresh_and_the_panel_is_kept(
    family, touched, when
):
    with rig(family) as lab:
        found = panel(lab.device)
        if when == "between":
            lab.sweep()
        vars(lab.device).update(
            {k: dict(v) if isinstance(v, dict) else v for k, v in touched.items()}
        )
        lab.world.setup = Setup(mounted="short")
        assert lab.error(lab.sweep()["S11"]) < CLOSE
        lab.close()
    expected = found | {key: value for key, value in touched.items() if key != "selected"}
    expected["traces"] = {n: p for n, p in expected["traces"].items() if "antbench" not in n}
    assert panel(lab.device) == expected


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


@pytest.mark.parametrize("family", ["pna", "rs"])
def test_a_cw_sweep_has_no_span_to_keep(family):
    with rig(family) as lab:
        lab.device.sweep_type = "CW"
        with pytest.raises(InputError, match=r"CW sweep.*give a start and a stop"):
            lab.sweep(None, None, None)


@pytest.mark.parametrize("family", ["pna", "librevna"])
def test_a_logarithmic_sweep_on_the_panel_keeps_its_own_axis(family):
    with rig(family) as lab:
        lab.device.sweep_type = "LOG"
        trace = lab.sweep(None, None, None)["S11"]
    assert trace.frequency_hz == pytest.approx(np.geomspace(2e9, 3e9, 401), abs=1)


def test_a_start_above_the_panels_stop_asks_for_both_ends():
    with rig("pna") as lab, pytest.raises(InputError, match="Give both ends"):
        lab.sweep(5e9, None)


@pytest.mark.parametrize("family", ["pna", "rs", "ena", "cmt", "librevna", "nanovna"])
def test_s21_is_uncalibrated_after_a_one_port_calibration(family):
    with rig(family) as lab:
        lab.device.calibration = replace(lab.device.calibration, parameters=("S11",))
        traces = lab.sweep(None, None, None, parameters=BOTH)
    assert [traces[name].origin.correction for name in BOTH] == ["on", "off"]


@pytest.mark.parametrize("family", WITH_PANEL)
def test_the_antenna_may_be_on_port_2(family):
    with rig(family, port=2) as lab:
        traces = lab.sweep(parameters=BOTH)
        assert {"S22", "S12"} <= set(lab.device.traces.values())
    assert traces["S11"].origin.settings["port"] == 2


def test_a_one_port_model_refuses_s21():
    class Reflectometer(CopperMountain):
        ports = 1

    with rig(Reflectometer) as lab:
        with pytest.raises(InstrumentError, match="defining S21"):
            lab.sweep(parameters=BOTH)
        lab.close()
        assert lab.device.traces == {"1": "S11"}


def test_a_75_ohm_system_is_recorded():
    with rig("ena") as lab:
        lab.device.z0_ohm = 75.0
        assert lab.sweep()["S11"].z0_ohm == 75


def test_the_date_of_a_calibration_is_recorded():
    with rig("rs") as lab:
        lab.device.calibrated_at = "03/20/26,18:30:39"
        date = lab.sweep()["S11"].origin.settings["calibrated_at"]
    assert date.startswith("2026-03-20T18:30:39")


def test_a_zvl_is_taken_out_of_spectrum_mode_and_put_back():
    class Zvl(RohdeSchwarz):
        identity = "Rohde&Schwarz,ZVL-13,SIMULATED,3.32"
        mode = "SAN"

    with rig(Zvl) as lab:
        lab.device.on_choice("INSTrument[:SELect]", "mode", "SAN", "NWA")
        lab.sweep()
        assert lab.device.mode == "NWA"
        lab.close()
    assert lab.device.mode == "SAN"


def test_a_refused_correction_query_means_unknown():
    with rig(lacking(Ena, "SENSe#:CORRection:STATe?", "SENSe#:CORRection:TYPE#?")) as lab:
        trace = lab.sweep()["S11"]
    assert trace.origin.correction == "unknown"
    assert "does not say" in trace.warnings[0]


@pytest.mark.parametrize("queues_errors", [True, False])
def test_an_unknown_query_costs_one_short_wait_and_no_new_connection(queues_errors):
    with rig(lacking(Pna, "SENSe#:SWEep:TYPE?")) as lab:
        if not queues_errors:
            lab.device.on("SYSTem:ERRor?", lambda _: lab.device.no_error)
        with mock.patch.object(TcpTransport, "reconnect", side_effect=AssertionError):
            assert lab.error(lab.sweep()["S11"]) < CLOSE
    assert commands(lab).count("SENS1:SWE:TYPE?") == 1


def test_a_slow_reply_to_an_optional_query_is_still_its_answer():
    with rig("pna") as lab:
        timed_out = threading.Event()
        read = TcpTransport.read_until

        def impatient(link, *arguments):
            if lab.sent.endswith(b"MAGN?\n") and not timed_out.is_set():
                timed_out.set()
                raise LinkTimeout("slow")
            return read(link, *arguments)

        lab.device.on("SENSe:CORRection:IMPedance:INPut:MAGNitude?", lambda _: "75")
        with mock.patch.object(TcpTransport, "read_until", impatient):
            assert lab.sweep()["S11"].z0_ohm == 75
    assert timed_out.is_set()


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
        waited_s = lab.waited_s
        lab.bench.vna.sweep()
        assert lab.waited_s == waited_s
    assert lab.error(trace) < CLOSE
    assert "power cannot be set" in trace.warnings[-1]


@pytest.mark.parametrize("family", ["fieldfox", "anritsu"])
def test_a_channels_correction_says_nothing_of_s21(family):
    with rig(family) as lab:
        traces = lab.sweep(None, None, None, parameters=BOTH)
    assert [traces[name].origin.correction for name in BOTH] == ["on", "unknown"]


def test_a_level_that_cannot_be_read_is_not_taken_to_be_within_the_limit():
    with rig(lacking(Pna, "SOURce#:POWer?"), max_level_dbm=-20) as lab:
        assert "may pass the bench's limit" in lab.sweep()["S11"].warnings[-1]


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


def test_text_is_read_where_a_block_was_expected():
    class OldProgram(CopperMountain):
        formats = {"ASC": "", "REAL": ""}  # noqa: RUF012

    with rig(OldProgram) as lab:
        assert lab.error(lab.sweep()["S11"]) < CLOSE


@pytest.mark.parametrize("family", ["pna", "ena", "rs", "nanovna"])
def test_binary_transfer_can_be_switched_off(family):
    with rig(family, binary=False) as lab:
        assert lab.error(lab.sweep()["S11"]) < CLOSE
    assert b"REAL" not in lab.sent
    assert b" 167" not in lab.sent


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


def test_a_source_that_goes_no_lower_than_the_limit_is_not_swept():
    with rig("anritsu", max_level_dbm=-40) as lab, pytest.raises(InputError, match="goes no lower"):
        lab.sweep()
    assert lab.device.sweeps_taken == 0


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
