"""scikit-rf's drivers were written against hardware. They must read from our simulated devices
what our drivers read, with every command accepted."""

import contextlib
import socket

import numpy as np
import pytest
import skrf
from skrf.vi.vna import ValuesFormat
from skrf.vi.vna.cmt.cobalt import Cobalt
from skrf.vi.vna.hp.hp8720b import HP8720B
from skrf.vi.vna.keysight import PNA, FieldFox
from skrf.vi.vna.nanovna import NanoVNAv2
from skrf.vi.vna.rohde_schwarz import ZVA

from tests.support.analysers import BOTH, rig
from tests.support.buses import on_bus

# scikit-rf waits for ever for a reply while it connects.
pytestmark = pytest.mark.timeout(60)
AXIS = skrf.Frequency(2.3e9, 2.6e9, 61, unit="Hz")


@contextlib.contextmanager
def quiet_rig(family):
    """Without noise, so that two sweeps can be compared digit for digit."""
    with rig(family) as lab:
        read = lab.world.analyser_reading
        lab.world.analyser_reading = lambda *given, **rest: read(
            *given, **rest | {"if_bandwidth_hz": 0}
        )
        yield lab


@contextlib.contextmanager
def theirs(driver, lab):
    lab.close()
    lab.device.errors.clear()
    vna = driver(lab.server.resource)
    link = vna._resource
    link.timeout = 20_000
    link.visalib.sessions[link.session].interface.setsockopt(
        socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
    )
    with contextlib.closing(link):
        yield vna
        vna.wait_for_complete()


def assert_same(network, trace, within=1e-7):
    assert network.f == pytest.approx(trace.frequency_hz, abs=1)
    assert np.abs(network.s.ravel() - trace.values).max() < within


@pytest.mark.parametrize(("family", "driver"), [("pna", PNA), ("rs", ZVA)])
def test_named_traces(family, driver):
    with quiet_rig(family) as lab:
        ours = lab.sweep(parameters=BOTH)
        with theirs(driver, lab) as vna:
            vna.ch1.frequency = AXIS
            for name, trace in ours.items():
                vna.ch1.create_measurement(f"their_{name}", name)
                assert_same(vna.ch1.get_measurement(f"their_{name}"), trace)
            network = vna.ch1.get_snp_network((1, 2))
            assert_same(network.s11, ours["S11"])
            assert_same(network.s21, ours["S21"])
        assert not lab.device.errors


@pytest.mark.parametrize("form", list(ValuesFormat))
def test_fieldfox(form):
    with quiet_rig("fieldfox") as lab:
        ours = lab.sweep(parameters=BOTH)
        with theirs(FieldFox, lab) as vna:
            vna.frequency, vna.query_format = AXIS, form
            network = vna.get_snp_network()
        assert not lab.device.errors
    assert_same(network.s11, ours["S11"])
    assert_same(network.s21, ours["S21"])


def test_copper_mountain():
    with quiet_rig("cmt") as lab:
        ours = lab.sweep(parameters=BOTH)
        with theirs(Cobalt, lab) as vna:
            vna.ch1.frequency = AXIS
            assert_same(vna.ch1.get_sdata(1, 1), ours["S11"])
            assert_same(vna.ch1.get_sdata(2, 1), ours["S21"])
        assert not lab.device.errors


def test_hp_8720():
    """Its block ends with the bus's end signal alone, which a socket does not have."""
    with quiet_rig("hp87xx-8720") as lab:
        ours = lab.sweep(None, None, None)["S11"]
        lab.close()
    lab.device.errors.clear()
    with on_bus("vxi11", lab.device) as bus:
        vna = HP8720B(bus.resource)
        with contextlib.closing(vna._resource):
            assert_same(vna.get_snp_network((1,)), ours)
    assert not lab.device.errors


def test_nanovna_v2():
    with quiet_rig("litevna") as lab:
        ours = lab.sweep(parameters=BOTH)
        lab.close()
        vna = NanoVNAv2(f"ASRL{lab.server.resource}::INSTR")
        with contextlib.closing(vna._resource):
            vna.timeout, vna.frequency = 20_000, AXIS
            s11, s21 = vna.get_s11_s21()
    # Its records keep the noise of their whole numbers.
    assert_same(s11, ours["S11"], within=5e-4)
    assert_same(s21, ours["S21"], within=5e-4)
