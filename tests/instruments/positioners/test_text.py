"""Home-made tables. The firmware here shares no code with the driver."""

import contextlib
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from antbench.config.table_texts import table_text
from antbench.errors import InputError, InstrumentError
from antbench.instruments.roles import Position
from antbench.measure.turntable import Turntable
from tests.support.patterns import bench_file, still_bench
from tests.support.positioners import Hand, table_of, true_angles

RELATIVE = 'move = "CW {relative_steps}", move_back = "CCW {relative_steps}", done = "Done*"'
RELATIVE += ", steps_per_degree = 8.888888889"


class Sketch:
    """3200 steps a turn, 20° a second."""

    def __init__(self, world):
        self.world, self.steps, self.heard = world, 0, []
        self.says = "Turning\r\nDone!\r\n"

    def turn(self, steps):
        self.steps += steps
        self.world.wait(abs(steps) * 360 / 3200 / 20)

    def receive(self, data):
        self.heard.append(data)
        if found := re.fullmatch(rb"(C?)CW (\d+)\n", data):
            self.turn(int(found[2]) * (-1 if found[1] else 1))
            return self.says.encode()
        if found := re.fullmatch(rb'\{"to": ([-+]\d{5})\}\r', data):
            self.turn(int(found[1]) - self.steps)
            return f"at {self.steps % 3200} steps\r".encode()
        if data == b"WHERE\n":
            return f"WHERE\r\nangle={self.steps * 360 / 3200 % 360:.2f}\r\n".encode()
        if data == b"HOME\n":
            self.turn(-self.steps)
            return b"Done\n"
        return b"" if data in (b"HALT\n", b"SPEED 3\n") else b"Unknown command\n"


@contextlib.contextmanager
def sketch_table(texts, greeting=b""):
    with still_bench(f'driver = "text", {texts}', Hand()) as bench:
        sketch = Sketch(bench.simulator.world)
        bench.simulator.device("positioner").receive = sketch.receive
        connect = bench.simulator.transport

        def greeted(role):
            link = connect(role)
            link._pending += greeting
            return link

        bench.simulator.transport = greeted
        yield Turntable(bench), sketch, bench.operator


def test_relative_moves_do_not_add_up_their_rounding():
    with sketch_table(RELATIVE) as (table, sketch, hand):
        for angle_deg in range(-180, 181, 7):
            recorded = table.sample(angle_deg, 0, lambda: None).angle_deg
            assert sketch.steps == round(angle_deg * 3200 / 360)
            assert recorded == pytest.approx(sketch.steps * 360 / 3200, abs=1e-3)
        table.move_to(177)
    assert sketch.heard[:2] == [b"CCW 1600\n", b"CW 62\n"] and len(sketch.heard) == 52
    assert hand.warnings == []


def test_braces_a_format_and_a_position_in_the_done_line():
    texts = """move = '{"to": {steps:+06d}}', done = "at {steps} *", line_end = "\\r" """
    with sketch_table(f"{texts}, steps_per_degree = 8.888888889") as (table, sketch, _):
        assert table.sample(-90, 0, lambda: None).angle_deg == -90
        sketch.turn = lambda steps: setattr(sketch, "steps", 400)
        with pytest.raises(InstrumentError, match="at 45°, on the way to -80°"):
            table.move_to(-80)
    assert sketch.heard[0] == b'{"to": -00800}\r'


def test_a_table_that_shows_minus_ten_as_350_is_not_wound_up():
    texts = f'{RELATIVE}, position = "WHERE", position_reply = "angle={{degrees}}"'
    with sketch_table(texts) as (table, sketch, hand):
        for angle_deg in (-9, -18, 171, -171):
            table.move_to(angle_deg)
            assert sketch.steps == angle_deg * 3200 / 360
    assert hand.warnings == []


def test_setup_and_homing_come_before_the_first_move():
    with sketch_table(f'{RELATIVE}, setup = ["SPEED 3"], home = "HOME"') as (table, sketch, _):
        table.move_to(9)
        assert table.travel.keeps_zero
    assert sketch.heard == [b"SPEED 3\n", b"HOME\n", b"CW 80\n"]


@pytest.mark.parametrize(
    ("says", "words"),
    [
        ("Done\nDone\n", "no move in hand"),
        ("ERROR: end stop\n", "answers 'ERROR: end stop'"),
        ("Table v2\r\nDone\n", "restarted"),
        ("Not done\n", "no line fits `done`.*last said 'Not done'"),
        ("Done", "'Done', with no line end"),
    ],
)
def test_what_is_not_an_arrival_is_never_taken_for_one(says, words):
    texts = f'{RELATIVE}, stall = "0.05 s", degrees_per_second = 1e6, stop = "HALT"'
    with sketch_table(texts, b"\xffTable v2\r\n") as (table, sketch, _):
        table.move_to(1)
        sketch.says = says
        with pytest.raises(InstrumentError, match=words):
            table.move_to(5)
            table.move_to(10)


def test_a_prompt_that_follows_every_move_is_no_restart():
    with sketch_table(RELATIVE, b"Table v2\nEnter a move\n") as (table, sketch, _):
        sketch.says = "Done\nEnter a move\n"
        for angle_deg in (9, 18, 27):
            table.move_to(angle_deg)
        assert sketch.steps == 240


def test_a_done_that_comes_too_soon_to_be_true_is_warned_of_once():
    with sketch_table(RELATIVE) as (table, sketch, hand):
        sketch.turn = lambda steps: None
        table.move_to(90)
        table.move_to(0)
    assert len(hand.warnings) == 1 and "before it arrives" in hand.warnings[0]


def test_after_a_stop_a_table_that_cannot_be_asked_has_no_position():
    with sketch_table(f'{RELATIVE}, stop = "HALT"') as (table, sketch, _):
        table.positioner.start_move(Position(90))
        table.positioner.stop()
        assert sketch.heard[-1] == b"HALT\n"
        with pytest.raises(InstrumentError, match="cannot say where"):
            table.positioner.position()


def test_without_a_stop_text_a_move_in_hand_is_warned_of():
    with sketch_table(RELATIVE) as (table, _, hand):
        table.positioner.start_move(Position(90))
    assert "MAY STILL BE MOVING" in hand.warnings[0]


@pytest.mark.parametrize(("fault", "words"), [("stall", "stalled at 30°"), ("runaway", "astray")])
def test_a_fault_stops_the_motor(fault, words):
    with table_of("asked") as (table, bench):
        device = bench.simulator.device("positioner")
        device.faults.add(fault)
        with pytest.raises(InstrumentError, match=words), table.stopping_on_failure():
            table.move_to(60)
        assert not device.driven


def test_coarse_steps_and_a_reversed_motor():
    texts = ', move = "{steps}", done = "ok", steps_per_degree = -0.25'
    with table_of("text", texts) as (table, bench):
        assert table.sample(13.9, 0, lambda: None).angle_deg == 12
        assert (true_angles(bench)[0], table.travel.resolution_deg) == (12, 4)


@pytest.mark.parametrize("kind", ["asked", "counted"])
def test_a_continuous_cut_records_where_the_table_truly_was(kind):
    with table_of(kind) as (table, bench):
        samples = dict(table.read_while_turning(range(0, 50, 10), 0, lambda: true_angles(bench)[0]))
    assert len(samples) == 5
    assert all(abs(each.angle_deg - each.trace) < 0.1 for each in samples.values())


@given(st.floats(-720, 720), st.sampled_from(["", ":d", ":+05d", ":.1f", ":07.2f"]))
def test_a_number_is_sent_as_near_as_its_format_allows(angle_deg, spec):
    text = table_text("move", f"G0 A{{degrees{spec}}} F9")
    sent = re.fullmatch(r"G0 A([-+]?[\d.]+) F9", text.filled(angle_deg))
    assert abs(float(sent[1]) - angle_deg) <= 0.5001 * 10**-text.decimals


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        ('done = "ok"', "needs the line that moves"),
        ('move = "GO {angle}", done = "ok"', "only one field"),
        ('move = "GO {degrees:x}", done = "ok"', "no known format"),
        ('move = "GO {degrees}"', "Nothing shows that a move has ended"),
        ('move = "GO {steps}", done = "ok"', "steps_per_degree"),
        ('move = "GO {degrees}", done = "ok", steps_per_degree = 9', "steps_per_degree"),
        ('move = "R{degrees}", move_back = "L{degrees}", done = "ok"', "both need"),
        ('move = "{degrees}", position = "?", position_reply = "at"', "position_reply needs"),
        ('move = "{degrees}°", done = "ok"', "ASCII"),
        ("""move = "{degrees}", done = "ok", line_end = '\\r'""", "double quotes"),
        ('move = "{degrees}", done = "ok", home = true', "line to send"),
        ('move = "{degrees}", done = "ok", second_axis = "roll"', "one axis"),
    ],
)
def test_bench_file_mistakes(texts, words):
    with pytest.raises(InputError, match=words):
        bench_file(f'driver = "text", {texts}')


@pytest.mark.parametrize(
    "settings", ['driver = "grbl", move = "x"', 'driver = "gs232", home = true']
)
def test_a_key_that_its_driver_would_ignore_is_refused(settings):
    with pytest.raises(InputError, match="for driver"):
        bench_file(settings)
