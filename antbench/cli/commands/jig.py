"""`antbench jig`"""

import contextlib
import sys
from pathlib import Path
from typing import Any

import click

from antbench.cli.database_options import PasswordHidingGroup, db_option
from antbench.cli.meanings import meaning
from antbench.cli.options import BENCH_HELP, PATH, bench_option, json_option
from antbench.cli.output import printable, tell
from antbench.cli.standard_output import FileToWrite
from antbench.cli.sweep_options import on_caution_option
from antbench.errors import InputError, StationError


@click.group(cls=PasswordHidingGroup)
def command() -> None:
    """Test unit after unit against a plan, and keep every record."""


@command.command()
@click.argument("plan", type=PATH)
@bench_option()
@db_option
@click.option(
    "--serial",
    "serials",
    multiple=True,
    help=meaning("--serial", "It is tested, and no more are read."),
)
@click.option("--lot", default="", help=meaning("--lot", "The units are stored under it."))
@click.option("--station", help=meaning("--station", "The default is the computer's name."))
@click.option(
    "--operator",
    "operator_name",
    metavar="NAME",
    help=meaning("--operator", "The default is your login."),
)
@click.option(
    "--variant", help=meaning("--variant", "It is needed where the serial does not tell it.")
)
@click.option("--new-shift", is_flag=True, help="Measure the standard and the golden unit now.")
@click.option(
    "--new-baseline",
    is_flag=True,
    help="Accept what the standard and the golden unit read now, after a change on purpose.",
)
@on_caution_option
@click.option("--junit", type=FileToWrite(".xml"), help="Write this run as JUnit XML.")
@json_option
def run(
    plan: Path, serials: tuple[str, ...], junit: Path | None, as_json: bool, **options: Any
) -> None:
    """Test the units whose serials are typed, scanned or piped, one a line.

    A verdict is shown only once its record is on the disk. With --json it is one line of JSON.
    Ctrl-D ends the run (on Windows, Ctrl-Z).

    \b
    Exit code: 3 if the station had a fault or the line was stopped, else 2 if a
    serial was refused, else 1 if a unit failed, else 0.

    \b
    antbench jig run plan.toml --bench bench.toml --db results.db --lot L42
    antbench jig run plan.toml --bench sim --db trial.db --serial SN001 --json
    """
    from antbench.cli.jig_terminal import JigOperator, VerdictPrinter, show_untested
    from antbench.jobs.jig import Jig
    from antbench.report.stats import attempts_line, yield_line

    with JigOperator() as operator, Jig(plan, operator=operator, **options) as jig:
        if not serials and sys.stdin.isatty():
            jig.prepare()
        try:
            ended = jig.run(
                serials or operator.serials(),
                junit=junit,
                on_record=VerdictPrinter(as_json),
                on_refusal=show_untested,
            )
        except StationError:
            show_untested()
            raise
        finally:
            with contextlib.suppress(StationError):
                if len(jig.recent) > 1:
                    tally = jig.running_yield()
                    tell(f"\n{yield_line(tally)}. " * bool(tally.units) + attempts_line(tally))
    if not any(vars(ended).values()):
        raise InputError("No serial was given. Use --serial, or give one a line on stdin.")
    if ended.errors or ended.failed_follow_ups:
        sys.exit(StationError.exit_code)
    if ended.refused or ended.failed:
        sys.exit(2 if ended.refused else 1)


@command.command()
@click.argument("plan", type=PATH)
@click.option("--bench", metavar="FILE", help=BENCH_HELP)
def check(plan: Path, bench: str | None) -> None:
    """Check a plan, its targets and its fit to a bench, touching no instrument.

    Without --bench, the plan is checked against the simulated bench.

    \b
    antbench jig check plan.toml --bench bench.toml
    """
    from antbench.jobs.jig import check_jig

    checked = check_jig(plan, bench=bench or "sim")
    click.echo(printable(f"{plan} is in order. It tests {checked.name}."))
    for variant in checked.variants.values():
        steps = ", ".join(" ".join(filter(None, (s.kind, s.name))) for s in variant.steps)
        files = ", ".join(dict.fromkeys(target.file for target in variant.targets))
        click.echo(printable(f"  {variant.name or 'steps'}: {steps}, against {files}"))
    for name, found in checked.programs.items():
        click.echo(printable(f"  It runs {name}: {found}"))
