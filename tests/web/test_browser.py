"""Each view in real headless Chromium. A console error or an outside request fails the test."""

import json
import re
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

from antbench.instruments.sim.bench import make_device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World
from tests.support.browser import confirm, next_sweep, settle
from tests.support.jig import write_plan

DIP = "# GHz S DB R 50\n2.3 -2 0\n2.4 -8 0\n2.44 -23.45 0\n2.48 -8 0\n2.6 -2 0\n"


def scan(page, serial):
    page.keyboard.type(f"{serial}\n")
    expect(page.locator("#verdict b")).to_have_text(serial)


def test_live_view(visit, tmp_path):
    (tmp_path / "bench.toml").write_text("[simulation]\ner = 4.2")
    (tmp_path / "target.toml").write_text('name = "<b>x</b>"\nfrequency = "2.44 GHz"\nvswr = 2')
    page = visit("live", "--bench", "bench.toml")
    expect(page.locator("#advice")).to_contain_text("above 2.44 GHz")
    expect(page.locator("#live-verdict")).to_have_text("FAIL")
    expect(page.locator("#simulated")).to_be_visible()
    expect(page.locator("#correction")).to_have_text("✓ Calibrated")
    expect(page.locator("#target option:checked")).to_have_text("<b>x</b>")
    next_sweep(page)
    settle(page)

    page.fill("#sweep [name=start]", "2.3")
    page.keyboard.press("Enter")
    expect(page.locator("#sweep .error")).to_contain_text("Did you mean 2.3GHz")
    page.fill("#sweep [name=start]", "1.5GHz")
    page.keyboard.press("Enter")
    expect(page.locator("#correction")).to_contain_text("interpolated")
    page.fill("#marker input", "2450 MHz")
    page.keyboard.press("Enter")
    settle(page)
    page.click("#vswr .u-over")
    page.click("text=Hold")
    page.click("text=Save as Touchstone")
    expect(page.locator("#saved a")).to_contain_text(".s1p")
    settle(page)

    page.reload()
    expect(page.locator("#markers tr")).to_have_count(4)
    expect(page.locator("#markers")).to_contain_text("2.45 GHz")
    expect(page.locator("#held li")).to_have_count(1)
    expect(page.locator("#sweep [name=start]")).to_have_value("1.5GHz")
    page.keyboard.press("Escape")
    expect(page.locator("#not-live")).to_contain_text("Paused")


def test_a_lost_analyser_or_server_never_looks_live(visit):
    device = make_device("vna", "pna", World())
    with serve(device) as analyser:
        page = visit("live", "--vna", analyser.resource, command=True)
        expect(page.locator("#markers")).to_contain_text("Best")
        expect(page.locator("#simulated")).to_be_visible()
        device.faults.add("silent")
        expect(page.locator("#not-live")).to_contain_text(re.compile("No sweep for|lost"))
        device.faults.clear()
        expect(page.locator("#not-live")).to_be_hidden()
    expect(page.locator("#not-live")).to_contain_text("Analyser lost")
    expect(page.locator("#view-live")).to_have_class("stale")
    page.server.kill()
    expect(page.locator("#offline")).to_be_visible()
    page.close()
    page.problems[:] = [each for each in page.problems if "WebSocket" not in str(each)]


def test_calibration_by_keyboard_is_then_used(visit, tmp_path):
    (tmp_path / "bench.toml").write_text("[simulation]\ncalibrated = false")
    page = visit("live", "--bench", "bench.toml")
    expect(page.locator("#correction")).to_contain_text("UNCALIBRATED")
    page.fill("#sweep [name=start]", "2.2 GHz")
    page.press("nav >> text=Calibrate", "Enter")
    for name, value in {"start": "2.2 GHz", "stop": "3 GHz", "points": "401"}.items():
        expect(page.locator(f"#view-calibration [name={name}]")).to_have_value(value)
    page.press("text=Start calibration", "Enter")
    expect(page.locator(".prompt:visible p")).to_contain_text("bare")
    page.keyboard.down("Enter")
    expect(page.locator(".prompt:visible p")).to_contain_text("OPEN")
    page.keyboard.down("Enter")
    page.keyboard.up("Enter")
    settle(page)
    assert "OPEN" in page.request.get(f"{page.server.address}api/state").text()
    for standard in ("OPEN", "SHORT", "LOAD"):
        confirm(page, standard)
    expect(page.locator("#view-calibration .progress h2")).to_have_text("Calibration: done")
    expect(page.frame_locator("iframe").locator(".verdict")).to_contain_text("S11 calibrated")
    page.press("text=Sweep the antenna", "Enter")
    expect(page.locator("#correction")).to_contain_text("✓ Calibrated")
    expect(page.locator("#advice")).to_contain_text(re.compile(r"2\.4(39|4)"))


def test_a_gain_run_survives_a_reload_and_a_second_tab(visit, tmp_path):
    (tmp_path / "bench.toml").write_text('[simulation]\nrealized_gain = "5.5 dBi"')
    first = visit("gain", "--bench", "bench.toml")
    first.click("text=Measure gain")
    confirm(first, "test antenna to the analyser")
    confirm(first, "Mount the standard antenna")
    expect(first.locator(".prompt:visible p")).to_contain_text("standard's place")
    first.reload()
    second = visit("gain")
    expect(second.locator("text=Measure gain")).to_be_disabled()
    confirm(second, "standard's place")
    confirm(first, "standard again")
    for page in (first, second):
        expect(page.frame_locator("iframe").locator(".verdict")).to_contain_text("Realized gain")
    (saved,) = (tmp_path / "antbench-data").glob("gain-*.json")
    assert json.loads(saved.read_text())["points"][0]["realized_gain_dbi"] == pytest.approx(
        5.5, abs=0.5
    )


def test_pattern_view(visit):
    page = visit("pattern", "--bench", "sim")
    page.fill("[name=step]", "15deg")
    page.select_option("[name=plane]", "both")
    page.check("[name=relative]")
    page.click("text=Measure pattern")
    expect(page.locator(".prompt:visible p")).to_contain_text("H-plane")
    expect(page.locator("#view-pattern .polar")).to_be_visible()
    expect(page.locator("#view-pattern .meter")).to_contain_text("24 of 48")
    confirm(page, "H-plane")
    expect(page.frame_locator("iframe").locator("table").first).to_contain_text("Beamwidth")
    expect(page.locator(".downloads")).to_contain_text("cuts.csv")
    expect(page.locator(".downloads")).not_to_contain_text("lock")


def test_files_and_design_work_without_a_bench_on_a_tablet(visit):
    page = visit("", viewport={"width": 768, "height": 1024}, has_touch=True)
    expect(page.locator("#correction")).to_have_text("No bench")
    files = {"=a&b.s1p": DIP, "notes.s1p": "no data"}
    page.evaluate(
        """files => {
            const dataTransfer = new DataTransfer();
            for (const name in files) dataTransfer.items.add(new File([files[name]], name));
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        files,
    )
    report = page.frame_locator("iframe:visible").locator("body")
    expect(report).to_contain_text("23.45 dB")
    expect(page.locator("#view-files .result .error")).to_contain_text("notes.s1p")
    with page.expect_download() as download:
        page.tap("text=Report (PDF)")
    assert download.value.path().read_bytes().startswith(b"%PDF")

    settle(page)
    page.tap("nav >> text=Design")
    page.tap("text=Make the board files")
    expect(report).to_contain_text("Side 36.824 mm")
    with page.expect_download() as download:
        page.tap("a:text-matches('^design-.*zip')")
    assert {"target.toml", "drawing.pdf"} < set(zipfile.ZipFile(download.value.path()).namelist())

    settle(page)
    page.tap("nav >> text=Files")
    page.uncheck("[value='notes.s1p']")
    page.select_option("#view-files [name=target]", index=1)
    page.tap("text=Compare with the target")
    expect(report).to_contain_text("Margin")
    assert page.evaluate("document.documentElement.scrollWidth") <= 768
    page.tap("nav >> text=Gain")
    expect(page.locator("#no-bench")).to_be_visible()


def test_jig_view_keeps_focus_and_shows_no_old_verdict(visit, run, run_json):
    run("init", ".")
    plan = Path("plan.toml")
    plan.write_text("serial_pattern = '[^!]+'\n" + plan.read_text())
    page = visit("jig", "--bench", "bench.toml", command=True)
    verdict = page.locator("#verdict")
    expect(verdict).to_contain_text("READY")
    for serial in ("007", "<b>=1+1"):
        page.click("#yield")
        page.keyboard.type(f"{serial}\n")
        expect(verdict).to_have_text(f"✓ PASS{serial}")
    assert page.locator("#verdict strong").bounding_box()["height"] > 120
    expect(page.locator("#yield")).to_contain_text("Units2First-pass yield100.0 %")
    page.keyboard.type("wrong!\n")
    expect(verdict).to_contain_text("NOT TESTEDwrong!")
    page.reload()
    expect(page.locator("#recent tr")).to_have_count(3)
    stored = run_json("results", "list", "--db", "antbench-data/results.db")
    assert {unit["serial"] for unit in stored} == {"007", "<b>=1+1"}


def test_a_lot_typed_during_a_test_holds_for_the_next_unit(visit, tmp_path, run_json):
    rules = '[golden]\nserial = "GOLD"\nvariant = "eu"\n[variants.eu]\n[variants.us]'
    page = visit("jig", "--bench", "sim", "--plan", write_plan(tmp_path, rules), command=True)
    page.select_option("[name=variant]", "us")
    page.click("#name-change .primary")
    page.fill("[name=lot]", "L1")
    page.keyboard.press("Enter")
    page.click("#name-change .primary")
    scan(page, "A")
    expect(page.locator(".prompt:visible p")).to_contain_text("golden unit")
    page.fill("[name=lot]", "L2")
    page.focus(".prompt:visible button")
    confirm(page, "golden unit")
    confirm(page, "Mount A")
    expect(page.locator("#recent")).to_contain_text("A1✓ PASS")
    expect(page.locator("#unit-warnings")).to_contain_text("interpolated")
    page.click("#name-change .primary")

    page.click("#new-shift")
    expect(page.locator("#jig .news")).to_contain_text("will be checked")
    expect(page.locator("#verdict")).to_contain_text("READY")
    scan(page, "B")
    confirm(page, "golden unit")
    confirm(page, "Mount B")
    expect(page.locator("#verdict")).to_have_text("✓ PASSB")
    stored = run_json("results", "list", "--db", "antbench-data/results.db")
    assert [(unit["lot"], unit["variant"]) for unit in stored] == [("L1", "us"), ("L2", "us")]
