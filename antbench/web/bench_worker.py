"""The one thread that touches the instruments: a guided run if there is one, else live sweeps."""

import threading
import time
import uuid
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path

from antbench.analysis.trace import Origin
from antbench.config.bench import BenchFile, VnaConnection
from antbench.errors import AntbenchError, Cancelled, InputError, explain
from antbench.files.calibration import read_calibration
from antbench.instruments.bench import Bench, use_bench
from antbench.instruments.cable import with_cable
from antbench.instruments.links.transport import LinkError
from antbench.instruments.roles import ROLES, Setup, SweepSettings
from antbench.web.broadcaster import StateBroadcaster
from antbench.web.faults import text_and_cause
from antbench.web.live.sweep import MeasuredSweep
from antbench.web.live.view import LiveView
from antbench.web.live.wording import in_page_words
from antbench.web.run import Conflict, GuidedRun, PageOperator

Work = Callable[[Bench, GuidedRun], None]
# No eye follows more, and the browser needs the processor too.
_FASTEST_SWEEP_S = 1 / 40
_RETRY_S = 1.0
_IDLE_S = 0.1
_NO_ANSWER = "Check its cable and its power. If it now has another port, choose that under Connect."


class BenchWorker:
    def __init__(self, file: BenchFile, broadcaster: StateBroadcaster, live: LiveView) -> None:
        self.operator = PageOperator(broadcaster)
        self.bench = Bench(file, self.operator)
        self._broadcaster, self._live = broadcaster, live
        self._lock = threading.Lock()
        self._wake = threading.Event()
        self._queued: tuple[GuidedRun, Work] | None = None
        self._seen_requests: deque[str] = deque(maxlen=200)
        self._wanted: SweepSettings | None = None
        """The live sweep; None while paused."""
        self._user: object = None
        """What the analyser was last set up for."""
        self._as_sweep: Callable[..., MeasuredSweep] | None = None
        self._calibration = (file.instruments.vna or VnaConnection()).calibration
        self._stopping = self._closing = self._rf_may_be_on = False
        self._thread = threading.Thread(target=self._serve, name="bench")
        self.show_origin(None)
        self._show_live("idle")

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing = True
        self.stop()
        if self._thread.is_alive():
            self._thread.join()

    def sweep(self, settings: SweepSettings) -> None:
        with self._lock:
            self._refuse_if_busy()
            if self._wanted not in (None, settings):
                # With many averages, the sweep that is under way could take minutes.
                self.operator.set_cancelled(True)
            self._wanted = settings
            self._show_live("starting")
        self._wake.set()

    def begin(self, kind: str, request_id: str | None, title: str, work: Work) -> None:
        """A request that arrives twice starts one run."""
        with self._lock:
            request_id = uuid.uuid4().hex if request_id is None else request_id
            if request_id in self._seen_requests:
                return
            self._refuse_if_busy()
            self._seen_requests.append(request_id)
            self._queued = GuidedRun(self._broadcaster, kind, request_id, title), work
            self._pause()
            # Ends a long live sweep; the flag is cleared before the run starts.
            self.operator.set_cancelled(True)
        self._wake.set()

    def stop(self) -> None:
        with self._lock:
            self._stopping = True
            self._rf_may_be_on |= "vna" in self.bench.opened
            self._pause()
            self.operator.set_cancelled(True)
        self._wake.set()

    def change_bench(self, file: BenchFile) -> Bench:
        """Leave every instrument safe and free. Only in a run, or before the thread starts."""
        self.bench.close()
        self.bench, self._user = Bench(file, self.operator), None
        self.show_origin(None)
        return self.bench

    @property
    def calibration(self) -> str | None:
        return self._calibration

    def use_calibration(self, path: Path | None) -> None:
        """From the next sweep on. None leaves the analyser's own."""
        self._calibration = None if path is None else str(path)
        self.show_origin(None)

    def show_origin(self, origin: Origin | None) -> None:
        """Publish the instrument and its calibration, as of the last trace."""
        self._broadcaster.publish(
            "bench",
            {
                "simulated": self.bench.simulated or bool(origin and origin.simulated),
                "roles": [role for role in ROLES if self.bench.has(role)],
                "instrument": origin and origin.instrument,
                "correction": origin and origin.correction,
                "calibrated_at": origin and origin.settings.get("calibrated_at"),
                "calibration": self._calibration and Path(self._calibration).name,
            },
        )

    def _refuse_if_busy(self) -> None:
        if self._queued:
            raise Conflict(f"The bench is busy ({self._queued[0].kind}). Let it finish, or Stop.")

    def _pause(self) -> None:
        if self._wanted:
            self._wanted = None
            self._show_live("paused")

    def _show_live(self, status: str, failure: Exception | None = None) -> None:
        error, detail = failure and in_page_words(explain(failure)), None
        if isinstance(failure, LinkError):
            error, detail = _NO_ANSWER, error
        self._broadcaster.publish("live", {"status": status, "error": error, "detail": detail})

    def _serve(self) -> None:
        try:
            while True:
                self._wake.clear()
                with self._lock:
                    queued, wanted, stopping = self._queued, self._wanted, self._stopping
                    self._stopping = False
                    self.operator.set_cancelled(stopping)
                if queued:
                    self._carry_out(*queued)
                if self._closing:
                    return
                if stopping:
                    self._make_safe()
                elif wanted and self._broadcaster.watched:
                    self._wake.wait(self._sweep_once(wanted))
                elif not queued:
                    self._wake.wait(_IDLE_S)
        finally:
            self.bench.close()

    def _reset_analyser_for(self, user: object) -> None:
        """A new user starts from the front panel's settings, not from the last one's."""
        if self._user != (user, self._calibration):
            self._user = user, self._calibration
            self.bench.release("vna")
            if self.bench.has("vna"):
                self.bench.file = self.bench.file.with_vna(calibration=self._calibration)
            self._as_sweep = None
            self.bench.arrange(Setup(), None)

    def _carry_out(self, run: GuidedRun, work: Work) -> None:
        self.operator.run, failure = run, None
        try:
            self.operator.check_cancelled()
            with use_bench(self.bench):
                self._reset_analyser_for(run.kind if run.kind == "jig" else run)
                work(self.bench, run)
                for role in self.bench.opened:
                    self.operator.alerts.clear(role)
        except Exception as error:
            failure = error
        with self._lock:
            self.operator.run = self._queued = None
            if failure is None:
                run.end("done")
            elif isinstance(failure, LinkError):
                run.end("failed", *text_and_cause(explain(failure)))
            else:
                run.end("stopped" if isinstance(failure, Cancelled) else "failed", explain(failure))

    def _sweep_once(self, settings: SweepSettings) -> float:
        """Returns how long to wait before the next."""
        started, status, failure = time.monotonic(), "sweeping", None
        try:
            with use_bench(self.bench):
                self._reset_analyser_for(settings)
                self.bench.vna.configure(settings)
                traces = with_cable(self.bench.vna).sweep()
            self.operator.alerts.clear("vna")
            self.show_origin(traces["S11"].origin)
            self._as_sweep = self._as_sweep or _with_bench_facts(self.bench.file)
            sweep_s = time.monotonic() - started
            self._live.show(self._as_sweep(traces["S11"], traces.get("S21"), sweep_s))
        except Cancelled:
            return 0.0
        except Exception as error:
            status, failure = "refused" if isinstance(error, InputError) else "lost", error
            self.show_origin(None)
        with self._lock:
            if self._wanted is settings:
                self._show_live(status, failure)
                self._wanted = None if status == "refused" else settings
        return _RETRY_S if status == "lost" else _FASTEST_SWEEP_S - (time.monotonic() - started)

    def _make_safe(self) -> None:
        """Closing the analyser puts its panel back, RF included, so it is left open and silent."""
        self.operator.set_cancelled(False)
        self.bench.release_all(keep=("vna", "meter"))
        silence, self._rf_may_be_on = self._rf_may_be_on, False
        try:
            if silence:
                self.bench.vna.rf_off()
        except AntbenchError as error:
            self.operator.alerts.add(f"The analyser's RF MAY STILL BE ON. {error}", "vna")
            self.bench.release("vna")


def _with_bench_facts(file: BenchFile) -> Callable[..., MeasuredSweep]:
    """Its files are read once, and not for each sweep."""
    vna = file.instruments.vna or VnaConnection()
    span_hz = None
    if vna.calibration:
        calibration = read_calibration(vna.calibration)
        span_hz = calibration.f_start_hz, calibration.f_stop_hz
    return partial(
        MeasuredSweep,
        bench_cable=vna.named_cable(),
        residuals=vna.residuals(),
        calibrated_span_hz=span_hz,
    )
