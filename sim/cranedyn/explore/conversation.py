"""One open page: its wishes, worked off in a thread so that a long run can give way to a newer one."""

import logging
import re
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from cranedyn.errors import CranedynError
from cranedyn.explore.answers import Answers
from cranedyn.explore.downloads import download
from cranedyn.explore.session import Run, Session
from cranedyn.explore.subject import Subject
from cranedyn.explore.wishes import Download, Wish

_log = logging.getLogger(__name__)
_MESSAGE: TypeAdapter[Wish | Download] = TypeAdapter(Wish | Download)
_PATIENCE = 0.4
"""Work that takes fewer seconds than this is finished and shown, or a slider in motion would show nothing."""
_REPORT_EVERY = 0.1


class _GaveWay(Exception):
    """Ends work that nobody waits for."""


class Conversation:
    """`send` takes a message for the page, from any thread."""

    def __init__(self, file: Path, send: Callable[[dict[str, Any] | bytes], None]) -> None:
        self._file, self._send = file, send
        self._latest: Wish | None = Wish()
        self._answers: Answers | None = None
        # A report takes seconds, during which the sliders should go on working.
        self._runner, self._writer = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._uploads: tempfile.TemporaryDirectory[str] | None = None

    def hear(self, message: str | bytes) -> None:
        """Take a wish, a call for a download, or a recording's name, a line feed and its bytes."""
        if isinstance(message, bytes):
            self._runner.submit(self._keep_recording, message)
            return
        try:
            asked = _MESSAGE.validate_json(message)
        except ValidationError:
            self._send({"trouble": "The page asked for something unknown. Load it again."})
            return
        if isinstance(asked, Wish):
            self._latest = asked
            self._runner.submit(self._grant, asked)
        else:
            self._runner.submit(self._start_download, asked.download)

    def close(self) -> None:
        """Stop all work."""
        self._latest = None
        for pool in (self._runner, self._writer):
            pool.shutdown(wait=False, cancel_futures=True)
        if self._uploads:
            self._uploads.cleanup()

    def _opened(self) -> Answers:
        """The file is read for each page, so loading the page again shows an edit of it."""
        self._answers = self._answers or Answers(Session(Subject(self._file)))
        return self._answers

    def _grant(self, wish: Wish) -> None:
        latest = self._latest
        if latest is None or (wish is not latest and wish.pin == self._pin()):
            return
        with self._telling({"serial": wish.serial}), suppress(_GaveWay):
            answers = self._opened()
            if form := answers.form(wish):
                self._send(form)
            answers.session.follow(wish, self._watch("Running", lambda new: new.inputs != wish.inputs))
            if wish.view == "sweep":
                self._send(answers.run(wish))
                last = answers.sweep(wish, self._watch("Sweeping", lambda new: new is not wish))
            else:
                # The browser draws the curves while the tables are made.
                self._send(answers.view(wish))
                last = answers.run(wish)
            self._send(last | {"done": True})

    def _pin(self) -> int:
        return self._answers.session.pin if self._answers else 0

    def _watch(self, doing: str, outdates: Callable[[Wish], bool]) -> Callable[[float | None], None]:
        """What work calls with the share that it has done, or with None where it cannot tell."""
        began = told = time.monotonic()

        def watch(share: float | None) -> None:
            nonlocal told
            now, latest = time.monotonic(), self._latest
            if latest is None or (now - began > _PATIENCE and outdates(latest)):
                raise _GaveWay
            if now - told > _REPORT_EVERY:
                told = now
                self._send({"progress": {"doing": doing, "share": share}})

        return watch

    def _start_download(self, kind: str) -> None:
        with self._telling({"download": kind}):
            session = self._opened().session
            self._writer.submit(self._download, kind, session.shown(), session.subject.stem)

    def _download(self, kind: str, run: Run, stem: str) -> None:
        with self._telling({"download": kind}):
            name, content = download(kind, run, stem)
            self._send(f"{kind} {name}\n".encode() + content)

    def _keep_recording(self, message: bytes) -> None:
        with self._telling({}):
            name, _, content = message.partition(b"\n")
            self._uploads = self._uploads or tempfile.TemporaryDirectory(prefix="cranedyn-", ignore_cleanup_errors=True)
            plain = re.sub(r"[^\w .()+-]", "_", name.decode(errors="replace"))[-60:].strip(" .") or "recording"
            path = Path(self._uploads.name) / plain
            path.write_bytes(content)
            self._opened().session.recording = path

    @contextmanager
    def _telling(self, about: dict[str, Any]) -> Iterator[None]:
        """Whatever goes wrong, the page hears of it and does not wait for ever."""
        try:
            yield
        except (CranedynError, OSError) as error:
            self._send(about | {"trouble": str(error)})
        except MemoryError:
            self._send(about | {"trouble": "Out of memory. Give a longer sample."})
        except Exception as error:
            _log.error("the page met a fault in cranedyn:\n%s", traceback.format_exc())
            self._send(about | {"trouble": f"This is a fault in cranedyn, and not in your input: {error!r}"})
