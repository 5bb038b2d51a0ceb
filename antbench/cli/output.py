"""Handing a result over: figures on stdout, warnings on stderr, reports on disk."""

from dataclasses import dataclass
from pathlib import Path

import click

from antbench.cli.standard_output import without_stand_in
from antbench.files.json_text import to_json
from antbench.report.document import Report
from antbench.report.save import save_plots, save_report
from antbench.report.text import lay_out, render_text
from antbench.report.text import printable as printable


@dataclass(frozen=True)
class Output:
    as_json: bool = False
    report_path: Path | None = None
    plots_folder: Path | None = None
    plot_format: str = "png"

    def deliver(self, result: object, report: Report) -> None:
        if self.as_json:
            click.echo(to_json(result))
            for caution in report.verdict.cautions if report.verdict else ():
                tell(caution)
        else:
            print_report(report)
        for warning in report.warnings:
            warn(warning)
        if self.report_path:
            tell(f"Wrote {save_report(report, self.report_path)}")
        if self.plots_folder:
            saved = save_plots(report, self.plots_folder, self.plot_format)
            tell(f"Wrote {len(saved)} plots to {self.plots_folder}")


def tell(message: str) -> None:
    click.echo(printable(without_stand_in(message)), err=True)


def warn(message: str) -> None:
    click.echo(click.style("Warning: ", fg="yellow") + printable(message), err=True)


def print_report(report: Report) -> None:
    from rich.console import Console

    console = Console(markup=False, highlight=False, emoji=False)
    if console.is_terminal:
        lay_out(report, console)
    else:
        print(render_text(report, console), flush=True)
