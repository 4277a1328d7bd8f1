"""The tables of a scenario other than its drives, commands and sweep."""

import math
from typing import Annotated, Literal

from pydantic import BeforeValidator

from cranedyn import limits
from cranedyn.description.initial import Initial, LoadInitial
from cranedyn.elements.spec import CHOICE, Angle, Factor, Length, Quantity, Spec, key, not_negative, positive
from cranedyn.files import units

__all__ = ["Checks", "Figure", "Header", "Initial", "LoadInitial", "Method", "Names", "Site", "Solver"]

Method = Literal["LSODA", "RK45", "RK23", "DOP853", "Radau", "BDF"]
_METHODS = {name.casefold(): name for name in Method.__args__}  # type: ignore[attr-defined]
_ANY_CASE = BeforeValidator(lambda name: _METHODS.get(str(name).strip().casefold(), name))
Names = Annotated[tuple[str, ...], BeforeValidator(lambda names: [names] if isinstance(names, str) else names)]


class Header(Spec):
    """The keys at the top of a scenario."""

    title: str = key("a title for summaries, figures and reports; by default the file's name", "")
    note: str = key("a remark that is printed with the summary and under a sweep's figure", "")
    duration: Annotated[float, positive(units.TIME, 1e-3, 1e5)] | None = key("the time to simulate", None)
    sample: Annotated[float, positive(units.TIME)] = key("the spacing of the stored signals", 1e-3)


class Solver(Spec):
    """`[solver]`: how the equations are set up and integrated."""

    engine: Annotated[Literal["scipy", "compiled"], CHOICE] | None = key(
        "the engine; by default scipy for one case and compiled for a sweep", None
    )
    method: Annotated[Method, _ANY_CASE] = key("solve_ivp's method, for the scipy engine", "LSODA")
    stepper: Annotated[Literal["auto", "explicit", "implicit"], CHOICE] = key(
        "the compiled engine's method: Dormand-Prince, Rosenbrock, or whichever suits at the time", "auto"
    )
    rtol: Annotated[float, Quantity(units.NUMBER, least=1e-13, most=0.01)] = key(
        "the relative tolerance; a compiled sweep that gives neither tolerance takes 1e-7 for both", 1e-8
    )
    atol: Annotated[float, Quantity(units.NUMBER, least=1e-18, most=0.01)] = key(
        "the absolute tolerance for speeds and positions in SI; other states are scaled to match", 1e-9
    )
    reduction: Annotated[Literal["full", "two_mass", "rigid"], CHOICE] = key("the model to integrate", "full")
    friction: Annotated[Literal["stick", "damping"], CHOICE] = key("how bearing friction acts", "stick")
    damping_speed: Annotated[float, positive(units.SPEED)] = key("ω₀ in T·tanh(ω/ω₀)", 1e-3)
    max_events: Annotated[float, Quantity(units.NUMBER, least=1, most=limits.EVENTS, whole=True)] = key(
        "the switches after which a run fails", 1e6
    )
    max_steps: Annotated[float, Quantity(units.NUMBER, least=1, most=1e12, whole=True)] = key(
        "the steps after which a run fails", 5e7
    )


class Site(Spec):
    """`[site]`: wind and tilt. Directions count anticlockwise from the jib at the start."""

    wind_speed: Annotated[float, not_negative(units.VELOCITY, 0, 60)] = key("the steady wind's speed", 0.0)
    wind_direction: Angle = key("the direction in which the wind blows", math.pi / 2)
    air_density: Annotated[float, positive(units.DENSITY, 0.5, 2)] = key("the air's density", 1.225)
    tilt: Annotated[float, Quantity(units.ANGLE, least=0, most=math.pi / 4, usual=(0, 0.2))] = key(
        "the lean of the slewing axis", 0.0
    )
    tilt_direction: Angle = key("the downhill direction", math.pi / 2)


class Checks(Spec):
    """`[checks]`: what the design is held against. The parts' own ratings are keys of their elements."""

    hoisting_class: Annotated[Literal["hc1", "hc2", "hc3", "hc4"], CHOICE] | None = key(
        "EN 13001-2's stiffness class", None
    )
    drive_class: Annotated[Literal["hd1", "hd2", "hd3", "hd4", "hd5"], CHOICE] | None = key(
        "EN 13001-2's hoist drive class", None
    )
    hoisting_speed: Annotated[float, not_negative(units.VELOCITY)] | None = key(
        "v_h in φ₂; by default the drive class's share of the stated or rated speed, or else of the run's highest", None
    )
    creep_speed: Annotated[float, not_negative(units.VELOCITY)] | None = key(
        "the hook's creep speed, which is v_h for HD2 and HD3; by default that of a slow winding", None
    )
    beta_2: Factor | None = key("β₂ in φ₂, in s/m, in place of the class's", None)
    phi_2_min: Factor | None = key("φ₂,min, in place of the classes'", None)
    exceptional: bool = key("true to take the v_h of exceptional loads in φ₂", False)
    rope_safety: Factor | None = key("the least breaking force over the peak force in one fall", None)
    brake_margin: Factor | None = key("the least holding torque of the service brakes over the load's torque", None)
    stopping_distance: Length | None = key("the longest permitted travel of the hook in any stop", None)
    trolley_stopping_distance: Length | None = key(
        "the same for a trolley; on a machine with no hoist, by default `stopping_distance`", None
    )
    stopping_angle: Annotated[float, positive(units.ANGLE)] | None = key(
        "the longest permitted turn of the jib in any stop", None
    )
    rollback: Length | None = key("the hook's or the trolley's permitted travel the wrong way as a brake opens", None)
    rollback_angle: Annotated[float, positive(units.ANGLE)] | None = key("the same for the jib", None)
    slip: Annotated[float, not_negative(units.LENGTH)] | None = key(
        "the hook's or the trolley's permitted travel while a closed brake slips; by default 5 mm for a hook, and "
        "for a trolley 50 mm or as far as the swinging load can pull it",
        None,
    )
    slip_angle: Annotated[float, not_negative(units.ANGLE)] | None = key(
        "the same for the jib; by default 1° or as far as the swinging load can pull it", None
    )
    drop: Length | None = key("the hook's permitted fall after a shaft breaks", None)
    deflection: Length | None = key("the greatest permitted deflection of a support", None)
    residual_sway: Length | None = key("the greatest permitted swing of a load at the end", None)
    reduction_error: Factor | None = key("the error of a hand method's peak force to compare with; never fails", None)
    waived: Names = key('the identifiers of checks that are only shown, like "rms_torque" or "RMS torque"', ())
    duty: Annotated[Literal["mobile", "port", "steelworks", "grab", "bucket_wheel"], CHOICE] | None = key(
        "the kind of machine, for Rothe Erde's factors; `mobile` covers deck and `port` slewing cranes", None
    )
    application_factor: Factor | None = key("INA's f_A: 1.25 for mobile cranes", None)
    safety_factor: Factor = key("INA's f_S", 1.0)
    radial_factor: Factor | None = key("INA's f_R, from the maker's chart", None)
    load_factor: Factor | None = key("INA's k_F from the maker's chart; by default 1 + 4M/(F_a·D)", None)
    frame_allowance: Annotated[float, Quantity(units.NUMBER, least=1, usual=(1, 1.4))] = key(
        "the factor on the largest body's load for a flexible frame", 1.4
    )
    ring_turns: Factor | None = key("the turns that the ring must last; by default the duty's", None)


class Figure(Spec):
    """`[figure]`: how a sweep is drawn."""

    x: str | None = key("the swept key along the horizontal axis", None)
    y: Names | None = key("the summary figures to draw, one row of panels each", None)
    columns: str | None = key("a swept key with one column of panels for each value", None)
    kind: Annotated[Literal["auto", "lines", "map"], CHOICE] = key("lines, or a map over two keys", "auto")
