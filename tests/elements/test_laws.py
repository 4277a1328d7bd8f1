"""A slip in a law is an error that names it."""

from typing import ClassVar, Literal

import pytest

from cranedyn.elements import catalogue
from cranedyn.elements.base import MOTION, Action, Element
from cranedyn.elements.spec import Torque, key
from cranedyn.equations.derive import derive
from cranedyn.errors import LawError
from machines import inertia, part, scenario


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("v.torque = p.torqe", 'element "trial".*parameter "torqe".*Did you mean "torque"'),
        ("v.torque = port.site.wind_sped", 'parameter "site.wind_sped"'),
        ("v.torque = port.shaft.sped", 'element "trial": a Shaft has no variable "sped".*Did you mean "speed"'),
        ("v.torque = v.sped", 'element "trial".*variable "sped".*Did you mean "speed"'),
        ("v.torqe = p.torque", 'element "trial".*variable "torqe"'),
        ("pass", '"torque" of "trial" is used, but no law defines it'),
        ("v.torque = 1; v.torque = 2", '"torque" of "trial" is defined twice'),
        ("v.torque = port.shaft.slip", '"slip" of the Shaft of "trial" is used'),
    ],
)
def test_a_slip_is_named(monkeypatch, body, words):
    class Trial(Element):
        type: Literal["trial"] = "trial"
        torque: Torque = key("a torque", 1.0)
        signals: ClassVar = MOTION | {"torque": ("N*m", "the drag")}

        def law(self, port):
            exec(body, {"port": port, "p": port.p, "v": port.v})
            return Action(drag=port.v.torque)

    monkeypatch.setattr(catalogue, "ELEMENTS", (*catalogue.ELEMENTS, Trial))
    with pytest.raises(LawError, match=words):
        derive(scenario(inertia(1), part("trial")))
