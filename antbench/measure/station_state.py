"""What a check of the station vouches for: its instruments, calibrations and files."""

import hashlib
from collections.abc import Iterator, Mapping
from pathlib import Path

import msgspec

from antbench.config.bench import BenchFile
from antbench.config.plan import Plan
from antbench.errors import StationError
from antbench.measure.record import SWEPT, AttemptData, Record

State = Mapping[tuple[str, ...], object]
"""Each key starts with the words for the part that it describes."""
FILES = "files_sha256"
_SWEEP_SETTINGS = ("start_hz", "stop_hz", "points", "power_dbm", "if_bandwidth_hz")


class StationChanged(StationError):
    """The station is not as it was when it was checked."""


class StandardOutdated(StationChanged):
    """The link is not set as it was when the standard antenna was read."""


def state_of(attempt: AttemptData | Record, variant: str) -> State:
    """As far as the attempt shows it."""
    state: dict[tuple[str, ...], object] = {
        (f"The {role}",): noted["identity"] for role, noted in attempt.instruments.items()
    }
    if FILES in attempt.calibration:
        state["A calibration file, or another file of the bench",] = attempt.calibration[FILES]
    for each in attempt.measurements:
        if each.kind in SWEPT:
            origin = each.details["origin"]
            settings = origin["settings"]
            path = str(settings.get("port")), str(settings.get("calibration"))
            step = variant, each.kind, each.details.get("step", ""), *path
            marks = {key: value for key, value in settings.items() if key.startswith("calibrat")}
            state["The calibration", *path] = marks
            state["The calibration", *step] = origin["correction"]
            state["A setting of the analyser", *step] = [*map(settings.get, _SWEEP_SETTINGS)]
    return state


def change_between(then: State, now: State) -> str | None:
    """The words for the first part that both show, and that differs."""
    return next((key[0] for key, value in now.items() if then.get(key, value) != value), None)


def tells_its_calibration(attempt: Record) -> bool:
    """Whether a new calibration on the analyser's own panel would show."""
    sweeps = (each for each in attempt.measurements if each.kind == "sweep")
    settings = (each.details["origin"]["settings"] for each in sweeps)
    return all(any(key.startswith("calibrat") for key in each) for each in settings)


class BenchFiles:
    """The content of the files that a bench and a plan name, which may change under one name."""

    def __init__(self, plan: Plan, bench: BenchFile) -> None:
        steps = (step for variant in plan.variants.values() for step in variant.steps)
        tables = msgspec.to_builtins([bench.instruments, bench.range])
        named = {*_texts(tables), *_texts([(step.calibration, step.cable) for step in steps])}
        self._paths = [Path(text) for text in sorted(named)]
        reference = plan.golden_reference
        self._golden = reference.values.tobytes() if reference else b""
        self._seen: list[tuple[Path, int, int]] | None = None
        self._digest = ""

    def digest(self) -> str:
        """The files are read only when their size or time has changed."""
        try:
            found = [(path, path.stat()) for path in self._paths if path.is_file()]
            seen = [(path, status.st_size, status.st_mtime_ns) for path, status in found]
            if seen != self._seen:
                content = b"\0".join([self._golden, *(path.read_bytes() for path, _ in found)])
                self._seen, self._digest = seen, hashlib.sha256(content).hexdigest()
        except OSError as error:
            raise StationError(f"Cannot read {error.filename}: {error.strerror}.") from error
        return self._digest


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from _texts([v for key, v in value.items() if key not in ("resource", "driver")])
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _texts(item)
