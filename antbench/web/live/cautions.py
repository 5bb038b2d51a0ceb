"""The cautions and warnings beside the verdict, each with the remedies that its message names."""

import re
from collections.abc import Iterator

import numpy as np
from msgspec import Struct

from antbench.analysis.reflection.calibration import CALIBRATION_STEP_KEY
from antbench.analysis.reflection.cautions.caution import Caution
from antbench.analysis.reflection.cautions.examine import examine
from antbench.analysis.reflection.cautions.sampling import FINE_POINTS, fine_span_hz, phase_step_deg
from antbench.analysis.removed_cable import CABLE_REFUSED_KEY
from antbench.units import format_span
from antbench.web.live import remedies
from antbench.web.live.remedies import Remedy, SweepRemedies
from antbench.web.live.sweep import ShownSweep
from antbench.web.live.wording import in_page_words

_TITLES = {
    "cable_loss": "Cable loss",
    "ripple": "Ripple",
    "no_antenna": "No antenna is seen",
    "spike": "Spike",
    "undersampled": "Too few points",
}
# Aimed at by the remedies: about this turn of phase from one point to the next.
_WANTED_STEP_DEG = 20.0
_STEPS_AROUND_SPIKE = 3


class Notice(Struct):
    kind: str
    """That of the caution, else `span` or `warning`."""
    title: str | None
    message: str
    remedies: list[Remedy]
    expected: bool = False


def notices_of(shown: ShownSweep) -> list[Notice]:
    """Those that the user must deal with first come first."""
    offer, found = SweepRemedies(shown), []
    if needed := offer.missed_target_span():
        message = f"The target needs {format_span(*needed)}."
        found.append(Notice("span", "The sweep misses the target", message, [offer.cover(needed)]))
    expected = shown.target.limits.expected_cautions if shown.target else ()
    dips = iter(sorted(examine(shown.trace).narrow_dips, key=lambda dip: dip.lowest))
    for caution in shown.analysis.cautions:
        own = list(filter(None, _caution_remedies(caution, shown, offer)))
        if caution.kind == "undersampled" and not own and (dip := next(dips, None)):
            own = [offer.across("Sweep the dip finely", fine_span_hz(dip), FINE_POINTS)]
        title, is_expected = _TITLES.get(caution.kind), caution.kind in expected
        message = in_page_words(caution.message)
        found.append(Notice(caution.kind, title, message, [] if is_expected else own, is_expected))
    s21, judgement = shown.measured.s21, shown.judgement
    warnings = (
        *shown.analysis.warnings,
        *(s21.warnings if s21 else ()),
        *(judgement.warnings if judgement else ()),
    )
    for warning in dict.fromkeys(warnings):
        if warning not in shown.cable_notes:
            own = list(filter(None, [_warning_remedy(warning, offer)]))
            found.append(Notice("warning", None, in_page_words(warning), own))
    return sorted(found, key=lambda notice: "UNCALIBRATED" not in notice.message)


def _caution_remedies(
    caution: Caution, shown: ShownSweep, offer: SweepRemedies
) -> Iterator[Remedy | None]:
    trace = shown.trace
    if caution.kind in ("cable_loss", "ripple"):
        if trace.origin.correction == "off":
            yield offer.calibrate()
            return
        if not shown.cable.is_auto and examine(trace).survey.dip:
            yield remedies.REMOVE_CABLE
        else:
            yield remedies.MEASURE_CABLE
        yield remedies.CALIBRATE_AT_ANTENNA
        if CABLE_REFUSED_KEY in trace.origin.settings and shown.page_cable.is_given:
            yield remedies.KEEP_CABLE
    elif caution.kind == "no_antenna":
        yield offer.wider()
    elif caution.kind == "spike":
        axis, kept = trace.frequency_hz, examine(trace).trace.frequency_hz
        at = int(np.argmin(np.isin(axis, kept)))
        low_hz, high_hz = axis.take(
            [at - _STEPS_AROUND_SPIKE, at + _STEPS_AROUND_SPIKE], mode="clip"
        )
        yield offer.across("Sweep across it", (float(low_hz), float(high_hz)), FINE_POINTS)
        yield offer.more_averages()
    elif caution.kind == "undersampled" and "calibration turns" in caution.message:
        step_deg = float(trace.origin.settings[CALIBRATION_STEP_KEY])
        yield offer.calibrate_finer(step_deg / _WANTED_STEP_DEG)
    elif caution.kind == "undersampled" and "phase turns" in caution.message:
        yield offer.more_points(phase_step_deg(trace) % 360 / _WANTED_STEP_DEG)
        yield remedies.CALIBRATE_AT_ANTENNA


def _warning_remedy(warning: str, offer: SweepRemedies) -> Remedy | None:
    """A warning has no kind, so its button is the advice that it gives in words."""
    if "more loss was taken out" in warning:
        return remedies.KEEP_CABLE if offer.shown.page_cable.is_given else None
    if re.search(r"\b[Cc]alibrate\b|check the calibration", warning):
        if "S21" in warning:
            return Remedy("Calibrate with the through", calibrate={"through": 1})
        return offer.calibrate()
    if re.search(r"Sweep wider|may lie beyond", warning):
        return None if offer.missed_target_span() else offer.wider()
    return offer.more_points(4) if "with more points" in warning else None
