"""An analyser's checks. A saved calibration is left out, since it is the driver that is tried."""

from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from antbench.analysis.trace import Trace
from antbench.config.bench import VnaConnection
from antbench.errors import InputError, InstrumentError
from antbench.instruments.bench import Bench
from antbench.instruments.calibrated import without_calibration
from antbench.instruments.roles import Parameter, Setup, SweepSettings, TellsRf
from antbench.instruments.vnas.analyser import NeedsSpan
from antbench.measure.selftest.checklist import (
    USUAL_HZ,
    Checklist,
    Options,
    Standard,
    Untested,
    require,
)
from antbench.measure.selftest.standards import judge_standard, judge_uncorrected
from antbench.units import format_frequency, format_span

_USUAL_DBM = -10.0
# Every family offers these.
_POINTS, _IF_BANDWIDTH_HZ, _AVERAGES = 51, 1e3, 2
_AXIS_TOLERANCE = 1e-5
_LEVEL_TOLERANCE_DB = 0.5


class VnaChecks:
    def __init__(self, bench: Bench, options: Options) -> None:
        self._bench, self._options = bench, options
        self._vna = without_calibration(bench.vna)
        stated_dbm = cast(VnaConnection, bench.connection("vna")).power_dbm
        level_dbm = options.level_or(_USUAL_DBM, stated_dbm, bench.file.instruments.max_level_dbm)
        self._level_dbm, self._panel = level_dbm, SweepSettings(power_dbm=level_dbm)
        self._narrow = self._panel
        self._uncorrected: dict[Standard, Trace] = {}

    def run(self, checklist: Checklist) -> None:
        standards = self._options.standards
        if standards:
            self._bench.arrange(Setup(mounted=standards[0]), None)
        if checklist.check("sweep", self._first_sweep):
            checklist.check("safe level", self._safe_level)
            checklist.check("settings read back", self._read_back)
            checklist.check("fresh trace", self._fresh)
            checklist.check("one frequency", self._one_frequency)
            checklist.check("transmission", self._transmission)
            for standard in standards:
                checklist.check(f"known {standard}", partial(self._standard, standard))
            if not standards:
                checklist.skip("known standard", "connect one, and name it with --standard")
        checklist.check("RF off", self._rf_off, always=True)

    def _sweep(self, settings: SweepSettings, parameter: Parameter = "S11") -> Trace:
        self._bench.operator.check_cancelled()
        self._vna.configure(replace(settings, parameters=(parameter,)))
        return self._vna.sweep()[parameter]

    def _first_sweep(self) -> str:
        try:
            trace = self._sweep(self._panel)
        except NeedsSpan:
            self._panel = self._around(self._options.frequency_hz or USUAL_HZ)
            trace = self._sweep(self._panel)
        self._first = trace
        low_hz, high_hz = map(float, trace.frequency_hz[[0, -1]])
        if self._options.frequency_hz or low_hz == high_hz:
            narrow = self._around(self._options.frequency_hz or low_hz)
        else:
            margin_hz = (high_hz - low_hz) / 4
            ends_hz = round(low_hz + margin_hz), round(high_hz - margin_hz)
            narrow = SweepSettings(*ends_hz, _POINTS, power_dbm=self._level_dbm)
        self._narrow = replace(narrow, if_bandwidth_hz=_IF_BANDWIDTH_HZ, averages=_AVERAGES)
        correction = trace.origin.correction_note or trace.origin.correction
        return f"{_axis_of(trace)}, correction {correction}"

    def _around(self, middle_hz: float) -> SweepSettings:
        ends_hz = round(0.95 * middle_hz), round(1.05 * middle_hz)
        return SweepSettings(*ends_hz, _POINTS, power_dbm=self._level_dbm)

    def _safe_level(self) -> str:
        told = self._first.origin.settings.get("power_dbm")
        if not isinstance(told, int | float):
            raise Untested("this model has no level in dBm")
        return require(
            told <= self._level_dbm + _LEVEL_TOLERANCE_DB,
            f"asked for {self._level_dbm:g} dBm, reads back {told:g} dBm",
            "If that is its lowest level, give it as --level",
        )

    def _read_back(self) -> str:
        wanted, trace = self._narrow, self._sweep(self._narrow)
        axis_hz = np.linspace(wanted.start_hz or 0, wanted.stop_hz or 0, _POINTS)
        seen, told = _axis_of(trace), trace.origin.settings
        holds = len(trace.frequency_hz) == _POINTS and np.allclose(
            trace.frequency_hz, axis_hz, rtol=_AXIS_TOLERANCE, atol=1
        )
        if isinstance(bandwidth_hz := told.get("if_bandwidth_hz"), int | float):
            seen += f", IF bandwidth {format_frequency(bandwidth_hz)}"
            # Each model has its own steps.
            holds &= _IF_BANDWIDTH_HZ / 2 <= bandwidth_hz <= _IF_BANDWIDTH_HZ * 2
        if "averages" in told:
            seen += f", {told['averages']} averages"
            holds &= told["averages"] == _AVERAGES
        return require(
            holds,
            seen,
            f"It was asked for {_POINTS} points, {format_span(axis_hz[0], axis_hz[-1])}, "
            f"{format_frequency(_IF_BANDWIDTH_HZ)} and {_AVERAGES} averages",
        )

    def _fresh(self) -> str:
        """Noise changes every point that is measured again."""
        first, second = self._sweep(self._narrow).values, self._vna.sweep()["S11"].values
        changed = int(np.count_nonzero(first != second))
        return require(
            changed >= 0.75 * len(first),
            f"{changed} of {len(first)} points differ between two sweeps",
            "The rest may be left from the sweep before",
        )

    def _one_frequency(self) -> str:
        hertz = float(self._narrow.start_hz or 0)
        trace = self._sweep(replace(self._narrow, stop_hz=hertz, points=1))
        return require(
            len(trace.frequency_hz) == 1
            and np.isclose(trace.frequency_hz[0], hertz, rtol=_AXIS_TOLERANCE),
            _axis_of(trace),
            f"It was asked for {format_frequency(hertz)} alone",
        )

    def _transmission(self) -> str:
        try:
            self._vna.configure(replace(self._narrow, parameters=("S11", "S21")))
            traces = self._vna.sweep()
        except InputError as error:
            raise Untested(str(error)) from error
        except InstrumentError as error:
            raise type(error)(f"{error} An analyser with one port cannot pass this.") from error
        s11, s21 = traces["S11"], traces["S21"]
        return require(
            not np.allclose(s11.values, s21.values, rtol=0.02, atol=0),
            f"S21 {np.median(s21.db):.1f} dB and S11 {np.median(s11.db):.1f} dB in one sweep",
            "The same trace came for both",
        )

    def _standard(self, standard: Standard) -> str:
        if standard != self._bench.setup.mounted:
            place = "between the two ports" if standard == "through" else "to the antenna's port"
            self._bench.arrange(Setup(mounted=standard), f"Connect the {standard} {place}.")
        # The panel's own sweep is the one that was calibrated.
        trace = self._sweep(self._panel, "S21" if standard == "through" else "S11")
        if trace.origin.correction != "off":
            return judge_standard(standard, trace)
        self._uncorrected[standard] = trace
        return judge_uncorrected(standard, self._uncorrected)

    def _rf_off(self) -> str:
        self._vna.rf_off()
        is_off = self._vna.rf_is_off() if isinstance(self._vna, TellsRf) else None
        if is_off is None:
            raise Untested("this model has no RF switch to read back")
        return require(is_off, "it says that RF is off" if is_off else "RF IS STILL ON")


def _axis_of(trace: Trace) -> str:
    axis_hz = trace.frequency_hz
    if len(axis_hz) == 1:
        return f"1 point at {format_frequency(axis_hz[0])}"
    return f"{len(axis_hz)} points, {format_span(axis_hz[0], axis_hz[-1])}"
