"""The commands and settings of the SCPI analysers."""

import numpy as np
import pytest

from antbench.errors import InputError
from antbench.instruments.roles import Setup
from antbench.instruments.sim.vnas.named import RohdeSchwarz
from tests.support.analysers import BOTH, CLOSE, SCPI, WITH_PANEL, commands, panel, rig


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
        ("rs", "SYST:DISP:UPD ON|FORM REAL,64|INIT1:CONT OFF|SENS1:AVER:COUN 2|SENS1:AVER 1|"
         "CALC1:PAR:SDEF 'antbench_S21','S21'|SENS1:SWE:COUN 2|SENS1:AVER:CLE|INIT1:IMM|"
         "CALC1:PAR:SEL 'antbench_S21'"),
        ("anritsu", "SENS1:HOLD:FUNC HOLD|SENS1:AVER:COUN 2|SENS1:AVER 1|CALC1:PAR:COUN 5|"
         "CALC1:PAR5:DEF S21|SENS1:AVER:CLE|TRIG:SING|TRIG:SING|CALC1:PAR5:SEL"),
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


@pytest.mark.parametrize("family", WITH_PANEL)
def test_the_antenna_may_be_on_port_2(family):
    with rig(family, port=2) as lab:
        traces = lab.sweep(parameters=BOTH)
        assert {"S22", "S12"} <= set(lab.device.traces.values())
    assert traces["S11"].origin.settings["port"] == 2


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


@pytest.mark.parametrize("family", ["pna", "ena", "rs", "nanovna"])
def test_binary_transfer_can_be_switched_off(family):
    with rig(family, binary=False) as lab:
        assert lab.error(lab.sweep()["S11"]) < CLOSE
    assert b"REAL" not in lab.sent
    assert b" 167" not in lab.sent


def test_a_source_that_goes_no_lower_than_the_limit_is_not_swept():
    with rig("anritsu", max_level_dbm=-40) as lab, pytest.raises(InputError, match="goes no lower"):
        lab.sweep()
    assert lab.device.sweeps_taken == 0


@pytest.mark.parametrize("family", ["pna", "rs"])
def test_the_kind_of_calibration_costs_no_round_trip_of_its_own(family):
    with rig(family) as lab:
        lab.sweep()
        since = len(lab.sent)
        lab.bench.vna.sweep()
        lines = lab.sent[since:].decode().splitlines()
    (asked,) = (line for line in lines if "TYPE" in line.replace("SWE:TYPE", ""))
    assert "CORR:IND?" in asked or "CORR:SST?" in asked
