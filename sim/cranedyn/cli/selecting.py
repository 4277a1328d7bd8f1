"""`select`: from an enquiry to a checked machine."""

from pathlib import Path
from typing import Annotated

import typer

from cranedyn.cli import options
from cranedyn.cli.console import FAILURE, say, search_bar, show, show_json
from cranedyn.errors import InputError


def select(
    enquiry: Annotated[Path, typer.Argument(help="An enquiry: the load, the speed, and so on.", show_default=False)],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The model to write.", show_default="ENQUIRY_model.toml")
    ] = None,
    as_json: options.Json = False,
    report: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="The report to write.", show_default="results/MODEL_selection.html"),
    ] = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no report.")] = False,
) -> None:
    """Choose the smallest parts that meet an enquiry, prove them with the design study, and write the model.

    If nothing passes, the exit status is 1, and the nearest machine is written to MODEL_fails.toml instead. With
    --json, the report is written only where --report says.
    """
    from cranedyn.files.writing import check_target
    from cranedyn.selection.result import select as select_parts

    path = output or Path(f"{enquiry.stem}_model.toml")
    check_target(path)
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: a model is a TOML file. End its name in .toml; --report names the report.")
    if path.resolve() == enquiry.resolve():
        raise InputError(f"{path}: is the enquiry itself. Give the model another name with -o.")
    options.check_report_path(report, no_report)

    with search_bar("Selecting") as progress:
        selection = select_parts(enquiry, progress=progress)
    if not selection.passes:
        if path.exists():
            say(f"{path} is from earlier, and has not been changed.", aside=True)
        path = path.with_name(f"{path.stem}_fails.toml")
    if kept := selection.write(path):
        say(f"{path} held work of your own, which has been kept as {kept}.", aside=True)
    if not report and not (as_json or no_report):
        report = Path("results") / f"{path.stem}_selection.html"

    if as_json:
        show_json(selection.document() | {"model": str(path), "report": str(report) if report else None})
    else:
        say(selection.headline if selection.passes else f"FAILS  {selection.headline}", style="bold")
        say(f"{selection.model.title}\n")
        parts = selection.parts_sheet()
        parts.notes = ['The values that the model marks as "typical" are assumptions. Check them.']
        show([parts])
    say(f"Model: {path}" if selection.passes else f"The nearest model, which fails: {path}", aside=as_json)
    if report:
        from cranedyn.report.design import write_design_report

        write_design_report(selection.study, report, opening=selection.sheets())
        say(f"Report: {report}", aside=as_json)
    if not selection.passes:
        raise typer.Exit(FAILURE)


COMMANDS = (select,)
