"""Patterns from nec2c and from aperture integrals, as a flawed range would read them.

Each echo is a plane wave from its own direction, which the antenna receives through its own
pattern. The antenna stands off the table's axis, so the echo's phase turns with the table.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from antbench.analysis.pattern.cut_figures import cut_figures
from antbench.analysis.pattern.errors import PatternErrors
from antbench.analysis.pattern.model import Scale, make_cut, power_db
from antbench.analysis.pattern.polarisation import ProbeTurn, summarise_polarisation
from antbench.analysis.pattern.sphere import make_sphere, sphere_figures
from antbench.analysis.trace import Origin
from tests.support import horns, wire_antennas

FIGURES = (
    "peak_db",
    "peak_angle_deg",
    "hpbw_deg",
    "front_to_back_db",
    "front_to_rear_db",
    "side_lobe_level_db",
    "ripple_db",
)
_FINE_DEG = np.arange(-1800, 1800) / 10


@dataclass(frozen=True)
class CutRange:
    stray_db: float = -30.0
    echoes: int = 1
    """0 for a signal that leaks past the antenna, and so is as strong at every angle."""
    below_peak_db: float = 70.0
    """The noise floor."""
    is_meter: bool = False
    tells_noise: bool = True
    angle_deg: float = 0.5
    steps_in_beam: tuple[float, float] = (6, 40)
    rounded_db: float = 0.0


CUT_RANGES = {
    "one echo at -30 dB": CutRange(),
    "six echoes, -30 dB in all": CutRange(echoes=6),
    "the same, noise not stated": CutRange(echoes=6, tells_noise=False),
    "one echo at -20 dB": CutRange(-20),
    "leakage at -30 dB": CutRange(echoes=0),
    "chamber, -45 dB": CutRange(-45, 6, angle_deg=0.1),
    "VNA noise at -30 dB": CutRange(-50, below_peak_db=30),
    "the same, not stated": CutRange(-50, below_peak_db=30, tells_noise=False),
    "meter noise at -25 dB": CutRange(-50, below_peak_db=25, is_meter=True),
    "coarse steps": CutRange(-50, steps_in_beam=(2, 5), angle_deg=0.1),
    "by hand: 2°, whole dB": CutRange(angle_deg=2, steps_in_beam=(4, 10), rounded_db=1),
}


@dataclass(frozen=True)
class Reading:
    value: float
    truth: float
    bounds: tuple[float | None, float | None]

    @property
    def is_covered(self):
        low, high = self.bounds
        return (low is None or low - 1e-9 <= self.truth) and (
            high is None or self.truth <= high + 1e-9
        )

    @property
    def half_width(self):
        return np.inf if None in self.bounds else np.ptp(self.bounds) / 2


def _phasors(random, count):
    return np.exp(2j * np.pi * random.uniform(size=count))


def _noise(random, shape):
    return random.normal(0, np.sqrt(0.5), (*np.atleast_1d(shape), 2)) @ [1, 1j]


def _finer(field, times):
    """From one sample a degree to this many."""
    spectrum = np.fft.fft(field)
    return np.fft.ifft(np.r_[spectrum[:180], np.zeros(360 * (times - 1)), spectrum[180:]]) * times


@cache
def _antenna_cut(seed):
    """The field at any angle, and the figures of its cut in steps of 0.1°."""
    random = np.random.default_rng([seed, 1])
    draw = (wire_antennas.dipole, *[wire_antennas.yagi] * 2, *[horns.horn] * 2)[seed % 5]
    antenna = draw(random)
    plane = "E" if draw is wire_antennas.dipole else random.choice(["E", "H"])
    coarse, aim_deg = antenna.cut(plane), random.uniform(-10, 10)
    fine = _finer(coarse, 100)

    def field(angle_deg):
        return fine[np.rint((angle_deg - aim_deg) * 100).astype(int) % 36000]

    return field, cut_figures(make_cut("true", _FINE_DEG, power_db(np.abs(field(_FINE_DEG)) ** 2)))


def read_cut(kind, seed):
    """The cut as it is read, and its true figures."""
    field, truth = _antenna_cut(seed)
    random = np.random.default_rng([seed, 2])
    wanted_deg = (truth.hpbw_deg or 90) / np.exp(random.uniform(*np.log(kind.steps_in_beam)))
    angle_deg = np.linspace(-180, 180, round(360 / wanted_deg), endpoint=False)
    zero_share = random.uniform()
    off = zero_share * random.uniform(-1, 1) + (1 - zero_share) * random.uniform(
        -1, 1, len(angle_deg)
    )
    true_deg = angle_deg + kind.angle_deg * off
    offset = np.exp(random.uniform(np.log(0.1), np.log(5)))

    def path(from_deg):
        return np.exp(2j * np.pi * offset * np.cos(np.radians(true_deg - from_deg + 30)))

    stray = _phasors(random, 1) * path(0).conj()
    if kind.echoes:
        sizes = np.sqrt(random.dirichlet(np.ones(kind.echoes))) * _phasors(random, kind.echoes)
        ways_deg = random.uniform(-180, 180, kind.echoes)
        echoes = (s * field(true_deg - w) * path(w) for s, w in zip(sizes, ways_deg, strict=True))
        stray = sum(echoes) / path(0)
    voltage, floor = (
        field(true_deg) + 10 ** (kind.stray_db / 20) * stray,
        10 ** (-kind.below_peak_db / 10),
    )
    if kind.is_meter:
        power = np.abs(voltage) ** 2 + floor * random.normal(0.8, 0.2, len(voltage))
    else:
        power = np.abs(voltage + np.sqrt(floor) * _noise(random, len(voltage))) ** 2
    level_db = power_db(power)
    level_db = level_db + 0.1 * np.sin(level_db / 6 + random.uniform(0, 2 * np.pi))
    if kind.rounded_db:
        lift_db = random.uniform()
        level_db = np.rint((level_db + lift_db) / kind.rounded_db) * kind.rounded_db - lift_db
    errors = PatternErrors(
        kind.stray_db,
        kind.angle_deg,
        noise_floor_db=-kind.below_peak_db if kind.tells_noise else None,
        noise_adds_as_power=kind.is_meter,
    )
    return make_cut("read", angle_deg, level_db, errors=errors), truth


def cut_trial(kind, seed):
    """By figure. One that the antenna does not have, such as a dipole's side lobe, is -inf."""
    cut, truth = read_cut(kind, seed)
    found, readings = cut_figures(cut), {}
    for name in FIGURES:
        value, true = getattr(found, name), getattr(truth, name)
        if value is not None:
            if true is None:
                true = -np.inf if name == "side_lobe_level_db" else np.inf
            elif name == "peak_angle_deg":
                true = value + (true - value + 180) % 360 - 180
                low, high = found.bounds[name]
                true += 360 * (true < low and true + 360 <= high) - 360 * (
                    true > high and true - 360 >= low
                )
            readings[name] = Reading(value, true, found.bounds[name])
    return readings


SPHERE_RANGES = {
    "whole sphere": (0, 180),
    "without 15° at each pole": (15, 165),
    "without 30° behind the mast": (0, 150),
    "without 45° behind the mast": (0, 135),
    "without 30° at each pole": (30, 150),
}


@cache
def _antenna_sphere(seed):
    """nec2c's gain in steps of 5°. Its wires have no loss, so that is the directivity too."""
    random = np.random.default_rng([seed, 3])
    antenna = wire_antennas.yagi(random, 4) if seed % 3 else wire_antennas.dipole(random)
    return antenna.sphere_dbi(5, beam_at_pole=bool(seed % 2))


def sphere_trial(kept_deg, seed):
    """Empty where the sphere is refused. The gain is 0.5 dB off at k = 2, and says so."""
    true_dbi, random = _antenna_sphere(seed), np.random.default_rng([seed, 4])
    stride, efficiency = random.choice([1, 3]), random.uniform(0.3, 0.95)
    theta, phi = np.meshgrid(np.arange(0, 181.0, 5), np.arange(0, 360.0, 5), indexing="ij")
    field = 10 ** (true_dbi / 20) * np.sqrt(efficiency)
    way = np.sin(np.radians(theta)) * np.cos(np.radians(phi - random.uniform(0, 360)))
    turning = _phasors(random, 1) * np.exp(2j * np.pi * random.uniform(0, 2) * way)
    echo = np.roll(field, random.integers(72), axis=1)[:: random.choice([-1, 1])] * turning
    voltage = field + 10 ** (-30 / 20) * echo + field.max() * 0.003 * _noise(random, field.shape)
    level_db = power_db(np.abs(voltage) ** 2) + random.normal(0, 0.2)
    read = (
        (theta >= kept_deg[0])
        & (theta <= kept_deg[1])
        & ((theta % (5 * stride)) + (phi % (5 * stride)) == 0)
    )
    sphere = make_sphere(theta[read], phi[read], level_db[read], None, Scale("gain", "dBi"))
    errors = PatternErrors(noise_floor_db=20 * np.log10(field.max() * 0.003), gain_db=0.55)
    found = sphere_figures(replace(sphere, errors=errors))
    truths = {"directivity_dbi": true_dbi.max(), "radiation_efficiency": efficiency}
    return {
        name: Reading(getattr(found, name), true, found.bounds[name])
        for name, true in truths.items()
        if name in found.bounds
    }


def probe_trial(has_phase, seed):
    """A probe turns before an elliptical wave, with an echo of any polarisation at -30 dB."""
    random = np.random.default_rng([seed, 5])
    true_db, angle = (
        np.exp(random.uniform(np.log(0.2), np.log(30))),
        np.radians(np.arange(0, 180, 15)),
    )
    wave, echo = np.array([1, 1j * 10 ** (-true_db / 20)]), _noise(random, 2)
    wave = wave / np.linalg.norm(wave) + 10 ** (-30 / 20) * echo / np.linalg.norm(echo)
    tilt = random.uniform(0, np.pi)
    turned = angle - tilt + np.radians(random.uniform(-0.5, 0.5))
    voltage = wave @ [np.cos(turned), np.sin(turned)] + 0.01 * _noise(random, len(angle))
    phase_deg = np.angle(voltage, deg=True) if has_phase else None
    turn = ProbeTurn(np.degrees(angle), power_db(np.abs(voltage) ** 2), phase_deg)
    (point,) = summarise_polarisation([turn], Origin(), errors=PatternErrors()).points
    readings = {
        "axial_ratio_db": Reading(point.axial_ratio_db, true_db, point.axial_ratio_bounds_db)
    }
    if within := point.tilt_uncertainty_deg:
        off_deg = (point.tilt_deg - np.degrees(tilt) + 90) % 180 - 90
        readings["tilt_deg"] = Reading(off_deg, 0.0, (off_deg - within, off_deg + within))
    return readings


@cache
def _crossed_yagis(seed):
    """The two components of a Yagi and its twin, rolled by 90°, at each tenth of a degree."""
    antenna = wire_antennas.yagi(np.random.default_rng([seed, 6]), 4)
    return np.column_stack([_finer(antenna.cut(plane), 10) for plane in "EH"])


def _two_components(angle_deg, fields, errors=None):
    co_db, cross_db = power_db(np.abs(fields.T) ** 2)
    cross = make_cut("cross", angle_deg, cross_db)
    return cut_figures(
        make_cut("co", angle_deg, co_db, cross=cross, components=fields, errors=errors)
    )


def crossed_trial(is_circular, seed):
    """The twin is fed in quadrature, or 12 to 35 dB down. An echo at -30 dB comes in any
    polarisation, and the noise lies at -50 dB."""
    random = np.random.default_rng([seed, 7])
    level_db, phase_deg = (
        (random.uniform(-2, 0), random.uniform(78, 102))
        if is_circular
        else (random.uniform(-35, -12), random.uniform(0, 360))
    )
    fields = _crossed_yagis(seed) * [1, 10 ** (level_db / 20) * np.exp(1j * np.radians(phase_deg))]
    fields[:, 1] *= np.exp(-1j * np.angle(_crossed_yagis(seed)[0, 1] / fields[0, 0]))
    truth = _two_components(np.arange(3600) / 10, fields)
    angle_deg = np.arange(0, 360, random.choice([2, 5, 10]))
    at = 10 * angle_deg + random.integers(-5, 6)
    way, offset = random.integers(3600), np.exp(random.uniform(np.log(0.1), np.log(5)))
    path = np.exp(2j * np.pi * offset * np.cos(np.radians(angle_deg - way / 10)))
    turning = np.linalg.qr(_noise(random, (2, 2)))[0]
    echo = fields[(at - way) % 3600] @ turning * path[:, None]
    read = (
        fields[at % 3600] + 10 ** (-30 / 20) * echo + 10 ** (-50 / 20) * _noise(random, echo.shape)
    )
    found = _two_components(angle_deg, read, PatternErrors(angle_deg=0.5, noise_floor_db=-50))
    if not is_circular:
        names = "cross_polar_level_db", "cross_polar_discrimination_db"
        return {n: Reading(getattr(found, n), getattr(truth, n), found.bounds[n]) for n in names}
    ellipse, ratios = found.polarisation, found.axial_ratio_against_angle
    true_ratios, off_axis = truth.axial_ratio_against_angle, 30 // (angle_deg[1])
    readings = {
        "axial_ratio_db": Reading(
            ellipse.axial_ratio_db, truth.polarisation.axial_ratio_db, ellipse.axial_ratio_bounds_db
        ),
        "axial_ratio_db, at 30°": Reading(
            ratios.axial_ratio_db[off_axis],
            true_ratios.axial_ratio_db[300],
            ratios.axial_ratio_bounds_db[off_axis],
        ),
    }
    if ratios.beamwidth_deg:
        readings["its beamwidth_deg"] = Reading(
            ratios.beamwidth_deg, true_ratios.beamwidth_deg or 0.0, ratios.beamwidth_bounds_deg
        )
    return readings
