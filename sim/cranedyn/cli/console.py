"""Output to the terminal. A user's text is always printed as it is, never as markup."""

import atexit
import gc
import io
import json
import logging
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from cranedyn.errors import CranedynError, InputError, InputWarning
from cranedyn.results.display import Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BAD_INPUT, FAILURE, INTERRUPTED = 2, 1, 130


def set_up_process() -> None:
    """Prepare the streams and the environment. This must run before any numerical library is loaded."""
    # The matrices here are tiny, and idle BLAS threads would take time from a sweep's workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Plots go to files. A notebook's backend, handed down to `!cranedyn`, may not be installed here.
    os.environ["MPLBACKEND"] = "agg"
    # The libraries make many objects that stay, which the collector would search again and again, even at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows writes files and pipes in a code page that lacks η and ω. So may an old terminal.
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")


def say(text: str, *, aside: bool = False, style: str = "") -> None:
    """Print a line, to standard error if it is an `aside`."""
    _console(aside).print(Text(_printable(text), style), soft_wrap=True)


def warn_unused(reason: str, **options: object) -> None:
    """Warn of each of some options that was given, since it has no effect for a `reason` like "with --no-plot"."""
    for name, value in options.items():
        if value:
            say(f"warning: --{name.replace('_', '-')} has no effect {reason}.", aside=True)


def show(sheets: Iterable[Sheet]) -> None:
    """Print tables."""
    console = _console(False)
    for sheet in sheets:
        say(sheet.title, style="bold")
        table = Table(
            box=box.SIMPLE_HEAD if sheet.headings else None, show_header=bool(sheet.headings), show_edge=False
        )
        for heading in sheet.headings or [""] * max(map(len, sheet.rows), default=0):
            table.add_column(Text(_printable(heading)), overflow="fold")
        for row in sheet.rows:
            table.add_row(
                *(Text(_printable(cell), "bold red" if cell.startswith(("FAILS", "NO:")) else "") for cell in row)
            )
        if sheet.rows:
            console.print(table)
        for note in sheet.notes:
            say(note, style="red" if note.startswith("FAILS") else "")
        console.print()


def show_json(document: object) -> None:
    """Print strict JSON."""
    print(json.dumps(document, indent=2, allow_nan=False))


def save_figure(figure: "Figure", path: Path, *, aside: bool = False) -> None:
    """Save a plot, and print its path."""
    from cranedyn.plots.style import save

    save(figure, path)
    say(f"Plot: {path}", aside=aside)


@contextmanager
def progress_bar(total: int) -> Iterator[Callable[[int], None]]:
    """A bar on standard error, and the function that advances it."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = ("Cases", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(elapsed_when_finished=True))
    with Progress(*columns, console=_console(True), refresh_per_second=2) as bar:
        task = bar.add_task("", total=total)
        yield lambda cases: bar.advance(task, cases)


@contextmanager
def search_bar(title: str) -> Iterator[Callable[[int, int, str], None]]:
    """A bar on standard error for work whose size changes. It takes the steps done, their total, and a few words."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    columns = (title, BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}", markup=False))
    bar = Progress(*columns, console=_console(True), refresh_per_second=4)
    task = bar.add_task("", total=None)

    def update(done: int, total: int, words: str) -> None:
        bar.update(task, completed=done, total=total, description=_printable(words))
        bar.start()  # Only now, so that bad input shows no bar.

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()


@contextmanager
def guarded(on_interrupt: str = "No file was changed.") -> Iterator[None]:
    """Turn errors into one message and an exit status, and warnings and notices into lines.

    Every command runs inside this. One that has more to say after Ctrl+C uses it again, with its own `on_interrupt`.
    """
    log = logging.getLogger("cranedyn")
    outer, log.handlers = log.handlers, log.handlers or [_Notices()]
    log.setLevel(logging.INFO)

    def warn(message: object, *_: object) -> None:
        log.warning("%s", message)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = warn  # type: ignore[assignment]
            yield
    except CranedynError as error:
        say(f"error: {error}", aside=True, style="red")
        raise typer.Exit(BAD_INPUT if isinstance(error, InputError) else FAILURE) from None
    except MemoryError:
        say("error: out of memory. Give a longer sample, or keep fewer signals.", aside=True, style="red")
        raise typer.Exit(FAILURE) from None
    except KeyboardInterrupt:
        say(f"Interrupted. {on_interrupt}", aside=True)
        raise typer.Exit(INTERRUPTED) from None
    finally:
        log.handlers = outer


class _Notices(logging.Handler):
    """Prints each of the package's notices once."""

    def __init__(self) -> None:
        super().__init__()
        self.printed: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self.printed:
            self.printed.add(message)
            say(f"warning: {message}" if record.levelno > logging.INFO else message, aside=True)


def _console(aside: bool) -> Console:
    stream = sys.stderr if aside else sys.stdout
    return Console(stderr=aside, highlight=False, width=None if stream.isatty() else 120)


def _printable(text: str) -> str:
    """The text with its control characters replaced, since the terminal would obey them."""
    return "".join(c if c.isprintable() or c in "\n\u00a0" else "?" for c in text)
