"""A part that is written outside the package works everywhere, from its own class alone."""

import math
import re
from typing import Annotated, Literal

import pytest
import sympy

import cranedyn
from cranedyn.algebra.functions import absolute
from cranedyn.elements import catalogue
from cranedyn.elements.base import MOTION, Action, Element
from cranedyn.elements.sources.inverter import InverterMotor
from cranedyn.elements.spec import Torque, key, positive
from cranedyn.errors import LawError
from cranedyn.files import units
from cranedyn.scenario.loader import from_document
from machines import ROOT, inertia, part, run, scenario


class Servo(InverterMotor):
    kind: Literal["servo"] = "servo"


class Fan(Element):
    type: Literal["fan"] = "fan"
    torque: Torque = key("the drag at `rated_speed`")
    rated_speed: Annotated[float, positive(units.SPEED)] = key("the speed at which `torque` holds")

    signals = MOTION | {"torque": ("N*m", "the drag")}

    def law(self, port):
        p, speed = port.p, port.shaft.speed
        port.v.torque = p.torque * speed * absolute(speed) / p.rated_speed**2
        return Action(drag=port.v.torque)


class Seal(Fan):
    type: Literal["seal"] = "seal"

    def law(self, port):
        return Action(drag=port.p.torque * sympy.tanh(port.shaft.speed / port.p.rated_speed) / 2)


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setattr(catalogue, "ELEMENTS", catalogue.ELEMENTS)
    for element in (Servo, Fan, Seal):
        catalogue.register(element)


def test_a_fan_starts_in_steady_running():
    motor = part("motor", kind="induction", rated_torque="100 Nm", rated_speed="1450 rpm", breakdown_ratio=2.5)
    fan = part("fan", torque="100 Nm", rated_speed="1450 rpm")
    bench = scenario(motor | {"inertia": "0.1 kg*m^2"}, fan, initial={"steady": True}, commands={"motor": 1})
    result = run(bench)
    # The fan's curve passes through the motor's rated point.
    assert result["motor.torque"][[0, -1]] == pytest.approx(100, rel=1e-6)
    assert result["motor.speed"][[0, -1]] == pytest.approx(1450 * math.pi / 30, rel=1e-7)


def test_a_law_that_calls_sympy_itself_has_its_drag_in_the_rigid_model():
    bench = scenario(inertia(1), part("seal", torque="8 Nm", rated_speed="2 rad/s"))
    assert bench.drives["bench"].rigid.running_torque(-1, 3.0) == pytest.approx(-4 * math.tanh(1.5))


def test_an_element_s_drag_comes_from_its_law():
    drags = scenario(
        inertia(1), part("fan", torque="8 Nm", rated_speed="2 rad/s"), part("friction", viscous="3 N*m*s/rad")
    )
    assert [element.drag_at(4.0) for element in drags.machine.elements] == pytest.approx([0, 32, 12])


def test_a_second_element_of_one_type_is_refused():
    with pytest.raises(cranedyn.InputError, match="has the type and kind of Fan"):
        catalogue.register(type("Blower", (Fan,), {"__module__": __name__}))


def hoists():
    document = cranedyn.load(ROOT / "tests/faults/inverter_hoist.toml").document()
    (motor,) = (keys for keys in document["drive"]["hoist"] if keys["type"] == "motor")
    for kind in ("vfd", "servo"):
        motor["kind"] = kind
        yield from_document(document, warn=False)


def test_a_servo_does_its_steps_as_the_inverter_that_it_is():
    lifts = (from_document(hoist.document() | {"step": [{"lift": "1 m"}]}) for hoist in hoists())
    inverter, servo = map(run, lifts)
    assert servo["step.1.travel"] == pytest.approx(1.0, abs=1e-3)
    assert servo["step.1.end"] == pytest.approx(inverter["step.1.end"], rel=1e-9)


def test_a_servo_gets_the_inverter_s_study():
    inverter, servo = ([(c.subject, c.name, c.demand) for c in cranedyn.design_study(h).checks] for h in hoists())
    assert len(servo) > 8
    assert servo == [(*names, pytest.approx(value, rel=1e-6, nan_ok=True)) for *names, value in inverter]


def test_an_edited_law_is_compiled_again():
    """Under a drag c·ω the speed falls as ω₀·exp(−c·t/J). Both classes have one name, as in a notebook."""
    for share in (1.0, 0.5):
        names = {"__name__": "notebook", "Fan": Fan, "Action": Action, "Literal": Literal}
        law = f"def law(self, port): return Action(drag={share} * port.shaft.speed)"
        exec(f"class Damper(Fan):\n type: Literal['damper'] = 'damper'\n {law}", names)
        catalogue.register(names["Damper"])
        bench = scenario(inertia(2), part("damper", torque="10 Nm", rated_speed="10 rad/s"))
        result = run(bench, {"rotor.speed": "8 rad/s"})
        assert result["rotor.speed.final"] == pytest.approx(8 * math.exp(-share / 2), rel=1e-6)


def test_the_manual_s_servo_runs_on_the_curve_that_its_checks_use(monkeypatch):
    """Against a friction of 3/4 of its greatest torque, it can reach only 1.25 times its rated speed."""
    monkeypatch.setattr(catalogue, "ELEMENTS", tuple(one for one in catalogue.ELEMENTS if one is not Servo))
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    exec(re.search(r"## Adding a motor.*?```python\n(.*?)```", page, re.DOTALL)[1], {"__name__": "manual"})
    keys = {"rated_torque": "50 Nm", "torque_limit": "80 Nm", "rated_speed": "100 rad/s", "inertia": "0.01 kg*m^2"}
    bench = scenario(
        part("motor", kind="servo", **keys), part("friction", torque="60 Nm"), commands={"motor": "180 rad/s"}
    )
    assert run(bench)["motor.speed.final"] == pytest.approx(125, rel=1e-4)
    assert bench.drives["bench"].motor_torque(1, 125.0) == pytest.approx(60)


def test_a_motor_whose_checks_would_differ_from_its_runs_is_refused():
    class Declared(InverterMotor):
        kind: Literal["declared"] = "declared"

        def available_torque(self, speed):
            return 1.0

    with pytest.raises(LawError, match="replaces available_torque but not law"):
        catalogue.register(Declared)


def test_an_inertia_that_only_the_law_has_is_pointed_out():
    @catalogue.register
    class Flywheel(Fan):
        type: Literal["flywheel"] = "flywheel"

        def law(self, port):
            return Action(inertia=3)

    with pytest.warns(cranedyn.InputWarning, match="its law has an inertia of 3 kg"):
        scenario(inertia(1), part("flywheel", torque="1 Nm", rated_speed="1 rad/s")).with_values({})


def test_a_sweep_of_a_new_element_needs_no_process_that_knows_it():
    """Under a drag c·ω² the speed falls as ω₀/(1 + c·ω₀·t/J)."""
    bench = scenario(
        inertia(2),
        part("fan", torque="50 Nm", rated_speed="10 rad/s"),
        initial={"rotor.speed": "8 rad/s"},
        solver={"engine": "scipy"},
        sweep={"fan.torque": ["50 Nm", "100 Nm", "150 Nm"]},
    )
    assert cranedyn.simulate(bench, workers=2)["rotor.speed.final"] == pytest.approx([8 / 3, 8 / 5, 8 / 7])
