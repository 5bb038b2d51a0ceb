"""A command on a pseudo-terminal, with the test at its keyboard."""

import contextlib
import os
import select
import subprocess
import sys
import time


class Terminal:
    def __init__(self, keyboard, process):
        self._keyboard, self.process, self._unread = keyboard, process, b""

    def until(self, words):
        """What was shown up to these words."""
        wanted, deadline = words.encode(), time.monotonic() + 120
        while wanted not in self._unread:
            assert time.monotonic() < deadline, self._unread.decode()
            if select.select([self._keyboard], [], [], 1)[0]:
                try:
                    self._unread += os.read(self._keyboard, 4096)
                except OSError:
                    raise AssertionError(f"It ended after: {self._unread.decode()}") from None
        shown, _, self._unread = self._unread.partition(wanted)
        return shown.decode()

    def type(self, keys):
        os.write(self._keyboard, keys.encode())

    def scan(self, keys):
        """Key by key, as a scanner does."""
        for key in keys:
            self.type(key)
            time.sleep(0.004)

    def is_silent(self):
        return (
            not self._unread.strip(b" \x1b[0m")
            and not select.select([self._keyboard], [], [], 0.5)[0]
        )


@contextlib.contextmanager
def at_terminal(folder, *arguments):
    keyboard, terminal = os.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    command = [sys.executable, "-m", "antbench", *map(str, arguments)]
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
    with subprocess.Popen(command, cwd=folder, env=environment, **streams) as process:
        os.close(terminal)
        try:
            yield Terminal(keyboard, process)
        finally:
            process.kill()
            os.close(keyboard)
