import contextlib
import re

import pytest

from antbench.instruments import discovery
from tests.support.browser import chromium, served, served_here
from tests.support.page import SWEEP, started

# Chromium logs each refusal that the page asked for and then showed.
REFUSAL_LOGGED = re.compile(r"status of 40[09]")


@pytest.fixture(autouse=True)
def searches(monkeypatch):
    """Each interface that was searched. A real search would broadcast on the LAN."""
    searched = []
    monkeypatch.setattr(discovery, "visa_search", lambda kind: searched.append(kind) or ())
    monkeypatch.setattr(discovery, "serial_ports", list)
    return searched


@pytest.fixture
def data(tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    (tmp_path / "secret.s1p").write_bytes(SWEEP)
    monkeypatch.chdir(tmp_path / "data")
    return tmp_path / "data"


@pytest.fixture
def client(data):
    with started("sim") as opened:
        yield opened


@pytest.fixture(scope="session")
def browser(program):
    with chromium(program("chromium")) as launched:
        yield launched


@pytest.fixture
def visit(browser, tmp_path):
    """visit(view, *options) starts a server and opens a view; later calls open more tabs.

    A console error or an outside request fails the test. With `command`, the server is
    `antbench serve` in a process of its own, where no search may be clicked.
    """
    problems, servers = [], []

    def start(options, command):
        if command:
            return served(tmp_path, *options)
        named = dict(zip((flag[2:] for flag in options[::2]), options[1::2], strict=True))
        return served_here(tmp_path, **named)

    def open_view(view, *options, command=False, **context):
        if not servers:
            servers.append(stack.enter_context(start(options, command)))
        page = stack.enter_context(browser.new_context(**context)).new_page()
        page.set_default_timeout(60_000)
        page.server, page.problems, home = servers[0], problems, servers[0].address
        own = (home, "data:", f"blob:{home}")
        page.on("pageerror", lambda error: problems.append(error.message))
        page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        page.on("request", lambda r: r.url.startswith(own) or problems.append(r.url))
        page.goto(f"{home}#{view}")
        return page

    with contextlib.ExitStack() as stack:
        yield open_view
        assert [each for each in problems if not REFUSAL_LOGGED.search(str(each))] == []
