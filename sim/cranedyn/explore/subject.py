"""The file that is explored: a scenario, or a model with its load cases."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from cranedyn.description.loader import as_written, from_document
from cranedyn.description.scenario import Scenario
from cranedyn.description.sizes import check_size
from cranedyn.description.transplant import merged
from cranedyn.design.case import LoadCase
from cranedyn.design.cases import is_model, load_cases
from cranedyn.errors import InputError, located
from cranedyn.files.documents import Document, parse_document, plain_key, read_document

_RESULTS = (".h5", ".hdf5", ".hdf")
_SHARED_TABLES = ("checks", "site", "solver")


class Variant(NamedTuple):
    """One single run's inputs."""

    document: Document
    """In the user's own units, with the model in it."""
    scenario: Scenario


class Subject:
    """A file as it was when it was read. Of a sweep, it is the case that the other tables give."""

    def __init__(self, path: Path) -> None:
        self.path, self.stem = path, path.stem
        raw = _read(path)
        whole = from_document(raw, folder=path.parent, source=str(path))
        self.swept = [axis.target.key for axis in whole.sweep.axes] if whole.sweep else []
        self.figures = whole.figure.y or ()
        self._document = {"title": whole.title} | as_written(raw, folder=path.parent)
        for name in ("sweep", "figure"):
            self._document.pop(name, None)
        self.cases: dict[str, LoadCase] = {}
        """A model's load cases by name. A scenario has none."""
        if is_model(whole):
            self.cases = {case.name: case for case in load_cases(whole)}
        else:
            with located(path):
                check_size(whole)
        names = [name for element in whole.machine.elements for name in (element.name, element.copy_of)]
        self._of_the_model = {*names, *(trigger.name for trigger in whole.triggers), *_SHARED_TABLES}

    def case_named(self, name: str) -> str:
        """That load case, or else the first. Empty for a scenario."""
        return name if name in self.cases else next(iter(self.cases), "")

    def belongs_to(self, case: str, key: str) -> bool:
        """Whether a load case sets a key, so that a change of it is one of the case and not of the model."""
        if not case:
            return False
        tables = self.cases[case].tables
        own = [
            *tables.get("set", {}),
            *(f"{name}.{inner}" for name in _SHARED_TABLES for inner in tables.get(name, {})),
        ]
        return key.partition(".")[0] not in self._of_the_model or plain_key(key) in map(plain_key, own)

    def variant(self, case: str, values: Mapping[str, Any]) -> Variant:
        """The inputs with keys changed. A load case is drawn up anew, since its times follow from the machine."""
        own = {key: value for key, value in values.items() if self.belongs_to(case, key)}
        model = self._made(self._document, {key: value for key, value in values.items() if key not in own})
        if not case:
            return model
        drawn = next((other for other in load_cases(model.scenario) if other.name == case), None)
        if drawn is None:
            raise InputError(f'with this value the machine has no load case "{case}". Choose another case first.')
        return self._made(merged(model.document, drawn.tables) | {"title": f"{model.scenario.title}: {case}"}, own)

    def _made(self, raw: Document, values: Mapping[str, Any]) -> Variant:
        document = as_written(raw, values)
        return Variant(document, from_document(document, source=str(self.path), warn=False))


def _read(path: Path) -> Document:
    if path.suffix.lower() in _RESULTS:
        from cranedyn.results.hdf5 import read_result

        return parse_document(read_result(path, lazy=True).inputs)
    with located(path):
        return read_document(path)
