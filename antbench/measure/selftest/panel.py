"""Whether an instrument is left as it was found. A second connection reads what the first left."""

import re
from collections.abc import Mapping

from antbench.instruments.bench import Bench
from antbench.instruments.calibrated import without_calibration
from antbench.instruments.roles import Role, TellsPanel
from antbench.instruments.vnas.panel import same
from antbench.interaction import Operator
from antbench.measure.selftest.checklist import Untested, require

# A level above max_level is never put back, and the analysers' drivers say so in these words.
_LEVEL_WITHHELD = "this bench's limit"
_LEVEL_SETTING = re.compile(r"POW|LVL")


class Witness(Operator):
    """Passes everything on, each warning only once, and keeps the warnings."""

    def __init__(self, operator: Operator) -> None:
        self._operator = operator
        self.warnings: list[str] = []

    def instruct(self, message: str) -> None:
        self._operator.instruct(message)

    def rehearse(self, message: str) -> None:
        self._operator.rehearse(message)

    def tell(self, message: str) -> None:
        self._operator.tell(message)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self._operator.warn(message)
        self.warnings.append(message)

    def check_cancelled(self) -> None:
        self._operator.check_cancelled()


def read_panel(bench: Bench, role: Role) -> dict[str, str]:
    instrument = without_calibration(bench.vna) if role == "vna" else bench.instrument(role)
    return dict(instrument.found_settings()) if isinstance(instrument, TellsPanel) else {}


def compare_panel(bench: Bench, witness: Witness, role: Role, before: Mapping[str, str]) -> str:
    withheld = close(bench, witness, role)
    if not before:
        raise Untested("it closed without an error, but this model does not tell its settings")
    try:
        after = read_panel(bench, role)
    finally:
        bench.release(role)
    compared = [key for key in before if not (withheld and _LEVEL_SETTING.search(key))]
    changed = [
        f"{key} was {before[key]} and is {after.get(key, 'gone')}"
        for key in compared
        if key not in after or not same(before[key], after[key])
    ]
    require(not changed, "; ".join(changed))
    but = "; its level was above max_level, and stays lower" * withheld
    return f"{len(compared)} setting{'s' * (len(compared) != 1)} read back as before{but}"


def close(bench: Bench, witness: Witness, role: Role) -> bool:
    """Returns whether a level was not put back, which is the only excuse for a warning."""
    known = len(witness.warnings)
    bench.release(role)
    said = witness.warnings[known:]
    faults = [warning for warning in said if _LEVEL_WITHHELD not in warning]
    require(not faults, " ".join(faults))
    return bool(said)
