"""What a page may send. A request holds the page's whole state, so the server can drop all but the newest."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, NonNegativeInt

from cranedyn.results.display import Sheet

Texts = dict[str, str]
"""By key, the text of its field, in the order in which they were typed."""


class _Message(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Source(_Message):
    """Where a page's machine comes from: the command's file, a bundled file by its name, or a text."""

    kind: Literal["none", "given", "bundled", "text"] = "given"
    name: str = ""
    text: str = ""
    selection: list[Sheet] = []
    """For a model that was selected: the enquiry, the parts and the hand calculation."""
    failure: str = ""
    """For a selection in which nothing passed: what prevents a pass."""


class Edit(_Message):
    """A change of the machine's structure."""

    action: Literal["add", "change", "move", "remove"]
    element: str = ""
    """The element that is changed, moved or removed."""
    place: Literal["before", "after", "in a new list"] = "after"
    anchor: str = ""
    """The element, or the new list, that `place` refers to."""
    type: str = ""
    """The `type`, followed by a slash and the `kind` where the type has kinds."""
    keys: Texts = {}
    """An empty text takes its key away."""


class Range(_Message):
    """A range of one key, as it was typed."""

    key: str = ""
    start: str = ""
    stop: str = ""
    count: str = ""
    output: str = ""
    """A summary value to draw besides the usual ones."""


class Recording(_Message):
    """Which recording is compared with the run, and how it is read."""

    name: str = ""
    """That of a file which the page has sent. If it is empty, the scenario's own recording is used."""
    keys: Texts = {}
    columns: dict[str, Texts] = {}
    """By a column's label, its "signal" and the keys that scale it."""


class Request(_Message):
    """All that a page wants to see."""

    serial: int = 0
    source: Source = Source()
    edits: Annotated[list[Edit], Field(max_length=1000)] = []
    changes: Texts = {}
    """A key that belongs to one load case only is written "case/key"."""
    case: str = ""
    point: NonNegativeInt = 0
    pin: int = 0
    """A new number pins this request's run, and 0 pins none."""
    view: Literal["histories", "path", "study", "size", "selection", "sweep", "measurement", "tables"] = "histories"
    added: Annotated[list[str], Field(max_length=40)] = []
    removed: list[str] = []
    judged: str = ""
    """The signal of the checklist line whose load case is shown."""
    window: tuple[FiniteFloat, FiniteFloat] | None = None
    sweep: Range = Range()
    recording: Recording = Recording()
    enquiry: dict[str, Texts] = {}
    """By kind of drive, what has been typed into the enquiry form."""

    @property
    def inputs(self) -> tuple[object, ...]:
        """What the run depends on."""
        return self.source, self.edits, list(self.changes.items()), self.case, self.point

    @property
    def holds_work(self) -> bool:
        """Whether it holds edits, changes or entries that the user would not want to lose."""
        return bool(self.edits or self.changes or self.source.kind == "text" or any(self.enquiry.values()))


class Job(_Message):
    """A task with one answer. The long ones run in the background, on the machine of the last good run."""

    job: Literal["select", "open", "study", "size", "download", "describe", "check", "cancel"]
    name: str = ""
    """For "select" the kind of drive, for "open" the file, and for "download" what is wanted."""
    keys: Texts = {}
    range: Range = Range()
    edit: Edit | None = None
