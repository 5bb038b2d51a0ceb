"""The operator at a terminal. Everything goes to stderr, which keeps stdout for results."""

import contextlib
import sys
from functools import cached_property
from typing import TYPE_CHECKING, Self

import click

from antbench.cli.keyboard import Keyboard, terminal_keys
from antbench.cli.output import printable, tell, warn
from antbench.errors import Cancelled
from antbench.interaction import Operator

if TYPE_CHECKING:
    from rich.progress import Progress


class TerminalOperator(Operator):
    """Prompts on stderr and reads stdin. Use it in a `with` block, to restore the terminal."""

    def __init__(self) -> None:
        self._bar: Progress | None = None
        self._task = ""
        self._exits = contextlib.ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with self._exits:
            self._end_bar()

    def instruct(self, message: str) -> None:
        self.ask(f"{message} Then press Enter.")

    def ask(self, question: str) -> str:
        self._end_bar()
        answer = self._typed_answer(question) if sys.stdin.isatty() else self._piped(question)
        if answer is None:
            raise Cancelled("The input ended while a prompt was waiting for its answer.")
        return answer.strip()

    @cached_property
    def _keyboard(self) -> Keyboard:
        return Keyboard(self._exits.enter_context(terminal_keys()))

    def _typed_answer(self, question: str) -> str | None:
        while True:
            answer = self._typed(f"{question} ", tab_ends=False)
            if answer is None or not (answer.endswith("\t") or self._is_stray_enter(answer)):
                return answer
            self.tell("That came from a scanner or a held key. Answer at the keyboard.")

    def _is_stray_enter(self, answer: str) -> bool:
        return not answer and self._keyboard.more_follows()

    def _typed(self, prompt: str, *, tab_ends: bool) -> str | None:
        if early := " ".join(self._keyboard.drop_typed_ahead().strip("\x04\x1a").split()):
            self.warn(f"'{early[:80]}' came before its prompt, and was NOT used.")
        click.secho(printable(prompt), bold=True, nl=False, err=True)
        return self._keyboard.read_line(tab_ends=tab_ends)

    def _piped(self, question: str) -> str | None:
        click.secho(f"{printable(question)} ", bold=True, err=True)
        return self._piped_line()

    def _piped_line(self) -> str | None:
        return sys.stdin.readline() or None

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
