"""Starting the page's server from what the user names."""

import os
import secrets
import socket
from collections.abc import Callable, Sequence
from pathlib import Path
from types import FrameType

import uvicorn

from antbench.config.bench import REPLAY, SIMULATED_BENCH, BenchFile, Connection
from antbench.config.plan import load_plan
from antbench.config.starter import TEMPLATES
from antbench.config.target import load_target
from antbench.errors import InputError
from antbench.instruments.catalogue import driver_named
from antbench.instruments.links.resources import check_resource
from antbench.jobs.sweep import chosen_bench
from antbench.store.location import locate
from antbench.web.app import MAX_FORM_BYTES, Site, make_app
from antbench.web.guard import Access, is_loopback

_EVERY_INTERFACE = ("0.0.0.0", "::")
_SHORTEST_TOKEN = 16


def serve(
    *,
    bench: str | None,
    vna: str | None = None,
    driver: str | None = None,
    data: Path,
    target: Path | None,
    plan: Path | None,
    db: str | None,
    host: str,
    port: int,
    names: Sequence[str],
    on_ready: Callable[[str, Site], None],
) -> None:
    """Serve until interrupted, with `data` as the working folder."""
    simulated = bench is not None and bench.lower() == SIMULATED_BENCH
    home = TEMPLATES if simulated else bench and Path(bench).absolute().parent

    def chosen(given: Path | None, name: str) -> Path | None:
        if given:
            return given.absolute()
        return home / name if home and (home / name).is_file() else None

    named = tuple(name for name, given in (("target", target), ("plan", plan)) if given)
    target, plan = chosen(target, "target.toml"), chosen(plan, "plan.toml")
    records = db or data / "results.db"
    site = Site(
        # Names in reports and errors are then the short ones that the page lists.
        folder=Path(),
        bench=_bench(bench if simulated or not bench else Path(bench).absolute(), vna, driver),
        target=load_target(target) if target else None,
        plan=load_plan(plan) if plan else None,
        db=locate(records).path or records,
        access=choose_access(host, names),
        named=named,
    )
    with _listen(host, port) as listener:
        try:
            data.mkdir(parents=True, exist_ok=True)
            os.chdir(data)
        except OSError as error:
            raise InputError(f"Cannot use {data} as the data folder: {error.strerror}.") from error
        config = uvicorn.Config(
            make_app(site),
            log_level="warning",
            proxy_headers=False,
            ws_max_size=MAX_FORM_BYTES,
            ws_per_message_deflate=False,
            timeout_graceful_shutdown=2,
        )
        on_ready(_address(host, listener.getsockname()[1], site.access), site)
        try:
            _Server(config).run([listener])
        finally:
            config.app.state.worker.close()  # type: ignore[union-attr]


def _bench(bench: str | Path | None, vna: str | None, driver: str | None) -> BenchFile | None:
    if not (bench or vna is not None or driver):
        return None
    if vna and vna.startswith(REPLAY):
        vna = f"{REPLAY}{Path(vna.removeprefix(REPLAY)).absolute()}"
    file = chosen_bench(bench or None, vna, driver, None)
    assert isinstance(file, BenchFile)
    if vna and not vna.startswith(REPLAY):
        check_resource(vna.strip())
    driver_named("vna", Connection(driver=driver))
    return file


def choose_access(host: str, names: Sequence[str]) -> Access:
    if is_loopback(host):
        return Access()
    token = os.environ.get("ANTBENCH_TOKEN") or secrets.token_urlsafe(24)
    if len(token) < _SHORTEST_TOKEN or not token.replace("-", "").replace("_", "").isalnum():
        raise InputError(f"ANTBENCH_TOKEN needs {_SHORTEST_TOKEN} or more letters and digits.")
    own = socket.gethostname()
    return Access(token, tuple(name.lower() for name in (host, own, f"{own}.local", *names)))


class _Server(uvicorn.Server):
    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """A second Ctrl-C must not skip the shutdown that turns RF off."""
        self.should_exit = True


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        raise InputError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Choose another --port."
        ) from error


def _address(host: str, port: int, access: Access) -> str:
    name = (
        socket.gethostname() if host in _EVERY_INTERFACE else f"[{host}]" if ":" in host else host
    )
    return f"http://{name}:{port}/" + (f"?token={access.token}" if access.token else "")
