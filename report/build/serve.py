"""`epiessay build --serve`: the latest document in a browser, on loopback only.

No request names a file. All that can be asked for is made from one document, held in memory.
"""

import io
import os
import re
import sys
import threading
import webbrowser
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib import resources
from pathlib import Path
from typing import Any, Self

import msgspec

from report.base import console, files
from report.base.cache import Cache
from report.errors import UserError

_LOOPBACK = "127.0.0.1"
# Any other Host header may be DNS rebinding: a web site's name, pointed at this machine.
_OUR_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?", re.IGNORECASE)
_POLICY = (
    "default-src 'none'; img-src 'self' data:; font-src data:; style-src 'unsafe-inline'; "
    "script-src 'self' {own}; connect-src 'self'; frame-ancestors 'self'"
)
_OWN_POLICY = re.compile(rb'<meta http-equiv="Content-Security-Policy"[^>]*?(\'sha256-[^\']*\')">')
_HTML = "text/html; charset=utf-8"
_TYPES = {".html": _HTML, ".pdf": "application/pdf"}
_SHELL = (
    '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>Preview</title>'
    '<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,"><style>'
    "body {{ max-width: 56rem; margin: auto; background: #555; color: #fff }}"
    "a {{ color: inherit }} img {{ display: block; width: 100%; margin: 1em 0; background: #fff }}"
    "</style></head><body>{}</body></html>"
)
# These lie below the ports that systems assign at random, and browsers block none of them.
_USUAL_PORTS = range(20_000, 30_000)
_SECONDS_OF_WAITING = 20
_LONGEST_SIDE = 2400
# PDFium may be used by only one thread at a time.
_PDFIUM = threading.Lock()


class Preview:
    """Serves one document. Call `built` or `failed` after each build. Port 0 picks a port."""

    def __init__(self, output: Path, *, port: int = 0) -> None:
        self._output, self._port = output, port
        self._content, self._keys, self._version, self._failure = b"", "", "", ""
        self._changed = threading.Condition()

    def __enter__(self) -> Self:
        self._server = self._listening()
        self._server.preview = self
        self.address = f"http://{_LOOPBACK}:{self._server.server_port}/"
        self.built()
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()
        console.say(f"Showing {self._output.name} at {self.address}")
        if sys.stderr.isatty() and _has_display():
            threading.Thread(target=webbrowser.open, args=(self.address,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.shutdown()
        self._server.server_close()

    def _listening(self) -> "_Server":
        """Start a server. A document keeps its port after a restart, so an open tab finds it."""
        usual = _USUAL_PORTS[zlib.crc32(bytes(self._output.resolve())) % len(_USUAL_PORTS)]
        try:
            return _Server((_LOOPBACK, self._port or usual), _Handler)
        except OSError as error:
            if not self._port:
                return _Server((_LOOPBACK, 0), _Handler)
            message = f"Cannot serve on port {self._port} ({error.strerror})."
            raise UserError("--port", message, suggestion="Choose another.") from None

    def built(self) -> None:
        cache = Cache(self._output.parent / "build/cache")
        with self._changed:
            with suppress(OSError):
                self._content = self._output.read_bytes()
            if self._output.suffix == ".html":
                self._keys = cache.get(f"keys of {self._output.stem}.tex.j2", str) or ""
            self._version, self._failure = files.digest(self._content, self._keys), ""
            self._changed.notify_all()

    def failed(self, message: str) -> None:
        with self._changed:
            self._failure = message
            self._changed.notify_all()

    def answer(self, path: str, query: str) -> tuple[str, bytes, str] | None:
        """The response: (content type, body, hash of the page's inline script). None for 404."""
        with self._changed:
            content, version = self._content, self._version
        if path == "/":
            return _HTML, *self._page(content, version)
        if path == "/status":
            return "application/json", self._status_after(query), ""
        if path == "/preview.js":
            script = resources.files(__package__).joinpath("preview.js").read_bytes()
            return "text/javascript; charset=utf-8", script, ""
        if path == f"/{self._output.name}" and content:
            return _TYPES[self._output.suffix], content, _script_hash(content)
        wanted = re.fullmatch(r"/page-(\d{1,5})\.png", path)
        if wanted and (picture := _page_as_png(content, int(wanted[1]))):
            return "image/png", picture, ""
        return None

    def _page(self, content: bytes, version: str) -> tuple[bytes, str]:
        if self._output.suffix == ".pdf" or not content:
            content = _SHELL.format(self._page_images(content, version)).encode()
        script = f'<script defer src="/preview.js" data-version="{version}"></script></head>'
        page = _OWN_POLICY.sub(b"", content, 1).replace(
            b"</head>", (self._keys + script).encode(), 1
        )
        return page, _script_hash(content)

    def _status_after(self, seen: str) -> bytes:
        """The status as JSON, once its stamp differs from `seen` or the wait times out."""

        def stamp() -> str:
            return files.digest(self._version, self._failure)

        with self._changed:
            self._changed.wait_for(lambda: stamp() != seen, _SECONDS_OF_WAITING)
            status = {"stamp": stamp(), "version": self._version, "failure": self._failure}
        return msgspec.json.encode(status)

    def _page_images(self, pdf: bytes, version: str) -> str:
        """HTML with an image of each page. A browser's PDF viewer would lose its place."""
        with _opened(pdf) as pages:
            sizes = [page.get_size() for page in pages]
        link = f'<a href="/{self._output.name}">Open the PDF itself</a>'
        return f"<p>{link if sizes else 'Nothing has been built yet.'}</p>" + "".join(
            f'<img loading="lazy" alt="Page {number}" src="/page-{number}.png?{version}" '
            f'style="aspect-ratio: {width:.1f} / {height:.1f}">'
            for number, (width, height) in enumerate(sizes, 1)
        )


class _Server(ThreadingHTTPServer):
    preview: Preview
    # On Windows, this would let two previews share a port.
    allow_reuse_address = os.name != "nt"


class _Handler(BaseHTTPRequestHandler):
    server: _Server

    def handle(self) -> None:
        with suppress(ConnectionError):
            super().handle()

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        if not _OUR_HOST.fullmatch(self.headers.get("Host", "")):
            return self.send_error(HTTPStatus.FORBIDDEN)
        if not (answer := self.server.preview.answer(path, query)):
            return self.send_error(HTTPStatus.NOT_FOUND)
        kind, body, script_hash = answer
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-store")
        self.send_header("Cross-Origin-Resource-Policy", "same-origin")
        self.send_header("X-Content-Type-Options", "nosniff")
        if kind == _HTML:
            self.send_header("Content-Security-Policy", _POLICY.format(own=script_hash))
        self.end_headers()
        self.wfile.write(body)
        return None

    def log_message(self, *_: object, **__: object) -> None:
        """The terminal is for the build's own messages."""


@contextmanager
def _opened(pdf: bytes) -> Iterator[Any]:
    """Yield the pages of a PDF, or no pages if the bytes are not a PDF."""
    import pypdfium2

    with _PDFIUM, ExitStack() as stack:
        pages = []
        with suppress(pypdfium2.PdfiumError):
            pages = stack.enter_context(closing(pypdfium2.PdfDocument(pdf)))
        yield pages


def _page_as_png(pdf: bytes, number: int) -> bytes:
    stream = io.BytesIO()
    with _opened(pdf) as pages:
        if 1 <= number <= len(pages):
            page = pages[number - 1]
            with closing(page.render(scale=_LONGEST_SIDE / max(page.get_size()))) as drawn:
                drawn.to_pil().save(stream, "png", compress_level=1)
    return stream.getvalue()


def _script_hash(page: bytes) -> str:
    policy = _OWN_POLICY.search(page, 0, 1000)
    return policy[1].decode() if policy else ""


def _has_display() -> bool:
    """Whether a window can open. If not, `webbrowser` would start a browser in the terminal."""
    return sys.platform != "linux" or any(map(os.getenv, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
