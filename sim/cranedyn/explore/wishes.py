"""What a page may ask for. Each wish is whole, so an older one can be dropped."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, FiniteFloat

Changes = dict[str, str]
"""By key, the text of its field, in the order of the changes."""


class _Message(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Range(_Message):
    """A sweep of one key, as it was typed."""

    key: str = ""
    start: str = ""
    stop: str = ""
    count: str = ""
    figure: str = ""


class Wish(_Message):
    """All that a page wants to see."""

    serial: int = 0
    case: str = ""
    changes: Changes = {}
    pin: int = 0
    """Another number than the last pins this wish's run, and 0 pins none."""
    view: Literal["histories", "path", "sweep", "measurement", "tables"] = "histories"
    added: Annotated[list[str], Field(max_length=40)] = []
    removed: list[str] = []
    window: tuple[FiniteFloat, FiniteFloat] | None = None
    sweep: Range = Range()
    columns: str = ""
    """Which of a recording's columns are which signals, as `--signals` takes them."""

    @property
    def inputs(self) -> tuple[str, list[tuple[str, str]]]:
        """What the run depends on."""
        return self.case, list(self.changes.items())


class Download(_Message):
    """A file to be made of the run that is shown."""

    download: Literal["scenario", "result", "report"]
