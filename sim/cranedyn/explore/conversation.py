"""One open page. Its requests are answered in one thread, and its long jobs in another."""

import logging
import re
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from cranedyn.errors import CranedynError, InputError
from cranedyn.explore import jobs
from cranedyn.explore.answers import Answers, Message
from cranedyn.explore.drafts import Drafts
from cranedyn.explore.editing import edited, element_form
from cranedyn.explore.messages import Job, Request
from cranedyn.explore.opening import Files, MissingFile, bundled_titles, uploaded_source
from cranedyn.explore.session import Progress, ShownRun

_log = logging.getLogger(__name__)
_MESSAGE: TypeAdapter[Request | Job] = TypeAdapter(Request | Job)
_CANCEL_AFTER = 0.4
"""Work that takes fewer seconds than this is finished and shown. Otherwise a moving slider would show nothing."""
_REPORT_EVERY = 0.1


class _Cancelled(Exception):
    """Ends work whose answer is no longer needed."""


class Conversation:
    """The exchange of messages with one page. `send` takes a message for the page, from any thread."""

    def __init__(self, files: Files, drafts: Drafts, send: Callable[[Message | bytes], None]) -> None:
        self._files, self._drafts, self._send = files, drafts, send
        self._uploads: dict[str, Path] = {}
        self._answers, self._studies = Answers(files, self._uploads), jobs.Studies()
        self._latest, self._kept = Request(), Request()
        self._stamp = ""
        self._cancellations = 0
        self._closed = False
        self._foreground, self._background = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._foreground.submit(self._send_start_page)

    def receive(self, message: str | bytes) -> None:
        """Take a request or a job as JSON, or a file as its name, a line feed and its bytes."""
        if isinstance(message, bytes):
            self._foreground.submit(self._keep_upload, message)
            return
        try:
            asked = _MESSAGE.validate_json(message)
        except ValidationError:
            self._send({"problem": "The page asked for something unknown. Load it again."})
            return
        if isinstance(asked, Request):
            self._latest = asked
            self._foreground.submit(self._answer, asked)
        elif asked.job == "cancel":
            self._cancellations += 1
        else:
            self._foreground.submit(self._start, asked, self._cancellations)

    def close(self) -> None:
        """Stop all work, and keep the last request as the draft."""
        self._closed = True
        self._keep_draft()
        for pool in (self._foreground, self._background):
            pool.shutdown(wait=False, cancel_futures=True)
        if self._uploads:
            self._scratch.cleanup()

    def _send_start_page(self) -> None:
        with self._reporting_errors({}):
            draft, given = self._drafts.read(), self._files.given
            start: Message = {"key": self._drafts.key, "server": self._drafts.server, "given": given and given.name}
            start |= {"bundled": bundled_titles(self._files), "enquiries": jobs.enquiry_forms()}
            self._send({"start": start | {"draft": draft and draft.model_dump()}})

    def _answer(self, request: Request) -> None:
        if request is not self._latest and request.pin == self._answers.pin:
            return
        about: Message = {"serial": request.serial}
        with self._reporting_errors(about):
            if request.source.kind != "none":
                running = self._progress({"doing": "Running"}, lambda: self._latest.inputs != request.inputs)
                sweeping = self._progress({"doing": "Sweeping"}, lambda: self._latest is not request)
                for answer in self._answers.to(request, running, sweeping):
                    self._send(about | answer)
                self._stamp = self._answers.session.shown().stamp
            self._send(about | {"done": True})
        if request is self._latest:
            self._keep_draft()

    def _keep_draft(self) -> None:
        """A page that has never held any work leaves the draft of another page alone."""
        if self._latest.holds_work or self._kept.holds_work:
            self._drafts.keep(self._latest)
        self._kept = self._latest

    def _start(self, job: Job, cancellations: int) -> None:
        """Do a short job, or hand a long one to the background together with the last good run."""
        about: Message = {"job": job.job, "name": job.name}
        with self._reporting_errors(about):
            if job.job == "open":
                source, recording = uploaded_source({n: self._uploads[n] for n in job.keys if n in self._uploads})
                self._send(about | {"answer": {"source": source.model_dump(), "recording": recording}})
            elif job.job == "describe" and job.edit:
                form = element_form(self._answers.subject.document, job.edit)
                self._send(about | {"answer": form._asdict() | {"fields": [f.described() for f in form.fields]}})
            elif job.job == "check" and job.edit:
                edited(self._answers.subject.document, [job.edit])
                self._send(about | {"answer": {}})
            else:
                run = None if job.job == "select" else self._answers.session.shown()
                self._background.submit(self._work, job, run, self._latest, cancellations)

    def _work(self, job: Job, run: ShownRun | None, request: Request, cancellations: int) -> None:
        about: Message = {"job": job.job, "name": job.name}

        def unwanted() -> bool:
            out_of_date = job.job in ("study", "size") and run is not None and run.stamp != self._stamp
            return out_of_date or cancellations != self._cancellations

        with self._reporting_errors(about):
            progress = self._progress(about, unwanted, 0.0)
            progress(None)
            if run is None:
                answer = jobs.selected(job.name, job.keys, progress)
            elif job.job == "study":
                answer = self._studies.shown(run, progress) | {"stamp": run.stamp}
            elif job.job == "size":
                answer = jobs.sized(run, job.range, progress) | {"stamp": run.stamp}
            else:
                name, content = self._studies.download(job.name, run, request.source.selection, progress)
                self._send(f"{name}\n".encode() + content)
                answer = {}
            self._send(about | {"answer": answer})

    def _progress(self, about: Message, unwanted: Callable[[], bool], cancel_after: float = _CANCEL_AFTER) -> Progress:
        began = told = time.monotonic()

        def progress(share: float | None) -> None:
            nonlocal told
            now = time.monotonic()
            if self._closed or (now - began >= cancel_after and unwanted()):
                raise _Cancelled
            if now - told > _REPORT_EVERY:
                told = now
                self._send({"progress": about | {"share": share}})

        return progress

    @cached_property
    def _scratch(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(prefix="cranedyn-", ignore_cleanup_errors=True)

    def _keep_upload(self, message: bytes) -> None:
        with self._reporting_errors({}):
            head, _, content = message.partition(b"\n")
            name = head.decode(errors="replace")
            plain = re.sub(r"[^\w .()+-]", "_", name)[-60:].strip(" .") or "file"
            if name not in self._uploads:
                self._uploads[name] = Path(tempfile.mkdtemp(dir=self._scratch.name)) / plain
            self._uploads[name].write_bytes(content)

    @contextmanager
    def _reporting_errors(self, about: Message) -> Iterator[None]:
        """Send any error to the page, so that it does not wait for ever."""
        try:
            yield
        except _Cancelled:
            if "job" in about:
                self._send(about | {"cancelled": True})
        except (CranedynError, OSError) as error:
            text = str(error)
            for name, path in list(self._uploads.items()) if isinstance(error, InputError) else ():
                text = text.replace(str(path), name)
            self._send(about | {"problem": text, "needsFile": isinstance(error, MissingFile)})
        except MemoryError:
            self._send(about | {"problem": "The computer ran out of memory. Give a longer sample."})
        except Exception as error:
            _log.error("the page met a fault in cranedyn:\n%s", traceback.format_exc())
            self._send(about | {"problem": f"This is a fault in cranedyn, and not in your input: {error!r}"})
