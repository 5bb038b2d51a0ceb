"""Echoes whose size can be known: the floor's, the antennas' own, and those that a sweep shows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.arrays import FLOOR_DB, FloatArray
from antbench.analysis.gain.gating import first_arrival_s, impulse_response, is_even_sweep
from antbench.analysis.gain.readings import Reading
from antbench.units import DB_PER_NEPER, SPEED_OF_LIGHT_M_PER_S

# A beam is at most this wide, in degrees, times 1/√G; and beside it lie lobes this far down.
_WIDEST_BEAM_DEG = 300.0
_SIDE_LOBES_DB = 10.0
_ORDERS = np.arange(1, 21)
# Sooner than this after the direct signal, a pulse may be the antenna's own.
_OWN_RESPONSE_S = 3e-9
_PULSE_CELLS = 3
_ECHO_PROMINENCE_DB = 10.0
_ABOVE_NOISE_DB = 15.0


@dataclass(frozen=True)
class Echo:
    level_db: float
    """Against the direct signal."""
    delay_s: float


def swing_db(amplitude: ArrayLike) -> FloatArray:
    """The limit of a U-shaped term as large, in rms, as what an echo ρ of any phase does to a
    level: 8.686 √Σ(ρⁿ/n)². A strong echo lowers a level far more than it raises it."""
    harmonics = np.power.outer(np.minimum(amplitude, 1.0), _ORDERS) / _ORDERS
    return np.asarray(DB_PER_NEPER * np.linalg.norm(harmonics, axis=-1))


def floor_delay_s(distance_m: float, height_m: float) -> float:
    return float(np.hypot(distance_m, 2 * height_m) - distance_m) / SPEED_OF_LIGHT_M_PER_S


def floor_echo(distance_m: float, height_m: float, gains_dbi: list[FloatArray]) -> FloatArray:
    """The most that a bare floor reflects between two antennas, against the direct wave."""
    down_deg = np.degrees(np.arctan2(2 * height_m, distance_m))
    weaker_db = sum(
        np.clip(
            12 * (down_deg / _WIDEST_BEAM_DEG) ** 2 * 10 ** (gain_dbi / 10),
            0.0,
            np.clip(gain_dbi - 3, 0.0, _SIDE_LOBES_DB),
        )
        for gain_dbi in gains_dbi
    )
    return np.asarray(distance_m / np.hypot(distance_m, 2 * height_m) * 10 ** (-weaker_db / 20))


def strongest_echo(reading: Reading) -> Echo | None:
    """A pulse that stands apart from the direct one in the time domain, and out of the noise."""
    if reading.phase_deg is None or not is_even_sweep(reading.frequency_hz):
        return None
    if reading.level_db[0].min() <= FLOOR_DB:
        return None
    time_s, response_db = impulse_response(reading)
    cell_s = 1 / float(np.ptp(reading.frequency_hz))
    first = round(first_arrival_s(time_s, response_db, cell_s) / time_s[1])
    after_db = np.roll(response_db, -first) - response_db[first]
    guard_s = max(_OWN_RESPONSE_S, _PULSE_CELLS * cell_s)
    # An antenna's ringing falls steadily, while an echo rises again.
    risen_db = after_db - np.minimum.accumulate(after_db)
    apart = (time_s > guard_s) & (time_s < time_s[-1] * 3 / 4 - guard_s)
    apart &= (risen_db > _ECHO_PROMINENCE_DB) & (after_db > np.median(after_db) + _ABOVE_NOISE_DB)
    apart &= (after_db >= np.roll(after_db, 1)) & (after_db >= np.roll(after_db, -1))
    if not apart.any():
        return None
    strongest = np.where(apart, after_db, -np.inf).argmax()
    return Echo(float(after_db[strongest]), float(time_s[strongest]))
