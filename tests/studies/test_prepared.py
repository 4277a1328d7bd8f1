import numpy as np
import pytest

import cranedyn
from cranedyn.errors import InputError
from cranedyn.studies.prepared import prepare
from machines import HOIST, changed

COMPILED = {"solver.engine": "compiled"}


@pytest.fixture(scope="module")
def prepared():
    return prepare(HOIST, signals=["rope.force"])


def same(result, other):
    np.testing.assert_equal(dict(result.summary), dict(other.summary))
    assert (result["rope.force"] == other["rope.force"]).all()
    assert result.events == other.events


@pytest.mark.parametrize(
    ("values", "written"),
    [
        ({}, {}),
        ({"load.mass": 7000}, {"load.mass": "7 t"}),
        ({"load.mass": "7 t", "rope.length": np.float64(9)}, {"load.mass": "7 t", "rope.length": "9 m"}),
        ({"duration": 1.5, "load.mass": 6e3}, {"duration": "1.5 s", "load.mass": "6 t"}),
    ],
)
def test_a_prepared_run_is_simulate_s_with_only_the_chosen_signals(prepared, values, written):
    result = prepared.run(values)
    prepared.run({"load.mass": 100})
    assert list(result.signals) == ["rope.force"]
    same(result, cranedyn.simulate(changed(HOIST, COMPILED | written)))
    same(result, prepared.run(values))
    same(result, cranedyn.simulate(result.scenario))


def test_a_batch_is_its_single_runs_and_keeps_the_reason_for_a_refused_case(prepared):
    masses = [5e3, 6e3, -1, 7e3, 8e3, 9e3]
    result = prepared.batch({"load.mass": np.array(masses), "rope.length": "9 m"})
    assert list(result.outcomes["status"]) == ["ok", "ok", "failed", "ok", "ok", "ok"]
    assert "mass" in result.outcomes["message"][2]
    assert np.isnan(result["rope.force.max"][2])
    assert (list(result["load.mass"]), result.units["load.mass"]) == (masses, "kg")
    for case in (0, 5):
        single = prepared.run({"load.mass": masses[case], "rope.length": 9})
        np.testing.assert_equal({name: values[case] for name, values in result.summary.items()}, dict(single.summary))
        assert (result["rope.force"][case] == single["rope.force"]).all()


@pytest.mark.parametrize(
    ("method", "values", "words"),
    [
        ("run", {"load.mas": 1}, "mass"),
        ("run", {"load.mass": -1}, "mass"),
        ("run", {"load.mass": "3 m"}, "load.mass"),
        ("run", {"load.mass": np.nan}, "not a finite number"),
        ("batch", {}, "one length"),
        ("batch", {"load.mass": [1e3, 2e3], "rope.length": [5, 6, 7]}, "one length"),
        ("batch", {"duration": [1, 2]}, "cannot vary"),
    ],
)
def test_bad_values_are_refused_by_name_and_leave_it_usable(prepared, method, values, words):
    before = prepared.run()
    with pytest.raises(InputError, match=words):
        getattr(prepared, method)(values)
    same(prepared.run(), before)


def test_an_unknown_signal_is_refused_and_none_need_be_kept():
    with pytest.raises(InputError, match=r"rope\.force"):
        prepare(HOIST, "rope.forse")
    result = prepare(HOIST, signals=False).run()
    assert (dict(result.signals), len(result.time)) == ({}, 0)
    assert result["rope.force.max"] == cranedyn.simulate(changed(HOIST, COMPILED))["rope.force.max"]
