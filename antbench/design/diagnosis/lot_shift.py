"""Across a lot: the shift that all boards share, which a new size removes, and their spread."""

import math
import statistics
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from antbench.analysis.trace import NOT_IN_JSON
from antbench.analysis.uncertainty import student_t_95
from antbench.analysis.verdict.limits import Limits
from antbench.design.diagnosis import advice, trim
from antbench.design.diagnosis.baseline import Baseline
from antbench.design.diagnosis.correction import Correction, correct
from antbench.design.diagnosis.coupling_range import coupling_range
from antbench.design.diagnosis.diagnosis import Diagnosis, corrected_fields, coupling_to_correct
from antbench.design.patch.model import Feed
from antbench.units import format_frequency

_MIN_FOR_OUTLIERS = 5
_OUTLIER_SIGMAS = 5.0
# However alike the others are, a board this near to them is one of them.
_NEVER_AN_OUTLIER_PCT = 0.5
_MAD_PER_SIGMA = 0.6745


@dataclass(frozen=True)
class LotShift:
    boards: int
    left_out: tuple[str, ...]
    """Outliers, and boards whose diagnosis was withheld."""
    shift_pct: float
    """The mean frequency error."""
    shift_uncertainty_pct: float
    """Of that mean, at 95 %."""
    spread_pct: float
    """The standard deviation between boards."""
    in_tolerance_once_centred: int | None
    eps_r: float | None = None
    eps_r_range: tuple[float, float] | None = None
    corrected_side_m: float | None = None
    corrected_length_m: float | None = None
    corrected_width_m: float | None = None
    corrected_radius_m: float | None = None
    coupling_factor: float | None = None
    corrected_feed: Feed | None = None
    findings: tuple[str, ...] = ()
    advice: tuple[str, ...] = ()
    target_hz: float | None = None
    other_bands: tuple["LotShift", ...] = ()
    correction: Correction | None = field(default=None, repr=False, metadata=NOT_IN_JSON)


def lot_shift(
    named: Sequence[tuple[str, Diagnosis]], limits: Limits, design: Baseline | None
) -> LotShift | None:
    """The figures are those of the first band in which two boards or more could be diagnosed."""
    by_file = [{band.target_hz: band for band in (one, *one.other_bands)} for _, one in named]
    targets_hz = dict.fromkeys(filter(None, (hertz for bands in by_file for hertz in bands)))
    main_hz = limits.frequency_hz or next(iter(targets_hz), None)
    lots = []
    for hertz in sorted(targets_hz, key=lambda hertz: hertz != main_hz):
        band = [
            (name, bands.get(hertz, Diagnosis()))
            for (name, _), bands in zip(named, by_file, strict=True)
        ]
        lots.append(
            _band_shift(
                band, replace(limits, frequency_hz=hertz), design if hertz == main_hz else None
            )
        )
    if not any(lots):
        return None
    first, *others = filter(None, lots)
    if not others:
        return first
    findings = [*first.findings, *(line for other in others for line in other.findings)]
    steps = [
        " ".join((f"In the band at {format_frequency(lot.target_hz)}:", *lot.advice))
        for lot in (first, *others)
        if lot.advice
    ]
    return replace(first, findings=tuple(findings), advice=tuple(steps), other_bands=tuple(others))


def _band_shift(
    named: Sequence[tuple[str, Diagnosis]], limits: Limits, design: Baseline | None
) -> LotShift | None:
    diagnoses = [diagnosis for _, diagnosis in named]
    errors = _without_outliers(
        {
            index: each.frequency_error_pct
            for index, each in enumerate(diagnoses)
            if each.frequency_error_pct is not None and not each.withheld
        }
    )
    if len(errors) < 2 or not (wanted_hz := diagnoses[next(iter(errors))].target_hz):
        return None
    shift, spread = statistics.fmean(errors.values()), statistics.stdev(errors.values())
    centred_hz = [wanted_hz * (100 + error) / (100 + shift) for error in errors.values()]
    window = next((r for r in limits.resonances if r.frequency_hz == wanted_hz), None)
    half_hz = window.maximum - wanted_hz if window and window.maximum else None
    lot = LotShift(
        boards=len(errors),
        target_hz=wanted_hz,
        left_out=tuple(name for index, (name, _) in enumerate(named) if index not in errors),
        shift_pct=shift,
        shift_uncertainty_pct=student_t_95(len(errors) - 1) * spread / len(errors) ** 0.5,
        spread_pct=spread,
        in_tolerance_once_centred=(
            sum(abs(hz - wanted_hz) <= half_hz for hz in centred_hz) if half_hz else None
        ),
    )
    lot = replace(lot, findings=tuple(_findings(lot, wanted_hz)))
    coupling = _typical(diagnoses[index].coupling for index in errors)
    q = _typical(diagnoses[index].q for index in errors)
    return _with_advice(lot, wanted_hz, design, limits, coupling, q)


def _typical(values: Iterable[float | None]) -> float | None:
    """The median, which one badly soldered board does not move."""
    known = list(filter(None, values))
    return math.exp(statistics.median(map(math.log, known))) if known else None


def _without_outliers(errors: dict[int, float]) -> dict[int, float]:
    if len(errors) < _MIN_FOR_OUTLIERS:
        return errors
    middle = statistics.median(errors.values())
    sigma = statistics.median(abs(error - middle) for error in errors.values()) / _MAD_PER_SIGMA
    reach = max(_OUTLIER_SIGMAS * sigma, _NEVER_AN_OUTLIER_PCT)
    return {index: error for index, error in errors.items() if abs(error - middle) <= reach}


def _findings(lot: LotShift, wanted_hz: float) -> Iterator[str]:
    yield (
        f"{lot.boards} boards share a shift of {lot.shift_pct:+.2f} ± "
        f"{lot.shift_uncertainty_pct:.2f} % from {format_frequency(wanted_hz)} and spread by "
        f"{lot.spread_pct:.2f} % (1 σ)."
    )
    if lot.left_out:
        names = ", ".join(Path(name).name for name in lot.left_out[:3])
        more = f" and {len(lot.left_out) - 3} more" if len(lot.left_out) > 3 else ""
        yield f"Left out, as outliers or undiagnosed: {names}{more}."
    if (count := lot.in_tolerance_once_centred) is not None:
        rest = "; no change of size removes the spread" if count < lot.boards else ""
        yield f"Without the shift, {count} of the {lot.boards} would be within tolerance{rest}."


def _with_advice(
    lot: LotShift,
    wanted_hz: float,
    design: Baseline | None,
    limits: Limits,
    coupling: float | None,
    q: float | None,
) -> LotShift:
    poor_coupling, wanted = coupling_to_correct(coupling, limits, q), coupling_range(limits, q)
    ratio = 1 + lot.shift_pct / 100
    is_shifted = abs(lot.shift_pct) > max(lot.shift_uncertainty_pct, 100 * trim.ON_FREQUENCY)
    steps = [] if is_shifted else ["These boards show no shift that stands out from their spread."]
    correction = correct(design, ratio * wanted_hz, wanted_hz, coupling, wanted) if design else None
    if design is None or correction is None:
        steps += [trim.scale_text(ratio)] if is_shifted else []
        steps += [advice.general_feed_advice(poor_coupling)] if poor_coupling else []
        return replace(lot, advice=tuple(steps))
    causes = advice.cause_findings(design, correction, ratio * wanted_hz, wanted_hz)
    if is_shifted or correction.feed_change_m is not None:
        steps += advice.next_board_advice(design, correction)
    lot = replace(lot, findings=(*lot.findings, *causes), advice=tuple(steps))
    return replace(lot, **corrected_fields(correction))
