import pytest

from antbench.errors import InstrumentError
from antbench.instruments.roles import Position
from antbench.measure.turntable import Turntable
from tests.support.patterns import still_bench
from tests.support.people import overhear
from tests.support.positioners import Hand, table_of, true_angles


def test_grbl_keeps_a_work_zero_through_a_stop():
    with still_bench('driver = "grbl"') as bench:
        bench.simulator.device("positioner").offset = (-25.0, 0.0)
        table = Turntable(bench)
        table.positioner.start_move(Position(90))
        bench.simulator.world.wait(1)
        table.positioner.stop()
        table.move_to(30)
        assert (table.positioner.position(), true_angles(bench)) == (Position(30), (5, 0))


@pytest.mark.parametrize(
    ("fault", "words"),
    [("limit", "limit switch"), ("soft-limit", "soft limit"), ("brownout", "lost its position")],
)
def test_grbl_alarm_or_restart_is_never_a_position(fault, words):
    with table_of("grbl") as (table, bench):
        bench.simulator.device("positioner").faults.add(fault)
        with pytest.raises(InstrumentError, match=words):
            table.move_to(30)


def test_grbl_in_alarm_is_left_locked():
    with still_bench('driver = "grbl"') as bench:
        bench.simulator.device("positioner").alarm = True
        with pytest.raises(InstrumentError, match="home = true"):
            Turntable(bench)
        assert bench.simulator.device("positioner").alarm


@pytest.mark.parametrize("offset_deg", [0.0, -25.4])
def test_reports_in_inches_are_read_as_degrees(offset_deg):
    with still_bench('driver = "grbl"') as bench:
        device = bench.simulator.device("positioner")
        device.faults.add("inches")
        device.offset = (offset_deg, 0.0)
        recorded = Turntable(bench).sample(135, 0, lambda: None).angle_deg
        assert recorded == pytest.approx(135, abs=0.003)
        assert true_angles(bench)[0] == pytest.approx(135 + offset_deg, abs=0.003)


def test_it_is_not_left_in_hold():
    with table_of("grbl") as (table, bench):
        device = bench.simulator.device("positioner")
        assert device.state == "Idle"
        table.move_to(10)
    assert device.state == "Idle"


@pytest.mark.parametrize("fault", ["limit", "soft-limit"])
def test_after_an_alarm_it_is_known_to_stand(fault):
    hand = Hand()
    with table_of("grbl", operator=hand) as (table, bench):
        device = bench.simulator.device("positioner")
        device.faults.add(fault)
        with pytest.raises(InstrumentError, match="ALARM"), table.stopping_on_failure():
            table.move_to(30)
    assert (hand.warnings, device.halted, device.state) == ([], False, "Alarm")


def test_one_found_silent_after_an_alarm_is_reset_and_says_so(monkeypatch):
    monkeypatch.setattr("antbench.instruments.positioners.grbl.BOOT_S", 0.05)
    with still_bench('driver = "grbl"') as bench:
        device = bench.simulator.device("positioner")
        device.alarm = device.halted = True
        with pytest.raises(InstrumentError, match="state Alarm"):
            Turntable(bench)


def test_it_is_homed_on_request_but_not_by_connecting():
    with still_bench('driver = "grbl", home = true', Hand()) as bench:
        device = bench.simulator.device("positioner")
        device.faults.add("homing")
        device.go(50, 0)
        device.await_arrival()
        bench.positioner.position()
        assert true_angles(bench) == (50, 0)
        heard = overhear(bench, "positioner")
        table = Turntable(bench)
        assert true_angles(bench) == (0, 0) and table.travel.keeps_zero
        table.move_to(20)
        assert true_angles(bench) == (20, 0) and heard.count("$H") == 1


def test_homing_that_the_board_has_off_is_explained():
    with (
        still_bench('driver = "grbl", home = true', Hand()) as bench,
        pytest.raises(InstrumentError, match=r"\$22=1"),
    ):
        Turntable(bench)
