import contextlib

import pytest

from antbench.jobs.jig import Jig
from tests.support.jig import write_plan
from tests.support.station import Hands


@pytest.fixture
def hands(station):
    return Hands(station)


@pytest.fixture
def start(station, hands):
    """Starts the jig on the station, after ending the run before."""

    def start_jig(rest="", *, options=(), **plan):
        exits.close()
        plan = write_plan(station.folder, rest, **plan)
        jig = Jig(plan, bench=station.bench_file, db=station.db, operator=hands, **dict(options))
        return exits.enter_context(jig)

    with contextlib.ExitStack() as exits:
        start_jig.end = exits.close
        yield start_jig
