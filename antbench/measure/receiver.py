"""The level of the link between two antennas, by generator and meter or by a VNA's S21."""

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import Literal, Protocol

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.gain.readings import LevelUnit
from antbench.analysis.trace import BEST_TO_WORST, Origin, Trace
from antbench.config.bench import GeneratorConnection
from antbench.errors import InputError
from antbench.instruments.bench import Bench
from antbench.instruments.roles import Parameter, SweepSettings
from antbench.instruments.vnas.checks import CORRECTION_WARNINGS

Via = Literal["meter", "vna"]
DEFAULT_LEVEL_DBM = 0.0
_FLOOR_READINGS = 4
_MAX_POINTS_BETWEEN = 201


class Receiver(Protocol):
    via: Via
    unit: LevelUnit
    frequency_hz: FloatArray
    by_hand: bool
    """Whether a person sets or reads an instrument for every reading."""
    s11: Trace | None
    """Of the mounted antenna in the last reading, where that was asked of a VNA."""

    def zero(self) -> None:
        """Leaves RF off."""

    def read(self, on_level: Callable[[float], None] | None = None) -> Trace:
        """A fresh reading, whose `db` is in `unit`, or FLOOR_DB when lost in the noise.

        RF is left on. A meter passes each frequency's level to `on_level` as it comes.
        """

    def noise_floor_db(self, repeats: list[Trace]) -> float | None:
        """Under readings that were just taken. May turn RF off."""


def open_receiver(
    bench: Bench, frequency_hz: FloatArray, via: Via | None = None, *, with_s11: bool = False
) -> Receiver:
    """Connects now, so that a missing instrument shows before anyone mounts an antenna."""
    has_meter = bench.has("generator") and bench.has("meter")
    if via not in (None, "meter", "vna"):
        raise InputError(f"A link is read via 'meter' or 'vna', not '{via}'.")
    if via is None and not has_meter and not bench.has("vna"):
        raise InputError(
            "Reading a link takes a generator and a meter, or a vna. Add them under "
            "[instruments] in the bench file."
        )
    hertz = np.unique(np.asarray(frequency_hz, dtype=np.float64))
    if via == "meter" or (via is None and has_meter):
        return MeterReceiver(bench, hertz)
    return VnaReceiver(bench, hertz, with_s11)


class MeterReceiver:
    def __init__(self, bench: Bench, frequency_hz: FloatArray) -> None:
        self.via: Via = "meter"
        self.unit: LevelUnit = "dBm"
        self.frequency_hz = frequency_hz
        self.s11: Trace | None = None
        self._bench = bench
        generator, meter = bench.connection("generator"), bench.connection("meter")
        self.by_hand = "manual" in (str(generator.driver).lower(), str(meter.driver).lower())
        stated = generator.level_dbm if isinstance(generator, GeneratorConnection) else None
        safe_dbm = min(DEFAULT_LEVEL_DBM, bench.file.instruments.max_level_dbm)
        self._level_dbm = safe_dbm if stated is None else stated
        self._instruments = f"{bench.generator.identity}; {bench.meter.identity}"
        if not self.by_hand:
            bench.generator.rf_off()
            for end_hz in frequency_hz[[-1, 0]]:
                bench.generator.tune(float(end_hz), self._level_dbm)

    def zero(self) -> None:
        self._bench.rf_off()
        self._bench.meter.zero()

    def read(self, on_level: Callable[[float], None] | None = None) -> Trace:
        bench, levels_dbm = self._bench, list[float]()
        for hertz in self.frequency_hz.tolist():
            bench.operator.check_cancelled()
            tuned_hz, _ = bench.generator.tune(hertz, self._level_dbm)
            if not levels_dbm:
                bench.generator.rf_on()
            levels_dbm.append(bench.meter.read_dbm(tuned_hz))
            if on_level:
                on_level(levels_dbm[-1])
        origin = Origin(
            instrument=self._instruments,
            taken_at=datetime.now().astimezone().isoformat(timespec="seconds"),
            simulated=bench.simulated,
            settings={**bench.meter.settings(), "level_dbm": self._level_dbm},
        )
        amplitudes = (10 ** (np.array(levels_dbm) / 20)).astype(np.complex128)
        return Trace(self.frequency_hz, amplitudes, False, parameter="power", origin=origin)

    def noise_floor_db(self, repeats: list[Trace]) -> float | None:
        """The highest of a few readings with RF off, so other transmitters count too."""
        if self.by_hand:
            return None
        self._bench.rf_off()
        weakest_hz = float(self.frequency_hz[repeats[0].db.argmin()])
        floor_dbm = max(self._bench.meter.read_dbm(weakest_hz) for _ in range(_FLOOR_READINGS))
        return floor_dbm if math.isfinite(floor_dbm) else None


class VnaReceiver:
    def __init__(self, bench: Bench, frequency_hz: FloatArray, with_s11: bool) -> None:
        self.via: Via = "vna"
        self.unit: LevelUnit = "dB"
        self.frequency_hz = frequency_hz
        self.by_hand = False
        self.s11: Trace | None = None
        self._bench = bench
        self._parameters: tuple[Parameter, ...] = ("S11", "S21") if with_s11 else ("S21",)
        bench.vna.configure(_sweeps(frequency_hz, self._parameters)[0])

    def zero(self) -> None:
        self._bench.rf_off()

    def read(self, on_level: Callable[[float], None] | None = None) -> Trace:
        traces = sweep_at(self._bench, self.frequency_hz, self._parameters)
        self.s11 = traces.get("S11")
        # A ratio of two links needs no calibration.
        irrelevant = [text.format("S21") for text in CORRECTION_WARNINGS.values()]
        s21 = traces["S21"]
        return replace(s21, warnings=tuple(text for text in s21.warnings if text not in irrelevant))

    def noise_floor_db(self, repeats: list[Trace]) -> float | None:
        """The scatter between sweeps where the signal is weakest, and drift matters least."""
        if len(repeats) < 2:
            return None
        values = np.array([trace.values for trace in repeats])
        weakest = np.argsort(np.abs(values).mean(axis=0))[: max(values.shape[1] // 4, 1)]
        variance = float(values[:, weakest].var(axis=0, ddof=1).mean())
        return 10 * math.log10(variance) if variance > 0 else None


def sweep_at(
    bench: Bench, frequency_hz: FloatArray, parameters: tuple[Parameter, ...]
) -> dict[Parameter, Trace]:
    """The VNA's readings at exactly these frequencies, however they are spaced."""
    sweeps = _sweeps(frequency_hz, parameters)
    parts = []
    for settings in sweeps:
        bench.operator.check_cancelled()
        bench.vna.configure(settings)
        parts.append(bench.vna.sweep())

    def joined(parameter: Parameter) -> Trace:
        traces = [part[parameter] for part in parts]
        wanted = np.split(frequency_hz, len(traces))
        values = [_at(trace, hertz) for trace, hertz in zip(traces, wanted, strict=True)]
        worst = max(traces, key=lambda trace: BEST_TO_WORST.index(trace.origin.correction))
        warnings = tuple(dict.fromkeys(text for trace in traces for text in trace.warnings))
        return replace(
            worst, frequency_hz=frequency_hz, values=np.concatenate(values), warnings=warnings
        )

    return {parameter: joined(parameter) for parameter in parameters}


def _at(trace: Trace, frequency_hz: FloatArray) -> np.typing.NDArray[np.complex128]:
    """An analyser rounds its frequencies, to whole hertz or coarser."""
    held = np.clip(frequency_hz, trace.frequency_hz[0], trace.frequency_hz[-1])
    return trace.at(np.where(np.isclose(held, frequency_hz, rtol=1e-6), held, frequency_hz))


def _sweeps(frequency_hz: FloatArray, parameters: tuple[Parameter, ...]) -> list[SweepSettings]:
    """One linear sweep that lands on every frequency, or failing that one sweep for each."""
    low, high, count = float(frequency_hz[0]), float(frequency_hz[-1]), len(frequency_hz)
    if count > 1:
        shares = (frequency_hz - low) / (high - low)
        for points in range(count, max(count, _MAX_POINTS_BETWEEN) + 1):
            steps = shares * (points - 1)
            if np.abs(steps - np.rint(steps)).max() < 1e-4:
                return [SweepSettings(low, high, points, parameters=parameters)]
    return [SweepSettings(f, f, 1, parameters=parameters) for f in frequency_hz.tolist()]
