"""Serves a session to the user's own browser, and to nobody else.

It listens on the loopback address alone. The token in the address keeps out other users and programs of
this computer, the Host header keeps out DNS rebinding, and the Origin header keeps out other pages.
"""

import json
import secrets
import sys
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from socketserver import ThreadingTCPServer
from typing import Any, NamedTuple

from pydantic import ValidationError

from irwire.analysis.failures import explain
from irwire.core.errors import IrwireError
from irwire.view import page
from irwire.view.actions import read_action
from irwire.view.session import Session

_LOOPBACK = "127.0.0.1"
_LONGEST_REQUEST = 64 * 1024  # bytes; a drawn wire, the longest of the page's requests, takes under 5000
_STATIC = {file.name: file for file in Path(__file__).with_name("static").iterdir()}
_TYPES = {".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8"}
_HTML = "text/html; charset=utf-8"
_HEADERS = {
    # The browser itself refuses any script but these files, and any request to another place.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class _Reply(NamedTuple):
    body: bytes
    type: str = "text/plain; charset=utf-8"
    status: HTTPStatus = HTTPStatus.OK


class PageServer(ThreadingTCPServer):
    """Port 0 takes a free one."""

    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # there it would let two programs share the port

    def __init__(self, session: Session, port: int = 0) -> None:
        try:
            super().__init__((_LOOPBACK, port), _Handler)
        except OSError as problem:
            cause = f"Port {port} cannot be used: {problem.strerror}."
            raise IrwireError("port-in-use", cause, "Leave out --port, or give another.") from problem
        self.session, self.token, self.port = session, secrets.token_urlsafe(24), self.server_address[1]

    @property
    def address(self) -> str:
        return f"http://{_LOOPBACK}:{self.port}/{self.token}/"

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A browser that has gone away is no news."""


class _Handler(BaseHTTPRequestHandler):
    server: PageServer
    timeout = 30  # seconds; a browser keeps spare connections open, which must not hold threads for ever

    def do_GET(self) -> None:
        self._answer()

    def do_POST(self) -> None:
        self._answer()

    def log_message(self, format: str, *args: Any) -> None:
        """Requests hold the token, and the terminal has no use for them."""

    def _answer(self) -> None:
        _, token, *route = self.path.partition("?")[0].split("/") if self.path.startswith("/") else ("", "")
        try:
            if not self._is_allowed(token):
                reply = _refused(HTTPStatus.FORBIDDEN, "Open the whole address that `irwire view` printed.")
            else:
                reply = self._act(route) if self.command == "POST" else _get(self.server.session, route)
        except Exception as problem:  # the page shows it, and goes on working
            failure = explain(problem)
            reply = _json({"error": f"{failure.cause} {failure.remedy}".strip()})
        self.send_response(reply.status)
        for name, value in (
            _HEADERS | {"Content-Type": reply.type, "Content-Length": len(reply.body)}
        ).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(reply.body)

    def _is_allowed(self, token: str) -> bool:
        hosts, origins = self.headers.get_all("Host", []), self.headers.get_all("Origin", [])
        ours = [[f"{name}:{self.server.port}"] for name in (_LOOPBACK, "localhost")]
        # A browser sends no Origin when it merely opens an address, but always with a POST.
        return (
            hosts in ours
            and (origins == [f"http://{hosts[0]}"] or (not origins and self.command == "GET"))
            and secrets.compare_digest(token.encode(), self.server.token.encode())
        )

    def _act(self, route: list[str]) -> _Reply:
        length = self.headers.get("Content-Length", "")
        if route == ["action"] and _is_number(length) and int(length) <= _LONGEST_REQUEST:
            try:
                action = read_action(self.rfile.read(int(length)))
            except ValidationError:
                pass
            else:
                self.server.session.apply(action)
                return _json({})
        return _refused(HTTPStatus.BAD_REQUEST, "This is no request that the page makes.")


def _get(session: Session, route: list[str]) -> _Reply:
    """Every file that can be fetched is listed here. No part of an address becomes part of a path."""
    picture, report = session.shown.picture, session.saved.report
    match route:
        case [""]:
            return _Reply(page.page_html(session).encode(), _HTML)
        case [name] if name in _STATIC:
            return _Reply(_STATIC[name].read_bytes(), _TYPES[_STATIC[name].suffix])
        case ["bokeh.js"]:
            from bokeh.util.paths import static_path

            return _Reply((static_path() / "js" / "bokeh.min.js").read_bytes(), _TYPES[".js"])
        case ["state", version] if _is_number(version):
            return _json(page.state_of(session, int(version)))
        case ["chart", index] if _is_number(index):
            return _json(page.chart_state(session, int(index)))
        case ["picture"]:
            from irwire.view.plots import picture_item

            return _json({"item": picture and picture_item(picture.frames.shape)})
        case ["frame", index] if _is_number(index):
            with suppress(IndexError):  # the recording has changed since the page asked
                return _Reply(
                    page.frame_bytes(picture, int(index)) if picture else b"", "application/octet-stream"
                )
            return _json({})
        case ["report.html"] if report:
            return _Reply(report, _HTML)
    return _refused(HTTPStatus.NOT_FOUND, "There is nothing at this address.")


def _is_number(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 10


def _json(content: Any) -> _Reply:
    return _Reply(json.dumps(content, allow_nan=False).encode(), "application/json")


def _refused(status: HTTPStatus, message: str) -> _Reply:
    return _Reply(message.encode(), status=status)
