"""Serving the site on this machine."""

import os
import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from mcsim_tools import project

__all__ = ["DEFAULT_PORT", "open_server"]

DEFAULT_PORT = 8000


class _Handler(SimpleHTTPRequestHandler):
    # Windows takes these types from its registry, which is often wrong about them.
    extensions_map = {
        ".js": "text/javascript",
        ".mjs": "text/javascript",
        ".css": "text/css",
        ".wasm": "application/wasm",
        ".webp": "image/webp",
    }

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # the pages change while they are served
        super().end_headers()

    def log_message(self, format: str, *args: Any) -> None:
        """Keep the terminal for the book's address."""


class _Server(ThreadingHTTPServer):
    allow_reuse_address = os.name != "nt"  # on Windows this would share a port that is in use
    request_queue_size = 64

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # a browser dropping a stale frame
            super().handle_error(request, client_address)


def open_server(site: Path, port: int | None = None) -> ThreadingHTTPServer:
    """Return a server for `site` on loopback: by default on port 8000, or any if that is taken."""
    try:
        address = ("127.0.0.1", DEFAULT_PORT if port is None else port)
        return _Server(address, partial(_Handler, directory=str(site)))
    except (OSError, OverflowError) as error:
        if port is None:
            return open_server(site, 0)
        raise project.CourseError(f"cannot serve on port {port}: {error}") from None
