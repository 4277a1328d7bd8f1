import os
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from cranedyn.cli.main import app, spread_signals
from machines import ROOT

os.environ.setdefault("CRANEDYN_CACHE", str(ROOT / ".kernel_cache"))
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """The command, run in an empty folder. An exception that escapes it fails the test."""
    monkeypatch.chdir(tmp_path)

    def invoke(*words, status=0):
        result = CliRunner().invoke(app, spread_signals(list(map(str, words))), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return Ran(result.exit_code, result.stdout, result.stderr)

    return invoke


@pytest.fixture(params=["scipy", "compiled"])
def engine(request):
    return {"solver.engine": request.param}
