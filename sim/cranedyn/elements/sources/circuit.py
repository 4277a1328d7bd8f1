"""An induction motor's equivalent circuit: its keys, its steady state, and its space-vector law."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from cranedyn.algebra.functions import Expr, Root, Select, absolute, cos, sign, sin
from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import given
from cranedyn.elements.port import Port
from cranedyn.elements.spec import Spec, key, positive
from cranedyn.errors import InputError
from cranedyn.files import units

DEAD = 1e-9
"""A command of a smaller size is off."""

Resistance = Annotated[float, positive(units.RESISTANCE, 1e-4, 1e3)]
Inductance = Annotated[float, positive(units.INDUCTANCE, 1e-6, 20)]


class Windings(NamedTuple):
    """A circuit's numbers, or their symbols. The rotor's are referred to the stator."""

    voltage: Value
    stator_resistance: Value
    rotor_resistance: Value
    stator_leakage: Value
    rotor_leakage: Value
    magnetizing: Value
    starting_rotor_resistance: Value

    def rotor_at(self, slip: Value) -> Value:
        """The rotor's resistance, which the skin effect raises with the slip."""
        added = self.starting_rotor_resistance - self.rotor_resistance
        return self.rotor_resistance + added * 2 * slip**2 / (1 + slip**2)

    def steady(self, slip: Value, mains: Value, resistance: Value = 1.0) -> tuple[Value, Value]:
        """The air gap's power and the stator current's phasor, at an angular frequency of the `mains`."""
        rotor = slip / (resistance * self.rotor_at(slip) + 1j * slip * mains * self.rotor_leakage)
        gap = 1 / (rotor + 1 / (1j * mains * self.magnetizing))
        current = self.voltage / (self.stator_resistance + 1j * mains * self.stator_leakage + gap)
        return 3 * abs(current * gap) ** 2 * np.real(rotor), current


class Circuit(Spec):
    """One phase of the equivalent circuit, with the rotor referred to the stator; or `circuit = "estimate"`."""

    estimate: bool = key("true to work the circuit out from the nameplate, with no other key here", False)
    voltage: Annotated[float, positive(units.VOLTAGE, 10, 15e3)] | None = key(
        "the RMS voltage across one winding", None
    )
    stator_resistance: Resistance | None = key("the stator's resistance R_s", None)
    rotor_resistance: Resistance | None = key("the rotor's resistance R_r", None)
    stator_leakage: Inductance | None = key("the stator's leakage inductance", None)
    rotor_leakage: Inductance | None = key("the rotor's leakage inductance", None)
    magnetizing: Inductance | None = key("the main inductance", None)
    starting_rotor_resistance: Resistance | None = key("R_r at standstill, for deep bars; by default the same", None)

    def check_keys(self) -> None:
        for name in Windings._fields:
            if self.estimate and getattr(self, name) is not None:
                raise InputError(f"{name}: does not go with an estimate. Give the whole circuit, or none of it.")
            if not self.estimate and name != "starting_rotor_resistance":
                self.need(name)

    @property
    def windings(self) -> Windings:
        """The numbers of a circuit that is given."""
        *others, starting = (getattr(self, name) for name in Windings._fields)
        return Windings._make([*others, given(starting, self.rotor_resistance)])


def space_vectors(port: Port, supply: Expr, resistance: Expr) -> Expr:
    """Return the torque, from the stator's current and the rotor's flux in axes that turn with the field.

    The mains voltage is constant in those axes, so steady running costs no steps. When off, no stator current flows.
    `supply` is the share of the full voltage with the field's sign, and `resistance` is a factor on the rotor's.
    """
    p, v, time = port.p, port.v, port.system.time
    w = Windings._make(getattr(p, name) for name in Windings._fields)
    mains = math.tau * p.frequency
    field, live = port.mode(Select(-supply, -1, 1)), port.mode(sign(supply) ** 2)
    v.slip = 1 - field * port.shaft.speed / p.synchronous_speed
    rotor_inductance = port.let(w.magnetizing + w.rotor_leakage)
    coupling = port.let(w.magnetizing / rotor_inductance)
    leakage = port.let(w.stator_leakage + coupling * w.rotor_leakage)
    rotor = port.let(resistance * w.rotor_at(v.slip))
    voltage, turning = port.let(math.sqrt(2) * w.voltage * absolute(supply)), port.let(field * mains)
    slipping = port.let(turning * v.slip)

    first = (0, 0, 0, 0)
    if port.steady:  # The currents and fluxes at which all four rates below are zero.
        lag = port.let(slipping * rotor_inductance / rotor)
        gain = port.let(w.magnetizing / (1 + lag**2))
        real = port.let(w.stator_resistance + turning * coupling * gain * lag)
        imaginary = port.let(turning * (leakage + coupling * gain))
        d, q = (port.let(voltage * part / (real**2 + imaginary**2)) for part in (real, -imaginary))
        first = (d, q, gain * (d + lag * q), gain * (q - lag * d))

    i_d, i_q = port.state(first[0], scale=1e2, name="current_d"), port.state(first[1], scale=1e2, name="current_q")
    flux_d, flux_q = port.state(first[2], name="flux_d"), port.state(first[3], name="flux_q")
    rotor_d, rotor_q = (port.let((f - w.magnetizing * i) / rotor_inductance) for f, i in ((flux_d, i_d), (flux_q, i_q)))
    rate_d, rate_q = port.let(slipping * flux_q - rotor * rotor_d), port.let(-slipping * flux_d - rotor * rotor_q)
    stator_d, stator_q = leakage * i_d + coupling * flux_d, leakage * i_q + coupling * flux_q
    port.flow(flux_d, rate_d)
    port.flow(flux_q, rate_q)
    port.flow(i_d, live * (voltage - w.stator_resistance * i_d + turning * stator_q - coupling * rate_d) / leakage)
    port.flow(i_q, live * (-w.stator_resistance * i_q - turning * stator_d - coupling * rate_q) / leakage)

    square = port.let(i_d**2 + i_q**2)
    v.current = Root(square / 2)

    # Swapping two phases turns the axes the other way, which moves them by twice the angle so far.
    c, s = port.let(cos(2 * turning * time)), port.let(sin(2 * turning * time))
    turned = {i_d: c * i_d - s * i_q, i_q: s * i_d + c * i_q, flux_d: c * flux_d - s * flux_q}
    port.guard(field * supply, turned | {flux_q: s * flux_d + c * flux_q, field: -field}, margin=2 * DEAD)
    port.guard(-field * supply, {live: 1}, when=1 - live, margin=2 * DEAD)
    arc = port.sudden_loss(3 * leakage * square / 4)  # The contactor takes this energy as it switches off.
    port.guard(field * supply - DEAD, {live: 0, i_d: 0, i_q: 0} | arc, when=live)

    port.ledger.add(
        work=3 * voltage * i_d / 2,
        loss=3 * (w.stator_resistance * square + rotor * (rotor_d**2 + rotor_q**2)) / 2,
        elastic=3 * (leakage * square + (flux_d**2 + flux_q**2) / rotor_inductance) / 4,
    )
    return 3 * p.pole_pairs * coupling * (flux_d * i_q - flux_q * i_d) / 2
