"""The benchmarks, as Markdown tables. Name some parts to run only those; docs/performance.md has the method."""

import os
import platform
import sys
import tempfile
import time
import tomllib
from functools import partial
from importlib import metadata
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import rivals
from timing import CASES, COMMAND, best_time, ms, process, table, target

import cranedyn
from cranedyn.description.loader import from_document
from cranedyn.integration.engines import run_compiled
from cranedyn.integration.state import Outcome
from cranedyn.integration.workspace import Workspace
from cranedyn.kernels.kernels import load_kernels
from cranedyn.studies.executors import core_count

HOIST, SLEW = (CASES / f"{name}_start_and_brake" / "scenario.toml" for name in ("hoist", "slew"))
LIGHT_PINION = {"drum.inertia": "0.02 kg*m^2", "shaft.stiffness": "400 MN*m/rad", "shaft.damping": "4 kN*m*s/rad"}


def timed(path, **values):
    scenario = cranedyn.load(path, values.pop("more", {}) | {f"solver.{key}": value for key, value in values.items()})
    return best_time(lambda: cranedyn.simulate(scenario)), cranedyn.simulate(scenario)


def engines(targets):
    for path in (HOIST, SLEW):
        slow, fast = (timed(path, engine=engine)[0] for engine in ("scipy", "compiled"))
        targets.append(target(f"`{path.parent.name}`: scipy over compiled", f"{ms(slow)}, {ms(fast)}", slow / fast, 50))


def common_model(targets):
    rows = []
    for allowed in (1e-4, 1e-6, 1e-8):
        found, times = rivals.compare(allowed)
        rows += found
        if others := [times[tool] for tool in ("MuJoCo", "Exudyn") if tool in times]:
            name, own = (
                f"Error {allowed:.0e}: the faster of MuJoCo and Exudyn over compiled",
                times["cranedyn, compiled"],
            )
            targets.append(target(name, f"{ms(min(others))}, {ms(own)}", min(others) / own, 10))
    return table(["Allowed error", "Tool", "Setting", "Error", "Time", "Over compiled"], rows) + "\n\n" + breakdown()


def breakdown():
    """Where the compiled engine's time goes on the common model."""
    scenario = rivals.our_scenario("compiled", 5.6e-7)
    slots = list(range(load_kernels(scenario).layout.signal_slots))
    bare, sampled = (min(engine_time(scenario, kept=kept)[0] for _ in range(200)) for kept in ([], slots))
    steps, whole = engine_time(scenario)[1], best_time(lambda: cranedyn.simulate(scenario))
    parts = [
        (f"{steps:.0f} steps, with the search for events and extremes and the energy balance", bare),
        (f"4001 samples of {len(slots)} distinct signals", sampled - bare),
        ("Python: parameters, the command schedule, and naming the result", whole - sampled),
    ]
    return table(["Part of one compiled run at an error of 1e-06", "Time"], [[name, ms(t)] for name, t in parts])


def engine_time(scenario, cases=1, kept=()):
    """The time in the compiled loop alone, and its steps."""
    space = Workspace(scenario, load_kernels(scenario), cases, kept, log_events=False)
    start = time.perf_counter()
    run_compiled(space)
    return time.perf_counter() - start, space.arrays["table"][:, Outcome.STEPS].sum()


def sweeps(targets):
    with tempfile.TemporaryDirectory() as folder:
        runs = []
        for count, options in ((2, []), (100, ["--no-plot"]), (100, []), (1000, ["--no-plot"])):
            path = Path(folder) / "sweep.toml"
            lengths = f'"rope.length" = {{ from = "6 m", to = "20 m", count = {count} }}'
            path.write_text(
                HOIST.read_text() + f'[sweep]\n"load.mass" = {{ from = "6 t", to = "10 t", count = 100 }}\n{lengths}'
            )
            runs.append(process([*COMMAND, "run", path, "-o", path.with_suffix(".h5"), *options]))
    _, (small, small_memory), (drawn, _), (large, large_memory) = runs
    masses, lengths = np.meshgrid(np.linspace(6e3, 1e4, 100), np.linspace(6, 20, 100))
    scenario = cranedyn.load(HOIST).with_arrays({"load.mass": masses.ravel(), "rope.length": lengths.ravel()})
    share = engine_time(scenario, masses.size)[0] / core_count()
    for name, whole in (("`--no-plot`", small), ("with its figure", drawn)):
        measured = f"{ms(whole)}, {ms(share)}"
        targets.append(
            target(f"10 000 cases, {name}: command over engine time a core", measured, whole / share, most=1.3)
        )
    targets.append(target("100 000 over 10 000 cases: time", f"{ms(large)}, {ms(small)}", large / small, most=11))
    memories = f"{large_memory:.0f} MiB, {small_memory:.0f} MiB"
    targets.append(target("100 000 over 10 000 cases: peak memory", memories, large_memory / small_memory, most=1.3))


def chain(elements, duration, stepper="explicit", load=500):
    """A row of shafts, lossy gears and inertias under a sine. Without a `load`, every mesh reverses all the time."""
    kinds = [
        {"type": "inertia", "inertia": "1 kg*m^2"},
        {"type": "gear", "ratio": 1, "efficiency": 0.995},
        {"type": "friction", "viscous": "0.001 N*m*s/rad"},
        {"type": "inertia", "inertia": "0.1 kg*m^2"},
        {"type": "shaft", "stiffness": "10 kN*m/rad", "damping": "5 N*m*s/rad"},
    ]
    parts = [kinds[at % 5] | {"name": f"part{at}"} for at in range(elements)]
    parts[2], parts[3], parts[-1] = ({"type": "torque", "name": name} for name in ("steady", "sine", "load"))
    sine = {"sine": {"amplitude": "50 N*m", "frequency": "5 Hz"}}
    document = {
        "duration": f"{duration} s",
        "drive": {"row": parts},
        "initial": {"part0.speed": "100 rad/s"},
        "commands": {"sine": sine, "steady": f"{1.1 * load} N*m", "load": f"{-load} N*m"},
        "solver": {"engine": "compiled", "stepper": stepper},
    }
    return from_document(document)


def scaling(targets):
    short, long = (best_time(partial(cranedyn.simulate, chain(10, duration))) for duration in (10, 100))
    targets.append(target("Ten times the duration", f"{ms(long)}, {ms(short)}", long / short, most=12))
    for stepper, load in (("explicit", 500), ("implicit", 500), ("explicit", 0)):
        few, many = (
            min(np.divide(*engine_time(chain(count, 10, stepper, load))) for _ in range(9)) for count in (10, 100)
        )
        events = [cranedyn.simulate(chain(count, 10, stepper, load))["run.events"] for count in (100, 10)]
        name = f"100 over 10 elements: an {stepper} step, in runs of {events[0]:.0f} and {events[1]:.0f} events"
        targets.append(target(name, f"{many * 1e6:.3g} µs, {few * 1e6:.3g} µs", many / few, most=12))


def start_up(targets):
    with tempfile.TemporaryDirectory() as folder:

        def run(path):
            return process([*COMMAND, "run", path, "--no-plot", "-o", Path(folder) / "out.h5"], CRANEDYN_CACHE=folder)[
                0
            ]

        imports = min(
            process([sys.executable, "-c", "import numpy, scipy.integrate, numba, h5py"])[0] for _ in range(5)
        )
        firsts = {
            "A first run with an empty cache, of the hoist case": run(HOIST),
            "A first run on a new structure, the slew case": run(SLEW),
            "A first run on a new structure, the tower crane": run(
                CASES.parents[1] / "scenarios/slew_while_lifting.toml"
            ),
        }
        repeated = min(run(HOIST) for _ in range(5)) - timed(HOIST)[0]
    name = "A repeated run less its integration, over the imports"
    targets.append(target(name, f"{ms(repeated)}, {ms(imports)}", repeated / imports, most=2))
    targets += [
        target(f"{name}, over the imports", f"{ms(t)}, {ms(imports)}", t / imports, most=20)
        for name, t in firsts.items()
    ]


def methods(targets):
    """Why the defaults are what they are. A stiff run that needs over 100 000 steps is given up."""
    paths, rows = sorted(CASES.glob("*/scenario.toml")), []
    settings = [{"method": method} for method in ("LSODA", "RK45", "DOP853", "Radau", "BDF")]
    settings += [{"rtol": 1e-7, "atol": 1e-8}, {"rtol": 1e-6, "atol": 1e-7}]
    settings += [{"engine": "compiled", "stepper": stepper} for stepper in ("auto", "explicit", "implicit")]
    for values in settings:
        runs = [timed(path, **values) for path in paths]
        miss = max(
            np.abs(np.interp(check["times"], result.time, result[check["signal"]]) - check["values"]).max()
            / check["tolerance"]
            for path, (_, result) in zip(paths, runs, strict=True)
            for check in tomllib.loads(path.with_name("expected.toml").read_text())["check"]
        )
        try:
            stiff = ms(timed(HOIST, more=LIGHT_PINION, max_steps=1e7 if "engine" in values else 1e5, **values)[0])
        except cranedyn.SimulationError:
            stiff = "over 100 000 steps"
        residual = max(result["energy.relative_residual"] for _, result in runs)
        label = ", ".join(f"{key} {value}" for key, value in values.items())
        rows.append([label, ms(sum(seconds for seconds, _ in runs)), f"{miss:.2f}", f"{residual:.1e}", stiff])
    return table(
        ["Solver keys", "Nine reference cases", "Error over tolerance", "Energy residual", "Stiff hoist"], rows
    )


def main(names):
    installed = {distribution.name.lower(): distribution.version for distribution in metadata.distributions()}
    versions = [f"{name} {installed[name]}" for name in ("numba", "scipy", "mujoco", "exudyn") if name in installed]
    print(
        f"{platform.system()} {platform.machine()}, {core_count()} cores, Python {platform.python_version()}",
        *versions,
        sep=", ",
    )
    targets = []
    for part in (engines, common_model, sweeps, scaling, start_up, methods):
        if part.__name__ in names or not names:
            print(f"Measuring {part.__name__}", file=sys.stderr)
            if text := part(targets):
                print(f"\n{text}", flush=True)
    print(f"\n{table(['Ratio', 'Of', 'Measured', 'Target', ''], targets)}")


if __name__ == "__main__":
    main(sys.argv[1:])
