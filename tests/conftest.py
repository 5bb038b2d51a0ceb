import json
import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from antbench.cli.main import cli

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=50,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's files, beside the checkout."""
    if not (SHARED / "corpus").is_dir():
        pytest.skip("needs the ../shared folder")
    return SHARED


@pytest.fixture(scope="session")
def program():
    """Finds an outside program, and skips the test where it is missing."""

    def find(name):
        return shutil.which(name) or pytest.skip(f"needs the {name} program")

    return find


@pytest.fixture(autouse=True)
def own_instrument_locks(request, monkeypatch, tmp_path_factory):
    """Tests that run side by side name the same made-up instruments."""
    if request.path.name != "test_lock.py":
        folder = SimpleNamespace(gettempdir=tmp_path_factory.getbasetemp)
        monkeypatch.setattr("antbench.instruments.lock.tempfile", folder)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs `antbench ARGS` in an empty folder and checks its exit code."""
    monkeypatch.chdir(tmp_path)

    def invoke(*args, code=0, stdin=None):
        result = CliRunner().invoke(cli, [str(arg) for arg in args], input=stdin)
        assert result.exit_code == code, result.output
        assert "failed unexpectedly" not in result.output
        return result

    return invoke


@pytest.fixture
def run_json(run):
    """As `run`, with --json; returns what was printed, parsed strictly."""

    def invoke(*args, **keywords):
        return json.loads(run(*args, "--json", **keywords).stdout, parse_constant=pytest.fail)

    return invoke


@pytest.fixture
def station(tmp_path):
    """A real address whose antenna the test can swap."""
    from tests.support.station import open_station

    with open_station(tmp_path) as opened:
        yield opened


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("ANTBENCH_FAIL_ON_SKIP"):
        report.outcome = "failed"
        report.longrepr = f"No test may skip here: {report.longrepr}"
    return report
