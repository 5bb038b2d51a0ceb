"""One contract for every positioner driver, then what is special to each."""

import pytest

from antbench.config.bench import BenchFile, Instruments, PositionerConnection
from antbench.errors import Cancelled, InputError, InstrumentError
from antbench.instruments.bench import Bench
from antbench.instruments.catalogue import drivers
from antbench.instruments.roles import Position
from antbench.instruments.sim.bench import families, make_device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World
from antbench.measure.turntable import Turntable
from tests.support.patterns import bench_file, still_bench
from tests.support.people import Person, overhear
from tests.support.positioners import TEXT_TABLES, Hand, table_of, true_angles

MOTORS = ["rotctld", "gs232", "grbl"]


def test_the_contract_covers_every_driver():
    assert {driver.name for driver in drivers("positioner")} == {*MOTORS, "text", "manual"}
    assert set(families("positioner")) == {*MOTORS, "text"}


@pytest.mark.parametrize("driver", [*MOTORS, *TEXT_TABLES, "manual"])
class TestEveryDriver:
    def test_a_move_returns_only_on_arrival(self, driver):
        with table_of(driver) as (table, bench):
            for angle_deg in (40, 41, 170, 5):
                table.move_to(angle_deg)
                assert true_angles(bench) == (angle_deg, 0)
                assert table.positioner.position() == Position(angle_deg)

    def test_angles_count_from_boresight(self, driver):
        with table_of(driver, ', boresight = "100 deg"') as (table, bench):
            table.move_to(-30)
            assert (table.positioner.position(), true_angles(bench)) == (Position(70), (-30, 0))

    @pytest.mark.parametrize(
        "target", [Position(91), Position(-1), Position(float("nan")), Position(10, 5)]
    )
    def test_nothing_moves_outside_the_travel(self, driver, target):
        with table_of(driver, ', azimuth_limits = ["0 deg", "90 deg"]') as (table, bench):
            with pytest.raises(InputError, match="outside the travel"):
                table.positioner.start_move(target)
            bench.simulator.world.wait(10)
            assert true_angles(bench) == (0, 0)


@pytest.mark.parametrize("driver", MOTORS)
class TestEveryMotor:
    def test_second_axis(self, driver):
        with table_of(driver, ', second_axis = "roll"') as (table, bench):
            table.move_to(10, 75)
            assert (true_angles(bench), table.positioner.position()) == ((10, 75), Position(10, 75))

    def test_an_unnamed_second_axis_stays_where_it_was(self, driver):
        with still_bench(f'driver = "{driver}"') as bench:
            bench.simulator.device("positioner").go(0, 20)
            bench.simulator.world.wait(10)
            Turntable(bench).move_to(10)
            assert true_angles(bench) == (10, 20)

    def test_the_reading_waits_for_the_settling_time(self, driver):
        with table_of(driver, ', settle = "1.5 s", degrees_per_second = 10') as (table, bench):
            table.move_to(20)
            assert 3.4 < bench.simulator.world.now() < 3.8

    def test_the_angle_read_back_is_the_one_recorded(self, driver):
        with table_of(driver) as (table, bench):
            bench.simulator.device("positioner").faults.add("slack")
            recorded = table.sample(30, 0, lambda: None).angle_deg
            assert recorded == (29 if driver == "gs232" else 29.4)

    @pytest.mark.parametrize(
        ("fault", "words"), [("stall", "stalled at 30°"), ("runaway", "astray")]
    )
    def test_a_fault_stops_the_motor(self, driver, fault, words):
        with table_of(driver) as (table, bench):
            device = bench.simulator.device("positioner")
            device.faults.add(fault)
            with pytest.raises(InstrumentError, match=words), table.stopping_on_failure():
                table.move_to(60)
            assert not device.driven and true_angles(bench)[0] < 85

    def test_cancelling_stops_it_and_it_can_go_on(self, driver):
        class Impatient(Person):
            def check_cancelled(self):
                if 20 < true_angles(bench)[0] < 90 and not self.warnings:
                    self.warnings.append("stop")
                    raise Cancelled

        with table_of(driver, operator=Impatient()) as (table, bench):
            with pytest.raises(Cancelled), table.stopping_on_failure():
                table.move_to(150)
            bench.simulator.world.wait(60)
            assert 20 < true_angles(bench)[0] < 30
            table.move_to(5)
            assert true_angles(bench)[0] == 5

    def test_closing_the_bench_stops_it(self, driver):
        with table_of(driver) as (table, bench):
            table.positioner.start_move(Position(170))
        assert not bench.simulator.device("positioner").driven

    @pytest.mark.parametrize("fault", ["garble", "short"])
    def test_over_a_real_link_a_broken_reply_is_an_error_and_stop_still_arrives(
        self, driver, fault, monkeypatch
    ):
        monkeypatch.setattr("antbench.instruments.positioners.controller.REPLY_TIMEOUT_S", 1.0)
        device = make_device("positioner", driver, World())
        with serve(device) as server:
            connection = PositionerConnection(driver=driver, resource=server.resource)
            with Bench(BenchFile(instruments=Instruments(positioner=connection))) as bench:
                device.faults.add("trickle")
                bench.positioner.start_move(Position(170))
                assert 0 <= bench.positioner.position().azimuth_deg <= 170
                device.faults.add(fault)
                with pytest.raises(
                    InstrumentError, match=driver.replace("232", "-232").upper() + "|rotctld"
                ):
                    bench.positioner.position()
                bench.positioner.stop()
                bench.positioner.position()
                assert not device.driven


@pytest.mark.parametrize(
    ("driver", "sent"),
    [
        ("rotctld", ["+P 7.60 45.00", "+p", "+S"]),
        ("gs232", ["W008 045", "C2", "S"]),
        ("grbl", ["G21 G90", "G1 X7.600 Y45.000 F600.0", "?", "!", "?", "?", "?", "\x18", "?"]),
    ],
)
def test_what_goes_over_the_wire(driver, sent):
    with table_of(driver, ', second_axis = "roll"') as (table, bench):
        heard = overhear(bench, "positioner")
        table.positioner.start_move(Position(7.6, 45))
        table.positioner.position()
        table.positioner.stop()
        assert heard == sent


def test_a_hand_may_correct_the_angle_but_not_by_a_slip():
    hand = Hand("-41.5", "soon", "351,5")
    with table_of("manual", operator=hand) as (table, _):
        assert table.sample(-10, 0, lambda: None).angle_deg == -8.5
    assert len(hand.warnings) == 2 and "350°" in hand.instructions[0]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ('resource = "COM3"', "Add driver"),
        ('azimuth_limits = ["90 deg", "0 deg"]', "lower first"),
        ("tolerance = 0", "above zero"),
    ],
)
def test_bench_file_mistakes(settings, words):
    with pytest.raises(InputError, match=words):
        bench_file(settings)
