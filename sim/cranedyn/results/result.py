"""A finished run or sweep."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cranedyn.bearings.designations import as_once_read
from cranedyn.description.loader import from_document
from cranedyn.description.scenario import Scenario
from cranedyn.errors import InputError
from cranedyn.files.documents import matching, parse_document, plain_key
from cranedyn.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

OK, ENDED, FAILED = "ok", "ended", "failed"


class Event(NamedTuple):
    """Something that happened at an instant."""

    time: float
    element: str
    event: str


class Stop(NamedTuple):
    """One stop of a drive, in SI. What does not apply is NaN."""

    drive: str
    start: float
    """When the drive was told to stop."""
    duration: float
    speed: float
    """Of the timed shaft at the start, with its sign."""
    distance: float
    """The hook's or the trolley's travel."""
    angle: float
    """The jib's turn, or the last shaft's."""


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
    stops: list[Stop] = field(default_factory=list)
    """Every stop of a single run. Empty in a sweep, and in a file of release 0.1."""

    def __getitem__(self, name: str) -> Any:
        for table in (self.signals, self.summary, self.cases):
            if name in table:
                return table[name]
        try:
            return self[matching(name, self, "signal or figure")]
        except InputError as error:
            raise KeyError(str(error)) from None

    def __contains__(self, name: object) -> bool:
        """Whether `result[name]` gives something."""
        if not isinstance(name, str):
            return False
        return name in self.signals or name in self.summary or plain_key(name) in map(plain_key, self)

    def __iter__(self) -> Iterator[str]:
        """The names of the signals, the figures and the swept keys."""
        return iter(dict.fromkeys([*self.signals, *self.summary, *self.cases]))

    def __repr__(self) -> str:
        size = f"{len(self.outcomes['status'])} cases" if self.is_sweep else f"{len(self.time)} samples"
        return f"<Result {self.title!r}: {self.status}, {size}, {len(self.signals)} signals>"

    def _repr_html_(self) -> str:
        from cranedyn.notebook import summary_html

        return summary_html(self)

    def plot(self, *names: str) -> "Figure":
        """The matplotlib figure that `cranedyn plot` draws: the overview, or the named signals or sweep's figures."""
        from cranedyn.notebook import figure_of

        return figure_of(self, names)

    @property
    def is_sweep(self) -> bool:
        """Whether it holds many cases."""
        return bool(self.cases)

    @cached_property
    def scenario(self) -> Scenario:
        """The inputs, from which `simulate` repeats the run."""
        if isinstance(self.source, Scenario):
            return self.source
        return from_document(_as_run(parse_document(self.source)), source="the stored inputs", checked=False)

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


def _as_run(value: Any, key: str = "") -> Any:
    """Stored inputs, with a designation that would now be refused spelled as the bearing that was run."""
    if isinstance(value, dict):
        return {name: _as_run(entry, key if name == "values" else name) for name, entry in value.items()}
    if isinstance(value, list):
        return [_as_run(entry, key) for entry in value]
    return as_once_read(value) if isinstance(value, str) and key.split(".")[-1] == "designation" else value
