"""Lines from a keyboard, a barcode scanner or a pipe.

A scanner types fast, at any moment, and ends with CR, LF, CR LF or Tab. The terminal's own line
editing would take CR LF for two lines and Tab for none, so keys are read one by one.
"""

import codecs
import contextlib
import io
import os
import re
import sys
import time
from collections.abc import Callable, Iterator

import click

QUIET_S = 0.3
"""A prompt is shown only after this long without a key. No scanner pauses so long in a scan."""
ALONE_S = 0.12
"""A key that follows an Enter this soon shows that a scanner, or a held key, sent it."""
_ENDS, _ERASE, _ERASE_LINE, _END_OF_INPUT = "\r\n", "\x7f\b", "\x15", "\x04\x1a"
_CURSOR_KEY = re.compile(r"\x1b(\[[\d;]*[A-Za-z~]|O[A-Z])$")

NextKey = Callable[[float | None], str | None]
"""Waits at most so many seconds. None if no key came, and empty at the end of the input."""


class Keyboard:
    """Of a terminal. What was typed before a prompt was shown never answers it."""

    def __init__(self, next_key: NextKey, clock: Callable[[], float] = time.monotonic) -> None:
        self._next_key, self._clock = next_key, clock
        self._last_key_at = -QUIET_S
        self._ended = False

    def drop_typed_ahead(self) -> str:
        """Returns it. A scan that is under way is waited for, or its tail would be a serial."""
        dropped = ""
        while key := self._key(max(self._last_key_at + QUIET_S - self._clock(), 0.0)):
            dropped += key
            self._ended |= key in _END_OF_INPUT
        return dropped

    def read_line(self, *, tab_ends: bool) -> str | None:
        """None at the end of the input."""
        line = ""
        while key := self._key(None):
            if key in _END_OF_INPUT and not line:
                break
            if key in _ENDS or (key == "\t" and line):
                _show("\n")
                return line if key in _ENDS or tab_ends else line + key
            if key in _ERASE + _ERASE_LINE:
                line = _shortened(line, line[:-1] if key in _ERASE else "")
            elif key not in "\t" + _END_OF_INPUT:
                line += key
                _show(key if key.isprintable() else "·")
                line = _shortened(line, _CURSOR_KEY.sub("", line))
        _show("\n")
        return None

    def more_follows(self) -> bool:
        """After an Enter, whether anything but the LF of a CR LF comes at once."""
        key = self._key(ALONE_S)
        key = self._key(ALONE_S) if key == "\n" else key
        self._ended |= bool(key and key in _END_OF_INPUT)
        return bool(key) and not self._ended

    def _key(self, timeout_s: float | None) -> str | None:
        if self._ended:
            return ""
        if key := self._next_key(timeout_s):
            self._last_key_at = self._clock()
        return key


def _show(text: str) -> None:
    click.echo(text, nl=False, err=True)


def _shortened(line: str, kept: str) -> str:
    _show("\b \b" * (len(line) - len(kept)))
    return kept


if sys.platform == "win32":

    @contextlib.contextmanager
    def terminal_keys() -> Iterator[NextKey]:
        import msvcrt

        def next_key(timeout_s: float | None) -> str | None:
            start = time.monotonic()
            while not msvcrt.kbhit():
                if timeout_s is not None and time.monotonic() - start >= timeout_s:
                    return None
                time.sleep(0.005)
            if (key := msvcrt.getwch()) == "\x03":
                raise KeyboardInterrupt
            return key

        yield next_key

else:

    @contextlib.contextmanager
    def terminal_keys() -> Iterator[NextKey]:
        """Without echo until the block ends, so a scan that will be dropped is not shown."""
        import select
        import termios

        file = sys.stdin.fileno()
        decoder = codecs.getincrementaldecoder(sys.stdin.encoding)("surrogateescape")
        found, wanted = termios.tcgetattr(file), termios.tcgetattr(file)
        wanted[0] &= ~(termios.ICRNL | termios.INLCR | termios.IGNCR)
        wanted[3] &= ~(termios.ICANON | termios.ECHO)
        wanted[6][termios.VMIN], wanted[6][termios.VTIME] = 1, 0
        waiting: list[str] = []

        def next_key(timeout_s: float | None) -> str | None:
            try:
                while not waiting:
                    # Each time, since a shell puts its own mode back after Ctrl-Z.
                    termios.tcsetattr(file, termios.TCSANOW, wanted)
                    if not select.select([file], [], [], timeout_s)[0]:
                        return None
                    if not (byte := os.read(file, 1)):
                        return ""
                    waiting.extend(decoder.decode(byte))
            except (OSError, termios.error):
                return ""
            return waiting.pop(0)

        termios.tcsetattr(file, termios.TCSANOW, wanted)
        try:
            yield next_key
        finally:
            with contextlib.suppress(termios.error):
                termios.tcsetattr(file, termios.TCSANOW, found)


class PipedLines:
    """Never reads past a line's end, because a scanner's port sends no more until the next scan."""

    def __init__(self) -> None:
        self._last = ""
        if isinstance(sys.stdin, io.TextIOWrapper):
            with contextlib.suppress(io.UnsupportedOperation):
                sys.stdin.reconfigure(encoding="utf-8", errors="surrogateescape", newline="\n")

    def read_line(self) -> str | None:
        line = ""
        while key := sys.stdin.read(1):
            pair, self._last = self._last + key, key
            if key not in "\r\n\t":
                line += key
            elif line or (key != "\t" and pair not in ("\r\n", "\t\r", "\t\n")):
                return line
        return line or None
