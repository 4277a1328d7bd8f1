"""What can go wrong, and how it is worded."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any


class CranedynError(Exception):
    """Base of every error that is meant for the user."""


class InputError(CranedynError, ValueError):
    """A file, key or value that cannot be used. The command exits with status 2."""


class StorageError(CranedynError):
    """The disk refused a write. The command exits with status 1."""


class SimulationError(CranedynError):
    """A run stopped before its end. `result` holds what had been computed, marked as failed."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class LawError(AttributeError):
    """A mistake in the class of an element or a drive, such as a misspelt variable. It is for that class's author."""


class InputWarning(UserWarning):
    """A value that is possible but unlikely to be meant."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` (a file, an element or a key) in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


@contextmanager
def library_errors(problem: str, cure: str, errors: type[Exception] = Exception) -> Iterator[None]:
    """Turn any of the many errors that a library raises on a damaged file into one InputError."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except errors as error:
        raise InputError(f"{problem} ({str(error)[:80]}). {cure}") from None


def quoted(value: object) -> str:
    """A user's value as it goes into a message: in quotes if text, and cut short."""
    text = f'"{value}"' if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def suggestion(word: str, known: Iterable[str]) -> str:
    """Advice for an unknown word: the nearest known word, or else the list of known words."""
    names = {name.casefold(): name for name in known}
    if near := difflib.get_close_matches(word.casefold()[:100], names, n=1):
        return f'Did you mean "{names[near[0]]}"?'
    listed = list(names.values())
    if not listed:
        return "There is none to choose from."
    return f"Choose from: {', '.join(listed[:30])}{', ...' if len(listed) > 30 else ''}."
