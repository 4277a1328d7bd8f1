"""A machine's drives, each of the kind that its working end names. A new kind needs only its file in this folder."""

import pkgutil
from importlib import import_module
from pathlib import Path

from cranedyn.description.machine import Machine
from cranedyn.description.settings import Site
from cranedyn.drives.drive import KINDS as KINDS
from cranedyn.drives.drive import Drive
from cranedyn.errors import InputError, suggestion

for _module in pkgutil.iter_modules([str(Path(__file__).parent)], "cranedyn.drives."):
    import_module(_module.name)


def drives_of(machine: Machine, site: Site | None = None) -> dict[str, Drive]:
    """A machine's drives by name. Without a `site` they stand on level ground in still air."""
    for name in machine.drives:
        if (kind := machine.kind(name)) not in KINDS:
            end = machine.elements[machine.working_end(name)].name
            cure = suggestion(kind, KINDS)
            raise InputError(f'element "{end}": has the drive_kind "{kind}", which is unknown. {cure}')
    site = site or Site.model_construct()
    return {name: KINDS[machine.kind(name)](machine, name, site) for name in machine.drives}


def design_tables() -> set[str]:
    """The names of the tables in `[design]` that belong to a kind of drive."""
    return {kind.design_table for kind in KINDS.values() if kind.design_table}
