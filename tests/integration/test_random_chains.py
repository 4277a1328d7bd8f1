import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from machines import run
from random_chains import random_chain, random_structure
from random_machines import SHAPES, random_machine, random_shape

CLUTCH_ROW = [
    "torque",
    "inertia",
    "clutch",
    "friction",
    "inertia",
    "gear",
    "clutch",
    "inertia",
    "brake",
    "clutch",
    "inertia",
    "torque",
]
STRUCTURES = [CLUTCH_ROW, *(random_structure(random.Random(seed)) for seed in (0, 2, 4, 6, 8, 13, 16))]
SEEDS = st.integers(0, 2**32)


def assert_sound(result):
    assert result.status == "ok"
    assert result["energy.relative_residual"] < 1e-5
    losses = [value for name, value in result.summary.items() if name.endswith(".loss.min")]
    assert min(losses) >= -1e-8 * result["energy.turnover"]


@pytest.mark.parametrize("types", STRUCTURES, ids="-".join)
@settings(max_examples=40)
@given(SEEDS)
def test_every_run_ends_with_no_negative_loss_and_a_closed_balance(types, seed):
    assert_sound(run(random_chain(types, random.Random(seed))))


@pytest.mark.parametrize("types", STRUCTURES, ids="-".join)
@settings(max_examples=5)
@given(SEEDS)
def test_the_two_engines_agree(types, seed):
    chain = random_chain(types, random.Random(seed))
    assert_sound(run(chain, {"solver.engine": "scipy"}))
    # Undamped impacts are chaotic, and magnify the solvers' error some thousand times in this second.
    tight = {"solver.rtol": 1e-11, "solver.atol": 1e-12}
    compiled, scipy = (run(chain, tight | {"solver.engine": engine}) for engine in ("compiled", "scipy"))
    for name in compiled.signals:
        if name.endswith((".speed", ".angle", ".height")):
            assert compiled[name] == pytest.approx(scipy[name], abs=1e-4 * np.abs(scipy[name]).max() + 1e-9)


@pytest.mark.parametrize("reduction", ["two_mass", "rigid"])
@settings(max_examples=20)
@given(SEEDS)
def test_the_reduced_models_balance_too(reduction, seed):
    # Speeds that differ across a shaft contradict each other once it is rigid.
    chain = replace(random_chain(STRUCTURES[3], random.Random(seed)), initial={})
    assert_sound(run(chain, {"solver.reduction": reduction}))


MACHINES = {name: (shape, name in ("twin-drums", "tower")) for name, shape in SHAPES.items()}
MACHINES |= {f"tree-{seed}": (random_shape(random.Random(seed)), False) for seed in (0, 4, 5)}


@pytest.mark.parametrize("name", MACHINES)
@settings(max_examples=15)
@given(SEEDS)
def test_every_branched_machine_ends_with_no_negative_loss_and_a_closed_balance(name, seed):
    shape, faults = MACHINES[name]
    assert_sound(run(random_machine(shape, random.Random(seed), faults)))


@pytest.mark.parametrize("name", ["tower", "gantry"])
@settings(max_examples=5)
@given(SEEDS)
def test_the_implicit_method_runs_them_too(name, seed):
    shape, faults = MACHINES[name]
    assert_sound(run(random_machine(shape, random.Random(seed), faults), {"solver.stepper": "implicit"}))


@pytest.mark.parametrize("name", MACHINES)
def test_the_two_engines_agree_on_a_branched_machine(name):
    shape, faults = MACHINES[name]
    machine, tight = random_machine(shape, random.Random(1), faults), {"solver.rtol": 1e-10, "solver.atol": 1e-11}
    compiled, scipy = (run(machine, tight | {"solver.engine": engine}) for engine in ("compiled", "scipy"))
    for signal in compiled.signals:
        if signal.endswith((".speed", ".angle", ".height")):
            assert compiled[signal] == pytest.approx(scipy[signal], abs=1e-4 * np.abs(scipy[signal]).max() + 1e-9)


@pytest.mark.parametrize("reduction", ["two_mass", "rigid"])
@settings(max_examples=10)
@given(SEEDS)
def test_the_reduced_models_of_a_tree_balance_too(reduction, seed):
    machine = replace(random_machine(SHAPES["twin-drums"], random.Random(seed)), initial={})
    assert_sound(run(machine, {"solver.reduction": reduction}))
