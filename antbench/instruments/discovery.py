"""Finding what is attached. Only what is known to be an instrument is spoken to."""

import contextlib
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

from antbench.config.bench import Connection
from antbench.errors import AntbenchError
from antbench.instruments.catalogue import driver_for
from antbench.instruments.connect import ask_identity, open_transport, probe_serial
from antbench.instruments.lock import locked
from antbench.instruments.roles import ROLES, Role
from antbench.result import Result

# The NanoVNA and tinySA, which share theirs with other STM32 gadgets, and the V2.
_PROBED_USB_IDS = ((0x0483, 0x5740), (0x04B4, 0x0008))
_LOCAL_INTERFACES = ("USB", "GPIB")
_HOW_TO_SEARCH = {
    "USB": "run `pip install antbench[usb]`, or install a vendor's VISA",
    "GPIB": "install a vendor's VISA, or a GPIB library",
}
# PyVISA-py names the package that it lacks in a warning, and searches less.
_SKIPPED_WITHOUT = {
    "zeroconf": "Instruments that offer only HiSLIP were not searched for: install zeroconf.",
    "psutil": "Only this computer's default network was searched: install psutil for the others.",
}


@dataclass(frozen=True)
class FoundInstrument:
    resource: str
    identity: str | None = None
    role: Role | None = None
    driver: str | None = None
    note: str = ""


@dataclass(frozen=True)
class AttachedInstruments(Result):
    """The instruments that `list_instruments` found."""

    instruments: tuple[FoundInstrument, ...]
    searched_lan: bool
    warnings: tuple[str, ...]
    simulated: bool


def discover(lan: bool) -> tuple[list[FoundInstrument], list[str]]:
    """What was found, and what could not be searched."""
    problems: list[str] = []
    jobs = [(resource, False) for resource in _visa_resources(lan, problems)]
    others = []
    for port in serial_ports():
        if (port.vid, port.pid) in _PROBED_USB_IDS:
            jobs.append((port.device, True))
        elif port.vid is not None:
            others.append(FoundInstrument(port.device, note=f"Not probed: {port.description}."))
    with ThreadPoolExecutor(8) as pool:
        return [*pool.map(lambda job: _examine(*job), jobs), *others], problems


def serial_ports() -> list[Any]:
    from serial.tools.list_ports import comports

    return sorted(comports())


def visa_search(interface: str) -> tuple[str, ...]:
    """The resources on one interface. For TCPIP this may broadcast on the LAN."""
    import pyvisa

    manager = pyvisa.ResourceManager()
    if manager.visalib.library_path != "py":
        return manager.list_resources(f"{interface}?*INSTR")
    # PyVISA-py searches every interface, the LAN too, and only then applies the pattern.
    from pyvisa_py.sessions import Session

    kind = pyvisa.constants.InterfaceType[interface.lower()]
    sessions = dict(Session.iter_valid_session_classes())
    # It offers GPIB instruments even with no library to find them, but then no GPIB boards.
    if (kind, "INTFC" if interface == "GPIB" else "INSTR") not in sessions:
        raise ValueError(_HOW_TO_SEARCH.get(interface, "install a vendor's VISA"))
    return tuple(sessions[kind, "INSTR"].list_resources())


def _visa_resources(lan: bool, problems: list[str]) -> Iterator[str]:
    for interface in (*_LOCAL_INTERFACES, *(["TCPIP"] if lan else [])):
        try:
            with warnings.catch_warnings(record=True, action="always") as caught:
                found = visa_search(interface)
        except Exception as error:  # PyVISA's backends raise everything.
            problems.append(f"{interface} was not searched: {str(error).rstrip('.')}.")
        else:
            said = " ".join(str(each.message) for each in caught)
            problems += [text for package, text in _SKIPPED_WITHOUT.items() if package in said]
            yield from found


def _examine(resource: str, is_serial: bool) -> FoundInstrument:
    try:
        with (
            locked([resource]),
            contextlib.closing(open_transport("vna", Connection(resource=resource), None)) as link,
        ):
            asked = probe_serial(link) if is_serial else ask_identity(link, "It", probe=False)
    except AntbenchError as error:
        return FoundInstrument(resource, note=str(error))
    if asked is None:
        return FoundInstrument(resource, note="It answers as neither a NanoVNA nor a tinySA.")
    found = FoundInstrument(resource, asked)
    for role in ROLES:
        if driver := driver_for(role, asked):
            return replace(found, role=role, driver=driver.name)
    return replace(found, note="No driver knows this model.")
