import socket
import subprocess
import sys

import pytest

from antbench.config.bench import BenchFile, GeneratorConnection, Instruments, VnaConnection
from antbench.errors import StationError
from antbench.instruments.bench import Bench
from antbench.instruments.lock import locked, names_of
from antbench.instruments.sim.bench import make_device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World
from antbench.jobs.sweep import sweep
from tests.support.analysers import rig


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("TCPIP0::192.0.2.7::inst0::INSTR", "tcpip::192.0.2.7::INSTR", True),
        ("TCPIP0::192.0.2.7::hislip0::INSTR", "TCPIP0::192.0.2.7::5025::SOCKET", True),
        ("TCPIP0::192.0.2.7", "TCPIP0::VNA.example::inst0::INSTR", True),
        ("TCPIP0::localhost::6000::SOCKET", "TCPIP::127.0.0.1::6000::SOCKET", True),
        ("GPIB::16", "GPIB0::16::INSTR", True),
        ("USB0::0x2A8D::0x5C18::MY1::0::INSTR", "USB::10893::23576::MY1::INSTR", True),
        ("com3", "ASRL3::INSTR", True),
        ("TCPIP0::192.0.2.7::INSTR", "TCPIP0::192.0.2.8::INSTR", False),
        ("TCPIP0::192.0.2.7::gpib0,16::INSTR", "TCPIP0::192.0.2.7::gpib0,17::INSTR", False),
        ("TCPIP0::127.0.0.1::5025::SOCKET", "TCPIP0::127.0.0.1::4533::SOCKET", False),
        ("GPIB0::16::INSTR", "GPIB1::16::INSTR", False),
    ],
)
def test_one_instrument_has_many_spellings(one, other, same, monkeypatch):
    monkeypatch.setattr(socket, "gethostbyname", {"vna.example": "192.0.2.7"}.__getitem__)
    assert bool(names_of(one) & names_of(other)) == same


def test_a_second_bench_is_kept_out_without_touching_the_instrument():
    with rig("pna") as lab:
        lab.sweep()
        heard = len(lab.sent)
        with pytest.raises(StationError, match="in use by another antbench"):
            sweep(vna=lab.server.resource.replace("TCPIP0", "tcpip"))
        assert len(lab.sent) == heard
        lab.close()
        assert sweep(vna=lab.server.resource).points == 401


def test_using_one_instrument_locks_the_whole_bench():
    world = World()
    with (
        serve(make_device("vna", "pna", world)) as vna,
        serve(make_device("generator", "keysight", world)) as generator,
    ):
        both = Instruments(
            vna=VnaConnection(resource=vna.resource),
            generator=GeneratorConnection(resource=generator.resource),
        )
        with Bench(BenchFile(instruments=both)) as bench:
            bench.generator.rf_off()
            with pytest.raises(StationError, match="in use"):
                sweep(vna=vna.resource)


def test_another_program_holds_the_lock_until_it_is_killed(tmp_path):
    port = f"/{tmp_path.parent.name}/{tmp_path.name}"
    hold = (
        f"from antbench.instruments.lock import locked\nwith locked([{port!r}]): input('held\\n')"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", hold], text=True, **pipes) as holder:
        assert holder.stdout.readline() == "held\n"
        with pytest.raises(StationError, match="in use"), locked([port]):
            pass
        holder.kill()
    with locked([port]):
        assert holder.returncode != 0
