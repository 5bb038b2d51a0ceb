"""From a saved sweep to the trace that a job works on: read, calibrated, without its cable."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self, TypedDict

from antbench.analysis.reflection.calibration import Calibration
from antbench.analysis.reflection.multiport import Ports, mixed_mode, path, renormalise_ports
from antbench.analysis.reflection.reference_plane import fixed_reference_ohm, renormalise
from antbench.analysis.trace import ASSUMED_Z0_OHM, Trace
from antbench.config.cable import Cable
from antbench.config.quantities import Typed
from antbench.errors import InputError
from antbench.files.frequency_units import hertz_per
from antbench.files.output import PathLike
from antbench.files.sweep.in_memory import unwrapped
from antbench.files.sweep.ports import measured_ports, ports_of, with_other_ports
from antbench.files.sweep.read import TraceSource, chosen_trace, offered_traces

_MIXED_MODE = re.compile(r"s?(dd|cc)[ _(]*([1-4]),?\2\)?", re.IGNORECASE)


class CableOptions(TypedDict, total=False):
    cable: "TraceSource | None"
    cable_end: str | None
    cable_loss: Typed | None
    port_extension: Typed | None


class SweepFileOptions(CableOptions, total=False):
    """The keywords of every job that reads saved sweeps."""

    calibration: PathLike | None
    columns: str | None
    axis_start: Typed | None
    axis_step: Typed | None


def cable_of(options: CableOptions) -> Cable:
    return Cable.of(
        options.get("cable"),
        options.get("cable_end"),
        options.get("cable_loss"),
        options.get("port_extension"),
    )


def check_option_names(options: Mapping[str, object], known: Mapping[str, object]) -> None:
    if unknown := options.keys() - known.keys():
        names = ", ".join(sorted(unknown))
        raise TypeError(f"Unknown option {names}. The options are {', '.join(known)}.")


@dataclass(frozen=True)
class SweepReader:
    """Checked options. It pickles, so other processes can run it."""

    trace: str | None
    freq_unit: str | None
    table: dict[str, Any]
    calibration: Calibration | None
    cable: Cable
    z0_ohm: complex | None

    @classmethod
    def of(
        cls,
        trace: str | None,
        freq_unit: str | None,
        options: SweepFileOptions,
        z0_ohm: complex | None = None,
    ) -> Self:
        if freq_unit:
            hertz_per(freq_unit)
        calibration = None
        if named := options.get("calibration"):
            from antbench.files.calibration import read_calibration

            calibration = read_calibration(named)
        cable = cable_of(options)
        _ = cable.measured  # A bad cable file is one error, not one for each sweep.
        table = {key: options.get(key) for key in ("columns", "axis_start", "axis_step")}
        return cls(trace, freq_unit, table, calibration, cable, z0_ohm)

    def __call__(self, source: TraceSource) -> Trace:
        return self.with_ports(source, wanted=False)[0]

    def with_ports(self, source: TraceSource, *, wanted: bool = True) -> tuple[Trace, Ports]:
        """The chosen reflection and, if `wanted`, all that was measured with it."""
        source = unwrapped(source, "reflection")
        if isinstance(source, Trace):
            trace = self._against_z0(self._corrected(source))
            return trace, ports_of(trace)
        name, offered = offered_traces(source, "reflection", self.freq_unit, **self.table)
        mode = _MIXED_MODE.fullmatch(str(self.trace).strip())
        if mode and not any(mode[1].lower() in each.label.lower() for each in offered):
            is_odd, every = mode[1].lower() == "dd", measured_ports(name, offered)
            trace = mixed_mode(every, int(mode[2]), differential=is_odd, name=name)
            return self._against_z0(self._corrected(trace)), {}
        raw = chosen_trace(name, offered, "reflection", self.trace)
        if self.trace is None and len(offered) > 1:
            raw = with_other_ports(raw, name, offered)
        trace = self._corrected(raw)
        moves = self.z0_ohm is not None and self.z0_ohm != (
            fixed_reference_ohm(raw) or ASSUMED_Z0_OHM
        )
        ports = measured_ports(name, offered) if (wanted or moves) and len(offered) > 1 else {}
        if len(ports) < 2:
            trace = self._against_z0(trace)
            return trace, ports_of(trace)
        if trace is not raw:
            if wanted:
                raise InputError(
                    "A cable or a calibration file corrects one port, and this target judges "
                    "several. Calibrate the analyser at the antenna's ports."
                )
        elif moves and self.z0_ohm and not self.z0_ohm.imag:
            moved, own = renormalise_ports(ports, self.z0_ohm.real), next(iter(ports_of(raw)))
            if (
                moved
                and own in moved
                and any(path(ports, own[0], n) for n, _ in ports if n != own[0])
            ):
                return replace(moved[own], other_ports=raw.other_ports), moved
        if moves and any(row != column for row, column in ports):
            trace = trace.warned(
                f"Only {trace.parameter} is renormalised. Any other port keeps its own load."
            )
        return self._against_z0(trace), ports

    def _corrected(self, trace: Trace) -> Trace:
        return self.cable.removed_from(
            self.calibration.applied_to(trace) if self.calibration else trace
        )

    def _against_z0(self, trace: Trace) -> Trace:
        """The line is matched to the analyser's reference, so this comes after its removal."""
        if self.z0_ohm is None or self.z0_ohm == fixed_reference_ohm(trace):
            return trace
        return renormalise(trace, self.z0_ohm)
