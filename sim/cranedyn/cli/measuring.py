"""`fit`: the commands that take a measurement."""

from pathlib import Path
from typing import Annotated

import typer

from cranedyn.cli import options
from cranedyn.cli.console import guarded, save_figure, show, show_json
from cranedyn.errors import located


def fit(
    scenario: options.File,
    measured: Annotated[Path, typer.Argument(help="A CSV file with a time column.", show_default=False)],
    keys: Annotated[list[str], typer.Option("--key", metavar="KEY[=START]", help="A key to fit; repeat it for more.")],
    signals: options.Signals = None,
    overrides: options.Overrides = None,
    output: options.Output = None,
    as_json: options.Json = False,
) -> None:
    """Fit keys to a measurement, with confidence intervals. --signals SIGNAL=COLUMN names columns; -o draws."""
    with guarded():
        import math

        from cranedyn.analysis import fitting, measurement
        from cranedyn.studies.batch import signal_units
        from cranedyn.studies.simulate import simulate

        loaded = options.scenario_from(scenario, [*(overrides or ()), *(key for key in keys if "=" in key)])
        traces = measurement.read_traces(measured, signal_units(loaded), options.split_names(signals))
        with located(scenario):
            found = fitting.fit(loaded, traces, [key.partition("=")[0].strip() for key in keys])
        result = simulate(found.scenario.with_values({"solver.engine": "compiled"}, warn=False))
        deviations = [measurement.deviation(result, trace) for trace in found.traces]
        if as_json:
            rows = [
                {k: None if isinstance(v, float) and math.isinf(v) else v for k, v in e._asdict().items()}
                for e in found.estimates
            ]
            errors = {one.trace.signal: one.rms for one in deviations}
            show_json(
                {"keys": {row.pop("key"): row for row in rows}, "rms_errors": errors, "converged": found.converged}
            )
        else:
            show([fitting.fit_sheet(found), measurement.deviation_sheet(deviations)])
        if output:
            from cranedyn.plots.histories import against_measurement

            save_figure(against_measurement(result, deviations), output, aside=as_json)


COMMANDS = (fit,)
