"""A whole simulated bench in this process, reached through pyvisa-sim."""

import importlib
import itertools
from collections.abc import Callable
from typing import Any

import msgspec
import pyvisa
from pyvisa_sim.devices import Device as VisaDevice

from antbench.config import bench as config
from antbench.errors import InputError
from antbench.instruments.catalogue import drivers
from antbench.instruments.links.transport import Transport
from antbench.instruments.links.visa import VisaTransport
from antbench.instruments.roles import Role
from antbench.instruments.sim.device import Device
from antbench.instruments.sim.world import World

_DEFAULTS: dict[Role, config.Connection] = {
    "vna": config.VnaConnection(driver="pna"),
    "generator": config.GeneratorConnection(driver="keysight"),
    "meter": config.MeterConnection(driver="keysight"),
    "positioner": config.PositionerConnection(driver="rotctld"),
}
# pyvisa-sim keeps one table of devices for the whole process.
_ADDRESSES = itertools.count(1)


def families(role: Role) -> dict[str, Callable[[World], Device]]:
    """The role's simulated devices, each named for its driver, with any variant after a hyphen."""
    return dict(importlib.import_module(f"antbench.instruments.sim.{role}s.families").FAMILIES)


def driver_of(role: Role, family: str) -> str:
    """`spectrum` for `spectrum-rigol`. A name that is no simulated family's is left as it is."""
    name, known = family.lower(), {driver.name for driver in drivers(role)}
    if name not in families(role):
        return family
    if name == "litevna":
        return "nanovna-v2"
    return name if name in known else name.partition("-")[0]


def make_device(role: Role, family: str, world: World) -> Device:
    known = families(role)
    if family.lower() not in known:
        raise InputError(f"There is no simulated {role} '{family}'. Choose: {', '.join(known)}.")
    return known[family.lower()](world)


class _Plug(VisaDevice):  # type: ignore[misc]
    """Passes bytes through untouched, since not every protocol has lines."""

    def __init__(self, device: Device) -> None:
        super().__init__("antbench", b"")
        self._device = device
        self._unread = bytearray()
        self.add_eom("TCPIP INSTR", "\n", "\n")

    def write(self, data: bytes) -> None:
        self._unread += self._device.receive(data)

    def read(self) -> tuple[bytes, bool]:
        message = bytes(self._unread)
        self._unread.clear()
        return message, bool(message)


class SimulatedBench:
    def __init__(self, bench: config.BenchFile) -> None:
        self.world = World(bench)
        self.devices: dict[Role, Device] = {}
        self.named = bench.instruments
        self._manager = pyvisa.ResourceManager("@sim")
        self._library: Any = self._manager.visalib
        self._addresses: list[str] = []

    def connection(self, role: Role) -> config.Connection:
        named: config.Connection = getattr(self.named, role) or _DEFAULTS[role]
        return msgspec.structs.replace(named, driver=driver_of(role, self._family(role)))

    def _family(self, role: Role) -> str:
        named = getattr(self.named, role) or _DEFAULTS[role]
        return named.driver or _DEFAULTS[role].driver or ""

    def device(self, role: Role) -> Device:
        if role not in self.devices:
            self.devices[role] = make_device(role, self._family(role), self.world)
        return self.devices[role]

    def transport(self, role: Role) -> Transport:
        address = f"TCPIP0::simulated-{role}::inst{next(_ADDRESSES)}::INSTR"
        self._library.devices.add_device(address, _Plug(self.device(role)))
        self._addresses.append(address)
        return VisaTransport(address, self._manager)

    def close(self) -> None:
        while self._addresses:
            del self._library.devices._internal[self._addresses.pop()]
