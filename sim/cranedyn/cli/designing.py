"""`design`, `size` and `duty`: the commands that judge a machine over many runs."""

import re
from pathlib import Path
from typing import Annotated

import typer

from cranedyn.cli import options
from cranedyn.cli.console import FAILURE, guarded, save_figure, say, show, show_json
from cranedyn.cli.inspecting import judge
from cranedyn.errors import InputError

_FIGURES = (".png", ".svg", ".pdf")


def design(
    model: Annotated[Path, typer.Argument(help="A model. A scenario's own run is one more case.", show_default=False)],
    output: options.Output = None,
    overrides: options.Overrides = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no report.")] = False,
    cases: Annotated[
        Path | None, typer.Option("--write-cases", metavar="FOLDER", help="Write the load cases as scenarios.")
    ] = None,
) -> None:
    """Make a model's load cases, find each check's worst, and write results/MODEL_design.html.

    With --json, the report is written only where -o says.
    """
    with guarded():
        from cranedyn.design.sheets import study_sheets
        from cranedyn.design.study import design_study

        if output and (no_report or output.suffix.lower() not in (".html", ".htm")):
            cure = "Drop one of the two." if no_report else "End it in .html; a browser prints that as a PDF."
            raise InputError(f"{output}: {'contradicts --no-report' if no_report else 'is no web page'}. {cure}")
        loaded = options.scenario_from(model, overrides)
        wanted = output or not (as_json or no_report)
        path = options.output_path(output, Path("results") / f"{model.stem}_design.html", model) if wanted else None
        study = design_study(loaded)
        if as_json:
            show_json(study.document())
        else:
            show(study_sheets(study))
        if cases:
            from cranedyn.design.writing import write_cases
            from cranedyn.files.documents import parse_value

            pairs = (entry.partition("=") for entry in overrides or ())
            files = write_cases(study, cases, {key.strip(): parse_value(value) for key, _, value in pairs})
            say(f"Cases: {len(files)} files in {cases}", aside=as_json)
        if path:
            from cranedyn.report.design import write_design_report

            write_design_report(study, path)
            say(f"Report: {path}", aside=as_json)
        judge(study.checks, strict, quiet=True)


def size(
    file: options.File,
    key: Annotated[str, typer.Option("--key", metavar="KEY", help="The key to size, like brake.torque.")],
    low: Annotated[str | None, typer.Option("--from", metavar="VALUE", help="Where the search begins.")] = None,
    high: Annotated[str | None, typer.Option("--to", metavar="VALUE", help="Where it ends.")] = None,
    values: Annotated[
        list[str] | None, typer.Option("--values", metavar="LIST", help='Judge these instead, like "250 N*m, 400 N*m".')
    ] = None,
    points: Annotated[
        int | None, typer.Option(min=2, max=10_000, help="The first grid.", show_default="41, or 9 for a model")
    ] = None,
    output: options.Output = None,
    no_plot: Annotated[bool, typer.Option("--no-plot", help="Draw no figure.")] = False,
    overrides: options.Overrides = None,
    as_json: options.Json = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with status 1 if no value passes.")] = False,
) -> None:
    """Find the range of a key in which every check passes. Draws results/FILE_size.png.

    A scenario is judged by its checks, and a model by its whole design study. With --json, the figure is drawn
    only where -o says.
    """
    with guarded():
        from rich.console import Console

        from cranedyn.design.sheets import sizing_sheets
        from cranedyn.design.sizing import size_key

        if output and output.suffix.lower() not in _FIGURES:
            raise InputError(f"{output}: is not a kind of figure that can be written. End it in .png, .svg or .pdf.")
        if bool(values) == bool(low or high) or bool(low) != bool(high):
            raise InputError('Give --from and --to, or else --values. For example: --from "200 N*m" --to "800 N*m".')
        loaded = options.scenario_from(file, overrides)
        wanted = not no_plot and (output or not as_json)
        path = options.output_path(output, Path("results") / f"{file.stem}_size.png", file) if wanted else None
        with Console(stderr=True).status("Searching"):
            found = size_key(loaded, key, low, high, values=_listed(values or []), points=points)
        if as_json:
            show_json(found.document())
        else:
            show(sizing_sheets(found))
        if path:
            from cranedyn.plots.design import utilisations

            save_figure(utilisations(found), path, aside=as_json)
        if strict and not found.passes:
            say(f"error: no value of {found.key} passes.", aside=True, style="red")
            raise typer.Exit(FAILURE)


def _listed(entries: list[str]) -> list[str]:
    """The values in options that may each hold several. A bare number takes the unit of the entry's last value."""
    found = []
    for entry in entries:
        # Between digits a comma may be a decimal one, unless there are several in a row.
        several = re.search(r"\d,[\d.]+,\d|\d\.\d+,\d|\d,\d+\.\d", entry)
        apart = ";" if ";" in entry else "," if several else r"(?<!\d),|,(?!\d)"
        words = [word.strip() for word in re.split(apart, entry) if word.strip()]
        if not words:
            raise InputError('--values: is empty. List values, like "250 N*m, 400 N*m".')
        unit = re.fullmatch(r"[-+\d.,]+(?:[eE][-+]?\d+)? *(.*)", words[-1])
        bare = re.compile(r"[-+\d.,]+(?:[eE][-+]?\d+)?")
        found += [f"{word} {unit[1]}".strip() if unit and bare.fullmatch(word) else word for word in words]
    return found


def duty(
    file: Annotated[
        Path, typer.Argument(help="A duty file: scenarios with their counts or shares.", show_default=False)
    ],
    output: options.Output = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Load spectra, equivalent loads, ring life and drive sizing over a duty. -o draws the spectra."""
    with guarded():
        from cranedyn.analysis.checks.check import check_document
        from cranedyn.analysis.drive_sizing import sizing_document
        from cranedyn.analysis.duty import assess_duty, duty_sheets
        from cranedyn.analysis.mechanism import mechanism_document

        found = assess_duty(file)
        if as_json:
            spectra = {
                s.signal: s._asdict() | {"ranges": s.ranges.tolist(), "counts": s.counts.tolist()}
                for s in found.spectra
            }
            show_json(
                {
                    "reference_cycles": found.reference_cycles,
                    "spectra": spectra,
                    "checks": list(map(check_document, found.checks)),
                    "sizing": {sizing.drive: sizing_document(sizing) for sizing in found.sizings},
                    "groups": {group.drive: mechanism_document(group) for group in found.mechanisms},
                }
            )
        else:
            show(duty_sheets(found))
        if output:
            from cranedyn.plots.balances import load_spectra

            save_figure(load_spectra(found), output, aside=as_json)
        judge(found.checks, strict, quiet=as_json or not found.checks)


COMMANDS = (design, size, duty)
