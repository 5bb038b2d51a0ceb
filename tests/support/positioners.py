"""Simulated turntables, ready to move."""

import contextlib

from antbench.measure.turntable import Turntable
from tests.support.patterns import still_bench
from tests.support.people import Person

TEXT_TABLES = {
    "asked": 'move = "GO {steps}", position = "P?", stop = "X", steps_per_degree = 40',
    "counted": 'move = "{relative_degrees}", done = "ok"',
}


class Hand(Person):
    def ask(self, question):
        self.instructions.append(question)
        return self.answers.pop(0) if self.answers else ""

    def tell(self, message):
        self.warnings.append(message)


@contextlib.contextmanager
def table_of(driver, settings="", operator=None):
    if driver in TEXT_TABLES:
        driver, settings = "text", f", {TEXT_TABLES[driver]}{settings}"
    with still_bench(f'driver = "{driver}"{settings}', operator or Hand()) as bench:
        yield Turntable(bench), bench


def true_angles(bench):
    position = bench.simulator.world.position()
    return position.azimuth_deg, position.elevation_deg
