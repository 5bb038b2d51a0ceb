"""Saving wire traffic, and playing it back in place of the instrument.

A recording is JSON Lines: a header, then one event a line.
"""

import base64
import contextlib
import json
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TextIO

from antbench.config.bench import REPLAY
from antbench.errors import InputError, InstrumentError
from antbench.files.output import PathLike, check_writable
from antbench.files.text import read_text
from antbench.instruments.links.anonymous import Anonymiser
from antbench.instruments.links.transcript import Diverged, Event, Exchange, Transcript
from antbench.instruments.links.transport import (
    DEFAULT_TIMEOUT_S,
    BufferedTransport,
    LinkError,
    LinkTimeout,
    Transport,
    expect_reply,
)
from antbench.version import __version__

_FORMAT, _VERSION = "antbench-recording", 1


class NotRecorded(LinkTimeout):
    """A replay has no reply, and no recorded timeout, for what was asked."""


class _Recorder:
    """Flushes each event, so that a crash or a hang is on record too."""

    def __init__(self, path: Path, anonymous: bool, notes: Mapping[str, object]) -> None:
        self._path, self.anonymous, self._notes = path, anonymous, notes
        self._stream: TextIO | None = None
        self._started = time.monotonic()
        self._turn = threading.Lock()
        self.failure: OSError | None = None

    def add(self, role: str, event: Event) -> None:
        event = {"t_s": round(time.monotonic() - self._started, 4), "role": role, **event}
        with self._turn:
            # A full disk must not keep the command that switches RF off from its instrument.
            try:
                if self.failure is None:
                    print(json.dumps(event), file=self._stream or self._begin(), flush=True)
            except OSError as error:
                self.failure = error

    def close(self) -> None:
        with self._turn, contextlib.suppress(OSError):
            if self._stream:
                self._stream.close()

    def _begin(self) -> TextIO:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._stream = self._path.open("w", encoding="utf-8", newline="\n")
        header = {"format": _FORMAT, "version": _VERSION, "antbench": __version__}
        print(json.dumps(header | dict(self._notes) | header), file=self._stream)
        return self._stream


_recorders: list[_Recorder] = []


@contextlib.contextmanager
def record(
    path: PathLike,
    *,
    force: bool = False,
    anonymous: bool = False,
    notes: Mapping[str, object] | None = None,
) -> Iterator[None]:
    """Save the traffic of every instrument that is opened inside the block, on any thread.

    `anonymous` leaves out addresses and serial numbers. `notes` are added to the header.
    """
    if Path(path).is_file() and not force:
        raise InputError(f"{path} exists. Choose another name for the recording.")
    recorder = _Recorder(check_writable(path, overwrite=True), anonymous, notes or {})
    _recorders.append(recorder)
    try:
        yield
    finally:
        _recorders.remove(recorder)
        recorder.close()
    if recorder.failure:
        raise InputError(f"The recording {path} is incomplete: {recorder.failure.strerror}.")


def recorded(role: str, transport: Transport) -> Transport:
    return _RecordingTransport(role, transport, _recorders[-1]) if _recorders else transport


class _RecordingTransport:
    def __init__(self, role: str, transport: Transport, recorder: _Recorder) -> None:
        self.name = transport.name
        self._role, self._transport, self._recorder = role, transport, recorder
        self._mask = Anonymiser(self.name) if recorder.anonymous else None
        self._add({"open": self._mask.name if self._mask else self.name})

    def write(self, data: bytes) -> None:
        self._add(_spelled("write", self._mask.written(data) if self._mask else data))
        with self._failures():
            self._transport.write(data)

    def read_until(self, ending: bytes, timeout_s: float = DEFAULT_TIMEOUT_S) -> bytes:
        return self._read(lambda: self._transport.read_until(ending, timeout_s))

    def read_exactly(self, count: int, timeout_s: float = DEFAULT_TIMEOUT_S) -> bytes:
        return self._read(lambda: self._transport.read_exactly(count, timeout_s))

    def expect_reply(self, within_s: float) -> None:
        expect_reply(self._transport, within_s)

    def discard_input(self, quiet_s: float) -> None:
        with self._failures():
            self._transport.discard_input(quiet_s)

    def reconnect(self) -> None:
        self._add({"reconnect": True})
        with self._failures():
            self._transport.reconnect()

    def close(self) -> None:
        self._transport.close()

    def _read(self, read: Callable[[], bytes]) -> bytes:
        with self._failures():
            data = read()
        self._add(_spelled("read", self._mask.read(data) if self._mask else data))
        return data

    def _add(self, event: Event) -> None:
        if self._recorder in _recorders:
            self._recorder.add(self._role, event)

    @contextlib.contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except LinkError as error:
            message = self._mask.message(str(error)) if self._mask else str(error)
            self._add({"timeout" if isinstance(error, LinkTimeout) else "error": message})
            raise


class ReplayTransport(BufferedTransport):
    """Gives one role's recorded replies and failures: just as they came while the same bytes are
    sent, and from the first difference on by matching each reply to its query."""

    def __init__(self, path: PathLike, role: str, connection: int = 0) -> None:
        """`connection` counts the times that the role was opened before."""
        self._path = path
        events = [event for event in _read_events(path) if event["role"] == role]
        if not events:
            raise InputError(f"{path} holds no traffic of a {role}.")
        starts = [0] + [index for index, event in enumerate(events) if index and "open" in event]
        if connection >= len(starts):
            raise InputError(f"{path} ends before the {role} is opened again.")
        events = events[starts[connection] : [*starts, len(events)][connection + 1]]
        super().__init__(f"{REPLAY}{events[0].get('open', '').removeprefix(REPLAY)}")
        self._events: deque[Event] = deque()
        """What is left of all that followed the last write."""
        self._exchanges: list[Exchange] = []
        for event in events:
            if "write" in event:
                self._exchanges.append((event, []))
            elif "open" not in event:
                (self._exchanges[-1][1] if self._exchanges else self._events).append(event)
        self._coming = deque(self._exchanges)
        self._transcript: Transcript | None = None

    def write(self, data: bytes) -> None:
        self._pending += b"".join(event.get("read", b"") for event in self._events)
        self._events.clear()
        if not self._transcript and self._coming and self._coming[0][0]["write"] == data:
            self._events += self._coming.popleft()[1]
        else:
            line = self._coming[0][0]["line"] if self._coming else sys.maxsize
            self._transcript = self._transcript or Transcript(self._exchanges, line)
            try:
                self._events += self._transcript.answer(data)
            except Diverged as there:
                raise InstrumentError(
                    f"The replay sent {data[:80]!r} where {self._path} {there}. Replay with the "
                    "options and the driver that it was recorded with."
                ) from None
        self._fail_if_it_did()

    def discard_input(self, quiet_s: float) -> None:
        self._pending.clear()

    def reconnect(self) -> None:
        self._pending.clear()
        if self._events and "reconnect" in self._events[0]:
            self._events.popleft()
            self._fail_if_it_did()

    def close(self) -> None:
        """There is nothing to let go of."""

    def _receive(self, wait_s: float, wanted: bytes | int) -> bytes:
        self._fail_if_it_did()
        if not self._events or not self._events[0].keys() & {"read", "timeout"}:
            raise NotRecorded(f"{self._path} holds no further reply here.")
        event = self._events.popleft()
        if "timeout" in event:
            raise LinkTimeout(event["timeout"])
        return bytes(event["read"])

    def _fail_if_it_did(self) -> None:
        if self._events and "error" in self._events[0]:
            raise LinkError(self._events.popleft()["error"])


def _spelled(key: str, data: bytes) -> Event:
    if data.isascii():
        return {key: data.decode("ascii")}
    return {f"{key}_base64": base64.b64encode(data).decode("ascii")}


def _read_events(path: PathLike) -> Iterator[Event]:
    header, *lines = read_text(Path(path)).text.split("\n")
    try:
        version = json.loads(header)["version"] if _FORMAT in header else None
    except (ValueError, LookupError, TypeError):
        version = None
    if version is None:
        raise InputError(f"{path} is not a recording. `--record FILE` makes one.")
    if version != _VERSION:
        raise InputError(f"{path} is a recording of version {version}. Upgrade antbench.")
    for number, line in enumerate(lines, start=2):
        try:
            if line.strip():
                yield {**_decoded(json.loads(line)), "line": number}
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise InputError(f"{path}, line {number}: this is not a recorded event.") from error


def _decoded(event: Event) -> Event:
    decoded = {**event, "role": event["role"]}
    for key in ("read", "write"):
        if key in event:
            decoded[key] = event[key].encode("latin-1")
        elif f"{key}_base64" in event:
            decoded[key] = base64.b64decode(event[f"{key}_base64"], validate=True)
    return decoded
