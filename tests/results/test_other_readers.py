"""A result beside other programs: h5py, xarray, and a second run onto the same name."""

import math
from dataclasses import replace

import h5py
import numpy as np
import pytest
import xarray

import cranedyn
from cranedyn import InputError, Stop
from cranedyn.studies.sweeps import run_sweep
from machines import DRUM, ROOT, G, changed, run


@pytest.fixture(scope="module")
def drum():
    return run(DRUM)


@pytest.fixture
def stored(drum, tmp_path):
    return cranedyn.write_result(drum, tmp_path / "a.h5")


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(
    "opener",
    [
        h5py.File,
        lambda path: h5py.File(path, "r+"),
        lambda path: h5py.File(path, locking=False),
        lambda path: xarray.open_dataset(path, engine="h5netcdf", group="signals"),
    ],
    ids=["h5py", "h5py writing", "h5py unlocked", "xarray"],
)
def test_a_file_is_read_while_another_reader_has_it_open(drum, stored, opener, lazy):
    with opener(stored):
        assert cranedyn.read_result(stored, lazy=lazy)["rope.force"].tolist() == drum["rope.force"].tolist()


def test_a_lazy_result_never_mixes_two_runs(stored):
    lazy = cranedyn.read_result(stored, lazy=True)
    cranedyn.write_result(run(DRUM, {"load.mass": "1 t"}), stored)
    for name in ("rope.force", "rope.force.max"):
        with pytest.raises(InputError, match=r"replaced.*Read it again"):
            lazy[name]


def test_a_lazy_result_outlasts_a_change_of_folder(drum, stored, monkeypatch):
    monkeypatch.chdir(stored.parent)
    lazy = cranedyn.read_result(stored.name, lazy=True)
    monkeypatch.chdir(stored.parent.parent)
    assert lazy["rope.force.max"] == drum["rope.force.max"]


def test_every_group_of_a_sweep_opens_in_xarray(tmp_path):
    sweep = changed(DRUM, {"sweep.load.mass": ["1 t", "2 t", "3 t"], "sweep.signals": ["rope.force"]})
    path = run_sweep(sweep, tmp_path / "s.h5")
    groups = ("signals", "summary", "cases", "outcomes")
    data = xarray.merge(xarray.load_dataset(path, engine="h5netcdf", group=group) for group in groups)
    assert data["rope.force"].dims == ("case", "time")
    assert data["rope.force"].isel(time=0).values == pytest.approx(G * data["load.mass"].values)
    assert data["status"].values.tolist() == ["ok"] * 3
    assert cranedyn.read_result(path).stops == []


def test_stops_are_a_table_of_the_file(drum, tmp_path):
    stops = [Stop("Hubwerk ü", 1.0, 0.25, -150.0, 0.1, math.nan), Stop("slew", 3.0, math.nan, 0.1, math.nan, 0.2)]
    path = cranedyn.write_result(replace(drum, stops=stops), tmp_path / "a.h5")
    np.testing.assert_equal(cranedyn.read_result(path).stops, stops)
    with h5py.File(path) as file:
        assert file["stops"].dtype.names == ("drive", "start", "duration", "speed", "distance", "angle")
        assert file["stops"]["speed"].tolist() == [-150.0, 0.1]
    assert cranedyn.read_result(ROOT / "tests/released/v1_run.h5").stops == []


def test_a_sweep_with_more_figures_than_a_scale_can_list(drum, tmp_path):
    summary = {f"part{number}.loss.max": np.array([0.0, number]) for number in range(4200)}
    sweep = replace(drum, signals={}, summary=summary, cases={"load.mass": np.array([1.0, 2.0])})
    with h5py.File(cranedyn.write_result(sweep, tmp_path / "s.h5")) as file:
        assert file["summary/part4199.loss.max"][1] == 4199
        assert file["cases/load.mass"].dims[0][0] == file["case"]
