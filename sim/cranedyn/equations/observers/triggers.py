"""The guards at which a run waits for its triggers and its steps to be acted on."""

import sympy

from cranedyn.algebra.functions import Expr, Rank, Select, absolute, maximum
from cranedyn.algebra.system import Output, System
from cranedyn.description.triggers import Trigger
from cranedyn.equations.observers.motion import Motion
from cranedyn.errors import InputError

_STANDS = 1e-9


def _signal(system: System, name: str) -> Expr:
    return next((sympy.sympify(output.value) for output in system.signals if output.name == name), None)


def _call(system: System, name: str) -> Expr:
    system.calls.append(mode := system.mode())
    system.handles[name] = mode
    return mode


def watch_trigger(system: System, number: int, trigger: Trigger) -> None:
    """The level and its side are parameters, so they change with no compiling."""
    if (signal := _signal(system, trigger.output)) is None:
        raise InputError(
            f'trigger "{trigger.name}": signal: this machine has no "{trigger.signal}", which needs further keys or '
            "parts. See the reference, or watch another signal."
        )
    level, side = (system.parameter(0, f"trigger.{number}.{name}") for name in ("level", "side"))
    fired = _call(system, f"trigger.{number}")
    system.guard(0, side * (level - signal), {fired: 1}, when=1 - fired, rank=Rank.RECORD)


def show_travel(system: System, motion: Motion) -> None:
    """Make a drive's travel a signal."""
    system.signals.append(Output(f"{{d{motion.number}}}.travel", "m" if motion.straight else "rad", motion.travel))


def watch_steps(system: System, motion: Motion, braked: list[int], restless: Expr) -> None:
    """Call when the travel, with `lead` times its speed squared, passes `mark` going `way`.

    Or, while `rest` is set, once `restless` is 0 and the shafts of the `braked` elements stand.
    """
    call, modes = (
        _call(system, f"drive.{motion.number}"),
        {name: system.mode() for name in ("mark", "way", "lead", "rest")},
    )
    system.handles |= {f"{name}.{motion.number}": mode for name, mode in modes.items()}
    mark, way, lead, rest = modes.values()
    left = way * (mark - motion.travel) - lead * maximum(way * motion.travel_speed, 0) ** 2
    system.guard(motion.owner, left, {way: 0, call: 1}, when=way**2, rank=Rank.RECORD)
    moving = restless + sum(Select(absolute(_signal(system, f"{{{at}}}.speed")) - _STANDS, 1, 0) for at in braked)
    system.guard(motion.owner, moving - 1, {rest: 0, call: 1}, when=rest, rank=Rank.RECORD, instant=True)
