"""The package's shape: released names stay, and imports go one way."""

import ast
from graphlib import TopologicalSorter
from importlib import import_module

import pytest

from machines import ROOT, inertia, part, run, scenario

PACKAGE = ROOT / "sim/cranedyn"
RELEASED = [
    line.split()
    for path in sorted((ROOT / "tests/released").glob("*_names.txt"))
    for line in path.read_text(encoding="utf-8").splitlines()
    if not line.startswith("#")
]

# The manual's example of release 0.1.0.
FAN = '''
from typing import Annotated, Literal

from cranedyn.description.elements.base import MOTION, Action, Element
from cranedyn.description.spec import Torque, key, positive
from cranedyn.files import units


class Fan(Element):
    """A drag that grows with the square of the speed."""

    type: Literal["fan"] = "fan"
    torque: Torque = key("the drag at `rated_speed`")
    rated_speed: Annotated[float, positive(units.SPEED)] = key("the speed at which `torque` holds")

    signals = MOTION | {"torque": ("N*m", "the drag")}

    def law(self, port):
        from cranedyn.algebra.functions import absolute

        p, v = port.p, port.v
        v.torque = p.torque * v.speed * absolute(v.speed) / p.rated_speed**2
        return Action(drag=v.torque)
'''


def test_released_names_can_be_imported():
    assert len(RELEASED) > 50
    assert [
        f"{home}.{name}" for home, *names in RELEASED for name in names if not hasattr(import_module(home), name)
    ] == []


def test_an_element_written_for_the_first_release_runs(monkeypatch):
    from cranedyn.description import elements

    names = {}
    exec(FAN, names)
    monkeypatch.setattr(elements, "ELEMENTS", (*elements.ELEMENTS, names["Fan"]))
    result = run(scenario(inertia(2), part("fan", torque="50 Nm", rated_speed="10 rad/s")), {"rotor.speed": "8 rad/s"})
    assert result["fan.speed.final"] == pytest.approx(8 / (1 + 0.5 * 8 / 2))


def imports(path):
    """The package's modules that a file imports anywhere in it."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("cranedyn."):
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_reading_a_file_has_no_ring_of_imports_and_needs_nothing_that_comes_after():
    floors = ["files", "bearings", "algebra", "elements", "description"]
    graph = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): set(imports(path))
        for floor in floors
        for path in (PACKAGE / floor).rglob("*.py")
    }
    assert len(list(TopologicalSorter(graph).static_order())) > len(graph)
    for module, needed in graph.items():
        allowed = floors[: floors.index(module.split(".")[1]) + 1]
        folders = {name.split(".")[1] for name in needed if (PACKAGE / name.split(".")[1]).is_dir()}
        assert folders <= set(allowed), module
