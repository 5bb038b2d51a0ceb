"""Stored records as files: CSV, JSON, JUnit XML, Touchstone and certificates."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from datetime import datetime
from pathlib import Path
from typing import Literal, Unpack, get_args

from antbench.errors import InputError
from antbench.files.csv_text import to_csv
from antbench.files.output import PathLike, check_writable, write_file
from antbench.interaction import Operator
from antbench.jobs.passes import sort_passes
from antbench.jobs.results import warn_if_empty, with_history
from antbench.jobs.selection import Filters, empty_notes, real_or_simulated, selection_of
from antbench.measure.record import Attempt, Record
from antbench.report.junit import junit_xml
from antbench.report.results import some_of
from antbench.store.database import Database
from antbench.store.queries import Selection, find_attempts, find_ids, load_records

Format = Literal["csv", "json", "junit", "touchstone"]
_BY_SUFFIX: dict[str, Format] = {".csv": "csv", ".json": "json", ".xml": "junit"}
_BY_SUFFIX |= {".s1p": "touchstone", "": "touchstone"}
_KINDS = ("pdf", "html")
_LONGEST_STEM = 48


def export_results(
    db: PathLike,
    out: PathLike,
    *,
    format: Format | None = None,
    force: bool = False,
    operator: Operator | None = None,
    **filters: Unpack[Filters],
) -> tuple[Path, ...]:
    """Write stored records as CSV, JSON, JUnit XML or Touchstone.

    Args:
        db: The SQLite file, or a postgresql:// URL.
        out: A .csv, .json, .xml or .s1p file, or a folder for one Touchstone file a sweep.
        format: One of "csv", "json", "junit" and "touchstone". The default follows the name.
        force: Replace files that exist.
        operator: Who is warned if nothing is selected.
        serial: Select only this unit.
        outcome: Select only "pass", "fail", "error" or "aborted".
        kind: Select the "golden" or "standard" checks in place of each "unit".
        product: Select only this product, as its plan names it.
        variant: Select only this variant.
        lot: Select only this lot.
        station: Select only this station.
        operator_name: Select only this operator.
        simulated: Select only simulated records, or with False only real ones.
        since: Start at a local time such as "2026-03-01 06:00", or at an age such as "8h".
        until: End at such a time or age, or at the end of a date.

    Returns:
        The files that were written.

    Raises:
        InputError: A file exists already, or the format cannot be told from the name.
        StationError: The database cannot be reached or read.

    Example:
        >>> with antbench.Jig("examples/line/plan.toml", bench="sim", db="export.db") as jig:
        ...     _ = jig.run(["SN1", "SN2"])
        >>> [path.name for path in antbench.export_results("export.db", "units.csv")]
        ['units.csv']
    """
    chosen = format or _BY_SUFFIX.get(Path(out).suffix.lower())
    if chosen is None:
        raise InputError(f"End {out} in .csv, .json, .xml or .s1p, or add --format.")
    with Database(db) as database:
        selection = selection_of(filters)
        if chosen == "touchstone":
            return _write_traces(database, selection, Path(out), force)
        if (own := database.location.path) and Path(out).exists() and own.samefile(out):
            raise InputError(f"{out} is the database itself. Choose another name.")
        check_writable(out, overwrite=force)
        warn_if_empty(database, selection, operator)
        return (write_file(out, _text(database, selection, chosen), overwrite=force),)


def exported_text(
    db: PathLike, format: Format, *, operator: Operator | None = None, **filters: Unpack[Filters]
) -> Iterator[str]:
    """What `export_results` would write, piece by piece."""
    with Database(db) as database:
        warn_if_empty(database, selection_of(filters), operator)
        yield from _text(database, selection_of(filters), format)


def write_certificates(
    db: PathLike,
    out: PathLike,
    *,
    format: Literal["pdf", "html"] = "pdf",
    operator: Operator | None = None,
    **filters: Unpack[Filters],
) -> tuple[Path, ...]:
    """Write a certificate for each selected unit whose last attempt passed and is not held.

    Args:
        db: The SQLite file, or a postgresql:// URL.
        out: A folder, or for one unit a .pdf or .html file.
        format: Whether the files in a folder are "pdf" or "html".
        operator: Who is warned of units that passed once but get no certificate.
        serial: Select only this unit.
        outcome: Select only "pass", "fail", "error" or "aborted".
        kind: Select the "golden" or "standard" checks in place of each "unit".
        product: Select only this product, as its plan names it.
        variant: Select only this variant.
        lot: Select only this lot.
        station: Select only this station.
        operator_name: Select only this operator.
        simulated: Select only simulated records, or with False only real ones.
        since: Start at a local time such as "2026-03-01 06:00", or at an age such as "8h".
        until: End at such a time or age, or at the end of a date.

    Returns:
        The files that were written.

    Raises:
        InputError: No selected unit stands as passed.
        StationError: The database cannot be reached or read.

    Example:
        >>> with antbench.Jig("examples/line/plan.toml", bench="sim", db="units.db") as jig:
        ...     _ = jig.run(["SN1", "SN2"])
        >>> antbench.write_certificates("units.db", "out", format="html", serial="SN1")[0].name
        'SN1_1_simulated.html'
    """
    from antbench.report.save import save_report
    from antbench.report.unit import unit_report

    operator, single = operator or Operator(), Path(out).suffix.lower() in (".pdf", ".html")
    with Database(db) as database:
        selection, notes = real_or_simulated(database, selection_of(filters))
        passes = sort_passes(database, selection)
        notes += (*empty_notes(database, selection), *passes.notes())
        earlier = (
            Path(out, f"{file_stem(each)}.{kind}") for each in passes.void for kind in _KINDS
        )
        if stale := [path.name for path in earlier if path.is_file()]:
            notes += (f"{out} holds certificates that no longer stand: {some_of(stale)}.",)
        if not passes.standing and single and Path(out).is_file():
            notes += (f"{out} was left as it is. If it is this unit's, it no longer stands.",)
        if not passes.standing:
            raise InputError(
                " ".join(
                    ("No selected unit stands as passed, so there is nothing to certify.", *notes)
                )
                + " `antbench results show SERIAL --report FILE` writes up any record."
            )
        named = [(line, "") for line in passes.standing.values()]
        paths = file_paths(named, Path(out), f".{format}", single=single)
        records = load_records(database, list(passes.standing))
        for done, (record, path) in enumerate(zip(records, paths, strict=True), 1):
            operator.check_cancelled()
            save_report(unit_report(with_history(database, record)), path)
            operator.progress("Writing certificates", done, len(paths))
    for note in notes:
        operator.warn(note)
    return tuple(paths)


def _text(database: Database, selection: Selection, format: Format) -> Iterator[str]:
    if format == "junit":
        yield junit_xml("antbench", find_attempts(database, selection))
    elif format == "csv":
        yield _csv(load_records(database, find_ids(database, selection), raw=False))
    elif format == "json":
        yield "["
        for index, record in enumerate(load_records(database, find_ids(database, selection))):
            yield f"{',' if index else ''}\n{record.to_json()}"
        yield "\n]\n"
    elif format == "touchstone":
        raise InputError("Touchstone is one file an attempt. Name a folder with --out.")
    else:
        raise InputError(f"The format is one of {', '.join(get_args(Format))}, not '{format}'.")


def _csv(records: Iterable[Record]) -> str:
    """A row an attempt, and two columns a check."""
    columns = dict.fromkeys([*(f.name for f in fields(Attempt) if not f.kw_only), "calibrated_at"])
    # These come last, so that a sheet made for the first release finds its columns in place.
    last = [each.name for each in fields(Attempt) if each.kw_only]
    rows = []
    for record in records:
        row = {name: _cell(value) for name, value in vars(record.line()).items()}
        row["cautions"] = " ".join(dict.fromkeys(each.kind for each in record.cautions))
        row["calibrated_at"] = record.calibration.get("calibrated_at")
        for check in record.checks:
            if check.verdict != "skipped":
                row[f"{check.name}_{check.unit.lower() or 'value'}"] = check.value
                row[f"{check.name}_verdict"] = check.verdict
        columns |= dict.fromkeys(row)
        rows.append(row)
    header = [*(name for name in columns if name not in last), *last]
    return to_csv(header, ([row.get(name) for name in header] for row in rows))


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        return value.astimezone().isoformat(timespec="seconds")
    return str(value).lower() if isinstance(value, bool) else value


def _write_traces(
    database: Database, selection: Selection, out: Path, force: bool
) -> tuple[Path, ...]:
    from antbench.files.sweep.touchstone.write import write_touchstone

    ids = find_ids(database, selection)
    stored = zip(ids, load_records(database, ids), strict=True)
    swept = {key: (record.line(), list(record.traces)) for key, record in stored if record.trace}
    if not swept:
        raise InputError(f"{database.name} holds no such record with a sweep.")
    named = [(line, name) for line, names in swept.values() for name in names]
    paths = file_paths(named, out, ".s1p", single=out.suffix.lower() == ".s1p")
    for path in paths:
        check_writable(path, overwrite=force)
    unwritten = iter(paths)
    for record in load_records(database, list(swept)):
        unit = {key: getattr(record, key) for key in ("serial", "attempt", "product", "outcome")}
        for name, trace in record.traces.items():
            marks = {"step": name, "held": record.held}
            settings = {**trace.origin.settings, **unit, **{k: v for k, v in marks.items() if v}}
            origin = replace(trace.origin, settings=settings)
            write_touchstone(next(unwritten), replace(trace, origin=origin), overwrite=force)
    return tuple(paths)


def file_paths(
    attempts: list[tuple[Attempt, str]], out: Path, suffix: str, *, single: bool
) -> list[Path]:
    """For each attempt and part of it, a name that is safe and distinct on any file system."""
    if single:
        if len(attempts) > 1:
            raise InputError(f"{len(attempts)} files would be written. Name a folder, not {out}.")
        return [out]
    seen: Counter[str] = Counter()
    paths = []
    for each, part in attempts:
        stem = file_stem(each) + f"_{part}" * bool(part)
        seen[stem.casefold()] += 1
        repeat = f"({count})" if (count := seen[stem.casefold()]) > 1 else ""
        paths.append(out / f"{stem}{repeat}{suffix}")
    return paths


def file_stem(attempt: Attempt) -> str:
    serial = attempt.serial
    # The serial proper ends a GS1 barcode, which is longer than others.
    kept = serial[-_LONGEST_STEM:] if serial.startswith("(") else serial[:_LONGEST_STEM]
    safe = "".join(c if c.isalnum() or c == "-" else "_" for c in kept)
    return f"{'_' * safe.startswith('-')}{safe}_{attempt.attempt}{'_simulated' * attempt.simulated}"
