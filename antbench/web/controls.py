"""The buttons that set the bench up: the sweep, the target, the calibration, and Stop."""

from pathlib import Path

from msgspec import structs

from antbench.config.quantities import FREQUENCY, IF_BANDWIDTH
from antbench.config.target import load_target
from antbench.errors import InputError
from antbench.files.calibration import read_calibration
from antbench.instruments.roles import SweepSettings
from antbench.instruments.vnas.checks import check_request
from antbench.web import forms
from antbench.web.bench_worker import BenchWorker
from antbench.web.broadcaster import StateBroadcaster
from antbench.web.connections import SIMULATOR, analyser_of, own_calibration
from antbench.web.folder import DataFolder
from antbench.web.live.cable import CableChoice
from antbench.web.live.remedies import MAX_LIVE_POINTS
from antbench.web.live.view import LiveView
from antbench.web.session import Session


class LiveControls:
    def __init__(
        self,
        worker: BenchWorker,
        live: LiveView,
        broadcaster: StateBroadcaster,
        folder: DataFolder,
        session: Session,
    ) -> None:
        self._worker, self._live, self._folder = worker, live, folder
        self._broadcaster, self._session = broadcaster, session
        self._analyser = analyser_of(worker.bench.file)
        self.cable = CableChoice(live, broadcaster, folder, session)

    def sweep(self, form: forms.Sweep) -> None:
        self._worker.sweep(self._settings(form))
        self.set_sweep(form)

    def set_sweep(self, form: forms.Sweep) -> None:
        """Put it in the page's fields, without sweeping."""
        self._broadcaster.publish("sweep", form)
        self._session.keep(sweep=form if form != forms.Sweep() else None)

    def fit_sweep_to(self, calibrated: forms.Calibrate) -> None:
        """Any other span would be refused or interpolated."""
        span = {name: getattr(calibrated, name) for name in ("start", "stop", "points")}
        last = self._session.choices.sweep or forms.Sweep()
        self.set_sweep(structs.replace(last, s21=last.s21 and calibrated.through, **span))

    def _settings(self, form: forms.Sweep) -> SweepSettings:
        settings = SweepSettings(
            FREQUENCY.optional(form.start),
            FREQUENCY.optional(form.stop),
            form.points,
            IF_BANDWIDTH.optional(form.if_bandwidth),
            averages=form.averages,
            parameters=("S11", "S21") if form.s21 else ("S11",),
        )
        check_request(settings, self._worker.bench.file.instruments.max_level_dbm)
        if (form.points or 0) > MAX_LIVE_POINTS:
            raise InputError(f"The live view shows up to {MAX_LIVE_POINTS} points.")
        return settings

    def stop(self, form: forms.Nothing) -> None:
        self._worker.stop()

    def dismiss_alert(self, form: forms.Nothing) -> None:
        self._worker.operator.alerts.dismiss()

    def answer(self, form: forms.Answer) -> None:
        self._worker.operator.answer(form.prompt, form.text)

    def choose_target(self, form: forms.File) -> None:
        target = load_target(self._folder.existing(form.file)) if form.file else None
        self._live.set_target(target, form.file)
        self._session.keep(target=form, aim=None)

    def choose_calibration(self, form: forms.File) -> None:
        path = self._folder.existing(form.file) if form.file else None
        if path:
            read_calibration(path)
        self._worker.use_calibration(path)
        self._session.keep(calibration=form, analyser=self._analyser)
        self._session.report_lost_calibration(None)
        self._check_cable()

    def carry_calibration_over(self) -> str | None:
        """To a new bench or a new start. Returns what is kept; what is lost is reported."""
        kept = self._carry_calibration_over()
        self._check_cable()
        return kept

    def _check_cable(self) -> None:
        calibration = Path(self._worker.calibration or "its own calibration").name
        self.cable.move_plane(f"{self._analyser}, {calibration}")

    def _carry_calibration_over(self) -> str | None:
        file, last = self._worker.bench.file, self._session.choices
        self._analyser, own = analyser_of(file), own_calibration(file)
        self._worker.use_calibration(own)
        if last.calibration is None or not (last.calibration.file or own):
            return None
        if self._analyser.startswith(SIMULATOR) != (last.analyser or "").startswith(SIMULATOR):
            self._session.report_lost_calibration(None)
            return None
        name = last.calibration.file
        try:
            if last.analyser == self._analyser:
                self.choose_calibration(last.calibration)
                return f"the calibration {name}" if name else "the analyser's own calibration"
            why = f"It was chosen for {last.analyser}. Choose it again if this is that analyser."
        except InputError as error:
            why = f"{error} Calibrate again."
        if name:
            self._session.report_lost_calibration(f"The calibration {name} is NOT in use. {why}")
        return None
