"""What a driver in another package may rely on."""

from antbench.analysis.trace import Origin, Trace
from antbench.instruments.catalogue import Context, Driver, built_in
from antbench.instruments.links.scpi import Scpi
from antbench.instruments.links.transport import Transport
from antbench.instruments.roles import (
    Generator,
    Position,
    Positioner,
    PowerSensor,
    SweepSettings,
    Travel,
    Vna,
)

__all__ = [
    "Context",
    "Driver",
    "Generator",
    "Origin",
    "Position",
    "Positioner",
    "PowerSensor",
    "Scpi",
    "SweepSettings",
    "Trace",
    "Transport",
    "Travel",
    "Vna",
    "built_in",
]
