"""The order of a self-test: each instrument's checks, and then how each is left."""

from collections.abc import Sequence
from functools import partial

from antbench.instruments.bench import Bench
from antbench.instruments.links.anonymous import without_serial
from antbench.instruments.roles import SHUTDOWN_ORDER, Role
from antbench.measure.selftest.checklist import Checklist, InstrumentSelfTest, Options
from antbench.measure.selftest.panel import Witness, close, compare_panel, read_panel
from antbench.measure.selftest.positioner import PositionerChecks
from antbench.measure.selftest.sources import GeneratorChecks, MeterChecks
from antbench.measure.selftest.vna import VnaChecks

_CHECKS: dict[Role, type[VnaChecks | GeneratorChecks | MeterChecks | PositionerChecks]] = {
    "vna": VnaChecks,
    "generator": GeneratorChecks,
    "meter": MeterChecks,
    "positioner": PositionerChecks,
}


def run_selftest(
    bench: Bench, witness: Witness, roles: Sequence[Role], options: Options
) -> tuple[InstrumentSelfTest, ...]:
    """`witness` is the bench's operator, and `roles` are in the order of ROLES."""
    bench.claim()
    tests = {role: _RoleTest(bench, witness, role) for role in roles}
    for test in tests.values():
        test.run(options)
    for role in SHUTDOWN_ORDER:
        if role in tests:
            tests[role].leave()
    return tuple(test.result() for test in tests.values())


class _RoleTest:
    def __init__(self, bench: Bench, witness: Witness, role: Role) -> None:
        self._bench, self._witness, self._role = bench, witness, role
        self._checklist = Checklist()
        self._identity: str | None = None
        self._panel: dict[str, str] = {}

    def run(self, options: Options) -> None:
        self._witness.tell(f"Testing the {self._role}.")
        if self._checklist.check("connection", self._connect):
            _CHECKS[self._role](self._bench, options).run(self._checklist)
        # A source that has failed may be on, and a motor may be driven.
        if not self._checklist.ok:
            self.leave()

    def leave(self) -> None:
        bench, role = self._bench, self._role
        if role not in bench.opened:
            return
        if role == "positioner":
            self._checklist.check("left at rest", self._halt, always=True)
        else:
            compare = partial(compare_panel, bench, self._witness, role, self._panel)
            self._checklist.check("panel as found", compare, always=True)

    def result(self) -> InstrumentSelfTest:
        bench, role, checklist = self._bench, self._role, self._checklist
        driver = bench.drivers[role].name if self._identity else bench.connection(role).driver
        findings = tuple(checklist.findings)
        return InstrumentSelfTest(role, checklist.ok, driver, self._identity, findings)

    def _connect(self) -> str:
        self._identity = without_serial(self._bench.instrument(self._role).identity)
        self._panel = read_panel(self._bench, self._role)
        return self._identity

    def _halt(self) -> str:
        close(self._bench, self._witness, self._role)
        return "it closed without an error"
