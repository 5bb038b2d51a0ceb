"""The roles on a bench, and what a procedure may ask of each, whatever its model."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Protocol, runtime_checkable

from antbench.analysis.curve import Curve
from antbench.analysis.trace import Settings, Trace
from antbench.errors import InstrumentError

Parameter = Literal["S11", "S21"]
Role = Literal["vna", "generator", "meter", "positioner"]


@dataclass(frozen=True)
class RoleTraits:
    shutdown_rank: int
    """The lowest is closed first: RF off, then motion stopped, then settings put back."""
    may_be_probed: bool
    """To a generator or a motor controller, a probe's bytes may be commands."""
    not_closed_warning: str


ROLES: dict[Role, RoleTraits] = {
    "vna": RoleTraits(
        shutdown_rank=3,
        may_be_probed=True,
        not_closed_warning=(
            "The analyser's settings could not be put back, and ITS RF MAY STILL BE ON."
        ),
    ),
    "generator": RoleTraits(
        shutdown_rank=1,
        may_be_probed=False,
        not_closed_warning="RF MAY STILL BE ON: switch the generator off by hand.",
    ),
    "meter": RoleTraits(
        shutdown_rank=4,
        may_be_probed=True,
        not_closed_warning="The meter's settings could not be put back.",
    ),
    "positioner": RoleTraits(
        shutdown_rank=2,
        may_be_probed=False,
        not_closed_warning="THE POSITIONER MAY STILL BE MOVING: stop it by hand.",
    ),
}
SHUTDOWN_ORDER = tuple(sorted(ROLES, key=lambda role: ROLES[role].shutdown_rank))


class Instrument(Protocol):
    identity: str

    def settings(self) -> Settings:
        """What it was last read back to be set to, for the record. Sends nothing."""

    def close(self) -> None:
        """Leave it safe and as it was found."""


@runtime_checkable
class TellsPanel(Protocol):
    """An instrument whose driver can show that it puts the front panel back."""

    def found_settings(self) -> Mapping[str, str]:
        """The user's own settings, as read from the instrument, among those that it may change."""


@runtime_checkable
class TellsRf(Protocol):
    """An analyser that can be asked about its source."""

    def rf_is_off(self) -> bool | None:
        """None where the model has no switch."""


@dataclass(frozen=True)
class SweepSettings:
    """None keeps what the user set, and calibrated, on the front panel."""

    start_hz: float | None = None
    stop_hz: float | None = None
    points: int | None = None
    if_bandwidth_hz: float | None = None
    power_dbm: float | None = None
    averages: int | None = None
    parameters: tuple[Parameter, ...] = ("S11",)


class Vna(Instrument, Protocol):
    def configure(self, settings: SweepSettings) -> None:
        """Cheap when nothing changed. `start_hz` may equal `stop_hz`, with one point."""

    def sweep(self) -> dict[Parameter, Trace]:
        """One sweep that starts after this call, fully averaged, on the instrument's own axis."""

    def rf_off(self) -> None:
        """Stop the stimulus, as far as the model can, until the next sweep."""


class Generator(Instrument, Protocol):
    def tune(self, frequency_hz: float, level_dbm: float) -> tuple[float, float]:
        """Set a clean carrier and return frequency and level as read back. RF stays as it is."""

    def rf_on(self) -> None: ...

    def rf_off(self) -> None:
        """Return only once the instrument has confirmed it."""


class OutOfRange(InstrumentError):
    """A meter does not reach the frequency."""


class PowerSensor(Instrument, Protocol):
    def zero(self) -> None:
        """Call with RF off."""

    def read_dbm(self, frequency_hz: float) -> float:
        """A reading that starts after this call; -inf when it is lost in the noise."""


@dataclass(frozen=True)
class Position:
    azimuth_deg: float
    elevation_deg: float = 0.0
    """The second axis; 0 on a plain turntable."""


@dataclass(frozen=True)
class Travel:
    """Where a positioner may go, on its own scale."""

    azimuth_deg: tuple[float, float]
    second_deg: tuple[float, float] | None = None
    """None when there is no second axis to move."""
    resolution_deg: float = 0.01
    keeps_zero: bool = True
    """False when connecting may make wherever it stands its zero."""
    by_hand: bool = False
    reads_position: bool = True
    """False when `position` only counts the moves that were reported done."""
    reads_in_motion: bool = True
    """False when `position` waits for the move to end."""


class Positioner(Instrument, Protocol):
    travel: Travel

    def start_move(self, target: Position) -> None:
        """Return at once, and poll `position`. A target outside `travel` is an InputError."""

    def position(self) -> Position: ...

    def stop(self) -> None: ...


@dataclass(frozen=True)
class Setup:
    """How the operator's hands have left the bench."""

    mounted: str = "test"
    """On the analyser's port 1 or the meter: an antenna (test, standard, source), a calibration
    standard (open, short, load, through), the adapter that joins a range's cables, or nothing."""
    source: str = "source"
    """The antenna at the far end, on port 2 or the generator."""
    roll_deg: float = 0.0
    """The mounted antenna's turn about its boresight: 0 for an E-plane cut, 90 for an H-plane."""
    source_roll_deg: float = 0.0
    """0 when the far antenna is polarised in the plane of the cut, 90 when across it."""
    serial: str = ""
    """Which unit the test antenna is."""
    adapter_loss: Curve | None = None
    """What the adapter, with any pad, is said to lose."""
