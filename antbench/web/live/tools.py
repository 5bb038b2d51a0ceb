"""The buttons that change what is drawn, and leave the analyser alone."""

from antbench.config.quantities import FREQUENCY
from antbench.files.sweep.read import read_trace
from antbench.jobs.simulated_sweep import read_simulated
from antbench.web import forms
from antbench.web.folder import DataFolder
from antbench.web.live.simulation import Overlay
from antbench.web.live.view import LiveView
from antbench.web.session import Session


class LiveTools:
    def __init__(self, live: LiveView, folder: DataFolder, session: Session) -> None:
        self._live, self._folder, self._session = live, folder, session

    def add_marker(self, form: forms.Marker) -> dict[str, str]:
        hertz = self._in_sweep(form.frequency)
        return {"name": self._live.change_markers(lambda each: each.add(hertz, tracks=form.track))}

    def change_marker(self, form: forms.ChangeMarker) -> None:
        hertz = None if form.frequency is None else self._in_sweep(form.frequency)
        self._live.change_markers(
            lambda markers: markers.change(form.name, hertz, form.track, form.reference)
        )

    def clear_markers(self, form: forms.MarkerName) -> None:
        self._live.change_markers(lambda markers: markers.remove(form.name))

    def hold(self, form: forms.File) -> None:
        self._live.hold(read_trace(self._folder.existing(form.file)) if form.file else None)

    def clear_held(self, form: forms.Nothing) -> None:
        self._live.clear_held()

    def choose_simulation(self, form: forms.Simulation) -> None:
        overlay = None
        if form.file:
            trace = read_simulated(self._folder.existing(form.file), form.trace, None, None)
            overlay = Overlay(form.file, trace, form.file)
        self._live.set_overlay(overlay)
        self._session.keep(simulation=form if form.file else None)

    def choose_aim(self, form: forms.Aim) -> None:
        self._live.set_aim(FREQUENCY.optional(form.frequency))
        self._session.keep(aim=form if form.frequency else None)

    def _in_sweep(self, typed: str) -> float:
        hertz = FREQUENCY(typed)
        # Refuses a frequency outside the sweep in the usual words.
        self._live.last_trace().at(hertz)
        return hertz
