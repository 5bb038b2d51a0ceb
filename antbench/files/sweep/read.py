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
from antbench.files.sweep.candidates import Candidate, TraceKind, choose, usual_parameter
from antbench.files.sweep.networks import network_candidates, network_name
from antbench.files.sweep.origin_notes import correction_warnings
from antbench.files.sweep.tidy import repeated_sweeps, tidy
from antbench.files.sweep.touchstone.read import ports_in_name, touchstone_candidates
from antbench.files.sweep.touchstone.text import has_touchstone_header
from antbench.files.text import decode, is_workbook, read_bytes

if TYPE_CHECKING:
    from skrf import Network

TraceSource: TypeAlias = "PathLike | Network | Trace"

_HIGHEST_DB = 9.5
_BARE_TOUCHSTONE = re.compile(r"(?:[ \t]*(?:[!#].*)?\n)*[ \t]*(?:[-+\d.,eE]+[ \t]+){2}[-+\d.]")


def read_trace(
    source: TraceSource, *, trace: str | None = None, freq_unit: str | None = None
) -> Trace:
    """A reflection: S11, or the one that `trace` names. Each repair is in its warnings.

    `freq_unit` is for files that state none.
    """
    return _read(source, "reflection", trace, freq_unit)


def read_transmission(
    source: TraceSource, *, trace: str | None = None, freq_unit: str | None = None
) -> Trace:
    """A transmission: S21, or the one that `trace` names."""
    return _read(source, "transmission", trace, freq_unit)


def _read(source: TraceSource, kind: TraceKind, wanted: str | None, freq_unit: str | None) -> Trace:
    if isinstance(source, Trace):
        return source
    with np.errstate(all="ignore"):
        name, offered = offered_traces(source, kind, freq_unit)
    return chosen_trace(name, offered, kind, wanted)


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
    if kind == "reflection" and np.count_nonzero(trace.db > _HIGHEST_DB) > len(trace.db) / 2:
        raise InputError(
            f"{name} cannot be a reflection as it is labelled: |Γ| is above 3 at most points. "
            "Check that the header names the format that the numbers are in (DB, MA or RI)."
        )
    if unnamed := [c.label for c in offered if wanted is None and not c.ports and c is not chosen]:
        trace = trace.warned(f"Other data are not used ({unnamed[0]}); --trace chooses them.")
    return trace.warned(*warnings) if (warnings := correction_warnings(trace.origin)) else trace


def _choose_sweep(
    offered: Sequence[Candidate], kind: TraceKind, wanted: str | None, name: str
) -> tuple[Candidate, Trace]:
    fitting = [candidate for candidate in offered if candidate.may_be(kind)]
    # With one trace on offer, `wanted` may name one of several sweeps within it.
    parameter, _, sweep = (wanted or "").lower().partition("sweep")
    first_choice = parameter.strip() or None if sweep else wanted
    if len(fitting) == 1 and wanted and wanted.isdigit():
        first_choice = "1"
    chosen = choose(offered, kind, first_choice, name)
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
    source: TraceSource, kind: TraceKind, freq_unit: str | None
) -> tuple[str, list[Candidate]]:
    """The source's name, and every trace in it."""
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "nports"):
            raise InputError(f"Give a path or a scikit-rf Network, not a {type(source).__name__}.")
        return network_name(source), network_candidates(source)
    name, data = os.fspath(source), read_bytes(source)
    text = None if is_workbook(data) else decode(data, name)
    if text and _is_touchstone(text.text, name):
        return name, touchstone_candidates(text, name, freq_unit)
    # Loading the other readers would cost a Touchstone file more than reading it does.
    from antbench.files.sweep.citi import citi_candidates, is_citi
    from antbench.files.sweep.guessed.read import table_candidates
    from antbench.files.table.read import text_table, workbook_table

    if text and is_citi(text.text):
        return name, citi_candidates(text, name)
    table = text_table(text, name) if text else workbook_table(data, name)
    return name, table_candidates(table, kind, freq_unit)


def _is_touchstone(text: str, name: str) -> bool:
    """Bare rows of numbers say nothing of their format, so only there does the name count."""
    return has_touchstone_header(text) or bool(
        ports_in_name(name) and _BARE_TOUCHSTONE.match(text[:20_000])
    )
