"""`duty`: the commands that judge a machine over many runs."""

from pathlib import Path
from typing import Annotated

import typer

from cranedyn.cli import options
from cranedyn.cli.console import guarded, save_figure, show, show_json
from cranedyn.cli.inspecting import judge


def duty(
    file: Annotated[
        Path, typer.Argument(help="A duty file: scenarios with their counts or shares.", show_default=False)
    ],
    output: options.Output = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Load spectra, equivalent loads and ring life over a duty. -o draws the spectra."""
    with guarded():
        from cranedyn.analysis.checks.check import check_document
        from cranedyn.analysis.duty import assess_duty, duty_sheets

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
                }
            )
        else:
            show(duty_sheets(found))
        if output:
            from cranedyn.plots.balances import load_spectra

            save_figure(load_spectra(found), output, aside=as_json)
        judge(found.checks, strict, quiet=as_json or not found.checks)


COMMANDS = (duty,)
