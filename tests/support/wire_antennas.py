"""Dipoles and Yagis, alone and in pairs, as nec2c solves them. Lengths are in wavelengths."""

import re
import subprocess
import tempfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

_MHZ = 299.792458
_SEGMENTS = 11
_FEED = _SEGMENTS // 2 + 1
_NUMBER = r"[-+]?\d+\.?\d*(?:E[-+]\d+)?"
FLOORS = {"metal": "GN 1", "concrete": "GN 0 0 0 0 6 0.002"}


def _solve(cards):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text("\n".join(["CE", *cards, "EN", ""]), encoding="ascii")
        subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
        return Path(folder, "out").read_text(encoding="ascii")


def _rows(text, heading, width):
    """The tables under each such heading, as rows of numbers."""
    tables = []
    for part in text.split(heading)[1:]:
        rows = []
        for line in part.splitlines()[1:]:
            numbers = re.findall(_NUMBER, line)
            if len(numbers) >= width:
                rows.append([float(each) for each in numbers[:width]])
            elif rows:
                break
        tables.append(np.array(rows))
    return tables


@dataclass(frozen=True)
class WireAntenna:
    """Parallel elements along a boom. The first is fed, and the beam points along +x."""

    positions: tuple[float, ...]
    lengths: tuple[float, ...]
    radius: float = 0.002

    @property
    def size(self):
        return float(np.hypot(np.ptp(self.positions), max(self.lengths)))

    def cards(self, first_tag=1, front=0.0, facing=1, height=0.0, upright=False):
        for tag, (position, length) in enumerate(zip(self.positions, self.lengths, strict=True)):
            x, half = front + facing * (position - max(self.positions)), length / 2
            y, z = (0.0, half) if upright else (half, 0.0)
            ends = " ".join(f"{each:.5f}" for each in (x, -y, height - z, x, y, height + z))
            yield f"GW {first_tag + tag} {_SEGMENTS} {ends} {self.radius:.5f}"

    def _alone(self, request):
        feed = [f"FR 0 1 0 0 {_MHZ} 0", f"EX 0 1 {_FEED} 0 1 0"]
        text = _solve([*self.cards(), "GE 0", *feed, request])
        (port,) = _rows(text, "ANTENNA INPUT PARAMETERS", 11)
        ohm = complex(*port[0, 6:8])
        return (ohm - 50) / (ohm + 50), _rows(text, "RADIATION PATTERNS", 11)[0]

    @cached_property
    def gamma_and_realized_gain_dbi(self):
        gamma, pattern = self._alone("RP 0 1 1 1000 90 0 0 0")
        return gamma, pattern[0, 4] + 10 * np.log10(1 - abs(gamma) ** 2)

    def cut(self, plane):
        """The complex field at each degree from 0° to 359°, with a peak of 1."""
        request = {"E": "RP 0 1 360 1000 90 0 0 1", "H": "RP 0 360 1 1000 90 0 1 0"}[plane]
        rows = self._alone(request)[1]
        field = rows[:, 9] * np.exp(1j * np.radians(rows[:, 10]))
        return field / np.abs(field).max()

    def sphere_dbi(self, step_deg, beam_at_pole=True):
        """Gain, with a row for each θ and a column for each φ."""
        thetas, phis = round(180 / step_deg) + 1, round(360 / step_deg)
        feed = [f"FR 0 1 0 0 {_MHZ} 0", f"EX 0 1 {_FEED} 0 1 0"]
        request = f"RP 0 {thetas} {phis} 1000 0 0 {step_deg} {step_deg}"
        turn = ["GM 0 0 0 -90 0 0 0 0 0"] * beam_at_pole
        text = _solve([*self.cards(), *turn, "GE 0", *feed, request])
        return _rows(text, "RADIATION PATTERNS", 11)[0][:, 4].reshape(phis, thetas).T


def dipole(random):
    return WireAntenna((0.0,), (random.uniform(0.455, 0.49),), random.uniform(0.001, 0.003))


def yagi(random, most_directors=8):
    directors, gap = int(random.integers(1, most_directors + 1)), random.uniform(0.18, 0.3)
    positions = (0.0, -random.uniform(0.18, 0.25), *(gap * np.arange(1, directors + 1)))
    longest = random.uniform(0.42, 0.435)
    lengths = (random.uniform(0.455, 0.47), 0.49, *(longest - 0.003 * np.arange(directors)))
    return WireAntenna(positions, lengths)


def link(near, far, distance, floor=None, height=0.0, upright=False):
    """The S-matrix in 50 Ω of two antennas whose fronts are this far apart."""
    second = len(near.positions) + 1
    cards = [
        *near.cards(1, 0.0, 1, height, upright),
        *far.cards(second, distance, -1, height, upright),
        *(["GE 1", FLOORS[floor]] if floor else ["GE 0"]),
        f"FR 0 1 0 0 {_MHZ} 0",
        *(card for tag in (1, second) for card in (f"EX 0 {tag} {_FEED} 0 1 0", "XQ")),
    ]
    feeds = [_FEED - 1, (second - 1) * _SEGMENTS + _FEED - 1]
    currents = _rows(_solve(cards), "CURRENTS AND LOCATION", 10)
    admittance = 50 * np.array([rows[feeds, 6] + 1j * rows[feeds, 7] for rows in currents])
    return (np.eye(2) - admittance) @ np.linalg.inv(np.eye(2) + admittance)
