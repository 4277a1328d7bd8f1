"""Time-domain simulator of crane hoist, slew and travel drives.

The public names are listed in `__init__.pyi`. Each is imported when it is first used, so that `cranedyn --help`
loads no numerical library.
"""

import ast
from importlib import import_module
from pathlib import Path

from cranedyn import aliases, notebook
from cranedyn.lazy import module_within

_MODULE_OF = {
    alias.name: statement.module
    for statement in ast.parse(Path(__file__).with_suffix(".pyi").read_text(encoding="utf-8")).body
    if isinstance(statement, ast.ImportFrom) and statement.module
    for alias in statement.names
}
__all__ = sorted(_MODULE_OF)

aliases.install()
notebook.install()


def __getattr__(name: str) -> object:
    if name in _MODULE_OF:
        return getattr(import_module(_MODULE_OF[name]), name)
    return module_within(__name__, name)


def __dir__() -> list[str]:
    return [*__all__, "bearings", "studies"]
