"""The traps of the HP 8753 and 8720 families."""

import numpy as np
import pytest

from antbench.config.bench import VnaConnection
from antbench.errors import InputError, InstrumentError
from antbench.instruments.catalogue import Context
from antbench.instruments.links.transport import BufferedTransport
from antbench.instruments.roles import Setup, SweepSettings
from antbench.instruments.sim.vnas.hp87xx import Hp8753
from antbench.instruments.sim.world import World
from antbench.instruments.vnas.hp87xx import Hp87xx
from tests.support.analysers import BOTH, CLOSE, HP, Listener, after_trigger, commands, panel, rig


def test_the_commands_are_those_of_the_manual():
    with rig("hp87xx") as lab:
        lab.sweep(2.3e9, 2.6e9, 51, if_bandwidth_hz=300, averages=2, parameters=("S21",))
        sent = [each for each in commands(lab) if each and "?" not in each and each != "OUTPERRO"]
    assert "|".join(sent) == (
        "HOLD|IFBW 300|AVERFACT 2|AVERO1|CORI1|STAR 2300000000|STOP 2600000000|POIN 51|S21|"
        "AVERREST|NUMG2|FORM2|OUTPDATA"
    )


@pytest.mark.parametrize("family", HP)
@pytest.mark.parametrize(("points", "sweeps"), [(2, 1), (26, 1), (41, 1), (61, 2), (1601, 1)])
def test_any_number_of_points_is_made_of_those_that_it_has(family, points, sweeps):
    with rig(family) as lab:
        trace = lab.sweep(points=points)["S11"]
    assert trace.frequency_hz == pytest.approx(np.linspace(2.3e9, 2.6e9, points), abs=1)
    assert lab.error(trace) < CLOSE
    assert (lab.device.sweeps_taken, lab.waited_s) == (sweeps, 0)


def test_a_model_that_cannot_interpolate_says_off_and_gets_its_correction_back():
    with rig("hp87xx-8720") as lab:
        assert lab.sweep()["S11"].origin.correction == "off"
        assert lab.sweep(None, None, None)["S11"].origin.is_corrected
        lab.sweep()
        lab.close()
    assert (lab.device.correction, lab.operator.warnings) == (True, [])


@pytest.mark.parametrize("keeps_every_reply", [True, False])
def test_nothing_but_the_confirmed_commands_is_needed(keeps_every_reply):
    confirmed = "*IDN? STAR? STOP? POIN? IFBW? POWE? SWET? CORR? AVERO? AVERFACT? OUTPDATA"

    class Bare(Hp8753):
        def answer(self, line):
            each = super().answer
            return b"".join(map(each, line.split(";"))) if keeps_every_reply else each(line)

    with rig(Bare) as lab:
        device, found = lab.device, panel(lab.device)
        data = device.queries["OUTPDATA"]
        device.queries = {name: device.queries[name] for name in confirmed.split()}
        device.queries["OUTPDATA"] = lambda: b"\0\0\0\0" + data()[4:] + b"\n"
        assert max(map(lab.error, lab.sweep(parameters=BOTH).values())) < CLOSE
        lab.close()
    assert (panel(device) | {"parameter": "S11"}, lab.waited_s) == (found, 0)


def test_an_error_queue_that_hides_refusals_is_not_relied_on():
    with rig("hp87xx-8720") as lab:
        lab.device.queries["OUTPERRO"] = lambda: '0,"NO ERRORS"'
        assert lab.error(lab.sweep()["S11"]) < CLOSE
    assert lab.waited_s == 0


@pytest.mark.parametrize(
    "touched",
    [
        {"trigger": "HOLD", "parameter": "BR"},
        {"sweep_type": "POWS"},
        {"output": False},
        {"averaging": True},
        {"z0_ohm": 75.0},
    ],
    ids=str,
)
def test_whatever_the_panel_was_set_to_it_is_kept(touched):
    with rig("hp87xx", binary=False, port=2) as lab:
        vars(lab.device).update(touched)
        found = panel(lab.device)
        traces = lab.sweep(points=51, parameters=BOTH)
        lab.close()
    assert max(map(lab.error, traces.values())) < CLOSE
    assert traces["S11"].z0_ohm == lab.device.z0_ohm
    assert {"S22", "S12", "FORM4"} <= set(commands(lab))
    assert panel(lab.device) == found


def test_only_a_linear_sweep_can_be_kept():
    with rig("hp87xx") as lab:
        lab.device.sweep_type = "LISFREQ"
        with pytest.raises(InputError, match="give a start and a stop"):
            lab.sweep(None, None, None)


def test_an_error_or_a_touch_during_the_sweep_is_noticed():
    with rig("hp87xx") as lab:
        after_trigger(lab, lambda: setattr(lab.device, "start_hz", 2.0e9))
        assert "taken again" in " ".join(lab.sweep(points=51)["S11"].warnings)
        after_trigger(lab, lambda: lab.device.errors.append('8,"PHASE LOCK LOST"'))
        with pytest.raises(InstrumentError, match="PHASE LOCK LOST"):
            lab.bench.vna.sweep()


def test_a_span_that_it_reaches_only_in_part_is_told():
    with rig("hp87xx") as lab:
        trace = lab.sweep(5e9, 9e9, 61)["S11"]
    assert trace.frequency_hz == pytest.approx(np.linspace(5e9, 6e9, 61), abs=1)
    assert "set its stop to 6 GHz" in " ".join(trace.warnings)


class ReadWhileParsing(BufferedTransport):
    """A bus on which the first reply of a line is fetched before the rest has been obeyed."""

    def __init__(self, device):
        super().__init__("GPIB0::16::INSTR")
        self.device, self.unparsed = device, []

    def write(self, data):
        for command in self.unparsed:
            self.device.answer(command)
        self.unparsed = data.decode().split(";")

    def _receive(self, wait_s, wanted):
        while self.unparsed:
            if reply := self.device.answer(self.unparsed.pop(0)):
                return reply
        raise AssertionError("This read would time out.")

    reconnect = close = write


def test_no_setting_is_missed_where_a_reply_is_fetched_early():
    device = Hp8753(World())
    device.sweep_type, device.output, device.z0_ohm = "LOGFREQ", False, 75.0
    vna = Hp87xx(
        ReadWhileParsing(device), Context(device.identity, VnaConnection(), 10, Listener())
    )
    vna.configure(SweepSettings(2.3e9, 2.6e9, 51))
    assert (vna.sweep()["S11"].z0_ohm, device.sweep_type, device.output) == (75, "LINFREQ", True)


def test_a_trigger_that_does_not_block_is_awaited():
    with rig("hp87xx") as lab:
        lab.sweep(points=51)
        lab.world.setup, polls = Setup(mounted="short"), []
        lab.device.commands["SING"] = lambda _: polls.extend([False] * 2)

        def holds():
            if len(polls) == 1:
                lab.device.start_sweeps(1)
            return polls.pop() if polls else True

        lab.device.queries["HOLD?"] = holds
        assert lab.error(lab.bench.vna.sweep()["S11"]) < CLOSE
