"""The `antbench` command: finds the subcommand, and turns errors into exit codes."""

import difflib
import gc
import importlib
import os
import pkgutil
import signal
import sys
import threading
from pathlib import Path
from types import FrameType
from typing import Any

import click

from antbench.cli import commands
from antbench.cli.encoding import spell_out_symbols
from antbench.cli.output import tell
from antbench.errors import AntbenchError, Cancelled, StationError, explain
from antbench.version import __version__

_FINALISER_END_S = 0.05
_STOP_SIGNALS = ("SIGTERM", "SIGHUP", "SIGBREAK")


class _Commands(click.Group):
    """Imports only the command that is run, since each brings its own heavy libraries."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = {"analyse": "analyze"}.get(cmd_name, cmd_name)
        if name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"{commands.__name__}.{name}").command
        # A summary that is set is wrapped in a list of commands, where click would cut it short.
        for each in (command, *getattr(command, "commands", {}).values()):
            each.short_help = each.get_short_help_str(limit=200)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name = args[0]
        if not ctx.resilient_parsing and self.get_command(ctx, name) is None:
            for nearest in difflib.get_close_matches(name.lower(), self.list_commands(ctx), n=1):
                ctx.fail(f"No such command {name!r}. Did you mean '{nearest}'?")
        return super().resolve_command(ctx, args)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # --debug is accepted anywhere, so that it can be added to the end of a failed command.
        ctx.meta["debug"] = "--debug" in args
        return super().parse_args(ctx, [arg for arg in args if arg != "--debug"])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit):
            raise
        except BrokenPipeError:
            # The reader has left, as `head` does. click would exit with 1, a failed antenna.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(Cancelled.exit_code)
        except (Exception, KeyboardInterrupt) as error:
            if ctx.meta["debug"]:
                raise
            if isinstance(error, KeyboardInterrupt | click.Abort | Cancelled):
                notes = getattr(error, "__notes__", ())
                tell("\n".join((str(error) or "Interrupted.", *notes)))
                ctx.exit(Cancelled.exit_code)
            click.secho("Error: ", fg="red", nl=False, err=True)
            tell(explain(error))
            # Never exit code 1, which scripts read as a failed antenna.
            ctx.exit((error if isinstance(error, AntbenchError) else StationError).exit_code)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="antbench")
@click.option("--debug", is_flag=True, expose_value=False, help="Show the traceback of an error.")
def cli() -> None:
    """Design an antenna, measure it, judge it and learn what to change.

    Start with `antbench demo`, or `antbench analyze FILE` on a saved sweep. Values take units:
    2.44GHz, 1.6mm, -42dBm. In place of a file, - means standard input or output.

    \b
    Exit codes: 0 done or passed, 1 limits failed, 2 bad input,
    3 instrument or station fault, 130 interrupted.
    """


def _interrupt(signal_number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt


def _repeat_lost_interrupt(unraisable: "sys.UnraisableHookArgs") -> None:
    """Python drops what a finaliser raises, so an interrupt that lands in one is sent again."""
    if isinstance(unraisable.exc_value, KeyboardInterrupt):
        timer = threading.Timer(_FINALISER_END_S, _signal_main_thread)
        timer.daemon = True
        timer.start()
    else:
        sys.__unraisablehook__(unraisable)


def _signal_main_thread() -> None:
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGINT)
    else:
        # Not SIGINT, which a shell makes its background jobs ignore.
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)


def main() -> None:
    # Starting a BLAS thread pool costs more than it saves on arrays of this size.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and a lot's results make many lasting objects, which each collection would visit.
    gc.set_threshold(20_000)
    spell_out_symbols()
    # Being told to stop unwinds like Ctrl-C, so that RF goes off and motors halt.
    if threading.current_thread() is threading.main_thread():
        for name in _STOP_SIGNALS:
            number = getattr(signal, name, None)
            if number is not None and signal.getsignal(number) is not signal.SIG_IGN:
                signal.signal(number, _interrupt)
        sys.unraisablehook = _repeat_lost_interrupt
    # On Windows click would put file names and variables in place of a serial such as A* or $X.
    args = [str(Path.home() / arg[2:]) if arg[:2] in ("~/", "~\\") else arg for arg in sys.argv[1:]]
    cli(args, prog_name="antbench", windows_expand_args=False)
