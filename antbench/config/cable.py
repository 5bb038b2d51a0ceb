"""The cable to take out of sweeps, as options or a bench file name it."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, get_args

from antbench.analysis.reflection.cable import removal
from antbench.analysis.reflection.cable.auto import remove_fitted
from antbench.analysis.reflection.cable.removal import CableEnd
from antbench.analysis.reflection.cautions.examine import examine
from antbench.analysis.reflection.multiport import Ports, path
from antbench.analysis.reflection.reference_plane import extend_port
from antbench.analysis.removed_cable import Removal
from antbench.analysis.trace import Trace
from antbench.config.choices import choose
from antbench.config.quantities import DECIBELS, DELAY, Typed
from antbench.errors import InputError
from antbench.files.sweep.ports import read_ports
from antbench.files.sweep.read import TraceSource

AUTO = "auto"
CABLE_LOSS = replace(
    DECIBELS, name="a cable's loss, which is positive", example="3dB", allowed=(0, 20)
)


@dataclass(frozen=True, eq=False)
class Cable:
    source: "TraceSource | None" = None
    """Its two-port, its reflection with the end open or shorted, or `auto`."""
    end: CableEnd | None = None
    loss_db: float | None = None
    delay_s: float | None = None

    @classmethod
    def of(
        cls,
        cable: "TraceSource | None",
        cable_end: str | None,
        cable_loss: Typed | None,
        port_extension: Typed | None,
    ) -> Self:
        is_auto = isinstance(cable, str) and cable.strip().lower() == AUTO
        if is_auto and (cable_loss is not None or port_extension is not None):
            raise InputError(
                "--cable auto finds the loss and the delay itself. Leave out --cable-loss and "
                "--port-extension, or give only them."
            )
        if cable_end and (cable is None or is_auto):
            raise InputError("--cable-end goes with --cable FILE, a sweep of the cable alone.")
        return cls(
            AUTO if is_auto else cable,
            choose(cable_end, get_args(CableEnd), "cable end") if cable_end else None,
            CABLE_LOSS.optional(cable_loss),
            DELAY.optional(port_extension),
        )

    @property
    def is_auto(self) -> bool:
        return isinstance(self.source, str) and self.source == AUTO

    @property
    def is_given(self) -> bool:
        return any(each is not None for each in (self.source, self.loss_db, self.delay_s))

    @cached_property
    def measured(self) -> Ports:
        """The cable's file, read once."""
        if self.source is None or self.is_auto:
            return {}
        if isinstance(self.source, str) and not os.path.lexists(self.source):
            raise InputError(
                f"There is no cable file {self.source}. --cable takes a file or `auto`, and "
                "--cable-loss a loss in dB."
            )
        return read_ports(self.source)

    def removed_from(self, trace: Trace) -> Trace:
        if Removal.of(trace).loss_db and (self.source is not None or self.loss_db):
            trace = trace.warned("A cable was already taken out of this sweep, and now another is.")
        if self.is_auto:
            return remove_fitted(examine(trace).trace)
        if through := path(self.measured, 2, 1):
            trace = removal.remove_two_port(trace, self.measured, through.origin.name)
        elif self.measured:
            trace = removal.remove_reflection(trace, next(iter(self.measured.values())), self.end)
        if self.delay_s:
            trace = extend_port(trace, self.delay_s)
        return removal.remove_stated(trace, self.loss_db) if self.loss_db else trace
