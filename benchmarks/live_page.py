"""The live view in headless Chromium on the simulated bench: update rate, and memory over time.

    python benchmarks/live_page.py [SWEEPS]

It needs Linux, for the server's memory and processor time, and `chromium` on PATH.
"""

import os
import re
import shutil
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))
from tests.support.browser import button, chromium, served, settle  # noqa: E402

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


def use_every_tool(page):
    """All eight plots, a tracking marker and its differences, a held trace and a simulation."""
    for name in ("S11", "Phase", "R and X", "Distance", "S21", "Hold"):
        button(page, name).click()
    for frequency in ("2.3 GHz", "2.5 GHz"):
        page.fill("#marker input", frequency)
        page.keyboard.press("Enter")
        settle(page)
    for name in ("Track a dip", "Differences from it"):
        button(page, name).click()
        settle(page)
    page.set_input_files("#simulation [type=file]", ROOT / "examples/patch.s1p")
    page.wait_for_selector("#difference")


def find_the_cable(page):
    page.select_option("#cable-way", "auto")
    page.wait_for_selector("#cable-notes li")


def measure(page, server, sweeps):
    """Two readings: a tenth of the way through these sweeps, and at their end."""
    devtools = page.context.new_cdp_session(page)
    devtools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def count():
        return int(page.get_attribute("#sweep-facts", "data-count"))

    def heap_mb():
        """Sweeps that arrive after the collection count too, so the least of several is taken."""
        devtools.send("HeapProfiler.collectGarbage")
        return devtools.send("Runtime.getHeapUsage")["usedSize"] / 2**20

    def after(last):
        while count() < last:
            time.sleep(0.5)
        page_mb = min(heap_mb() for _ in range(8))
        status = Path(f"/proc/{server.pid}/status").read_text()
        ticks = Path(f"/proc/{server.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
        metrics = {
            m["name"]: m["value"] for m in devtools.send("Performance.getMetrics")["metrics"]
        }
        return {
            "time": time.monotonic(),
            "painted": page.evaluate("painted"),
            "swept": count(),
            "server": int(re.search(r"VmRSS:\s*(\d+)", status)[1]) / 1024,
            "page": page_mb,
            "server_s": sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK"),
            "page_s": metrics["TaskDuration"],
        }

    first = count()
    return after(first + sweeps // 10), after(first + sweeps)


def report_rate(name, early, late):
    spent = {key: late[key] - early[key] for key in late}
    rate = spent["painted"] / spent["time"]
    print(
        f"{name}: {rate:.1f} updates painted a second at {POINTS} points, "
        f"{rate / TARGET_PER_S:.2f} times the target of {TARGET_PER_S}. Processor time for each: "
        f"{1e3 * spent['server_s'] / spent['swept']:.0f} ms in the server, "
        f"{1e3 * spent['page_s'] / spent['painted']:.0f} ms in the page",
        flush=True,
    )


def report_memory(sweeps, early, late):
    for name in ("server", "page"):
        print(
            f"  {name} memory, sweep {sweeps // 10} to {sweeps}: {early[name]:.1f} to "
            f"{late[name]:.1f} MB, ratio {late[name] / early[name]:.2f} (target: flat)",
            flush=True,
        )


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
        for name, prepare, count in (
            ("As it opens", settle, sweeps),
            ("With every tool", use_every_tool, sweeps // 4),
            ("And with the cable found in each sweep", find_the_cable, sweeps // 10),
        ):
            prepare(page)
            readings = measure(page, server, count)
            report_rate(name, *readings)
            report_memory(count, *readings)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)
