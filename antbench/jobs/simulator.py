"""Serving simulated instruments to other programs."""

import contextlib
import json
from collections.abc import Iterator, Sequence

from msgspec.structs import fields, replace

from antbench.config.bench import SIMULATED_BENCH, BenchFile, load_bench
from antbench.errors import InputError
from antbench.files.output import PathLike
from antbench.instruments.roles import ROLES, Role
from antbench.instruments.sim.bench import driver_of, make_device
from antbench.instruments.sim.device import Device
from antbench.instruments.sim.positioners.text import texts_of
from antbench.instruments.sim.server import LINK_FAULTS, serve
from antbench.instruments.sim.world import World

# An analyser's traces are longer than this, and its other replies shorter.
_TRACE_BYTES = 600


@contextlib.contextmanager
def serve_simulator(
    *,
    vna: str | None = None,
    generator: str | None = None,
    meter: str | None = None,
    positioner: str | None = None,
    port: int | None = None,
    bench: PathLike | BenchFile | None = None,
    fault: Sequence[str] = (),
    instant: bool = False,
) -> Iterator[dict[Role, str]]:
    """Serve the named families on one simulated range, and give each role's resource.

    They take `port` and those after it. With no port, or 0, each takes a free one; with none, a
    serial device gets a pseudo-terminal.
    """
    families = dict(zip(ROLES, (vna, generator, meter, positioner), strict=True))
    world = _world(bench, timed=not instant)
    devices = {role: make_device(role, name, world) for role, name in families.items() if name}
    if not devices:
        raise InputError("Name what to serve, as in --vna pna.")
    for name in fault:
        _switch_on(name.lower(), devices)
    resources: dict[Role, str] = {}
    with contextlib.ExitStack() as servers:
        for offset, (role, device) in enumerate(devices.items()):
            server = servers.enter_context(serve(device, port and port + offset))
            server.fault_from_bytes = _TRACE_BYTES if role == "vna" else 0
            resources[role] = server.resource
        yield resources


def bench_line(role: Role, family: str, resource: str, bench: PathLike | None) -> str:
    """What a bench file needs in order to reach a served device."""
    keys: dict[str, object] = {"resource": resource}
    if role != "vna":
        keys["driver"] = driver_of(role, family)
    if keys.get("driver") == "text":
        table = texts_of(load_bench(bench or SIMULATED_BENCH))
        stated = (each for each in fields(table) if getattr(table, each.name) != each.default)
        keys |= {each.encode_name: getattr(table, each.name) for each in stated}
        keys["startup"] = "0 s"
    pairs = ", ".join(f"{key} = {json.dumps(value)}" for key, value in keys.items())
    return f"{role} = {{ {pairs} }}"


def _world(bench: PathLike | BenchFile | None, timed: bool) -> World:
    file = load_bench(SIMULATED_BENCH if bench is None else bench)
    if file.simulation is None:
        raise InputError(f"{bench} has no [simulation] table, so there is nothing to simulate.")
    return World(replace(file, simulation=replace(file.simulation, timed=timed)))


def _switch_on(typed: str, devices: dict[Role, Device]) -> None:
    """`late` goes to the first device that has such a fault, `meter:late` to that one."""
    named_role, _, name = typed.rpartition(":")
    chosen = [device for role, device in devices.items() if named_role in ("", role)]
    if not chosen:
        raise InputError(f"The fault '{typed}' is for a {named_role}, and none is being served.")
    for device in chosen:
        if name in (*LINK_FAULTS, *device.known_faults):
            device.faults.add(name)
            return
    known = dict.fromkeys([*LINK_FAULTS, *(f for each in chosen for f in each.known_faults)])
    raise InputError(f"There is no fault '{name}' here. Choose from: {', '.join(known)}.")
