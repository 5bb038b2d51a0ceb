"""What a resource string names."""

import re
from dataclasses import dataclass

from antbench.config.bench import REPLAY
from antbench.errors import InputError

_SERIAL_PORT = re.compile(r"COM\d+|/.+|\\\\\.\\.+", re.IGNORECASE)
_VISA_SERIAL = re.compile(r"ASRL(.+?)(?:::INSTR)?", re.IGNORECASE)
_SOCKET = re.compile(r"TCPIP\d*::(\[.+\]|[^:]+)::(\d+)::SOCKET", re.IGNORECASE)
_VISA = re.compile(r"(TCPIP|GPIB|USB|VXI|PXI|VICP|RSNRP|visa:)\S*::.+|[A-Za-z]\w*", re.I)
_SERIAL_ADAPTER = re.compile(r"PRLGX-ASRL\d*::(.+)::(\d+)::INSTR", re.IGNORECASE)
_LAN_ADAPTER = re.compile(r"PRLGX-TCPIP\d*::(\[.+\]|[^:]+)(?:::(\d+))?::(\d+)::INSTR", re.I)
_ADAPTER_PORT = 1234
_HIGHEST_GPIB_ADDRESS = 30


@dataclass(frozen=True)
class AdapterAddress:
    """An instrument behind a Prologix or AR488 GPIB adapter."""

    adapter: str
    """The adapter's own resource: a serial port or a socket."""
    address: int


def serial_port(resource: str) -> str | None:
    """`COM3`, `/dev/ttyACM0`, or either as VISA writes it."""
    if found := _VISA_SERIAL.fullmatch(resource):
        resource = f"COM{found[1]}" if found[1].isdigit() else found[1]
    return resource if _SERIAL_PORT.fullmatch(resource) else None


def socket_address(resource: str) -> tuple[str, int] | None:
    found = _SOCKET.fullmatch(resource)
    return (found[1].strip("[]"), int(found[2])) if found else None


def adapter_address(resource: str) -> AdapterAddress | None:
    if found := _LAN_ADAPTER.fullmatch(resource):
        adapter = f"TCPIP0::{found[1]}::{found[2] or _ADAPTER_PORT}::SOCKET"
        return AdapterAddress(adapter, int(found[3]))
    found = _SERIAL_ADAPTER.fullmatch(resource)
    port = found and serial_port(f"ASRL{found[1]}")
    return AdapterAddress(port, int(found[2])) if found and port else None


def is_stream(resource: str) -> bool:
    """On a socket or a serial port replies arrive unasked and in order, and a read that times out
    is unseen by the instrument. On a bus a new command discards a reply that was not fetched."""
    resource = resource.removeprefix(REPLAY)
    return bool(socket_address(resource) or serial_port(resource))


def interface_of(resource: str) -> str:
    """Such as TCPIP, USB, GPIB or PRLGX."""
    return re.sub(r"[^A-Z].*", "", resource.removeprefix(REPLAY).upper())


def check_resource(resource: str) -> None:
    """A bare word passes, since it may be an alias in a vendor's VISA."""
    if resource.upper().startswith("PRLGX"):
        return _check_adapter(resource)
    address = socket_address(resource)
    if address and not 0 < address[1] < 2**16:
        raise InputError(f"The port in {resource} must be 1 to 65535.")
    is_odd_socket = resource.upper().endswith("SOCKET") and not address
    if serial_port(resource) or (_VISA.fullmatch(resource) and not is_odd_socket):
        return None
    host = re.fullmatch(r"([\w.-]+)(?::(\d+))?", resource)
    name, port = host.groups() if host else ("HOST", "5025")
    guess = f"TCPIP0::{name}::{port}::SOCKET" if port else f"TCPIP0::{name}::inst0::INSTR"
    raise InputError(
        f"'{resource}' is not an instrument's address. Write a VISA resource such as {guess} or "
        "GPIB0::16::INSTR, or a serial port such as COM3 or /dev/ttyACM0."
    )


def _check_adapter(resource: str) -> None:
    found = adapter_address(resource)
    if found and found.address <= _HIGHEST_GPIB_ADDRESS:
        return check_resource(found.adapter)
    adapter = re.fullmatch(r"(PRLGX-(?:ASRL|TCPIP)\d*::.+)::INTFC", resource, re.IGNORECASE)
    guess = adapter[1] if adapter else "PRLGX-ASRL::COM3::16::INSTR or PRLGX-TCPIP::HOST"
    raise InputError(
        f"'{resource}' does not name an instrument behind a GPIB adapter. Give its GPIB address, "
        f"0 to {_HIGHEST_GPIB_ADDRESS}, as in {guess}::16::INSTR."
    )
