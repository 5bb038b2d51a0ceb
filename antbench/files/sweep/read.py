"""Any file, Network or Trace as a reflection or a transmission. The content decides the format."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.files.output import PathLike
from antbench.files.sweep.agreement import as_one_trace, differing
from antbench.files.sweep.candidates import (
    Candidate,
    ReadOptions,
    TraceKind,
    choose,
    usual_candidates,
    usual_parameter,
    with_warnings,
)
from antbench.files.sweep.in_memory import as_table_text, unwrapped
from antbench.files.sweep.networks import network_candidates, network_name
from antbench.files.sweep.origin_notes import correction_warnings
from antbench.files.sweep.tidy import repeated_sweeps, tidy
from antbench.files.sweep.touchstone.read import ports_in_name, touchstone_candidates
from antbench.files.sweep.touchstone.text import has_touchstone_header
from antbench.files.text import decode, input_name, is_workbook, read_bytes

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from pandas import DataFrame
    from skrf import Network
    from skrf.networkSet import NetworkSet

    from antbench.result import Result

TraceSource: TypeAlias = (
    "PathLike | Result | Network | NetworkSet | DataFrame | tuple[ArrayLike, ArrayLike]"
)

_HIGHEST_DB = 9.5
_BARE_TOUCHSTONE = re.compile(r"(?:[ \t]*(?:[!#].*)?\n)*[ \t]*(?:[-+\d.,eE]+[ \t]+){2}[-+\d.]")


def read_trace(
    source: TraceSource,
    *,
    trace: str | None = None,
    freq_unit: str | None = None,
    columns: str | None = None,
    axis_start: str | float | None = None,
    axis_step: str | float | None = None,
) -> Trace:
    """Read one reflection, usually S11, from a file or a scikit-rf Network.

    Args:
        source: A file in any format that antbench reads, a Network or a Trace. `-` is standard
            input.
        trace: The name or the number of the trace to read, where the file holds several.
        freq_unit: The unit of the frequencies, for a file that states none.
        columns: What each column of a table is, as in `"freq:GHz,-,re,im"`.
        axis_start: The first frequency, for a file that holds only levels.
        axis_step: The step between the frequencies of those levels.

    Returns:
        The trace, sorted by frequency. Each repair or assumption is in its `warnings`.

    Raises:
        InputError: The file cannot be read, holds no reflection, or can be read in several ways.

    Example:
        >>> antbench.read_trace("examples/two_boards.csv", trace="Board B").parameter
        'S11'
    """
    return _read(
        source, trace, ReadOptions("reflection", freq_unit, columns, axis_start, axis_step)
    )


def read_transmission(
    source: TraceSource,
    *,
    trace: str | None = None,
    freq_unit: str | None = None,
    columns: str | None = None,
    axis_start: str | float | None = None,
    axis_step: str | float | None = None,
) -> Trace:
    """A transmission: S21, or the one that `trace` names."""
    return _read(
        source, trace, ReadOptions("transmission", freq_unit, columns, axis_start, axis_step)
    )


def _read(source: TraceSource, wanted: str | None, options: ReadOptions) -> Trace:
    source = unwrapped(source, options.kind)
    if isinstance(source, Trace):
        return source
    name, offered = _offered(source, options)
    return chosen_trace(name, offered, options.kind, wanted)


def chosen_trace(
    name: str, offered: Sequence[Candidate], kind: TraceKind, wanted: str | None
) -> Trace:
    """The one that `wanted` names, or else the usual one, checked and repaired."""
    # What overflows or is undefined becomes NaN or infinite, and `tidy` reports those rows.
    with np.errstate(all="ignore"):
        chosen, raw = _choose_sweep(offered, kind, None if wanted is None else str(wanted), name)
        if chosen.ports is None:
            raw = replace(raw, parameter=usual_parameter(kind)).warned(
                f"The file does not name the parameter; '{chosen.label}' is read as "
                f"{usual_parameter(kind)}."
            )
        trace = tidy(raw)
        others = [c for c in offered if wanted is None and not (c.ports or c.is_setting)]
        unnamed = differing(chosen, others)
    if kind == "reflection" and np.count_nonzero(trace.db > _HIGHEST_DB) > len(trace.db) / 2:
        problem = f"{name} cannot be a reflection as it is labelled: |Γ| is above 3 at most points."
        advice = "Check that the header names the format that the numbers are in (DB, MA or RI)."
        raise chosen.ask(problem, "") if chosen.ask else InputError(f"{problem} {advice}")
    warnings = [*trace.warnings, *correction_warnings(trace.origin)]
    if unnamed:
        more = f", and {len(unnamed) - 1} more" if len(unnamed) > 1 else ""
        warnings.append(
            f"Other data are not used ({unnamed[0].label}{more}); --trace chooses them."
        )
    distinct = tuple(dict.fromkeys(warnings))
    return trace if distinct == trace.warnings else replace(trace, warnings=distinct)


def _choose_sweep(
    offered: Sequence[Candidate], kind: TraceKind, wanted: str | None, name: str
) -> tuple[Candidate, Trace]:
    fitting = [candidate for candidate in offered if candidate.may_be(kind)]
    # With one trace on offer, `wanted` may name one of several sweeps within it.
    parameter, _, sweep = (wanted or "").lower().partition("sweep")
    first_choice = parameter.strip() or None if sweep else wanted
    if len(fitting) == 1 and wanted and wanted.isdigit():
        first_choice = "1"
    usual = usual_candidates(offered, kind) if wanted is None else []
    agreed = as_one_trace(usual) if len(usual) > 1 else None
    chosen = agreed or choose(offered, kind, first_choice, name)
    raw = chosen.load()
    if sweeps := repeated_sweeps(raw, chosen):
        if len(fitting) > 1 and not sweep:
            raise InputError(
                f"{name} holds {len(sweeps)} sweeps of {chosen.label}, one after another. Choose "
                f"one with --trace, from '{sweeps[0].label}' to '{sweeps[-1].label}'."
            )
        chosen = choose(sweeps, kind, sweep.strip() or wanted, name)
        return chosen, chosen.load()
    if first_choice != wanted:
        choose(offered, kind, wanted, name)
    return chosen, raw


def offered_traces(
    source: TraceSource,
    kind: TraceKind,
    freq_unit: str | None,
    *,
    columns: str | None = None,
    axis_start: str | float | None = None,
    axis_step: str | float | None = None,
) -> tuple[str, list[Candidate]]:
    """The source's name, and every trace in it."""
    return _offered(source, ReadOptions(kind, freq_unit, columns, axis_start, axis_step))


@np.errstate(all="ignore")
def _offered(source: TraceSource, options: ReadOptions) -> tuple[str, list[Candidate]]:
    if isinstance(source, str | os.PathLike):
        name, data = input_name(source), read_bytes(source)
    elif hasattr(source, "nports"):
        return network_name(source), network_candidates(source)
    else:
        name, table = as_table_text(source, options.kind, options.freq_unit)
        data = table.encode()
    text = None if is_workbook(data) else decode(data, name)
    if text and _is_touchstone(text.text, name, options):
        offered = touchstone_candidates(text, name, options.freq_unit)
        return name, with_warnings(offered, options.unused_flags())
    # Loading the other readers would cost a Touchstone file more than reading it does.
    from antbench.files.sweep.other_formats import other_candidates

    return name, other_candidates(data, text, name, options)


def _is_touchstone(text: str, name: str, options: ReadOptions) -> bool:
    """Bare rows of numbers say nothing of their format, so only there does the name count."""
    return has_touchstone_header(text) or bool(
        options.columns is None and ports_in_name(name) and _BARE_TOUCHSTONE.match(text[:20_000])
    )
