"""The warnings of a range that is too short, or that echoes."""

from collections.abc import Iterator

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.gain.evidence import GainEvidence
from antbench.analysis.gain.formulas import far_field_distance_m, smallest_aperture_m
from antbench.analysis.gain.range_length import Gains, antennas_of
from antbench.analysis.gain.range_terms import FLOOR, RANGE_LENGTH
from antbench.analysis.gain.readings import LINK_TITLES
from antbench.analysis.uncertainty import Term
from antbench.units import format_frequency, format_length

_LARGE_LIMIT_DB = 0.75
_NEEDS_DISTANCE_DBI = 15.0
_STRONG_ECHO_DB = -20.0
_POOR_FIT_DB = 0.5
_ABSORBER_WORKS_FROM_HZ = 1e9
# A floor can lift the reading of two dipoles to about this.
_BROAD_BEAM_DBI = 5.0


def range_warnings(evidence: GainEvidence, gains_dbi: Gains, terms: list[Term]) -> Iterator[str]:
    """`gains_dbi` include what the short range may hide of each gain."""
    limits_db = {term.name: np.atleast_1d(term.limit_db) for term in terms}
    yield from list(_too_short(evidence, gains_dbi)) or _unknown_depth(evidence, limits_db)
    highest_dbi = max(gain_dbi.max() for gain_dbi in gains_dbi.values())
    if RANGE_LENGTH not in limits_db and highest_dbi >= _NEEDS_DISTANCE_DBI:
        lacking = "--distance" if evidence.conditions.distance_m is None else "--freq"
        yield (
            f"An antenna of {highest_dbi:.1f} dBi reads low unless the range is long. Give "
            f"{lacking}, so that the far field is checked and the range's length is in the budget."
        )
    if FLOOR in limits_db and limits_db[FLOOR].max() > _LARGE_LIMIT_DB:
        yield (
            f"The reflection from the floor or ground can move the gain by "
            f"{limits_db[FLOOR].max():.1f} dB. Raise the antennas, lay absorber between them, or "
            "use --gate."
        )
    yield from list(_seen_echo(evidence)) or _unknown_floor(evidence, gains_dbi)
    yield from _poor_fit(evidence)


def distance_warning(
    frequency_hz: FloatArray, distance_m: float | None, size_m: float | None, gain_dbi: FloatArray
) -> Iterator[str]:
    if distance_m is None or np.isnan(frequency_hz[0]):
        return
    sizes_m = np.maximum(size_m or 0.0, smallest_aperture_m(frequency_hz, gain_dbi))
    needed_m = far_field_distance_m(frequency_hz, sizes_m)
    worst = int(needed_m.argmax())
    if needed_m[worst] > distance_m:
        size, gain = format_length(sizes_m[worst], 1), f"of up to {gain_dbi[worst]:.1f} dBi"
        antenna = f"{size} across" if sizes_m[worst] == size_m else gain
        yield (
            f"The distance of {format_length(distance_m, 2)} is too short: the far field of an "
            f"antenna {antenna} starts at {format_length(needed_m[worst], 2)} or more"
            f"{at_frequency(frequency_hz[worst])}. The budget may not cover this; move the "
            "antennas apart."
        )


def at_frequency(frequency_hz: float) -> str:
    return "" if np.isnan(frequency_hz) else f" at {format_frequency(frequency_hz)}"


def _too_short(evidence: GainEvidence, gains_dbi: Gains) -> Iterator[str]:
    """An extrapolation starts in the near field on purpose, so only its far end is judged."""
    size_m = evidence.conditions.size_m
    for link, far in sorted(evidence.far_field.items(), key=lambda item: item[1].distance_m[-1]):
        gain_dbi = np.max([gains_dbi[antenna] for antenna in antennas_of(link)], axis=0)
        for text in distance_warning(evidence.frequency_hz, far.distance_m[-1], size_m, gain_dbi):
            yield text
            return


def _unknown_depth(evidence: GainEvidence, limits_db: dict[str, FloatArray]) -> Iterator[str]:
    limit_db = limits_db.get(RANGE_LENGTH)
    if limit_db is not None and limit_db.max() > _LARGE_LIMIT_DB:
        yield (
            f"This near to the far field's start, the depth of the phase centres can move the gain "
            f"by {limit_db.max():.1f} dB{at_frequency(evidence.frequency_hz[limit_db.argmax()])}. "
            "Move the antennas apart, give their phase centres, or read at several distances."
        )


def _seen_echo(evidence: GainEvidence) -> Iterator[str]:
    if not evidence.echoes:
        return
    link, echo = max(evidence.echoes.items(), key=lambda item: item[1].level_db)
    if echo.level_db > max(_STRONG_ECHO_DB, evidence.conditions.limits.stray_signal_db):
        yield (
            f"The sweep of the {LINK_TITLES[link]} shows an echo of {echo.level_db:+.0f} dB, "
            f"{echo.delay_s * 1e9:.3g} ns after the direct signal: a reflection from the floor, a "
            "wall or a cable's ends. The budget counts it as stray signal; --gate can remove it."
        )


def _unknown_floor(evidence: GainEvidence, gains_dbi: Gains) -> Iterator[str]:
    """Readings at one frequency show no echo, so say where the assumed one is rarely true."""
    conditions = evidence.conditions
    is_described = conditions.height_m or not conditions.limits.assumes("stray_signal_db")
    is_simulated = any(link.origin.simulated for link in evidence.readings.links.values())
    if is_described or is_simulated or conditions.gate or conditions.distance_m is None:
        return
    if evidence.frequency_hz[0] < _ABSORBER_WORKS_FROM_HZ:
        where = f"Below {format_frequency(_ABSORBER_WORKS_FROM_HZ)}"
    elif max(gain_dbi.max() for gain_dbi in gains_dbi.values()) < _BROAD_BEAM_DBI:
        where = "Between antennas of such low gain"
    else:
        return
    yield (
        f"The budget assumes echoes of {conditions.limits.stray_signal_db:g} dB. {where} the floor "
        "or ground usually reflects far more. Give --height if it is bare, or your chamber's "
        "--stray-signal."
    )


def _poor_fit(evidence: GainEvidence) -> Iterator[str]:
    for link, far in evidence.far_field.items():
        if far.misfit_db is None or link.endswith("_cross"):
            continue
        if far.misfit_db.max() > _POOR_FIT_DB:
            where = at_frequency(evidence.frequency_hz[far.misfit_db.argmax()])
            yield (
                f"The readings of the {LINK_TITLES[link]} miss a smooth fall with distance by "
                f"{far.misfit_db.max():.1f} dB{where}. Look for a reflection from the floor, and "
                "check the order of the distances."
            )
