"""Who may talk to the page. It can turn on RF and move motors, so other sites may not."""

import ipaddress
import secrets
from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

_HEADERS = {
    "content-security-policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cache-control": "no-cache",
}


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host.lower() == "localhost"


@dataclass(frozen=True)
class Access:
    token: str | None = None
    """Set when the page is bound beyond loopback."""
    names: tuple[str, ...] = ()
    """Host names by which other machines may reach it, besides its addresses."""

    def knows(self, host_header: str) -> bool:
        """A foreign name that resolves to this machine is how a web site would get in."""
        try:
            parts = urlsplit(f"//{host_header}")
        except ValueError:
            return False
        host = parts.hostname or ""
        if parts.netloc != host_header or "@" in host_header:
            return False
        from_afar = self.token is not None and (_address(host) is not None or host in self.names)
        return is_loopback(host) or from_afar

    def accepts(self, offered: str | None) -> bool:
        return self.token is None or secrets.compare_digest(
            (offered or "").encode(errors="replace"), self.token.encode()
        )


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        answer: ASGIApp | None = self._intercept(HTTPConnection(scope))
        if answer and scope["type"] == "websocket":
            answer = WebSocketClose(1008)
        return await (answer or self._app)(scope, receive, send_with_headers)

    def _intercept(self, request: HTTPConnection) -> Response | None:
        host, access = request.headers.get("host", ""), self._access
        if not access.knows(host):
            return _refusal(
                403, "This page is not served under that name. Use the printed address."
            )
        if _is_from_another_site(request, host):
            return _refusal(403, "Requests from other sites are refused.")
        # Cookies ignore the port, so two benches on one machine need two names.
        cookie = f"antbench-{host.rpartition(':')[2]}"
        if access.token and access.accepts(request.query_params.get("token")):
            response = RedirectResponse("/", 303)
            response.set_cookie(cookie, access.token, httponly=True, samesite="lax")
            return response
        bearer = request.headers.get("authorization", "").removeprefix("Bearer ")
        if not access.accepts(bearer or request.cookies.get(cookie)):
            return _refusal(401, "Open the address that `antbench serve` printed, with its token.")
        return None


def _is_from_another_site(request: HTTPConnection, host: str) -> bool:
    origin = request.headers.get("origin")
    if origin is not None and origin not in (f"http://{host}", f"https://{host}"):
        return True
    follows_link_to_page = request.scope["path"] == "/"
    site = request.headers.get("sec-fetch-site", "none")
    return site not in ("same-origin", "none") and not follows_link_to_page


def _refusal(status: int, message: str) -> Response:
    return JSONResponse({"error": message}, status)
