"""A transport over PyVISA. An installed vendor VISA is used when present, else PyVISA-py.

A read that times out can leave a USB instrument dead or hang a GPIB bus. So a long wait is one
read, made on another thread, and only a real fault lets a read time out.
"""

import concurrent.futures
import contextlib
import socket
import sys
import time
from collections.abc import Iterator
from concurrent.futures import Future
from functools import partial
from typing import Any, cast

import pyvisa
from pyvisa.constants import RENLineOperation, StatusCode
from pyvisa.resources import MessageBasedResource

from antbench.instruments.links.deadline import in_background, within
from antbench.instruments.links.transport import (
    ALIVE_CHECK_S,
    DEFAULT_TIMEOUT_S,
    BufferedTransport,
    LinkError,
    LinkTimeout,
)

_CHUNK = 2**15
_FIRST_OPEN_S, _REOPEN_S, _CLOSE_S = 6.0, 3.0, 1.0
_BUSY_WRITE_S = 0.2
# Windows delivers Ctrl-C only between calls.
_LONGEST_CALL_S = 0.2
_CHECK_ADDRESS = "Check that the instrument is on and connected, and its address."
_NO_USB = "Run `pip install antbench[usb]`, or install a vendor's VISA."


class VisaTransport(BufferedTransport):
    def __init__(self, resource: str, manager: pyvisa.ResourceManager | None = None) -> None:
        super().__init__(resource)
        self._is_lan = resource.upper().startswith("TCPIP")
        self._reading: Future[bytes | None] | None = None
        self._read_was_cut = False
        self._expected_until = 0.0
        with self._failures():
            self._manager = manager or pyvisa.ResourceManager()
        _silence_overlap_notice()
        self._resource = self._open(_FIRST_OPEN_S)

    def write(self, data: bytes) -> None:
        self._expected_until = 0.0
        # A VXI-11 server takes in this write, but may confirm it only after the unfinished read.
        is_busy = self._is_lan and (self._read_was_cut or self._reading is not None)
        with self._failures():
            self._resource.timeout = (_BUSY_WRITE_S if is_busy else DEFAULT_TIMEOUT_S) * 1e3
            if is_busy:
                # That read may take this write's confirmation, which is then awaited for ever.
                within(_CLOSE_S, partial(self._resource.write_raw, data))
            else:
                self._resource.write_raw(data)

    def expect_reply(self, within_s: float) -> None:
        """The next read of the bus lasts this long, in however many steps it is awaited."""
        self._expected_until = time.monotonic() + within_s

    def reconnect(self) -> None:
        self._pending.clear()
        self._expected_until = 0.0
        # Closing USB or GPIB under a running read is unsafe. The next reply ends that read.
        if self._is_lan or self._reading is None:
            self._let_go()
            self._resource = self._open(_REOPEN_S)
        # On a socket a clear sends nothing, and never returns if the peer has gone. PyVISA-py has
        # none for USB, and a VXI-11 server may refuse it.
        if self._resource.resource_class == "INSTR":
            with contextlib.suppress(LinkError), self._failures():
                self._resource.timeout = ALIVE_CHECK_S * 1e3
                within(ALIVE_CHECK_S, self._resource.clear)

    def discard_input(self, quiet_s: float) -> None:
        """On a bus nothing arrives unasked."""
        if self._has_messages:
            self._pending.clear()
        else:
            with contextlib.suppress(LinkTimeout):
                super().discard_input(quiet_s)
            self._pending.clear()

    def close(self) -> None:
        if self._reading is not None and not self._is_lan:
            self._reading.add_done_callback(lambda _: self._let_go())
            return
        control = getattr(self._resource, "control_ren", None)
        if control and self._reading is None and not self._read_was_cut:
            # Unlocks its front panel, where the backend can.
            with contextlib.suppress(LinkError), self._failures():
                within(_CLOSE_S, partial(control, RENLineOperation.address_gtl))
        self._let_go()

    def _let_go(self) -> None:
        link = getattr(self._session, "interface", None)
        streams = [getattr(link, name, None) for name in ("sock", "_sync", "_async")]
        if self._read_was_cut or self._reading is not None:
            # A polite goodbye would wait behind that read.
            _hang_up(streams)
        self._reading, self._read_was_cut = None, False
        with contextlib.suppress(LinkError), self._failures():
            within(_CLOSE_S, self._resource.close)
        _hang_up(streams)

    def _receive(self, wait_s: float, wanted: bytes | int) -> bytes:
        limit_s = max(wait_s, self._expected_until - time.monotonic())
        if self._reading is None:
            read = partial(self._read, self._resource, limit_s, wanted)
            if limit_s <= DEFAULT_TIMEOUT_S and not self._expected_until:
                self._read_was_cut = True
                received = read()
                self._read_was_cut = received is None
                return self._in_time(received, limit_s)
            self._reading = in_background(read)
        if not concurrent.futures.wait([self._reading], min(wait_s, _LONGEST_CALL_S)).done:
            return b""
        done, self._reading = self._reading, None
        return self._in_time(done.result(), limit_s)

    def _in_time(self, received: bytes | None, limit_s: float) -> bytes:
        if received is None:
            what = f"only {len(self._pending)} bytes of a" if self._pending else "no"
            raise LinkTimeout(f"{self.name}: {what} reply within {limit_s:.2g} s.")
        return received

    def _read(
        self, resource: MessageBasedResource, limit_s: float, wanted: bytes | int
    ) -> bytes | None:
        """None if it timed out."""
        session, ending, count = self._session, b"", _CHUNK
        if not self._has_messages:
            # A block holds line feeds of its own, so it is read by its count alone.
            ending, count = (wanted[-1:], count) if isinstance(wanted, bytes) else (b"", wanted)
        # PyVISA-py shortens the limit with each VXI-11 chunk of a call, so a call gets one chunk.
        count = min(count, _CHUNK, getattr(session, "max_recv_size", 0) or _CHUNK)
        started = time.monotonic()
        with self._failures(), resource.ignore_warning(StatusCode.success_max_count_read):
            resource.read_termination = ending.decode("latin-1") or None
            resource.timeout = max(1.0, limit_s * 1e3)
            try:
                received = bytes(resource.visalib.read(resource.session, count)[0])
            except pyvisa.VisaIOError as error:
                # A VXI-11 server that ignores the limit gives an I/O error some time after it.
                if error.error_code == StatusCode.error_timeout or (
                    error.error_code == StatusCode.error_io and time.monotonic() > started + limit_s
                ):
                    return None
                raise
        link: Any = getattr(session, "interface", None)
        if not received and hasattr(link, "last_message_id"):
            # PyVISA-py reads one HiSLIP message for each that it sent. This lets it read another.
            link.last_message_id = link.last_message_id
        return received

    @property
    def _session(self) -> object:
        """PyVISA-py's own, where that is the backend and the resource is open."""
        try:
            return getattr(self._resource.visalib, "sessions", {}).get(self._resource.session)
        except pyvisa.InvalidSession:
            return None

    def _open(self, timeout_s: float) -> MessageBasedResource:
        # Some backends ignore their timeout while they connect, and then wait for minutes.
        connect = partial(self._manager.open_resource, self.name, open_timeout=int(timeout_s * 1e3))
        with self._failures():
            resource = within(timeout_s, connect)
        self._has_messages = not isinstance(
            resource, pyvisa.resources.TCPIPSocket | pyvisa.resources.SerialInstrument
        )
        # Nagle's algorithm costs 45 ms a query, and PyVISA-py refuses the attribute for it.
        session = getattr(resource.visalib, "sessions", {}).get(resource.session)
        if isinstance(link := getattr(session, "interface", None), socket.socket):
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return cast(MessageBasedResource, resource)

    @contextlib.contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # PyVISA's backends raise everything, bare Exception included.
            said = str(error.__cause__ or error)
            reason = " ".join(said.split()).rstrip(".") or type(error).__name__
            advice = "Or install a vendor's VISA." if "install" in reason else _CHECK_ADDRESS
            if "PyUSB" in reason:
                reason, advice = "there is no USB library", _NO_USB
            raise LinkError(f"{self.name}: {reason}. {advice}") from error


def _hang_up(streams: list[object]) -> None:
    for stream in streams:
        if isinstance(stream, socket.socket):
            with contextlib.suppress(OSError):
                stream.shutdown(socket.SHUT_RDWR)
            stream.close()


def _silence_overlap_notice() -> None:
    """PyVISA-py prints it on standard output, where it would spoil `--json`."""
    if hislip := sys.modules.get("pyvisa_py.protocols.hislip"):
        vars(hislip)["print"] = lambda *_: None
