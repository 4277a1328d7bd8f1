"""Machine code kept in the user's cache folder.

An entry is one file under a checksum, put in place by a rename. So two processes can fill the cache at
once, and a damaged entry is noticed before any of it runs.
"""

import hashlib
import json
import logging
import os
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import platformdirs

from cranedyn.errors import CranedynError
from cranedyn.files.writing import replacing
from cranedyn.kernels.machine_code import Library, emit, processor
from cranedyn.version import __version__

log = logging.getLogger("cranedyn")

_CODE_FOLDERS = ("algebra", "bearings", "description", "equations", "kernels", "integration")
_lock = threading.RLock()


class Entry(NamedTuple):
    """Loaded code, and the facts that were stored with it."""

    library: Library
    facts: Any


_loaded: dict[str, Entry] = {}


def cache_folder() -> Path:
    """Where this version's entries lie. CRANEDYN_CACHE replaces the user's cache folder."""
    return Path(os.environ.get("CRANEDYN_CACHE") or platformdirs.user_cache_dir("cranedyn")) / __version__


def cached(
    key: object,
    what: str,
    build: Callable[[], tuple[dict[str, Any], Any]],
    revive: Callable[[Any], Any] = lambda facts: facts,
) -> Entry:
    """The entry for `key`. On a miss `build` gives the compiled functions by name, and facts for JSON.

    `revive` gives the facts their types back.
    """
    name = repr(key)
    with _lock:
        if name not in _loaded:
            path = (
                cache_folder() / f"{hashlib.sha256((_fingerprint() + name).encode()).hexdigest()[:32]}.kernel"
            )
            content = _read(path)
            if content is None:
                log.info("Compiling %s. This is done once, and then cached.", what)
                functions, facts = build()
                code, needed = emit(functions)
                content = json.dumps([facts, needed]).encode() + b"\n" + code
                _write(path, content)
            head, _, code = content.partition(b"\n")
            facts, needed = json.loads(head)
            _loaded[name] = Entry(Library(code, needed), revive(facts))
        return _loaded[name]


@cache
def _fingerprint() -> str:
    """Everything besides the key that the code depends on, the package's own source among it."""
    digest = hashlib.sha256(repr((processor(), llvmlite.__version__)).encode())
    package = Path(__file__).parents[1]
    for path in sorted(path for folder in _CODE_FOLDERS for path in (package / folder).rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _read(path: Path) -> bytes | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:32], stored[32:]
    if hashlib.sha256(content).digest() == checksum:
        return content
    log.warning("The cache entry %s is damaged, and is compiled again.", path)
    return None


def _write(path: Path, content: bytes) -> None:
    try:
        with replacing(path) as scratch:
            scratch.write_bytes(hashlib.sha256(content).digest() + content)
    except CranedynError:
        log.warning(
            "The cache folder %s cannot be written to, so every run compiles afresh. "
            "Set CRANEDYN_CACHE to a folder that can.",
            path.parent,
        )
