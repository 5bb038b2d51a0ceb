"""An open bench: instruments by role, opened when first used and left safe on every way out."""

import contextlib
from collections import Counter
from collections.abc import Container, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Self, cast

from antbench.config.bench import REPLAY, BenchFile, Connection, VnaConnection, load_bench
from antbench.errors import AntbenchError, InputError
from antbench.files.output import PathLike
from antbench.instruments.cable import VnaBehindCable
from antbench.instruments.calibrated import CalibratedVna
from antbench.instruments.catalogue import Context, Driver, driver_named, is_simulated
from antbench.instruments.clock import Clock, SkippingClock, WallClock
from antbench.instruments.connect import identify, open_transport
from antbench.instruments.links.recording import ReplayTransport, recorded
from antbench.instruments.links.transport import Transport
from antbench.instruments.lock import locked
from antbench.instruments.roles import (
    ROLES,
    SHUTDOWN_ORDER,
    Generator,
    Instrument,
    Positioner,
    PowerSensor,
    Role,
    Setup,
    Vna,
)
from antbench.instruments.signals import signals_deferred, signals_held, terminate_as_interrupt
from antbench.interaction import Operator

if TYPE_CHECKING:
    from antbench.instruments.sim.bench import SimulatedBench


class Bench:
    """Keep a bench's instruments open between jobs, and leave them safe when the block ends.

    Args:
        source: A bench file, or "sim" for the simulated bench.
        operator: Who is given notices and warnings, and is asked to change the set-up.

    Returns:
        A bench for a `with` block, which any job takes in place of a bench file. `vna`,
        `generator`, `meter` and `positioner` each connect when they are first used.

    Raises:
        InputError: The bench file is missing or wrong.

    Example:
        >>> with antbench.Bench("sim") as bench:
        ...     [antbench.sweep(bench, points=count).points for count in (51, 101)]
        [51, 101]
    """

    def __init__(self, source: PathLike | BenchFile, operator: Operator | None = None) -> None:
        self.file = load_bench(source)
        self.operator = operator or Operator()
        self.setup = Setup()
        self.opened: dict[Role, Instrument] = {}
        self.drivers: dict[Role, Driver] = {}
        self._claimed = self._met_simulation = False
        self._transports: dict[Role, Transport] = {}
        self._exits = contextlib.ExitStack()
        self._replay_clock = SkippingClock()
        self._times_replayed = Counter[Role]()

    @property
    def simulated(self) -> bool:
        """True too once a connection has led to a simulated device or to a recording."""
        return self.file.simulation is not None or self._met_simulation

    def has(self, role: Role) -> bool:
        return self.file.simulation is not None or getattr(self.file.instruments, role) is not None

    @property
    def vna(self) -> Vna:
        return cast(Vna, self.instrument("vna"))

    @property
    def generator(self) -> Generator:
        return cast(Generator, self.instrument("generator"))

    @property
    def meter(self) -> PowerSensor:
        return cast(PowerSensor, self.instrument("meter"))

    @property
    def positioner(self) -> Positioner:
        return cast(Positioner, self.instrument("positioner"))

    def instrument(self, role: Role) -> Instrument:
        if role not in self.opened:
            self.opened[role] = self._open(role)
        return self.opened[role]

    def arrange(self, setup: Setup, instruction: str | None) -> None:
        """Have the operator change the bench, with RF off while hands are on it.

        With no instruction the change is taken as made, as when a jig's serial was scanned.
        """
        if instruction is not None:
            self.rf_off()
            simulating = self.file.simulation is not None
            (self.operator.rehearse if simulating else self.operator.instruct)(instruction)
        self.operator.check_cancelled()
        self.setup = setup
        if self.file.simulation is not None:
            self.simulator.world.setup = setup

    def rf_off(self) -> None:
        """Every source is tried, even where an earlier one fails."""
        try:
            if "generator" in self.opened:
                self.generator.rf_off()
        finally:
            if "vna" in self.opened:
                self.vna.rf_off()

    def release(self, role: Role) -> None:
        """Leave one instrument safe and close it. Its next use opens it again."""
        instrument, transport = self.opened.pop(role, None), self._transports.pop(role, None)
        try:
            if instrument is not None:
                with signals_deferred():
                    instrument.close()
        except AntbenchError as error:
            self.operator.warn(f"{ROLES[role].not_closed_warning} {error}")
        finally:
            if transport is not None:
                transport.close()

    def release_all(self, keep: Container[Role] = ()) -> None:
        """Release each in the shutdown order, even where an earlier one fails."""
        with contextlib.ExitStack() as releases:
            for role in reversed(SHUTDOWN_ORDER):
                if role not in keep:
                    releases.callback(self.release, role)

    def close(self) -> None:
        self._claimed = False
        with signals_held(), self._exits:
            self.release_all()

    def __enter__(self) -> Self:
        self._exits.enter_context(terminate_as_interrupt())
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @cached_property
    def simulator(self) -> "SimulatedBench":
        """The truth behind a simulated bench. Tests read it; measuring code never does."""
        from antbench.instruments.sim.bench import SimulatedBench

        return self._exits.enter_context(contextlib.closing(SimulatedBench(self.file)))

    def connection(self, role: Role) -> Connection:
        if self.file.simulation is not None:
            self.simulator.named = self.file.instruments
            return self.simulator.connection(role)
        connection: Connection | None = getattr(self.file.instruments, role)
        if connection is None:
            raise InputError(
                f"This needs a {role}, and the bench file has none. Add it under [instruments]: "
                f'{role} = {{ resource = "..." }}'
            )
        return connection

    def clock(self, role: Role) -> Clock:
        """A simulated bench keeps its own time, and a recording needs none."""
        if self.file.simulation is not None:
            return self.simulator.world
        replayed = self.connection(role).resource.startswith(REPLAY)
        return self._replay_clock if replayed else WallClock()

    def claim(self) -> None:
        """Keep other programs off every instrument of this bench until it is closed. The first
        use of any instrument does this."""
        if not self._claimed:
            connections = self.file.instruments.connections().values()
            self._exits.enter_context(locked(each.resource for each in connections))
            self._claimed = True

    def _open(self, role: Role) -> Instrument:
        connection = self.connection(role)
        named = driver_named(role, connection)
        self.claim()
        try:
            transport = self._link(role, connection, named)
            driver, identity = identify(role, transport, named)
            limit = self.file.instruments.max_level_dbm
            context = Context(identity, connection, limit, self.operator, self.clock(role))
            built = driver.build(transport, context)
        except BaseException:
            self.release(role)
            raise
        self.drivers[role] = driver
        self._met_simulation |= is_simulated(built.identity)
        return (
            _corrected(cast(Vna, built), connection)
            if isinstance(connection, VnaConnection)
            else built
        )

    def _link(self, role: Role, connection: Connection, named: Driver | None) -> Transport:
        if named and named.link == "none":
            return cast(Transport, None)
        if self.file.simulation is not None:
            transport = self.simulator.transport(role)
        elif connection.resource.startswith(REPLAY):
            transport = self._replay(role, connection.resource.removeprefix(REPLAY))
        else:
            transport = open_transport(role, connection, named)
        self._transports[role] = transport
        self._met_simulation |= transport.name.startswith(REPLAY)
        return recorded(role, transport)

    def _replay(self, role: Role, path: str) -> Transport:
        """Each opening plays the next one in the recording, and after the last, the first again."""
        try:
            transport = ReplayTransport(path, role, self._times_replayed[role])
        except InputError:
            transport, self._times_replayed[role] = ReplayTransport(path, role), 0
        if not self._times_replayed[role]:
            self.operator.tell(f"The {role} is a recording: nothing is being measured.")
        self._times_replayed[role] += 1
        return transport


def _corrected(vna: Vna, connection: VnaConnection) -> Vna:
    if connection.calibration:
        vna = CalibratedVna(vna, connection.calibration, connection)
    cable = connection.named_cable()
    return VnaBehindCable(vna, cable) if cable.is_given else vna


@contextlib.contextmanager
def use_bench(
    bench: "PathLike | BenchFile | Bench", operator: Operator | None = None
) -> Iterator[Bench]:
    """Open a bench for one job. One that is open already stays open, with its generator off."""
    if not isinstance(bench, Bench):
        with Bench(bench, operator) as opened:
            yield opened
        return
    try:
        yield bench
    except BaseException:
        # An instrument that failed may be in any state.
        with signals_held():
            bench.release_all()
        raise
    with signals_held():
        bench.release("generator")
