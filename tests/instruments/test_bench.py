from types import SimpleNamespace
from typing import get_args

import pytest

from antbench.config.bench import Instruments
from antbench.instruments.bench import Bench, use_bench
from antbench.instruments.roles import ROLES, Role

SAFE_ORDER = ["generator", "positioner", "vna", "meter"]


class Closing:
    def __init__(self, role, closed, breaks):
        self.role, self.closed, self.breaks = role, closed, breaks

    def close(self):
        self.closed.append(self.role)
        if self.breaks:
            raise RuntimeError("a fault in the driver")


def open_bench(broken=None):
    bench, closed = Bench("sim"), []
    bench.opened = {role: Closing(role, closed, role == broken) for role in ROLES}
    return bench, closed


def fail_a_job(bench):
    with pytest.raises(KeyboardInterrupt), use_bench(bench):
        raise KeyboardInterrupt


def test_every_role_is_in_the_table_and_in_a_bench_file():
    assert set(ROLES) == set(get_args(Role)) <= set(Instruments.__struct_fields__)


@pytest.mark.parametrize("way_out", [Bench.close, Bench.release_all, fail_a_job])
def test_rf_goes_off_first_and_motion_stops_next(way_out):
    bench, closed = open_bench()
    way_out(bench)
    assert closed == SAFE_ORDER


@pytest.mark.parametrize("way_out", [Bench.close, Bench.release_all, fail_a_job])
def test_a_broken_driver_leaves_no_other_instrument_running(way_out):
    bench, closed = open_bench(broken="generator")
    with pytest.raises(RuntimeError):
        way_out(bench)
    assert closed == SAFE_ORDER


def test_instruments_can_be_kept_open():
    bench, closed = open_bench()
    bench.release_all(keep=("vna", "meter"))
    assert (closed, set(bench.opened)) == (["generator", "positioner"], {"vna", "meter"})


def test_a_generator_that_fails_does_not_keep_the_analysers_rf_on():
    bench, switched = Bench("sim"), []
    bench.opened = {
        "generator": SimpleNamespace(rf_off=lambda: 1 / 0),
        "vna": SimpleNamespace(rf_off=lambda: switched.append("vna")),
    }
    with pytest.raises(ZeroDivisionError):
        bench.rf_off()
    assert switched == ["vna"]
