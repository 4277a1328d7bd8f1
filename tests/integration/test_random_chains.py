import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from machines import run
from random_chains import random_chain, random_structure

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
