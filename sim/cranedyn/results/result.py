"""A finished run or sweep."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cranedyn.errors import InputError
from cranedyn.files.documents import matching, parse_document, plain_key
from cranedyn.results import presenter
from cranedyn.results.migration import current_inputs, event_kind
from cranedyn.scenario.loader import from_document
from cranedyn.scenario.scenario import Scenario
from cranedyn.version import __version__

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

OK, ENDED, FAILED = "ok", "ended", "failed"


class _EventFields(NamedTuple):
    time: float
    element: str
    event: str


class Event(_EventFields):
    """Something that happened at an instant. It unpacks as `time, element, event`.

    Attributes:
        time: When it happened, in s.
        element: The name of the element, trigger or step.
        event: The wording to show, which may change between releases.
        kind: The identifier to compare with, such as "brake_closes", which does not change.
    """

    _kind = ""

    def __new__(cls, time: float, element: str, event: str | Sequence[str], kind: str = "") -> "Event":
        """`event` is the wording, or an element's label: a pair of the kind and the wording."""
        if not isinstance(event, str):
            kind, event = event
        self = super().__new__(cls, time, element, event)
        if kind:
            self._kind = kind
        return self

    @property
    def kind(self) -> str:
        return self._kind or event_kind(self.event)

    def _replace(self, **fields: Any) -> "Event":
        return Event(**{**self._asdict(), "kind": self.kind, **fields})


class Stop(NamedTuple):
    """One stop of a drive, in SI. What does not apply is NaN."""

    drive: str
    start: float
    """When the drive was told to stop."""
    duration: float
    speed: float
    """The speed of the timed shaft at the start, with its sign."""
    distance: float
    """The hook's or the trolley's travel."""
    angle: float
    """The jib's turn, or the last shaft's."""


@dataclass(frozen=True, eq=False)
class Result:
    """The signals and the summary values of a run or a sweep, in SI units.

    `result["rope.force"]` is a signal, sampled at `result.time`. `result["rope.force.max"]` is a value of the
    summary. In a sweep, each summary value is an array with one entry for each case, and each kept signal has one
    row for each case. An unknown name raises KeyError, which suggests the nearest name.
    """

    title: str
    status: str
    """"ok"; "ended", by a named event before the duration; or "failed"."""
    message: str
    time: NDArray[np.float64]
    signals: Mapping[str, NDArray[np.float64]]
    summary: Mapping[str, Any]
    units: Mapping[str, str]
    """The SI unit of every signal, summary value and swept key."""
    events: list[Event]
    source: Scenario | str = field(repr=False)
    cases: Mapping[str, np.ndarray] = field(default_factory=dict)
    """In a sweep: each swept key's value by case."""
    outcomes: Mapping[str, np.ndarray] = field(default_factory=dict)
    """In a sweep: "status" and "message" by case."""
    versions: Mapping[str, str] = field(default_factory=lambda: {"cranedyn": __version__})
    stops: list[Stop] = field(default_factory=list)
    """Every stop of a single run. It is empty in a sweep."""

    def __getitem__(self, name: str) -> Any:
        for table in (self.signals, self.summary, self.cases):
            if name in table:
                return table[name]
        try:
            return self[matching(name, self, "signal or summary value")]
        except InputError as error:
            raise KeyError(str(error)) from None

    def __contains__(self, name: object) -> bool:
        """Tell whether `result[name]` gives something."""
        if not isinstance(name, str):
            return False
        return name in self.signals or name in self.summary or plain_key(name) in map(plain_key, self)

    def __iter__(self) -> Iterator[str]:
        """Iterate over the names of the signals, the summary values and the swept keys."""
        return iter(dict.fromkeys([*self.signals, *self.summary, *self.cases]))

    def __repr__(self) -> str:
        size = f"{len(self.outcomes['status'])} cases" if self.is_sweep else f"{len(self.time)} samples"
        return f"<Result {self.title!r}: {self.status}, {size}, {len(self.signals)} signals>"

    def _repr_html_(self) -> str:
        return presenter.current.summary_html(self)

    def plot(self, *names: str) -> "Figure":
        """Return the matplotlib figure that `cranedyn plot` draws.

        Args:
            names: The signals to plot, or in a sweep the summary values. With none, it is the overview.

        Raises:
            InputError: If the result has no such name.
        """
        return presenter.current.plot(self, names)

    @property
    def is_sweep(self) -> bool:
        """Whether it holds many cases."""
        return bool(self.cases)

    @cached_property
    def scenario(self) -> Scenario:
        """The inputs, from which `simulate` repeats the run."""
        if isinstance(self.source, Scenario):
            return self.source
        return from_document(current_inputs(parse_document(self.source)), source="the stored inputs", checked=False)

    @cached_property
    def inputs(self) -> str:
        """The inputs as one TOML file that stands alone."""
        import tomli_w

        return self.source if isinstance(self.source, str) else tomli_w.dumps(self.source.document())

    def to_xarray(self) -> "xarray.Dataset":
        """Return an `xarray.Dataset` over `time`. A sweep adds `case`, with the swept keys as coordinates.

        Raises:
            InputError: If xarray is not installed.
        """
        try:
            import xarray
        except ImportError:
            raise InputError('xarray is not installed. Install it with: pip install "xarray".') from None

        def described(table: Mapping[str, object], *dimensions: str) -> dict[str, object]:
            return {name: (dimensions, values, {"units": self.units.get(name, "")}) for name, values in table.items()}

        case = ("case",) if self.is_sweep else ()
        return xarray.Dataset(
            described(self.signals, *case, "time") | described(self.summary, *case) | described(self.outcomes, "case"),
            coords={"time": ("time", self.time, {"units": "s"})} | described(self.cases, "case"),
            attrs={"title": self.title, "status": self.status, "message": self.message},
        )
