"""What was chosen on the page, kept in the data folder for the next start."""

import threading
import uuid
from pathlib import Path

import msgspec

from antbench.errors import InputError
from antbench.files.output import write_file
from antbench.web import forms
from antbench.web.broadcaster import StateBroadcaster

# No upload can have a name that starts with a dot.
FILE_NAME = ".session.json"
FORMAT = "antbench session"
VERSION = 2


class _Header(msgspec.Struct):
    format: str
    version: int


class Choices(msgspec.Struct, kw_only=True, omit_defaults=True):
    """Each is None until it is chosen on the page."""

    bench: forms.Connect | None = None
    analyser: str | None = None
    """What the calibration was chosen for."""
    calibration: forms.File | None = None
    target: forms.File | None = None
    plan: forms.File | None = None
    sweep: forms.Sweep | None = None
    cable: forms.Cable | None = None
    cable_plane: str | None = None
    """The analyser and the calibration that the cable was chosen for."""
    simulation: forms.Simulation | None = None
    aim: forms.Aim | None = None


class Session:
    def __init__(self, folder: Path, broadcaster: StateBroadcaster) -> None:
        self._path, self._broadcaster = folder / FILE_NAME, broadcaster
        self._lock = threading.RLock()
        self._restored: list[str] = []
        self._lost: list[str] = []
        self._lost_calibration: str | None = None
        self._is_kept = True
        self.choices = self._read()

    def keep(self, **chosen: object) -> None:
        with self._lock:
            choices = msgspec.structs.replace(self.choices, **chosen)
            if choices == self.choices:
                return
            self.choices = choices
            content = {"format": FORMAT, "version": VERSION, **msgspec.to_builtins(choices)}
            try:
                if self._is_kept:
                    write_file(self._path, msgspec.json.encode(content), overwrite=True)
            except InputError as error:
                self._is_kept = False
                self.report_lost(f"What you choose here will be lost at a restart. {error}")

    def report_restored(self, what: str) -> None:
        with self._lock:
            self._restored.append(what)
            self._publish()

    def report_lost(self, text: str) -> None:
        with self._lock:
            self._lost.append(text)
            self._publish()

    def report_lost_calibration(self, text: str | None) -> None:
        """While this stands, the page does not call the analyser calibrated. None ends it."""
        with self._lock:
            if text or self._lost_calibration:
                self._lost_calibration = text
                self._publish()

    def dismiss(self, form: forms.Nothing) -> None:
        with self._lock:
            if self._lost_calibration:
                self.keep(calibration=None, analyser=None)
            self._restored, self._lost, self._lost_calibration = [], [], None
            self._publish()

    def _publish(self) -> None:
        lost = [*filter(None, [self._lost_calibration]), *self._lost]
        restored = ", ".join(self._restored)
        notice = {
            "id": uuid.uuid4().hex,
            "lost": lost,
            "restored": restored and f"As in the last session: {restored}.",
            "calibration_lost": self._lost_calibration is not None,
        }
        self._broadcaster.publish("notice", notice if lost or restored else None)

    def _read(self) -> Choices:
        try:
            content = self._path.read_bytes()
            header = msgspec.json.decode(content, type=_Header)
            if header.format == FORMAT and 1 <= header.version <= VERSION:
                return msgspec.json.decode(content, type=Choices)
            problem, self._is_kept = "is from a newer antbench, and is left as it is", False
        except FileNotFoundError:
            return Choices()
        except (OSError, ValueError, msgspec.DecodeError):
            problem = "cannot be read"
        self.report_lost_calibration(
            f"The last session was not restored: {FILE_NAME} {problem}. Choose the calibration "
            "and the target again."
        )
        return Choices()
