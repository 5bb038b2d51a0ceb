"""The path between the two antennas of the simulated range, and all that is wrong with it.

The faults are physical (a wave that bounces, a mast that stands a little off) and are drawn
within the limits that the bench file states. Nothing here shares a formula with the budget.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.analysis.curve import Curve
from antbench.analysis.gain.readings import ErrorLimits
from antbench.analysis.trace import Trace
from antbench.config.antenna_range import gain_curve, loss_curve, reflection
from antbench.config.bench import BenchFile
from antbench.config.range_conditions import (
    SIMULATED_DISTANCE_M,
    SIMULATED_STANDARD_GAIN_DBI,
    range_limits,
)
from antbench.instruments.roles import Position, Setup
from antbench.instruments.sim.antennas import Antennas
from antbench.units import SPEED_OF_LIGHT_M_PER_S

_ECHO_DELAY_S = (18e-9, 24e-9)
_CABLE_ROUND_TRIP_S = (1e-9, 3e-9)
# Mounted and far antenna.
_FIRST_PAIRING = ("test", "source")
_FURTHER_PAIRINGS = (("test", "test"), ("test", "standard"), ("source", "standard"))


class Link:
    def __init__(self, bench: BenchFile, antennas: Antennas, random: np.random.Generator) -> None:
        self._antennas, self._random, self._range = antennas, random, bench.range
        self._limits = limits = range_limits(bench)
        self._certificate_error_db = random.normal(0, limits.standard_gain_db / 2)
        self._flaws = {_FIRST_PAIRING: _SetupErrors.drawn(limits, random)}
        self._near_end = _Echo(limits.receiver_match, _CABLE_ROUND_TRIP_S, random)
        self._far_end = _Echo(limits.receiver_match, _CABLE_ROUND_TRIP_S, random)
        self._cable_errors_db = {
            n: self._within(limits.cable_loss_db) for n in ("test", "standard")
        }
        self._other_errors_db = sum(
            float(term.limit_db) * self._unit_error(term.distribution) for term in limits.other
        )
        (further,) = random.spawn(1)
        self._flaws |= {
            pairing: _SetupErrors.drawn(limits, further) for pairing in _FURTHER_PAIRINGS
        }
        self._adapter_error_db = limits.cable_loss_db * further.uniform(-1, 1)
        self._flaws["standard", "source"] = _SetupErrors.drawn(limits, further)
        self._handled: tuple[str, str, str] | None = None
        self._drift_db = 0.0
        self._last: tuple[object, ComplexArray] | None = None

    def cable_loss_db(self, frequency_hz: float) -> float:
        """Of both cables of the generator and meter path."""
        return float(1.5 * np.sqrt(frequency_hz / 1e9))

    def through(self, frequency_hz: FloatArray, setup: Setup) -> ComplexArray:
        """The two cables joined by an adapter whose loss is not quite what it is taken for."""
        bounce = self._receiver_gamma(frequency_hz) * self._far_end.at(frequency_hz)
        stated_db = _held_beyond_ends(setup.adapter_loss, frequency_hz) if setup.adapter_loss else 0
        level_db = self._drift(setup) - stated_db - self._adapter_error_db
        return np.asarray(10 ** (level_db / 20) / (1 - bounce))

    def transmission(
        self, frequency_hz: FloatArray, setup: Setup, position: Position
    ) -> ComplexArray:
        """Friis. Azimuth is the mounted antenna's θ; roll and the second axis are its φ."""
        asked = (frequency_hz.tobytes(), setup, position)
        if self._last is None or self._last[0] != asked:
            self._last = asked, self._transmission(frequency_hz, setup, position)
        return self._last[1].copy()

    def _transmission(
        self, frequency_hz: FloatArray, setup: Setup, position: Position
    ) -> ComplexArray:
        mounted = self._antennas.get(setup.mounted, setup.serial)
        source = self._antennas.get(setup.source, setup.serial)
        phi_deg = setup.roll_deg + position.elevation_deg
        along, across = mounted.field(frequency_hz, position.azimuth_deg, phi_deg)
        roll = np.radians(setup.source_roll_deg)
        s21 = source.field(frequency_hz, 0, 0)[0] * (along * np.cos(roll) + across * np.sin(roll))
        s21 = s21 / (1 - mounted.reflection(frequency_hz) * self._receiver_gamma(frequency_hz))
        s21 = s21 / (1 - source.reflection(frequency_hz) * self._far_end.at(frequency_hz))

        distance_m = self._between_phase_centres_m(setup)
        level_db = self._drift(setup) - self._own_cable_db(setup.mounted, frequency_hz)
        if "standard" in (setup.mounted, setup.source):
            level_db += self._standard_excess_db(frequency_hz)
        pairing = setup.mounted, setup.source
        level_db += self._other_errors_db * pairing.count("test")
        if flaws := self._flaws.get(pairing):
            distance_m = abs(distance_m + flaws.misplacement_m)
            level_db += flaws.nonlinearity_db + flaws.misalignment_db
            s21 = s21 * (1 + flaws.echo.at(frequency_hz))
        wavelengths = distance_m * np.maximum(frequency_hz, 1.0) / SPEED_OF_LIGHT_M_PER_S
        path = np.exp(-2j * np.pi * wavelengths) / (4 * np.pi * wavelengths)
        return np.asarray(s21 * path * 10 ** (level_db / 20))

    def _between_phase_centres_m(self, setup: Setup) -> float:
        stated, depths_m = self._range, self._range.phase_centres_m()
        own_m = stated.standard_distance_m if setup.mounted == "standard" else None
        behind_m = depths_m.get(setup.mounted, 0.0) + depths_m.get(setup.source, 0.0)
        return (own_m or stated.distance_m or SIMULATED_DISTANCE_M) + behind_m

    def _standard_excess_db(self, frequency_hz: FloatArray) -> FloatArray:
        """Makes the modelled horn the one that the bench file describes, but for a hidden error."""
        horn = self._antennas.get("standard")
        true_dbi = _held_beyond_ends(self._certificate, frequency_hz) + self._certificate_error_db
        if self._range.standard_gain_kind == "ieee":
            true_dbi += 10 * np.log10(1 - np.abs(horn.reflection(frequency_hz)) ** 2)
        return true_dbi - horn.realized_gain_dbi(frequency_hz)

    def _own_cable_db(self, antenna: str, frequency_hz: FloatArray) -> FloatArray:
        if antenna not in self._own_cables:
            return np.zeros(len(frequency_hz))
        stated_db = _held_beyond_ends(self._own_cables[antenna], frequency_hz)
        return stated_db + self._cable_errors_db[antenna]

    def _receiver_gamma(self, frequency_hz: FloatArray) -> ComplexArray:
        if not isinstance(swept := self._receiver_s11, Trace):
            return self._near_end.at(frequency_hz)
        return swept.at(np.clip(frequency_hz, swept.frequency_hz[0], swept.frequency_hz[-1]))

    def _drift(self, setup: Setup) -> float:
        """The level shifts whenever an antenna is changed, so that a seed repeats exactly."""
        handled = (setup.mounted, setup.source, setup.serial)
        if self._handled not in (None, handled):
            self._drift_db = self._within(self._limits.drift_db)
        self._handled = handled
        return self._drift_db

    def _within(self, limit: float) -> float:
        return limit * self._random.uniform(-1, 1)

    def _unit_error(self, distribution: str) -> float:
        if distribution == "normal":
            return self._random.normal(0, 0.5)
        return float(np.sin(self._within(np.pi))) if distribution == "U-shaped" else self._within(1)

    @cached_property
    def _certificate(self) -> Curve:
        stated = self._range.standard_gain
        return gain_curve(SIMULATED_STANDARD_GAIN_DBI if stated is None else stated)

    @cached_property
    def _own_cables(self) -> dict[str, Curve]:
        stated = {"test": self._range.test_cable_loss, "standard": self._range.standard_cable_loss}
        return {name: loss_curve(loss) for name, loss in stated.items() if loss is not None}

    @cached_property
    def _receiver_s11(self) -> Trace | float | None:
        stated = self._range.receiver_s11
        return None if stated is None else reflection(stated, "receiver")


class _Echo:
    """A delayed wave of known size and unknown phase."""

    def __init__(
        self, size: float, delays_s: tuple[float, float], random: np.random.Generator
    ) -> None:
        self._phasor = size * np.exp(2j * np.pi * random.uniform())
        self._delay_s = random.uniform(*delays_s)

    def at(self, frequency_hz: FloatArray) -> ComplexArray:
        return np.asarray(self._phasor * np.exp(-2j * np.pi * frequency_hz * self._delay_s))


@dataclass(frozen=True)
class _SetupErrors:
    """What goes wrong independently with each pair of antennas that is set up."""

    nonlinearity_db: float
    misalignment_db: float
    misplacement_m: float
    echo: _Echo
    """It comes off the ceiling, and so keeps to the direct path's azimuth."""

    @classmethod
    def drawn(cls, limits: ErrorLimits, random: np.random.Generator) -> Self:
        return cls(
            limits.linearity_db * random.uniform(-1, 1),
            limits.alignment_db * random.uniform(-1, 1),
            limits.distance_m * random.uniform(-1, 1),
            _Echo(10 ** (limits.stray_signal_db / 20), _ECHO_DELAY_S, random),
        )


def _held_beyond_ends(curve: Curve, frequency_hz: FloatArray) -> FloatArray:
    axis = np.zeros(1) if curve.frequency_hz is None else curve.frequency_hz
    return np.interp(frequency_hz, axis, curve.values_db)
