"""The `cranedyn` command. Each command imports what it needs when it runs, so `--help` is instant."""

import sys
from typing import Annotated

import typer

from cranedyn.cli import (
    bearings,
    designing,
    exploring,
    inspecting,
    linearizing,
    measuring,
    presenting,
    running,
    selecting,
    starting,
)
from cranedyn.cli.console import guarded, set_up_process
from cranedyn.constants import RESULT_SUFFIXES
from cranedyn.version import __version__

_FILES = (*RESULT_SUFFIXES, ".toml", ".csv", ".xlsx", ".xlsm", ".mat", ".txt", ".tsv", ".dat", ".lvm")

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for _module in (
    starting,
    selecting,
    inspecting,
    linearizing,
    running,
    designing,
    exploring,
    bearings,
    presenting,
    measuring,
):
    for _command in _module.COMMANDS:
        app.command()(guarded()(_command))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"cranedyn {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Time-domain simulator of crane hoist, slew and travel drives.

    Exit status: 0 done, 2 bad input, 1 the simulation or the disk failed.
    """


def spread_signals(words: list[str]) -> list[str]:
    """Let `--signals` take several names in a row, which typer's options cannot."""
    spread: list[str] = []
    for word in words:
        listing = spread[-2:-1] == ["--signals"]
        is_name = "." in word and not word.startswith("-") and not word.lower().partition("@")[0].endswith(_FILES)
        spread += ["--signals", word] if listing and is_name else [word]
    return spread


def main() -> None:
    """Run the command line."""
    set_up_process()
    app(spread_signals(sys.argv[1:]), prog_name="cranedyn")
