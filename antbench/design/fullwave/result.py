"""What a full-wave check found."""

from dataclasses import dataclass, field

from antbench.analysis.trace import NOT_IN_JSON, Trace
from antbench.design.shapes.sizes import Sizes


@dataclass(frozen=True)
class MeshRun:
    """One run of the solver as it came out, before extrapolation."""

    cells_along_height: int
    cells: int
    time_steps: int
    run_time_s: float
    reused: bool
    frequency_hz: float
    s11_db: float
    bandwidth_hz: float | None
    trace: Trace = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True)
class TuningStep(Sizes):
    """One geometry that tuning tried. The dimensions of other kinds of feed are None."""

    overlap_m: float | None
    offset_m: float | None
    transformer_width_m: float | None
    inset_m: float | None
    frequency_hz: float
    s11_db: float
    confirmed: bool
    """Both meshes ran. Otherwise the coarse one did, corrected as in the last confirmed step."""


@dataclass(frozen=True)
class Tuning:
    frequency_hz: float
    """What the match was to be centred on."""
    s11_db: float
    """At that frequency."""
    met: bool
    steps: tuple[TuningStep, ...]


@dataclass(frozen=True)
class FullWave:
    """The match against 50 Ω at the connector, extrapolated to cells of no size."""

    frequency_hz: float
    """Of the lowest S11."""
    frequency_uncertainty_hz: float
    """The estimated error left by the mesh; material and etching tolerances come on top."""
    s11_db: float
    gamma_uncertainty: float
    """The same for the linear |S11|. A null below it has no meaningful depth."""
    impedance_ohm: complex
    bandwidth_hz: float | None
    """At 10 dB return loss; None, like its edges, where the match is not that deep."""
    f_low_hz: float | None
    f_high_hz: float | None
    solver: str
    meshes: tuple[MeshRun, ...]
    trace: Trace = field(metadata=NOT_IN_JSON, repr=False)
    tuning: Tuning | None = None
    warnings: tuple[str, ...] = ()
    simulated: bool = True
