import tomllib
from pathlib import Path

from playwright.sync_api import expect

from tests.support.browser import settle
from tests.support.records import make_record, make_run, store

EXAMPLES = Path(__file__).parents[3] / "examples"
TABLET = {"viewport": {"width": 768, "height": 1024}, "has_touch": True}
MARKUP = "<img src=x onerror=alert(1)>"


def tab_to(page, selector):
    """As a user without a mouse gets there."""
    for _ in range(60):
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab never reaches {selector}")


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_from_no_file_to_a_tested_unit_by_keyboard(visit, tmp_path):
    page, data = visit("targets", "--bench", "sim"), tmp_path / "antbench-data"
    keys, view = page.keyboard, page.locator("#view-targets")
    expect(view.locator(".status")).to_contain_text("In use")
    tab_to(page, "#view-targets .new")
    keys.press("Enter")
    expect(view.locator(".problem").first).to_contain_text("type a frequency")
    keys.insert_text(MARKUP)
    tab_to(page, "[data-key=band]")
    keys.type("wifi2")
    tab_to(page, "[data-key=return_loss]")
    keys.type("4 dB")
    drawn = "Limits on return loss: 4 dB from 2.4 GHz to 2.4835 GHz"
    expect(page.locator("#limit-plot")).to_have_attribute("aria-label", drawn)
    tab_to(page, "[data-key=realized_gain]")
    keys.type("1\n")
    expect(view.locator(".saved")).to_contain_text("now in use")
    assert tomllib.loads((data / "target.toml").read_text()) == {
        **{"version": 1, "name": MARKUP, "band": "wifi2.4", "return_loss": "4 dB"},
        **{"realized_gain": "1", "optional": ["realized_gain"], "on_caution": "incomplete"},
    }

    page.press("nav [href='#plans']", "Enter")
    expect(page.locator("#plan-verdict")).to_contain_text("can run")
    tab_to(page, "#view-plans [data-key=points]")
    keys.type("201\n")
    expect(page.locator("#plan-in-use")).to_contain_text(f"“{MARKUP}”, from plan.toml")
    tab_to(page, ".saved [href='#jig']")
    keys.press("Enter")
    expect(page.locator("#unit [name=serial]")).to_be_focused()
    keys.type("A1\n")
    expect(page.locator("#verdict")).to_contain_text("PASS")

    page.goto(f"{page.server.address}#results")
    expect(page.locator("#record-list")).to_contain_text("A1")


def test_a_limit_is_dragged_out_and_unsaved_work_is_kept(visit, tmp_path):
    page = visit("files", **TABLET)
    page.set_input_files(
        "#drop input",
        {
            "name": "t.toml",
            "mimeType": "text/plain",
            "buffer": b'frequency = "1 GHz"\nreturn_loss = 10\nfront_to_back = 9\n',
        },
    )
    page.get_by_role("button", name="Edit t.toml").tap()
    view = page.locator("#view-targets")
    expect(view.locator(".part .kept")).to_contain_text("front_to_back")
    expect(page.locator("#limit-plot")).to_have_attribute(
        "aria-label", "Limits on return loss: 10 dB at 1 GHz"
    )
    box = page.locator("#limit-plot .u-over").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 4, box["y"] + box["height"] * 3 / 4)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * 3 / 4, box["y"])
    page.mouse.up()
    # The plot spans 990 to 1010 MHz, and 0 to 20 dB.
    for key, typed in {"start": "0.995 GHz", "stop": "1.005 GHz", "return_loss": "15 dB"}.items():
        expect(view.locator(f"[data-key={key}]")).to_have_value(typed)
    assert fits(page)

    page.tap("nav >> text=Files")
    page.tap("nav >> text=Target")
    settle(page)
    view.locator(".new").tap()  # Playwright answers no to the question.
    settle(page)
    view.get_by_role("button", name="Save and use").tap()
    expect(view.locator(".status")).to_contain_text("In use")
    saved = tomllib.loads((tmp_path / "antbench-data/t.toml").read_text())
    assert (saved["return_loss"], saved["front_to_back"]) == ("15 dB", 9)


def test_results_columns_and_design_on_a_tablet(visit, tmp_path):
    run, made = make_run(), [(MARKUP, 9), (MARKUP, 12), ("B", 14)]
    records = (make_record(run, *each, minute=at) for at, each in enumerate(made))
    store(tmp_path / "antbench-data/results.db", *records)
    page = visit("results", **TABLET)
    # Drawing the plots takes most of the time, and other tests do it.
    page.route("**/reports/*", lambda route: route.fulfill(body="", content_type="text/html"))
    expect(page.locator("#record-count")).to_have_text("3 records")
    tab_to(page, "[data-key=serial]")
    page.keyboard.type("IMG\n")
    expect(page.locator("#unit-history h2")).to_have_text(f"{MARKUP}: 2 attempts")
    expect(page.get_by_role("button", name="Export")).to_be_disabled()
    page.get_by_role("button", name="Attempt 1").tap()
    expect(page.locator("#unit-history [aria-current]")).to_contain_text("Fail")
    assert fits(page)
    page.tap("#record-filters [type=reset]")
    page.select_option("#record-filters [data-key=outcome]", "fail")
    expect(page.locator("#record-count")).to_have_text("1 record")
    with page.expect_download() as download:
        page.get_by_role("button", name="Export").tap()
    assert len(download.value.path().read_text("utf-8").splitlines()) == 2
    page.tap("text=Yield and Cpk")
    expect(page.locator("#panel-stats iframe")).to_be_visible()

    page.tap("nav >> text=Files")
    page.set_input_files("#drop input", EXAMPLES / "turntable_log.txt")
    expect(page.locator("#columns h2")).to_be_focused()
    tab_to(page, "[aria-label='Unit of column 3']")
    page.keyboard.type("dBuV")
    expect(page.locator("#columns [data-key=columns]")).to_have_value("-,angle:deg,level:dBuV")
    assert fits(page)
    tab_to(page, "#columns .primary")
    page.keyboard.press("Enter")
    expect(page.locator("#file-notes")).to_contain_text("is read as a pattern")
    expect(page.locator("#view-files iframe")).to_be_visible()

    page.tap("nav >> text=Design")
    design = page.locator("#view-design")
    design.locator("[name=overlap]").fill("5 mm")
    design.locator("[name=shape]").select_option("rectangle")
    design.locator("[name=feed]").select_option("inset")
    design.locator("[name=length]").fill("29 mm")
    with page.expect_response("**/api/design") as response:
        design.locator("[name=length]").press("Enter")
    sent = response.value.request.post_data_json
    assert response.value.ok
    assert (sent["length"], sent.keys() & {"freq", "overlap", "stack"}) == ("29 mm", set())
