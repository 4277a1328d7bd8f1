"""Arguments that several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cranedyn.constants import RESULT_SUFFIXES
from cranedyn.errors import InputError, located, quoted

if TYPE_CHECKING:
    from cranedyn.results.result import Result
    from cranedyn.scenario.scenario import Scenario

File = Annotated[Path, typer.Argument(help="A model or a scenario.", show_default=False)]
ResultFile = Annotated[Path, typer.Argument(help="A result that `run` wrote.", show_default=False)]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="Where to write.", show_default=False)]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help='Override a key, like --set "load.mass=8 t".', show_default=False),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, in SI.")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with status 1 if a design check fails.")]
Signals = Annotated[
    list[str] | None,
    typer.Option("--signals", metavar="NAME...", help="Signals, separated by spaces or commas.", show_default=False),
]


def typed(help: str) -> Any:
    """Declare an option that the user types as a quantity with its unit."""
    return typer.Option(metavar="QUANTITY", help=help, show_default=False)


def quantity_option(name: str, text: str | None, dimension: str) -> float | None:
    """The value of the option `--name` in SI. `dimension` is a name in `files.units`, such as "FORCE"."""
    from cranedyn.files import units

    if text is None:
        return None
    with located(f"--{name}"):
        value = units.parse_quantity(text, getattr(units, dimension))
        if value < 0:
            raise InputError(f"{quoted(text)} is negative. Give its absolute value.")
    return value


def override_values(overrides: Sequence[str] | None) -> dict[str, object]:
    """The value of each `--set KEY=VALUE`, by its key."""
    from cranedyn.files.documents import parse_value

    values = {}
    for entry in overrides or ():
        key, equals, value = entry.partition("=")
        if not equals or not key.strip():
            raise InputError(f'--set {quoted(entry)}: is not KEY=VALUE. Write it like --set "load.mass=8 t".')
        values[key.strip()] = parse_value(value)
    return values


def scenario_from(path: Path, overrides: Sequence[str] | None) -> "Scenario":
    """A scenario, a model, or the inputs stored in a result, with overrides."""
    from cranedyn.files.documents import parse_document
    from cranedyn.scenario.loader import from_document, load

    values = override_values(overrides)
    if path.suffix.lower() not in RESULT_SUFFIXES:
        return load(path, values)
    return from_document(parse_document(result_from(path).inputs), values, source=str(path))


def result_from(path: Path) -> "Result":
    """A stored result, whose signals are read only when they are needed."""
    from cranedyn.results.hdf5 import read_result

    return read_result(path, lazy=True)


def split_names(entries: Sequence[str] | None) -> list[str]:
    """All names in a repeated option, each entry of which may be a list with commas."""
    return [name.strip() for entry in entries or () for name in entry.split(",") if name.strip()]


def output_path(given: Path | None, default: Path, *inputs: Path, never: tuple[str, ...] = ()) -> Path:
    """Where to write. It is never an input, and never a kind of file that this command does not make."""
    from cranedyn.files.writing import check_target

    path = given or default
    check_target(path)
    if path.suffix.lower() in (".toml", *never) or any(path.resolve() == source.resolve() for source in inputs):
        raise InputError(f"{path}: is an input, or another kind of file. Choose a name like {default.name} with -o.")
    return path


def picture_path(given: Path | None, default: Path) -> Path:
    """Where to draw. It is checked before the work begins, which may take long."""
    from cranedyn.plots.style import picture_format

    path = output_path(given, default)
    picture_format(path)
    return path


def check_report_path(given: Path | None, no_report: bool) -> None:
    """Refuse a path for a design report that cannot be used."""
    from cranedyn.files.writing import check_target

    if given is None:
        return
    if no_report:
        raise InputError(f"{given}: contradicts --no-report. Drop one of the two.")
    if given.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{given}: is no web page. End it in .html; a browser prints that as a PDF.")
    check_target(given)
