"""The pressure along a bearing's most loaded roller, as a table."""

import math
from typing import NamedTuple

import numpy as np

from cranedyn.bearings.hertz import Material, Values
from cranedyn.bearings.rollers import RollerPressure, roller_pressure
from cranedyn.elements.supports.roller_profile import RollerProfile
from cranedyn.errors import located
from cranedyn.files.documents import Document
from cranedyn.results.display import Sheet, quantity


class Roller(NamedTuple):
    """A loaded roller on the inner raceway, where the pressure is the higher."""

    load: float
    radius: float
    length: float
    raceway_radius: float
    material: Material


class RollerStudy(NamedTuple):
    """One roller with its own profile, and beside it with the logarithmic one unless that is its own."""

    name: str
    roller: Roller
    profile: RollerProfile
    drops: dict[str, Values]
    """By shape: the profile's fall at each place of `pressures`."""
    pressures: dict[str, RollerPressure]

    @property
    def own(self) -> RollerPressure:
        """The pressure under the roller as it is described."""
        return self.pressures[self.profile.shape]


def study_roller(name: str, roller: Roller, profile: RollerProfile | None) -> RollerStudy:
    """Work out the pressures. A roller that has no `profile` is a plain cylinder with no tilt."""
    profile = profile or RollerProfile()
    load, radius, length, raceway, material = roller
    study = RollerStudy(name, roller, profile, {}, {})
    for tried in [profile] if profile.shape == "logarithmic" else [profile, RollerProfile(shape="logarithmic")]:
        with located(f'element "{name}": roller_profile'):
            drop = tried.drop(load, length, material)
            found = roller_pressure(
                load, radius, length, drop, tilt=profile.tilt, raceway_radius=raceway, material=material
            )
        study.pressures[tried.shape] = found
        study.drops[tried.shape] = drop(np.abs(found.position)) if drop else np.zeros_like(found.position)
    return study


def roller_sheet(study: RollerStudy, stress_limit: float | None) -> Sheet:
    """The pressures against Hertz's, with notes on how to read them."""
    own, found = study.own, list(study.pressures.values())
    title = f"{study.name}: pressure along the most loaded roller, under {quantity(study.roller.load, 'N')}"
    if study.profile.tilt:
        title += f", tilted by {math.degrees(study.profile.tilt) * 60:.3g}′"
    sheet = Sheet(title, ["", study.profile.shape, *(f"{shape}, to compare" for shape in list(study.pressures)[1:])])
    sheet.add("Hertz, for an even load", "Pa", *(each.hertz for each in found))
    sheet.add("In the middle", "Pa", *map(_middle, found))
    sheet.add("Greatest", "Pa", *(each.peak for each in found))
    sheet.add("Greatest over Hertz", "1", *(each.peak / each.hertz for each in found), digits=3)
    sheet.add("Its distance from the middle", "m", *(abs(_peak_position(each)) for each in found), digits=3)
    sheet.add("Length in contact", "m", *(each.contact_length for each in found), digits=3)
    sheet.rows.append(["Climbs at a sharp end", *("yes" if each.edge_loaded else "no" for each in found)])
    if any(each.edge_loaded for each in found):
        cell = next(each.cell for each in found if each.edge_loaded)
        sheet.notes.append(
            f"A sharp end that bears load has no finite peak: the value shown is the mean over the last "
            f"{quantity(cell, 'm', 2)}. A real edge yields or is rounded."
        )
    if stress_limit is not None and own.peak > stress_limit:
        sheet.notes.append(f"Warning: the greatest pressure is past stress_limit, {quantity(stress_limit, 'Pa')}.")
    sheet.notes.append("On the inner raceway. roller_profile sets the shape and the tilt; --roller-figure draws it.")
    return sheet


def roller_document(study: RollerStudy) -> Document:
    """The roller as it is described, for JSON."""
    own = study.own
    return {
        "shape": study.profile.shape,
        "tilt": study.profile.tilt,
        "load": study.roller.load,
        "hertz": own.hertz,
        "middle": _middle(own),
        "peak": own.peak,
        "peak_position": _peak_position(own),
        "contact_length": own.contact_length,
        "edge_loaded": own.edge_loaded,
        "position": own.position.tolist(),
        "pressure": own.pressure.tolist(),
    }


def _middle(found: RollerPressure) -> float:
    return float(np.interp(0, found.position, found.pressure))


def _peak_position(found: RollerPressure) -> float:
    """The place of the greatest pressure. Of two equal peaks, it is the one at a positive position."""
    return float(found.position[found.pressure >= (1 - 1e-6) * found.peak][-1])
