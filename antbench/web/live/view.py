"""The live view's state, and the frame that it publishes for each sweep."""

import threading
import time
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import TypeVar

from msgspec import structs

from antbench.analysis.reflection.cable.auto import MAX_USEFUL_PHASE_ERROR_DEG
from antbench.analysis.removed_cable import Removal
from antbench.analysis.trace import Trace
from antbench.config.cable import Cable
from antbench.config.target import Target
from antbench.errors import InputError
from antbench.units import format_frequency
from antbench.web.broadcaster import StateBroadcaster
from antbench.web.live import curves, readout
from antbench.web.live.cautions import Notice, notices_of
from antbench.web.live.markers import Markers
from antbench.web.live.simulation import Overlay
from antbench.web.live.sweep import MeasuredSweep, ShownSweep, as_judged
from antbench.web.live.tuning import aims_of, tuning_of
from antbench.web.live.wording import in_page_words

MAX_HELD = 5
# A spike is in one sweep only. Its caution stays long enough to be read and answered.
_SPIKE_STAYS_S = 6.0

Answer = TypeVar("Answer")


class LiveView:
    def __init__(self, broadcaster: StateBroadcaster) -> None:
        self._broadcaster = broadcaster
        self._lock = threading.RLock()
        self._shown: ShownSweep | None = None
        self._taken_at, self._count = 0.0, 0
        self._target: Target | None = None
        self._aim_hz: float | None = None
        self._cable = Cable()
        self._chosen_overlay: Overlay | None = None
        self._targets_overlay: Overlay | None = None
        self._markers = Markers()
        self._held: list[tuple[str, Trace]] = []
        self._last_spike: tuple[float, str, Notice] | None = None

    def show(self, sweep: MeasuredSweep) -> None:
        with self._lock:
            self._shown = ShownSweep(sweep, self._cable, self._target)
            self._taken_at, self._count = time.monotonic(), self._count + 1
            self._publish_frame()

    def forget_sweep(self) -> None:
        with self._lock:
            self._shown = None
            self._broadcaster.publish("frame", None)

    def last_sweep(self) -> ShownSweep:
        if (shown := self._shown) is None:
            raise InputError("There is no sweep yet. Start sweeping first.")
        return shown

    def last_trace(self) -> Trace:
        return self.last_sweep().antenna

    @property
    def has_sweep(self) -> bool:
        return self._shown is not None

    @property
    def overlay(self) -> Overlay | None:
        return self._chosen_overlay or self._targets_overlay

    def set_target(self, target: Target | None, file: str | None) -> None:
        with self._lock:
            self._target, self._aim_hz = target, None
            self._targets_overlay = Overlay.of_target(target)
            shown = target and {"name": target.name, "file": file, **curves.target_lines(target)}
            self._broadcaster.publish("target", shown)
            self._publish_all()

    def set_aim(self, frequency_hz: float | None) -> None:
        """None tunes to the target's frequency."""
        with self._lock:
            self._aim_hz = frequency_hz
            self._publish_all()

    def set_cable(self, cable: Cable) -> None:
        with self._lock:
            self._cable = cable
            self._publish_all()

    def set_overlay(self, overlay: Overlay | None) -> None:
        """None leaves the simulation that the target names, if it names one."""
        with self._lock:
            self._chosen_overlay = overlay
            self._publish_all()

    def change_markers(self, change: Callable[[Markers], Answer]) -> Answer:
        with self._lock:
            answer = change(self._markers)
            self._publish_frame()
            return answer

    def hold(self, trace: Trace | None = None) -> None:
        """Keep a trace in sight; the last sweep unless another is given."""
        with self._lock:
            if len(self._held) >= MAX_HELD:
                raise InputError(f"{MAX_HELD} traces are held already. Clear them first.")
            held = trace or self.last_trace()
            label = (
                Path(held.origin.file).name if held.origin.file else f"{datetime.now():%H:%M:%S}"
            )
            is_removed = trace is None and self.last_sweep().cable_notes
            self._held.append((f"{label}, cable out" if is_removed else label, held))
            self._publish_held()

    def clear_held(self) -> None:
        with self._lock:
            self._held = []
            self._publish_held()

    def _publish_all(self) -> None:
        if self._shown:
            self._shown = ShownSweep(self._shown.measured, self._cable, self._target)
        aims = {
            "typed": self._aim_hz and format_frequency(self._aim_hz, 12),
            "offered": [format_frequency(hertz, 12) for hertz in aims_of(self._target)],
        }
        self._broadcaster.publish("aim", aims)
        self._broadcaster.publish("simulation", self.overlay and self.overlay.drawn(self._target))
        self._publish_held()
        self._publish_frame()

    def _publish_held(self) -> None:
        shown = [(label, as_judged(trace, self._target)) for label, trace in self._held]
        self._broadcaster.publish(
            "held",
            [
                {"label": label, "best_db": float(-t.db.min()), **curves.reflection_curves(t)}
                for label, t in shown
            ],
        )

    def _publish_frame(self) -> None:
        if (shown := self._shown) is None:
            return
        trace, analysis, s21 = shown.trace, shown.analysis, shown.measured.s21
        tuning = tuning_of(shown, self._aim_hz or next(iter(aims_of(self._target)), None))
        frame = {
            "count": self._count,
            "taken_at": self._taken_at,
            "sweep_s": shown.measured.sweep_s,
            "sweep": readout.sweep_text(shown),
            "origin": trace.origin,
            "settings": readout.settings_read_back(shown),
            **curves.reflection_curves(trace),
            "s21_db": s21 and curves.rounded(s21.db, 3),
            "distance": curves.distance_curve(trace, analysis),
            "criterion": analysis.criterion,
            "bands": [band.edges_within(trace) for band in analysis.bands],
            "figures": readout.band_figures(analysis),
            "markers": self._markers.read(shown),
            "advice": tuning.pop("advice"),
            "tuning": tuning,
            "judgement": shown.judgement and readout.verdict_table(shown.judgement, shown),
            "warnings": analysis.warnings,
            "notices": self._with_recent_spike(notices_of(shown), readout.sweep_text(shown)),
            "cable_notes": [in_page_words(note) for note in shown.cable_notes],
            "phase_is_unsure": Removal.of(trace).phase_error_deg > MAX_USEFUL_PHASE_ERROR_DEG,
            "simulation": self.overlay and self.overlay.difference(shown),
        }
        self._broadcaster.publish("frame", frame)

    def _with_recent_spike(self, notices: list[Notice], sweep: str) -> list[Notice]:
        if spike := next((each for each in notices if each.kind == "spike"), None):
            self._last_spike = self._taken_at, sweep, spike
        elif self._last_spike:
            seen_at, seen_in, spike = self._last_spike
            if seen_in == sweep and self._taken_at - seen_at < _SPIKE_STAYS_S:
                return [*notices, structs.replace(spike, title="Spike in a recent sweep")]
        return notices
