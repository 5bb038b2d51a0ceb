"""Handing a result over: figures on stdout, warnings on stderr, reports on disk."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import click

from antbench.files.json_text import to_json
from antbench.report.document import SIMULATED_NOTICE, Facts, Note, Report, Table
from antbench.report.save import save_plots, save_report

if TYPE_CHECKING:
    from rich.console import Console

_UNWRAPPED_WIDTH = 200
_COLOURS = {"good": "green", "bad": "red", "doubtful": "yellow", "neutral": "default"}
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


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


def printable(text: str) -> str:
    """Text from a file or an instrument must not steer the terminal."""
    return _CONTROL_CHARACTERS.sub("\ufffd", text)


def tell(message: str) -> None:
    click.echo(printable(message), err=True)


def warn(message: str) -> None:
    click.echo(click.style("Warning: ", fg="yellow") + printable(message), err=True)


def print_report(report: Report) -> None:
    from rich.console import Console

    console = Console(markup=False, highlight=False, emoji=False)
    if console.is_terminal:
        _lay_out(report, console)
        return
    console.width = _UNWRAPPED_WIDTH
    with console.capture() as page:
        _lay_out(report, console)
    print(*(line.rstrip() for line in page.get().splitlines()), sep="\n", flush=True)


def _lay_out(report: Report, console: "Console") -> None:
    from rich import box
    from rich.table import Table as RichTable

    def line(text: str, style: str = "") -> None:
        if text:
            console.print(printable(text), style=style, soft_wrap=True)

    line(report.title, "bold")
    if report.simulated:
        line(SIMULATED_NOTICE, "magenta")
    if report.verdict:
        line(report.verdict.headline, f"bold {_COLOURS[report.verdict.tone]}")
        line(report.verdict.detail)
        for caution in report.verdict.cautions:
            line(caution, "yellow")
    for block in report.summary:
        if isinstance(block, Note):
            console.print()
            line(block.text)
        elif isinstance(block, Facts | Table) and block.rows:
            header = block.header if isinstance(block, Table) else ("", "")
            tones = block.tones if isinstance(block, Table) else ()
            ruled = box.SIMPLE_HEAD if any(header) else None
            table = RichTable(box=ruled, show_header=any(header), show_edge=False, pad_edge=False)
            for name in header:
                table.add_column(printable(name), overflow="fold")
            for index, row in enumerate(block.rows):
                table.add_row(*map(printable, row), style=_COLOURS[tones[index]] if tones else "")
            console.print()
            line(block.title, "bold")
            console.print(table)
