"""Which addresses the page may open: an instrument's, and never a file's."""

import os
import re
from pathlib import Path

from antbench.config.bench import REPLAY
from antbench.errors import InputError
from antbench.instruments import discovery
from antbench.instruments.links.resources import adapter_address, check_resource, serial_port

_WINDOWS_PORT = re.compile(r"(\\\\\.\\)?COM\d+", re.IGNORECASE)
# /dev/tty and /dev/tty1 are consoles. `antbench sim` serves on /dev/pts.
_DEVICE = re.compile(r"/dev/(tty[A-Za-z.][\w.-]*|cu\.[\w.-]+|rfcomm\d+|pts/\d+)")


def check_address(resource: str) -> None:
    if resource.lower().startswith(REPLAY):
        raise InputError("The page does not open recordings. Name it in a bench file.")
    check_resource(resource)
    behind = adapter_address(resource)
    port = serial_port(behind.adapter if behind else resource)
    # VISA takes whatever follows ASRL for the name of a file.
    is_refused = resource.upper().startswith("ASRL") if port is None else not _is_port(port)
    if is_refused:
        raise InputError(
            f"{resource} is not a serial port of this computer. Check that the instrument is "
            "plugged in and switched on, and choose its port from the list."
        )


def _is_port(port: str) -> bool:
    if _WINDOWS_PORT.fullmatch(port):
        return os.name == "nt"
    if not port.startswith("/") or os.name == "nt" or "\0" in port:
        return False
    real = os.path.realpath(port)
    if _DEVICE.fullmatch(real):
        # One that is unplugged is still a port, and opening it says what is wrong.
        return Path(real).is_char_device() or not os.path.lexists(real)
    return any(port == each.device for each in discovery.serial_ports())
