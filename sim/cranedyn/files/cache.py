"""The user's cache folder.

An entry is one file under a checksum, put in place by a rename. So two processes can fill the cache at
once, and a damaged entry is noticed before any of it is used.
"""

import hashlib
import inspect
import logging
import os
from collections.abc import Callable
from contextlib import suppress
from enum import Enum
from functools import cache
from pathlib import Path
from types import CodeType

import platformdirs

from cranedyn.errors import CranedynError
from cranedyn.files.writing import replacing
from cranedyn.version import __version__

log = logging.getLogger("cranedyn")


def cache_folder() -> Path:
    """Where this version's entries lie. CRANEDYN_CACHE replaces the user's cache folder."""
    return Path(os.environ.get("CRANEDYN_CACHE") or platformdirs.user_cache_dir("cranedyn")) / __version__


def remembered(key: str, suffix: str, make: Callable[[], bytes]) -> bytes:
    """Return what `make` gives, from the cache if it is there. `key` must cover all that it depends on."""
    path = cache_folder() / (hashlib.sha256(key.encode()).hexdigest()[:32] + suffix)
    try:
        stored = path.read_bytes()
        if hashlib.sha256(stored[32:]).digest() == stored[:32]:
            return stored[32:]
        log.warning("The cache entry %s is damaged, and is made again.", path)
    except OSError:
        pass
    content = make()
    try:
        with replacing(path, precious=False) as scratch:
            scratch.write_bytes(hashlib.sha256(content).digest() + content)
    except CranedynError:
        log.warning(
            "The cache folder %s cannot be written to, so every run compiles afresh. "
            "Set CRANEDYN_CACHE to a folder that can.",
            path.parent,
        )
    return content


def class_key(cls: type) -> str:
    """Return what stands for a class in a key. For a class of the user's, it changes whenever that class is edited.

    It covers the class's file, so that the constants and the functions beside it count too. A class in a notebook has
    no file, so the code of its methods and its plain attributes are covered as well.
    """
    return cls.__name__ + _digest(cls.__mro__)


@cache
def _digest(classes: tuple[type, ...]) -> str:
    texts = []
    for base in classes:
        if base.__module__.partition(".")[0] not in ("cranedyn", "pydantic", "builtins"):
            with suppress(OSError, TypeError):
                texts.append(Path(inspect.getfile(base)).read_bytes().hex())
            texts += [f"{name}={_code_text(value)}" for name, value in vars(base).items() if not name.startswith("__")]
    return hashlib.sha256("\n".join(texts).encode()).hexdigest() if texts else ""


def _code_text(value: object) -> str:
    """Return a text that is the same in every process, for a method, a property or a plain value."""
    value = value.fget if isinstance(value, property) else value
    code = getattr(value, "__code__", value)
    if isinstance(code, CodeType):
        return repr((code.co_code, code.co_names, [_code_text(constant) for constant in code.co_consts]))
    if isinstance(value, tuple | dict):
        return repr([_code_text(part) for part in (value.items() if isinstance(value, dict) else value)])
    return repr(value) if isinstance(value, str | int | float | Enum) else ""
