"""Repeated sweeps of 1601 points from a simulated PNA in another process, over loopback."""

import contextlib
import logging
import multiprocessing
import socket
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection

import skrf
from skrf.vi.vna.keysight import PNA

from antbench.config.bench import BenchFile
from antbench.config.simulation import Simulation
from antbench.instruments.bench import Bench
from antbench.instruments.roles import SweepSettings
from antbench.instruments.sim.bench import make_device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World

START_HZ, STOP_HZ, POINTS = 2e9, 3e9, 1601
SWEEP_S = 0.1


def run_analyser(sweep_s: float, parent: Connection) -> None:
    device = make_device("vna", "pna", World(BenchFile(simulation=Simulation(timed=True))))
    device.sweep_time_s = sweep_s
    with serve(device) as server:
        parent.send(server.resource)
        parent.recv()


@contextlib.contextmanager
def analyser(sweep_s: float) -> Iterator[str]:
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.Process(target=run_analyser, args=(sweep_s, theirs), daemon=True)
    process.start()
    yield ours.recv()
    ours.send("stop")
    process.join()


def median_s(sweep: Callable[[], object], repeats: int) -> float:
    sweep()
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        sweep()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)


def with_antbench(resource: str) -> float:
    with Bench(BenchFile().with_vna(resource=resource)) as bench:
        bench.vna.configure(SweepSettings(START_HZ, STOP_HZ, POINTS))
        return median_s(bench.vna.sweep, 50)


def with_scikit_rf(resource: str, *, tuned: bool) -> float:
    """Tuned, it is spared Nagle's algorithm and the 0.1 s that each of its `clear` calls takes."""
    vna = PNA(resource)
    with contextlib.closing(vna._resource) as link:
        if tuned:
            stream = link.visalib.sessions[link.session].interface
            stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            link.clear = lambda: None
        vna.ch1.frequency = skrf.Frequency(START_HZ, STOP_HZ, POINTS, unit="Hz")
        return median_s(vna.ch1.get_active_trace, 50 if tuned else 5)


def show(what: str, ours_s: float, theirs_s: float, target: float | None) -> bool:
    ratio = ours_s / theirs_s
    met = target is None or ratio <= target
    verdict = f"target at most {target:g}: {'met' if met else 'MISSED'}" if target else "no target"
    print(f"{what}: {1e3 * ours_s:.1f} ms / {1e3 * theirs_s:.1f} ms = {ratio:.3f}, {verdict}")
    return met


def main() -> int:
    logging.getLogger("skrf").setLevel(logging.ERROR)
    with analyser(SWEEP_S) as resource:
        met = [show("100 ms sweep, over its own time", with_antbench(resource), SWEEP_S, 1.05)]
    with analyser(0.0) as resource:
        ours_s = with_antbench(resource)
        plain_s, tuned_s = (with_scikit_rf(resource, tuned=each) for each in (False, True))
    met.append(show("Instant sweep, over scikit-rf's driver", ours_s, plain_s, 1))
    show("Instant sweep, over that driver tuned by hand", ours_s, tuned_s, None)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
