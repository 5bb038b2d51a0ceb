"""`antbench serve` in a process of its own, and headless Chromium to look at it."""

import contextlib
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

from playwright.sync_api import expect, sync_playwright

from antbench.web import bench_worker, server

expect.set_options(timeout=40_000)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@contextlib.contextmanager
def served(folder, *options):
    """Yields the process, whose `address` is the page's."""
    command = [sys.executable, "-m", "antbench", "serve", "--port", "0", *map(str, options)]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.address = process.stdout.readline().strip()
            yield process
        finally:
            process.terminate()


@contextlib.contextmanager
def chromium(path):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@contextlib.contextmanager
def served_here(folder, port=0, **options):
    """As `served`, from a thread: that starts sooner, and the test's mocks hold in it."""
    running, ready = SimpleNamespace(), threading.Event()
    given = dict.fromkeys(("bench", "target", "plan", "db")) | options

    class Server(server._Server):
        async def startup(self, sockets):
            await super().startup(sockets)
            running.server = self
            ready.set()

    def serve():
        try:
            server.serve(
                **given,
                data=Path("antbench-data"),
                host="127.0.0.1",
                port=port,
                names=(),
                on_ready=lambda address, _: setattr(running, "address", address),
            )
        finally:
            ready.set()

    with (
        contextlib.chdir(folder),
        mock.patch.object(server, "_Server", Server),
        # Drawing 40 sweeps a second would take the processor from the test.
        mock.patch.object(bench_worker, "_FASTEST_SWEEP_S", 0.4),
    ):
        (thread := threading.Thread(target=serve)).start()
        ready.wait()
        try:
            yield running
        finally:
            running.server.should_exit = True
            thread.join()


def next_sweep(page):
    seen = page.get_attribute("#sweep-facts", "data-count")
    expect(page.locator("#sweep-facts")).not_to_have_attribute("data-count", seen or "0")


def settle(page):
    """A form ignores a second request until it has the answer to the first."""
    expect(page.locator("[aria-busy=true]")).to_have_count(0)


def confirm(page, words):
    expect(page.locator(".prompt:visible p")).to_contain_text(words)
    page.keyboard.press("Enter")


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def press(page, name):
    button(page, name).press("Enter")
