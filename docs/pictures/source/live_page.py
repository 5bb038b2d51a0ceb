"""Takes the pictures of the live page: `python docs/pictures/source/live_page.py`.

It needs `chromium` on PATH.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from antbench.config.starter import TEMPLATES

ROOT = Path(__file__).resolve().parents[3]
sys.path.insert(0, str(ROOT))
from tests.support.browser import button, chromium, next_sweep, served, settle  # noqa: E402


def take(page, name, selector="body"):
    page.mouse.move(0, 0)
    page.evaluate("document.activeElement.blur()")
    next_sweep(page)
    page.locator(selector).screenshot(path=ROOT / "docs" / name)


def main(folder):
    """A board whose laminate has a higher permittivity than it was designed for."""
    shutil.copy(TEMPLATES / "target.toml", folder)
    Path(folder, "bench.toml").write_text("[simulation]\ner = 4.6\ntimed = true")
    with (
        served(folder, "--bench", "bench.toml") as server,
        chromium(shutil.which("chromium")) as browser,
    ):
        page = browser.new_page(viewport={"width": 1366, "height": 934})
        page.goto(server.address)
        page.wait_for_selector("#markers td")
        page.fill("#marker input", "2.44 GHz")
        page.keyboard.press("Enter")
        settle(page)
        for name in ("Zoom in", "VSWR", "R and X"):
            button(page, name).click()
        take(page, "live-page.png")
        button(page, "Tuning").click()
        take(page, "live-page-tuning.png", "#tuning")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
