"""The scenarios of the measured rigs, on closed forms that are saved in the layout of the rigs' own files."""

import numpy as np
import pytest
from scipy.io import savemat

import cranedyn
from cranedyn.analysis.fitting import predict
from machines import SCENARIOS, G
from manual import measured

pytestmark = pytest.mark.filterwarnings("ignore:.*is cut to the run")


def rig(name, file, **values):
    values = {key.replace("__", "."): value for key, value in values.items()}
    return cranedyn.measured_run(
        cranedyn.load(SCENARIOS / f"measured/{name}.toml", {"measurement.file": file} | values)
    )


def test_the_crane_s_rope_is_found_and_a_later_window_predicted(tmp_path):
    """Under x = X·sin 3t a small swing is 9X·sin 3t/(g − 9l), and a free one at √(g/l) besides."""
    time, length = np.arange(30_000) / 50, 0.47
    travel = 0.01 * np.sin(3 * time)
    angle = 9 * travel / (G - 9 * length) + 0.02 * np.cos(np.sqrt(G / length) * time + 1)
    counts = [(angle * 10_000 / (2 * np.pi) + 17,), (travel * 9000 / (0.035 * np.pi),)]
    savemat(file := str(tmp_path / "a.mat"), {"a": {"X": {"Data": time}, "Y": np.array(counts, [("Data", object)])}})
    found = cranedyn.fit_runs([rig("leuven_crane", file, duration="6 s")], ["rope.length", *measured.SWING])
    assert found.estimates[0].value == pytest.approx(length, rel=1e-3)
    later = predict(found, rig("leuven_crane", file, duration="12 s", measurement__start="100 s"), 2.0)
    assert later.comparison.deviations[0].over_range < 0.005


def test_the_axis_follows_its_authors_equation(tmp_path):
    """M·x″ = F − 203.5034·x′ − 20.3935 + 3.1648, from rest under 2 V."""
    time, lag = np.arange(2001) / 1000, 95.1089 / 203.5034
    travel = (2 * 35.15065188 - 20.3935 + 3.1648) / 203.5034 * (time - lag * (1 - np.exp(-time / lag)))
    savemat(file := str(tmp_path / "a.mat"), {"t": time, "qm": travel, "vir": 2 + 0 * time})
    assert cranedyn.compare(rig("emps", file, duration="2 s")).deviations[0].over_range < 1e-6


def test_the_page_keeps_its_measurements_without_the_recordings(tmp_path, monkeypatch):
    monkeypatch.setattr(measured, "PAGE", tmp_path / "page.md")
    measured.PAGE.write_text("# Validation\n\n## Measurements\n\n### Crane\n\n2 %\n\n## Cases\n\nmore\n")
    assert measured.kept_section() == "## Measurements\n\n### Crane\n\n2 %"
    with pytest.raises(cranedyn.InputError, match=r"holds no meas1\.mat"):
        measured.write(tmp_path)
