"""What `design`, `line` and `match` return."""

from dataclasses import dataclass, field
from pathlib import Path

from antbench.analysis.reflection.cautions.caution import Caution
from antbench.analysis.trace import NOT_IN_JSON, Trace
from antbench.design.diagnosis import baseline
from antbench.design.fullwave.result import FullWave
from antbench.design.laminates import SubstrateChoice
from antbench.design.layout.boards import Board
from antbench.design.lines.networks import Network
from antbench.design.patch.model import Feed, Patch
from antbench.design.patch.predict import Prediction
from antbench.design.patch.tolerances import FrequencySpread
from antbench.design.shapes.sizes import Sizes
from antbench.result import Result


@dataclass(frozen=True)
class Mode:
    name: str
    m: int
    n: int
    frequency_hz: float


@dataclass(frozen=True)
class ModelAnswer(Sizes):
    """One resonance model's answer to the same question."""

    model: str
    frequency_hz: float


@dataclass(frozen=True)
class PatchDesign(Sizes, Result):
    """A patch with its feed, and what is predicted of it. `design_patch` returns it."""

    shape: str
    frequency_hz: float
    """The one asked for, or the resonance of the sizes that were given."""
    effective_side_m: float | None
    """None unless it is a triangle."""
    effective: Sizes
    """Of the cavity, which includes the fringing field."""
    model: str
    models: tuple[ModelAnswer, ...]
    modes: tuple[Mode, ...]
    substrate: SubstrateChoice
    total_height_m: float
    board_m: float
    feed: Feed
    connectors: tuple[str, ...]
    """The edge-launch parts that are known to fit the landing."""
    predicted: Prediction
    spread: FrequencySpread
    full_wave: FullWave | None
    files: tuple[Path, ...]
    warnings: tuple[str, ...]
    simulated: bool
    patch: Patch = field(metadata=NOT_IN_JSON, repr=False)
    trace: Trace = field(metadata=NOT_IN_JSON, repr=False)
    """The cavity model's S11."""
    given: baseline.Baseline | None = field(default=None, metadata=NOT_IN_JSON, repr=False)
    """The design of the target that it was built from."""

    @property
    def is_tuned(self) -> bool:
        return self.full_wave is not None and self.full_wave.tuning is not None

    @property
    def tuning_fell_short(self) -> bool:
        tuning = self.full_wave.tuning if self.full_wave else None
        return tuning is not None and not tuning.met


@dataclass(frozen=True)
class LineDesign(Result):
    """A microstrip line with its wavelength and losses. `design_line` returns it."""

    frequency_hz: float
    substrate: SubstrateChoice
    cover_m: float
    """The laminate on top of a buried line; 0 for an open one."""
    width_m: float
    z0_ohm: float
    eps_eff: float
    """Static, unless `dispersion`."""
    dispersion: bool
    dispersed_eps_eff: float | None
    """At the frequency. None for a buried line."""
    wavelength_m: float
    quarter_wave_m: float
    dielectric_loss_db_per_m: float
    conductor_loss_db_per_m: float
    surface_resistance_ohm: float
    skin_depth_m: float
    radiation_resistance_ohm: float
    """Of an open end."""
    radiated_fraction: float
    """Of the power that meets an open end."""
    warnings: tuple[str, ...]
    simulated: bool = False


@dataclass(frozen=True)
class MatchDesign(Result):
    """The networks that match one load. `design_match` returns them."""

    frequency_hz: float
    z0_ohm: float
    load_ohm: complex
    load_s11_db: float
    file: str | None
    substrate: SubstrateChoice
    dispersion: bool
    networks: tuple[Network, ...]
    """Each kind's solutions, the shorter first."""
    warnings: tuple[str, ...]
    simulated: bool
    load_trace: Trace = field(metadata=NOT_IN_JSON, repr=False)
    cautions: tuple[Caution, ...] = ()
    band_hz: tuple[float, float] | None = None
    e_series: str | None = None
    """Both are None unless the networks are made of parts."""
    files: tuple[Path, ...] = ()
    boards: tuple[Board, ...] = field(default=(), metadata=NOT_IN_JSON, repr=False)
