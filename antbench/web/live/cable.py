"""The cable that the live view takes out of each sweep."""

from antbench.config.cable import AUTO, Cable
from antbench.errors import InputError
from antbench.files.sweep.touchstone.write import write_touchstone
from antbench.web import forms
from antbench.web.broadcaster import StateBroadcaster
from antbench.web.folder import DataFolder
from antbench.web.live.view import LiveView
from antbench.web.live.wording import about_this_sweep
from antbench.web.session import Session


class CableChoice:
    """It holds for one analyser and one calibration, since the cable starts where that ends."""

    def __init__(
        self, live: LiveView, broadcaster: StateBroadcaster, folder: DataFolder, session: Session
    ) -> None:
        self._live, self._broadcaster = live, broadcaster
        self._folder, self._session = folder, session
        self._plane = ""

    def choose(self, form: forms.Cable) -> None:
        is_file = form.cable and form.cable.strip().lower() != AUTO
        source = self._folder.existing(form.cable) if form.cable and is_file else form.cable or None
        cable = Cable.of(source, form.cable_end, form.cable_loss, form.port_extension)
        self._use(self._checked(cable), form)

    def measure(self, form: forms.MeasureCable) -> dict[str, str]:
        """Take the last sweep as that of the cable alone, and keep it in the data folder."""
        bare = self._live.last_sweep().measured.s11
        self._checked(Cable(bare, form.cable_end))
        path = self._folder.stamped(f"cable-{form.cable_end}", ".s1p")
        name = self._folder.name_of(write_touchstone(path, bare, overwrite=False))
        self.choose(forms.Cable(cable=name, cable_end=form.cable_end))
        return {"file": name}

    def move_plane(self, plane: str) -> None:
        """After a calibration at the antenna, the same cable would be taken out twice."""
        self._plane, last = plane, self._session.choices
        if last.cable and last.cable_plane != plane:
            self._use(Cable(), forms.Cable())
            self._session.report_lost(
                "The cable is no longer taken out, because the calibration or the analyser has "
                "changed. Choose it again if it is still between the calibration and the antenna."
            )

    def _checked(self, cable: Cable) -> Cable:
        """A fit may work on the next sweep. A file that does not suit this one is refused."""
        _ = cable.measured
        if self._live.has_sweep and not cable.is_auto:
            s11 = self._live.last_sweep().measured.s11
            try:
                cable.removed_from(s11)
            except InputError as error:
                raise InputError(about_this_sweep(error, s11)) from error
        return cable

    def _use(self, cable: Cable, form: forms.Cable) -> None:
        self._live.set_cable(cable)
        kept = form if cable.is_given else None
        self._broadcaster.publish("cable", kept)
        self._session.keep(cable=kept, cable_plane=kept and self._plane)
