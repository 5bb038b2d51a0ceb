"""Sweeps that are not files: another job's result, a NetworkSet, a DataFrame, a pair of arrays."""

import os
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.files.sweep.candidates import TraceKind, usual_parameter
from antbench.result import Result

# No antenna sweep in hertz ends below this, so smaller numbers are in a unit that must be named.
_LOWEST_STOP_HZ = 1e5
_SCIKIT_RF_LABEL = re.compile(r"^(?:.* )?s_(db|re|im|mag|deg) (\d\d)$")


def _is_one_sweep(given: object) -> bool:
    """As against a collection of sweeps."""
    if isinstance(given, str | os.PathLike) or _is_frame(given) or _is_pair(given):
        return True
    is_network = hasattr(given, "nports") and not _is_network_set(given)
    return is_network or not (isinstance(given, Iterable) or _members(given) is not None)


def listed_sweeps(given: Any) -> list[Any]:
    """One sweep or a collection of them, as a list."""
    if _is_one_sweep(given):
        return [given]
    members = _members(given)
    return list(given if members is None else members)


def unwrapped(source: Any, kind: TraceKind) -> Any:
    """The trace that a result holds, or the only member of a collection."""
    if (members := _members(source)) is not None:
        if len(members) != 1:
            raise InputError(
                f"This {type(source).__name__} holds {len(members)} sweeps, and one is needed "
                "here. Choose one, or pass them all to `analyze_lot` or `compare`."
            )
        source = members[0]
    if kind == "reflection" and isinstance(source, Trace) and source.parameter in ("S21", "S12"):
        raise InputError(
            f"This trace is {source.parameter}, a transmission. A reflection is needed."
        )
    if not isinstance(source, Result) or isinstance(source, Trace):
        return source
    holder = source if kind == "reflection" else getattr(source, "s21", None)
    if not isinstance(trace := getattr(holder, "trace", None), Trace):
        raise InputError(
            f"This {type(source).__name__} holds no sweep of {usual_parameter(kind)}. "
            "Pass the sweep itself, or its file."
        )
    return trace


def as_table_text(source: Any, kind: TraceKind, freq_unit: str | None) -> tuple[str, str]:
    """A name and CSV text, so that numbers in memory get every check that a file gets."""
    if _is_frame(source):
        return "the DataFrame", _csv(_frame_columns(source, freq_unit), source.attrs.get("z0_ohm"))
    if not _is_pair(source):
        raise InputError(
            "A sweep is a path, a result, a scikit-rf Network, a DataFrame or a pair of arrays "
            f"(frequency, Γ). A {type(source).__name__} is none of these."
        )
    frequency, values = (np.asarray(each) for each in source)
    if len(frequency) != len(values) or np.iscomplexobj(frequency):
        raise InputError(
            "A pair of arrays is (frequency, Γ): real frequencies first, and as many values. "
            f"These have {len(frequency)} and {len(values)} items."
        )
    axis = _axis_label(frequency, freq_unit)
    return "the arrays", _csv([(axis, frequency), (usual_parameter(kind), values.reshape(-1))])


def _frame_columns(frame: Any, freq_unit: str | None) -> list[tuple[str, Any]]:
    columns = [(_label(name), values.to_numpy()) for name, values in frame.items()]
    index = frame.index.to_numpy()
    is_row_number = index.dtype.kind in "iu" and index.max(initial=0) < _LOWEST_STOP_HZ
    if frame.index.name is None and (is_row_number or index.dtype.kind not in "iuf"):
        return columns
    return [(_label(frame.index.name) or _axis_label(index, freq_unit), index), *columns]


def _axis_label(frequency: Any, freq_unit: str | None) -> str:
    is_hertz = not freq_unit and np.nanmax(frequency, initial=0) >= _LOWEST_STOP_HZ
    return "Frequency (Hz)" if is_hertz else "Frequency"


def _label(name: object) -> str:
    """pandas numbers the columns that have no name, and scikit-rf writes S21 as `s_db 21`."""
    if isinstance(name, tuple):
        return " ".join(map(str, name))
    return _SCIKIT_RF_LABEL.sub(r"S\2 \1", name) if isinstance(name, str) else ""


def _csv(columns: Sequence[tuple[str, Any]], z0_ohm: object = None) -> str:
    import pandas

    parts: list[tuple[str, Any]] = []
    for name, values in columns:
        if np.iscomplexobj(values):
            parts += [(f"{name} real", values.real), (f"{name} imag", values.imag)]
        else:
            parts.append((name, values))
    if isinstance(z0_ohm, float | int) and parts:
        parts.append(("Z0 (ohm)", np.full(len(parts[0][1]), z0_ohm)))
    names = [name for name, _ in parts]
    table = pandas.DataFrame({place: values for place, (_, values) in enumerate(parts)})
    return str(table.to_csv(index=False, header=any(names) and names, lineterminator="\n"))


def _members(given: object) -> Sequence[Any] | None:
    """Of a NetworkSet, or of the result of a job on several sweeps."""
    if _is_network_set(given):
        return list(given.ntwk_set)  # type: ignore[attr-defined]
    if isinstance(given, Result):
        return getattr(given, "analyses", getattr(given, "compared", None))
    return None


def _is_network_set(given: object) -> bool:
    return hasattr(given, "ntwk_set")


def _is_frame(given: object) -> bool:
    return hasattr(given, "columns") and hasattr(given, "iloc")


def _is_pair(given: object) -> bool:
    return isinstance(given, tuple | list) and len(given) == 2 and all(map(_is_vector, given))


def _is_vector(given: Any) -> bool:
    """A one-port's `network.s`, of shape (n, 1, 1), counts too."""
    if isinstance(given, list | tuple):
        return bool(given) and all(isinstance(each, int | float | complex) for each in given)
    shape = getattr(given, "shape", ()) if hasattr(given, "dtype") else ()
    return bool(shape) and set(shape[1:]) <= {1} and given.dtype.kind in "iufc"
