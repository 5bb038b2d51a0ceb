"""From a bench file's entry to a transport and the driver that fits what answers on it."""

import re

from antbench.config.bench import Connection
from antbench.errors import InputError, InstrumentError
from antbench.instruments.catalogue import Driver, Role, driver_for, drivers
from antbench.instruments.links.scpi import Scpi
from antbench.instruments.links.transport import Transport


def is_serial_port(resource: str) -> bool:
    return re.fullmatch(r"COM\d+|/.+|\\\\\.\\.+", resource, re.IGNORECASE) is not None


def open_transport(role: Role, connection: Connection, driver: Driver | None) -> Transport:
    resource = connection.resource
    if not resource:
        raise InputError(f"The bench file gives no resource for the {role}.")
    if is_serial_port(resource):
        from antbench.instruments.links.serial_port import SerialTransport

        return SerialTransport(resource, connection.baud or (driver.baud if driver else 115200))
    if found := re.fullmatch(r"TCPIP\d*::(.+)::(\d+)::SOCKET", resource, re.IGNORECASE):
        from antbench.instruments.links.tcp import TcpTransport

        return TcpTransport(resource, found[1], int(found[2]))
    from antbench.instruments.links.visa import VisaTransport

    return VisaTransport(resource)


def identify(role: Role, transport: Transport, named: Driver | None) -> tuple[Driver, str]:
    """The driver, and the identity where the instrument gives one to *IDN?."""
    if named and named.link != "scpi":
        return named, ""
    identity = Scpi(transport, f"The {role}").query("*IDN?")
    driver = named or driver_for(role, identity)
    if driver is None:
        names = ", ".join(each.name for each in drivers(role))
        raise InstrumentError(
            f"No {role} driver knows {identity!r} at {transport.name}. If it speaks like one of "
            f"these, name that as `driver` in the bench file: {names}."
        )
    return driver, identity
