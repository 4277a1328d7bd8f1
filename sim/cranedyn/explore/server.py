"""The server: one page, its own scripts, and one websocket, all for this computer's browser alone."""

import asyncio
import json
import threading
import webbrowser
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from bokeh.settings import settings
from tornado import httpserver, netutil, web, websocket

from cranedyn import limits
from cranedyn.errors import InputError
from cranedyn.explore.answers import Message
from cranedyn.explore.conversation import Conversation
from cranedyn.explore.drafts import Drafts
from cranedyn.explore.opening import Files, open_file
from cranedyn.explore.subject import Subject
from cranedyn.explore.tables import page_html
from cranedyn.scenario.loader import from_document

LOOPBACK = "127.0.0.1"
_SENDING = 0.05
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_HEADERS = {
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
# The browser itself then refuses other hosts and any script in a name. Bokeh needs the inline styles.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "connect-src ws://{host}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


def own_files() -> dict[str, Path]:
    """All that is served, by name. A request never becomes a path."""
    here, bokeh = Path(__file__).parent, Path(settings.bokehjs_path()) / "js"
    paths = [*(here / "static").iterdir(), here.parent / "report/style.css"]
    return {path.name: path for path in (*paths, bokeh / "bokeh.min.js", bokeh / "bokeh-api.min.js")}


class _Guarded(web.RequestHandler):
    """Refuses a request from another site's page, and one under a foreign host name that points to this computer."""

    def prepare(self) -> None:
        port, headers = self.settings["port"], self.request.headers
        hosts = {
            name + end for name in (LOOPBACK, "localhost") for end in ((":80", "") if port == 80 else (f":{port}",))
        }
        host = headers.get("Host", "").lower()
        if host not in hosts or headers.get("Origin", f"http://{host}").lower() != f"http://{host}":
            raise web.HTTPError(403)
        for name, value in (_HEADERS | {"Content-Security-Policy": _POLICY.format(host=host)}).items():
            self.set_header(name, value)


class _Page(_Guarded):
    def get(self) -> None:
        self.write(page_html())


class _Static(_Guarded):
    def get(self, name: str) -> None:
        path = self.settings["files"].get(name)
        if path is None or path.suffix not in _TYPES:
            raise web.HTTPError(404)
        self.set_header("Content-Type", f"{_TYPES[path.suffix]}; charset=utf-8")
        self.write(path.read_bytes())


class _Missing(_Guarded):
    def prepare(self) -> None:
        super().prepare()
        raise web.HTTPError(404)


class _Socket(_Guarded, websocket.WebSocketHandler):
    """Each open page has its own socket, and its own changes."""

    def open(self, *args: str, **kwargs: str) -> None:
        loop = asyncio.get_running_loop()

        def send(message: Message | bytes) -> None:
            data = message if isinstance(message, bytes) else json.dumps(message, allow_nan=False)
            with suppress(RuntimeError):  # The server has stopped.
                loop.call_soon_threadsafe(self._write, data, written := threading.Event())
                # A worker that went straight on would keep the interpreter from the thread that sends.
                written.wait(_SENDING)

        self.set_nodelay(True)
        self.conversation = Conversation(self.settings["readable"], self.settings["drafts"], send)
        self.settings["conversations"].add(self.conversation)

    def on_message(self, message: str | bytes) -> None:
        self.conversation.receive(message)

    def on_close(self) -> None:
        self.conversation.close()
        self.settings["conversations"].discard(self.conversation)

    def _write(self, data: str | bytes, written: threading.Event) -> None:
        with suppress(websocket.WebSocketClosedError):
            # A page that closes meanwhile is no error.
            self.write_message(data, isinstance(data, bytes)).add_done_callback(lambda sent: sent.exception())
        written.set()


def serve(
    file: Path | None,
    port: int,
    announce: Callable[[str], None],
    *,
    browser: bool = True,
    bundled: Mapping[str, Path] | None = None,
) -> None:
    """Serve the page on 127.0.0.1 until Ctrl+C.

    The page opens on `file`, or without one on its start page, which offers the `bundled` files by name. Port 0 is
    any free one. `announce` gets the address once the server answers. Raises InputError for a bad file or a port
    that is taken.
    """
    if file is not None:
        opened = open_file(file)
        from_document(opened.document, folder=opened.folder, source=str(file))
        Subject(opened)
    try:
        sockets = netutil.bind_sockets(port, LOOPBACK)
    except OSError as error:
        raise InputError(f"--port {port}: {error.strerror}. Give another, or leave the option out.") from None
    port = sockets[0].getsockname()[1]
    conversations: set[Conversation] = set()

    async def listen() -> None:
        application = web.Application(
            [("/", _Page), ("/static/(.*)", _Static), ("/ws", _Socket)],
            default_handler_class=_Missing,
            log_function=lambda handler: None,
            websocket_max_message_size=limits.CSV_BYTES + 2**12,
            port=port,
            readable=Files(file, bundled or {}),
            files=own_files(),
            drafts=Drafts(file),
            conversations=conversations,
        )
        httpserver.HTTPServer(application, max_body_size=2**12).add_sockets(sockets)
        announce(address := f"http://{LOOPBACK}:{port}/")
        if browser:
            # A browser in the terminal does not return until it is closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        await asyncio.Event().wait()

    try:
        with suppress(KeyboardInterrupt):
            asyncio.run(listen())
    finally:
        for conversation in list(conversations):
            conversation.close()
