import json
import socket
import warnings
from pathlib import Path
from types import SimpleNamespace

import pytest
import pyvisa
from pyvisa_py.sessions import Session

from antbench.instruments import discovery
from antbench.instruments.sim.bench import make_device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World
from antbench.jobs.simulator import serve_simulator
from tests.support.analysers import rig


def write_bench(**resources):
    lines = [
        f"instruments.{role}.resource = {json.dumps(each)}" for role, each in resources.items()
    ]
    Path("bench.toml").write_text("\n".join(lines), encoding="utf-8")


@pytest.fixture
def attached(monkeypatch):
    """Stands in for VISA's search and the list of serial ports."""
    state = SimpleNamespace(searched=[], resources={}, ports=[])

    def search(interface):
        state.searched.append(interface)
        if interface == "GPIB":
            raise OSError("no GPIB library")
        return state.resources.get(interface, ())

    monkeypatch.setattr(discovery, "visa_search", search)
    monkeypatch.setattr(discovery, "serial_ports", lambda: state.ports)
    return state


def test_list_names_what_is_attached_and_probes_only_known_ports(attached, run, run_json):
    def port(server, vid, pid):
        return SimpleNamespace(device=server.resource, vid=vid, pid=pid, description="Arduino")

    world = World()
    with (
        serve(make_device("generator", "rs", world)) as generator,
        serve(make_device("vna", "nanovna", world)) as nanovna,
        serve(make_device("vna", "litevna", world)) as litevna,
        serve(make_device("positioner", "grbl", world)) as motor,
    ):
        heard = []
        motor.device.receive = heard.append
        attached.resources = {"USB": (generator.resource,)}
        attached.ports += [port(nanovna, 0x483, 0x5740), port(litevna, 0x4B4, 8), port(motor, 1, 1)]
        found = run_json("instruments", "list")
        shown = run("instruments", "list")
    assert [(each["role"], each["driver"]) for each in found["instruments"]] == [
        ("generator", "rs"),
        ("vna", "nanovna"),
        ("vna", "nanovna-v2"),
        (None, None),
    ]
    assert heard == []
    assert found["warnings"] == ["GPIB was not searched: no GPIB library."]
    assert f'generator = {{ resource = "{generator.resource}" }}' in shown.stdout


def test_the_network_is_searched_only_when_asked(attached, run):
    assert "No instruments found" in run("instruments", "list").stdout
    assert "TCPIP" not in attached.searched
    run("instruments", "list", "--lan")
    assert "TCPIP" in attached.searched


def test_pyvisa_py_is_asked_about_one_interface_alone(monkeypatch):
    kinds = pyvisa.constants.InterfaceType
    sessions = {
        (kinds.usb, "INSTR"): SimpleNamespace(list_resources=lambda: ["USB0::1::2::3::INSTR"]),
        (kinds.gpib, "INSTR"): SimpleNamespace(list_resources=list),
        (kinds.tcpip, "INSTR"): SimpleNamespace(list_resources=pytest.fail),
    }
    manager = SimpleNamespace(
        visalib=SimpleNamespace(library_path="py"), list_resources=pytest.fail
    )
    monkeypatch.setattr(pyvisa, "ResourceManager", lambda: manager)
    monkeypatch.setattr(Session, "iter_valid_session_classes", sessions.items)
    assert discovery.visa_search("USB") == ("USB0::1::2::3::INSTR",)
    with pytest.raises(ValueError, match="install"):
        discovery.visa_search("GPIB")


def test_list_says_what_pyvisa_py_skipped(attached, run_json, monkeypatch):
    def search(interface):
        if interface == "TCPIP":
            warnings.warn("Install psutil: pip install psutil", stacklevel=1)
            warnings.warn("hislip resource discovery requires the zeroconf package", stacklevel=1)
        return ()

    monkeypatch.setattr(discovery, "visa_search", search)
    hislip, networks = run_json("instruments", "list", "--lan")["warnings"]
    assert "HiSLIP" in hislip and "default network" in networks


def test_list_leaves_an_instrument_in_use_alone(attached, run_json):
    with rig("pna") as lab:
        lab.sweep()
        attached.resources, heard = {"USB": (lab.server.resource,)}, len(lab.sent)
        assert "in use" in run_json("instruments", "list")["instruments"][0]["note"]
        assert len(lab.sent) == heard


def test_check_tries_every_role_of_the_simulated_bench(run_json):
    result = run_json("instruments", "check", "--bench", "sim")
    assert result["ok"]
    assert result["simulated"]
    roles = [each["role"] for each in result["instruments"]]
    assert roles == ["vna", "generator", "meter", "positioner"]


def test_check_reports_each_fault_and_goes_on(run, run_json):
    served = serve_simulator(vna="litevna", meter="keysight", fault=["not-a-number"], instant=True)
    with served as resources, socket.socket() as absent:
        absent.bind(("127.0.0.1", 0))
        write_bench(generator=f"TCPIP::127.0.0.1::{absent.getsockname()[1]}::SOCKET", **resources)
        result = run_json("instruments", "check", "--bench", "bench.toml", code=3)
        shown = run("instruments", "check", "bench.toml", code=3)
    vna, generator, meter = result["instruments"]
    assert [each["ok"] for each in (vna, generator, meter)] == [True, False, False]
    assert "UNCALIBRATED" in vna["warnings"][0]
    assert "Check that the instrument is on" in generator["detail"]
    assert "Not working: generator, meter" in shown.stdout


def test_check_needs_instruments(run):
    write_bench()
    assert "names no instruments" in run("instruments", "check", "bench.toml", code=2).output
