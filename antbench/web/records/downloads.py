"""Files into and out of the data folder, and reports."""

import tempfile
from pathlib import Path

from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from antbench.config.plan_commands import refuse_commands
from antbench.errors import InputError
from antbench.report.html import render_html
from antbench.web.database_copy import copy_database, is_in_use
from antbench.web.folder import DataFolder
from antbench.web.report_cache import ReportCache
from antbench.web.routing import json_response, read_body

MAX_UPLOAD_BYTES = 32 * 2**20
_REPORT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'"
)


def file_routes(folder: DataFolder) -> list[Route]:
    async def upload(request: Request) -> Response:
        content = await read_body(request, MAX_UPLOAD_BYTES)
        await run_in_threadpool(refuse_commands, content)
        path = await run_in_threadpool(folder.store, request.path_params["name"], content)
        return json_response({"file": folder.name_of(path)})

    def download(request: Request) -> Response:
        path = folder.locate(request.path_params["name"])
        if not path.is_file():
            raise InputError(f"{path.name} is a folder.")
        return _database_copy(path) if is_in_use(path) else _attachment(path)

    return [
        Route("/api/files", lambda _: json_response(folder.names())),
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


def report_routes(reports: ReportCache) -> list[Route]:
    def html(request: Request) -> Response:
        page = render_html(reports.get(request.path_params["id"]))
        return Response(page, 200, {"content-security-policy": _REPORT_POLICY}, "text/html")

    def pdf(request: Request) -> Response:
        from antbench.report.pdf import render_pdf

        return Response(
            render_pdf(reports.get(request.path_params["id"])), media_type="application/pdf"
        )

    return [Route("/reports/{id}.html", html), Route("/reports/{id}.pdf", pdf)]
