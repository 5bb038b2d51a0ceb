"""Readings and conditions, checked and brought onto one frequency axis for a gain's sum."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.curve import UNSTATED_FREQUENCY, Curve
from antbench.analysis.gain.echoes import Echo, strongest_echo
from antbench.analysis.gain.gating import GatedLink, gate_reading
from antbench.analysis.gain.range_length import FarFieldLevel, antennas_of, setup_of
from antbench.analysis.gain.readings import (
    LINK_TITLES,
    MeanLevel,
    RangeConditions,
    Reading,
    Readings,
    within,
)
from antbench.analysis.reflection.gamma import Residuals
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.units import format_frequency, format_span

FrequencySelection = FloatArray | tuple[float, float] | None
"""These frequencies, the readings' own samples within a range, or all that they share."""
NEGLIGIBLE_DB = 100.0


@dataclass(frozen=True, eq=False)
class GainEvidence:
    """The readings, gated and reduced at the result's frequencies."""

    frequency_hz: FloatArray
    readings: Readings
    conditions: RangeConditions
    levels: Mapping[str, MeanLevel]
    """As read; of a link with several distances, at the farthest."""
    gates: Mapping[str, GatedLink]
    by_distance: Mapping[str, Mapping[float, MeanLevel]]
    """Each link between antennas at its distances, nearest first. Empty without a distance."""
    echoes: Mapping[str, Echo]
    far_field: Mapping[str, FarFieldLevel] = field(default_factory=dict)

    def level_db(self, link: str) -> FloatArray:
        """In the far field, as far as that is known."""
        return (self.far_field.get(link) or self.levels[link]).db

    def parts(self, link: str) -> list[tuple[float | FloatArray, MeanLevel]]:
        """The readings that make `level_db`, each with its weight."""
        if link not in self.far_field:
            return [(1.0, self.levels[link])]
        return list(zip(self.far_field[link].weights, self.by_distance[link].values(), strict=True))

    def gamma_mag(self, antenna: str) -> FloatArray:
        return np.abs(self.readings.gamma(antenna, self.frequency_hz))

    def s11_residuals(self, antenna: str) -> Residuals:
        """A solver's S11 has no analyser's error, and one with a cable taken out has more."""
        known, residuals = self.readings.reflections.get(antenna), self.conditions.residuals
        return residuals.for_trace(known) if isinstance(known, Trace) else residuals

    def cable_loss_db(self, link: str) -> FloatArray:
        return self.conditions.cable_losses.get(link, Curve.constant(0.0)).at(self.frequency_hz)

    def drift_db(self, reference: str) -> FloatArray | None:
        again = self.levels.get(f"{reference}_again")
        return None if again is None else again.db - self.levels[reference].db

    def noise_floor_db(self, link: str) -> float | None:
        floors = (self.readings.links[link].noise_floor_db, self.conditions.noise_floor_db)
        return max((floor for floor in floors if floor is not None), default=None)

    def above_floor_db(self, link: str) -> FloatArray | None:
        floor_db = self.noise_floor_db(link)
        return None if floor_db is None else self.levels[link].db - floor_db

    def gamma_error(self, gamma_mag: FloatArray) -> FloatArray:
        return np.array([self.conditions.residuals.gamma_error(each) for each in gamma_mag])

    @property
    def corrects_re_reflection(self) -> bool:
        """Whether the receiver's and both antennas' Γ are known, with phase, throughout."""
        return all(
            self.readings.has_phase(name) and not np.isnan(self.gamma_mag(name)).any()
            for name in ("receiver", "standard", "test")
        )


def standard_curve(conditions: RangeConditions) -> Curve:
    if conditions.standard_gain is None:
        raise InputError(
            "A comparison needs the standard antenna's gain. Give --standard-gain, or "
            "standard_gain under [range] in the bench file. The two- and three-antenna methods "
            "need no standard."
        )
    return conditions.standard_gain


def stated_distance_m(conditions: RangeConditions) -> float:
    if conditions.distance_m is None:
        raise InputError(
            "This method needs the distance between the antennas. Give --distance, or distance "
            "under [range] in the bench file."
        )
    return conditions.distance_m


def gather_evidence(
    readings: Readings, conditions: RangeConditions, selection: FrequencySelection
) -> tuple[GainEvidence, list[str]]:
    """Gate the readings and bring them onto one frequency axis."""
    _check_units(readings.links)
    conditions = _with_reference_distance(readings, conditions)
    parts = {name: _by_distance(name, each, conditions) for name, each in readings.links.items()}
    gates, echoes = {}, dict[str, Echo]()
    for name in filter(antennas_of, parts):
        for metres, part in parts[name].items():
            if conditions.gate:
                parts[name][metres], gates[name] = gate_reading(
                    part, conditions.gate, LINK_TITLES[name]
                )
            elif not name.endswith("_cross") and (echo := strongest_echo(part)):
                echoes[name] = max(echo, echoes.get(name, echo), key=lambda e: e.level_db)
    links = {name: own[max(own)] for name, own in parts.items()}
    hertz, notices = _frequencies(links, conditions, selection)
    reduced = {name: {m: part.at(hertz) for m, part in own.items()} for name, own in parts.items()}
    for metres, crossed in reduced.get("test_cross", {}).items():
        aligned = reduced["test"][max(reduced["test"])]
        reduced["test_cross"][metres] = _zero_below_noise(crossed, aligned)
    levels = {name: own[max(own)] for name, own in reduced.items()}
    lost = {
        name: np.isnan([level.db for level in own.values()]).any(axis=0)
        for name, own in reduced.items()
    }
    unusable = np.any(list(lost.values()), axis=0)
    if not unusable.any():
        placed = {n: own for n, own in reduced.items() if antennas_of(n) and conditions.distance_m}
        return GainEvidence(hertz, readings, conditions, levels, gates, placed, echoes), notices
    title = LINK_TITLES[max(lost, key=lambda name: lost[name].sum())]
    problem = f"The reading of the {title} is lost in the noise"
    if unusable.all():
        raise InputError(f"{problem}. Check the cables and the aim, or raise the level.")
    evidence, _ = gather_evidence(readings, conditions, hertz[~unusable])
    first = format_frequency(hertz[unusable][0])
    left_out = (
        f"{problem}: {unusable.sum()} of {len(hertz)} frequencies are left out, from {first}."
    )
    return evidence, [*notices, left_out]


def _with_reference_distance(readings: Readings, conditions: RangeConditions) -> RangeConditions:
    """Every link is brought to one distance: the stated one, or the test antenna's farthest."""
    if conditions.distance_m is not None:
        return conditions
    own = {name: each.distance_m for name, each in readings.links.items() if antennas_of(name)}
    if all(own.values()):
        return replace(conditions, distance_m=max(max(each or ()) for each in own.values()))
    needing = (conditions.standard_distance_m, conditions.height_m, *own.values())
    if any(needing) or any(conditions.phase_centres_m.values()):
        raise InputError(
            "A phase centre, a height or one link's own distance needs the range's distance too. "
            "Give --distance."
        )
    return conditions


def _by_distance(link: str, reading: Reading, conditions: RangeConditions) -> dict[float, Reading]:
    own_m = conditions.standard_distance_m if setup_of(link) == "standard" else None
    return reading.by_distance() or {own_m or conditions.distance_m or 0.0: reading}


def _zero_below_noise(crossed: MeanLevel, aligned: MeanLevel) -> MeanLevel:
    """Below the noise, a cross-polar part adds nothing to the total, and is no error."""
    level_db = np.where(np.isnan(crossed.db), aligned.db - 2 * NEGLIGIBLE_DB, crossed.db)
    error_db = crossed.standard_error_db
    return MeanLevel(
        level_db, None if error_db is None else np.nan_to_num(error_db), crossed.repeats
    )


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
    links: Mapping[str, Reading], conditions: RangeConditions, selection: FrequencySelection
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
    swept: Mapping[str, FloatArray],
    conditions: RangeConditions,
    span_hz: tuple[float, float] | None,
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
