"""Taking out a cable that is known only from the antenna's own sweep."""

import math
from dataclasses import replace

import numpy as np

from antbench.analysis.reflection.cable.echoes import line_length_m
from antbench.analysis.reflection.cable.removal import centre_hz, without
from antbench.analysis.reflection.cable.survey import Survey, survey
from antbench.analysis.reflection.circle import Circle
from antbench.analysis.reflection.gamma import return_loss_db
from antbench.analysis.removed_cable import Removal
from antbench.analysis.trace import Trace
from antbench.errors import InputError

# The return loss off resonance that a board may have by itself.
_OWN_FLOOR_DB = 1.0
_MAX_FLOOR_ERROR = 0.08
MAX_USEFUL_PHASE_ERROR_DEG = 20.0


def remove_fitted(trace: Trace) -> Trace:
    """Fit loss, delay and a mismatch at the near end together with the deepest resonance."""
    with np.errstate(all="ignore"):
        found = survey(trace, always_fit=True)
    if found.dip is None:
        raise _refusal(trace, "it shows no resonance")
    if found.echoes and not trace.has_phase:
        raise _refusal(trace, "it has ripple and no phase")
    if (fit := found.resonance) is None or (found.echoes and not found.line_fit):
        raise _refusal(
            trace, "one resonance behind a cable does not fit it, or too few points lie on the dip"
        )
    if fit.floor_uncertainty > _MAX_FLOOR_ERROR * fit.floor or fit.floor > 1.05:
        raise _refusal(trace, "too little is seen on either side of the dip to tell the loss")
    floor_db = max(float(return_loss_db(fit.floor)), 0.0)
    if not (found.has_cable or found.echoes) and floor_db <= _OWN_FLOOR_DB:
        return trace.warned("--cable auto found no cable, so nothing is taken out.")
    return _without_line(found, floor_db / 2, 2 * fit.floor_uncertainty / fit.floor)


def _without_line(found: Survey, loss_db: float, scale_error: float) -> Trace:
    antenna, fit, dip_hz = found.antenna, found.resonance, found.frequency_hz
    values = antenna.values * 10 ** (loss_db * np.sqrt(antenna.frequency_hz / dip_hz) / 10)
    # The antenna's own feed cannot be told from the cable, and is taken out with it.
    own_feed = 10 ** (min(_OWN_FLOOR_DB, 2 * loss_db) / 40) - 1
    removal = Removal(loss_db * math.sqrt(centre_hz(antenna) / dip_hz), 0.0, scale_error + own_feed)
    parts, plane = [f"{loss_db:.2f} dB each way at the dip"], ""
    if isinstance(fit, Circle):
        values = values * np.exp(4j * np.pi * antenna.frequency_hz * fit.delay_s)
        error_deg = min(720 * dip_hz * found.delay_uncertainty_s, 180.0) or 180.0
        removal = replace(removal, delay_s=fit.delay_s, phase_error_deg=error_deg)
        length = f"about {line_length_m(abs(fit.delay_s)):.2g} m of coax"
        parts.append(f"{fit.delay_s * 1e9:z.3g} ns ({length})")
        if error_deg > MAX_USEFUL_PHASE_ERROR_DEG:
            plane = (
                " The fit cannot place the antenna's terminals, so do not rely on the impedance."
            )
    if found.echoes:
        parts.append(f"a mismatch of |Γ| {abs(found.echoes[0].reflection):.2f}")
        spread = found.line_fit.echo_uncertainty if found.line_fit else 0.0
        removal = replace(removal, offset_error=2 * spread * 10 ** (loss_db / 10))
    note = (
        f"--cable auto found and took out {', '.join(parts)}. That includes any loss in the "
        f"antenna's own feed.{plane}"
    )
    return without(antenna, values, removal, note)


def _refusal(trace: Trace, reason: str) -> InputError:
    return InputError(
        f"The cable cannot be found from {trace.origin.name}: {reason}. Sweep the cable with its "
        "end open and give that as --cable FILE, or state its loss with --cable-loss."
    )
