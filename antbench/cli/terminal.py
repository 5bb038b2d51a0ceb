"""The operator at a terminal. Everything goes to stderr, which keeps stdout for results."""

import sys
from typing import TYPE_CHECKING, Self

import click

from antbench.cli.output import printable, tell, warn
from antbench.errors import Cancelled
from antbench.interaction import Operator

if TYPE_CHECKING:
    from rich.progress import Progress


class TerminalOperator(Operator):
    """Prompts on stderr and reads stdin. In a `with` block it also clears its progress bar."""

    def __init__(self) -> None:
        self._bar: Progress | None = None
        self._task = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._end_bar()

    def instruct(self, message: str) -> None:
        self.ask(f"{message} Then press Enter.")

    def ask(self, question: str) -> str:
        self._end_bar()
        click.secho(f"{printable(question)} ", bold=True, nl=not sys.stdin.isatty(), err=True)
        answer = sys.stdin.readline()
        if not answer:
            raise Cancelled("The input ended while a prompt was waiting for its answer.")
        return answer.strip()

    def rehearse(self, message: str) -> None:
        self.tell(f"(simulated) {message}")

    def tell(self, message: str) -> None:
        self._end_bar()
        tell(message)

    def warn(self, message: str) -> None:
        self._end_bar()
        warn(message)

    def progress(self, task: str, done: int, total: int) -> None:
        if task != self._task or done >= total:
            self._end_bar()
        if done >= total or not sys.stderr.isatty():
            return
        if self._bar is None:
            from rich import progress
            from rich.console import Console

            self._task = task
            self._bar = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
                progress.TimeRemainingColumn(),
                console=Console(stderr=True),
                transient=True,
                redirect_stdout=False,
            )
            self._bar.add_task(printable(task), total=total, completed=done)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=done, total=total)

    def _end_bar(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None
