"""What the live view shows of each sweep: curves, figures, markers, limits and held traces."""

import threading
import time
from datetime import datetime
from pathlib import Path

import numpy as np

from antbench.analysis.arrays import covers
from antbench.analysis.reflection.bands import Criterion
from antbench.analysis.reflection.gamma import Match, match_at, vswr
from antbench.analysis.reflection.summary import Analysis, summarise
from antbench.analysis.trace import Trace
from antbench.analysis.verdict.judge import against_reference, judge
from antbench.config.target import Target
from antbench.design.diagnosis.trim import trim_advice
from antbench.errors import InputError
from antbench.files.sweep.touchstone.write import write_touchstone
from antbench.report.checks import VERDICT_TONES, checks_table, limit_lines
from antbench.units import format_frequency, format_impedance, format_number, format_span
from antbench.web.broadcaster import StateBroadcaster

MAX_HELD = 5
MAX_MARKERS = 6
_MAX_BANDS_LISTED = 3


class LiveView:
    def __init__(self, broadcaster: StateBroadcaster) -> None:
        self._broadcaster = broadcaster
        self._lock = threading.RLock()
        self._trace: Trace | None = None
        self._taken_at = self._sweep_s = 0.0
        self._count = 0
        self._target: Target | None = None
        self._markers_hz: list[float] = []
        self._held: list[tuple[str, Trace]] = []

    def show(self, trace: Trace, sweep_s: float) -> None:
        with self._lock:
            self._trace, self._taken_at, self._sweep_s = trace, time.monotonic(), sweep_s
            self._count += 1
            self._publish_frame()

    def forget_sweep(self) -> None:
        with self._lock:
            self._trace = None
            self._broadcaster.publish("frame", None)

    def set_target(self, target: Target | None, file: str | None) -> None:
        with self._lock:
            self._target = target
            shown = target and {
                "name": target.name,
                "file": file,
                "frequency_hz": target.limits.frequency_hz,
                "window_hz": [
                    hertz
                    for limit in target.limits.resonances
                    for hertz in (limit.minimum, limit.maximum)
                    if hertz
                ],
                "limits": [
                    (
                        line.low_hz,
                        line.high_hz,
                        line.return_loss_db,
                        Criterion.of(line.return_loss_db).vswr,
                    )
                    for line in limit_lines(target.limits)
                    if line.return_loss_db > 0
                ],
            }
            self._broadcaster.publish("target", shown)
            self._publish_held()
            self._publish_frame()

    def add_marker(self, frequency_hz: float) -> None:
        with self._lock:
            # Refuses a frequency outside the sweep in the usual words.
            self._last_trace().at(frequency_hz)
            self._markers_hz = [*self._markers_hz, frequency_hz][-MAX_MARKERS:]
            self._publish_frame()

    def clear_markers(self) -> None:
        with self._lock:
            self._markers_hz = []
            self._publish_frame()

    def hold(self, trace: Trace | None = None) -> None:
        """Keep a trace in sight; the last sweep unless another is given."""
        with self._lock:
            if len(self._held) >= MAX_HELD:
                raise InputError(f"{MAX_HELD} traces are held already. Clear them first.")
            held = trace or self._last_trace()
            label = (
                Path(held.origin.file).name if held.origin.file else f"{datetime.now():%H:%M:%S}"
            )
            self._held.append((label, held))
            self._publish_held()

    def clear_held(self) -> None:
        with self._lock:
            self._held = []
            self._publish_held()

    def save(self, path: Path) -> Path:
        return write_touchstone(path, self._last_trace(), overwrite=False)

    def _last_trace(self) -> Trace:
        if self._trace is None:
            raise InputError("There is no sweep yet. Start sweeping first.")
        return self._trace

    def _as_judged(self, trace: Trace) -> Trace:
        """Against the target's impedance, or the curve would contradict the verdict."""
        z0_ohm = self._target.limits.z0_ohm if self._target else None
        return against_reference(trace, z0_ohm) or trace

    def _publish_held(self) -> None:
        shown = [(label, self._as_judged(trace)) for label, trace in self._held]
        self._broadcaster.publish(
            "held",
            [{"label": name, "best_db": float(-t.db.min()), **_curves(t)} for name, t in shown],
        )

    def _publish_frame(self) -> None:
        if (swept := self._trace) is None:
            return
        trace, target = self._as_judged(swept), self._target
        reference = "" if trace is swept else f", against {trace.z0_ohm:g} Ω"
        widths = target.limits.bandwidths if target else ()
        analysis = summarise(trace, widths[0].criterion if widths else None)
        markers = [
            match_at(trace, hertz, analysis.residuals)
            for hertz in self._markers_hz
            if covers(trace.frequency_hz, hertz)
        ]
        span = format_span(analysis.f_start_hz, analysis.f_stop_hz)
        aim = (target.limits.frequency_hz, target.patch) if target else (None, None)
        frame = {
            "count": self._count,
            "taken_at": self._taken_at,
            "sweep_s": self._sweep_s,
            "sweep": f"{span}, {analysis.points} points{reference}",
            **_curves(trace),
            "criterion": analysis.criterion,
            "bands": [band.edges_within(trace) for band in analysis.bands],
            "figures": _figures(analysis),
            "markers": [
                _marker("Best", analysis.best_match),
                *(_marker(f"M{number}", match) for number, match in enumerate(markers, start=1)),
            ],
            "advice": trim_advice(trace, *aim).text,
            "judgement": target and _judgement(target, swept),
            "warnings": analysis.warnings,
        }
        self._broadcaster.publish("frame", frame)


def _curves(trace: Trace) -> dict[str, object]:
    gamma = np.round(trace.values if trace.has_phase else trace.values[:0], 4)
    return {
        "frequency_hz": trace.frequency_hz.tolist(),
        "return_loss_db": np.round(-trace.db, 3).tolist(),
        "vswr": np.round(np.minimum(vswr(trace.values), 1e3), 3).tolist(),
        "gamma": [gamma.real.tolist(), gamma.imag.tolist()],
    }


def _figures(analysis: Analysis) -> list[tuple[str, str]]:
    rows = []
    for band in analysis.bands[:_MAX_BANDS_LISTED]:
        if band.f_low_hz is None or band.f_high_hz is None:
            rows.append(("Band", "runs off the sweep"))
        else:
            width = format_frequency(band.bandwidth_hz, 4)
            share = format_number(band.fractional_bandwidth_pct, "%")
            rows += [
                ("Band", format_span(band.f_low_hz, band.f_high_hz)),
                ("Width", f"{width}, {share}"),
            ]
    return [*(rows or [("Band", "none")]), ("Criterion", analysis.criterion.name)]


def _marker(name: str, match: Match) -> dict[str, object]:
    return {
        "name": name,
        "frequency_hz": match.frequency_hz,
        "return_loss_db": match.return_loss_db,
        "vswr": match.vswr,
        "gamma": match.gamma and (match.gamma.real, match.gamma.imag),
        "cells": (
            name,
            format_frequency(match.frequency_hz),
            format_number(match.return_loss_db, "dB"),
            format_number(match.vswr),
            format_impedance(match.impedance_ohm),
        ),
    }


def _judgement(target: Target, trace: Trace) -> dict[str, object]:
    judgement = judge(target.limits, trace)
    table = checks_table([check for check in judgement.checks if check.verdict != "skipped"])
    columns = [table.header.index(name) for name in ("Check", "Value", "Limit", "Verdict")]
    return {
        "verdict": judgement.verdict,
        "tone": VERDICT_TONES[judgement.verdict],
        "rows": [[row[column].partition("\n")[0] for column in columns] for row in table.rows],
        "tones": table.tones,
    }
