"""Which drivers there are. Each role's package lists its own; other packages add theirs through
the `antbench.drivers` entry point."""

import importlib
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import entry_points
from typing import Any, Literal

from antbench.config.bench import Connection
from antbench.errors import InputError
from antbench.instruments.clock import Clock, WallClock
from antbench.instruments.links.transport import Transport
from antbench.instruments.roles import Instrument, Role
from antbench.interaction import Operator

SIMULATED_MARK = "SIMULATED"
"""The serial number of every simulated device."""


def is_simulated(identity: str) -> bool:
    return SIMULATED_MARK in identity


@dataclass(frozen=True)
class Context:
    """What a driver is given besides its transport."""

    identity: str
    """Empty for a driver with no `identifies` pattern, which asks in its own way."""
    connection: Any
    """Its role's table in the bench file."""
    max_level_dbm: float
    operator: Operator
    clock: Clock = field(default_factory=WallClock)


@dataclass(frozen=True)
class Driver:
    name: str
    role: Role
    build: Callable[[Transport, Context], Instrument]
    identifies: str | None = None
    """A regular expression, searched for in the instrument's identity without regard to case."""
    link: Literal["scpi", "serial", "socket", "none"] = "scpi"
    """`scpi` answers *IDN? through VISA; `socket` is VISA too, but does not."""
    baud: int = 115200
    also_serves: str | None = None
    """As `identifies`, for models of another kind that can take this role when given it."""


def models(maker: str, *names: str) -> str:
    """A pattern for the replies to *IDN? that hold one of these whole model names."""
    return rf"^(?:{maker})[^,]*,\s*(?:{'|'.join(names)})(?![a-z\d])"


def drivers(role: Role) -> list[Driver]:
    """Added drivers come first, so that they can take over a model."""
    return [driver for driver in (*added_drivers(), *_own(role)) if driver.role == role]


def built_in(role: Role, name: str) -> Driver:
    """One of antbench's own drivers, for another model that speaks the same way."""
    return _choose(_own(role), role, name)


@cache
def added_drivers() -> tuple[Driver, ...]:
    """A package that is broken costs a warning, and not the use of every other driver."""
    added = []
    for point in entry_points(group="antbench.drivers"):
        try:
            driver = point.load()
            if not isinstance(driver, Driver):
                raise TypeError("it is not a Driver")
        except Exception as error:
            warnings.warn(f"The driver {point.value} is left out: {error}", stacklevel=1)
        else:
            added.append(driver)
    return tuple(added)


def driver_named(role: Role, connection: Connection) -> Driver | None:
    return None if connection.driver is None else _choose(drivers(role), role, connection.driver)


def driver_for(role: Role, identity: str, *, chosen: bool = False) -> Driver | None:
    """`chosen` says that the bench file gives the instrument this role."""
    fitting = (
        driver
        for driver in drivers(role)
        for pattern in (driver.identifies, driver.also_serves if chosen else None)
        if pattern and re.search(pattern, identity, re.IGNORECASE)
    )
    return next(fitting, None)


def _own(role: Role) -> list[Driver]:
    return list(importlib.import_module(f"antbench.instruments.{role}s.drivers").DRIVERS)


def _choose(known: list[Driver], role: Role, name: str) -> Driver:
    for driver in known:
        if driver.name.lower() == name.lower():
            return driver
    names = ", ".join(driver.name for driver in known)
    raise InputError(f"There is no {role} driver '{name}'. Choose from: {names}.")
