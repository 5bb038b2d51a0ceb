"""The tables and keys of a target file."""

from dataclasses import replace
from typing import Annotated

from msgspec import Meta, field

from antbench.analysis.reflection.cautions.caution import CautionKind
from antbench.analysis.verdict.limits import OnCaution, Rule
from antbench.config import quantities
from antbench.config.loader import FilePath, Permittivity, Resistance, TomlTable, Vswr, typed_as
from antbench.config.substrate import EPS_R_TOLERANCE, LAYER_HEIGHT, LOSS_TANGENT, SIZE
from antbench.design.patch.model import FeedKind, StackKind

_Frequency = Annotated[float, typed_as(replace(quantities.FREQUENCY, allowed=(1, 2e12)))]
_Level = Annotated[float, typed_as(quantities.DECIBELS)]
_LevelError = Annotated[float, typed_as(replace(quantities.DECIBELS, allowed=(0, 30)))]
_AngleError = Annotated[float, typed_as(replace(quantities.ANGLE, allowed=(0, 180)))]
_Size = Annotated[float, typed_as(SIZE)]
_Reach = Annotated[float, typed_as(quantities.LENGTH)]
_Height = Annotated[float, typed_as(LAYER_HEIGHT)]


class Bounds(TomlTable, frozen=True):
    min: str | float | None = None
    max: str | float | None = None


class BandwidthBounds(Bounds, frozen=True):
    return_loss: _Level | None = None
    vswr: Vswr | None = None


class CutBounds(Bounds, frozen=True):
    cut: str | None = None


CutLimits = str | float | CutBounds | tuple[CutBounds, ...] | None


class BandTable(TomlTable, frozen=True):
    """What must hold at one frequency, or over one band."""

    name: str | None = None
    frequency: _Frequency | None = None
    tolerance: str | float | None = None
    start: _Frequency | None = None
    stop: _Frequency | None = None
    ports: tuple[Annotated[int, Meta(ge=1, le=9)], ...] = ()
    return_loss: str | float | Bounds | None = None
    vswr: str | float | Bounds | None = None
    isolation: str | float | Bounds | None = None
    ecc: str | float | Bounds | None = None
    limit_table: FilePath | None = None
    bandwidth: str | float | BandwidthBounds | None = None
    gain: str | float | Bounds | None = None
    realized_gain: str | float | Bounds | None = None
    beamwidth: CutLimits = None
    front_to_back: CutLimits = None
    side_lobe_level: CutLimits = None
    axial_ratio: CutLimits = None


class ListedBandTable(BandTable, frozen=True):
    band: str | None = None
    """A band's name, in place of `start` and `stop`."""


class DesignTable(TomlTable, frozen=True):
    er: Permittivity
    height: _Height
    tand: Annotated[float, typed_as(LOSS_TANGENT)]
    substrate: str | None = None
    shape: str | None = None
    side: _Size | None = None
    length: _Size | None = None
    radius: _Size | None = None
    feed: FeedKind = "proximity"
    model: str | None = None
    board: _Size | None = None
    er_tolerance: Annotated[float, typed_as(EPS_R_TOLERANCE)] | None = None
    coupling_factor: Annotated[float, Meta(ge=0.1, le=10)] = 1.0
    width: _Size | None = None
    """Of the patch if its shape has one, and otherwise of the feed line."""
    line_width: _Size | None = None
    overlap: _Reach | None = None
    offset: _Reach | None = None
    transformer_width: _Size | None = None
    transformer_length: _Size | None = None
    fork_spacing: _Size | None = None
    fork_width: _Size | None = None
    probe_diameter: _Size | None = None
    inset: _Reach | None = None
    inset_gap: _Size | None = None
    stack: StackKind | None = None


class FullWaveTable(TomlTable, frozen=True):
    """A solver's S11, and those sizes of the solved patch that may differ from the design's."""

    file: FilePath
    side: _Size | None = None
    length: _Size | None = None
    radius: _Size | None = None
    inset: _Reach | None = None
    er: Permittivity | None = None
    height: _Height | None = None
    overlap: _Reach | None = None
    offset: _Reach | None = None
    transformer_width: _Size | None = None


class UncertaintyTable(TomlTable, frozen=True):
    directivity: _Level | None = None
    tracking: _Level | None = None
    source_match: _Level | None = None
    isolation: _LevelError | None = None
    ecc: Annotated[float, Meta(ge=0, le=1)] | None = None
    gain: _LevelError | None = None
    beamwidth: _AngleError | None = None
    front_to_back: _LevelError | None = None
    side_lobe_level: _LevelError | None = None
    axial_ratio: _LevelError | None = None


class TargetFile(BandTable, frozen=True):
    impedance: Resistance | None = None
    decision: Rule = "simple"
    guard_factor: Annotated[float, Meta(gt=0, le=10)] = 1.0
    optional: tuple[str, ...] = ()
    on_caution: OnCaution = "warn"
    expected_cautions: tuple[CautionKind, ...] = ()
    simulated: FilePath | None = None
    bands: str | tuple[ListedBandTable, ...] = field(default=(), name="band")
    """A band's name, or the [[band]] tables."""
    uncertainty: UncertaintyTable = field(default_factory=UncertaintyTable)
    design: DesignTable | None = None
    full_wave: FullWaveTable | None = None
