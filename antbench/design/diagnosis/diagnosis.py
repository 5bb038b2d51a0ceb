"""Why a board differs from its design, and what to change."""

from dataclasses import dataclass, field, replace
from typing import Any

from antbench.analysis.reflection.cautions.examine import examine
from antbench.analysis.reflection.circuit import CircuitFit, fit_circuit
from antbench.analysis.reflection.dip import find_dip
from antbench.analysis.reflection.resonance_fit import ResonanceFit, fit_magnitude
from antbench.analysis.trace import NOT_IN_JSON, Trace
from antbench.analysis.verdict.limits import Limits
from antbench.analysis.verdict.verdicts import Judgement
from antbench.design.diagnosis import advice, trim
from antbench.design.diagnosis.advice import CouplingState
from antbench.design.diagnosis.baseline import Baseline
from antbench.design.diagnosis.correction import Correction, correct
from antbench.design.diagnosis.coupling_range import coupling_range
from antbench.design.diagnosis.failed_bands import all_bands, failed_bands, meets_s11_limits
from antbench.design.patch.losses import mode_losses
from antbench.design.patch.model import Feed
from antbench.design.shapes.sizes import size_fields
from antbench.errors import InputError
from antbench.units import format_frequency

# In half-power widths f/Q. A smaller error is not worth scraping a board for.
_WORTH_SCRAPING = 0.2
_MAX_BANDS = 12


@dataclass(frozen=True)
class Diagnosis:
    """What the trace or the target cannot tell is None."""

    frequency_hz: float | None = None
    """Of the S11 minimum."""
    target_hz: float | None = None
    frequency_error_pct: float | None = None
    """Against the target; negative when low."""
    predicted_hz: float | None = None
    basis: str | None = None
    """Of the prediction: `closed form` or `full wave`."""
    eps_r: float | None = None
    eps_r_range: tuple[float, float] | None = None
    corrected_side_m: float | None = None
    corrected_length_m: float | None = None
    corrected_width_m: float | None = None
    corrected_radius_m: float | None = None
    coupling_factor: float | None = None
    """The measured β over the closed form's, which the corrected design carries."""
    corrected_feed: Feed | None = None
    trim_m: float | None = None
    """The strip to cut off this board's edges far from the feed; negative is to add."""
    q: float | None = None
    coupling: float | None = None
    coupling_state: CouplingState | None = None
    fit: ResonanceFit | None = None
    findings: tuple[str, ...] = ()
    advice: tuple[str, ...] = ()
    withheld: str | None = None
    """Why there is no advice on the first band."""
    other_bands: tuple["Diagnosis", ...] = ()
    correction: Correction | None = field(default=None, repr=False, metadata=NOT_IN_JSON)


def diagnose(trace: Trace, limits: Limits, design: Baseline | None, judged: Judgement) -> Diagnosis:
    """The figures are those of the first band. Any other that fails gets its own sentences."""
    first, failed_hz = _diagnose_band(trace, limits, design), failed_bands(limits, judged)
    bands = [
        _diagnose_band(trace, replace(limits, frequency_hz=hertz), None)
        for hertz in dict.fromkeys((*failed_hz, *all_bands(limits)[:_MAX_BANDS]))
        if hertz != first.target_hz
    ]
    bands = [band for band in bands if _is_another_band(band, first)]
    others = [band for band in bands if band.target_hz in failed_hz]
    findings, steps = list(first.findings), []
    for other in others:
        where = f"In the band at {format_frequency(other.target_hz)}:"
        findings.append(" ".join((where, *other.findings, other.withheld or "")).rstrip())
        if urged := _required_changes(other, limits):
            steps.append(" ".join((where, *urged)))
    if judged.passed:
        steps += _optional_changes(first, "")
    elif meets_s11_limits(limits, judged):
        steps += _optional_changes(first, " in the match")
    elif others and len(others) == len(failed_hz):
        steps += _optional_changes(first, f" at {format_frequency(first.target_hz)}")
    else:
        steps += _required_changes(first, limits)
    return replace(
        first, findings=tuple(findings), advice=tuple(steps), other_bands=_one_a_dip(bands)
    )


def _one_a_dip(bands: list[Diagnosis]) -> tuple[Diagnosis, ...]:
    """Of several limits around one resonance, the nearest stands for it."""
    nearest_last = sorted(bands, key=lambda band: -abs(band.frequency_error_pct or 0.0))
    kept = {band.frequency_hz: band for band in nearest_last}
    return tuple(sorted(kept.values(), key=lambda band: band.target_hz or 0.0))


def _is_another_band(other: Diagnosis, first: Diagnosis) -> bool:
    if not (other.target_hz and first.target_hz and other.frequency_hz):
        return False
    is_far = abs(other.target_hz / first.target_hz - 1) > trim.LARGEST_SHIFT
    return is_far or other.frequency_hz != first.frequency_hz


def _required_changes(band: Diagnosis, limits: Limits) -> tuple[str, ...]:
    if band.withheld or not (band.q and band.target_hz):
        return band.advice
    return (*band.advice, *advice.bandwidth_advice(band.q, limits, band.target_hz))


def _optional_changes(band: Diagnosis, where: str) -> tuple[str, ...]:
    if band.withheld or not band.target_hz:
        return ()
    return (f"No change is needed{where}." + " For more margin:" * bool(band.advice), *band.advice)


def _diagnose_band(trace: Trace, limits: Limits, design: Baseline | None) -> Diagnosis:
    wanted_hz = limits.frequency_hz or (design.frequency_hz if design else None)
    found = Diagnosis(target_hz=wanted_hz)
    if design:
        found = replace(found, predicted_hz=design.frequency_hz, basis=design.basis)
    near_hz = found.predicted_hz or wanted_hz
    examined = examine(trace)
    if reason := examined.bar_to_advice(near_hz):
        return replace(found, withheld=reason)
    trace = examined.antenna
    dip = find_dip(trace, near_hz)
    if dip is None:
        reason = "The sweep holds no resonance. Check the connection, or sweep wider."
        return replace(found, withheld=reason)
    found = replace(found, frequency_hz=dip.frequency_hz)
    if wanted_hz:
        error_pct = 100 * (dip.frequency_hz / wanted_hz - 1)
        words = trim.offset_text(dip.frequency_hz, wanted_hz)
        found = replace(found, frequency_error_pct=error_pct, findings=(words,))
    found = _with_fit(found, trace, near_hz, design)
    if found.withheld or not (wanted_hz and near_hz):
        return found
    if abs(dip.frequency_hz / near_hz - 1) > trim.LARGEST_SHIFT:
        reason = "No tolerance moves a resonance that far. Is this the right file and target?"
        return replace(found, withheld=reason)
    if design:
        return _with_correction(found, design, dip.frequency_hz, wanted_hz, limits)
    poor_coupling = coupling_to_correct(found.coupling, limits, found.q)
    ratio = dip.frequency_hz / wanted_hz
    steps = [trim.length_text(ratio)] if abs(ratio - 1) > trim.ON_FREQUENCY else []
    steps += [advice.general_feed_advice(poor_coupling)] if poor_coupling else []
    return replace(found, advice=tuple(steps))


def coupling_to_correct(
    coupling: float | None, limits: Limits, q: float | None = None
) -> float | None:
    """The coupling, if it leaves the dip too shallow or too narrow."""
    return None if coupling is None or coupling_range(limits, q).holds(coupling) else coupling


def corrected_fields(correction: Correction) -> dict[str, Any]:
    """What a diagnosis and a lot's both report of a correction."""
    patch = correction.patch
    return {f"corrected_{name}": size_m for name, size_m in size_fields(patch.shape).items()} | {
        "eps_r": correction.eps_r,
        "eps_r_range": correction.eps_r_range,
        "coupling_factor": patch.coupling_factor,
        "corrected_feed": patch.feed,
        "correction": correction,
    }


def _with_fit(
    found: Diagnosis, trace: Trace, near_hz: float | None, design: Baseline | None
) -> Diagnosis:
    is_probe = design is not None and design.patch.feed.kind == "probe"
    try:
        if trace.has_phase:
            fit: ResonanceFit = fit_circuit(
                trace, near_hz, coupler="inductor" if is_probe else None
            )
        else:
            fit = fit_magnitude(trace, near_hz)
    except InputError as error:
        return replace(found, withheld=str(error))
    found = replace(found, fit=fit)
    if fit.doubts:
        return replace(found, withheld=f"The fit is poor: {'; '.join(fit.doubts)}.")
    if not isinstance(fit, CircuitFit):
        words = "The trace has no phase, so under- and over-coupling cannot be told apart."
        return replace(found, findings=(*found.findings, words))
    state = advice.coupling_state(fit.coupling)
    findings = (*found.findings, f"It is {state} (β = {fit.coupling:.2f}), with Q {fit.q:.3g}.")
    return replace(found, q=fit.q, coupling=fit.coupling, coupling_state=state, findings=findings)


def _with_correction(
    found: Diagnosis,
    design: Baseline,
    measured_hz: float,
    wanted_hz: float,
    limits: Limits,
) -> Diagnosis:
    if found.q and (reason := advice.other_antenna(design, found.q)):
        return replace(found, withheld=reason)
    wanted = coupling_range(limits, found.q)
    correction = correct(design, measured_hz, wanted_hz, found.coupling, wanted)
    if correction is None:
        reason = "No permittivity and size on this board and feed give that. Design it anew."
        return replace(found, withheld=reason)
    findings = [*found.findings, *advice.cause_findings(design, correction, measured_hz, wanted_hz)]
    if isinstance(found.fit, CircuitFit):
        findings += advice.loss_findings(design, found.fit)
    if poor_coupling := coupling_to_correct(found.coupling, limits, found.q):
        findings += advice.feed_findings(design, poor_coupling)
    steps = list(advice.next_board_advice(design, correction))
    ratio = measured_hz / wanted_hz
    shape, change_m = design.patch.shape, trim.size_change(design.patch, ratio)
    strip_m = None if change_m is None else trim.strip_width(shape, change_m)
    is_wide = abs(strip_m or 0.0) >= trim.NARROWEST_STRIP_M
    is_detuned = abs(ratio - 1) > _WORTH_SCRAPING * mode_losses(design.patch).total
    if change_m and (is_wide or is_detuned):
        words = trim.trim_text(shape, change_m)
        steps.append(f"This board: {words[0].lower()}{words[1:]}")
    found = replace(found, trim_m=strip_m, findings=tuple(findings), advice=tuple(steps))
    return replace(found, **corrected_fields(correction))
