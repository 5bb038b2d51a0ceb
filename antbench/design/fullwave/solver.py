"""Running the openEMS program until its port signals have rung down."""

import contextlib
import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.design.fullwave import cache
from antbench.design.fullwave.cache import CachedRun
from antbench.design.fullwave.model import CURRENT_FILE, VOLTAGE_FILE, SolverInput
from antbench.design.fullwave.signals import SETTLED, PortReflection, PortSignals, RingDown
from antbench.errors import InputError, StationError
from antbench.interaction import Operator

DEFAULT_TIME_LIMIT_S = 3600.0
_POLL_S = 0.2
_GRACE_S = 2.0
_MODEL_FILE = "model.xml"
_LOG_FILE = "openems.log"
# Below this many cells a thread, the threads spend their time waiting for each other.
_CELLS_PER_THREAD = 25_000


@dataclass(frozen=True)
class SolverRun:
    reflection: PortReflection
    solver: str
    run_time_s: float
    reused: bool


class Solver:
    """openEMS, with one time limit for all the runs that it is given."""

    def __init__(
        self,
        program: str | os.PathLike[str] | None = None,
        time_limit_s: float | None = None,
        operator: Operator | None = None,
    ) -> None:
        self.time_limit_s = DEFAULT_TIME_LIMIT_S if time_limit_s is None else time_limit_s
        if not self.time_limit_s > 0:
            raise InputError("The time limit must be above zero, such as 20min.")
        self.program = find_program(program)
        self.operator = operator or Operator()
        self._deadline = time.monotonic() + self.time_limit_s

    def run(self, model: SolverInput, task: str) -> SolverRun:
        """Simulate `model`, unless that was done before. `task` labels the progress bar."""
        self.operator.check_cancelled()
        path = cache.path_of(self.program, model.xml)
        kept = cache.load(path)
        if kept and (reflection := RingDown(model).conclude(kept.signals)):
            return SolverRun(reflection, kept.solver, kept.run_time_s, reused=True)
        try:
            recording, reflection = self._simulate(model, task)
        finally:
            self.operator.progress(task, 100, 100)
        if reflection.drift < SETTLED:
            self._keep(path, recording)
        return SolverRun(reflection, recording.solver, recording.run_time_s, reused=False)

    def _simulate(self, model: SolverInput, task: str) -> tuple[CachedRun, PortReflection]:
        started, ring_down = time.monotonic(), RingDown(model)
        with self._running(model) as (process, folder):
            while True:
                has_ended = process.poll() is not None
                signals = read_signals(folder)
                if reflection := ring_down.conclude(signals):
                    name = _solver_name(_log(folder))
                    return CachedRun(signals, name, time.monotonic() - started), reflection
                done = int(100 * signals.duration_s / ring_down.needed_s)
                self.operator.progress(task, done, 100)
                self.operator.check_cancelled()
                if has_ended:
                    raise StationError(self._failure(process.returncode, _log(folder)))
                if time.monotonic() > self._deadline:
                    raise StationError(
                        f"The time limit of {self.time_limit_s:g} s passed at {done} % of this "
                        f"run: {task}. Raise it with --time-limit; finished runs are reused."
                    )
                time.sleep(_POLL_S)

    @contextlib.contextmanager
    def _running(self, model: SolverInput) -> Iterator[tuple[subprocess.Popen[bytes], Path]]:
        threads = max(1, min(_usable_cores(), model.cells // _CELLS_PER_THREAD))
        command = [self.program, _MODEL_FILE, "--engine=multithreaded", f"--numThreads={threads}"]
        with contextlib.ExitStack() as stack:
            try:
                scratch = tempfile.TemporaryDirectory(
                    prefix="antbench-", ignore_cleanup_errors=True
                )
                folder = Path(stack.enter_context(scratch))
                (folder / _MODEL_FILE).write_text(model.xml, encoding="utf-8")
                log = stack.enter_context((folder / _LOG_FILE).open("wb"))
                process = subprocess.Popen(
                    command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log
                )
            except OSError as error:
                raise StationError(f"Cannot start {self.program}: {error.strerror}.") from error
            stack.callback(_stop, process, folder)
            yield process, folder

    def _failure(self, exit_code: int, log: str) -> str:
        lines = [line.strip() for line in log.splitlines() if line.strip()]
        said = (
            f"Its last output: {' / '.join(lines[-3:])[-400:]}" if lines else "It gave no reason."
        )
        return (
            f"{self.program} ended with code {exit_code} before the simulation was complete. Check "
            f"that it is openEMS 0.0.35 or later, and that memory and disk are not full. {said}"
        )

    def _keep(self, path: Path, recording: CachedRun) -> None:
        try:
            cache.store(path, recording)
        except OSError as error:
            self.operator.warn(
                f"This run cannot be kept for reuse in {path.parent}: {error.strerror}. "
                "Set ANTBENCH_CACHE to a folder that you can write to."
            )


def find_program(program: str | os.PathLike[str] | None) -> str:
    """The named program, else that of ANTBENCH_OPENEMS, else the one on PATH. A folder will do."""
    named = program or os.environ.get("ANTBENCH_OPENEMS")
    if named:
        path = os.path.expanduser(named)  # noqa: PTH111 (Path would drop the "./" of "./openEMS")
        found = shutil.which(Path(path, "openEMS").absolute() if Path(path).is_dir() else path)
        if found is None:
            source = "--openems" if program else "ANTBENCH_OPENEMS"
            raise InputError(f"{source} names {named}, but no openEMS program can be run there.")
    elif (found := shutil.which("openEMS")) is None:
        raise InputError(
            "A full-wave check needs the openEMS program, which is not on PATH. Install it "
            "(Debian, Ubuntu: apt install openems; others: https://www.openems.de), or say where "
            "it is with --openems or the variable ANTBENCH_OPENEMS."
        )
    return str(Path(found).absolute())


def read_signals(folder: Path) -> PortSignals:
    """As much as openEMS has written so far."""
    voltage, current = _read_probe(folder / VOLTAGE_FILE), _read_probe(folder / CURRENT_FILE)
    count = min(len(voltage), len(current))
    if count < 2:
        return PortSignals(0.0, 0.0, np.empty(0), np.empty(0))
    interval_s, lag_s = float(voltage[1, 0] - voltage[0, 0]), float(current[0, 0] - voltage[0, 0])
    return PortSignals(interval_s, lag_s, voltage[:count, 1], current[:count, 1])


def _read_probe(path: Path) -> FloatArray:
    try:
        whole_lines = path.read_text(encoding="latin-1").split("\n")[:-1]
        rows = [line.split() for line in whole_lines if not line.startswith("%")]
        return np.array(rows, dtype=np.float64).reshape(len(rows), 2)
    except FileNotFoundError:
        return np.empty((0, 2))
    except (OSError, ValueError) as error:
        raise StationError(f"Cannot read openEMS's output {path.name}: {error}.") from error


def _stop(process: subprocess.Popen[bytes], folder: Path) -> None:
    """openEMS ends when it sees this file, even behind a script that a kill would stop short at."""
    try:
        with contextlib.suppress(OSError, subprocess.TimeoutExpired):
            (folder / "ABORT").touch()
            process.wait(_GRACE_S)
    finally:
        process.kill()
        process.wait()


def _log(folder: Path) -> str:
    return (folder / _LOG_FILE).read_text(encoding="utf-8", errors="replace")


def _solver_name(log: str) -> str:
    version = re.search(r"openEMS.*version v?(\S+)", log)
    return f"openEMS {version[1]}" if version else "openEMS"


def _usable_cores() -> int:
    if (allowed := os.environ.get("OMP_NUM_THREADS", "")).isdecimal():
        return int(allowed)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
