"""`design`, `size` and `duty`: the commands that judge a machine over many runs."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cranedyn.cli import options
from cranedyn.cli.console import save_figure, say, show, show_json, warn_unused
from cranedyn.cli.inspecting import judge
from cranedyn.errors import CranedynError, InputError
from cranedyn.studies.processes import helpers

if TYPE_CHECKING:
    from cranedyn.analysis.torque_spectra import TorqueSpectrum

_Workers = Annotated[int | None, typer.Option(min=1, help="How many runs go on at once.", show_default="all cores")]
_Spectra = Annotated[
    Path | None, typer.Option(metavar="FILE.csv", help="Write the load spectrum of each gear and shaft.")
]
_DecimalComma = Annotated[bool, typer.Option("--decimal-comma", help="Write the spectra with ; and decimal commas.")]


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
    complete: Annotated[
        bool, typer.Option("--complete", help="Exit with status 1 unless the verdict is `passes`.")
    ] = False,
    everything: Annotated[
        bool, typer.Option("--all", help="Print the whole checklist, the cases and the sizes.")
    ] = False,
    workers: _Workers = None,
    spectra: _Spectra = None,
    decimal_comma: _DecimalComma = False,
) -> None:
    """Judge a model by the checklist of each drive, and write results/MODEL_design.html.

    With --json, the report is written only where -o says.
    """
    from cranedyn.design.sheets import study_sheets, summary_sheets
    from cranedyn.design.study import design_study

    options.check_report_path(output, no_report)
    loaded = options.scenario_from(model, overrides)
    wanted = output or not (as_json or no_report)
    path = options.output_path(output, Path("results") / f"{model.stem}_design.html", model) if wanted else None
    table = _spectra_path(spectra, model, decimal_comma)
    study = design_study(loaded, workers=workers)
    if as_json:
        show_json(study.document())
    else:
        show(study_sheets(study) if everything else summary_sheets(study))
    if not (as_json or everything):
        say("Add --all for the whole checklist, the cases and the sizes.")
    if table:
        _write_spectra(study.torque_spectra, table, decimal_comma, aside=as_json)
    if cases:
        from cranedyn.design.writing import write_cases

        files = write_cases(study, cases, options.override_values(overrides))
        say(f"Cases: {len(files)} files in {cases}", aside=as_json)
    if path:
        from cranedyn.report.design import write_design_report

        write_design_report(study, path)
        say(f"Report: {path}", aside=as_json)
    if (strict and study.failures) or (complete and study.verdict != "passes"):
        names = ", ".join(line.name for line in (study.failures or study.missing)[:3])
        raise CranedynError(f'the verdict is "{study.verdict}". See first: {names}.')


def _spectra_path(path: Path | None, source: Path, decimal_comma: bool) -> Path | None:
    if path is None:
        warn_unused("without --spectra", decimal_comma=decimal_comma)
        return None
    if path.suffix.lower() != ".csv":
        raise InputError(f"--spectra: {path}: is no CSV file. End it in .csv.")
    return options.output_path(path, path, source)


def _write_spectra(spectra: "list[TorqueSpectrum]", path: Path, decimal_comma: bool, *, aside: bool) -> None:
    from cranedyn.analysis.torque_spectra import write_spectra

    if not spectra:
        say(f"warning: {path} is not written. No gear or shaft has run through a whole cycle.", aside=True)
        return
    write_spectra(spectra, path, decimal_comma)
    say(f"Load spectra: {path}", aside=aside)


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
    no_plot: Annotated[bool, typer.Option("--no-plot", help="Draw no plot.")] = False,
    overrides: options.Overrides = None,
    as_json: options.Json = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with status 1 if no value passes.")] = False,
    workers: _Workers = None,
) -> None:
    """Find the range of a key in which every check passes. Draws results/FILE_size.png.

    A scenario is judged by its checks, and a model by its whole design study. With --json, the plot is drawn
    only where -o says.
    """
    # The helpers start first, so that they load the package while this process does.
    with helpers(workers, "cranedyn.design.trials") as others:
        from rich.console import Console

        from cranedyn.design.sheets import sizing_sheets
        from cranedyn.design.sizing import size_key

        if bool(values) == bool(low or high) or bool(low) != bool(high):
            raise InputError('Give --from and --to, or else --values. For example: --from "200 N*m" --to "800 N*m".')
        loaded = options.scenario_from(file, overrides)
        if no_plot:
            warn_unused("with --no-plot", output=output)
        if values:
            warn_unused("with --values", points=points)
        wanted = not no_plot and (output or not as_json)
        path = options.picture_path(output, Path("results") / f"{file.stem}_size.png") if wanted else None
        with Console(stderr=True).status("Searching"):
            listed = _listed(values or [])
            found = size_key(loaded, key, low, high, values=listed, points=points, workers=workers, helpers=others)
        if as_json:
            show_json(found.document())
        else:
            show(sizing_sheets(found))
        if path:
            from cranedyn.plots.design import utilisations

            save_figure(utilisations(found), path, aside=as_json)
        if strict and not found.passes:
            raise CranedynError(f"no value of {found.key} passes.")


def _listed(entries: list[str]) -> list[str]:
    """Split options that may each hold several values. A bare number takes the unit of the entry's last value."""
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
    spectra: _Spectra = None,
    decimal_comma: _DecimalComma = False,
) -> None:
    """Work out load spectra, equivalent loads, ring life and drive sizing over a duty. -o draws the spectra."""
    from cranedyn.analysis.duty import assess_duty, duty_sheets

    table = _spectra_path(spectra, file, decimal_comma)
    found = assess_duty(file)
    if as_json:
        show_json(found.document())
    else:
        show(duty_sheets(found))
    if table:
        _write_spectra(found.torque_spectra, table, decimal_comma, aside=as_json)
    elif found.torque_spectra and not as_json:
        say("Add --spectra FILE.csv for the load spectrum of each gear and shaft.")
    if output:
        from cranedyn.plots.balances import load_spectra

        save_figure(load_spectra(found), output, aside=as_json)
    judge(found.checks, strict, quiet=as_json or not found.checks)


COMMANDS = (design, size, duty)
