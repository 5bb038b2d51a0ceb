"""Simulated devices behind the real PyVISA-py: VXI-11 and HiSLIP servers on loopback, written
from their specifications, and a USBTMC device in place of libusb."""

import array
import contextlib
import errno
import socket
import struct
import threading
import time
from types import SimpleNamespace
from unittest import mock

import pyvisa

from antbench.instruments.sim.adapter import Ar488, Prologix
from antbench.instruments.sim.bus import BusInterface
from antbench.instruments.sim.server import serve

VISA_BUSES = ("vxi11", "hislip", "usb")
BUSES = (*VISA_BUSES, "prologix", "ar488")


def exactly(stream, count):
    data = b""
    while len(data) < count:
        if not (more := stream.recv(count - len(data))):
            raise ConnectionError
        data += more
    return data


class _Listener(BusInterface):
    def __init__(self, device, **options):
        super().__init__(device, **options)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self._streams = [self._listener]
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        for stream in self._streams:
            with contextlib.suppress(OSError):
                stream.shutdown(socket.SHUT_RDWR)
            stream.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                stream = self._listener.accept()[0]
                stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._streams.append(stream)
                threading.Thread(target=self._serve, args=(stream,), daemon=True).start()

    def _serve(self, stream):
        with contextlib.suppress(OSError, ValueError):
            while True:
                self.take_message(stream)


class Vxi11(_Listener):
    """Its core channel, on a port that the resource names, so that no port mapper is needed."""

    def __init__(self, device, *, can_clear=True, obeys_limit=True, chunk_s=0.0, **options):
        super().__init__(device, **options)
        self.can_clear, self.obeys_limit, self.chunk_s = can_clear, obeys_limit, chunk_s
        self.resource = f"TCPIP0::127.0.0.1,{self.port}::inst0::INSTR"

    def take_message(self, stream):
        call = exactly(stream, struct.unpack(">I", exactly(stream, 4))[0] & 0x7FFFFFFF)
        xid, _, _, _, _, procedure = struct.unpack_from(">6I", call)
        reply = struct.pack(">6I", xid, 1, 0, 0, 0, 0) + self._call(stream, procedure, call[40:])
        stream.sendall(struct.pack(">I", len(reply) | 1 << 31) + reply)

    def _call(self, stream, procedure, arguments):
        if procedure == 10:
            return struct.pack(">4I", 0, 1, 0, 1024)
        if procedure == 11:
            size = struct.unpack_from(">I", arguments, 16)[0]
            self.write(arguments[20 : 20 + size])
            return struct.pack(">2I", 0, size)
        if procedure == 12:
            return self._read(stream, *struct.unpack_from(">2I", arguments, 4))
        if procedure == 15 and self.can_clear:
            self.clear()
        return struct.pack(">I", 8 if procedure == 15 and not self.can_clear else 0)

    def _read(self, stream, count, limit_ms):
        deadline = time.monotonic() + (limit_ms / 1e3 if self.obeys_limit else 3600)
        time.sleep(self.chunk_s)
        while time.monotonic() < deadline:
            if self.wait_for_reply(0.01) and not _has_left(stream):
                data, ends = self.read(count, 0) or (b"", False)
                header = struct.pack(">3I", 0, 4 if ends else 1, len(data))
                return header + data + bytes(-len(data) % 4)
            if _has_left(stream):
                raise ConnectionError
        self.timed_out_reads += 1
        return struct.pack(">3I", 15, 0, 0)


def _has_left(stream):
    try:
        return not stream.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT)
    except BlockingIOError:
        return False


class Hislip(_Listener):
    """A reply is sent when it is ready, under the number of the message that asked for it. In
    overlap mode, one that the client then drops queues no error."""

    def __init__(self, device, *, overlap=False):
        super().__init__(device, keeps_replies=True)
        self.resource = f"TCPIP0::127.0.0.1::hislip0,{self.port}::INSTR"
        self.overlap, self._undelivered = overlap, False
        self._receive, device.receive = device.receive, self._answer

    def take_message(self, stream):
        _, kind, control, number, size = struct.unpack("!2sBBIQ", exactly(stream, 16))
        payload = exactly(stream, size)
        if kind == 0:
            self._sync, self._undelivered = stream, False
            self._send(stream, 1, self.overlap, 0x0100_0001)
        elif kind == 7:
            self.write((stream, control, number, payload))
        elif kind == 19:
            self.clear()
            self._send(stream, 23, self.overlap)
        elif kind in (8, 15, 17):
            self._send(stream, kind + 1, kind == 8 and self.overlap, payload=payload)

    def _answer(self, message):
        stream, delivered, number, payload = message
        if self._undelivered and not delivered and not self.overlap:
            self.device.reply_discarded()
        reply = self._receive(payload)
        self._undelivered = bool(reply)
        with contextlib.suppress(OSError):
            for start in range(0, len(reply), 50_000):
                is_last = start + 50_000 >= len(reply)
                self._send(stream, 6 + is_last, 0, number, reply[start : start + 50_000])
        return b""

    def _send(self, stream, kind, control=0, number=0, payload=b""):
        stream.sendall(struct.pack("!2sBBIQ", b"HS", kind, control, number, len(payload)) + payload)


class UsbInstrument(BusInterface):
    """Stands where libusb does, under the real PyUSB. A read that times out leaves it dead."""

    resource = "USB0::0x2A8D::0x5D01::MY12345678::INSTR"
    _PACKET = 512

    def __init__(self, device, **options):
        super().__init__(device, **options)
        self._message, self._request, self._unsent = b"", None, b""

    def enumerate_devices(self):
        return [self]

    def get_device_descriptor(self, _):
        return _Descriptor(idVendor=0x2A8D, idProduct=0x5D01, iSerialNumber=3, bNumConfigurations=1)

    def get_configuration_descriptor(self, _, index):
        return _Descriptor(bNumInterfaces=1, bConfigurationValue=1)

    def get_interface_descriptor(self, _, interface, alternate, configuration):
        if interface or alternate:
            raise IndexError
        return _Descriptor(bInterfaceClass=0xFE, bInterfaceSubClass=3, bNumEndpoints=2)

    def get_endpoint_descriptor(self, _, index, *where):
        address = (0x81, 0x02)[index]
        return _Descriptor(bEndpointAddress=address, bmAttributes=2, wMaxPacketSize=self._PACKET)

    def get_configuration(self, _):
        return 1

    def open_device(self, _):
        return self

    def is_kernel_driver_active(self, *_):
        return False

    intr_read = intr_write = iso_read = iso_write = None
    close_device = claim_interface = release_interface = is_kernel_driver_active

    def ctrl_transfer(self, _, request_type, request, value, index, data, timeout):
        text = b"\x09\x04" if value == 0x300 else "MY12345678".encode("utf-16-le")
        replies = {6: bytes([len(text) + 2, 3]) + text, 7: b"\x01" + bytes(23)}
        reply = replies.get(request, b"\x80\x00")
        data[: len(reply)] = array.array("B", reply)
        return len(reply)

    def bulk_write(self, _, endpoint, interface, data, timeout):
        kind, tag, size, flags = struct.unpack_from("<BBxxIB", data)
        if kind == 2:
            self._request, self._unsent = (tag, size), b""
        else:
            self._message += data[12 : 12 + size].tobytes()
            if flags & 1:
                self.write(self._message)
                self._message = b""
        return len(data)

    def bulk_read(self, _, endpoint, interface, buffer, timeout):
        import usb.core

        if not self._unsent:
            tag, size = self._request
            got = None if self.timed_out_reads else self.read(size, timeout / 1e3)
            if got is None:
                raise usb.core.USBTimeoutError("Operation timed out", -7, errno.ETIMEDOUT)
            header = struct.pack("<BBBxIBxxx", 2, tag, ~tag & 255, len(got[0]), got[1])
            self._unsent = header + got[0] + bytes(-len(got[0]) % 4)
        packets, self._unsent = self._unsent[: len(buffer)], self._unsent[len(buffer) :]
        buffer[: len(packets)] = array.array("B", packets)
        return len(packets)


class _Descriptor(SimpleNamespace):
    def __getattr__(self, name):
        return [] if name == "extra_descriptors" else 0


@contextlib.contextmanager
def on_bus(kind, device, **options):
    """Gives the device's BusInterface, with the `resource` that reaches it."""
    with contextlib.ExitStack() as stack:
        stack.callback(device.abandoned.set)
        stack.enter_context(mock.patch.dict("os.environ", PYVISA_LIBRARY="@py"))
        if kind in ("prologix", "ar488"):
            adapter = (Prologix if kind == "prologix" else Ar488)({16: device})
            bus = adapter.bus[16]
            bus.adapter = adapter
            bus.resource = behind(stack.enter_context(serve(adapter)).resource, 16)
        elif kind == "usb":
            pyvisa.ResourceManager()
            bus = UsbInstrument(device, **options)
            stack.enter_context(mock.patch("usb.backend.libusb1.get_backend", return_value=bus))
        else:
            bus = (Vxi11 if kind == "vxi11" else Hislip)(device, **options)
            stack.callback(bus.close)
        yield bus


def behind(adapter, address):
    if adapter.startswith("TCPIP"):
        return f"PRLGX-{adapter.removesuffix('::SOCKET')}::{address}::INSTR"
    return f"PRLGX-ASRL::{adapter}::{address}::INSTR"
