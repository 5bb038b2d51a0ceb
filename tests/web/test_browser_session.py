"""A whole session in Chromium, from no bench to a saved report, with no file edited."""

import contextlib
from types import SimpleNamespace

from playwright.sync_api import expect

from antbench.config.bench import load_bench
from antbench.instruments import discovery
from antbench.instruments.sim.bench import make_device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World
from tests.support.browser import press, served_here
from tests.support.first_report import first_report, new_nanovna


def test_a_plugged_in_analyser_is_connected_by_keyboard(visit, tmp_path, searches, monkeypatch):
    with serve(make_device("vna", "nanovna", World())) as nanovna:
        port = SimpleNamespace(device=nanovna.resource, vid=1, pid=1, description="<b>USB</b>")
        monkeypatch.setattr(discovery, "serial_ports", lambda: [port])
        page = visit("")
        page.fill("[name='vna.resource']", str(tmp_path))
        press(page, "Test only")
        expect(page.locator("#instruments .error")).to_be_visible()
        expect(page.locator("#found")).to_contain_text("<b>USB</b>")
        press(page, "Use as network analyser")
        page.keyboard.press("Enter")
        expect(page.locator("#markers")).to_contain_text("Best")
        assert searches == []

        page.press("nav >> text=Connect", "Enter")
        expect(page.locator("#role-vna .outcome")).to_contain_text("NanoVNA")
        press(page, "Save as a bench file")
        expect(page.locator("#bench-saved a")).to_have_text("bench.toml")
        saved = load_bench(tmp_path / "antbench-data/bench.toml")
        assert saved.instruments.vna.resource == nanovna.resource
        press(page, "Broadcast a search on the local network")
        expect(page.locator("#searched")).to_contain_text("the network included")
        assert "TCPIP" in searches


def test_a_first_session_by_keyboard_outlasts_an_unplugging_and_a_restart(
    browser, tmp_path, monkeypatch
):
    (device, world), socket, errors = new_nanovna(), tmp_path / "ttyACM0", []
    port = SimpleNamespace(device=str(socket), vid=1, pid=1, description="NanoVNA-H4")
    monkeypatch.setattr(discovery, "serial_ports", lambda: [port])

    @contextlib.contextmanager
    def plugged_in():
        with serve(device) as nanovna:
            socket.symlink_to(nanovna.resource)
            yield
            socket.unlink()

    with browser.new_context() as context:
        page = context.new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: errors.append(error.message))
        with served_here(tmp_path) as server:
            page.goto(server.address)
            with plugged_in():
                report = first_report(page, world, None, act=lambda each: each.press("Enter"))
            assert "PASS" in (tmp_path / "antbench-data" / report).read_text("utf-8")
            expect(page.locator("#alert")).to_contain_text("RF MAY STILL BE ON")
            expect(page.locator("#not-live")).to_contain_text("Check its cable")
            assert "Errno" not in page.inner_text("body")
            with plugged_in():
                expect(page.locator("#alert")).to_be_hidden()
                expect(page.locator("#not-live")).to_be_hidden()
                page.fill("#sweep [name=start]", "2.3 GHz")
                page.keyboard.press("Enter")
                expect(page.locator("#sweep-facts")).to_contain_text("2.3 GHz to")
        with plugged_in(), served_here(tmp_path) as server:
            page.goto(server.address)
            expect(page.locator("#notice")).to_contain_text("the calibration calibration-")
            expect(page.locator("#sweep-facts")).to_contain_text("2.3 GHz to")
            expect(page.locator("#live-verdict")).to_have_text("PASS")
    assert errors == []


def test_a_lost_calibration_is_never_shown_green(visit, tmp_path):
    (tmp_path / "antbench-data").mkdir()
    (tmp_path / "antbench-data/.session.json").write_text(
        '{"format": "antbench session", "version": 1, "analyser": "the simulator, port 1", '
        '"calibration": {"file": "gone.json"}}'
    )
    page = visit("live", "--bench", "sim")
    expect(page.locator("#markers")).to_contain_text("Best")
    expect(page.locator("#notice")).to_contain_text("gone.json is NOT in use")
    expect(page.locator("#correction")).to_have_text("! Calibration lost")
    press(page, "Dismiss")
    expect(page.locator("#correction")).to_have_text("✓ Calibrated")
