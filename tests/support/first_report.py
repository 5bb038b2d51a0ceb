"""A student's first session: from a NanoVNA as it comes out of its box to a saved report."""

from playwright.sync_api import expect

from antbench.config.bench import BenchFile
from antbench.config.simulation import Simulation
from antbench.instruments.roles import Setup
from antbench.instruments.sim.bench import make_device
from antbench.instruments.sim.world import World
from tests.support.browser import button

STANDARDS = {"bare": "nothing", "OPEN": "open", "SHORT": "short", "LOAD": "load"}


def new_nanovna(*, timed=False):
    """Uncalibrated, and on a span that misses the antenna. Returns it and its world."""
    world = World(BenchFile(simulation=Simulation(calibrated=False, timed=timed)))
    device = make_device("vna", "nanovna", world)
    device.receive(b"sweep 50000 900000000 101\r")
    return device, world


def first_report(page, world, address, *, act=lambda control: control.click()):
    """`act` works a button or a link. `address` is typed, unless the page has found it."""
    field = page.locator("[name='vna.resource']")
    if address:
        field.fill(address)
    expect(field).not_to_be_empty()
    act(button(page, "Connect"))
    expect(page.locator("#correction")).to_contain_text("UNCALIBRATED")

    act(page.get_by_role("link", name="Make one"))
    page.fill("#view-targets [data-key=frequency]", "2.44 GHz")
    act(button(page, "Save and use"))
    act(page.get_by_role("link", name="See it in Live"))
    expect(page.locator("#live-warnings")).to_contain_text("misses the target")

    act(button(page, "Calibrate").first)
    act(button(page, "Start calibration"))
    for word, mounted in STANDARDS.items():
        expect(page.locator(".prompt:visible p")).to_contain_text(word)
        world.setup = Setup(mounted=mounted)
        act(button(page, "Continue"))
    expect(page.locator("#calibrated")).to_be_visible()
    world.setup = Setup()
    act(button(page, "Sweep the antenna"))
    expect(page.locator("#correction")).to_contain_text("✓ Calibrated")
    expect(page.locator("#live-verdict")).to_have_text("PASS")

    act(button(page, "Save a report"))
    return page.locator("#saved a").first.inner_text()
