import pytest

from antbench.errors import InstrumentError
from antbench.instruments.roles import Position
from antbench.measure.turntable import Turntable
from tests.support.patterns import still_bench
from tests.support.positioners import table_of, true_angles


@pytest.mark.parametrize(
    "form",
    [
        "+0{0:03.0f}+0{1:03.0f}\r\n",
        "AZ={0:03.0f}EL={1:03.0f}\r",
        "AZ={0:04.0f}EL={1:03.0f}\r\n",
        "AZ={0:03.0f}\r",
    ],
)
def test_gs232_copies_answer_in_many_forms(form):
    with still_bench('driver = "gs232"') as bench:
        bench.simulator.device("positioner").position_format = form
        Turntable(bench).move_to(-131)
        assert bench.positioner.position() == Position(229)


@pytest.mark.parametrize("bootloader_s", [0.0, 1.5])
@pytest.mark.parametrize("angles_deg", [(40, 60), (0, 2)])
def test_a_copy_that_restarts_on_opening_is_waited_for(bootloader_s, angles_deg, monkeypatch):
    monkeypatch.setattr("antbench.instruments.positioners.gs232.FIRST_REPLY_S", 0.02)
    with still_bench('driver = "gs232"') as bench:
        device = bench.simulator.device("positioner")
        device.faults.add("restarts")
        device.bootloader_s = bootloader_s
        table = Turntable(bench)
        for angle_deg in angles_deg:
            assert table.sample(angle_deg, 0, lambda: None).angle_deg == angle_deg
            assert true_angles(bench) == (angle_deg, 0)


def test_one_that_moves_at_once_is_not_waited_for():
    with table_of("gs232") as (table, bench):
        table.move_to(30)
        assert bench.simulator.world.now() < 2


def test_a_move_that_was_stopped_is_not_ordered_again():
    with still_bench('driver = "gs232"') as bench:
        bench.positioner.start_move(Position(90))
        bench.positioner.stop()
        bench.simulator.world.wait(2)
        bench.positioner.position()
        assert not bench.simulator.device("positioner").driven


def test_one_that_never_answers_is_given_up_on(monkeypatch):
    monkeypatch.setattr("antbench.instruments.positioners.gs232.FIRST_REPLY_S", 0.02)
    with still_bench('driver = "gs232"') as bench:
        bench.simulator.device("positioner").receive = lambda _: b""
        with pytest.raises(InstrumentError, match="baud rate"):
            Turntable(bench)
