"""Markers: where each stands or which dip it follows, and what it reads."""

from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import amplitude_db, covers
from antbench.analysis.reflection.bands import find_resonances
from antbench.analysis.reflection.cautions.examine import examine
from antbench.analysis.reflection.dip import Dip, find_dip, interpolate_dip
from antbench.analysis.reflection.gamma import Match, match_at
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.units import MISSING, format_frequency, format_impedance, format_number
from antbench.web.live.sweep import ShownSweep

MAX_MARKERS = 6
BEST = "Best"
_NAMES = [f"M{number}" for number in range(1, MAX_MARKERS + 1)]
# A dip that appears farther than this from the last one is another resonance.
_LARGEST_JUMP = 0.2


@dataclass
class _Marker:
    frequency_hz: float
    tracks: bool = False
    has_found_dip: bool = False

    def follow(self, trace: Trace) -> bool:
        """Move to the nearest dip. While its own dip is gone, it waits where that last was."""
        dip = _nearest_dip(trace, self.frequency_hz)
        if dip is None:
            return False
        is_far = abs(dip.frequency_hz / self.frequency_hz - 1) > _LARGEST_JUMP
        if is_far and self.has_found_dip:
            return False
        self.frequency_hz, self.has_found_dip = dip.frequency_hz, True
        return True


class Markers:
    def __init__(self) -> None:
        self._markers: dict[str, _Marker] = {}
        self._reference: str | None = None

    def add(self, frequency_hz: float, *, tracks: bool = False) -> str:
        """One too many takes the place of the oldest."""
        if len(self._markers) == MAX_MARKERS:
            self.remove(next(iter(self._markers)))
        name = next(name for name in _NAMES if name not in self._markers)
        self._markers[name] = _Marker(frequency_hz, tracks)
        return name

    def change(
        self, name: str, frequency_hz: float | None, tracks: bool | None, reference: bool | None
    ) -> None:
        """A marker that is moved stays there, unless it is also told to track."""
        if name != BEST or frequency_hz is not None or tracks is not None:
            marker = self._named(name)
            if frequency_hz is not None or tracks is not None:
                self._markers[name] = _Marker(frequency_hz or marker.frequency_hz, bool(tracks))
        if reference or (reference is False and self._reference == name):
            self._reference = name if reference else None

    def remove(self, name: str | None) -> None:
        """None removes all."""
        if name is None:
            self._markers = {}
        else:
            self._named(name)
            del self._markers[name]
        if name in (None, self._reference):
            self._reference = None

    def read(self, shown: ShownSweep) -> list[dict[str, object]]:
        """The best match first. A marker outside the sweep is left out until a sweep covers it."""
        examined, analysis = examine(shown.trace), shown.analysis
        matches, notes = {BEST: analysis.best_match}, {}
        for name, marker in sorted(self._markers.items()):
            if marker.tracks and covers(shown.trace.frequency_hz, marker.frequency_hz):
                is_on_dip = not examined.has("no_antenna") and marker.follow(examined.antenna)
                notes[name] = "dip" if is_on_dip else "no dip"
            if covers(shown.trace.frequency_hz, marker.frequency_hz):
                matches[name] = match_at(shown.trace, marker.frequency_hz, analysis.residuals)
        reference = self._reference if self._reference in matches else None
        return [
            {
                **_reading(name, match, shown.measured.s21),
                "tracking": notes.get(name),
                "is_reference": name == reference,
                "difference": _difference(match, matches[reference], reference)
                if reference and name != reference
                else None,
            }
            for name, match in matches.items()
        ]

    def _named(self, name: str) -> _Marker:
        if name == BEST:
            raise InputError(f"{BEST} always stands at the best match. Add a marker of your own.")
        if name not in self._markers:
            raise InputError(f"There is no marker {name}.")
        return self._markers[name]


def _nearest_dip(trace: Trace, near_hz: float) -> Dip | None:
    """However shallow. `find_dip` would pass over it for a deep one beside it."""
    if not (found := find_resonances(trace)):
        return find_dip(trace)
    return interpolate_dip(trace, min(found, key=lambda at: abs(trace.frequency_hz[at] - near_hz)))


def _reading(name: str, match: Match, s21: Trace | None) -> dict[str, object]:
    gamma, ohm = match.gamma, match.impedance_ohm
    return {
        "name": name,
        "frequency_hz": match.frequency_hz,
        "return_loss_db": match.return_loss_db,
        "vswr": match.vswr,
        "gamma": None if gamma is None else (gamma.real, gamma.imag),
        "phase_deg": None if gamma is None else float(np.angle(gamma, deg=True)),
        "resistance_ohm": None if ohm is None else ohm.real,
        "reactance_ohm": None if ohm is None else ohm.imag,
        "s21_db": s21 and float(amplitude_db(s21.at(match.frequency_hz))[0]),
        "cells": (
            name,
            format_frequency(match.frequency_hz),
            format_number(match.return_loss_db, "dB"),
            format_number(match.vswr),
            format_impedance(ohm),
        ),
    }


def _difference(match: Match, reference: Match, name: str) -> tuple[str, ...]:
    apart_hz, ohms = match.frequency_hz - reference.frequency_hz, MISSING
    if match.impedance_ohm is not None and reference.impedance_ohm is not None:
        ohms = format_impedance(match.impedance_ohm - reference.impedance_ohm)
    return (
        f"Δ{name}",
        ("+" if apart_hz > 0 else "") + format_frequency(apart_hz, 4),
        _signed(match.return_loss_db - reference.return_loss_db, "dB"),
        _signed(match.vswr - reference.vswr, ""),
        ohms,
    )


def _signed(value: float, unit: str) -> str:
    return ("+" if value >= 0.005 else "") + format_number(value, unit)
