"""Cautions about what lies between the analyser and the antenna, or in the antenna's place."""

import math

import numpy as np

from antbench.analysis.arrays import FloatArray, noise_rms
from antbench.analysis.fitting import binned
from antbench.analysis.reflection.cable.echoes import MIN_ECHO, line_length_m, longest_feed_s
from antbench.analysis.reflection.cable.survey import Survey, shows_no_line
from antbench.analysis.reflection.cautions.caution import Caution
from antbench.analysis.reflection.dip import find_dip
from antbench.analysis.reflection.gamma import Residuals, return_loss_db, vswr
from antbench.analysis.removed_cable import Removal
from antbench.analysis.trace import Trace
from antbench.units import format_frequency

# The return loss far from resonance that an antenna may have by itself. Real boards show 0.3 to
# 1 dB. More is allowed where the phase shows that no cable is there, and less where one surely is.
_OWN_FLOOR_DB = 1.5
_OWN_FLOOR_WITHOUT_CABLE_DB = 2.2
_OWN_FLOOR_BEHIND_CABLE_DB = 0.4
# With no line to be seen, a broad match that never nears the rim is a lossy or wideband antenna's.
_MIN_Q_BEHIND_A_PAD = 6.0
_MAX_FLOOR_OVER_SEEN = 1.15
_EXACT_FIT = 0.01
_MAX_FLOOR_ERROR = 0.1
_MIN_POINTS = 5
_FLAT = 0.012
_CLEAR_DEPTH = 0.3
_SHALLOW = 0.08
_MAX_NOISE = 0.015
_RIM = 0.8
_LOAD = 0.06
_POOR_LOAD = 0.1
# Only an antenna with a loaded Q below 3 stays as well matched as that over this share.
_MIN_SPAN_OF_A_POOR_LOAD = 0.03
# |dΓ/df| f is about the Q. Nothing that resonates moves as slowly as this.
_MAX_Q_OF_A_LOAD = 0.5
_REMOVE_IT = "Calibrate at the antenna, or take the cable out with --cable or --cable-loss."


def is_antenna_alone(trace: Trace) -> bool:
    """A clear dip, from the rim and with no line: no fit could lead to any of these cautions."""
    if (dip := find_dip(trace)) is None:
        return False
    if min(abs(trace.values[0]), abs(trace.values[-1])) < dip.gamma_mag + _CLEAR_DEPTH:
        return False
    unfitted = Survey(trace, dip)
    is_own_loss = return_loss_db(_highest_seen(unfitted)) <= _allowed_floor_db(unfitted)
    return bool(is_own_loss) and shows_no_line(trace, dip.frequency_hz)


def cable_loss_caution(found: Survey) -> Caution | None:
    allowed_db, fit = _allowed_floor_db(found), found.resonance
    if fit and found.has_cable and not _tells_its_floor(found):
        fit = None
    if fit is None and not found.has_cable:
        return None
    if fit and _is_short(found) and fit.loaded_q < _MIN_Q_BEHIND_A_PAD:
        return None
    floor = highest = fit.floor if fit else 0.0
    if fit and not found.has_cable:
        highest += 2 * fit.floor_uncertainty
    if return_loss_db(highest) <= allowed_db:
        return None
    seen = _highest_seen(found)
    if return_loss_db(seen) <= allowed_db or seen < _LOAD:
        return None
    floor = max(floor, seen)
    floor_db, best = float(return_loss_db(floor)), float(np.abs(found.antenna.values).min())
    line = f", behind {_line_text(found.delay_s or 0.0)}" if found.has_cable else ""
    # Under ripple, `best` is not the figure that the user sees.
    read = "" if found.echoes else f"{float(vswr(best)):.2f}"
    if fit:
        in_place = read and f", not {read}"
        return Caution(
            "cable_loss",
            f"Far from the resonance the return loss is still {floor_db:.1f} dB{line}. If a cable "
            f"loses that ({floor_db / 2:.1f} dB each way), the antenna's own return loss is "
            f"{floor_db:.1f} dB less than shown, and its best match is VSWR "
            f"{float(vswr(best / floor)):.2f}{in_place}. {_REMOVE_IT}",
        )
    own = f"up to VSWR {float(vswr(best / floor)):.2f}" if best < 0.9 * floor else "very poor"
    reads = read and f", which reads VSWR {read},"
    return Caution(
        "cable_loss",
        f"The return loss is nowhere below {floor_db:.1f} dB{line}. That line may lose up to "
        f"{floor_db / 2:.1f} dB each way, so the best match{reads} may be {own} at "
        f"the antenna. {_REMOVE_IT}",
    )


def _tells_its_floor(found: Survey) -> bool:
    """Not if only the dip's bottom was swept, or if one circle is drawn through two resonances."""
    fit = found.resonance
    if fit is None or Removal.of(found.antenna).loss_db:
        return True
    is_far_above = fit.floor > _MAX_FLOOR_OVER_SEEN * _highest_seen(found)
    is_misfit = fit.rms_residual > max(3 * fit.noise, _EXACT_FIT)
    return not (is_far_above and (is_misfit or fit.floor_uncertainty > _MAX_FLOOR_ERROR))


def _allowed_floor_db(found: Survey) -> float:
    if found.has_cable or _extended_s(found) > longest_feed_s(found.frequency_hz):
        return _OWN_FLOOR_BEHIND_CABLE_DB
    return _OWN_FLOOR_WITHOUT_CABLE_DB if _is_short(found) else _OWN_FLOOR_DB


def _extended_s(found: Survey) -> float:
    """The line whose delay was taken out, and whose loss was not."""
    removed = Removal.of(found.antenna)
    return 0.0 if removed.loss_db else removed.delay_s


def _is_short(found: Survey) -> bool:
    longest_s = math.inf if found.delay_s is None else abs(found.delay_s) + _extended_s(found)
    return longest_s < longest_feed_s(found.frequency_hz) / 2


def _highest_seen(found: Survey) -> float:
    """The highest |Γ| near the dip, as it would be at the dip if its loss grew as √f."""
    trace = found.antenna
    ratio = binned(trace.frequency_hz, 100) / found.frequency_hz
    magnitude, is_near = binned(np.abs(trace.values), 100), (ratio >= 0.2) & (ratio <= 2)
    return float(np.max(magnitude[is_near] ** (1 / np.sqrt(ratio[is_near])), initial=0.0))


def _line_text(delay_s: float) -> str:
    return (
        f"{abs(delay_s) * 1e9:.3g} ns of line (about {line_length_m(abs(delay_s)):.2g} m of coax)"
    )


def ripple_caution(found: Survey) -> Caution | None:
    if not found.echoes or (size := abs(found.echoes[0].reflection)) < MIN_ECHO:
        return None
    apart_s = (found.delay_s or 0.0) - found.echoes[0].delay_s
    side = ("before" if apart_s > 0 else "beyond") if found.antenna.has_phase else "from"
    dip = f" Without it the dip is near {format_frequency(found.frequency_hz, 4)}."
    remedy = "try --cable auto" if found.antenna.has_phase else "save the sweep with its phase"
    return Caution(
        "ripple",
        f"A second reflection of |Γ| {size:.2f} lies {_line_text(apart_s)} {side} the antenna: an "
        f"adapter, a poor connector or a cable of another impedance. It moves |Γ| by up to "
        f"{size:.2f} and makes false dips, {format_frequency(0.5 / max(abs(apart_s), 1e-12), 2)} "
        f"apart.{dip if found.dip else ''} Calibrate at the antenna, or {remedy}.",
    )


def no_antenna_caution(found: Survey) -> Caution | None:
    trace = found.antenna
    depth = found.resonance.depth if found.resonance else 0.0
    if len(trace.values) < _MIN_POINTS or (
        depth > _SHALLOW and np.abs(trace.values).max() > _POOR_LOAD
    ):
        return None
    frequency_hz, magnitude = binned(trace.frequency_hz, 200), binned(np.abs(trace.values), 200)
    slack = 4 * min(noise_rms(magnitude), _MAX_NOISE) + 0.25 * sum(
        abs(echo.reflection) for echo in found.echoes
    )
    level, span = float(magnitude.mean()), float(np.ptp(frequency_hz) / frequency_hz.mean())
    shown = f"The return loss stays near {float(return_loss_db(level)):z.1f} dB, with no dip"
    if _is_poor_load(frequency_hz, magnitude, span):
        least_db = float(return_loss_db(magnitude.max()))
        shown, looks = f"The return loss stays above {least_db:.1f} dB, with no resonance", "a load"
    elif not _is_level(frequency_hz, magnitude, Residuals().gamma_error(level) + slack):
        return None
    elif level > _RIM:
        looks = "an open or a short, or an antenna far from its resonance"
    elif found.has_cable and level > _LOAD:
        looks = f"an open, a short or a resistor behind {_line_text(found.delay_s or 0.0)}"
    else:
        moving = binned(trace.values, 200) if trace.has_phase and level > _LOAD else magnitude
        is_still = np.abs(moving - moving[0]).max() < min(_MAX_Q_OF_A_LOAD * span, 0.03) + slack
        is_flat = np.ptp(magnitude) < _FLAT / 2 + slack
        if not (is_still or (span > 0.05 and (is_flat or _falls_as_cable(found, magnitude)))):
            return None
        looks = "a load" if level <= _LOAD else "a resistor, or an open end behind a lossy cable"
    return Caution(
        "no_antenna",
        f"{shown}. That looks like {looks}, so these figures may not be an antenna's at all. "
        "Check that the antenna is connected, and sweep wider to see its resonance.",
    )


def _is_poor_load(frequency_hz: FloatArray, magnitude: FloatArray, span: float) -> bool:
    """Small echoes that beat, or a stray reactance, whose |Γ| grows from nothing at 0 Hz."""
    if magnitude.max() <= _POOR_LOAD:
        return span > _MIN_SPAN_OF_A_POOR_LOAD
    if frequency_hz[-1] < 2 * frequency_hz[0] or magnitude[0] > _POOR_LOAD:
        return False
    ratio = frequency_hz / frequency_hz[-1]
    line = np.polyfit(ratio, magnitude, 1)
    is_straight = np.abs(np.polyval(line, ratio) - magnitude).max() < 2 * _FLAT
    return bool(is_straight and line[0] > 0 and line[1] > -2 * _FLAT)


def _falls_as_cable(found: Survey, magnitude: FloatArray) -> bool:
    """Without phase, all that shows of an open cable is a return loss that grows as √f to f."""
    ends_hz = found.antenna.frequency_hz[[0, -1]]
    first_db, last_db = (return_loss_db(end.mean()) for end in np.array_split(magnitude, 5)[::4])
    return not found.antenna.has_phase and last_db > first_db * (ends_hz[1] / ends_hz[0]) ** 0.1


def _is_level(frequency_hz: FloatArray, magnitude: FloatArray, tolerance: float) -> bool:
    """Whether |Γ| only falls as a cable's loss would make it: in dB, no faster than with f."""
    first, last = float(magnitude[:3].mean()), float(magnitude[-3:].mean())
    if magnitude.min() < min(first, last) - 3 * tolerance or last > first + 2 * tolerance:
        return False
    ratio = frequency_hz / frequency_hz[-1]
    if first > min(last, 1.0) ** ratio[0] + 2 * tolerance:
        return False
    terms = np.vander(np.sqrt(ratio), 3 if ratio[0] < 0.5 else 2)
    level = np.log(np.maximum(magnitude, _FLAT))
    in_db = np.linalg.lstsq(terms * magnitude[:, None], level * magnitude)[0]
    curves = terms @ np.linalg.lstsq(terms, magnitude)[0], np.exp(terms @ in_db)
    return any(np.abs(curve - magnitude).max() < tolerance for curve in curves)
