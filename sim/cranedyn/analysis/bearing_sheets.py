"""Loads, contacts and friction of each bearing, with no time run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cranedyn.analysis.checks.check import Check, check_document
from cranedyn.analysis.checks.ring import RingLoads, static_checks
from cranedyn.analysis.roller_sheets import Roller, RollerStudy, roller_document, roller_sheet, study_roller
from cranedyn.bearings import radial, rings, wheels
from cranedyn.bearings.hertz import Contact
from cranedyn.bearings.thrust import size_ball
from cranedyn.elements.base import hanging
from cranedyn.elements.rigging.drum import Drum
from cranedyn.elements.rigging.luffing_rope import LuffingRope
from cranedyn.elements.rigging.rope import Rope
from cranedyn.elements.rigging.sheaves import Sheaves
from cranedyn.elements.supports.pillar import LINES, Pillar
from cranedyn.elements.supports.radial_bearings import Bearings
from cranedyn.elements.supports.slewing_ring import SlewingRing
from cranedyn.elements.supports.wheel import Wheel
from cranedyn.files.documents import Document
from cranedyn.files.notices import warn_user
from cranedyn.results.display import Sheet, quantity
from cranedyn.scenario.scenario import Scenario

Loads = tuple[float, float, float]
"""An axial force, a radial force and a moment."""
_Row = tuple[str, str, str, Sequence[float | None]]
"""A key for JSON, a label, a unit, and one value for each column."""
_USES = {
    "pull": ("bearing_a", "a drum with bearings"),
    **dict.fromkeys(("axial", "radial", "moment"), ("loads", "a slewing_ring or a pillar")),
    "stress": ("sizing", "a pillar with loaded rollers, or a ball ring with count and body_diameter"),
}
"""For each typed value: the table that uses it, and the part that has such a table."""


class Typed(NamedTuple):
    """The loads and the stress that the user typed, in SI. Each replaces the model's static value."""

    pull: float | None = None
    axial: float | None = None
    radial: float | None = None
    moment: float | None = None
    stress: float | None = None

    def over(self, static: Loads) -> Loads:
        """The static loads of a jib, each replaced by its typed value."""
        axial, radial, moment = (float(own if new is None else new) for own, new in zip(static, self[1:4], strict=True))
        return axial, radial, moment


class Findings:
    """The results for one element: tables to read, and the same numbers in SI for JSON."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.sheets: list[Sheet] = []
        self.data: Document = {}
        self.roller: RollerStudy | None = None
        self.ring: tuple[SlewingRing, Loads] | None = None
        """The element and its loads, if it is a slewing ring."""
        self.checks: list[Check] = []

    def document(self) -> Document:
        """The numbers and any checks, for JSON."""
        return self.data | ({"checks": list(map(check_document, self.checks))} if self.checks else {})

    def table(self, key: str, title: str, columns: list[str], rows: Sequence[_Row]) -> Sheet:
        """Add a table, and its numbers under a key of `data`."""
        sheet = Sheet(f"{self.name}: {title}", ["", *(column.replace("_", " ") for column in columns)])
        for _, label, unit, values in rows:
            sheet.add(label, unit, *(None if value is None else float(value) for value in values))
        self.data[key] = {
            column: {name: float(value) for name, _, _, values in rows if (value := values[at]) is not None}
            for at, column in enumerate(columns)
        }
        self.sheets.append(sheet)
        return sheet

    def bodies(self, key: str, title: str, inner: Contact, outer: Contact) -> Sheet:
        """Every body's load and contacts. The table leaves out those without load, and the mirrored half."""
        count = len(inner.load)
        columns = {
            "angle": ("Angle", "rad", 2 * np.pi * np.arange(count) / count),
            "load": ("Load", "N", inner.load),
            "inner_half_width": ("b inner", "m", inner.half_width),
            "outer_half_width": ("b outer", "m", outer.half_width),
            "inner_stress": ("σ inner", "Pa", inner.stress),
            "outer_stress": ("σ outer", "Pa", outer.stress),
            "resistance": ("W, both", "N", inner.resistance + outer.resistance),
        }
        sheet = Sheet(f"{self.name}: {title}", ["Body", *(label for label, _, _ in columns.values())])
        for body in range(count // 2 + 1):
            if inner.load[body] > 0:
                label = str(body) if body in (0, count / 2) else f"{body}, {count - body}"
                sheet.rows.append([label, *(quantity(v[body], unit, 4, v.max()) for _, unit, v in columns.values())])
        self.data[key] = {name: values.tolist() for name, (_, _, values) in columns.items()}
        self.sheets.append(sheet)
        return sheet

    def pressure(self, bearing: Bearings | SlewingRing, roller: Roller) -> None:
        """The pressure along a roller, if it has a load."""
        if roller.load > 0:
            self.roller = study_roller(self.name, roller, bearing.roller_profile)
            self.sheets.append(roller_sheet(self.roller, bearing.stress_limit))
            self.data["roller_pressure"] = roller_document(self.roller)


def examine_bearings(scenario: Scenario, typed: Typed) -> list[Findings]:
    """The findings on each element that has bearings, at its static load unless another is typed."""
    machine, found = scenario.machine, []
    for index, element in enumerate(machine.elements):
        peers, findings = machine.peers_of(index), Findings(element.name)
        if isinstance(element, Drum) and element.bearings:
            _drum(findings, element, element.bearings, *element.static_loads(peers, typed.pull))
        elif isinstance(element, Rope) and element.sheaves:
            _sheave(findings, element.sheaves, element.static_pull(hanging(peers)[0].mass))
        elif isinstance(element, LuffingRope) and element.sheaves:
            _sheave(findings, element.sheaves, element.static_pull(peers))
        elif isinstance(element, SlewingRing):
            axial, side, moment = typed.over(peers["jib"].static_loads(peers))
            _ring(findings, element, (axial, side, moment), typed.stress)
            findings.checks += static_checks(element, scenario.checks, RingLoads(axial, side, moment, axial))
        elif isinstance(element, Pillar):
            _pillar(findings, element, typed.over(peers["jib"].static_loads(peers)), typed.stress)
        elif isinstance(element, Wheel):
            names = ("wheel", "partner") if element.partner else ("wheel",)
            contacts = dict(zip(names, element.contacts(), strict=False))
            findings.table("contacts", f"on a {element.rail} rail", list(contacts), _contact_rows(*contacts.values()))
        if findings.sheets:
            found.append(findings)
    _warn_of_unused(typed, found)
    return found


def _warn_of_unused(typed: Typed, found: list[Findings]) -> None:
    tables = {key for findings in found for key in findings.data}
    for name, value in typed._asdict().items():
        table, needed = _USES[name]
        if value is not None and table not in tables:
            warn_user(f"--{name}: has no effect, since it needs {needed}.")


def _contact_rows(*contacts: Contact) -> list[_Row]:
    rows = [("load", "Load", "N"), ("half_width", "Half-width b", "m"), ("stress", "Contact stress", "Pa")]
    rows += [("arm", "Rolling arm k", "m"), ("resistance", "Resistance W", "N")]
    return [(name, label, unit, [getattr(contact, name) for contact in contacts]) for name, label, unit in rows]


def _drum(findings: Findings, drum: Drum, bearings: Bearings, pull: float, a: float, b: float) -> None:
    for key, load in (("a", a), ("b", b)):
        _radial_bodies(findings, f"bearing_{key}", f"bearing {key.upper()}", bearings, float(load))
    _radial_roller(findings, bearings, max(a, b))
    convention = bearings.quoted(a, b)
    sheet = _friction_laws(findings, bearings, [a, b], pull, pull * drum.diameter / 2, convention)
    sheet.notes.insert(0, f"At a pull of {quantity(pull, 'N')} and rope position {drum.rope_position:g}.")
    if bearings.published:
        sheet.notes.append(f"The published convention multiplies each torque by {convention:.4g}.")


def _sheave(findings: Findings, sheaves: Sheaves, pull: float) -> None:
    loads = [sheaves.bearing_load(pull)] * int(sheaves.bearings_per_sheave)
    _radial_bodies(findings, "bearing", "a sheave's bearing", sheaves.bearings, loads[0])
    _radial_roller(findings, sheaves.bearings, loads[0])
    _friction_laws(findings, sheaves.bearings, loads, 2 * pull, pull * sheaves.diameter / 2, 1.0)


def _radial_bodies(findings: Findings, key: str, title: str, bearings: Bearings, load: float) -> None:
    geometry = bearings.geometry
    kind, bore, outer = bearings.sizes
    title += f", {bore * 1e3:g} × {outer * 1e3:g} mm, {geometry.count:g} {kind}s, under {quantity(load, 'N')}"
    sheet = findings.bodies(key, title, *radial.contacts(geometry, radial.body_loads(load, int(geometry.count))))
    findings.data[key]["reaction"] = load
    sheet.notes += [f"Warning: {rule.text()}" for rule in bearings.stress_warnings(load) if rule.broken]
    if not geometry.ball:
        sheet.notes.append("The friction law puts the whole load on one roller, as Bondarenko et al. (2019) do.")


def _radial_roller(findings: Findings, bearings: Bearings, load: float) -> None:
    if not (geometry := bearings.geometry).ball:
        most = radial.body_loads(load, int(geometry.count))[0]
        sizes = (most, geometry.body_radius, geometry.roller_length, geometry.inner_race_radius)
        findings.pressure(bearings, Roller._make([*map(float, sizes), geometry.material]))


def _friction_laws(
    findings: Findings, bearings: Bearings, loads: list[float], force: float, moment: float, scale: float
) -> Sheet:
    """Add the friction by Tabor's law for each race and by the makers' law. `force` and `moment` give μ and η."""
    bore = bearings.journal_diameter
    races = []
    for race in ("inner", "outer"):
        each = [radial.tabor_friction(bearings.geometry, load, race, bearings.sliding_friction) for load in loads]
        races.append(radial.Friction(*np.sum(each, axis=0) * scale))
    makers = radial.journal_torque(sum(loads), bore, bearings.catalogue_coefficient) * scale
    torques = [*(race.torque for race in races), makers]
    resistances = [race.inner_resistance + race.outer_resistance for race in races]
    rows = [
        ("resistance", "Rolling resistance W", "N", [*resistances, None]),
        ("rolling_torque", "Rolling torque", "N*m", [*(race.rolling_torque for race in races), None]),
        ("sliding_torque", "Sliding torque", "N*m", [*(race.sliding_torque for race in races), None]),
        ("torque", "Friction torque", "N*m", torques),
        ("friction_coefficient", "μ at the bore", "1", [t / (force * bore / 2) if force else None for t in torques]),
        ("efficiency", "η", "1", [1 - t / moment if moment else None for t in torques]),
    ]
    sheet = findings.table("friction", "friction", ["tabor_inner_race", "tabor_outer_race", "catalogue"], rows)
    sheet.notes.append("The outer race's sliding is a hypothesis of Bondarenko et al.; the makers' law has none.")
    return sheet


def _loads_table(findings: Findings, loads: Loads) -> None:
    names = [("axial_force", "Axial force", "N"), ("radial_force", "Radial force", "N"), ("moment", "Moment", "N*m")]
    findings.table("loads", "loads", ["value"], [(*name, [load]) for name, load in zip(names, loads, strict=True)])


def _ring(findings: Findings, ring: SlewingRing, loads: Loads, stress: float | None) -> None:
    findings.ring = ring, loads
    _loads_table(findings, loads)
    usable = {"tabor": ring.has_geometry, "catalogue": True, "measured": bool(ring.measured)}
    laws = [law for law, has_data in usable.items() if has_data]
    rows: list[_Row] = []
    if ring.has_geometry:
        friction = rings.tabor_friction(ring.geometry, *loads, ring.acting_sliding_friction)
        title = f"{ring.count:g} {ring.rolling_elements}s"
        findings.bodies("bodies", title, *rings.contacts(ring.geometry, friction.loads))
        if not ring.ball:
            diameter, raceway = ring.geometry.body_diameter, ring.diameter / (2 * np.sin(ring.contact_angle))
            sizes = (friction.loads.max(), diameter / 2, ring.roller_length or diameter, raceway)
            findings.pressure(ring, Roller._make([*map(float, sizes), ring.material]))
        ends = ring.end_face_share * (friction.rolling_torque + friction.sliding_torque)
        sliding = "Sliding in the ellipses" if ring.ball else "Geometric slip"
        parts = [
            ("load_sum", "Sum of the bodies' loads", "N", friction.loads.sum()),
            ("resistance", "Rolling resistance W", "N", friction.resistance),
            ("resistance_coefficient", "ω = W/ΣP", "1", friction.coefficient),
            ("rolling_torque", "Rolling torque", "N*m", friction.rolling_torque),
            ("sliding_torque", sliding, "N*m", friction.sliding_torque),
        ]
        if not ring.ball:
            parts.append(("end_face_torque", "Flat roller ends (bench result)", "N*m", ends))
        rows = [(name, label, unit, [value] + [None] * (len(laws) - 1)) for name, label, unit, value in parts]
    rows.append(("torque", "Friction torque", "N*m", [ring.torque_by(law, *loads) for law in laws]))
    sheet = findings.table("friction", "friction", laws, rows)
    sheet.notes.append(f'Runs use "{ring.friction_law}". The makers give their law as good to ±25 %.')
    if not ring.has_geometry:
        sheet.notes.append("Give count and body_diameter for the bodies' loads and Tabor's law.")
    elif ring.ball and stress:
        diameter = size_ball(rings.largest_body_load(ring.geometry, *loads), stress, ring.groove_ratio, ring.material)
        findings.table("sizing", f"for {quantity(stress, 'Pa')}", ["ball"], [("diameter", "Diameter", "m", [diameter])])


def _pillar(findings: Findings, pillar: Pillar, loads: Loads, stress: float | None) -> None:
    _loads_table(findings, loads)
    rollers, (axial, side, moment) = pillar.rollers, loads
    reaction = moment / pillar.support_distance + side
    if rollers.mounting == "moving":
        middle, outer = wheels.moving_roller_shares(rollers.count, rollers.spread)
        shares = {"middle_roller": middle, "side_roller": outer}
    else:
        angles = np.arange(0, np.pi / 2 - 1e-9, 2 * np.pi / rollers.count)
        shares = {f"roller_at_{np.degrees(angle):.0f}°": 4 / rollers.count * np.cos(angle) for angle in angles}
    contacts = {name: pillar.roller_contact(reaction * share) for name, share in shares.items() if share}
    contacts["thrust_ball"] = pillar.thrust(axial).contact
    findings.table("contacts", "contacts", list(contacts), _contact_rows(*contacts.values()))
    lines = pillar.lines(loads)
    rows = [(name, LINES[name].removeprefix("the ").capitalize(), "N*m", [torque]) for name, torque in lines.items()]
    findings.table("friction", "friction", ["torque"], [*rows, ("torque", "All", "N*m", [sum(lines.values())])])
    if stress and reaction > 0:
        load, inside = float(reaction * rollers.largest_share), rollers.track == "inside"
        diameter = wheels.size_support_roller(
            load, stress, rollers.track_diameter / 2, inside, material=pillar.material
        )
        rows = [("diameter", "Diameter", "m", [diameter]), ("width", "Width", "m", [diameter / 4])]
        findings.table("sizing", f"for {quantity(stress, 'Pa')}", ["support_roller"], rows)
