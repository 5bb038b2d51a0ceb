"""An analyser whose sweeps are corrected on the host with a saved calibration."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from pathlib import Path

from antbench.analysis.arrays import covers
from antbench.analysis.reflection.calibration import Calibration
from antbench.analysis.reflection.standards import SYSTEM_Z0_OHM
from antbench.analysis.trace import CORRECTION_NOTE_KEY, Origin, Settings, Trace
from antbench.config.bench import VnaConnection
from antbench.errors import InputError
from antbench.files.calibration import read_calibration
from antbench.instruments.cable import with_cable
from antbench.instruments.roles import Parameter, SweepSettings, Vna
from antbench.instruments.vnas.checks import CORRECTION_WARNINGS
from antbench.instruments.vnas.correction import NOTES, STATES
from antbench.units import format_span

_POWER_TOLERANCE_DB = 1.0


class CalibratedVna:
    def __init__(self, raw: Vna, path: str, connection: VnaConnection) -> None:
        self.raw, self.identity = raw, raw.identity
        self._path, self._connection = path, connection
        self._wanted: tuple[Parameter, ...] | None = None

    @cached_property
    def _calibration(self) -> Calibration:
        """Read when first needed, so that `calibrate` can make the file that a bench names."""
        calibration = read_calibration(self._path)
        made_on = calibration.origin.instrument or ""
        is_other = (
            _unit(made_on) != _unit(self.identity) or calibration.port != self._connection.port
        )
        if made_on and is_other:
            raise InputError(
                f"{self._path} was made on port {calibration.port} of {made_on}, not on port "
                f"{self._connection.port} of {self.identity}. Calibrate this one."
            )
        return calibration

    def configure(self, settings: SweepSettings) -> None:
        """What `settings` leaves open is as it was calibrated."""
        calibration = self._calibration
        start_hz = calibration.f_start_hz if settings.start_hz is None else settings.start_hz
        stop_hz = calibration.f_stop_hz if settings.stop_hz is None else settings.stop_hz
        if not covers(calibration.terms.frequency_hz, (start_hz, stop_hz)):
            raise InputError(
                f"{self._path} covers {format_span(calibration.f_start_hz, calibration.f_stop_hz)}"
                f", not {format_span(start_hz, stop_hz)}. Sweep inside it, or calibrate wider."
            )
        if "S21" in settings.parameters and not calibration.through:
            raise InputError(f"{self._path} cannot correct S21. Calibrate with --through.")
        points = settings.points or (1 if start_hz == stop_hz else calibration.points)
        with_s11 = tuple(dict.fromkeys(("S11", *settings.parameters)))
        self.raw.configure(
            replace(
                settings, start_hz=start_hz, stop_hz=stop_hz, points=points, parameters=with_s11
            )
        )
        self._wanted = settings.parameters

    def sweep(self) -> dict[Parameter, Trace]:
        if self._wanted is None:
            self.configure(SweepSettings())
        raw = self.raw.sweep()
        self._check_own_correction(raw["S11"].origin)
        terms, origin = self._calibration.for_sweep(raw["S11"], Path(self._path).name)
        kept = {key: value for key, value in origin.settings.items() if key != CORRECTION_NOTE_KEY}
        origin = replace(origin, settings=kept)
        values = {"S11": terms.correct_reflection(raw["S11"].values)}
        if "S21" in raw:
            values["S21"] = terms.correct_transmission(raw["S21"].values, values["S11"])
        warnings = tuple(self._warnings(raw["S11"].origin))
        return {
            name: replace(
                raw[name],
                values=values[name],
                z0_ohm=SYSTEM_Z0_OHM,
                origin=origin,
                warnings=(*self._remaining_warnings(raw[name]), *warnings),
            )
            for name in self._wanted or ()
        }

    def rf_off(self) -> None:
        self.raw.rf_off()

    def settings(self) -> Settings:
        return self.raw.settings()

    def close(self) -> None:
        self.raw.close()

    def _remaining_warnings(self, raw: Trace) -> Iterator[str]:
        """Its warnings, less those about a state of correction that this calibration replaces."""
        states = (self._calibration.origin.correction, "interpolated")
        irrelevant = [
            text
            for finding, text in CORRECTION_WARNINGS.items()
            if STATES[finding] in states or finding in NOTES
        ]
        return (w for w in raw.warnings if w not in (t.format(raw.parameter) for t in irrelevant))

    def _check_own_correction(self, now: Origin) -> None:
        then = self._calibration.origin
        if not then.instrument:
            return
        if (then.correction == "off") != (now.correction == "off"):
            raise InputError(
                f"{self._path} was made with the analyser's own correction {then.correction}, and "
                f"now that is {now.correction}. Put it back, or calibrate again."
            )
        if then.settings.get("calibrated_at") != now.settings.get("calibrated_at"):
            raise InputError(
                f"The analyser has had another calibration of its own since {self._path} was made "
                "on top of it. Calibrate again, or use its own alone."
            )

    def _warnings(self, now: Origin) -> Iterator[str]:
        then = self._calibration.origin
        if not then.instrument:
            yield (
                f"{Path(self._path).name} does not say which analyser it was made on. It holds "
                "only for that one, with its own correction as it was then."
            )
        elif then.correction != "off" and "calibrated_at" not in then.settings:
            yield (
                f"{Path(self._path).name} sits on top of the analyser's own correction, and is "
                "wrong if that has been changed since."
            )
        age = datetime.now().astimezone() - datetime.fromisoformat(then.taken_at or "")
        if age.total_seconds() > self._connection.calibration_age_s:
            hours = age.total_seconds() / 3600
            old = f"{hours:.1f} hours" if hours < 48 else f"{age.days} days"
            yield f"The calibration is {old} old. Cables and temperature drift: calibrate again."
        before, after = (float(each.settings.get("power_dbm", "nan")) for each in (then, now))
        if abs(before - after) > _POWER_TOLERANCE_DB:
            yield f"Calibrated at {before:g} dBm but swept at {after:g} dBm."


def without_calibration(vna: Vna) -> Vna:
    vna = with_cable(vna)
    return vna.raw if isinstance(vna, CalibratedVna) else vna


def _unit(identity: str) -> list[str]:
    """Model and serial number: a firmware update makes no other instrument of it."""
    return [part.strip() for part in identity.split(",")[1:3]] or [identity]
