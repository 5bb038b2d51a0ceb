"""Guided open, short, load and through."""

from dataclasses import replace

import numpy as np

from antbench.analysis.arrays import ComplexArray
from antbench.analysis.reflection import calibration as solver
from antbench.analysis.reflection.calibration import REFLECTS, Calibration
from antbench.analysis.trace import Trace
from antbench.config.cal_kit import CalKit
from antbench.errors import InputError, InstrumentError
from antbench.instruments.bench import Bench
from antbench.instruments.calibrated import without_calibration
from antbench.instruments.roles import Parameter, Setup, SweepSettings

_TRIES = 3
_INSTRUCTIONS = {
    "nothing": "Leave the end of the test cable bare, with nothing on it.",
    "open": "Put the OPEN on the end of the test cable.",
    "short": "Put the SHORT on the end of the test cable.",
    "load": "Put the LOAD on the end of the test cable.",
    "through": "Join the test cable to the receiving cable with the THROUGH.",
}


def calibrate(bench: Bench, settings: SweepSettings, kit: CalKit, port: int) -> Calibration:
    """A through is measured when `settings` asks for S21."""
    steps = _Steps(bench, settings)
    bare = steps.measure("nothing")["S11"]
    axis = bare.frequency_hz
    if len(axis) < 2:
        raise InputError("A calibration needs a span. Give --start and --stop.")
    ideal = {name: getattr(kit, name).gamma(axis) for name in REFLECTS}
    for name in REFLECTS:
        steps.measure_distinct(name)
    terms = solver.solve_one_port(axis, steps.reflections, ideal)
    if problem := solver.find_swapped_standard(terms, bare.values):
        raise InputError(f"{problem} Nothing was saved; calibrate again.")
    if "S21" in settings.parameters:
        raw = steps.measure_through()
        ideal_s21 = kit.through.line(axis)[1]
        tracking = solver.transmission_tracking(terms, raw["S11"], raw["S21"], ideal_s21)
        terms = replace(terms, transmission_tracking=tracking)
    warnings = [warning] if (warning := solver.offset_warning(terms, bare.values)) else []
    if bare.origin.is_corrected:
        warnings.append(
            "The analyser's own correction is on, and this calibration sits on top of it. "
            "It holds only until the analyser is calibrated again."
        )
    return replace(Calibration.of(terms, bare.origin, port, kit.name), warnings=tuple(warnings))


class _Steps:
    def __init__(self, bench: Bench, settings: SweepSettings) -> None:
        self._bench = bench
        self._vna = without_calibration(bench.vna)
        self._vna.configure(settings)
        self._sweeps: dict[str, dict[Parameter, Trace]] = {}
        self.reflections: dict[str, ComplexArray] = {}

    def measure(self, name: str) -> dict[Parameter, Trace]:
        self._bench.arrange(Setup(mounted=name), _INSTRUCTIONS[name])
        self._sweeps[name] = sweep = self._vna.sweep()
        first, this = self._sweeps["nothing"]["S11"], sweep["S11"]
        same_axis = np.array_equal(first.frequency_hz, this.frequency_hz)
        if not same_axis or first.origin.correction != this.origin.correction:
            raise InstrumentError(
                "The analyser's settings changed in mid-calibration. Start again."
            )
        return sweep

    def measure_distinct(self, name: str) -> None:
        for _ in range(_TRIES):
            values = self.measure(name)["S11"].values
            twin = solver.find_repeated_standard(values, self.reflections)
            if twin is None:
                self.reflections[name] = values
                return
            self._bench.operator.warn(f"The {name} reads the same as the {twin} did.")
        raise InputError(f"The {name} and the {twin} read alike. Check them and the cable.")

    def measure_through(self) -> dict[Parameter, ComplexArray]:
        for _ in range(_TRIES):
            raw = {name: trace.values for name, trace in self.measure("through").items()}
            if solver.passes_signal(raw["S21"], self._sweeps["load"]["S21"].values):
                return raw
            self._bench.operator.warn("No signal passes through.")
        raise InputError("No signal passes the through. Check it and both cables.")
