"""NanoVNA, -H, -H4, -F, F V2 and the SV models, over the text shell."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import astuple, replace

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.instruments.catalogue import Context
from antbench.instruments.links.shell import Refusal
from antbench.instruments.links.transport import LinkError, LinkTimeout, Transport
from antbench.instruments.roles import Parameter
from antbench.instruments.vnas.analyser import Analyser, BadSweep, RawSweep
from antbench.instruments.vnas.checks import (
    CORRECTION_WARNINGS,
    Finding,
    Grid,
    fixed_level_warnings,
    span_between,
)
from antbench.instruments.vnas.correction import Kind
from antbench.instruments.vnas.nanovna_firmware import Firmware, ScanRefused
from antbench.instruments.vnas.stitching import Window, check_reach, whole_hertz, windows
from antbench.units import format_frequency

_ORIGINAL_BANDWIDTHS_HZ = (10, 30, 100, 300, 1000)
_IS_ON = "cal'ed"


class NanoVna(Analyser):
    """With its correction on, the original firmware replaces the calibration in use by the saved
    one at every `scan`, `sweep` and `resume`. So its own sweep is read from the running screen."""

    def __init__(self, transport: Transport, context: Context) -> None:
        super().__init__(transport, context)
        self._require_port_1()
        self._device = Firmware(transport, context)
        self.identity = self._device.identity
        self._screen = self._grid = self._device.screen()
        """The user's own sweep, and the one to measure."""
        self._left: Grid | None = self._screen
        """The screen as our commands left it, which is not known after one that broke off."""
        self._is_paused: bool | None = None
        """None until we have paused or resumed it."""
        self._scanned_points = self._screen.points
        self._users_divider: int | None = None
        self._owes_correction = self._uses_saved = False

    def found_settings(self) -> Mapping[str, str]:
        with self._synchronised():
            self._follow_screen()
            divider = self._device.bandwidth_divider() if self._device.is_dislord else None
        divider = divider if self._users_divider is None else self._users_divider
        found = {"sweep": self._sweep_command(self._screen, with_points=True)}
        return found if divider is None else found | {"bandwidth": str(divider)}

    def rf_off(self) -> None:
        """Its source cannot be switched off; paused, it rests on one frequency."""
        with self._rf_off_first(lambda: self._device.shell.write_now("pause")):
            self._pause()

    def close(self) -> None:
        self._device.meanwhile = lambda: None
        bandwidth = [] if self._users_divider is None else [f"bandwidth {self._users_divider}"]
        try:
            with self._synchronised():
                for command in bandwidth:
                    self._command(command)
                self._repay_correction()
                if self._is_paused is not None:
                    self._follow_screen()
                    self._show(self._screen)
        except LinkTimeout:
            # One that is busy with a slow scan answers nothing, but acts on these after it.
            typed_ahead = [*bandwidth, *["cal on"] * self._owes_correction]
            if self._is_paused and (self._uses_saved or not self._device.is_original):
                typed_ahead += [self._sweep_command(self._screen, with_points=True), "resume"]
            self._device.shell.write_now(*typed_ahead)
            raise
        if self._device.is_original and self._device.bandwidth_hz:
            self.context.operator.tell(
                f"{self.label} does not tell its IF bandwidth, so that stays at "
                f"{format_frequency(self._device.bandwidth_hz)}."
            )

    def _recover(self) -> None:
        self._device.shell.synchronise()

    def _prepare(self) -> None:
        device, wanted = self._device, self.wanted
        self._repay_correction()
        self._follow_screen()
        screen = self._screen
        start_hz, stop_hz = span_between(wanted, screen) or (screen.start_hz, screen.stop_hz)
        lowest_hz = 600 if device.is_dislord else 50e3
        check_reach(self.label, start_hz, stop_hz, (lowest_hz, device.top_hz))
        axis = whole_hertz(start_hz, stop_hz, wanted.points or screen.points)
        self._grid = Grid(int(axis[0]), int(axis[-1]), len(axis))
        # Else `cal` would wait for the screen's sweep. The original waits for it either way.
        if device.can_scan and not (device.is_original or self._is_paused):
            self._pause()
        self._set_bandwidth(wanted.if_bandwidth_hz)

    def _measure(self) -> RawSweep:
        averages, used_saved = self.wanted.averages or 1, self._uses_saved
        with self._waiting_once():
            status = self._status()
            is_at_risk = self._device.is_original and _IS_ON in (status or ())
            passes = [self._one_pass(is_at_risk) for _ in range(averages)]
            self._note_screen()
            status, before = self._status(), status
        if status != before and used_saved == self._uses_saved:
            raise BadSweep(f"{self.label}: its calibration was changed during the sweep.")
        axis, values = passes[0][0], np.mean([each[1] for each in passes], axis=0)
        settings: dict[str, float] = {"averages": averages, "port": 1}
        if self._device.bandwidth_hz:
            settings["if_bandwidth_hz"] = self._device.bandwidth_hz
        columns: dict[Parameter, ComplexArray] = {"S11": values[:, 0], "S21": values[:, 1]}
        return RawSweep(
            axis,
            {name: columns[name].copy() for name in self.wanted.parameters},
            {name: self._correction(name, status) for name in self.wanted.parameters},
            settings,
            warnings=tuple(self._warnings(is_at_risk)),
        )

    def _one_pass(self, is_at_risk: bool) -> tuple[FloatArray, ComplexArray]:
        grid = self._grid
        if is_at_risk and grid == self._screen:
            with contextlib.suppress(Refusal):
                return self._read_screen(Window.whole(grid))
        if is_at_risk and not self._uses_saved:
            self._uses_saved = True
            self.context.operator.tell(
                f"For any sweep but the one on its screen, {self.label} replaces its calibration "
                "with the one that was last SAVED on it."
            )
        while True:
            counts = self._device.point_counts if self._device.can_scan else [self._screen.points]
            plan = windows(grid.start_hz, grid.stop_hz, grid.points, counts)
            with contextlib.suppress(ScanRefused):
                axes, values = zip(*map(self._read_window, plan), strict=True)
                return np.concatenate(axes), np.concatenate(values)

    def _read_window(self, window: Window) -> tuple[FloatArray, ComplexArray]:
        if self._device.can_scan:
            self._left, self._is_paused, self._scanned_points = None, True, window.points
            limit_s = self._limit_s(window.points)
            axis, values = self._device.scan(window, self.connection.binary, limit_s)
        else:
            axis, values = self._read_screen(window)
        return axis[window.kept], values[window.kept]

    def _read_screen(self, window: Window) -> tuple[FloatArray, ComplexArray]:
        self._show(Grid(window.start_hz, window.stop_hz, window.points))
        return self._device.read_running(window, self._limit_s(window.points))

    def _show(self, grid: Grid) -> None:
        """Have the screen run this sweep."""
        left = self._left or self._device.screen()
        if left != grid:
            self._left, self._is_paused = None, self._is_paused is not False
            self._command(self._sweep_command(grid, with_points=left.points != grid.points))
        self._left = grid
        if self._is_paused is not False:
            self._resume(grid)

    def _sweep_command(self, grid: Grid, with_points: bool) -> str:
        return f"sweep {grid.start_hz:.0f} {grid.stop_hz:.0f}" + f" {grid.points}" * with_points

    def _pause(self) -> None:
        self._is_paused = True
        self._command("pause")

    def _resume(self, grid: Grid) -> None:
        if self._holds_calibration_for(grid):
            self._owes_correction = True
            self._command("cal off")
        self._command("resume")
        self._is_paused = False
        self._repay_correction()

    def _holds_calibration_for(self, grid: Grid) -> bool:
        """After anybody's scan, the original's error terms are those of that scan's frequencies."""
        if self._device.is_original and _IS_ON in (self._status() or ()):
            with contextlib.suppress(Refusal):
                return Window.whole(grid).fits(self._device.frequencies(self._limit_s(grid.points)))
        return False

    def _repay_correction(self) -> None:
        if self._owes_correction:
            self._command("cal on")
            self._owes_correction = False

    def _note_screen(self) -> None:
        """DiSlord's scan leaves its number of points on the screen, and an F V2's its span too."""
        if self._left is None and self._device.is_dislord:
            self._left = replace(self._screen, points=self._scanned_points)
        self._left = self._left or self._device.screen()

    def _follow_screen(self) -> None:
        now = self._device.screen()
        fields = zip(astuple(now), astuple(self._left or now), astuple(self._screen), strict=True)
        self._screen = Grid(*(users if new == ours else new for new, ours, users in fields))
        self._left = now

    def _set_bandwidth(self, wanted_hz: float | None) -> None:
        device = self._device
        if not device.is_dislord:
            if wanted_hz and device.is_original:
                choice = min(_ORIGINAL_BANDWIDTHS_HZ, key=lambda hz: abs(np.log(hz / wanted_hz)))
                with contextlib.suppress(Refusal):
                    device.shell.command(f"bandwidth {choice}")
                    device.bandwidth_hz = choice
            return
        now = device.bandwidth_divider()
        if now is None or device.bandwidth_hz is None:
            raise LinkError(f"{self.label}: its bandwidth came back garbled.")
        divider = self._users_divider
        if wanted_hz:
            widest_hz = round(device.bandwidth_hz * (now + 1), -3)
            divider = int(np.clip(round(widest_hz / wanted_hz) - 1, 0, 511))
        if divider is not None and divider != now:
            self._users_divider = now if self._users_divider is None else self._users_divider
            device.bandwidth_divider(divider)

    def _limit_s(self, points: int) -> float:
        slowest_hz = self._device.bandwidth_hz or _ORIGINAL_BANDWIDTHS_HZ[0]
        # The screen's own sweep may have to end first.
        points += self._screen.points * self._device.is_original
        return self._timeout_s(2 * points * (2 / slowest_hz + 2e-3))

    def _command(self, text: str) -> list[str]:
        return self._device.after_sweep(text, self._limit_s(self._screen.points))

    def _status(self) -> list[str] | None:
        with contextlib.suppress(Refusal):
            return " ".join(self._command("cal")).split()
        return None

    def _correction(self, parameter: Parameter, status: list[str] | None) -> Finding:
        if status is None:
            return "unknown"
        finding = self._judge(parameter, _kind(parameter, set(status)), self._grid, self._screen)
        return "saved" if self._uses_saved and finding in ("on", "interpolated") else finding

    def _warnings(self, is_at_risk: bool) -> Iterator[str]:
        device = self._device
        yield from fixed_level_warnings(self.context.max_level_dbm)
        if self._grid.stop_hz > device.good_up_to_hz:
            yield (
                f"Above {format_frequency(device.good_up_to_hz)} this model works on weak "
                "harmonics and its readings are poor. Check them against a known load."
            )
        if is_at_risk and self._uses_saved:
            yield CORRECTION_WARNINGS["saved"]
        has_own_s21 = device.is_dislord and "S21" in self.wanted.parameters
        if delay_ps := device.number("edelay"):
            yield (
                f"The screen's electrical delay of {delay_ps:g} ps is in the phase."
                + " S21 may have a delay of its own." * has_own_s21
            )
        # Older versions take this for an order to set the delay to 0.
        elif has_own_s21 and (delay_ps := device.number("edelay s21")):
            yield f"The screen's electrical delay of {delay_ps:g} ps is in the phase of S21."
        if has_own_s21 and not self.connection.binary and (db := device.number("s21offset")):
            yield f"The screen's offset of {db:g} dB is in S21."


def _kind(parameter: Parameter, words: set[str]) -> Kind:
    """Any finished calibration is "cal'ed". An F V2 lists its standards, and the others the terms
    that they gave: Es and Er from the open and the short, and Et from the through."""
    if _IS_ON not in words:
        return "none"
    if parameter == "S21":
        return "through" if words & {"Et", "thru"} else "none"
    if "load" in words and ({"Es", "Er"} <= words or {"open", "short"} <= words):
        return "full"
    return "response" if words & {"load", "open", "short", "Es", "Er"} else "none"
