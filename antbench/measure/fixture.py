"""Whether the unit that was scanned is what is in the fixture."""

import itertools
from collections.abc import Sequence

import numpy as np

from antbench.analysis.production.sameness import is_same_antenna
from antbench.analysis.trace import Trace
from antbench.analysis.verdict.limits import Limits
from antbench.config.plan_tables import Fixture, FixturePolicy, Step
from antbench.errors import StationError
from antbench.instruments.bench import Bench
from antbench.interaction import Operator
from antbench.measure import findings
from antbench.measure.record import (
    CONFIRMED,
    UNCHANGED,
    AttemptData,
    Measurement,
    Record,
    sweeps_of,
)
from antbench.units import format_number

_LOAD_BELOW_GAMMA = 0.3
_MIN_POINTS = 5
_TOO_FEW_POINTS = (
    f"With under {_MIN_POINTS} points a 50 Ω load cannot be told from an antenna. Sweep more "
    'points, or give the match both sides: return_loss = { min = "10 dB", max = "30 dB" }.'
)
_NO_FLANK = (
    "The return loss is over 10 dB in the whole sweep, so a load or an attenuator with some ripple "
    "cannot be told from an antenna. Sweep wider, or add a gain step. For a wideband antenna, set "
    'fixture.when_load = "judge".'
)
_FLAT = ' If good units read like this, add expected_cautions = ["no_antenna"] to the target.'


class WrongUnit(StationError):
    """The fixture is empty or holds something else. The instruments are in order."""


def answer_yes(bench: Bench, question: str) -> bool:
    operator = bench.operator
    if bench.file.simulation is not None:
        operator.rehearse(f"{question} Yes.")
        return True
    while (answer := operator.ask(f"{question} [y/n]").lower()) not in ("y", "yes", "n", "no"):
        operator.tell("Answer y or n.")
    return answer.startswith("y")


def _can_answer(operator: Operator) -> bool:
    """The base class stands for nobody, and a pipe holds only the answers that were foreseen."""
    return type(operator).ask is not Operator.ask and not getattr(operator, "is_piped", False)


def _is_matched_throughout(trace: Trace) -> bool:
    """20 dB over a tenth of the frequency. A load's ripple can be taken for dips, but not this."""
    return bool(trace.frequency_hz[-1] > 1.1 * trace.frequency_hz[0] and trace.db.max() < -20)


def _fails_a_load(limits: Limits) -> bool:
    return bool(limits.gains) or any(match.best is not None for match in limits.matches)


class FixtureWatch:
    def __init__(self, rules: Fixture, bench: Bench) -> None:
        self._rules, self._bench = rules, bench

    def check_sweep(self, swept: Measurement, limits: Limits, evidence: AttemptData) -> None:
        trace, step = swept.trace, swept.label
        rules, best_db = self._rules, -float(trace.db.min())
        at = f" at {step}" if step else ""
        cautions = findings.cautions_of(trace, limits, step)
        evidence.cautions += cautions
        if best_db < rules.empty_return_loss_db:
            sign = f"return loss{at} reaches only {format_number(best_db, 'dB')}"
            self._suspect_empty(sign, rules.when_empty)
        elif "no_antenna" in limits.expected_cautions:
            return
        elif len(trace.values) < _MIN_POINTS:
            evidence.warnings += [_TOO_FEW_POINTS] * self._would_miss_a_load(limits)
        elif any(each.kind == "no_antenna" for each in cautions) or _is_matched_throughout(trace):
            is_load = np.median(np.abs(trace.values)) < _LOAD_BELOW_GAMMA
            policy = (is_load and rules.when_load) or rules.when_empty
            like = "a 50 Ω load" if is_load else "an open or shorted cable"
            self._suspect_empty(f"the sweep{at} is like that of {like}", policy, _FLAT)
            if policy == "ask":
                # It is seated, and would meet a match limit, but it is no antenna.
                question = "Does it resonate like an antenna?"
                evidence.measurements.append(findings.pack_no_antenna(step, question))
        elif trace.db.max() < -10:
            evidence.warnings += [_NO_FLANK] * self._would_miss_a_load(limits)

    def _would_miss_a_load(self, limits: Limits) -> bool:
        rules = self._rules
        return (rules.when_load or rules.when_empty) != "judge" and not _fails_a_load(limits)

    def check_gain(self, peak_dbi: float) -> None:
        if peak_dbi < self._rules.empty_gain_dbi:
            sign = f"gain reaches only {format_number(peak_dbi, 'dBi')}"
            self._suspect_empty(sign, self._rules.when_empty)

    def check_changed(self, serial: str, evidence: AttemptData, previous: Record | None) -> None:
        """A good unit that is left in the fixture would pass under every serial that follows."""
        if previous is None or previous.serial == serial:
            return
        now, before = (sweeps_of(each.measurements) for each in (evidence, previous))
        if now and all(k in before and is_same_antenna(now[k], before[k]) for k in now):
            self._suspect_unchanged(
                evidence,
                finding=f"{serial} {UNCHANGED} {previous.serial} did, within the noise.",
                risk=f"{previous.serial} may still be in the fixture.",
                question=f"Is {serial} in the fixture?",
                cure=f"Take {previous.serial} out, and mount {serial}.",
            )

    def check_switched(self, steps: Sequence[Step], evidence: AttemptData) -> None:
        """Behind a switch that is stuck, one good antenna would pass for all of a unit's."""
        place = {step.name: number for number, step in enumerate(steps)}
        named = (each for each in evidence.measurements if each.kind == "sweep" and each.step)
        for first, second in itertools.combinations(named, 2):
            between = steps[place[first.step] : place[second.step]]
            is_switched = any(step.kind == "command" or step.message for step in between)
            is_one_port = first.trace.parameter == second.trace.parameter
            if is_switched and is_one_port and is_same_antenna(first.trace, second.trace):
                self._suspect_unchanged(
                    evidence,
                    finding=f"The sweep {second.label} {UNCHANGED} {first.label} did.",
                    risk="One antenna may have been measured twice.",
                    question="Was the right antenna connected for each?",
                    cure="Check the switch or the cable that chooses the antenna.",
                )
                return

    def _suspect_unchanged(
        self, evidence: AttemptData, *, finding: str, risk: str, question: str, cure: str
    ) -> None:
        # A simulator has one antenna for all serials, unless it is told the serial.
        can_ask = not self._bench.simulated and _can_answer(self._bench.operator)
        policy = self._rules.when_unchanged or ("ask" if can_ask else "warn")
        if policy == "warn":
            evidence.warnings.append(f"{finding} {risk}")
        elif policy == "ask" and self._confirmed(f"{finding} {question}"):
            evidence.warnings.append(f"{finding} {question} {CONFIRMED}")
        elif policy != "judge":
            raise WrongUnit(f"{finding} {cure}")

    def _suspect_empty(self, sign: str, policy: FixturePolicy, advice: str = "") -> None:
        finding = f"The fixture looks empty: {sign}."
        if policy == "judge":
            return
        self._bench.rf_off()
        if policy == "error" or not self._confirmed(f"{finding} Is the unit seated and connected?"):
            raise WrongUnit(f"{finding} Seat the unit; if it is seated, check its feed.{advice}")

    def _confirmed(self, question: str) -> bool:
        return answer_yes(self._bench, question)
