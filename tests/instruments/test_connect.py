import sys

import pytest

from antbench.config.bench import BenchFile, Connection, Instruments, MeterConnection
from antbench.errors import InputError, InstrumentError
from antbench.instruments import catalogue
from antbench.instruments.bench import Bench
from antbench.instruments.catalogue import driver_for
from antbench.instruments.connect import open_transport
from antbench.instruments.links.resources import check_resource, serial_port
from antbench.instruments.sim.bench import make_device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.vnas.named import Pna
from antbench.instruments.sim.world import World
from tests.support.analysers import rig


@pytest.mark.parametrize(
    ("identity", "name"),
    [
        ("Agilent Technologies,N5230C,MY49001380,A.09.42.01", "pna"),
        ("Keysight Technologies,E5080B,MY1,A.15", "pna"),
        ("Keysight Technologies,P5004A,MY1,A.15", "pna"),
        ("Agilent Technologies,E8362B,MY1,A.07", "pna"),
        ("Agilent Technologies,E5071C,MY46629712,B.13.30", "ena"),
        ("Keysight Technologies,E5063A,MY1,A.05", "ena"),
        ("Keysight Technologies,N9918A,MY53101874,A.12.16", "fieldfox"),
        ("Rohde-Schwarz,ZNB8-4Port,1311601044103158,2.86", "rs"),
        ("Rohde&Schwarz,ZVA8-4Port,1145101099999999,3.50", "rs"),
        ("Rohde&Schwarz,ZVL-13,1,3.32", "rs"),
        ("CMT, M5180, 23047001, 25.3.1/2", "cmt"),
        ("ANRITSU,MS46122B,2543302,V2025.4.3,V2.3.20", "anritsu"),
        ("LibreVNA,LibreVNA-GUI,2066335A4D4D,1.6.5", "librevna"),
        ("Board: NanoVNA-H 4 2019-2022 Copyright", "nanovna"),
        ("tinySA v0.3 based on NanoVNA", None),
        ("Siglent Technologies,SVA1032X,1,3.2.2.6.3R16", None),
        ("Keysight Technologies,N9020B,MY1,A.2", None),
    ],
)
def test_the_driver_follows_from_the_identity(identity, name):
    assert getattr(driver_for("vna", identity), "name", None) == name


class Stranger(Pna):
    identity = "Acme,Analyser 9,SIMULATED,1.0"


def test_an_unknown_model_is_named_and_can_borrow_a_driver():
    with rig(Stranger) as lab, pytest.raises(InstrumentError, match=r"Acme,Analyser 9.*pna, ena"):
        lab.sweep()
    with rig(Stranger, driver="PNA") as lab:
        assert lab.error(lab.sweep()["S11"]) < 1e-3


def test_swapped_addresses_are_recognised():
    with rig(lambda world: make_device("generator", "keysight", world)) as lab:
        with pytest.raises(InstrumentError, match="is a generator, not a vna"):
            lab.sweep()
        assert set(bytes(lab.sent).split()) == {b"*IDN?"}


@pytest.mark.parametrize("family", ["nanovna", "nanovna-v2"])
def test_a_serial_protocol_is_recognised_on_a_socket_too(family):
    def on_a_socket(world):
        device = make_device("vna", family, world)
        device.serial = False
        return device

    with rig(on_a_socket) as lab:
        assert lab.error(lab.sweep()["S11"]) < 3e-3
        assert "SOCKET" in lab.server.resource


def test_a_scpi_instrument_is_recognised_on_a_serial_port():
    class OnSerial(Pna):
        serial = True

        def answer(self, line):
            return super().answer(line.lstrip("\0\r"))

    with rig(OnSerial) as lab:
        assert lab.error(lab.sweep()["S11"]) < 1e-3


def test_a_tinysa_is_found_by_probing_and_is_no_vna():
    with serve(make_device("meter", "tinysa", World())) as server:
        meter = MeterConnection(resource=server.resource)
        with Bench(BenchFile(instruments=Instruments(meter=meter))) as bench:
            assert bench.meter.identity.startswith("tinySA")
        as_vna = BenchFile().with_vna(resource=server.resource)
        with Bench(as_vna) as bench, pytest.raises(InstrumentError, match="is a meter, not a vna"):
            bench.instrument("vna")


@pytest.mark.parametrize("role", ["generator", "positioner"])
def test_what_could_act_on_a_probe_is_never_probed(role, tmp_path):
    with pytest.raises(InputError, match="Name its `driver`"):
        open_transport(role, Connection(resource=f"/{tmp_path.name}/tty"), None)


@pytest.mark.parametrize(
    ("typed", "hint"),
    [
        ("192.0.2.7", "TCPIP0::192.0.2.7::inst0::INSTR"),
        ("vna.example:5025", "TCPIP0::vna.example::5025::SOCKET"),
        ("TCPIP0::192.0.2.7::SOCKET", "not an instrument's address"),
        ("TCPIP0::192.0.2.7::99999::SOCKET", "1 to 65535"),
    ],
)
def test_a_mistyped_address_gets_a_suggestion(typed, hint):
    with pytest.raises(InputError, match=hint):
        check_resource(typed)


def test_visas_names_for_serial_ports_are_understood():
    assert serial_port("ASRL3::INSTR") == "COM3"
    assert serial_port("ASRL/dev/ttyACM0::INSTR") == "/dev/ttyACM0"
    assert serial_port("GPIB0::16::INSTR") is None


PACKAGE = """
from antbench.drivers import Driver, built_in

DRIVER = Driver("acme", "vna", built_in("vna", "pna").build, identifies="^Acme,")
"""


def test_another_package_adds_a_driver_and_a_broken_one_spoils_nothing(tmp_path, monkeypatch):
    (tmp_path / "acme_driver.py").write_text(PACKAGE, encoding="utf-8")
    record = tmp_path / "acme_driver-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: acme-driver\nVersion: 1.0\n", encoding="utf-8")
    points = "[antbench.drivers]\nacme = acme_driver:DRIVER\nbroken = acme_driver:MISSING\n"
    (record / "entry_points.txt").write_text(points, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    catalogue.added_drivers.cache_clear()
    try:
        with rig(Stranger) as lab, pytest.warns(UserWarning, match="MISSING is left out"):
            assert lab.error(lab.sweep()["S11"]) < 1e-3
        assert lab.bench.drivers["vna"].name == "acme"
    finally:
        catalogue.added_drivers.cache_clear()
        sys.modules.pop("acme_driver", None)


def test_an_sva_that_is_named_as_the_meter_needs_no_driver():
    device = make_device("meter", "spectrum-siglent", World())
    device.identity = "Siglent Technologies,SVA1032X,SIMULATED,3.2"
    with serve(device) as server:
        named = Instruments(meter=MeterConnection(resource=server.resource))
        with Bench(BenchFile(instruments=named)) as bench:
            assert bench.meter.read_dbm(1e9) < -60
