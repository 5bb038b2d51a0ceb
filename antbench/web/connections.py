"""Choosing the instruments on the page: finding them, trying them, and saving a bench file."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from msgspec import structs

from antbench.config import bench as config
from antbench.config.bench import BenchFile, Connection, Instruments
from antbench.config.bench_text import bench_text
from antbench.config.quantities import POWER
from antbench.config.simulation import Simulation
from antbench.errors import InputError
from antbench.instruments import discovery
from antbench.instruments.bench import Bench
from antbench.instruments.catalogue import driver_named, drivers
from antbench.instruments.roles import ROLES, Role
from antbench.jobs.instruments import check_instruments, list_instruments
from antbench.measure.bench_check import InstrumentCheck
from antbench.web import forms
from antbench.web.addresses import check_address
from antbench.web.bench_worker import BenchWorker
from antbench.web.broadcaster import StateBroadcaster
from antbench.web.faults import text_and_cause
from antbench.web.folder import DataFolder
from antbench.web.run import GuidedRun
from antbench.web.session import Session

SIMULATOR = "the simulator"
_TABLES: dict[Role, type[Connection]] = {
    "vna": config.VnaConnection,
    "generator": config.GeneratorConnection,
    "meter": config.MeterConnection,
    "positioner": config.PositionerConnection,
}
# It needs the lines that move the table, which only a bench file gives.
_FILE_ONLY_DRIVER = "text"


class Connections:
    def __init__(
        self,
        started_with: BenchFile,
        worker: BenchWorker,
        broadcaster: StateBroadcaster,
        folder: DataFolder,
        session: Session,
        on_release: Callable[[], None],
        on_change: Callable[[], None],
    ) -> None:
        """`on_release` precedes closing the open bench; `on_change` follows keeping another."""
        self._on_release = on_release
        self._started_with, self._worker, self._broadcaster = started_with, worker, broadcaster
        self._folder, self._session, self._on_change = folder, session, on_change
        self._publish()

    def ports(self) -> list[dict[str, str]]:
        """The USB serial ports, none of which is opened."""
        return [
            {"resource": port.device, "note": port.description}
            for port in discovery.serial_ports()
            if port.vid is not None
        ]

    def search(self, form: forms.Search) -> None:
        def work(bench: Bench, run: GuidedRun) -> None:
            # The page's own instruments would be found in use.
            self._on_release()
            self._worker.change_bench(bench.file)
            found = list_instruments(lan=form.lan)
            run.show(
                found=found.instruments, searched_lan=found.searched_lan, skipped=found.warnings
            )

        self._worker.begin("connect", form.id, "Search", work)

    def test(self, form: forms.Connect) -> None:
        self._try(form, "Test", keep=False)

    def connect(self, form: forms.Connect) -> None:
        self._try(form, "Connect", keep=True)

    def restore(self, form: forms.Connect) -> None:
        """Before the worker starts. Nothing is opened."""
        self._worker.change_bench(self._bench_of(form))
        self._publish()

    def save(self, form: forms.SaveBench) -> dict[str, str]:
        file, in_use = self._bench_of(form), self._worker.bench.file
        if analyser_of(file) == analyser_of(in_use) and self._worker.calibration:
            file = file.with_vna(calibration=self._worker.calibration)
        name = self._folder.named(form.name, ".toml") or "bench.toml"
        path = self._folder.store(name, bench_text(file).encode())
        return {"file": self._folder.name_of(path)}

    def _try(self, form: forms.Connect, title: str, *, keep: bool) -> None:
        file = self._bench_of(form)

        def work(bench: Bench, run: GuidedRun) -> None:
            after = bench.file
            self._on_release()
            try:
                check = check_instruments(self._worker.change_bench(file))
                for each in check.instruments:
                    if each.ok:
                        self._worker.operator.alerts.clear(each.role)
                if keep and check.ok:
                    after = file
                    self._session.keep(bench=structs.replace(form, id=""))
                run.show(
                    checks=[_shown(each) for each in check.instruments],
                    connected=after is file,
                    ok=check.ok,
                )
            finally:
                self._worker.change_bench(after)
                self._publish()
            if after is file:
                self._on_change()

        self._worker.begin("connect", form.id or None, title, work)

    def _bench_of(self, form: forms.Connect) -> BenchFile:
        """What the form does not say stays as in the bench file that the server started with."""
        started, level_dbm = self._started_with, self._level(form)
        typed: dict[Role, forms.Instrument] = {
            role: each for role in ROLES if (each := getattr(form, role)) and each.options
        }
        if form.simulated and typed:
            raise InputError("Choose the simulator or real instruments. A bench cannot mix them.")
        if not (form.simulated or typed):
            raise InputError("Give an instrument's address, or choose the simulator.")
        # A simulated range, with its standard antenna, must never meet real readings.
        if form.simulated != (started.simulation is not None):
            started = BenchFile(simulation=Simulation() if form.simulated else None)
        named: dict[str, Any] = {
            role: _connection(role, typed[role], getattr(started.instruments, role))
            if role in typed
            else None
            for role in (() if form.simulated else ROLES)
        }
        instruments = structs.replace(started.instruments, max_level_dbm=level_dbm, **named)
        return structs.replace(started, instruments=instruments)

    def _level(self, form: forms.Connect) -> float:
        highest_dbm = self._started_with.instruments.max_level_dbm
        level_dbm = POWER(form.max_level) if form.max_level else highest_dbm
        if level_dbm > highest_dbm:
            raise InputError(
                f"The page cannot raise the highest level above {highest_dbm:g} dBm. Set "
                "`max_level` in a bench file, and start `antbench serve` with that file."
            )
        return level_dbm

    def _publish(self) -> None:
        file = self._worker.bench.file
        simulated = file.simulation is not None
        named = Instruments() if simulated else file.instruments
        self._broadcaster.publish(
            "connections",
            {
                "simulated": simulated,
                "max_level_dbm": file.instruments.max_level_dbm,
                "highest_level_dbm": self._started_with.instruments.max_level_dbm,
                "instruments": {
                    role: {"resource": each.resource, "driver": each.driver, "baud": each.baud}
                    for role, each in named.connections().items()
                },
                "drivers": {role: self._drivers(role) for role in ROLES},
            },
        )

    def _drivers(self, role: Role) -> list[str]:
        own = getattr(self._started_with.instruments, role)
        is_set_up = own is not None and (own.driver or "").lower() == _FILE_ONLY_DRIVER
        return [each.name for each in drivers(role) if is_set_up or each.name != _FILE_ONLY_DRIVER]


def _shown(check: InstrumentCheck) -> dict[str, object]:
    detail, cause = text_and_cause(check.detail, check.resource)
    return {**asdict(check), "detail": detail, "cause": cause}


def analyser_of(file: BenchFile) -> str:
    """What a calibration belongs to."""
    vna = file.instruments.vna or config.VnaConnection()
    return f"{SIMULATOR if file.simulation else vna.resource}, port {vna.port}"


def own_calibration(file: BenchFile) -> Path | None:
    named = file.instruments.vna and file.instruments.vna.calibration
    return Path(named) if named else None


def _connection(role: Role, typed: forms.Instrument, before: Connection | None) -> Connection:
    resource = (typed.resource or "").strip()
    driver = driver_named(role, Connection(driver=typed.driver or None))
    if driver and driver.link == "none":
        resource = ""
    elif not resource:
        raise InputError(f"Give the address of the {role}, or clear its driver.")
    elif before is None or resource != before.resource:
        check_address(resource)
    if typed.baud is not None and not 0 < typed.baud <= 20_000_000:
        raise InputError(f"{typed.baud} is not a baud rate. 9600 and 115200 are usual.")
    kept = structs.asdict(before) if before else {}
    if before and resource != before.resource:
        kept.pop("calibration", None)
    try:
        changes: dict[str, Any] = {
            "resource": resource,
            "driver": typed.driver or None,
            "baud": typed.baud,
        }
        return _TABLES[role](**kept | changes)
    except ValueError as error:
        raise InputError(f"{str(error).rstrip('.')}.") from error
