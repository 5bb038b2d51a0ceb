"""What all routes share: a form in, JSON out, and reading confined to the data folder."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, get_type_hints

import msgspec
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from antbench.files.confinement import reading_only_in
from antbench.web.forms import read_form

MAX_FORM_BYTES = 2**20


def action_route(name: str, action: Callable[[Any], object], folder: Path) -> Route:
    method, path = name.split()
    kind = get_type_hints(action)["form"]

    def carry_out(body: bytes) -> object:
        with reading_only_in(folder):
            return action(read_form(body, kind))

    async def endpoint(request: Request) -> Response:
        return json_response(
            await run_in_threadpool(carry_out, await read_body(request, MAX_FORM_BYTES)) or {}
        )

    return Route(f"/api/{path}", endpoint, methods=[method])


async def read_body(request: Request, most_bytes: int) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most_bytes:
            raise HTTPException(
                413, f"The page takes up to {most_bytes >> 20} MB at once. Use the command line."
            )
    return bytes(body)


def json_response(value: object) -> Response:
    return Response(msgspec.json.encode(value), media_type="application/json")
