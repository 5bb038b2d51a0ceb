"""Finished runs, kept under a hash of their program and input file. Any of them may be deleted."""

import contextlib
import hashlib
import os
import secrets
import sys
from dataclasses import dataclass
from pathlib import Path

import msgspec
import numpy as np

from antbench.design.fullwave.signals import PortSignals

# Part of the folder's name, so another release's files are never read or replaced.
_FORMAT_VERSION = 1


@dataclass(frozen=True)
class CachedRun:
    signals: PortSignals
    solver: str
    run_time_s: float


class _Stored(msgspec.Struct):
    solver: str
    run_time_s: float
    interval_s: float
    current_lag_s: float
    samples: list[tuple[float, float]]


def cache_folder() -> Path:
    chosen = os.environ.get("ANTBENCH_CACHE")
    base = Path(chosen) if chosen else _user_cache() / "antbench"
    return base.expanduser() / f"full-wave-{_FORMAT_VERSION}"


def _user_cache() -> Path:
    variable, default = {
        "win32": ("LOCALAPPDATA", "~/AppData/Local"),
        "darwin": ("XDG_CACHE_HOME", "~/Library/Caches"),
    }.get(sys.platform, ("XDG_CACHE_HOME", "~/.cache"))
    return Path(os.environ.get(variable) or default)


def path_of(program: str, xml: str) -> Path:
    """Another program, or a new release of it, has its own runs."""
    file = Path(program).resolve()
    identity = repr((str(file), file.stat().st_size, file.stat().st_mtime_ns, xml))
    return cache_folder() / f"{hashlib.sha256(identity.encode()).hexdigest()}.json"


def load(path: Path) -> CachedRun | None:
    """None for a run that was never kept, or whose file is damaged."""
    try:
        stored = msgspec.json.decode(path.read_bytes(), type=_Stored)
    except (OSError, ValueError, msgspec.DecodeError):
        return None
    voltage, current = np.array(stored.samples).reshape(-1, 2).T
    signals = PortSignals(stored.interval_s, stored.current_lag_s, voltage, current)
    return CachedRun(signals, stored.solver, stored.run_time_s)


def store(path: Path, recording: CachedRun) -> None:
    """Store a run whole or not at all. Raises OSError."""
    signals = recording.signals
    samples = list(zip(signals.voltage.tolist(), signals.current.tolist(), strict=True))
    stored = _Stored(
        recording.solver, recording.run_time_s, signals.interval_s, signals.current_lag_s, samples
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        draft.write_bytes(msgspec.json.encode(stored))
        draft.replace(path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
