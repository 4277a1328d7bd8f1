import ctypes
import os

import numpy as np
import pytest

import cranedyn
from cranedyn.bearings import rings, wheels
from cranedyn.integration.state import MOST_LANES
from cranedyn.kernels.elimination import solving_kernels
from cranedyn.kernels.graph import Graph, Store, extract
from cranedyn.kernels.lowering import compile_kernels
from cranedyn.kernels.machine_code import Library, emit
from cranedyn.kernels.skipping import enclosing_sides
from cranedyn.studies.batch import run_batch
from machines import CASES, HOIST, SCENARIOS, changed, in_new_process

RANDOM = np.random.default_rng(16)
COUNT = 400
ANGLES = np.append(
    [0, 1e-300, np.pi / 2, np.pi], RANDOM.normal(size=COUNT - 4) * 10 ** RANDOM.uniform(-6, 5, COUNT - 4)
)
LOADS = np.append([0, -1, 1, 8], 10 ** RANDOM.uniform(-30, 30, COUNT - 4))
EXPONENTS = RANDOM.choice([4 / 3, 3 / 2, 1 / 3, -1 / 2, 2.7], COUNT)
AMPLITUDES = RANDOM.choice([0, 0, 3.0], COUNT)
RING = [RANDOM.integers(3, 200, COUNT), RANDOM.integers(0, 2, COUNT), *RANDOM.uniform([-1, 0, 0], 1, (COUNT, 3)).T]
ROLLERS = [2 * RANDOM.integers(2, 9, COUNT), ANGLES]
FUNCTIONS = [
    ("sin", [ANGLES], np.sin, {"atol": 1e-15}),
    ("cos", [ANGLES], np.cos, {"atol": 2e-15}),
    ("tanh", [ANGLES], np.tanh, {}),
    ("Arctan", [ANGLES, LOADS], np.arctan2, {}),
    ("Wave", [AMPLITUDES, ANGLES], lambda a, x: a * np.sin(x), {"atol": 3e-15}),
    ("Root", [LOADS], lambda x: max(x, 0) ** 0.5, {}),
    ("Power", [LOADS, EXPONENTS], lambda x, e: x**e if x > 0 else 0.0, {}),
    ("FixedRollerSum", [*ROLLERS, 1.5], wheels.fixed_roller_sum, {}),
    *(("RingLoadSum", [*RING, exponent], rings.load_sum, {"rtol": 1e-11}) for exponent in (4 / 3, 1.5, 1.0)),
]


def loaded(graph, kernels, width):
    """A function that calls a kernel with arrays of `width` columns."""
    library = Library(emit(compile_kernels(extract(graph.nodes, kernels), width), optimise=False))

    def call(name, y, p):
        y, p, out = np.array(y, float, order="C"), np.array(p, float), np.empty((len(kernels[name]), width))
        time = ctypes.c_double if width == 1 else ctypes.c_void_p
        ctypes.CFUNCTYPE(None, time, *[ctypes.c_void_p] * 3)(library.address(name))(
            0, *(a.ctypes.data for a in (y, p, out))
        )
        return out

    return call


def test_the_kernels_functions_are_the_libraries_and_the_same_in_any_lane():
    graph, columns, stores = Graph(), [], []

    def leaf(operand):
        if np.isscalar(operand):
            return graph.node("number", repr(operand))
        columns.append(operand)
        return graph.node("y", len(columns) - 1)

    for at, (name, operands, _, _) in enumerate(FUNCTIONS):
        stores.append(Store("out", at, graph.node(name, *map(leaf, operands))))
    found = []
    for width in (1, MOST_LANES):
        call = loaded(graph, {"all": stores}, width)
        found.append(np.hstack([call("all", y, []) for y in np.split(np.array(columns), COUNT // width, axis=1)]))
    assert (found[0] == found[1]).all()
    for values, (name, operands, function, tolerances) in zip(found[0], FUNCTIONS, strict=True):
        np.testing.assert_allclose(
            values, np.vectorize(function)(*operands), **{"rtol": 1e-13} | tolerances, err_msg=name
        )


NAN, INF = np.nan, np.inf
BAD_ARGUMENTS = [
    *((name, [NAN], NAN) for name in ("log", "exp", "Root", "sin", "cos", "tanh", "Entry")),
    *(("Power", [NAN, exponent], NAN) for exponent in (4 / 3, 3 / 2, 2.7, -1 / 2)),
    *((name, [angle], NAN) for name in ("sin", "cos") for angle in (1e17, -1e300, INF)),
    *(("log", [x], y) for x, y in [(-1, NAN), (-INF, NAN), (0, -INF), (INF, INF), (np.e, 1)]),
    *(("pow", [x, 0.5], y) for x, y in [(-4, NAN), (NAN, NAN), (0, 0), (4, 2), (INF, INF)]),
    ("Power", [2, NAN], NAN),
    ("Power", [1e200, 2.7], INF),
    ("exp", [1e3], INF),
    ("Entry", [INF], NAN),
]


@pytest.mark.parametrize("width", [1, MOST_LANES])
def test_no_function_turns_a_bad_argument_into_an_ordinary_number(width):
    graph, y, stores = Graph(), [], []
    for at, (name, operands, _) in enumerate(BAD_ARGUMENTS):
        stores.append(Store("out", at, graph.node(name, *(graph.node("y", len(y) + n) for n in range(len(operands))))))
        y += operands
    found = loaded(graph, {"all": stores}, width)("all", np.tile(np.array([y]).T, width), [7.0] * width)
    np.testing.assert_allclose(found[:, -1], [expected for *_, expected in BAD_ARGUMENTS], atol=1e-15)


def star(branches):
    """The pattern of a hub's speed and angle, with a speed and a twist on each branch, and a mere integral."""
    pattern = [(1, 0), (0, 0)]
    for speed in range(2, 2 + 2 * branches, 2):
        pattern += [(row, column) for row in (0, speed) for column in (0, speed, speed + 1)]
        pattern += [(speed + 1, 0), (speed + 1, speed), (2 + 2 * branches, speed)]
    return sorted(set(pattern)), 3 + 2 * branches


def eliminated(pattern, n):
    graph = Graph()
    return graph, solving_kernels(graph, {entry: graph.node("p", at) for at, entry in enumerate(pattern)}, n)


@pytest.mark.parametrize("width", [1, MOST_LANES])
def test_a_costly_side_that_is_skipped_changes_no_value(width):
    """One choice lies inside another's side, and a power is used both in a side and outside."""
    graph = Graph()
    node = graph.node
    x, y, zero = node("y", 0), node("y", 1), node("number", 0.0)
    shared = node("Power", node("abs", x), node("number", 1.5))
    inner = node("above", y, zero, node("sin", node("cos", y)), shared)
    outer = node("above", x, zero, x, node("tanh", node("add", inner, node("cos", x))))
    assert len(enclosing_sides(graph.nodes, [outer, shared])[node("cos", y)]) == 2
    call = loaded(graph, {"f": [Store("out", 0, outer), Store("out", 1, shared)]}, width)
    for a, b in np.random.default_rng(2).normal(size=(100, 2, width)):
        expected = np.where(a > 0, a, np.tanh(np.where(b > 0, np.sin(np.cos(b)), abs(a) ** 1.5) + np.cos(a)))
        np.testing.assert_allclose(call("f", [a, b], [0.0]), [expected, abs(a) ** 1.5], atol=1e-13)


def test_the_elimination_solves_as_lapack_does():
    pattern, n = star(3)
    pattern += [(2, 5), (5, 6), (6, 2), (4, n)]  # A loop, which fills in, and a derivative by time.
    entries, side, matrix = RANDOM.normal(size=len(pattern)), RANDOM.normal(size=n), np.zeros((n, n + 1))
    matrix[tuple(np.transpose(pattern))] = entries
    call = loaded(*eliminated(pattern, n), 1)
    factors = call("factor", np.append(np.zeros(n), 5.0), entries)
    assert (factors[:n, 0] == matrix[:, n]).all()
    assert call("substitute", side, factors)[:, 0] == pytest.approx(
        np.linalg.solve(5 * np.eye(n) - matrix[:, :n], side)
    )


def test_the_elimination_s_work_grows_linearly_with_the_branches():
    sizes = [len(extract((made := eliminated(*star(count)))[0].nodes, made[1]).nodes) for count in (4, 8, 16)]
    assert sizes[2] - sizes[1] == 2 * (sizes[1] - sizes[0])


@pytest.mark.parametrize("duration", ["4 s", "12 s"])
def test_a_case_is_the_same_to_the_last_bit_alone_and_among_any_neighbours(duration):
    """In 12 s each case tries the implicit method at times of its own, while its neighbours step explicitly."""
    scenario, masses = changed(SCENARIOS / "hoist_lift.toml", {"duration": duration}), np.linspace(1e3, 1e4, 7)

    def run(cases):
        batch = run_batch(
            scenario.with_arrays({"load.mass": masses[cases]}), len(cases), "compiled", ["rope.force"], lanes=True
        )
        return np.vstack([*batch.summary.values(), batch.signals["rope.force"].T])

    alone = np.hstack([run([case]) for case in range(7)])
    for cases in (list(range(7)), [6, 0, 3]):
        np.testing.assert_array_equal(run(cases), alone[:, cases])


def test_a_sweep_s_default_tolerances_keep_its_figures_within_1e_4_and_given_ones_hold():
    loads = {"sweep.load.mass": ["1 t", "4 t", "7 t", "10 t"]}
    found = cranedyn.simulate(SCENARIOS / "hoist_lift.toml", loads)
    exact = cranedyn.simulate(SCENARIOS / "hoist_lift.toml", loads | {"solver.rtol": 1e-11})
    assert (found.scenario.solver.rtol, exact.scenario.solver.rtol) == (1e-7, 1e-11)
    assert cranedyn.load(HOIST).solver.rtol == 1e-8
    peaks = ["rope.force.max", "rope.force.min", "shaft.torque.max", "motor.torque.max", "motor.speed.max"]
    others = ["hoist.start_time", "hoist.stop_time", "hoist.stopping_distance", "brake.loss.final", "energy.drawn"]
    for name in peaks + others:
        assert found[name] == pytest.approx(exact[name], rel=1e-4), name


def test_a_sweep_runs_on_the_plainest_processor_and_with_numba_s_jit_disabled(tmp_path):
    path = tmp_path / "sweep.toml"
    ratios = "{ from = 2, to = 3, count = 9 }"
    path.write_text((CASES / "lossy_gear/scenario.toml").read_text() + f'\n[sweep]\n"gear.ratio" = {ratios}\n')
    plain = {"CRANEDYN_CACHE": str(tmp_path), "NUMBA_CPU_NAME": "generic", "NUMBA_DISABLE_JIT": "1"}
    done = in_new_process("run", path, "--no-plot", "-o", tmp_path / "out.h5", env=os.environ | plain)
    assert done.returncode == 0, done.stderr
    found = cranedyn.read_result(tmp_path / "out.h5")["wheel.angle.final"]
    assert found == pytest.approx(cranedyn.simulate(path)["wheel.angle.final"], rel=1e-6)


def test_fewer_cases_with_steps_than_lanes_are_the_same_as_alone():
    scenario = changed(SCENARIOS / "hoist_cycle.toml", {}).with_arrays({"load.mass": np.array([500.0, 2000.0, 3200.0])})
    alone, together = (run_batch(scenario, 3, "compiled", False, lanes=lanes) for lanes in (False, True))
    assert together.statuses == ["ok"] * 3
    np.testing.assert_equal(together.summary, alone.summary)
