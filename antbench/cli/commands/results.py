"""`antbench results`"""

import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

from antbench.cli.database_options import PasswordHidingGroup, db_option
from antbench.cli.meanings import meaning
from antbench.cli.options import PATH, Command, Value, force_option, json_option, output_options
from antbench.cli.output import Output, printable, tell
from antbench.cli.terminal import TerminalOperator
from antbench.config.quantities import DURATION
from antbench.errors import InputError
from antbench.files.json_text import to_json

_STDOUT = Path("-")
_FILTERS = {
    "serial": click.option("--serial", help=meaning("--serial", "Only its records are used.")),
    "outcome": click.option(
        "--outcome",
        type=click.Choice(("pass", "fail", "error", "aborted")),
        help="Select only attempts that ended this way.",
    ),
    "kind": click.option(
        "--kind",
        type=click.Choice(("unit", "golden", "standard")),
        help="Select the checks of the golden unit or the standard antenna in place of units.",
    ),
    "product": click.option("--product", help="Select only this product, as its plan names it."),
    "variant": click.option("--variant", help=meaning("--variant", "Only its records are used.")),
    "lot": click.option("--lot", help=meaning("--lot", "Only its records are used.")),
    "station": click.option("--station", help=meaning("--station", "Only its records are used.")),
    "operator": click.option(
        "--operator",
        "operator_name",
        metavar="NAME",
        help=meaning("--operator", "Only their records are used."),
    ),
    "since": click.option(
        "--since", metavar="WHEN", help="Start at a date, a time, or an age such as 8h."
    ),
    "until": click.option(
        "--until", metavar="WHEN", help="End at a time or an age, or at the end of a date."
    ),
    "simulated": click.option(
        "--simulated/--real", default=None, help="Select only simulated records, or only real ones."
    ),
}


def _filters(*without: str) -> Callable[[Command], Command]:
    def add(function: Command) -> Command:
        for name, option in reversed(_FILTERS.items()):
            function = function if name in without else option(function)
        return function

    return add


@click.group(cls=PasswordHidingGroup)
def command() -> None:
    """Read the jig's records: lists, certificates, exports, yield, gauge R&R and sync."""


@command.command("list")
@db_option
@click.option("--last", type=click.IntRange(min=1), metavar="N", help="List only the newest N.")
@click.option(
    "--held", is_flag=True, help="List only passes that a failed station check put in doubt."
)
@_filters()
@json_option
def list_(db: str, last: int | None, as_json: bool, **filters: Any) -> None:
    """List attempts, oldest first: the last 50, or with --json all.

    \b
    antbench results list --db results.db --outcome fail --since 8h
    """
    from antbench.jobs.results import list_results
    from antbench.report.results import ROWS_IN_SUMMARY, list_report

    filters["operator"] = TerminalOperator()
    if as_json:
        click.echo(to_json(list_results(db, last=last, **filters)))
        return
    shown = last or ROWS_IN_SUMMARY
    found = list_results(db, last=shown + 1, **filters)
    Output().deliver(found, list_report(found[-shown:], there_are_more=len(found) > shown))


@command.command()
@click.argument("unit", metavar="[SERIAL]", required=False)
@db_option
@click.option(
    "--attempt", type=click.IntRange(min=1), metavar="N", help="Show this attempt, not the last."
)
@_filters()
@output_options
def show(unit: str | None, db: str, serial: str | None, output: Output, **options: Any) -> None:
    """Show one record in full: a unit's last, or the last of all.

    \b
    antbench results show SN001 --db results.db --report SN001.pdf
    """
    from antbench.jobs.results import show_result
    from antbench.report.unit import unit_report

    result = show_result(db, serial if unit is None else unit, **options)
    output.deliver(result, unit_report(result))


@command.command()
@db_option
@click.option(
    "--out",
    type=PATH,
    required=True,
    help=meaning("--out", "Name a folder, or for one unit a .pdf or .html file."),
)
@click.option(
    "--format",
    type=click.Choice(("pdf", "html")),
    default="pdf",
    show_default=True,
    help=meaning("--format", "It counts where --out is a folder or `-`."),
)
@_filters("outcome", "kind")
def certificate(db: str, out: Path, **options: Any) -> None:
    """Write a certificate for each unit whose last attempt passed, unless that is held.

    \b
    antbench results certificate --db results.db --lot L42 --out certificates
    """
    from antbench.jobs.results_export import write_certificates

    with TerminalOperator() as operator:
        write = partial(write_certificates, db, operator=operator, **options)
        _write(write, out, f".{options['format']}")


@command.command()
@db_option
@click.option(
    "--out",
    type=PATH,
    help=meaning("--out", "Name a .csv, .json or .xml file, or a folder for Touchstone files."),
)
@click.option(
    "--format",
    type=click.Choice(("csv", "json", "junit", "touchstone"), case_sensitive=False),
    help=meaning("--format", "By default it follows the name in --out, or is CSV."),
)
@_filters()
@force_option
@click.option(
    "--json", "as_json", is_flag=True, help=meaning("--json", "This is the same as --format json.")
)
def export(
    db: str, out: Path | None, format: Any, force: bool, as_json: bool, **filters: Any
) -> None:
    """Export records: values as CSV, everything as JSON, sweeps as Touchstone.

    \b
    antbench results export --db results.db --lot L42 --out L42.csv
    antbench results export --db results.db --outcome fail --out failed-sweeps
    """
    from antbench.jobs.results_export import export_results, exported_text

    filters["operator"] = TerminalOperator()
    chosen: Any = format or ("json" if as_json else None)
    if out and (out != _STDOUT or chosen == "touchstone"):
        _write(partial(export_results, db, format=chosen, force=force, **filters), out, ".s1p")
        return
    for piece in exported_text(db, chosen or "csv", **filters):
        click.echo(piece.encode(), nl=False)


def _write(write: Callable[[Path], tuple[Path, ...]], out: Path, suffix: str) -> None:
    """`out` may be a folder or a file, so only the command knows which ending `-` stands for."""
    if out != _STDOUT:
        paths = write(out)
        tell(f"Wrote {paths[0]}" if len(paths) == 1 else f"Wrote {len(paths)} files to {out}")
        return
    with tempfile.TemporaryDirectory() as folder:
        stand_in = Path(folder, f"out{suffix}")
        try:
            write(stand_in)
        except InputError as error:
            raise InputError(str(error).replace(str(stand_in), "standard output")) from None
        click.echo(stand_in.read_bytes(), nl=False)


@command.command()
@db_option
@click.option(
    "--target",
    type=PATH,
    required=True,
    metavar="FILE",
    help=meaning("--target", "Its limits give the verdict."),
)
@click.option(
    "--step", metavar="NAME", help="Replace the target of this sweep step, not the plan's."
)
@_filters()
@output_options
def rejudge(db: str, target: Path, output: Output, **filters: Any) -> None:
    """Judge stored measurements under other limits, changing no record.

    Exits with 1 unless all would pass.

    \b
    antbench results rejudge --db results.db --target tighter.toml
    """
    from antbench.jobs.results import rejudge_results
    from antbench.report.results import rejudge_report

    result = rejudge_results(db, target, **filters)
    output.deliver(result, rejudge_report(result))
    if result.passed < len(result.results):
        sys.exit(1)


@command.command()
@db_option
@_filters("serial", "outcome", "kind")
@output_options
def stats(db: str, output: Output, **filters: Any) -> None:
    """Yield, a Pareto of failures, Cp and Cpk, histograms and control charts.

    \b
    antbench results stats --db results.db --since 7d --report week.html
    """
    from antbench.jobs.results import result_stats
    from antbench.report.stats import stats_report

    result = result_stats(db, **filters)
    output.deliver(result, stats_report(result))


@command.command()
@db_option
@click.option(
    "--by",
    type=click.Choice(("operator", "station")),
    default="operator",
    show_default=True,
    help="Choose whether reproducibility compares operators or stations.",
)
@_filters("serial", "outcome", "kind")
@output_options
def gauge(db: str, output: Output, **options: Any) -> None:
    """Gauge R&R by ANOVA, from units that each operator measured several times.

    \b
    antbench results gauge --db results.db --lot STUDY --report gauge.html
    """
    from antbench.jobs.results import gauge_study
    from antbench.report.gauge import gauge_report

    result = gauge_study(db, **options)
    output.deliver(result, gauge_report(result))


@command.command()
@db_option
@click.option(
    "--to",
    required=True,
    envvar="ANTBENCH_SYNC_TO",
    metavar="URL",
    help="Send to this central database.  [env: ANTBENCH_SYNC_TO]",
)
@click.option("--every", type=Value(DURATION), help="Keep sending this often, through outages.")
@json_option
def sync(db: str, to: str, every: str | None, as_json: bool) -> None:
    """Send a station's new records to a central database.

    It is safe to repeat or interrupt, and may run beside the jig. Give the password in
    PGPASSWORD or the pgpass file.

    \b
    antbench results sync --db results.db --to postgresql://jig@server/antennas --every 60s
    """
    from antbench.jobs.results_sync import keep_syncing, sync_results
    from antbench.report.results import synced_report

    with TerminalOperator() as operator:
        if every is None:
            rounds = iter([sync_results(db, to, operator=operator)])
        else:
            rounds = keep_syncing(db, to, every=every, operator=operator)
        for done in rounds:
            said = synced_report(done).title
            click.echo(to_json(done, indent=None) if as_json else printable(said))
