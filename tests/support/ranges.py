"""Gain measurements on ranges whose links share no formula with the budget.

The antennas and their coupling come from nec2c or from Fresnel's integral. Around them are
mismatched cable ends, a mast that stands a little off, a wall's echo, and a VNA's noise.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from antbench.jobs.gain import absolute_gain, compute_gain
from tests.support import horns, wire_antennas

METHODS = {
    "comparison": {"test": (0, 2), "standard": (1, 2)},
    "two-antenna": {"pair": (0, 0)},
    "three-antenna": {"ab": (0, 1), "ac": (0, 2), "bc": (1, 2)},
}
_ANTENNAS = {"dipoles": wire_antennas.dipole, "Yagis": wire_antennas.yagi, "horns": horns.horn}
_GHZ = {"dipoles": (0.4, 3), "Yagis": (0.4, 2.5), "horns": (4, 18)}
# A warning excuses a miss only if it names what is wrong with that range.
_TOO_NEAR = ("far field",)


@dataclass(frozen=True)
class RangeKind:
    antennas: str
    lengths: tuple[float, float]
    """The distance, in far-field distances of the largest antenna."""
    causes: tuple[str, ...] = ()
    shares: tuple[float, ...] = (1.0,)
    """Of that distance, at which each link is read."""
    floor: bool = False
    tells_height: bool = True
    above_noise_db: tuple[float, float] = (50, 70)
    is_good: bool = False


KINDS = {
    "dipoles, long range": RangeKind("dipoles", (2, 8), is_good=True),
    "Yagis, long range": RangeKind("Yagis", (3, 8), is_good=True),
    "horns, long range": RangeKind("horns", (3, 8), is_good=True),
    "dipoles, short range": RangeKind("dipoles", (0.3, 2), _TOO_NEAR),
    "Yagis, short range": RangeKind("Yagis", (0.2, 2), _TOO_NEAR),
    "horns, short range": RangeKind("horns", (0.2, 2), _TOO_NEAR),
    "Yagis, extrapolated": RangeKind("Yagis", (0.7, 1.5), _TOO_NEAR, (0.3, 0.5, 0.75, 1)),
    "horns, extrapolated": RangeKind("horns", (0.7, 1.5), _TOO_NEAR, (0.3, 0.5, 0.75, 1)),
    "dipoles over a floor": RangeKind("dipoles", (1, 4), ("floor",), floor=True),
    "Yagis over a floor": RangeKind("Yagis", (1, 3), ("floor",), floor=True),
    "dipoles over a floor, height not given": RangeKind(
        "dipoles", (1, 4), ("floor",), floor=True, tells_height=False
    ),
    "Yagis over a floor, height not given": RangeKind(
        "Yagis", (1, 3), ("floor",), floor=True, tells_height=False
    ),
    "horns, 20 to 30 dB above noise": RangeKind("horns", (3, 8), above_noise_db=(20, 30)),
    "horns, 10 to 20 dB above noise": RangeKind(
        "horns", (3, 8), ("noise",), above_noise_db=(10, 20)
    ),
}


@dataclass(frozen=True)
class Trial:
    error_db: float
    uncertainty_db: float
    is_warned: bool
    """Of this range's own fault."""
    warnings: tuple[str, ...]

    @property
    def is_covered(self):
        return abs(self.error_db) <= self.uncertainty_db


def _phasor(random, size):
    return size * np.exp(2j * np.pi * random.uniform())


def _between_ends(matrix, near, far):
    """What a two-port passes between cable ends that reflect."""
    (s11, s12), (s21, s22) = matrix
    return s21 / ((1 - s11 * near) * (1 - s22 * far) - s12 * s21 * near * far)


@cache
def _alone(antenna):
    """Each seed has the same antennas in every method and kind of range."""
    return antenna.gamma_and_realized_gain_dbi


def trial(kind, method, seed):
    """One measurement with the default terms. Half of the users give the antennas' size."""
    random = np.random.default_rng(seed)
    antennas = [_ANTENNAS[kind.antennas](random) for _ in range(3)]
    used = [antennas[n] for pair in METHODS[method].values() for n in pair]
    hertz = 1e9 * np.exp(random.uniform(*np.log(_GHZ[kind.antennas])))
    wavelength_m, size = 299_792_458 / hertz, max(each.size for each in used)
    distance = max(2 * size**2, 5 * size) * np.exp(random.uniform(*np.log(kind.lengths)))
    ground = {}
    if kind.floor:
        floor, upright = random.choice(list(wire_antennas.FLOORS)), random.uniform() < 0.5
        ground = {"floor": floor, "height": distance * random.uniform(0.2, 1), "upright": upright}
    solve = horns.link if kind.antennas == "horns" else wire_antennas.link
    ends = _phasor(random, 0.1), _phasor(random, 0.1)

    def voltage(near, far, share):
        misplaced = random.uniform(-0.01, 0.01) / wavelength_m
        matrix = solve(antennas[near], antennas[far], share * distance + misplaced, **ground)
        aim = 10 ** (random.uniform(-0.1, 0.1) / 20)
        return _between_ends(matrix, *ends) * aim * (1 + _phasor(random, 10 ** (-30 / 20)))

    voltages = {
        name: np.array([voltage(*pair, share) for share in kind.shares])
        for name, pair in METHODS[method].items()
    }
    weakest = min(np.abs(each).min() for each in voltages.values())
    noise = weakest * 10 ** (-random.uniform(*kind.above_noise_db) / 20)
    options = {
        "freq": hertz,
        "distance": [f"{share * distance * wavelength_m}m" for share in kind.shares],
        "noise_floor": f"{20 * np.log10(noise)}dB",
        "size": f"{size * wavelength_m}m" if random.uniform() < 0.5 else None,
        "height": f"{ground['height'] * wavelength_m}m" if ground and kind.tells_height else None,
    }
    for name, each in voltages.items():
        read = each + noise * random.normal(0, np.sqrt(0.5), (len(each), 2)) @ [1, 1j]
        options[name] = [f"{level_db}dB" for level_db in 20 * np.log10(np.abs(read))]
    gammas, gains_dbi = zip(*map(_alone, antennas), strict=True)
    s11 = [round(abs(gamma), 3) for gamma in gammas]
    if method == "comparison":
        certified_dbi = gains_dbi[1] + random.normal(0, 0.25)
        result = compute_gain(
            standard_gain=certified_dbi, test_s11=s11[0], standard_s11=s11[1], **options
        )
    else:
        through = f"{-20 * np.log10(abs(1 - ends[0] * ends[1]))}dB"
        others = {"b_s11": s11[1], "c_s11": s11[2]} if method == "three-antenna" else {}
        result = absolute_gain(through=through, test_s11=s11[0], **others, **options)
    return Trial(
        result.peak.realized_gain_dbi - gains_dbi[0],
        result.peak.expanded_uncertainty_db,
        any(cause in text for cause in kind.causes for text in result.warnings),
        result.warnings,
    )
