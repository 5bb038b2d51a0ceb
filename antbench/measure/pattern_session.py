"""A whole pattern measurement: its reference, its folder, and taking it up after a break."""

from dataclasses import fields, replace

import numpy as np

from antbench.analysis.gain.echoes import floor_delay_s, floor_echo, strongest_echo
from antbench.analysis.gain.evidence import standard_curve
from antbench.analysis.gain.range_length import RangeLength
from antbench.analysis.gain.range_warnings import distance_warning
from antbench.analysis.pattern.errors import PatternErrors
from antbench.analysis.pattern.model import Pattern
from antbench.analysis.pattern.scan import Gating, Progress, Scan, Session, Turn, assemble_pattern
from antbench.config.range_conditions import bench_range, pattern_errors
from antbench.errors import InputError
from antbench.files.pattern.folder import Folder
from antbench.instruments.bench import Bench
from antbench.measure.gain import take_reading, take_reference, zero
from antbench.measure.pattern import OnPoint, PatternRun
from antbench.measure.receiver import Receiver
from antbench.measure.scan import fit_scan
from antbench.measure.turntable import Turntable

_OPTIONS = {
    "frequency_hz": "--freq",
    "angle_deg": "--step or --span",
    "turns": "--plane or --cross",
    "sphere": "--sphere",
    "continuous": "--continuous",
}


def measure_session(
    bench: Bench,
    table: Turntable,
    receiver: Receiver,
    wanted: Scan,
    *,
    folder: Folder | None,
    relative: bool,
    on_point: OnPoint | None,
    gating: Gating | None = None,
) -> Pattern:
    scan = fit_scan(wanted, table)
    keep = folder.append if folder else None
    with table.stopping_on_failure():
        if folder and folder.stored:
            _check_same(folder.stored.session, scan, gating, receiver, bench, folder)
            folder.drop_torn_line()
            run = PatternRun(bench, table, receiver, folder.stored, keep, on_point)
            if not run.progress.complete:
                _recover_zero(bench, table)
                zero(bench, receiver)
            run.prepare_resume()
        else:
            session, warnings = _begin(bench, table, receiver, scan, relative, gating)
            if folder:
                folder.begin(session)
            run = PatternRun(bench, table, receiver, Progress(session), keep, on_point)
            for warning in warnings:
                run.note(warning)
        if len(scan.angle_deg) < len(wanted.angle_deg):
            run.note("The positioner's travel does not allow a full circle.")
        moves = not run.progress.complete
        run.measure()
        if moves and not table.travel.by_hand:
            run.return_to_boresight()
    pattern = assemble_pattern(run.progress)
    if folder:
        folder.finish(pattern)
        pattern = replace(pattern, origin=replace(pattern.origin, file=str(folder.path)))
    bench.rf_off()
    return pattern


def _begin(
    bench: Bench,
    table: Turntable,
    receiver: Receiver,
    scan: Scan,
    relative: bool,
    gating: Gating | None,
) -> tuple[Session, tuple[str, ...]]:
    stated = bench_range(bench.file)
    wanted_hz = np.array((gating and gating.frequency_hz) or scan.frequency_hz)
    if relative or stated.standard_gain is None:
        if scan.turns[0] == Turn():
            bench.operator.tell(
                "Taking the antenna as mounted: its E-plane and the source's polarisation lie in "
                "the plane of the cut."
            )
        zero(bench, receiver)
        reading = take_reading(bench, receiver, None, floor=True)
        offset_db, uncertainty_db, echo, standard_dbi = None, None, None, None
        warnings = tuple(
            distance_warning(wanted_hz, stated.distance_m, stated.size_m, wanted_hz * 0)
        )
    else:
        table.move_to(0.0)
        reference = take_reference(
            bench, receiver, gate=gating.gate if gating else None, wanted_hz=wanted_hz
        )
        reading, warnings = reference.reading, reference.warnings
        offset_db = tuple(reference.offset_db.tolist())
        uncertainty_db = float(reference.expanded_uncertainty_db.max())
        echo = None if gating else strongest_echo(reading)
        standard_dbi = float(standard_curve(reference.conditions).at(wanted_hz).min())
    origin = replace(
        reading.origin,
        instrument=f"{reading.origin.instrument}; {table.positioner.identity}",
        simulated=bench.simulated,
        settings={**reading.origin.settings, **table.positioner.settings()},
    )
    errors = _errors(bench, gating, echo.level_db if echo else None)
    if gating:
        gating, offset_db = replace(gating, offset_db=offset_db), None
    floor_db = reading.noise_floor_db
    length = None
    if stated.distance_m is not None:
        is_placed = stated.phase_centre_m is not None or bench.simulated
        length = RangeLength(stated.distance_m, stated.size_m, standard_dbi, is_placed)
    session = Session(
        scan, receiver.unit, origin, offset_db, uncertainty_db, floor_db, errors, gating, length
    )
    return session, warnings


def _errors(bench: Bench, gating: Gating | None, echo_db: float | None) -> PatternErrors:
    """An echo that the standard's sweep shows, and that of a bare floor, are stray signal too."""
    errors, stated = pattern_errors(bench.file), bench_range(bench.file)
    levels_db = [errors.stray_signal_db, *filter(None, [echo_db])]
    if stated.height_m and stated.distance_m:
        place = stated.distance_m, stated.height_m
        if not gating or floor_delay_s(*place) < gating.gate.length_s:
            source_dbi = stated.standard_gain if isinstance(stated.standard_gain, float) else 0.0
            echo = floor_echo(*place, [np.array(source_dbi)])
            levels_db.append(float(20 * np.log10(echo)))
    return replace(errors, stray_signal_db=max(levels_db))


def _check_same(
    stored: Session,
    scan: Scan,
    gating: Gating | None,
    receiver: Receiver,
    bench: Bench,
    folder: Folder,
) -> None:
    names = (field.name for field in fields(Scan))
    differing = [_OPTIONS[n] for n in names if getattr(stored.scan, n) != getattr(scan, n)]
    if (stored.gating and replace(stored.gating, offset_db=None)) != gating:
        differing = [each for each in differing if each != "--freq"] + ["--gate or --freq"]
    if stored.unit != receiver.unit:
        differing.append("--via")
    if stored.origin.simulated != bench.simulated:
        differing.append("--bench (only one of the two is simulated)")
    if differing:
        raise InputError(
            f"{folder.path} was measured with another {' and '.join(differing)}. Resume with the "
            "options that started it, which its measurement.json shows, or choose another folder."
        )


def _recover_zero(bench: Bench, table: Turntable) -> None:
    """A controller that counts steps from where it woke says 0 wherever the table was left."""
    if not table.travel.keeps_zero and table.positioner.position().azimuth_deg == 0:
        bench.arrange(
            bench.setup, "The controller may have lost its zero. Turn each axis back to 0° by hand."
        )
