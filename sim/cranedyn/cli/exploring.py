"""`explore`: a machine in the browser."""

from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from cranedyn.cli.console import say
from cranedyn.cli.starting import bundled_files
from cranedyn.errors import InputError


def explore(
    file: Annotated[
        Path | None, typer.Argument(help="A model, a scenario or a result.", show_default="the start page")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.", show_default="a free one")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Print the address, and open nothing.")] = False,
) -> None:
    """Select, edit, study and size a machine in the browser. FILE is never written."""
    try:
        import_module("bokeh")
        import_module("tornado")
    except ImportError:
        raise InputError(
            'explore needs Bokeh, which comes with an extra. Install it with: pip install "cranedyn[explore]", '
            'or in a clone: pip install ".[explore]".'
        ) from None
    from cranedyn.explore.server import serve

    def announce(address: str) -> None:
        say(f"Exploring {file} at {address}" if file else f"The page is at {address}")
        say("Press Ctrl+C to stop.", aside=True)

    examples = {
        place.as_posix(): path
        for place, path in bundled_files().items()
        if place.parent.as_posix() in ("models", "scenarios") and place.suffix == ".toml"
    }
    serve(file, port, announce, browser=not no_browser, bundled=examples)


COMMANDS = (explore,)
