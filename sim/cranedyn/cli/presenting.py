"""`plot`, `report` and `export`: the commands that present a result."""

from collections.abc import Mapping
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cranedyn.cli import options
from cranedyn.cli.console import save_figure, say, warn_unused
from cranedyn.cli.inspecting import judge, refuse_failed
from cranedyn.cli.measuring import measured_figure
from cranedyn.constants import RESULT_SUFFIXES
from cranedyn.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from cranedyn.results.result import Result


class Kind(StrEnum):
    """The kinds of plot."""

    AUTO = "auto"
    LINES = "lines"
    MAP = "map"
    PATH = "path"
    RING = "ring"
    SPECTRA = "spectra"
    ENERGY = "energy"
    ANIMATION = "animation"


def plot(
    results: Annotated[list[Path], typer.Argument(help="Results; several are overlaid.", show_default=False)],
    signals: options.Signals = None,
    output: options.Output = None,
    kind: Annotated[Kind, typer.Option(case_sensitive=False, help="`lines` and `map` are for sweeps.")] = Kind.AUTO,
    x: Annotated[str | None, typer.Option(metavar="KEY", help="A sweep's key along the horizontal axis.")] = None,
    y: Annotated[list[str] | None, typer.Option(metavar="VALUE", help="A sweep's values, like rope.force.max.")] = None,
    columns: Annotated[
        str | None, typer.Option(metavar="KEY", help="A sweep's key with a column for each value.")
    ] = None,
    measured: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Overlay a measurement, and give the error.")
    ] = None,
    overrides: options.Overrides = None,
) -> None:
    """Draw results as PNG, SVG or PDF. A name in .gif animates a swinging load."""

    if overrides and not measured:
        raise InputError("--set: here takes only measurement keys, for --measured. Drop it.")
    loaded, names = list(map(options.result_from, results)), options.split_names(signals)
    if kind == Kind.ANIMATION or (output and output.suffix.lower() == ".gif"):
        other_kind = kind not in (Kind.AUTO, Kind.ANIMATION)
        warn_unused("on an animation", kind=other_kind, signals=names, x=x, y=y, columns=columns, measured=measured)
        if results[1:]:
            say(f"warning: an animation shows one result, so only {results[0]} is drawn.", aside=True)
        return _animate(loaded[0], options.output_path(output, results[0].with_suffix(".gif")))
    choices = {
        "x": x,
        "y": tuple(options.split_names(y)),
        "columns": columns,
        "kind": kind.value if kind in (Kind.LINES, Kind.MAP) else None,
    }
    choices = {name: value for name, value in choices.items() if value}
    asked = {"measured": measured, "compared": results[1:], "signals": names, "sweep": choices}
    tag = next((name for name, given in asked.items() if given), kind.value)
    default = results[0].with_name(results[0].stem + (".png" if tag == "auto" else f"_{tag}.png"))
    path = options.output_path(output, default)
    if measured:
        warn_unused("with --measured", kind=kind != Kind.AUTO, x=x, y=y, columns=columns)
        return save_figure(measured_figure(_one_run(loaded, "--measured"), measured, names, overrides), path)
    if kind not in (Kind.AUTO, Kind.LINES, Kind.MAP):
        warn_unused(f"with --kind {kind}", signals=names, x=x, y=y, columns=columns)
    elif y:
        warn_unused("beside --y", signals=names)
    save_figure(_figure(loaded, kind, names, choices), path)


def _one_run(results: list["Result"], what: str) -> "Result":
    if results[1:] or results[0].is_sweep:
        raise InputError(f"{what}: takes one result of a single run. Give only that.")
    return results[0]


def _animate(result: "Result", path: Path) -> None:
    from cranedyn.plots.animation import animate

    if path.suffix.lower() != ".gif":
        raise InputError(f"{path}: an animation is a GIF. End the name in .gif.")
    animate(_one_run([result], "an animation"), path)
    say(f"Animation: {path}")


def _figure(results: list["Result"], kind: Kind, names: list[str], choices: Mapping[str, object]) -> "Figure":
    """The plot of a kind. `choices` replaces keys of a sweep's `[figure]` table."""
    from cranedyn.plots import balances, histories, slewing, sweeps

    first = results[0]
    of_one_run = {Kind.SPECTRA: balances.spectra, Kind.ENERGY: balances.energy, Kind.RING: slewing.peak_distribution}
    if kind in of_one_run:
        return of_one_run[kind](_one_run(results, f"--kind {kind}"))
    if kind == Kind.PATH:
        return slewing.load_path(results)
    if not choices:
        return histories.compare(results, names) if results[1:] else first.plot(*names)
    if results[1:] or not first.is_sweep:
        raise InputError("--x, --y, --columns, lines and map: are for one result of a sweep. Use --signals here.")
    table = first.scenario.figure
    return sweeps.sweep_figure(first, table.model_copy(update={"y": tuple(names) or table.y, **choices}))


def report(result: options.ResultFile, output: options.Output = None, strict: options.Strict = False) -> None:
    """A design report in one HTML file, with the verdicts first."""
    from cranedyn.analysis.checks import design_checks
    from cranedyn.report.document import write_report

    path = options.output_path(output, result.with_suffix(".html"), result, never=RESULT_SUFFIXES)
    loaded = options.result_from(result)
    checks = design_checks(loaded)
    write_report(loaded, checks, path)
    say(f"Report: {path}\n")
    judge(checks, strict, quiet=not checks)
    refuse_failed(loaded, strict)


def export(
    result: options.ResultFile,
    output: options.Output = None,
    signals: options.Signals = None,
    decimal_comma: Annotated[
        bool, typer.Option("--decimal-comma", help="Write 1,5 and separate by semicolons.")
    ] = False,
) -> None:
    """A run's signals or a sweep's table as CSV, in SI."""
    from cranedyn.results.export import export_csv

    path = options.output_path(output, result.with_suffix(".csv"), result, never=RESULT_SUFFIXES)
    export_csv(options.result_from(result), path, options.split_names(signals), decimal_comma)
    say(f"Table: {path}")


COMMANDS = (plot, report, export)
