"""From readings to gain: by comparison with a standard, or by Friis from two or three antennas."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.curve import UNSTATED_FREQUENCY, Curve
from antbench.analysis.gain import (
    mismatch_loss_db,
    path_loss_db,
    re_reflection_db,
    total_of_partials_dbi,
)
from antbench.analysis.gain_budget import (
    Evidence,
    comparison_terms,
    friis_terms,
    mismatch_loss_term,
)
from antbench.analysis.gain_checks import doubts
from antbench.analysis.gain_readings import (
    LINK_TITLES,
    Conditions,
    Level,
    Reading,
    Readings,
    within,
)
from antbench.analysis.gain_result import GainPoint, GainResult, Method
from antbench.analysis.gating import gate_reading
from antbench.analysis.trace import Origin
from antbench.analysis.uncertainty import COVERAGE_FACTOR, Term, combined_db, expanded_db
from antbench.errors import InputError
from antbench.units import format_frequency, format_span

Selection = FloatArray | tuple[float, float] | None
"""These frequencies, the readings' own samples within a range, or all that they share."""
_NEGLIGIBLE_DB = 100.0


@dataclass(frozen=True, eq=False)
class _Estimate:
    antenna: str
    realized_dbi: FloatArray
    terms: list[Term]
    cable_loss_db: FloatArray
    standard_dbi: FloatArray | None = None
    partials_dbi: tuple[FloatArray, FloatArray] | None = None


def solve_gain(
    method: Method, readings: Readings, conditions: Conditions, selection: Selection = None
) -> GainResult:
    evidence, notices = _gather(readings, conditions, selection)
    estimates = [_by_comparison(evidence)] if method == "comparison" else _by_friis(evidence)
    test, *others = estimates
    gains_dbi = [estimate.realized_dbi for estimate in estimates]
    standard = conditions.standard_gain if method == "comparison" else None
    if standard:
        gains_dbi.append(standard.at(evidence.frequency_hz))
    sources = [*readings.sources, *conditions.cable_losses.values(), *filter(None, [standard])]
    inherited = [_sourced(text, each.origin) for each in sources for text in each.warnings]
    points, peak = _points(evidence, test), int(test.realized_dbi.argmax())
    drift_db = evidence.drift_db("standard" if standard else "through")
    return GainResult(
        method=method,
        points=points,
        budget=tuple(term.line(peak) for term in test.terms),
        budget_frequency_hz=points[peak].frequency_hz,
        combined_uncertainty_db=float(combined_db(test.terms)[peak]),
        coverage_factor=COVERAGE_FACTOR,
        other_antennas={other.antenna: _points(evidence, other) for other in others},
        standard_gain_file=standard.origin.file if standard else None,
        standard_gain_kind=conditions.standard_gain_kind if standard else None,
        distance_m=conditions.distance_m,
        drift_db=None if drift_db is None else float(max(drift_db, key=abs)),
        gates=evidence.gates,
        warnings=tuple(
            dict.fromkeys([*notices, *doubts(evidence, gains_dbi, test.terms), *inherited])
        ),
        simulated=any(source.origin.simulated for source in sources),
        readings=readings,
    )


def _sourced(warning: str, origin: Origin) -> str:
    return f"{origin.file}: {warning}" if origin.file and origin.file not in warning else warning


def _standard_realized_dbi(evidence: Evidence) -> FloatArray:
    conditions, known = evidence.conditions, evidence.readings.reflections
    gain_dbi = standard_curve(conditions).at(evidence.frequency_hz)
    if conditions.standard_gain_kind == "realized" or "standard" not in known:
        return gain_dbi
    if np.isnan(mismatch_loss_term(evidence, "standard").limit_db).any():
        raise InputError(
            "The standard's gain leaves out its mismatch, so its S11 is needed, well below 0 dB, "
            "at every frequency. Check that S11, or choose frequencies with --freq."
        )
    return gain_dbi - mismatch_loss_db(evidence.gamma_mag("standard"))


def standard_curve(conditions: Conditions) -> Curve:
    if conditions.standard_gain is None:
        raise InputError(
            "A comparison needs the standard antenna's gain. Give --standard-gain, or "
            "standard_gain under [range] in the bench file. The two- and three-antenna methods "
            "need no standard."
        )
    return conditions.standard_gain


def stated_distance_m(conditions: Conditions) -> float:
    if conditions.distance_m is None:
        raise InputError(
            "This method needs the distance between the antennas. Give --distance, or distance "
            "under [range] in the bench file."
        )
    return conditions.distance_m


def _by_comparison(evidence: Evidence) -> _Estimate:
    """Realized Gt = realized Gs + Pt - Ps."""
    hertz, levels, readings = evidence.frequency_hz, evidence.levels, evidence.readings
    standard_dbi = _standard_realized_dbi(evidence)
    cables_db = evidence.cable_loss_db("test") - evidence.cable_loss_db("standard")
    shift_db = standard_dbi + cables_db
    if evidence.corrects_re_reflection:
        receiver = readings.gamma("receiver", hertz)
        shift_db += re_reflection_db(readings.gamma("standard", hertz), receiver)
        shift_db -= re_reflection_db(readings.gamma("test", hertz), receiver)

    reference = _reference_weights(evidence, "standard", -1.0)
    weights: dict[str, float | FloatArray] = {"test": 1.0, **reference}
    total_dbi = shift_db + _weighted_sum(evidence, weights)
    partials = None
    if "test_cross" in levels:
        crossed = {"standard_cross": -1.0} if "standard_cross" in levels else reference
        crossed = {"test_cross": 1.0, **crossed}
        partials = total_dbi, shift_db + _weighted_sum(evidence, crossed)
        total_dbi = total_of_partials_dbi(*partials)
        share = 10 ** ((partials[0] - total_dbi) / 10)
        weights = {
            name: share * weights.get(name, 0.0) + (1 - share) * crossed.get(name, 0.0)
            for name in (*weights, *crossed)
        }
    terms = comparison_terms(evidence, standard_curve(evidence.conditions), weights)
    return _Estimate("test", total_dbi, terms, cables_db, standard_dbi, partials)


def _by_friis(evidence: Evidence) -> list[_Estimate]:
    """Each link gives the sum of two gains, K = S21 + path loss; Ga = (Kab + Kac - Kbc) / 2."""
    hertz, conditions = evidence.frequency_hz, evidence.conditions
    if np.isnan(hertz[0]):
        raise InputError("This method needs the frequency. Give it with --freq.")
    cables_db = (evidence.cable_loss_db("links") - evidence.cable_loss_db("through")) / 2
    shift_db = path_loss_db(hertz, stated_distance_m(conditions)) / 2 + cables_db
    through = _reference_weights(evidence, "through", -0.5)

    def estimate(
        antenna: str, links: dict[str, float], mismatches: dict[str, tuple[str, float]]
    ) -> _Estimate:
        weights = links | through
        gain_dbi = shift_db + _weighted_sum(evidence, weights)
        return _Estimate(antenna, gain_dbi, friis_terms(evidence, weights, mismatches), cables_db)

    two_halves = math.sqrt(0.5)
    if "pair" in evidence.levels:
        return [estimate("test", {"pair": 0.5}, {"test": ("both antennas", two_halves)})]
    return [
        estimate(
            own,
            {link: 0.5 if own in link else -0.5 for link in ("ab", "ac", "bc")},
            # An antenna that stays on one cable repeats its error in both of its links.
            {
                name: (f"antenna {name.upper()}", 1.0 if name == own else two_halves)
                for name in "abc"
            },
        )
        for own in "abc"
    ]


def _reference_weights(evidence: Evidence, name: str, total: float) -> dict[str, float]:
    """A reference that was read first and last counts as the mean of the two."""
    taken = [each for each in (name, f"{name}_again") if each in evidence.levels]
    return {each: total / len(taken) for each in taken}


def _weighted_sum(evidence: Evidence, weights: Mapping[str, float | FloatArray]) -> FloatArray:
    return np.asarray(sum(weight * evidence.levels[name].db for name, weight in weights.items()))


def _points(evidence: Evidence, estimate: _Estimate) -> tuple[GainPoint, ...]:
    realized_dbi, partials = estimate.realized_dbi, estimate.partials_dbi
    standard_dbi, uncertainty_db = estimate.standard_dbi, expanded_db(estimate.terms)
    gain_dbi = realized_dbi + mismatch_loss_db(evidence.gamma_mag(estimate.antenna))
    wider_db = expanded_db([*estimate.terms, mismatch_loss_term(evidence, estimate.antenna)])
    return tuple(
        GainPoint(
            frequency_hz=None if math.isnan(hertz) else hertz,
            realized_gain_dbi=float(realized_dbi[at]),
            expanded_uncertainty_db=float(uncertainty_db[at]),
            gain_dbi=None if math.isnan(wider_db[at]) else float(gain_dbi[at]),
            gain_uncertainty_db=None if math.isnan(wider_db[at]) else float(wider_db[at]),
            partial_gains_dbi=partials and _partial_gains(partials[0][at], partials[1][at]),
            standard_gain_dbi=None if standard_dbi is None else float(standard_dbi[at]),
            cable_loss_db=float(estimate.cable_loss_db[at]),
        )
        for at, hertz in enumerate(evidence.frequency_hz.tolist())
    )


def _partial_gains(aligned_dbi: float, crossed_dbi: float) -> tuple[float, float | None]:
    was_read = crossed_dbi > aligned_dbi - _NEGLIGIBLE_DB
    return float(aligned_dbi), float(crossed_dbi) if was_read else None


def _gather(
    readings: Readings, conditions: Conditions, selection: Selection
) -> tuple[Evidence, list[str]]:
    """Gate the readings and bring them onto one frequency axis."""
    _check_units(readings.links)
    links, gates = dict(readings.links), {}
    if conditions.gate:
        for name, reading in readings.links.items():
            if not name.startswith("through"):
                links[name], gates[name] = gate_reading(reading, conditions.gate, LINK_TITLES[name])
    hertz, notices = _frequencies(links, conditions, selection)
    levels = {name: reading.at(hertz) for name, reading in links.items()}
    if "test_cross" in levels:
        levels["test_cross"] = _nothing_where_lost(levels["test_cross"], levels["test"])
    lost = {name: np.isnan(level.db) for name, level in levels.items()}
    unusable = np.any(list(lost.values()), axis=0)
    if not unusable.any():
        return Evidence(hertz, readings, conditions, levels, gates), notices
    title = LINK_TITLES[max(lost, key=lambda name: lost[name].sum())]
    problem = f"The reading of the {title} is lost in the noise"
    if unusable.all():
        raise InputError(f"{problem}. Check the cables and the aim, or raise the level.")
    evidence, _ = _gather(readings, conditions, hertz[~unusable])
    first = format_frequency(hertz[unusable][0])
    left_out = (
        f"{problem}: {unusable.sum()} of {len(hertz)} frequencies are left out, from {first}."
    )
    return evidence, [*notices, left_out]


def _nothing_where_lost(crossed: Level, aligned: Level) -> Level:
    """Below the noise, a cross-polar part adds nothing to the total, and spoils nothing."""
    level_db = np.where(np.isnan(crossed.db), aligned.db - 2 * _NEGLIGIBLE_DB, crossed.db)
    error_db = crossed.standard_error_db
    return Level(level_db, None if error_db is None else np.nan_to_num(error_db), crossed.repeats)


def _check_units(links: Mapping[str, Reading]) -> None:
    by_unit = {reading.unit: LINK_TITLES[name] for name, reading in links.items()}
    if "dBm" in by_unit and "dB" in by_unit:
        raise InputError(
            f"The {by_unit['dBm']} is a power in dBm and the {by_unit['dB']} a ratio in dB. "
            "Read every link with the same receiver."
        )
    if "dBm" in by_unit and "standard" not in links and "through" not in links:
        raise InputError(
            "A power in dBm needs the power that was sent. Give --through: the reading with the "
            "two cables joined, or the generator's level together with --cable-loss."
        )


def _frequencies(
    links: Mapping[str, Reading], conditions: Conditions, selection: Selection
) -> tuple[FloatArray, list[str]]:
    swept = {name: each.frequency_hz for name, each in links.items() if each.has_frequency}
    # A generator's level holds at every frequency; a received level does not.
    typed = [name for name in links if name not in swept and name != "through"]
    notices: list[str] = []
    if isinstance(selection, np.ndarray):
        hertz = selection
        if conditions.gate and not all(within(axis, hertz).all() for axis in swept.values()):
            held = format_span(
                max(a[0] for a in swept.values()), min(a[-1] for a in swept.values())
            )
            raise InputError(f"After gating only {held} can be trusted. Sweep a wider span.")
    elif swept:
        hertz, notices = _shared_samples(swept, conditions, selection)
    else:
        hertz = UNSTATED_FREQUENCY if selection is None else np.array(selection)
    if typed and len(hertz) > 1:
        raise InputError(
            f"The reading of the {LINK_TITLES[typed[0]]} is one value, which holds at one "
            "frequency. Give that frequency with --freq, or give a file."
        )
    return hertz, notices


def _shared_samples(
    swept: Mapping[str, FloatArray], conditions: Conditions, span_hz: tuple[float, float] | None
) -> tuple[FloatArray, list[str]]:
    """The test antenna's own samples, where every reading and table has data."""
    own = next(swept[name] for name in ("test", "pair", "ab", *swept) if name in swept)
    axes = {f"the {LINK_TITLES[name]}": axis for name, axis in swept.items()}
    tables = [("the cable loss", loss) for loss in conditions.cable_losses.values()]
    if "standard" in swept:
        tables.append(("the standard's gain", standard_curve(conditions)))
    axes |= {name: table.frequency_hz for name, table in tables if table.frequency_hz is not None}
    asked = own if span_hz is None else own[within(np.array(span_hz), own)]
    inside = {name: within(axis, asked) for name, axis in axes.items()}
    shared = asked[np.all(list(inside.values()), axis=0)]
    if not shared.size:
        spans = "; ".join(f"{name} {format_span(a[0], a[-1])}" for name, a in axes.items())
        where = "" if span_hz is None else f" from {format_span(*span_hz)}"
        raise InputError(f"The data share no frequency{where}: {spans}. Check files and units.")
    notices = []
    if narrower := [name for name, mask in inside.items() if not mask.all()]:
        notices.append(
            f"Gain is given from {format_span(shared[0], shared[-1])} only, which is as far as "
            f"the data of {' and '.join(narrower)} reach."
        )
    return shared, notices
