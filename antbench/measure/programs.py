"""Running another program: without a shell, for a limited time, and away from the keyboard."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import IO

from antbench.errors import StationError

MAX_OUTPUT_BYTES = 2**20
_COMPLAINT_LENGTH = 200
_POLL_S = 0.05


class CommandFailed(StationError):
    """A command of the plan did not do its work."""


def run_program(
    argv: Sequence[str],
    *,
    folder: Path,
    variables: Mapping[str, str],
    given: str,
    timeout_s: float,
    meanwhile: Callable[[], None],
) -> str:
    """Returns what it printed. `given` is its standard input, and `meanwhile` may raise."""
    try:
        # Files, since a pipe would block for as long as a daemon that it starts keeps it open.
        with (
            tempfile.TemporaryFile() as stdin,
            tempfile.TemporaryFile() as stdout,
            tempfile.TemporaryFile() as stderr,
        ):
            stdin.write(given.encode())
            stdin.seek(0)
            process = subprocess.Popen(
                argv,
                cwd=folder,
                env={**os.environ, **variables},
                stdin=stdin,
                stdout=stdout,
                stderr=stderr,
                start_new_session=True,
            )
            code = _wait(process, timeout_s, meanwhile, (stdout, stderr))
            printed, complaint = _text(stdout), _text(stderr)
    except OSError as error:
        raise CommandFailed(f"could not be run: {error.strerror}") from error
    if code:
        said = " ".join((complaint.strip() or printed).split())[-_COMPLAINT_LENGTH:]
        raise CommandFailed(f"ended with exit code {code}{': ' * bool(said)}{said}")
    return printed


def _wait(
    process: "subprocess.Popen[bytes]",
    timeout_s: float,
    meanwhile: Callable[[], None],
    outputs: Sequence[IO[bytes]],
) -> int:
    deadline = time.monotonic() + timeout_s
    try:
        while True:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(_POLL_S)
            if any(os.fstat(each.fileno()).st_size > MAX_OUTPUT_BYTES for each in outputs):
                raise CommandFailed(f"printed more than {MAX_OUTPUT_BYTES >> 20} MB")
            if process.returncode is not None:
                return process.returncode
            if time.monotonic() > deadline:
                raise CommandFailed(f"did not end within {timeout_s:g} s, and was stopped")
            meanwhile()
    finally:
        if process.returncode is None:
            _kill_with_children(process)


def _kill_with_children(process: "subprocess.Popen[bytes]") -> None:
    """A child that lived on could move the fixture during the next unit."""
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            taskkill = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "taskkill.exe")
            tree = [str(taskkill), "/F", "/T", "/PID", str(process.pid)]
            subprocess.run(tree, capture_output=True, check=False)
        else:
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()


def _text(file: IO[bytes]) -> str:
    file.seek(0)
    return file.read(MAX_OUTPUT_BYTES).decode("utf-8-sig", errors="replace")
