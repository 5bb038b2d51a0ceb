"""The page's routes."""

import contextlib
import tempfile
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_type_hints

import msgspec
from starlette.applications import Starlette
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import BaseRoute, Mount, Route, WebSocketRoute
from starlette.staticfiles import StaticFiles

from antbench.config.bench import BenchFile
from antbench.config.plan import Plan
from antbench.config.plan_commands import refuse_commands
from antbench.config.target import Target
from antbench.design.laminates import LAMINATES
from antbench.errors import AntbenchError, InputError, StationError, explain
from antbench.files.confinement import reading_only_in
from antbench.report.html import render_html
from antbench.web.bench_worker import BenchWorker
from antbench.web.broadcaster import StateBroadcaster
from antbench.web.connections import Connections
from antbench.web.controls import LiveControls
from antbench.web.database_copy import copy_database, is_in_use
from antbench.web.folder import DataFolder
from antbench.web.forms import read_form
from antbench.web.guard import Access, Guard
from antbench.web.guided import GuidedJobs
from antbench.web.jig import PageJig
from antbench.web.live import LiveView
from antbench.web.offline_jobs import OfflineJobs
from antbench.web.report_cache import ReportCache
from antbench.web.restart import restore_session
from antbench.web.run import Conflict
from antbench.web.session import Session

MAX_UPLOAD_BYTES = 32 * 2**20
MAX_FORM_BYTES = 2**20
_STATIC = Path(__file__).with_name("static")
# Windows takes these from its registry, where .js is often plain text.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}
_REPORT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'"
)


@dataclass(frozen=True)
class Site:
    """What the person who starts the server chooses. Pages cannot change it."""

    folder: Path
    bench: BenchFile | None = None
    target: Target | None = None
    plan: Plan | None = None
    db: str | Path = "results.db"
    access: Access = field(default_factory=Access)
    named: tuple[str, ...] = ()
    """Which of target and plan were asked for by name, and so outrank the last session's."""


def make_app(site: Site) -> Starlette:
    broadcaster, reports, folder = StateBroadcaster(), ReportCache(), DataFolder(site.folder)
    live, offline = LiveView(broadcaster), OfflineJobs(folder, reports)
    worker = BenchWorker(site.bench or BenchFile(), broadcaster, live)
    session = Session(site.folder, broadcaster)
    controls = LiveControls(worker, live, broadcaster, folder, session)
    guided = GuidedJobs(worker, controls, folder, reports)
    jig = PageJig(worker, broadcaster, site.plan, site.db, site.folder)

    def on_new_bench() -> None:
        live.forget_sweep()
        controls.carry_calibration_over()

    connections = Connections(
        worker.bench.file, worker, broadcaster, folder, session, jig.close, on_new_bench
    )
    live.set_target(site.target, None)
    with reading_only_in(site.folder):
        restore_session(
            session, {*site.named, *["bench"] * bool(site.bench)}, connections, controls
        )
    broadcaster.publish("substrates", [laminate.name for laminate in LAMINATES])
    actions: dict[str, Callable[[Any], object]] = {
        "POST bench": connections.connect,
        "POST bench/search": connections.search,
        "POST bench/test": connections.test,
        "POST bench/save": connections.save,
        "DELETE alert": controls.dismiss_alert,
        "DELETE notice": session.dismiss,
        "POST live": controls.sweep,
        "POST live/markers": controls.add_marker,
        "DELETE live/markers": controls.clear_markers,
        "POST live/held": controls.hold,
        "DELETE live/held": controls.clear_held,
        "POST live/save": controls.save,
        "POST target": controls.choose_target,
        "POST calibration": controls.choose_calibration,
        "POST runs/calibration": guided.calibrate,
        "POST runs/gain": guided.gain,
        "POST runs/pattern": guided.pattern,
        "POST jig/test": jig.test,
        "POST jig/resume": jig.resume,
        "POST answer": controls.answer,
        "POST stop": controls.stop,
        "POST analyze": offline.analyze,
        "POST compare": offline.compare,
        "POST design": offline.design,
    }

    @contextlib.asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        worker.start()
        try:
            yield
        finally:
            worker.close()
            jig.close()

    routes: list[BaseRoute] = [
        Route("/", lambda _: FileResponse(_STATIC / "index.html")),
        Mount("/static", _Static(directory=_STATIC)),
        WebSocketRoute("/api/feed", broadcaster.feed),
        Route("/api/state", lambda _: _json(broadcaster.snapshot())),
        Route("/api/bench/ports", lambda _: _json(connections.ports())),
        *(_action_route(name, action, site.folder) for name, action in actions.items()),
        *_file_routes(folder),
        *_report_routes(reports),
    ]
    app = Starlette(
        routes=routes,
        middleware=[Middleware(Guard, site.access)],
        exception_handlers=dict.fromkeys((AntbenchError, HTTPException, Exception), _failure),
        lifespan=lifespan,
    )
    app.state.worker = worker
    return app


class _Static(StaticFiles):
    def file_response(self, full_path: Any, *rest: Any, **keywords: Any) -> Response:
        response = super().file_response(full_path, *rest, **keywords)
        if media_type := _MEDIA_TYPES.get(Path(full_path).suffix):
            response.headers["content-type"] = f"{media_type}; charset=utf-8"
        return response


def _action_route(name: str, action: Callable[[Any], object], folder: Path) -> Route:
    method, path = name.split()
    kind = get_type_hints(action)["form"]

    def carry_out(body: bytes) -> object:
        with reading_only_in(folder):
            return action(read_form(body, kind))

    async def endpoint(request: Request) -> Response:
        return _json(await run_in_threadpool(carry_out, await _body(request, MAX_FORM_BYTES)) or {})

    return Route(f"/api/{path}", endpoint, methods=[method])


def _file_routes(folder: DataFolder) -> list[Route]:
    async def upload(request: Request) -> Response:
        content = await _body(request, MAX_UPLOAD_BYTES)
        await run_in_threadpool(refuse_commands, content)
        path = await run_in_threadpool(folder.store, request.path_params["name"], content)
        return _json({"file": folder.name_of(path)})

    def download(request: Request) -> Response:
        path = folder.locate(request.path_params["name"])
        if not path.is_file():
            raise InputError(f"{path.name} is a folder.")
        return _database_copy(path) if is_in_use(path) else _attachment(path)

    return [
        Route("/api/files", lambda _: _json(folder.names())),
        Route("/api/files/{name}", upload, methods=["PUT"]),
        Route("/api/files/{name:path}", download),
    ]


def _attachment(path: Path, then: BackgroundTask | None = None) -> Response:
    """Never shown in the browser: an uploaded page would run with this one's rights."""
    kind = "application/octet-stream"
    return FileResponse(path, filename=path.name, media_type=kind, background=then)


def _database_copy(path: Path) -> Response:
    scratch = tempfile.TemporaryDirectory()
    copy = copy_database(path, Path(scratch.name, path.name))
    return _attachment(copy, BackgroundTask(scratch.cleanup))


def _report_routes(reports: ReportCache) -> list[Route]:
    def html(request: Request) -> Response:
        page = render_html(reports.get(request.path_params["id"]))
        return Response(page, 200, {"content-security-policy": _REPORT_POLICY}, "text/html")

    def pdf(request: Request) -> Response:
        from antbench.report.pdf import render_pdf

        return Response(
            render_pdf(reports.get(request.path_params["id"])), media_type="application/pdf"
        )

    return [Route("/reports/{id}.html", html), Route("/reports/{id}.pdf", pdf)]


async def _body(request: Request, most_bytes: int) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most_bytes:
            raise HTTPException(
                413, f"The page takes up to {most_bytes >> 20} MB at once. Use the command line."
            )
    return bytes(body)


def _json(value: object) -> Response:
    return Response(msgspec.json.encode(value), media_type="application/json")


def _failure(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code)
    statuses = {Conflict: 409, StationError: 503, AntbenchError: 400, Exception: 500}
    status = next(code for kind, code in statuses.items() if isinstance(error, kind))
    return JSONResponse({"error": explain(error)}, status)
