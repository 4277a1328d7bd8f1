"""The package's shape: released names stay, and imports go one way."""

import ast
import re
from graphlib import TopologicalSorter
from importlib import import_module

import pytest

from cranedyn.drives.drive import Drive
from cranedyn.drives.kinds import KINDS
from cranedyn.elements.catalogue import ELEMENTS, tags
from cranedyn.elements.roles import Role
from cranedyn.elements.sources.torque import Source
from cranedyn.elements.spec import Rule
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


def test_a_star_import_gives_the_released_names():
    lists = ((home, names, getattr(import_module(home), "__all__", names)) for home, *names in RELEASED)
    assert [f"{home}.{name}" for home, names, listed in lists for name in names if name not in listed] == []


def test_an_element_written_for_the_first_release_runs(monkeypatch):
    from cranedyn.description import elements

    names = {}
    exec(FAN, names)
    monkeypatch.setattr(elements, "ELEMENTS", (*elements.ELEMENTS, names["Fan"]))
    result = run(scenario(inertia(2), part("fan", torque="50 Nm", rated_speed="10 rad/s")), {"rotor.speed": "8 rad/s"})
    assert result["fan.speed.final"] == pytest.approx(8 / (1 + 0.5 * 8 / 2))


def test_an_element_may_give_its_warnings_under_the_name_of_the_first_release():
    names = {"Rule": Rule}
    method = """
    def doubts(self):
        yield from super().doubts()
        yield Rule(self.torque > 40, "torque", "is a lot for a fan.")
    """
    exec(FAN + method, names)
    fan = names["Fan"].parse({"name": "fan", "torque": "50 Nm", "rated_speed": "10 rad/s"})
    for kind in ("doubts", "warnings"):
        assert [rule.text() for rule in fan.examine(kind) if rule.broken] == ["torque: is a lot for a fan."]


LAYERS = [
    "version",
    "constants",
    "errors",
    "limits",
    "lazy",
    "aliases",
    "files",
    "bearings",
    "algebra",
    "elements",
    "description",
    "drives",
    "scenario",
    "equations",
    "kernels",
    "integration",
    "operation",
    "results",
    "studies",
    "analysis",
    "design",
    "selection",
    "plots",
    "report",
    "notebook",
    "explore",
    "cli",
    "__main__",
]
SOURCES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text(encoding="utf-8")
    )
    for path in sorted(PACKAGE.rglob("*.py"))
    if path != PACKAGE / "__init__.py"
}


def imports(tree):
    """The package's modules that a file imports anywhere in it, also inside functions and for type checking."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in SOURCES else node.module for name in names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


GRAPH = {module: SOURCES.keys() & set(imports(tree)) for module, tree in SOURCES.items()}


def layer(module):
    return LAYERS.index(module.split(".")[1])


def test_no_module_imports_from_a_later_layer():
    assert len(GRAPH) > 200
    assert [(module, name) for module, needed in GRAPH.items() for name in needed if layer(name) > layer(module)] == []


def test_there_is_no_ring_of_imports():
    assert len(list(TopologicalSorter(GRAPH).static_order())) == len(GRAPH)


def test_the_architecture_page_lists_every_folder_in_order():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| `(\w+)/` \|", page, re.MULTILINE)
    assert listed == [name for name in LAYERS if (PACKAGE / name).is_dir()]


def test_no_code_after_the_drives_asks_for_a_kind():
    """No comparison with the name of an element's type, of a kind of motor or of a kind of drive.

    `scenario.documents` is left out, since it reads a file's own words before any element is made.
    """
    words = {word for element in ELEMENTS for word in tags(element).values()} | set(KINDS)

    def names_a_kind(comparison):
        sides = [comparison.left, *comparison.comparators]
        asks = any(re.search(r"\b(type|types|kind)\b", ast.unparse(side)) for side in sides)
        return asks and any(isinstance(part, ast.Constant) and part.value in words for part in ast.walk(comparison))

    found = [
        (module, ast.unparse(node))
        for module, tree in SOURCES.items()
        if layer(module) > LAYERS.index("drives") and module != "cranedyn.scenario.documents"
        for node in ast.walk(tree)
        if (isinstance(node, ast.Compare) and names_a_kind(node))
        or (isinstance(node, ast.Attribute) and node.attr == "of_type")
    ]
    assert found == []


def test_no_code_after_the_drives_imports_a_kind_of_drive_or_of_motor():
    """A test of the class would ask for the kind just as a comparison of its name does."""
    sources = [kind for element in ELEMENTS for kind in element.__mro__ if issubclass(kind, Source)]
    working_ends = [element for element in ELEMENTS if element.roles & Role.CARRIER]
    classes = {*KINDS.values(), *sources, *working_ends} - {Drive, Source}
    kinds = {(kind.__module__, kind.__name__) for kind in classes}
    assert len(kinds) > 12
    found = [
        (module, alias.name)
        for module, tree in SOURCES.items()
        if layer(module) > LAYERS.index("drives")
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
        if (node.module, alias.name) in kinds
    ]
    assert found == []
