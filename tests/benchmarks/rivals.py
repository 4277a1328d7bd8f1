"""cranedyn against other tools, each at its fastest setting that keeps an allowed error in the rope force."""

import importlib.util

import emergency_stop
import numpy as np
import three_masses
from timing import best_time, in_turns, ms, table, target

import cranedyn

TOLERANCES = 10 ** -np.arange(2, 11.1, 0.25)
SUBSTEPS = (1, 2, 3, 4, 5, 6, 8, 10, 16, 25)
BATCH, FINER, NEAR = 64, 6, 3
ONE, MANY = "cranedyn, prepared", "cranedyn, a case in a batch"


def by_tolerance(make, label):
    return ((f"{label}, rtol {rtol:.1e}", make(rtol)) for rtol in TOLERANCES)


def by_step(make, label):
    return ((f"{label}, step {1 / count:.3g} ms", make(count)) for count in SUBSTEPS)


def ours(model):
    def prepared(rtol, engine="compiled"):
        ready = cranedyn.prepare(model.scenario(engine, rtol), "rope.force")
        return lambda: ready.run()["rope.force"]

    def batch(rtol):
        ready = cranedyn.prepare(model.scenario("compiled", rtol), "rope.force")
        masses = {"load.mass": model.MASS * np.linspace(1, 0.9, BATCH)}
        return lambda: ready.batch(masses)["rope.force"][0]

    return {
        ONE: [by_tolerance(prepared, "auto")],
        MANY: [by_tolerance(batch, "auto")],
        "cranedyn, scipy": [by_tolerance(lambda rtol: prepared(rtol, "scipy"), "LSODA")],
    }


def smooth():
    """For each tool its methods, and for each method its settings from coarse to fine."""
    model, found = three_masses, ours(three_masses)
    found["plain solve_ivp script"] = [
        by_tolerance(lambda rtol, m=method: model.plain_script(m, rtol), method) for method in ("LSODA", "DOP853")
    ]
    if importlib.util.find_spec("mujoco"):
        found["MuJoCo"] = [by_step(model.with_mujoco, "RK4")]
    if importlib.util.find_spec("exudyn"):
        methods = ("RK33", "RK44", "RK67")
        found["Exudyn"] = [by_step(lambda n, m=method: model.with_exudyn(m, n), method) for method in methods]
    return found


def switching():
    model, found = emergency_stop, ours(emergency_stop)
    del found["cranedyn, scipy"]
    if importlib.util.find_spec("exudyn"):
        found["Exudyn"] = [
            by_step(lambda n, m=method, k=bristle: model.with_exudyn(m, k, n), f"{method}, bristles {bristle:.0e}")
            for method in model.METHODS
            for bristle in model.BRISTLES
        ]
    return found


def fastest(methods, reference, allowed):
    """The label, the error and the function of the fastest setting that keeps the error.

    The coarsest need not be the fastest, since its noise can switch a mode back and forth. So a few finer ones are
    tried too, and all that come near the best take turns.
    """
    good, least = [], np.inf
    for settings in methods:
        left = FINER
        for label, run in settings:
            error, seconds = np.abs(run() - reference).max() / reference.max(), best_time(run, 0)
            if error <= allowed:
                good.append((seconds, label, error, run))
                least, left = min(least, seconds), left - 1
            if not left or seconds > NEAR * least:
                break
    near = [setting for seconds, *setting in good if seconds <= NEAR * least]
    return near[np.argmin(in_turns([run for *_, run in near], 0.5 * len(near)))]


def rivals(targets):
    rows = []
    for title, model, contenders, errors in (
        ("Smooth", three_masses, smooth, (1e-4, 1e-8)),
        ("Slack rope, sticking brake", emergency_stop, switching, (1e-2, 1e-3)),
    ):
        reference = model.reference()
        for allowed in errors:
            chosen = {tool: fastest(methods, reference, allowed) for tool, methods in contenders().items()}
            times = dict(zip(chosen, in_turns([best[2] for best in chosen.values()]), strict=True))
            times[MANY] /= BATCH
            for tool, (label, error, _) in chosen.items():
                rows.append([f"{title}, {allowed:.0e}", tool, label, f"{error:.1e}", ms(times[tool])])
            for tool, least in ((ONE, 5), (MANY, 10)) if "Exudyn" in times else ():
                name = f"{title}, error {allowed:.0e}: Exudyn over {tool.removeprefix('cranedyn, ')}"
                theirs, own = times["Exudyn"], times[tool]
                targets.append(target(name, f"{ms(theirs)}, {ms(own)}", theirs / own, least))
    return table(["Model, allowed error", "Tool", "Setting", "Error", "Time"], rows)
