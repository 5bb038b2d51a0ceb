"""The page's routes."""

import contextlib
import re
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import BaseRoute, Mount, Route, WebSocketRoute
from starlette.staticfiles import StaticFiles

from antbench.config.bench import BenchFile
from antbench.config.plan import Plan
from antbench.config.target import Target
from antbench.errors import AntbenchError, StationError, explain
from antbench.files.confinement import reading_only_in
from antbench.web.bench_worker import BenchWorker
from antbench.web.broadcaster import StateBroadcaster
from antbench.web.connections import Connections
from antbench.web.controls import LiveControls
from antbench.web.folder import DataFolder
from antbench.web.guard import Access, Guard
from antbench.web.guided import GuidedJobs
from antbench.web.jig import PageJig
from antbench.web.live.export import LiveExport
from antbench.web.live.tools import LiveTools
from antbench.web.live.view import LiveView
from antbench.web.records.routes import Page, record_routes
from antbench.web.report_cache import ReportCache
from antbench.web.restart import restore_session
from antbench.web.routing import MAX_FORM_BYTES as MAX_FORM_BYTES
from antbench.web.routing import action_route, json_response
from antbench.web.run import Conflict
from antbench.web.session import Session

_STATIC = Path(__file__).with_name("static")
# Windows takes these from its registry, where .js is often plain text.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}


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
    live = LiveView(broadcaster)
    worker = BenchWorker(site.bench or BenchFile(), broadcaster, live)
    session = Session(site.folder, broadcaster)
    controls = LiveControls(worker, live, broadcaster, folder, session)
    tools, export = LiveTools(live, folder, session), LiveExport(live, folder, reports)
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
        named = {*site.named, *["bench"] * bool(site.bench)}
        restore_session(session, named, connections, controls, tools)
    page = Page(
        folder=folder,
        reports=reports,
        broadcaster=broadcaster,
        session=session,
        jig=jig,
        db=site.db,
        named=site.named,
        target=site.target,
        choose_target=controls.choose_target,
        last_sweep=live.last_trace,
    )
    actions: dict[str, Callable[[Any], object]] = {
        "POST bench": connections.connect,
        "POST bench/search": connections.search,
        "POST bench/test": connections.test,
        "POST bench/save": connections.save,
        "DELETE alert": controls.dismiss_alert,
        "DELETE notice": session.dismiss,
        "POST live": controls.sweep,
        "POST live/markers": tools.add_marker,
        "POST live/markers/change": tools.change_marker,
        "DELETE live/markers": tools.clear_markers,
        "POST live/held": tools.hold,
        "DELETE live/held": tools.clear_held,
        "POST live/simulation": tools.choose_simulation,
        "POST live/aim": tools.choose_aim,
        "POST live/cable": controls.cable.choose,
        "POST live/cable/measure": controls.cable.measure,
        "POST live/save": export.touchstone,
        "POST live/csv": export.csv,
        "POST live/report": export.report,
        "POST target": controls.choose_target,
        "POST calibration": controls.choose_calibration,
        "POST runs/calibration": guided.calibrate,
        "POST runs/gain": guided.gain,
        "POST runs/pattern": guided.pattern,
        "POST jig/test": jig.test,
        "POST jig/resume": jig.resume,
        "POST answer": controls.answer,
        "POST stop": controls.stop,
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
        Route("/", lambda _: HTMLResponse(_with_includes("index.html"))),
        Mount("/static", _Static(directory=_STATIC)),
        WebSocketRoute("/api/feed", broadcaster.feed),
        Route("/api/state", lambda _: json_response(broadcaster.snapshot())),
        Route("/api/bench/ports", lambda _: json_response(connections.ports())),
        *(action_route(name, action, site.folder) for name, action in actions.items()),
        *record_routes(page),
    ]
    app = Starlette(
        routes=routes,
        middleware=[Middleware(Guard, site.access)],
        exception_handlers=dict.fromkeys((AntbenchError, HTTPException, Exception), _failure),
        lifespan=lifespan,
    )
    app.state.worker = worker
    return app


def _with_includes(name: str) -> str:
    """A file of markup, with each `<!-- include NAME -->` replaced by that file."""
    markup = (_STATIC / name).read_text("utf-8")
    return re.sub(r"<!-- include (\S+) -->", lambda found: _with_includes(found[1]), markup)


class _Static(StaticFiles):
    def file_response(self, full_path: Any, *rest: Any, **keywords: Any) -> Response:
        response = super().file_response(full_path, *rest, **keywords)
        if media_type := _MEDIA_TYPES.get(Path(full_path).suffix):
            response.headers["content-type"] = f"{media_type}; charset=utf-8"
        return response


def _failure(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code)
    statuses = {Conflict: 409, StationError: 503, AntbenchError: 400, Exception: 500}
    status = next(code for kind, code in statuses.items() if isinstance(error, kind))
    return JSONResponse({"error": explain(error)}, status)
