"""From a bench file's entry to a transport and the driver that fits what answers on it."""

import contextlib
import re
from functools import partial

from antbench.config.bench import REPLAY, Connection
from antbench.errors import InputError, InstrumentError
from antbench.instruments.catalogue import Driver, driver_for, drivers
from antbench.instruments.links.messages import Messages, text_of
from antbench.instruments.links.recording import ReplayTransport
from antbench.instruments.links.resources import (
    adapter_address,
    check_resource,
    serial_port,
    socket_address,
)
from antbench.instruments.links.shell import PROMPT, Refusal, Shell
from antbench.instruments.links.transport import (
    ALIVE_CHECK_S,
    BufferedTransport,
    LinkError,
    LinkTimeout,
    Transport,
)
from antbench.instruments.lock import names_of
from antbench.instruments.roles import ROLES, Role

BINARY_NANOVNA = "NanoVNA V2 protocol"
"""Stands for the identity of a device that answers a carriage return with `2`."""
_FIRST_IDENTITY_S = 4.0
_PROBE_S = 1.0
_USUAL_BAUD = 115200
_IS_DATA = re.compile(r"[-+#]|[\d.eE,;+-]+$|.*[\x00-\x08\x0e-\x1f]")


def is_serial_port(resource: str) -> bool:
    return serial_port(resource) is not None


def open_transport(role: Role, connection: Connection, driver: Driver | None) -> Transport:
    resource = connection.resource.strip()
    if not resource:
        raise InputError(f"The bench file gives no resource for the {role}.")
    if resource.startswith(REPLAY):
        return ReplayTransport(resource.removeprefix(REPLAY), role)
    check_resource(resource)
    baud = connection.baud or (driver.baud if driver else _USUAL_BAUD)
    if behind := adapter_address(resource):
        from antbench.instruments.links.prologix import PrologixTransport

        open_link = partial(_open, behind.adapter, connection.baud or _USUAL_BAUD)
        return PrologixTransport(resource, behind.address, min(names_of(resource)), open_link)
    if serial_port(resource) and driver is None and not ROLES[role].may_be_probed:
        raise InputError(
            f"A {role} on a serial port is not probed, since it might act on the probe. Name "
            f"its `driver` in the bench file: {_names(role)}."
        )
    return _open(resource, baud)


def _open(resource: str, baud: int) -> BufferedTransport:
    if port := serial_port(resource):
        from antbench.instruments.links.serial_port import SerialTransport

        return SerialTransport(port, baud)
    if address := socket_address(resource):
        from antbench.instruments.links.tcp import TcpTransport

        return TcpTransport(resource, *address)
    from antbench.instruments.links.visa import VisaTransport

    return VisaTransport(resource)


def identify(role: Role, transport: Transport, named: Driver | None) -> tuple[Driver, str]:
    """The driver, and the identity where the instrument gives one to *IDN?."""
    if named and named.link != "scpi":
        return named, ""
    identity = ask_identity(transport, f"The {role}", probe=not named and ROLES[role].may_be_probed)
    driver = named or driver_for(role, identity, chosen=True)
    if driver:
        return driver, identity if driver.link == "scpi" else ""
    found = f"{identity[:200]!r} at {transport.name}"
    if other := next((each for each in ROLES if driver_for(each, identity)), None):
        raise InstrumentError(f"{found} is a {other}, not a {role}. Check the addresses.")
    raise InstrumentError(
        f"No {role} driver knows {found}. If it speaks like one of these, name that as its "
        f"driver: {_names(role)}."
    )


def ask_identity(transport: Transport, label: str, *, probe: bool) -> str:
    """With `probe`, the NanoVNAs' two protocols are tried as well as *IDN?."""
    resource = transport.name.removeprefix(REPLAY)
    if probe and is_serial_port(resource) and (identity := probe_serial(transport)):
        return identity
    scpi = Messages(transport, label.replace(",", ""))
    # A greeting may begin with an empty line.
    for timeout_s, forgiven in ((_FIRST_IDENTITY_S, LinkError), (ALIVE_CHECK_S, LinkTimeout)):
        with contextlib.suppress(forgiven):
            identity = scpi.query("*IDN?", timeout_s)
            # Without a clear, a reply that an earlier program left behind may come first.
            while _IS_DATA.match(identity):
                identity = text_of(transport.read_until(b"\n", ALIVE_CHECK_S))
            if identity:
                return identity
    if probe and socket_address(resource) and (identity := probe_serial(transport)):
        return identity
    raise LinkTimeout(
        f"{label} at {transport.name} does not answer *IDN?. Check that this is its address, that "
        "no other program is connected to it, and that no dialog is open on its screen. One that "
        "does not speak SCPI needs its `driver` named in the bench file."
    )


def probe_serial(transport: Transport) -> str | None:
    """A carriage return gets a prompt from a text shell, and `2` from the binary protocol, which
    the zeros before it bring back in step."""
    for _ in range(2):
        transport.discard_input(0.03)
        transport.write(bytes(8) + b"\r")
        try:
            first = transport.read_exactly(1, _PROBE_S / 2)
        except LinkTimeout:
            continue
        try:
            if first == b"2":
                return BINARY_NANOVNA
            transport.read_until(PROMPT, _PROBE_S)
            return _shell_identity(Shell(transport, "The instrument"))
        except LinkTimeout:
            continue
    return None


def _shell_identity(shell: Shell) -> str:
    """The published NanoVNA-F firmware has no `info`, and is known by its commands."""
    with contextlib.suppress(Refusal):
        return " ".join(shell.command("info"))
    words = set(" ".join(shell.command("help")).replace(":", " ").split())
    return "NanoVNA" if {"sweep", "frequencies", "data", "cal"} <= words else "A text shell"


def _names(role: Role) -> str:
    return ", ".join(driver.name for driver in drivers(role))
