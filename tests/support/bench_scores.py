"""What `compare` makes of a bench whose antenna is known."""

import math
from dataclasses import dataclass

from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.jobs.compare import compare
from tests.support.boards import target_of


@dataclass(frozen=True)
class Score:
    cautions: tuple[str, ...]
    is_silently_wrong: bool
    has_wrong_advice: bool
    withheld: str | None


def compared(bench, **options):
    trace = Trace(bench.frequency_hz, bench.gamma, z0_ohm=50.0, has_phase=bench.has_phase)
    return compare(trace, target_of(bench.target_text), **options).compared[0]


def score(bench):
    found = compared(bench)
    is_wrong = found.verdict == ("fail" if bench.is_good else "pass")
    return Score(
        cautions=tuple(caution.kind for caution in found.cautions),
        is_silently_wrong=is_wrong and not found.cautions,
        has_wrong_advice=_has_wrong_advice(bench, found.diagnosis),
        withheld=found.diagnosis.withheld,
    )


def _has_wrong_advice(bench, diagnosis):
    """Advice to a missing antenna, from a dip that is not its own, or to couple the wrong way."""
    if diagnosis.withheld or not diagnosis.advice:
        return False
    antenna = bench.antenna
    if bench.fault == "open end":
        return True
    if abs(diagnosis.frequency_hz - antenna.f0_hz) > 0.1 * antenna.loaded_bandwidth_hz:
        return True
    moves_feed = any("feed" in step or "coupl" in step for step in diagnosis.advice)
    return moves_feed and math.log(diagnosis.coupling or 1) * math.log(antenna.coupling) < 0


def auto_error(bench):
    """Of the resonance after `--cable auto`, in loaded bandwidths. None where it is refused."""
    try:
        found_hz = compared(bench, cable="auto").diagnosis.frequency_hz
    except InputError:
        return None
    return found_hz and abs(found_hz - bench.antenna.f0_hz) / bench.antenna.loaded_bandwidth_hz
