"""A finished run or sweep."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cranedyn.description.loader import from_document
from cranedyn.description.scenario import Scenario
from cranedyn.errors import InputError
from cranedyn.files.documents import matching, parse_document
from cranedyn.version import __version__

OK, ENDED, FAILED = "ok", "ended", "failed"


class Event(NamedTuple):
    """Something that happened at an instant."""

    time: float
    element: str
    event: str


@dataclass(frozen=True, eq=False)
class Result:
    """Signals and figures in SI. `result["rope.force"]` is a signal and `result["rope.force.max"]` a figure.

    In a sweep each figure has one value a case, and each kept signal one row a case.
    """

    title: str
    status: str
    """"ok"; "ended", by a named event before the duration; or "failed"."""
    message: str
    time: NDArray[np.float64]
    signals: Mapping[str, Any]
    summary: Mapping[str, Any]
    units: Mapping[str, str]
    """Of every signal, figure and swept key."""
    events: list[Event]
    source: Scenario | str = field(repr=False)
    cases: Mapping[str, Any] = field(default_factory=dict)
    """In a sweep: each swept key's value by case."""
    outcomes: Mapping[str, Any] = field(default_factory=dict)
    """In a sweep: "status" and "message" by case."""
    versions: Mapping[str, str] = field(default_factory=lambda: {"cranedyn": __version__})

    def __getitem__(self, name: str) -> Any:
        for table in (self.signals, self.summary, self.cases):
            if name in table:
                return table[name]
        try:
            return self[matching(name, [*self.signals, *self.summary, *self.cases], "signal or figure")]
        except InputError as error:
            raise KeyError(str(error)) from None

    def __repr__(self) -> str:
        size = f"{len(self.outcomes['status'])} cases" if self.is_sweep else f"{len(self.time)} samples"
        return f"<Result {self.title!r}: {self.status}, {size}, {len(self.signals)} signals>"

    @property
    def is_sweep(self) -> bool:
        """Whether it holds many cases."""
        return bool(self.cases)

    @cached_property
    def scenario(self) -> Scenario:
        """The inputs, from which `simulate` repeats the run."""
        if isinstance(self.source, Scenario):
            return self.source
        return from_document(parse_document(self.source), source="the stored inputs", checked=False)

    @cached_property
    def inputs(self) -> str:
        """The inputs as one TOML file that stands alone."""
        import tomli_w

        return self.source if isinstance(self.source, str) else tomli_w.dumps(self.source.document())

    def to_xarray(self) -> Any:
        """An `xarray.Dataset` over `time`, and in a sweep over `case` with the swept keys as coordinates."""
        try:
            import xarray
        except ImportError:
            raise InputError('xarray is not installed. Install it with: pip install "xarray".') from None

        def described(table: Mapping[str, Any], *dimensions: str) -> dict[str, Any]:
            return {name: (dimensions, values, {"units": self.units.get(name, "")}) for name, values in table.items()}

        case = ("case",) if self.is_sweep else ()
        return xarray.Dataset(
            described(self.signals, *case, "time") | described(self.summary, *case) | described(self.outcomes, "case"),
            coords={"time": ("time", self.time, {"units": "s"})} | described(self.cases, "case"),
            attrs={"title": self.title, "status": self.status, "message": self.message},
        )
