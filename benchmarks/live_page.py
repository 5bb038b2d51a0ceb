"""The live view in headless Chromium on the simulated bench: update rate, and memory over time.

    python benchmarks/live_page.py [SWEEPS]

It needs Linux, for the server's memory, and `chromium` on PATH.
"""

import re
import shutil
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.support.browser import chromium, served

POINTS = 1601
TARGET_PER_S = 20
# Counts a sweep once a frame that shows it has been painted.
COUNT_PAINTED = """() => {
    window.painted = 0;
    let last;
    (function look() {
        const count = document.querySelector("#sweep-facts").dataset.count;
        window.painted += count !== last;
        last = count;
        requestAnimationFrame(look);
    })();
}"""


def main(sweeps):
    with (
        tempfile.TemporaryDirectory() as folder,
        served(folder, "--bench", "sim") as server,
        chromium(shutil.which("chromium")) as browser,
    ):
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(server.address)
        page.wait_for_selector("#markers td")
        page.fill("#sweep [name=points]", str(POINTS))
        page.keyboard.press("Enter")
        page.wait_for_selector(f"#sweep-facts:has-text('{POINTS} points')")
        page.evaluate(COUNT_PAINTED)
        devtools = page.context.new_cdp_session(page)

        def after(count):
            while int(page.get_attribute("#sweep-facts", "data-count")) < count:
                time.sleep(0.5)
            devtools.send("HeapProfiler.collectGarbage")
            status = Path(f"/proc/{server.pid}/status").read_text()
            return {
                "time": time.monotonic(),
                "painted": page.evaluate("painted"),
                "server": int(re.search(r"VmRSS:\s*(\d+)", status)[1]) / 1024,
                "page": devtools.send("Runtime.getHeapUsage")["usedSize"] / 2**20,
            }

        early, late = after(sweeps // 10), after(sweeps)
    rate = (late["painted"] - early["painted"]) / (late["time"] - early["time"])
    print(
        f"{rate:.1f} updates painted a second at {POINTS} points: "
        f"{rate / TARGET_PER_S:.2f} times the target of {TARGET_PER_S}"
    )
    for name in ("server", "page"):
        print(
            f"{name} memory, sweep {sweeps // 10} to {sweeps}: {early[name]:.1f} to "
            f"{late[name]:.1f} MB, ratio {late[name] / early[name]:.2f} (target: flat)"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)
