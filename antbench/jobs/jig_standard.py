"""The standard antenna's reading, taken once a shift. It outlasts a run, in the database."""

from dataclasses import replace

from antbench.analysis.gain.readings import Reading
from antbench.config.plan import Plan, Variant
from antbench.config.plan_tables import SHIFT_S, Step
from antbench.jobs.jig_records import AttemptLog, is_due
from antbench.measure import findings
from antbench.measure.commands import Commands
from antbench.measure.jig import JigStation
from antbench.measure.plan_check import link_frequencies
from antbench.measure.record import STANDARD_SERIAL
from antbench.measure.standard import (
    DEFAULT_TOLERANCE_DB,
    LineStopped,
    Standard,
    StandardDoubted,
    StandardRose,
    check_standard,
)


class StandardReadings:
    def __init__(
        self, plan: Plan, station: JigStation, ledger: AttemptLog, commands: Commands
    ) -> None:
        self._station, self._ledger, self._commands = station, ledger, commands
        self._recall = True
        self._held: dict[str, Standard] = {}
        self._vouched_for: set[str] = set()
        # Variants that read the same link share the reading of the first of them.
        first_on_link: dict[object, str] = {}
        self._owner: dict[str, str] = {}
        for name, variant in plan.variants.items():
            if step := variant.step("gain"):
                before = variant.steps[: variant.steps.index(step)]
                switches = tuple((each.name, each.run) for each in before if each.kind == "command")
                link = step.via, link_frequencies(step, variant.limits.shared).tobytes(), switches
                self._owner[name] = first_on_link.setdefault(link, name)

    def forget(self, new_baseline: bool = False) -> None:
        self._held.clear()
        self._recall = False
        if new_baseline:
            self._vouched_for = set(self._owner.values())

    def withdraw(self, variant: Variant, reason: str) -> None:
        """A record without a reading takes back the one before it."""
        owner = self._owner.get(variant.name, "")
        if self._held.pop(owner, None):
            evidence = self._ledger.new_evidence()
            self._ledger.add("standard", STANDARD_SERIAL, owner, ("error", reason), evidence)

    def for_variant(self, variant: Variant) -> Standard | None:
        """Measured now if it is due. None for a variant without a gain step."""
        if (step := variant.step("gain")) is None:
            return None
        owner = self._owner[variant.name]
        held = self._held.get(owner) or self._recalled(owner)
        every_s = SHIFT_S if step.standard_every_s is None else step.standard_every_s
        if held is None or is_due(held.read_at, every_s):
            self._held.pop(owner, None)
            held = self._read(owner, variant, step)
        self._held[owner] = held
        return held

    def _recalled(self, owner: str) -> Standard | None:
        if not (self._recall and (record := self._ledger.last_good_check("standard", owner))):
            return None
        stored, last = record.measurements[0], self._ledger.last_judged()
        return Standard(
            self._station.recall_standard(stored),
            record.finished_at,
            confirmed=stored.details.get("confirmed", False),
            in_use=last is not None and last.finished_at > record.finished_at,
        )

    def _read(self, owner: str, variant: Variant, step: Step) -> Standard:
        ledger, evidence = self._ledger, self._ledger.new_evidence()
        unit = ledger.unit("standard", STANDARD_SERIAL, variant.name)
        try:
            reference = self._station.read_standard(unit, variant, evidence)
        finally:
            self._commands.end()
        tolerance_db = step.standard_tolerance_db or DEFAULT_TOLERANCE_DB
        try:
            confirmed = owner in self._vouched_for or check_standard(
                reference.reading, self._history(owner), self._last_unit(), tolerance_db
            )
        except StandardRose as error:
            failed = ledger.add("standard", STANDARD_SERIAL, owner, ("fail", str(error)), evidence)
            raise LineStopped(f"{error}{ledger.holds.after(failed)}") from None
        except StandardDoubted as error:
            ledger.add("standard", STANDARD_SERIAL, owner, ("error", str(error)), evidence)
            raise
        stored = evidence.measurements[0]
        evidence.measurements[0] = replace(
            stored, details={**stored.details, "confirmed": confirmed}
        )
        record = ledger.add("standard", STANDARD_SERIAL, owner, ("pass", ""), evidence)
        self._vouched_for.discard(owner)
        return Standard(reference, record.finished_at, confirmed)

    def _history(self, owner: str) -> Reading | None:
        """Its last reading that still stands, if that was on this range."""
        withdrawn = False
        for record in self._ledger.latest("standard", owner):
            if record.outcome == "pass" and not withdrawn:
                same = record.run.bench.get("range") == self._ledger.run.bench.get("range")
                return findings.unpack_reading(record.measurements[0]) if same else None
            withdrawn = not record.measurements
        return None

    def _last_unit(self) -> tuple[str, Reading] | None:
        if last := self._ledger.last_judged():
            for each in last.measurements:
                if each.kind == "gain":
                    return last.serial, findings.unpack_reading(each)
        return None
