"""The checks of a generator, of a meter, and of the two joined by a cable."""

import math
from typing import cast

from antbench.config.bench import GeneratorConnection
from antbench.instruments.bench import Bench
from antbench.instruments.roles import Setup
from antbench.measure.selftest.checklist import USUAL_HZ, Checklist, Options, Untested, require
from antbench.units import format_frequency

# With the step below it, this is still within reach of a thermocouple sensor.
_USUAL_DBM, _STEP_DB = -20.0, 6.0
# Its many digits show a number that was cut short on the way.
_DETUNING = 1.0012345
_FREQUENCY_TOLERANCE, _LEVEL_TOLERANCE_DB = 1e-6, 0.1
_MAX_READINGS = 12
_MAX_CABLE_LOSS_DB, _MAX_EXCESS_DB, _STEP_TOLERANCE_DB = 4.0, 2.0, 1.0
_LEAST_FALL_DB = 10.0


class GeneratorChecks:
    def __init__(self, bench: Bench, options: Options) -> None:
        self._generator = bench.generator
        self._carrier = _carrier(bench, options)

    def run(self, checklist: Checklist) -> None:
        if checklist.check("settings read back", self._read_back):
            checklist.check("RF on", self._rf_on)
        checklist.check("RF off", self._rf_off, always=True)

    def _read_back(self) -> str:
        hertz, level_dbm = self._carrier
        seen = []
        for wanted in ((float(round(hertz * _DETUNING)), level_dbm - _STEP_DB), self._carrier):
            told = self._generator.tune(*wanted)
            holds = (
                math.isclose(told[0], wanted[0], rel_tol=_FREQUENCY_TOLERANCE)
                and abs(told[1] - wanted[1]) <= _LEVEL_TOLERANCE_DB
            )
            seen.append(require(holds, _spelled(*told), f"It was asked for {_spelled(*wanted)}"))
        return ", then ".join(seen)

    def _rf_on(self) -> str:
        self._generator.rf_on()
        return f"it says that RF is on, {_spelled(*self._carrier)}"

    def _rf_off(self) -> str:
        self._generator.rf_off()
        return "it says that RF is off"


class MeterChecks:
    def __init__(self, bench: Bench, options: Options) -> None:
        self._bench, self._options, self._meter = bench, options, bench.meter
        self._hertz = options.frequency_hz or USUAL_HZ

    def run(self, checklist: Checklist) -> None:
        if self._options.cabled:
            self._bench.arrange(Setup(mounted="through"), None)
        if getattr(self._meter, "has_zero", True):
            checklist.check("zero", self._zero)
        if not checklist.check("reading", self._reading):
            return
        checklist.check("fresh reading", self._fresh)
        if not self._options.cabled:
            checklist.skip("known level", "cable a generator to it, and add --cabled")
        elif "generator" not in self._bench.opened:
            checklist.skip("known level", "the generator has failed")
        else:
            if checklist.check("known level", self._known_level):
                checklist.check("level step", self._step)
            checklist.check("RF off seen", self._sees_rf_off, always=True)

    def _read(self) -> float:
        self._bench.operator.check_cancelled()
        return self._meter.read_dbm(self._hertz)

    def _zero(self) -> str:
        self._meter.zero()
        return "it reports no error"

    def _reading(self) -> str:
        level_dbm = self._read()
        return require(level_dbm < math.inf, _spelled(self._hertz, level_dbm))

    def _fresh(self) -> str:
        """Noise changes every reading that is taken again."""
        first_dbm = self._read()
        for _ in range(_MAX_READINGS - 1):
            if (level_dbm := self._read()) != first_dbm:
                return f"{_level(first_dbm)}, then {_level(level_dbm)}"
        if first_dbm == -math.inf:
            raise Untested("every reading is lost in the noise")
        return require(False, f"{_MAX_READINGS} readings are the same in every digit")

    def _read_at(self, level_dbm: float) -> float:
        self._bench.generator.tune(self._hertz, level_dbm)
        self._bench.generator.rf_on()
        return self._read()

    def _known_level(self) -> str:
        _, self._sent_dbm = _carrier(self._bench, self._options)
        self._read_dbm = self._read_at(self._sent_dbm)
        return require(
            -_MAX_CABLE_LOSS_DB <= self._read_dbm - self._sent_dbm <= _MAX_EXCESS_DB,
            f"{_level(self._read_dbm)} for the generator's {self._sent_dbm:g} dBm",
            "Use a short cable with no attenuator, and compare with both screens",
        )

    def _step(self) -> str:
        step_db = self._read_dbm - self._read_at(self._sent_dbm - _STEP_DB)
        seen = f"it falls by {step_db:.2f} dB for a step of {_STEP_DB:g} dB"
        return require(abs(step_db - _STEP_DB) <= _STEP_TOLERANCE_DB, seen)

    def _sees_rf_off(self) -> str:
        self._bench.generator.rf_off()
        level_dbm = self._read()
        return require(
            level_dbm <= _carrier(self._bench, self._options)[1] - _STEP_DB - _LEAST_FALL_DB,
            f"{_level(level_dbm)} with the generator off",
            "RF MAY STILL BE ON, or the reading is stale. If this is its noise, raise --level",
        )


def _carrier(bench: Bench, options: Options) -> tuple[float, float]:
    stated_dbm = cast(GeneratorConnection, bench.connection("generator")).level_dbm
    level_dbm = options.level_or(_USUAL_DBM, stated_dbm, bench.file.instruments.max_level_dbm)
    return options.frequency_hz or USUAL_HZ, level_dbm


def _level(level_dbm: float) -> str:
    return "only noise" if level_dbm == -math.inf else f"{level_dbm:.2f} dBm"


def _spelled(hertz: float, level_dbm: float) -> str:
    return f"{_level(level_dbm)} at {format_frequency(hertz, 9)}"
