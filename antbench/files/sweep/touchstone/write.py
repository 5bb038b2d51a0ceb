"""Saving sweeps as Touchstone version 1, with their origin in comments."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from antbench.analysis.trace import ASSUMED_Z0_OHM, Trace
from antbench.errors import InputError
from antbench.files.output import PathLike, check_writable, write_file
from antbench.files.sweep.networks import s_matrix
from antbench.files.sweep.origin_notes import origin_comments
from antbench.files.sweep.touchstone.read import ports_in_name


def check_touchstone_path(path: PathLike, ports: int, *, overwrite: bool) -> Path:
    """Other programs take the number of ports from the name, so a wrong one is refused."""
    if ports_in_name(Path(path).name) not in (None, ports):
        raise InputError(f"This is a {ports}-port sweep, so end its name in .s{ports}p: {path}.")
    return check_writable(path, overwrite=overwrite)


def write_touchstone(path: PathLike, traces: Trace | Sequence[Trace], *, overwrite: bool) -> Path:
    """One reflection as a one-port; S11 with S21, or any of the four, as a two-port."""
    given = [traces] if isinstance(traces, Trace) else list(traces)
    if len(given) == 1 and ports_in_name(Path(path).name) == 2:
        return write_file(path, _text(given, two_port=True), overwrite=overwrite)
    check_touchstone_path(path, s_matrix(given).shape[1], overwrite=overwrite)
    return write_file(path, touchstone_text(given), overwrite=overwrite)


def touchstone_text(traces: Trace | Sequence[Trace]) -> str:
    """Every digit is kept, so the file reads back to the same numbers."""
    return _text([traces] if isinstance(traces, Trace) else list(traces), two_port=False)


def _text(traces: Sequence[Trace], *, two_port: bool) -> str:
    first, matrix = traces[0], s_matrix(traces, two_port=two_port)
    if any(trace.varying_z0_ohm is not None or trace.z0_ohm != first.z0_ohm for trace in traces):
        raise InputError("Touchstone holds one reference resistance. Renormalise before saving.")
    by_column = np.ascontiguousarray(matrix.transpose(0, 2, 1)).reshape(len(matrix), -1)
    rows = np.column_stack([first.frequency_hz, by_column.view(np.float64)])
    measured = " ".join(trace.parameter for trace in traces)
    unmeasured = "; the others are written as zero" if len(traces) < by_column.shape[1] else ""
    lines = [
        *(["! SIMULATED: not a measurement of real hardware"] if first.origin.simulated else []),
        *origin_comments(first.origin),
        f"! Measurements: {measured}{unmeasured}",
        f"# Hz S RI R {first.z0_ohm or ASSUMED_Z0_OHM:.12g}",
        *(" ".join(map(repr, row)) for row in rows.tolist()),
    ]
    return "\n".join(lines) + "\n"
