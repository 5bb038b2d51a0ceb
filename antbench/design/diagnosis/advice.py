"""The sentences of a diagnosis: what was found, and what to do."""

import math
from collections.abc import Iterator
from typing import Literal

from antbench.analysis.reflection.bands import Criterion
from antbench.analysis.reflection.circuit import CircuitFit
from antbench.analysis.verdict.limits import Limits
from antbench.design.diagnosis.baseline import Baseline
from antbench.design.diagnosis.correction import Correction
from antbench.design.diagnosis.trim import ON_FREQUENCY
from antbench.design.patch.losses import mode_losses
from antbench.units import format_frequency, format_length

CouplingState = Literal["under-coupled", "critically coupled", "over-coupled"]

_CRITICAL_WITHIN = 1.1
# The cavity model's Q and coupling hold to about this share.
_USUAL_ERROR = 0.3
_Q_OF_ANOTHER_ANTENNA = 3.0
_FEED_FAULTS = {
    "proximity": "a slipped layer, or air between the two",
    "probe": "the hole's place, and its solder",
    "edge": "the transformer's width, and the connector",
    "inset": "copper left in the gaps beside the line, and the connector",
}
_NO_BETTER_FEED = {
    "proximity": "If the overlap is as drawn, no other is much better. Try `design --feed probe`.",
    "probe": "No nearby offset matches much better. Try `design` with another height or feed.",
    "edge": "No other transformer matches much better. Try `design --feed probe`.",
    "inset": "No other inset matches much better. Try `design --feed edge`.",
}
# A board house holds no size more closely than this.
_SMALLEST_CHANGE_M = 20e-6


def coupling_state(coupling: float) -> CouplingState:
    if coupling > _CRITICAL_WITHIN:
        return "over-coupled"
    return "under-coupled" if coupling < 1 / _CRITICAL_WITHIN else "critically coupled"


def cause_findings(
    design: Baseline, correction: Correction, measured_hz: float, wanted_hz: float
) -> Iterator[str]:
    assumed, (low, high) = design.patch.substrate.eps_r, correction.eps_r_range
    if abs(design.frequency_hz / wanted_hz - 1) > 4 * ON_FREQUENCY:
        predicted = format_frequency(design.frequency_hz)
        yield f"The design itself is predicted at {predicted} ({design.basis})."
    if abs(measured_hz / design.frequency_hz - 1) <= ON_FREQUENCY:
        yield f"It agrees with the prediction ({design.basis}) for εr {assumed:.3g}."
        return
    way = "long" if correction.size_error_m > 0 else "short"
    yield (
        f"εr {correction.eps_r:.2f} in place of {assumed:.3g} would explain it, and so would a "
        f"{design.patch.shape.size_name} etched "
        f"{format_length(abs(correction.size_error_m), 2)} too {way}."
    )
    yield (
        f"Model, etching and thickness errors ({100 * design.other_errors:.1f} %, {design.basis}) "
        f"leave εr between {low:.2f} and {high:.2f}."
    )
    tolerance = design.eps_r_tolerance
    if tolerance is not None and not low - tolerance <= assumed <= high + tolerance:
        yield f"That is outside {assumed:.3g} ± {tolerance:g}: check the laminate and the stack."


def other_antenna(design: Baseline, q: float) -> str | None:
    """Why a resonance of this Q cannot be the design's."""
    predicted = 1 / mode_losses(design.patch, design.model).total
    if 1 / _Q_OF_ANOTHER_ANTENNA < q / predicted < _Q_OF_ANOTHER_ANTENNA:
        return None
    return f"The design has a Q of {predicted:.3g}, so this is hardly that patch."


def loss_findings(design: Baseline, fit: CircuitFit) -> Iterator[str]:
    damping = mode_losses(design.patch, design.model).total
    expected = f"Q is {fit.q:.3g} where {1 / damping:.3g} was predicted"
    if fit.q * damping < 1 - _USUAL_ERROR:
        tan_delta = design.patch.substrate.tan_delta + 1 / fit.q - damping
        yield f"{expected}. If that is loss, as tan δ {tan_delta:.2g} would give, gain is low too."
    elif fit.q * damping > 1 / (1 - _USUAL_ERROR):
        yield f"{expected}, so the band is narrower. A thinner or less lossy board does that."


def feed_findings(design: Baseline, coupling: float) -> Iterator[str]:
    if design.coupling and abs(math.log(coupling / design.coupling)) > math.log(1 + _USUAL_ERROR):
        feed = design.patch.feed
        faults = "the layers' heights" if feed.stack == "bonded" else _FEED_FAULTS[feed.kind]
        yield f"β was predicted as {design.coupling:.2f}, so check the feed as made: {faults}."


def next_board_advice(design: Baseline, correction: Correction) -> Iterator[str]:
    before, after = design.patch, correction.patch
    change_m = correction.feed_change_m
    old_m, new_m = before.shape.size_m, after.shape.size_m
    if abs(new_m - old_m) > max(ON_FREQUENCY * old_m, _SMALLEST_CHANGE_M):
        yield (
            f"Next board: etch a {before.shape.size_name} of {format_length(new_m, 2)} in place of "
            f"{format_length(old_m, 2)}, on the same laminate."
        )
    if change_m is None:
        return
    if not change_m:
        yield _NO_BETTER_FEED[before.feed.kind]
        return
    by, grows, shape = format_length(abs(change_m), 2), change_m > 0, before.shape
    move = {
        "proximity": f"{'Lengthen' if grows else 'Shorten'} the overlap by {by}",
        "probe": f"Move the probe {by} toward the {shape.far if grows else shape.near}",
        "edge": f"{'Widen' if grows else 'Narrow'} the transformer by {by}",
        "inset": f"Make the inset {by} {'deeper' if grows else 'shallower'}",
    }[before.feed.kind]
    yield f"{move}, to {format_length(after.feed_size_m, 2)}, on the next board."


def bandwidth_advice(q: float, limits: Limits, centre_hz: float) -> Iterator[str]:
    """At a VSWR s, the best coupling gives one resonance a band of (s² - 1) / 2sQ."""
    asked = [(width.frequency_hz, width.minimum, width.criterion) for width in limits.bandwidths]
    for match in limits.matches:
        (low_hz, high_hz, first, last), *others = match.segments
        if first == last > 0 and not others:
            level = Criterion.of(first) if match.minimum else Criterion.of(highest_vswr=first)
            asked.append(((low_hz + high_hz) / 2, high_hz - low_hz, level))
    for at_hz, width_hz, criterion in asked:
        most_hz = centre_hz * (criterion.vswr - 1 / criterion.vswr) / (2 * q)
        if at_hz == centre_hz and width_hz and width_hz > most_hz:
            yield (
                f"At this Q no feed gives over {format_frequency(float(f'{most_hz:.2g}'))} at "
                f"{criterion.name}. For {format_frequency(width_hz)} Q must be below "
                f"{q * most_hz / width_hz:.3g}: a thicker patch, or a lower εr."
            )
            return


def general_feed_advice(coupling: float) -> str:
    """The kind of feed is not known, so none is named."""
    way = "less" if coupling > 1 else "more"
    return f"Couple {way}: change the feed, or add the network that `antbench match` designs."
