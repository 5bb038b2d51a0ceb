"""A report's summary as text, for a terminal or `print`."""

import io
import re
from typing import TYPE_CHECKING

from antbench.report.document import SIMULATED_NOTICE, Facts, Note, Report, Table

if TYPE_CHECKING:
    from rich.console import Console

_UNWRAPPED_WIDTH = 200
_COLOURS = {"good": "green", "bad": "red", "doubtful": "yellow", "neutral": "default"}
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Text from a file or an instrument must not steer the terminal."""
    return _CONTROL_CHARACTERS.sub("\ufffd", text)


def render_text(report: Report, console: "Console | None" = None) -> str:
    """Plain and unwrapped. `console` is where it will go, which decides the rules' characters."""
    from rich.console import Console

    console = console or Console(
        file=io.StringIO(),
        force_jupyter=False,
        color_system=None,
        markup=False,
        highlight=False,
        emoji=False,
    )
    console.width = _UNWRAPPED_WIDTH
    with console.capture() as page:
        lay_out(report, console)
    return "\n".join(line.rstrip() for line in page.get().splitlines())


def lay_out(report: Report, console: "Console") -> None:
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
