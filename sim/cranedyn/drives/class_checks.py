"""Mistakes in a new kind of drive, found as its class is defined. Left alone, each would give a wrong study."""

import difflib
from collections.abc import Sequence

from cranedyn.errors import LawError, suggestion

_TABLES = {"m": ("hoist", "travel"), "rad": ("slew", "luff")}
_ACTIONS = {"m": ("lift", "lower", "travel"), "rad": ("slew", "luff", "turn")}
_NEARLY_ALIKE = 0.85


def check_members(cls: type, base: type) -> None:
    """Refuse a member whose name is nearly one of `base`, since it was probably meant to replace that."""
    known = [name for name in dir(base) if not name.startswith("_")]
    for name in vars(cls):
        if name not in known and not name.startswith("_"):
            for near in difflib.get_close_matches(name, known, n=1, cutoff=_NEARLY_ALIKE):
                cure = f'Did you mean "{near}"? If not, choose a name that differs more.'
                raise LawError(f'{cls.__name__}: "{name}" replaces nothing of a {base.__name__}. {cure}')


def check_units(name: str, unit: str, design_table: str, actions: Sequence[str]) -> None:
    """Refuse a unit that is not SI, and a table of `[design]` or a step key that is in the other unit."""
    if unit not in _TABLES:
        raise LawError(f'{name}: unit "{unit}" is not a unit of travel in SI. {suggestion("", _TABLES)}')
    if design_table and design_table not in _TABLES[unit]:
        cure = suggestion(design_table, _TABLES[unit])
        raise LawError(f'{name}: design_table "{design_table}" is no table for a travel in {unit}. {cure}')
    if isinstance(actions, str):
        raise LawError(f'{name}: actions must be a tuple. Write it like ("{actions}",).')
    for action in actions:
        if action not in _ACTIONS[unit]:
            cure = suggestion(action, _ACTIONS[unit])
            raise LawError(f'{name}: the action "{action}" is no step key for a travel in {unit}. {cure}')
