"""Machine code, compiled once and loaded from the cache ever after."""

import hashlib
import json
import logging
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite

from cranedyn.files.cache import remembered
from cranedyn.kernels.machine_code import Library, emit, processor

log = logging.getLogger("cranedyn")

_CODE_FOLDERS = ("algebra", "bearings", "elements", "description", "equations", "kernels", "integration")
_lock = threading.RLock()


class Entry(NamedTuple):
    """Loaded code, and the facts that were stored with it."""

    library: Library
    facts: Any


_loaded: dict[str, Entry] = {}


def cached(
    key: object,
    what: str,
    build: Callable[[], tuple[dict[str, Any], Any]],
    revive: Callable[[Any], Any] = lambda facts: facts,
) -> Entry:
    """The entry for `key`. On a miss `build` gives the compiled functions by name, and facts for JSON.

    `revive` gives the facts their types back.
    """

    def compiled() -> bytes:
        log.info("Compiling %s. This is done once, and then cached.", what)
        functions, facts = build()
        code, needed = emit(functions)
        return json.dumps([facts, needed]).encode() + b"\n" + code

    name = repr(key)
    with _lock:
        if name not in _loaded:
            head, _, code = remembered(_fingerprint() + name, ".kernel", compiled).partition(b"\n")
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
