"""The warnings of a gain result."""

from collections.abc import Iterator

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.gain.evidence import GainEvidence
from antbench.analysis.gain.range_length import Gains, antennas_of
from antbench.analysis.gain.range_warnings import at_frequency, range_warnings
from antbench.analysis.gain.readings import LINK_TITLES, Reading, antenna_title
from antbench.analysis.trace import ASSUMED_Z0_OHM, Trace
from antbench.analysis.uncertainty import Term, effective_degrees_of_freedom
from antbench.units import format_span

NOISE_MARGIN_DB = 20.0
DRIFT_WARNING_DB = 0.2
_RINGING_WARNING_DB = 0.1
_UNSWAPPED_DB = 0.06
_WIDEST_FLAT_RATIO = 1.2
_IMPLAUSIBLE_GAIN_DBI = 45.0
_IMPLAUSIBLE_STANDARD_DBI = -20.0
_HIGHEST_LEVEL_DB = {"dBm": 25.0, "dB": 30.0, None: 25.0}
_WIDEST_SPREAD_DB = 35.0
_MIN_DEGREES_OF_FREEDOM = 20


def gain_warnings(
    evidence: GainEvidence, gain_dbi: FloatArray, largest_dbi: Gains, terms: list[Term]
) -> list[str]:
    """`gain_dbi` is the test antenna's, and `largest_dbi` the most that each antenna's may be."""
    return [
        *range_warnings(evidence, largest_dbi, terms),
        *_near_noise(evidence),
        *_drifted(evidence),
        *_gate_warnings(evidence),
        *_changed_settings(evidence),
        *_cable_warnings(evidence),
        *_flat_standard(evidence),
        *_implausible(evidence, gain_dbi),
        *_s11_warnings(evidence),
        *_too_few_repeats(terms),
    ]


def _near_noise(evidence: GainEvidence) -> Iterator[str]:
    for name in evidence.levels:
        margin_db = evidence.above_floor_db(name)
        # A linear antenna's cross-polar reading is weak by design, and adds next to nothing.
        if name == "test_cross" and np.all(
            evidence.levels[name].db < evidence.levels["test"].db - 15
        ):
            continue
        if margin_db is not None and margin_db.min() < NOISE_MARGIN_DB:
            least_db = margin_db.min()
            how = f"only {least_db:.1f} dB above" if least_db > 0 else "below"
            yield (
                f"The reading of the {LINK_TITLES[name]} is {how} the noise floor"
                f"{at_frequency(evidence.frequency_hz[margin_db.argmin()])}; it needs to be "
                f"{NOISE_MARGIN_DB:g} dB above. Raise the level, or average more."
            )


def _drifted(evidence: GainEvidence) -> Iterator[str]:
    for name in ("standard", "through"):
        drift_db = evidence.drift_db(name)
        if drift_db is not None and np.abs(drift_db).max() > DRIFT_WARNING_DB:
            worst = np.abs(drift_db).argmax()
            yield (
                f"The {name} drifted by {drift_db[worst]:+.2f} dB"
                f"{at_frequency(evidence.frequency_hz[worst])} between its first and last "
                "reading. Their mean is used and the budget is wider. Let the instruments warm "
                "up, and check cables and connectors."
            )


def _gate_warnings(evidence: GainEvidence) -> Iterator[str]:
    for name, gate in evidence.gates.items():
        if gate.ringing_loss_db > _RINGING_WARNING_DB:
            yield (
                f"The gate cuts the ringing of the {LINK_TITLES[name]} "
                f"(τ = {gate.ringing_s * 1e9:.2g} ns), which lowers its peak by up to "
                f"{gate.ringing_loss_db:.2f} dB. Keep {5 * gate.ringing_s * 1e9:.3g} ns after the "
                "direct arrival."
            )
        if not gate.start_s <= gate.strongest_s <= gate.stop_s:
            yield (
                f"The strongest signal of the {LINK_TITLES[name]}, at {gate.strongest_s * 1e9:.1f} "
                "ns, is outside the gate. Check the time-domain plot."
            )


def _changed_settings(evidence: GainEvidence) -> Iterator[str]:
    origins = [reading.origin for reading in evidence.readings.links.values()]
    corrected = {each.is_corrected for each in origins} - {None}
    if len(corrected) > 1:
        yield "The analyser's correction was on for some readings and off for others."
    if len({each.settings["level_dbm"] for each in origins if "level_dbm" in each.settings}) > 1:
        yield "The generator's level changed between readings, and the gain is off by as much."


def _cable_warnings(evidence: GainEvidence) -> Iterator[str]:
    links, stated = evidence.readings.links, "links" in evidence.conditions.cable_losses
    if "standard" in links:
        return
    if evidence.conditions.cable_losses.keys() & {"test", "standard"}:
        yield (
            "The bench file's test_cable_loss and standard_cable_loss are for a comparison, and "
            "are not used. A cable that stays on an antenna counts as part of it."
        )
    if "through" not in links and not stated:
        yield (
            "S21 is taken as calibrated at the antennas' connectors. If it is not, the gain is low "
            "by half the cables' loss: give --through or --cable-loss."
        )
    elif "through" in links and stated and _is_measured_through(links["through"]):
        yield "A through reading takes the cables out already. Is --cable-loss counted twice?"


def _is_measured_through(through: Reading) -> bool:
    """Unlike a generator's level, which is one power, or 0 dB."""
    return through.has_frequency or (through.unit == "dB" and bool(through.level_db.any()))


def _flat_standard(evidence: GainEvidence) -> Iterator[str]:
    standard, reading = evidence.conditions.standard_gain, evidence.readings.links.get("standard")
    # The simulator's standard is flat indeed.
    if standard is None or reading is None or reading.origin.simulated:
        return
    low_hz, high_hz = evidence.frequency_hz[[0, -1]]
    if standard.frequency_hz is None and high_hz > _WIDEST_FLAT_RATIO * low_hz:
        yield (
            f"One value of the standard's gain is used from {format_span(low_hz, high_hz)}. No "
            "antenna is that flat, and the budget does not cover it: give its table."
        )


def _implausible(evidence: GainEvidence, gain_dbi: FloatArray) -> Iterator[str]:
    links, levels = evidence.readings.links, evidence.levels
    if slips := list(_lost_minus_signs(evidence)):
        yield (
            f"The {LINK_TITLES[slips[0]]} reads {levels[slips[0]].db.max():+.1f}, which is high "
            "for a received level. Is a minus sign missing?"
        )
    elif louder := list(_above_the_through(evidence)):
        yield (
            f"The {LINK_TITLES[louder[0]]} receives more than was sent, so the gain of an "
            "amplifier is in it. Give --through, read with that amplifier in place."
        )
    elif gain_dbi.max() > _IMPLAUSIBLE_GAIN_DBI:
        yield f"A gain of {gain_dbi.max():.1f} dBi takes a large dish. Check the readings."
    standard = evidence.conditions.standard_gain
    if standard is None or links.get("test") is links.get("standard"):
        return
    if (lowest_dbi := standard.at(evidence.frequency_hz).min()) < _IMPLAUSIBLE_STANDARD_DBI:
        yield f"A gain of {lowest_dbi:.1f} dBi is low for a standard. Is that a reading instead?"
    if np.abs(levels["test"].db - levels["standard"].db).max() < _UNSWAPPED_DB:
        yield "The test antenna reads the same as the standard. Were the antennas swapped over?"


def _lost_minus_signs(evidence: GainEvidence) -> Iterator[str]:
    """Only typed values lose their sign. An amplifier lifts all links alike, and by no more than
    it can give out, so a level above 0 dB is no slip by itself."""
    links = evidence.readings.links
    levels_db = {name: float(evidence.levels[name].db.max()) for name in links}
    others_db = [db for name, db in levels_db.items() if antennas_of(name) and "cross" not in name]
    for name in filter(antennas_of, links):
        level_db, is_typed = levels_db[name], not links[name].has_frequency
        stands_out = level_db - min(others_db) > _WIDEST_SPREAD_DB
        is_high = level_db > _HIGHEST_LEVEL_DB[links[name].unit]
        is_impossible = "standard" not in links and level_db > levels_db.get("through", 0.0)
        if is_typed and level_db > 0 and (stands_out or is_high or is_impossible):
            yield name


def _above_the_through(evidence: GainEvidence) -> Iterator[str]:
    levels = evidence.levels
    if "standard" not in levels:
        sent_db = (
            levels["through"].db + evidence.cable_loss_db("through") if "through" in levels else 0
        )
        yield from (n for n in filter(antennas_of, levels) if np.median(levels[n].db - sent_db) > 0)


def _s11_warnings(evidence: GainEvidence) -> Iterator[str]:
    for antenna, known in evidence.readings.reflections.items():
        title = antenna_title(antenna)
        gamma = evidence.gamma_mag(antenna)
        if np.isnan(evidence.frequency_hz[0]) and isinstance(known, Trace):
            yield f"The S11 of {title} is not used, since the readings have no frequency (--freq)."
        elif missing := int(np.isnan(gamma).sum()):
            yield f"The S11 of {title} leaves out {missing} of {len(gamma)} frequencies."
        if near_total := int((gamma + evidence.gamma_error(gamma) >= 1).sum()):
            yield (
                f"At {near_total} of {len(gamma)} frequencies {title} reflects too nearly "
                "everything for its mismatch loss to be known."
            )
        if isinstance(known, Trace) and known.z0_ohm not in (None, ASSUMED_Z0_OHM):
            yield f"The S11 of {title} is for {known.z0_ohm:g} Ω. The receiver must be the same."
    reflections = evidence.readings.reflections
    if evidence.conditions.standard_gain_kind == "ieee" and "standard" not in reflections:
        yield "The standard's gain leaves out its mismatch; with no S11 it is taken as matched."


def _too_few_repeats(terms: list[Term]) -> Iterator[str]:
    if effective_degrees_of_freedom(terms).min() < _MIN_DEGREES_OF_FREEDOM:
        yield (
            "The scatter of a few repeats dominates the budget, so U covers less than 95 %. "
            "Take more repeats."
        )
