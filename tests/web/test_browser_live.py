"""Live's tools in Chromium: by mouse, by keyboard, and by finger on a tablet."""

import csv
import re

import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

from tests.support.browser import button, press, settle
from tests.support.page import SWEEP

TARGET = 'frequency = "2.44 GHz"\ntolerance = "10 MHz"\nvswr = 2'
TABLET = {"viewport": {"width": 768, "height": 1024}, "has_touch": True}


@pytest.fixture
def live(visit, tmp_path):
    """It sweeps from 2 to 3 GHz."""

    def open_live(simulation="", **context):
        (tmp_path / "bench.toml").write_text(f"[simulation]\n{simulation}")
        (tmp_path / "target.toml").write_text(TARGET)
        page = visit("live", "--bench", "bench.toml", **context)
        expect(page.locator("#markers")).to_contain_text("Best")
        return page

    return open_live


def place(page, share):
    """A point on the first plot, at a share of its width."""
    box = page.locator(".u-over:visible").first.bounding_box()
    return box["x"] + share * box["width"], box["y"] + box["height"] / 2


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=2)
    page.mouse.up()


def swipe(page, start, end):
    devtools = page.context.new_cdp_session(page)
    for kind, points in (("Start", [start]), ("Move", [end]), ("End", [])):
        touches = [{"x": x, "y": y} for x, y in points]
        devtools.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})


def marker(page, name):
    return page.locator(f"#markers tr:has([data-marker={name}])")


def near(gigahertz):
    """Within the two pixels by which a pointer may miss."""
    ends = (f"{gigahertz + off:.3f}".rstrip("0") for off in (-0.002, -0.001, 0, 0.001, 0.002))
    return re.compile(f"({'|'.join(map(re.escape, ends))})\\d* GHz")


def test_zoom_markers_and_exports_by_mouse(live, tmp_path):
    page = live()
    page.mouse.click(*place(page, 0.2))
    expect(marker(page, "M1")).to_contain_text(near(2.2))
    drag(page, place(page, 0.2), place(page, 0.35))
    expect(marker(page, "M1")).to_contain_text(near(2.35))
    button(page, "Track a dip").click()
    expect(marker(page, "M1")).to_contain_text(near(2.44))

    drag(page, place(page, 0.6), place(page, 0.3))
    button(page, "Sweep this span").click()
    expect(page.locator("#sweep-facts")).to_contain_text(re.compile(r"2\.30?\d* GHz to 2\.(6|59)"))
    expect(button(page, "Show all")).to_be_disabled()
    for name in ("Return loss", "VSWR", "S11", "Phase", "R and X", "Distance", "S21"):
        button(page, name).click()
    expect(page.locator(".card:has(> #s21) .reading")).to_contain_text(re.compile(r"M1: -\d"))
    expect(page.locator(".card:has(> #s11) .reading")).to_contain_text(re.compile(r"M1: -[12]\d"))

    page.fill("#save input", "=a/b")
    with page.expect_download() as download:
        button(page, "Export PNG").click()
    assert download.value.suggested_filename == "=a_b.png"
    pixels = imread(tmp_path / "antbench-data/=a_b.png")
    is_trace = (abs(pixels[..., :3] - (0, 0x72 / 255, 0xB2 / 255)) < 0.05).all(axis=-1)
    assert is_trace.sum() > 1000
    settle(page)
    with page.expect_download() as download:
        button(page, "Export CSV").click()
    assert len(list(csv.DictReader(download.value.path().read_text().splitlines()))) == 401
    page.reload()
    expect(page.locator(".plot:visible")).to_have_count(6)


def test_the_same_by_keyboard(live):
    page = live()
    page.focus("#return-loss")
    page.keyboard.press("Enter")
    expect(marker(page, "M1")).to_contain_text("2.5 GHz")
    page.focus("[data-marker=M1]")
    for key in ("Shift+ArrowLeft", "ArrowLeft", "ArrowLeft"):
        page.keyboard.press(key)
    expect(marker(page, "M1")).to_contain_text("2.47 GHz")
    press(page, "Differences from it")
    expect(page.locator(".difference")).to_contain_text(re.compile(r"ΔM1-(27.5|30|32.5) MHz"))

    page.focus("#return-loss")
    page.keyboard.type("++")
    press(page, "Sweep this span")
    expect(page.locator("#sweep-facts")).to_contain_text("2.345 GHz to 2.595 GHz")
    page.fill("[name=averages]", "2")
    page.fill("[name=if_bandwidth]", "30 kHz")
    page.keyboard.press("Enter")
    expect(page.locator("#sweep-facts")).to_contain_text("2 averages, IF 30 kHz")
    settle(page)
    page.fill("#sweep [name=start]", "90 GHz")
    page.fill("#sweep [name=stop]", "91 GHz")
    page.keyboard.press("Enter")
    expect(page.locator("#not-live")).to_contain_text("Not sweeping")
    press(page, "Go back")
    expect(page.locator("#not-live")).to_be_hidden()
    expect(page.locator("[name=averages]")).to_have_value("2")
    page.press("[data-marker=M1]", "Delete")
    expect(page.locator("[data-marker=Best]")).to_be_focused()


def test_a_remedy_a_simulation_and_tuning_on_a_tablet(live):
    page = live('er = 4.55\ncable_loss = "2 dB"\ncable_delay = "7 ns"', **TABLET)
    page.touchscreen.tap(*place(page, 0.7))
    expect(marker(page, "M1")).to_contain_text(near(2.7))
    swipe(page, place(page, 0.72), place(page, 0.25))
    expect(marker(page, "M1")).to_contain_text(near(2.25))
    swipe(page, place(page, 0.5), place(page, 0.8))
    expect(button(page, "Show all")).to_be_enabled()

    button(page, "Tuning").tap()
    expect(page.locator("#doubts")).to_have_text("Cable loss")
    button(page, "Take the cable out").tap()
    expect(page.locator("#cable-notes")).to_contain_text(re.compile(r"took out 2\.\d+ dB"))
    expect(page.locator("#live-warnings li")).to_have_count(0)
    expect(page.locator("#way")).to_have_text("Go up in frequency")
    expect(page.locator("#distance-to-go")).to_have_text(re.compile(r"▲ 3[56]\.\d MHz"))
    assert page.locator("#distance-to-go").bounding_box()["height"] > 80
    page.fill("#aim input", "2404 MHz")
    page.keyboard.press("Enter")
    expect(page.locator("#way")).to_have_text("On target")

    file = {"name": "<b>.s1p", "mimeType": "text/plain", "buffer": SWEEP}
    page.set_input_files("#simulation [type=file]", file)
    expect(page.locator("#difference summary")).to_contain_text("the simulation")
    expect(page.locator("#held")).to_have_text("_b_.s1p (simulation)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 768
