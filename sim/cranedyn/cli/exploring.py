"""`explore`: a machine in the browser."""

from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from cranedyn.cli.console import guarded, say
from cranedyn.errors import InputError


def explore(
    file: Annotated[Path, typer.Argument(help="A scenario, a model or a result.", show_default=False)],
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.", show_default="a free one")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Print the address, and open nothing.")] = False,
) -> None:
    """Change a machine's keys in the browser, and watch the curves and the verdicts follow. FILE is never written."""
    with guarded():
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
            say(f"Exploring {file} at {address}")
            say("Press Ctrl+C to stop.", aside=True)

        serve(file, port, announce, browser=not no_browser)


COMMANDS = (explore,)
