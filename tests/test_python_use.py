"""The package from a script or a notebook, and the command in other people's environments."""

import os
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import matplotlib
import numpy as np
import pint
import pytest

import cranedyn
from cranedyn import InputError
from cranedyn.files import units
from cranedyn.files.python_values import plain_values
from machines import DRUM, HOIST, MODELS, changed, in_new_process, run

Q = pint.UnitRegistry().Quantity
PNG = b"\x89PNG"


@pytest.fixture(scope="module")
def drum():
    return run(DRUM)


def python(code, *words, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code, *words], capture_output=True, text=True, env=os.environ | environment, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.parametrize(
    ("value", "dimension", "expected"),
    [
        (np.int64(4), units.NUMBER, 4),
        (np.float32(0.5), units.NUMBER, 0.5),
        (np.longdouble(0.5), units.NUMBER, 0.5),
        (np.array(0.25), units.NUMBER, 0.25),
        (Fraction(1, 4), units.NUMBER, 0.25),
        (np.str_("2 t"), units.MASS, 2000),
        (Q(97, "percent"), units.NUMBER, 0.97),
        (Q(0.97), units.NUMBER, 0.97),
        (Q(np.int32(8), "tonne"), units.MASS, 8000),
        (Q(1, "short_ton"), units.MASS, 907.18474),
        (Q(960, "rpm"), units.SPEED, 32 * np.pi),
        (Q(50, "Hz"), units.FREQUENCY, 50),
        (Q(4, "kN*m/deg"), units.STIFFNESS, 4000 * 180 / np.pi),
        (Q(3, "yard/minute"), units.VELOCITY, 3 * 0.9144 / 60),
        (Q(3, "megaohm"), units.RESISTANCE, 3e6),
        (pint.UnitRegistry(system="cgs").Quantity(1e5, "dyne"), units.FORCE, 1),
    ],
    ids=str,
)
def test_numbers_of_numpy_and_quantities_of_pint(value, dimension, expected):
    assert units.parse_quantity(value, dimension) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("value", "dimension", "words"),
    [
        (Q(98, "kN"), units.MASS, '"98 kN".*not the weight'),
        (Q(16, "Hz"), units.SPEED, "turns or radians"),
        (Q(np.nan, "m"), units.LENGTH, "not a finite"),
        (Q(20, "degC"), units.LENGTH, "not a known unit"),
        (Q([1, 2], "m"), units.LENGTH, "is not a length"),
        (np.float64(8000), units.MASS, "has no unit"),
        (np.True_, units.NUMBER, "is not a plain number"),
    ],
    ids=str,
)
def test_what_a_file_could_not_say_python_cannot_either(value, dimension, words):
    with pytest.raises(InputError, match=words):
        units.parse_quantity(value, dimension)


def test_arrays_become_lists():
    given = {"a": np.eye(2, dtype=int), "b": Q(np.array([1.5, 2]), "t"), "c": zip(Q([0], "s"), range(1), strict=True)}
    assert plain_values(given) == {"a": [[1, 0], [0, 1]], "b": ["1.5 t", "2.0 t"], "c": [["0 s", 0]]}


def test_in_agrees_with_indexing(drum):
    assert all(name in drum for name in ("rope.force", "rope.force.max", "Rope.Force"))
    assert not any(name in drum for name in ("rope", "rope.forse", 0, None))
    assert set(drum) == {*drum.signals, *drum.summary}


def test_every_export_is_there():
    assert all(getattr(cranedyn, name).__name__ == name for name in cranedyn.__all__ if name != "__version__")


def test_subpackages_are_reached_from_a_bare_import():
    code = """import cranedyn, sys
print("numpy" in sys.modules, hasattr(cranedyn, "nothing"), hasattr(cranedyn.bearings, "nothing"))
print(cranedyn.bearings.hertz.__name__, cranedyn.studies.sweeps.run_sweep.__name__)"""
    assert python(code) == ["False", "False", "False", "cranedyn.bearings.hertz", "run_sweep"]


def test_a_notebook_shows_the_summary_as_text(drum):
    page = replace(drum, title="<script>x</script>", status="ended", message="<img src=x>")._repr_html_()
    assert "<table>" in page
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    assert "<img" not in page


def test_plot_gives_the_figure_of_a_run_or_a_sweep(drum):
    assert drum.plot()._repr_png_().startswith(PNG)
    (panel,) = drum.plot("rope.force").axes
    assert panel.lines[0].get_ydata() == pytest.approx(drum["rope.force"] / 1000)
    sweep = cranedyn.simulate(changed(DRUM, {"sweep.load.mass": ["1 t", "2 t"]}))
    (panel,) = sweep.plot("rope.force.max").axes
    assert panel.lines[0].get_ydata() == pytest.approx(sweep["rope.force.max"] / 1000)
    assert "<table>" in sweep._repr_html_()


def test_usetex_changes_no_figure_and_stays_set(drum):
    plain = drum.plot("rope.force")._repr_png_()
    with matplotlib.rc_context({"text.usetex": True}):
        assert drum.plot("rope.force")._repr_png_() == plain
        assert matplotlib.rcParams["text.usetex"]


def test_a_notebooks_backend_that_is_not_installed_here(drum, tmp_path):
    path = cranedyn.write_result(drum, tmp_path / "a.h5")
    code = "import cranedyn, os, sys; cranedyn.read_result(sys.argv[1]).plot(); print(os.environ['MPLBACKEND'])"
    assert python(code, path, MPLBACKEND="inline") == ["inline"]


def test_every_door_takes_numpy_and_pint():
    typed = {
        "load.mass": "8 t",
        "rope.falls": 4,
        "commands.brake": [["0 s", 1], ["0.5 s", 0]],
        "sweep.brake.torque": ["300 Nm", "400 Nm"],
        "sweep.stage_1.ratio": [30, 40],
        "sweep.rope.length": {"from": "5 m", "to": "9 m", "count": 3},
    }
    computed = {
        "load.mass": Q(8, "tonne"),
        "rope.falls": np.int64(4),
        "commands.brake": list(zip(Q(np.array([0, 500]), "ms"), np.array([1, 0]), strict=True)),
        "sweep.brake.torque": Q(np.linspace(300, 400, 2), "N*m"),
        "sweep.stage_1.ratio": np.arange(30, 50, 10),
        "sweep.rope.length": {"from": Q(5, "m"), "to": Q(9, "m"), "count": np.int32(3)},
    }
    expected = cranedyn.load(HOIST, typed).document()
    assert cranedyn.load(HOIST, computed).document() == expected
    assert cranedyn.load(HOIST).with_values(computed).document() == expected


def test_the_command_in_a_notebook_on_windows_with_latex_set(tmp_path):
    """A pipe in a legacy code page, a backend that is not installed, and a matplotlibrc that asks for LaTeX."""
    (tmp_path / "matplotlibrc").write_text("text.usetex: True")
    environment = os.environ | {"PYTHONIOENCODING": "cp1252", "MPLBACKEND": "inline"}
    words = ("bearing", MODELS / "truck_crane.toml", "-o", "ring.png")
    done = in_new_process(*words, cwd=tmp_path, env=environment, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert "σ inner" in done.stdout
    assert (tmp_path / "ring.png").read_bytes().startswith(PNG)
