"""What a resource string names."""

import re

from antbench.errors import InputError

_SERIAL_PORT = re.compile(r"COM\d+|/.+|\\\\\.\\.+", re.IGNORECASE)
_VISA_SERIAL = re.compile(r"ASRL(.+?)(?:::INSTR)?", re.IGNORECASE)
_SOCKET = re.compile(r"TCPIP\d*::(\[.+\]|[^:]+)::(\d+)::SOCKET", re.IGNORECASE)
_VISA = re.compile(r"(TCPIP|GPIB|USB|VXI|PXI|VICP|RSNRP|PRLGX|visa:)\S*::.+|[A-Za-z]\w*", re.I)


def serial_port(resource: str) -> str | None:
    """`COM3`, `/dev/ttyACM0`, or either as VISA writes it."""
    if found := _VISA_SERIAL.fullmatch(resource):
        resource = f"COM{found[1]}" if found[1].isdigit() else found[1]
    return resource if _SERIAL_PORT.fullmatch(resource) else None


def socket_address(resource: str) -> tuple[str, int] | None:
    found = _SOCKET.fullmatch(resource)
    return (found[1].strip("[]"), int(found[2])) if found else None


def check_resource(resource: str) -> None:
    """A bare word passes, since it may be an alias in a vendor's VISA."""
    address = socket_address(resource)
    if address and not 0 < address[1] < 2**16:
        raise InputError(f"The port in {resource} must be 1 to 65535.")
    is_odd_socket = resource.upper().endswith("SOCKET") and not address
    if serial_port(resource) or (_VISA.fullmatch(resource) and not is_odd_socket):
        return
    host = re.fullmatch(r"([\w.-]+)(?::(\d+))?", resource)
    name, port = host.groups() if host else ("HOST", "5025")
    guess = f"TCPIP0::{name}::{port}::SOCKET" if port else f"TCPIP0::{name}::inst0::INSTR"
    raise InputError(
        f"'{resource}' is not an instrument's address. Write a VISA resource such as {guess} or "
        "GPIB0::16::INSTR, or a serial port such as COM3 or /dev/ttyACM0."
    )
