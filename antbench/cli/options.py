"""Option types and options that several commands share."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from antbench.cli.meanings import meaning
from antbench.cli.output import Output
from antbench.cli.standard_output import FileToWrite, FolderToWrite, claim_stdout
from antbench.config.quantities import FREQUENCY, Quantity, parse_range
from antbench.errors import InputError
from antbench.report.save import PLOT_FORMATS, check_report_path

Command = Callable[..., Any]
BENCH_HELP = meaning("--bench", "`sim` is the simulated bench.")
PATH = click.Path(path_type=Path)


class Value(click.ParamType[str]):
    """Checks a typed value here, where the error can name the flag, and passes the text on."""

    def __init__(self, quantity: Quantity, *, is_range: bool = False) -> None:
        self.quantity, self.is_range = quantity, is_range
        self.name = "low:high" if is_range else quantity.name.split()[-1]

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        try:
            if self.is_range:
                parse_range(value, self.quantity)
            else:
                self.quantity(value)
        except InputError as error:
            self.fail(str(error), param, ctx)
        return str(value)


def combined(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """One decorator that adds all these options, in the order given."""
    return lambda command: functools.reduce(lambda done, add: add(done), decorators[::-1], command)


def _json_takes_stdout(ctx: click.Context, param: click.Parameter, is_set: bool) -> bool:
    if is_set:
        claim_stdout(ctx, param)
    return is_set


json_option = click.option(
    "--json", "as_json", is_flag=True, callback=_json_takes_stdout, help=meaning("--json")
)
freq_unit_option = click.option(
    "--freq-unit", metavar="UNIT", help="Give the unit, such as MHz, of a file that states none."
)
force_option = click.option("--force", is_flag=True, help="Replace files that exist.")


def bench_option(*, required: bool = True) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Add --bench, and --record, which the command need not know of."""

    def add_options(command: Callable[..., Any]) -> Callable[..., Any]:
        @click.option("--bench", metavar="FILE", required=required, help=BENCH_HELP)
        @click.option(
            "--record",
            type=PATH,
            metavar="FILE",
            help=meaning("--record"),
        )
        @functools.wraps(command)
        def with_record(record: Path | None, **rest: Any) -> Any:
            if record is None:
                return command(**rest)
            paths = (Path(each) for each in rest.values() if isinstance(each, str | Path))
            if record.absolute() in (path.absolute() for path in paths):
                raise InputError(f"--record and another option name the same file, {record}.")
            from antbench.instruments.links import recording

            with recording.record(record, force=rest.get("force", False)):
                return command(**rest)

        return with_record

    return add_options


vna_options = combined(
    click.option(
        "--vna", metavar="RESOURCE", help="Use the analyser at this address, in place of --bench."
    ),
    click.option(
        "--driver", metavar="NAME", help="Use this driver, for a model that is not recognised."
    ),
)
analyser_options = combined(
    bench_option(required=False),
    vna_options,
    click.option(
        "--start", type=Value(FREQUENCY), help="Start the sweep at this frequency, such as 2GHz."
    ),
    click.option("--stop", type=Value(FREQUENCY), help="Stop the sweep at this frequency."),
    click.option("--points", type=int, help="Take this many frequencies, the two ends included."),
)


def output_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add --json, --report, --plots and --plot-format, and pass them as one `output`."""

    @json_option
    @click.option(
        "--report", type=FileToWrite(".html"), help="Write a report to this .html or .pdf file."
    )
    @click.option("--plots", type=FolderToWrite(), help="Save each plot in this folder.")
    @click.option(
        "--plot-format",
        type=click.Choice(PLOT_FORMATS, case_sensitive=False),
        default="png",
        help="Save the plots of --plots in this format.  [default: png]",
    )
    @functools.wraps(command)
    def with_output(
        as_json: bool, report: Path | None, plots: Path | None, plot_format: str, **rest: Any
    ) -> Any:
        if report:
            check_report_path(report)
        return command(output=Output(as_json, report, plots, plot_format), **rest)

    return with_output
