"""The live view's buttons."""

from pathlib import Path

from antbench.config.quantities import FREQUENCY
from antbench.config.target import load_target
from antbench.errors import InputError
from antbench.files.calibration import read_calibration
from antbench.files.sweep.read import read_trace
from antbench.instruments.roles import SweepSettings
from antbench.instruments.vnas.checks import check_request
from antbench.web import forms
from antbench.web.bench_worker import BenchWorker
from antbench.web.broadcaster import StateBroadcaster
from antbench.web.folder import DataFolder
from antbench.web.live import LiveView

MAX_LIVE_POINTS = 20_001


class LiveControls:
    def __init__(
        self, worker: BenchWorker, live: LiveView, broadcaster: StateBroadcaster, folder: DataFolder
    ) -> None:
        self._worker, self._live, self._folder = worker, live, folder
        self._broadcaster = broadcaster

    def sweep(self, form: forms.Sweep) -> None:
        start_hz, stop_hz = FREQUENCY.optional(form.start), FREQUENCY.optional(form.stop)
        settings = SweepSettings(start_hz, stop_hz, form.points)
        check_request(settings, self._worker.bench.file.instruments.max_level_dbm)
        if (form.points or 0) > MAX_LIVE_POINTS:
            raise InputError(f"The live view shows up to {MAX_LIVE_POINTS} points.")
        self._worker.sweep(settings)
        self._broadcaster.publish("sweep", form)

    def stop(self, form: forms.Nothing) -> None:
        self._worker.stop()

    def answer(self, form: forms.Answer) -> None:
        self._worker.operator.answer(form.prompt, form.text)

    def add_marker(self, form: forms.Marker) -> None:
        self._live.add_marker(FREQUENCY(form.frequency))

    def clear_markers(self, form: forms.Nothing) -> None:
        self._live.clear_markers()

    def hold(self, form: forms.File) -> None:
        self._live.hold(read_trace(self._folder.existing(form.file)) if form.file else None)

    def clear_held(self, form: forms.Nothing) -> None:
        self._live.clear_held()

    def save(self, form: forms.Save) -> dict[str, str]:
        name = (form.name or "").strip()
        if name and Path(name).suffix.lower() != ".s1p":
            name += ".s1p"
        path = self._folder.new(name) if name else self._folder.stamped("sweep", ".s1p")
        return {"file": self._folder.name_of(self._live.save(path))}

    def choose_target(self, form: forms.File) -> None:
        target = load_target(self._folder.existing(form.file)) if form.file else None
        self._live.set_target(target, form.file)

    def choose_calibration(self, form: forms.File) -> None:
        path = self._folder.existing(form.file) if form.file else None
        if path:
            read_calibration(path)
        self._worker.use_calibration(path)
