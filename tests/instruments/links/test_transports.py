"""Framing, and the traps of PyVISA, against a peer that sends exactly what it is told to."""

import contextlib
import socket
import threading

import numpy as np
import pytest
import pyvisa
from hypothesis import given
from hypothesis import strategies as st

from antbench.errors import InstrumentError
from antbench.instruments.links.deadline import within
from antbench.instruments.links.scpi import Scpi
from antbench.instruments.links.serial_port import SerialTransport
from antbench.instruments.links.tcp import TcpTransport
from antbench.instruments.links.transport import BufferedTransport, LinkError, LinkTimeout
from antbench.instruments.links.visa import VisaTransport
from antbench.instruments.sim.device import Device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World

# The first byte of the first of these is a line feed.
VALUES = np.frombuffer(b"\n" * 7 + b"\x3f" + np.array([-0.25, 1e-3]).astype("<f8").tobytes())
DATA = VALUES.tobytes()


class Scripted(Device):
    def __init__(self, reply):
        super().__init__(World())
        self.reply = reply

    def answer(self, line):
        return b"who\n" if line == "*IDN?" else self.reply


def tcp(resource):
    return TcpTransport(resource, "127.0.0.1", int(resource.split("::")[2]))


def visa(resource):
    return VisaTransport(resource, pyvisa.ResourceManager("@py"))


@pytest.fixture(params=[tcp, visa])
def talk_to(request):
    with contextlib.ExitStack() as stack:

        def connect(reply):
            server = stack.enter_context(serve(Scripted(reply)))
            link = stack.enter_context(contextlib.closing(request.param(server.resource)))
            return Scpi(link, "Maker,Model,1,2"), server

        yield connect


@pytest.mark.parametrize(
    "reply",
    [
        b"#224" + DATA + b"\n",
        b"#6000024" + DATA + b"\n",
        b"#9000000024" + DATA + b"\r\n",
        b"#0" + DATA + b"\n",
        ",".join(map(repr, VALUES.tolist())).encode() + b"\r\n",
    ],
)
def test_every_form_of_data_is_read_and_the_next_reply_is_in_step(talk_to, reply):
    scpi, _ = talk_to(reply)
    assert list(scpi.query_values("DATA?", 3, binary=True)) == list(VALUES)
    assert scpi.query("*IDN?") == "who"


def test_text_may_come_in_a_block_with_line_feeds(talk_to):
    scpi, _ = talk_to(b"#90000000091,2\n3E+0\n\n")
    assert list(scpi.query_values("DATA?", 3, binary=False)) == [1, 2, 3]


@pytest.mark.parametrize(
    "reply",
    [
        b"#10\n",
        b"#212" + VALUES.astype("<f4").tobytes() + b"\n",
        b"#216" + DATA + b"\n",
        b"#x\n",
        b"#2-4\n",
        b"1,2\n",
        b"1,two,3\n",
        b"\n",
    ],
)
def test_bad_data_is_an_error_and_the_next_reply_is_in_step(talk_to, reply):
    scpi, _ = talk_to(reply)
    with pytest.raises(LinkError, match=r"Maker Model, DATA\?"):
        scpi.query_values("DATA?", 3, binary=True)
    assert scpi.query("*IDN?") == "who"


def test_a_late_reply_does_not_answer_the_next_query(talk_to):
    scpi, server = talk_to(b"1\n")
    server.late_by_s = 60
    server.device.faults.add("late")
    with pytest.raises(LinkTimeout):
        scpi.query("*OPC?", 0.1)
    assert scpi.query("*IDN?") == "who"


def test_replies_to_one_line_may_be_joined_or_not(talk_to):
    scpi, _ = talk_to(b'1;"a;b"\n3\n')
    assert scpi.query_all(["A?", "SET 1", "B?", "*C?"]) == ["1", '"a;b"', "3"]


@pytest.mark.parametrize("reply", [b"9.91e37\n", b"-9.9E+37\n", b"nan\n", b"\n"])
def test_stand_ins_for_a_number_are_refused(talk_to, reply):
    with pytest.raises(InstrumentError, match="not a reading"):
        talk_to(reply)[0].query_number("READ?")


def test_a_closed_peer_is_noticed_long_before_the_timeout():
    with serve(Scripted(b"12345678\n")) as server, contextlib.closing(tcp(server.resource)) as link:
        server.device.faults.add("drop")
        with pytest.raises(LinkError, match="closed the connection"):
            Scpi(link, "").query("*OPC?", timeout_s=3600)


@pytest.mark.parametrize("connect", [tcp, visa])
def test_nobody_listening_is_an_error_that_names_the_address(connect):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        resource = f"TCPIP0::127.0.0.1::{reserved.getsockname()[1]}::SOCKET"
        with pytest.raises(LinkError, match=f"{resource}.*refused.*Check"):
            connect(resource).write(b"*IDN?\n")


def test_nagles_algorithm_is_off(talk_to):
    link = talk_to(b"")[0].transport
    if isinstance(link, VisaTransport):
        raw = link._resource.visalib.sessions[link._resource.session].interface
    else:
        raw = link._socket
    assert raw.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)


def test_a_missing_serial_port_says_what_to_do(tmp_path):
    with pytest.raises(LinkError, match="plugged in"):
        SerialTransport(str(tmp_path / "ttyACM0"))


def test_a_call_that_hangs_is_left_behind():
    release = threading.Event()
    with pytest.raises(TimeoutError):
        within(0.01, release.wait)
    release.set()


@given(
    st.lists(st.binary(max_size=6).map(lambda b: b.replace(b">", b"")), max_size=5),
    st.integers(1, 9),
)
def test_replies_are_the_same_however_the_bytes_are_cut(replies, piece):
    stream = bytearray(b"".join(reply + b"ch> " for reply in replies))

    class Pieces(BufferedTransport):
        write = reconnect = close = None

        def _receive(self, wait_s, wanted):
            taken = bytes(stream[:piece])
            del stream[:piece]
            return taken

    link = Pieces("pieces")
    assert [link.read_until(b"ch> ")[:-4] for _ in replies] == replies
