"""Columns of dB, VSWR, real and imaginary parts and so on, as linear values."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray, from_pair
from antbench.analysis.reflection.gamma import gamma_from_impedance, gamma_from_vswr, impedance_note
from antbench.analysis.trace import ASSUMED_Z0_OHM
from antbench.errors import InputError
from antbench.files.sweep.columns.group import MAGNITUDES, ValueForm

ColumnsByForm = Mapping[ValueForm | None, FloatArray]
# A drifted calibration takes |Γ| a little past 1, but not past this.
_HIGHEST_MAGNITUDE = 1.2
_HIGHEST_DB = 3.0
_LOWEST_VSWR = 1.00001
_LOWEST_OHMS = 3.0
_ROUNDING_DEG = 1.0
# Two forms of one trace differ by less in |Γ|, however they were rounded.
_CONTRADICTION = 0.03
# Above this, analysers clip the VSWR.
_HIGHEST_COMPARED = 0.8
_FORM_NAMES: dict[ValueForm | None, str] = {"db": "dB", "loss": "return loss", "mag": "magnitude"}
_FORM_NAMES |= {"vswr": "VSWR", None: "column that names no format"}
# Unnamed values that stay below this are likelier siemens or seconds than an antenna's Γ.
_SMALLEST_UNNAMED = 0.15
_HEADER_ADVICE = (
    "Or head the column with what it holds: `S11 (dB)`, `Return loss (dB)`, `VSWR`, "
    "`S11 (linear)`, or `S11 real` and `S11 imag`."
)


class Values(NamedTuple):
    linear: ComplexArray
    has_phase: bool
    warnings: tuple[str, ...] = ()


class UnclearValuesError(InputError):
    """A column's values cannot be what it is taken for. The message follows the column's name."""

    def __init__(self, problem: str, advice: str = _HEADER_ADVICE) -> None:
        super().__init__(f"{problem} {advice}")
        self.problem, self.advice = problem, advice


def linear_values(
    parts: ColumnsByForm,
    is_reflection: bool,
    reference_ohm: ComplexArray | None,
    *,
    is_measured: bool,
) -> Values:
    """From the best of the forms that one trace is given in. One that contradicts it is named."""
    values, used = _best_form(parts, is_reflection, reference_ohm, is_measured)
    contradicting = [
        _FORM_NAMES[form]
        for form in parts
        if form in _FORM_NAMES and _contradicts(values, {form: parts[form]}, is_reflection)
    ]
    if not contradicting:
        return values
    warning = (
        f"The {' and the '.join(contradicting)} in the file do not agree with its {used}, from "
        "which the figures come. Check the headers, or choose the columns with --columns."
    ).replace(" do not", " does not" if len(contradicting) == 1 else " do not")
    return values._replace(warnings=(*values.warnings, warning))


def _best_form(
    parts: ColumnsByForm, is_reflection: bool, reference_ohm: ComplexArray | None, is_measured: bool
) -> tuple[Values, str]:
    """The values, and the name of the form that they come from."""
    has_magnitude = bool(MAGNITUDES & parts.keys())
    parts = _in_series_form(parts)
    if "re" in parts and "im" in parts:
        gamma = from_pair(parts["re"], parts["im"], "ri")
        is_ohms = is_reflection and np.mean(parts["re"] > _LOWEST_OHMS) > 0.5
        is_too_large = is_reflection and np.mean(np.abs(gamma) > _LOWEST_OHMS) > 0.5
        if not (has_magnitude and (is_too_large or not np.any(gamma))):
            return Values(gamma, True), "real and imaginary parts"
        parts = {"r": parts["re"], "x": parts["im"], **parts} if is_ohms else parts
    degrees, warnings = _degrees(parts)
    if "r" in parts and "x" in parts:
        if degrees is not None and _is_angle_of(degrees, parts["r"], parts["x"]):
            degrees = None
        from_impedance = _from_impedance(parts["r"], parts["x"], reference_ohm, is_measured)
        if not has_magnitude or (
            degrees is None and _agree(from_impedance, _magnitude(parts, is_reflection)[0])
        ):
            return from_impedance, "R and X"
        if degrees is None:
            warnings += ("R and X do not agree with the magnitude beside them, and are not used.",)
    magnitude, form_warnings = _magnitude(parts, is_reflection)
    used = next((name for form, name in _FORM_NAMES.items() if form in parts))
    if degrees is None:
        return Values(magnitude.astype(np.complex128), False, form_warnings + warnings), used
    is_polar = magnitude is parts.get(None)
    return Values(
        from_pair(magnitude, degrees, "ma"), True, () if is_polar else form_warnings
    ), used


def _in_series_form(parts: ColumnsByForm) -> ColumnsByForm:
    """|Z| and its angle as R and X."""
    if "z" not in parts or "z_deg" not in parts or ("r" in parts and "x" in parts):
        return parts
    ohms = from_pair(parts["z"], parts["z_deg"], "ma")
    return {**parts, "r": ohms.real, "x": ohms.imag}


def _contradicts(values: Values, other: ColumnsByForm, is_reflection: bool) -> bool:
    """A column of zeros was not filled in, and says nothing."""
    (column,) = other.values()
    try:
        theirs, ours = _magnitude(other, is_reflection)[0], np.abs(values.linear)
    except UnclearValuesError:
        # `Magnitude` also heads dB, and `dB` a return loss.
        theirs, ours = _from_db(-np.abs(column)), np.abs(values.linear)
    differs = (np.abs(ours - theirs) > _CONTRADICTION) & (np.fmin(ours, theirs) < _HIGHEST_COMPARED)
    return bool(np.count_nonzero(differs) > len(ours) / 20 and np.any(np.nan_to_num(column)))


def implied_reference(parts: ColumnsByForm, values: Values) -> ComplexArray | None:
    """The resistance that ties Γ to the R and X beside it, where that is not the usual one."""
    if not (values.has_phase and "r" in parts and "x" in parts):
        return None
    ohms = (parts["r"] + 1j * parts["x"]) * (1 - values.linear) / (1 + values.linear)
    ohms = ohms[np.isfinite(ohms)]
    usual = float(f"{np.median(ohms.real):.3g}") if len(ohms) > 1 else ASSUMED_Z0_OHM
    is_one_value = np.count_nonzero(np.abs(ohms - usual) < usual / 100) > 0.9 * len(ohms)
    if not is_one_value or abs(usual / ASSUMED_Z0_OHM - 1) < 0.02:
        return None
    return np.full(len(values.linear), usual, dtype=np.complex128)


def _degrees(parts: ColumnsByForm) -> tuple[FloatArray | None, tuple[str, ...]]:
    degrees = np.degrees(parts["rad"]) if "rad" in parts else parts.get("deg", parts.get("phase"))
    if degrees is None or not np.any(np.nan_to_num(degrees)):
        return None, ()
    is_small = not np.any(np.abs(degrees) > 2 * np.pi)
    if is_small and degrees is parts.get("phase"):
        return None, (
            "The phase could be in degrees or radians and is not used. Head it with its unit.",
        )
    return degrees, ()


def unnamed_pair(first: FloatArray, second: FloatArray) -> tuple[ValueForm, ValueForm] | None:
    """The forms of two columns that name none, where their values leave one reading."""
    (first_low, first_high), (second_low, second_high) = extent(first), extent(second)
    if max(-first_low, first_high, -second_low, second_high) <= _HIGHEST_MAGNITUDE:
        if first_low > 0 and max(first_high, -second_low, second_high) < _SMALLEST_UNNAMED:
            return None
        changes_sign = first_low < 0 < first_high or second_low < 0 < second_high
        return ("re", "im") if changes_sign or first_low * second_low < 0 else None
    if max(-second_low, second_high) > 360:
        return None
    if first_low >= 0 and first_high <= _HIGHEST_MAGNITUDE and second_low < -7 and second_high > 7:
        return "mag", "deg"
    if first_low < -1 and first_high < _HIGHEST_DB and second_low < -90 and second_high > 90:
        return "db", "deg"
    return None


def extent(values: FloatArray) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    return (float(finite.min()), float(finite.max())) if finite.size else (np.nan, np.nan)


def _from_impedance(
    resistance: FloatArray,
    reactance: FloatArray,
    reference_ohm: ComplexArray | None,
    is_measured: bool,
) -> Values:
    z0_ohm = ASSUMED_Z0_OHM if reference_ohm is None else reference_ohm
    gamma = gamma_from_impedance(resistance + 1j * reactance, z0_ohm)
    notes = [impedance_note(np.ravel(z0_ohm)[0].real)]
    if is_measured and not np.any(reactance < 0):
        notes.append("X is never negative: the analyser may not give its sign.")
    return Values(gamma, bool(np.any(resistance) or np.any(reactance)), tuple(notes))


def _is_angle_of(degrees: FloatArray, resistance: FloatArray, reactance: FloatArray) -> bool:
    """Antenna analysers list the impedance's angle as `Phase`. Some give X without its sign."""
    off_deg = np.abs(np.abs(degrees) - np.degrees(np.arctan2(np.abs(reactance), resistance)))
    return bool(np.count_nonzero(off_deg < _ROUNDING_DEG) > len(degrees) / 2)


def _agree(values: Values, magnitude: FloatArray) -> bool:
    return not np.any(np.abs(np.abs(values.linear) - magnitude) > 0.01)


def _magnitude(parts: ColumnsByForm, is_reflection: bool) -> tuple[FloatArray, tuple[str, ...]]:
    if "db" in parts:
        low, high = extent(parts["db"])
        if is_reflection and low > -1 and high > _HIGHEST_DB:
            raise UnclearValuesError(
                f"is positive ({low:g} to {high:g} dB), which no passive antenna's S11 is.",
                "If these are return losses, head the column `Return loss (dB)`.",
            )
        return _from_db(parts["db"]), ()
    if "loss" in parts:
        low, high = extent(parts["loss"])
        if -low > high:
            return _from_db(parts["loss"]), ("The losses are negative, and are read as S in dB.",)
        return _from_db(-parts["loss"]), ()
    if "mag" in parts:
        low, high = extent(parts["mag"])
        if low < 0 or (is_reflection and low >= 1 and high > _HIGHEST_MAGNITUDE):
            raise UnclearValuesError(f"({low:g} to {high:g}) cannot be linear.")
        return parts["mag"], ()
    if "vswr" in parts:
        return _from_vswr(parts["vswr"])
    return _unnamed_magnitude(parts[None], is_reflection)


def _from_db(level_db: FloatArray) -> FloatArray:
    """An infinite level is no reading."""
    return np.where(np.isfinite(level_db), 10 ** (level_db / 20), np.nan)


def _from_vswr(ratio: FloatArray) -> tuple[FloatArray, tuple[str, ...]]:
    # Where |Γ| passes 1, analysers write a negative VSWR, or a zero.
    impossible = ratio < 1
    if np.count_nonzero(impossible) > len(ratio) / 2:
        raise UnclearValuesError("is mostly below 1, so it is not a VSWR.")
    magnitude = np.where(impossible, np.nan, gamma_from_vswr(np.maximum(ratio, _LOWEST_VSWR)))
    note = f"A VSWR of exactly 1 is read as {_LOWEST_VSWR}; the true return loss there is unknown."
    return magnitude, (note,) if np.any(ratio == 1) else ()


def _unnamed_magnitude(
    values: FloatArray, is_reflection: bool
) -> tuple[FloatArray, tuple[str, ...]]:
    low, high = extent(values)
    if (low < -_HIGHEST_MAGNITUDE and high < _HIGHEST_DB) or low == high == 0:
        return _from_db(values), ("The file names no format; the values are read as dB.",)
    if 0 <= low < 1 and _SMALLEST_UNNAMED * is_reflection <= high <= _HIGHEST_MAGNITUDE:
        return values, ("The file names no format; the values are read as linear magnitudes.",)
    raise UnclearValuesError(
        f"names no format, and its values ({low:g} to {high:g}) do not show which it is."
    )
