"""The jig at a terminal: serials in, and a verdict that reads from across the room."""

import sys
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import click

from antbench.cli.keyboard import PipedLines
from antbench.cli.output import printable, tell, warn
from antbench.cli.terminal import TerminalOperator
from antbench.errors import InputError
from antbench.files.json_text import to_json

if TYPE_CHECKING:
    from antbench.measure.record import Record

_COLOURS = {"pass": "green", "fail": "red", "error": "yellow", "aborted": "white"}
_LETTERS = {
    "A": (" ### ", "#   #", "#####", "#   #", "#   #"),
    "B": ("#### ", "#   #", "#### ", "#   #", "#### "),
    "E": ("#####", "#    ", "#### ", "#    ", "#####"),
    "F": ("#####", "#    ", "#### ", "#    ", "#    "),
    "I": ("###", " # ", " # ", " # ", "###"),
    "L": ("#    ", "#    ", "#    ", "#    ", "#####"),
    "O": (" ### ", "#   #", "#   #", "#   #", " ### "),
    "P": ("#### ", "#   #", "#### ", "#    ", "#    "),
    "R": ("#### ", "#   #", "#### ", "#  # ", "#   #"),
    "S": (" ####", "#    ", " ### ", "    #", "#### "),
    "T": ("#####", "  #  ", "  #  ", "  #  ", "  #  "),
}
_MAX_WARNINGS_REMEMBERED = 1000


class JigOperator(TerminalOperator):
    """Serials and answers share stdin, so a serial must never pass for an answer."""

    @property
    def is_piped(self) -> bool:
        return not sys.stdin.isatty()

    def instruct(self, message: str) -> None:
        while answer := self.ask(f"{message} Then press Enter."):
            self._refuse_in_pipe(answer, "an empty line")
            self.tell("Press Enter alone. The next serial comes after this unit's verdict.")

    def ask(self, question: str) -> str:
        answer = super().ask(question)
        if question.endswith("[y/n]") and answer.lower() not in ("y", "yes", "n", "no"):
            self._refuse_in_pipe(answer, "y or n")
        return answer

    def _refuse_in_pipe(self, answer: str, wanted: str) -> None:
        if self.is_piped:
            raise InputError(
                f"A prompt was waiting for {wanted}, and the input holds '{answer}'. Run this plan "
                "at a terminal, or put each answer on its own line after the serial."
            )

    def serials(self) -> Iterator[str]:
        """Each is asked for only when the unit before it is done.

        A label scanned during a test is dropped: it would name the unit still in the fixture.
        """
        while True:
            if sys.stdin.isatty():
                line = self._typed("Mount a unit and scan its serial: ", tab_ends=True)
            else:
                line = self._piped_line()
            if line is None:
                return
            if serial := line.lstrip("\ufeff").strip():
                yield serial

    @cached_property
    def _pipe(self) -> PipedLines:
        return PipedLines()

    def _piped_line(self) -> str | None:
        return self._pipe.read_line()


class VerdictPrinter:
    def __init__(self, as_json: bool) -> None:
        self._as_json = as_json
        self._warned: set[str] = set()

    def __call__(self, record: "Record") -> None:
        from antbench.report.results import caution_lines, reason_with_cautions

        # A caution's figures differ from unit to unit, so it is explained once for its kind.
        for key, text in ({each: each for each in record.warnings} | caution_lines(record)).items():
            if key not in self._warned:
                warn(text)
                if len(self._warned) < _MAX_WARNINGS_REMEMBERED:
                    self._warned.add(key)
        if sys.stderr.isatty():
            tell("")
            click.echo(banner(record.outcome), err=True)
        if self._as_json:
            line = vars(record.line()) | {"checks": record.checks, "warnings": record.warnings}
            click.echo(to_json(line, indent=None))
            return
        marks = [
            "golden unit" * (record.kind == "golden"),
            f"attempt {record.attempt}" * (record.kind == "unit" and record.attempt > 1),
            "SIMULATED" * record.simulated,
        ]
        noted = f"({', '.join(filter(None, marks))})" * any(marks)
        reason = " ".join(reason_with_cautions(record).split())
        rest = "  ".join(filter(None, (record.serial, noted, reason)))
        word = click.style(f"{record.outcome.upper():7}", fg=_COLOURS[record.outcome], bold=True)
        click.echo(f"{word} {printable(rest)}")


def show_untested(serial: str = "") -> None:
    """Or the last large word on the screen would be the verdict of the unit before."""
    if sys.stderr.isatty():
        tell("")
        click.echo(banner("error"), err=True)


def banner(outcome: str) -> str:
    word = outcome.upper().removesuffix("ED")
    rows = (" ".join(_LETTERS[letter][row] for letter in word) for row in range(5))
    block = "██" if "utf" in (sys.stderr.encoding or "").lower() else "##"
    text = "\n".join(row.replace(" ", "  ").replace("#", block) for row in rows)
    return click.style(text, fg=_COLOURS[outcome]) + "\n"
