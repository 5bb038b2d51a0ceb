"""From `antbench serve` to a calibrated sweep, a verdict and a saved report, in headless Chromium.

    python benchmarks/first_report.py

The analyser is a simulated NanoVNA-H4 on a pseudo-terminal, whose sweeps take their real time. The
script never pauses, so a person's own time comes on top. It needs `chromium` on PATH.
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path

from antbench.instruments.sim.server import serve

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.support.browser import chromium, served
from tests.support.first_report import first_report, new_nanovna

TARGET_S = 120


def main():
    clicks = []
    device, world = new_nanovna(timed=True)
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(device) as nanovna,
        chromium(shutil.which("chromium")) as browser,
    ):
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        started = time.monotonic()
        with served(folder) as server:
            page.goto(server.address)
            report = first_report(
                page, world, nanovna.resource, act=lambda control: clicks.append(control.click())
            )
            spent_s = time.monotonic() - started
        assert "PASS" in Path(folder, "antbench-data", report).read_text("utf-8")
    print(
        f"{len(clicks)} clicks and {spent_s:.1f} s, {spent_s / TARGET_S:.2f} of the {TARGET_S} s "
        "allowed. Typed: the frequency, and the port, since a pseudo-terminal is not listed."
    )


if __name__ == "__main__":
    main()
