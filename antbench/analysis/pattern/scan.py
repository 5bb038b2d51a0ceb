"""A pattern measurement as planned and as taken, and the pattern that its points make.

The field names are those of the measurement folder's files.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from antbench.analysis.arrays import FLOOR_DB, ComplexArray, FloatArray, amplitude_db
from antbench.analysis.gain.formulas import wavelength_m
from antbench.analysis.gain.range_length import MOST_HIDDEN_DB, RangeLength
from antbench.analysis.gain.range_warnings import distance_warning
from antbench.analysis.gain.readings import Gate, is_power_meter
from antbench.analysis.pattern.errors import RECTANGULAR, PatternErrors
from antbench.analysis.pattern.gating import gate_sweeps, gate_warnings
from antbench.analysis.pattern.lobes import flank, peak_index
from antbench.analysis.pattern.model import (
    Cut,
    Pattern,
    Plane,
    Scale,
    Sphere,
    floor_nulls,
    make_cut,
    sum_db,
)
from antbench.analysis.pattern.sphere import make_sphere
from antbench.analysis.trace import Origin
from antbench.errors import InputError

_PLANES: dict[float, Plane] = {0.0: "E", 90.0: "H"}
_NEAR_FLOOR_DB = 15.0
# Of an aperture one wavelength across, evenly lit.
_NARROWEST_BEAM_DEG = 51.0


@dataclass(frozen=True)
class Turn:
    """One pass of the table."""

    roll_deg: float = 0.0
    """The antenna's turn about its boresight."""
    source_roll_deg: float = 0.0
    """0 with the source polarised in the plane of the cut, 90 across it."""
    elevation_deg: float = 0.0

    @property
    def plane(self) -> Plane | None:
        return None if self.elevation_deg else _PLANES.get(self.roll_deg)

    @property
    def name(self) -> str:
        if self.plane is not None:
            return f"{self.plane}-plane" + " cross-polar" * (self.roll_deg != self.source_roll_deg)
        tilt = "Elevation" if self.elevation_deg else "Roll"
        return f"{tilt} {self.elevation_deg or self.roll_deg:g}°, source {self.source_roll_deg:g}°"


@dataclass(frozen=True)
class Scan:
    frequency_hz: tuple[float, ...]
    angle_deg: tuple[float, ...]
    """From boresight, rising."""
    turns: tuple[Turn, ...]
    sphere: bool = False
    continuous: bool = False

    @property
    def size(self) -> int:
        return len(self.turns) * len(self.angle_deg)

    @property
    def step_deg(self) -> float:
        return float(np.diff(self.angle_deg).min())


@dataclass(frozen=True)
class ScanPoint:
    turn: int
    step: int
    """Which of the scan's angles."""
    angle_deg: float
    """As read back."""
    level_db: tuple[float, ...]
    """As received, one a frequency."""
    phase_deg: tuple[float, ...] | None = None
    second_axis_deg: float | None = None
    smear_deg: float = 0.0
    taken_at: str | None = None


@dataclass(frozen=True)
class Gating:
    """The points hold whole sweeps as they were read, and the gate is applied afterwards."""

    gate: Gate
    frequency_hz: tuple[float, ...] | None = None
    """Those that are wanted. None for all that can be trusted."""
    offset_db: tuple[float, ...] | None = None
    """From the gated standard, one for each wanted frequency."""


@dataclass(frozen=True)
class Session:
    """All that is known before the first point."""

    scan: Scan
    unit: Literal["dBm", "dB"]
    origin: Origin
    offset_db: tuple[float, ...] | None = None
    """Added to a level, it gives the realized gain in dBi."""
    expanded_uncertainty_db: float | None = None
    noise_floor_db: float | None = None
    errors: PatternErrors | None = None
    """What the bench file says of the range. Without it, the defaults are assumed."""
    gating: Gating | None = None
    range_length: RangeLength | None = None
    """None where the bench file gives no distance."""

    @property
    def scale(self) -> Scale:
        return (
            Scale("level", self.unit) if self.offset_db is None else Scale("realized_gain", "dBi")
        )

    def levels_db(self, points: list[ScanPoint]) -> FloatArray:
        """On `scale`, with a row for each point."""
        raw = np.array([point.level_db for point in points])
        return np.where(floor_nulls(raw) <= FLOOR_DB, FLOOR_DB, raw + (self.offset_db or 0.0))


@dataclass
class Progress:
    """A session and what it has gathered so far."""

    session: Session
    points: dict[tuple[int, int], ScanPoint] = field(default_factory=dict)
    """By turn and step, in the order taken."""
    warnings: list[str] = field(default_factory=list)

    def add(self, entry: ScanPoint | str) -> None:
        if isinstance(entry, ScanPoint):
            self.points[entry.turn, entry.step] = entry
        elif entry not in self.warnings:
            self.warnings.append(entry)

    @property
    def complete(self) -> bool:
        return len(self.points) == self.session.scan.size


@dataclass(frozen=True, eq=False)
class _Pass:
    steps: list[int]
    angle_deg: FloatArray
    level_db: FloatArray
    voltage: ComplexArray | None
    """A row for each of the scan's angles, NaN where it is missing."""


def assemble_pattern(progress: Progress, gate: Gate | None = None) -> Pattern:
    """`gate` takes the place of any that the measurement was made with."""
    gating = progress.session.gating
    if gate is not None:
        gating = replace(gating, gate=gate) if gating else Gating(gate)
    if gating and progress.points:
        return _gated_pattern(progress, gating)
    session, scan = progress.session, progress.session.scan
    passes = _passes(progress)
    indices = range(len(scan.frequency_hz))
    co_polar = [turn for turn in passes if turn.plane and turn.roll_deg == turn.source_roll_deg]
    co_polar.sort(key=lambda turn: turn.roll_deg)
    whole = scan.sphere and progress.complete
    smear_deg = max((point.smear_deg for point in progress.points.values()), default=0.0)
    errors = [_errors(session, passes, index, smear_deg) for index in indices if passes]
    cuts = tuple(
        replace(_cut(session, passes, turn, index), errors=errors[index])
        for index in indices
        for turn in co_polar
    )
    too_near = [] if any("far field" in t for t in progress.warnings) else _too_near(session, cuts)
    return Pattern(
        cuts,
        tuple(replace(_sphere(session, passes, n), errors=errors[n]) for n in indices if whole),
        session.origin,
        (*progress.warnings, *too_near, *_warnings(progress, co_polar, smear_deg)),
        progress.complete,
        max(filter(None, (e.gain_db for e in errors)), default=session.expanded_uncertainty_db),
        smear_deg if scan.continuous else None,
    )


def _gated_pattern(progress: Progress, gating: Gating) -> Pattern:
    session, points = progress.session, list(progress.points.values())
    name = session.origin.file or "The measurement"
    if not all(point.phase_deg for point in points):
        raise InputError(f"{name} has no phase, and a gate needs it. Measure with --via vna.")
    phase = np.radians(np.array([point.phase_deg for point in points]))
    values = 10 ** (session.levels_db(points) / 20) * np.exp(1j * phase)
    swept_hz = np.array(session.scan.frequency_hz)
    held_hz, kept, found = gate_sweeps(swept_hz, values, gating.gate, name)
    hertz = held_hz if gating.frequency_hz is None else np.array(gating.frequency_hz)
    if hertz[0] < held_hz[0] or hertz[-1] > held_hz[-1]:
        raise InputError(f"{name} was not swept widely enough for this gate. Lengthen the gate.")
    # Without the delay of the direct path, the phase turns slowly enough to interpolate.
    kept = kept * np.exp(2j * np.pi * held_hz * found.arrival_s)
    kept = np.array([np.interp(hertz, held_hz, row) for row in kept])
    offset_db = gating.offset_db
    if session.offset_db is not None:
        offset_db = tuple(np.interp(hertz, swept_hz, session.offset_db).tolist())
        kept = kept / 10 ** (np.array(offset_db) / 20)
    scan = replace(session.scan, frequency_hz=tuple(hertz.tolist()))
    gated = Progress(replace(session, scan=scan, offset_db=offset_db, gating=None))
    for point, level_db, phase_deg in zip(
        points, amplitude_db(kept), np.angle(kept, True), strict=True
    ):
        gated.add(replace(point, level_db=tuple(level_db), phase_deg=tuple(phase_deg)))
    gated.warnings += [*progress.warnings, *gate_warnings(found)]
    return replace(assemble_pattern(gated), gate=found)


def _errors(
    session: Session, passes: dict[Turn, _Pass], index: int, smear_deg: float
) -> PatternErrors:
    errors, floor_db = session.errors or PatternErrors(), session.noise_floor_db
    if floor_db is not None and session.offset_db:
        floor_db += session.offset_db[index]
    if smear_deg:
        angle_deg = errors.angle_limit_deg(session.scan.step_deg) + smear_deg / 2
        errors = replace(errors, angle_deg=angle_deg)
    peak_db = max(float(each.level_db[:, index].max()) for each in passes.values())
    gain_db = session.expanded_uncertainty_db
    if gain_db is not None and session.range_length:
        hidden_db = session.range_length.hidden_db(session.scan.frequency_hz[index], peak_db)
        gain_db = math.hypot(gain_db, RECTANGULAR * hidden_db)
    return replace(
        errors,
        noise_floor_db=floor_db,
        noise_adds_as_power=is_power_meter(session.origin),
        gain_db=gain_db,
        main_beam_db=peak_db,
    )


def _too_near(session: Session, cuts: tuple[Cut, ...]) -> list[str]:
    """Only now does the antenna show how large it is, by its gain and by its beam."""
    if (length := session.range_length) is None:
        return []
    found: list[str] = []
    for cut in sorted(cuts, key=lambda each: -each.level_db.max()):
        hertz, top = np.array([cut.frequency_hz]), peak_index(cut)
        edges = [edge[0] for way in (-1, 1) if (edge := flank(cut, top, way).half_power())]
        size_m, gain_dbi = length.size_m or 0.0, 0.0
        if len(edges) == 2 and sum(edges) > session.scan.step_deg:
            size_m = max(size_m, _NARROWEST_BEAM_DEG / sum(edges) * wavelength_m(hertz)[0])
        if session.offset_db is not None:
            gain_dbi = float(cut.level_db[top])
            gain_dbi += min(length.hidden_db(hertz[0], gain_dbi), MOST_HIDDEN_DB)
        found += distance_warning(hertz, length.distance_m, size_m, np.array([gain_dbi]))
    return found[:1]


def _passes(progress: Progress) -> dict[Turn, _Pass]:
    scan = progress.session.scan
    by_turn: dict[Turn, list[ScanPoint]] = {}
    for (turn, _), point in sorted(progress.points.items()):
        by_turn.setdefault(scan.turns[turn], []).append(point)
    passes = {}
    for turn_of_points, points in by_turn.items():
        steps, level_db = [point.step for point in points], progress.session.levels_db(points)
        voltage = None
        if all(point.phase_deg for point in points):
            phase = np.radians(np.array([point.phase_deg for point in points]))
            voltage = np.full((len(scan.angle_deg), len(scan.frequency_hz)), np.nan, np.complex128)
            voltage[steps] = 10 ** (level_db / 20) * np.exp(1j * phase)
        angle_deg = np.array([point.angle_deg for point in points])
        passes[turn_of_points] = _Pass(steps, angle_deg, level_db, voltage)
    return passes


def _cut(session: Session, passes: dict[Turn, _Pass], turn: Turn, index: int) -> Cut:
    co = passes[turn]
    other = passes.get(replace(turn, source_roll_deg=90 - turn.source_roll_deg))
    cross = components = None
    if other is not None:
        cross = make_cut(turn.name, other.angle_deg, other.level_db[:, index])
        if co.voltage is not None and other.voltage is not None:
            pair = co.voltage[co.steps, index], other.voltage[co.steps, index]
            components = np.column_stack(pair[::-1] if turn.source_roll_deg else pair)
    cut = make_cut(
        turn.name,
        co.angle_deg,
        co.level_db[:, index],
        plane=turn.plane,
        frequency_hz=session.scan.frequency_hz[index],
        scale=session.scale,
        cross=cross,
        components=components,
    )
    if session.noise_floor_db is None:
        return cut
    offset_db = session.offset_db[index] if session.offset_db else 0.0
    return replace(cut, component_noise=10 ** ((session.noise_floor_db + offset_db) / 20))


def _sphere(session: Session, passes: dict[Turn, _Pass], index: int) -> Sphere:
    """With a roll axis the pole is boresight; with an elevation axis it lies along that axis."""
    grid = np.array(session.scan.angle_deg)

    def on_grid(turn: Turn) -> FloatArray:
        order = passes[turn].angle_deg.argsort()
        power = 10 ** (passes[turn].level_db[order, index] / 10)
        return np.asarray(10 * np.log10(np.interp(grid, passes[turn].angle_deg[order], power)))

    first = [turn for turn in passes if not turn.source_roll_deg]
    total_db = [sum_db(on_grid(turn), on_grid(replace(turn, source_roll_deg=90))) for turn in first]
    theta_deg = 90 - grid if any(turn.elevation_deg for turn in first) else grid
    return make_sphere(
        np.tile(theta_deg, len(first)),
        np.repeat([turn.roll_deg + turn.elevation_deg for turn in first], len(grid)),
        np.concatenate(total_db),
        session.scan.frequency_hz[index],
        session.scale,
    )


def _warnings(progress: Progress, co_polar: list[Turn], smear_deg: float) -> list[str]:
    scan = progress.session.scan
    warnings = []
    if not progress.complete:
        warnings.append(
            f"The measurement stopped after {len(progress.points)} of {scan.size} points. Finish "
            "it with `pattern measure --resume`."
        )
    if smear_deg > scan.step_deg / 2:
        warnings.append(
            f"The table turned up to {smear_deg:.1f}° during one reading, which fills nulls and "
            "widens narrow beams. Turn it more slowly, or measure in steps."
        )
    return warnings + _noise_warnings(progress, co_polar)


def _noise_warnings(progress: Progress, co_polar: list[Turn]) -> list[str]:
    floor_db = progress.session.noise_floor_db
    levels: dict[Turn, list[float]] = {}
    for point in progress.points.values():
        levels.setdefault(progress.session.scan.turns[point.turn], []).extend(point.level_db)
    if floor_db is None or not co_polar:
        return []
    depth_db = max(max(levels[turn]) for turn in co_polar) - floor_db
    warnings = []
    for turn in (turn for turn in levels if turn.plane):
        shown_db = min(levels[turn]) if turn in co_polar else max(levels[turn])
        if shown_db < floor_db + _NEAR_FLOOR_DB:
            what = "Its lowest readings are" if turn in co_polar else "All of it is"
            warnings.append(
                f"{turn.name}: {what} within {_NEAR_FLOOR_DB:g} dB of the noise floor, which is "
                f"{depth_db:.0f} dB below the peak. The true levels there may be lower."
            )
    return warnings
