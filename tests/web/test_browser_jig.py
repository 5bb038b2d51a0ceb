"""The jig's page with real keystrokes, on a bench whose antenna the test swaps."""

import pytest
from playwright.sync_api import expect

from antbench.jobs.results import list_results, show_result
from tests.support.jig import write_plan
from tests.support.station import GOLDEN, WITH_GAIN, antenna, behind_cable, resistor


@pytest.fixture
def open_page(visit, station):
    def opened(rest="", **plan):
        plan = write_plan(station.folder, rest, **plan)
        page = visit("jig", "--bench", "bench.toml", "--plan", plan, "--db", str(station.db))
        expect(page.locator("#verdict")).to_contain_text("READY")
        return page

    return opened


def scan(page, serial, *suffix):
    page.keyboard.type(serial)
    for key in suffix or ["Enter"]:
        page.keyboard.press(key)


def answer(page, words):
    expect(page.locator(".prompt:visible p")).to_contain_text(words)
    expect(page.locator(".prompt:visible button")).to_be_focused()
    page.keyboard.press("Enter")


def expect_verdict(page, words):
    expect(page.locator("#verdict")).to_contain_text(words)


def test_a_scan_that_lands_in_the_lot_field(open_page, station):
    page = open_page()
    page.fill("[name=lot]", "L2")
    page.keyboard.press("Enter")
    page.click("text=Yes, change it")
    scan(page, "SN002")
    expect_verdict(page, "PASSSN002")

    page.click("[name=lot]")
    page.keyboard.press("End")
    page.keyboard.type("S")
    expect(page.locator("#verdict")).not_to_contain_text("PASS")
    scan(page, "N003", "Enter", "Enter")
    expect(page.locator("#name-change")).to_contain_text("from “L2” to “L2SN003”?")
    scan(page, "SN004", "Enter", "Enter")
    expect_verdict(page, "NOT TESTEDSN004")
    page.click("text=No, keep it")
    station.mount(antenna(2.45e9))
    scan(page, "SN003", "Tab")
    expect_verdict(page, "PASSSN003")

    page.keyboard.press("Escape")
    expect_verdict(page, "READY")
    page.reload()
    expect(page.locator("#recent")).to_contain_text("SN003")
    expect_verdict(page, "READY")
    station.mount(antenna(2.43e9))
    scan(page, "0109506000134352", "Control+]", *"217", "Control+m", "Control+j")
    expect_verdict(page, "PASS(01)09506000134352(21)7")
    assert [each.lot for each in list_results(station.db)] == ["L2"] * 3


def test_no_scan_answers_a_prompt(open_page, station):
    steps = '{ kind = "prompt", message = "Close the lid." }, ' + WITH_GAIN["steps"]
    page = open_page(**WITH_GAIN | {"steps": steps})
    station.mount(antenna(), -6.9)
    scan(page, "A", "Enter", "Enter")
    prompt = page.locator(".prompt:visible p")
    expect(prompt).to_contain_text("standard")
    for suffix in (["Enter", "Enter"], ["Tab"]):
        scan(page, "NEXT", *suffix)
        expect(page.locator("#unit")).to_contain_text("NEXT was NOT tested")
        page.wait_for_timeout(400)
        expect(prompt).to_contain_text("standard")
    assert list_results(station.db, kind="standard") == ()
    station.mount_standard()
    answer(page, "standard")
    expect(prompt).to_contain_text("Mount A")
    station.mount(antenna(), -6.9)
    answer(page, "Mount A")
    answer(page, "Close the lid")
    expect_verdict(page, "FAILA")
    assert show_result(station.db, "A").checks[-1].value == pytest.approx(-6.9, abs=0.1)
    assert len(list_results(station.db)) == 1


def test_a_load_a_caution_and_a_failed_golden_unit(open_page, station):
    page = open_page(GOLDEN)
    scan(page, "GOLD")
    expect_verdict(page, "PASSGOLD")
    station.mount(resistor(0.01))
    scan(page, "A")
    expect_verdict(page, "ERRORAThe fixture looks empty")
    station.mount(behind_cable(antenna()))
    scan(page, "B")
    expect_verdict(page, "PASSBcaution: cable_loss")
    expect(page.locator("#unit-warnings")).to_contain_text("Far from the resonance")
    station.mount(antenna(2.5e9))
    scan(page, "GOLD")
    expect(page.locator("#line-stopped")).to_contain_text("(1): B.")
    expect(page.locator("#recent")).to_contain_text("B1! HELD")
    scan(page, "C", "Enter", "Enter")
    expect_verdict(page, "NOT TESTEDC")
    expect(page.locator("#line-stopped")).to_be_visible()
