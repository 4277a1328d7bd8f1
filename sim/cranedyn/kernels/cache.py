"""Machine code, compiled once and loaded from the cache ever after.

An entry is keyed by the package's files that it is made of, so a change elsewhere leaves it valid.
"""

import gc
import hashlib
import json
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite

from cranedyn.errors import CranedynError, LawError
from cranedyn.files.cache import remembered
from cranedyn.kernels.machine_code import Library, processor

log = logging.getLogger("cranedyn")

_TESTED_NUMBA = "0.68"
_COMPILER = ("kernels/lean_pipeline.py", "kernels/runtime.py", "kernels/machine_code.py", "kernels/arithmetic.py")
ENGINE = (*_COMPILER, "kernels/lanes.py", "integration/state.py", "integration/native")
KERNELS = (*_COMPILER, "kernels/lowering.py", "kernels/skipping.py", "bearings/wheels.py")
DERIVATION = ("algebra", "bearings", "elements", "description", "drives", "scenario", "equations", "kernels")

_lock = threading.RLock()


class CompilerError(CranedynError):
    """numba or llvmlite cannot compile the package's code. The command exits with status 1."""


class Entry(NamedTuple):
    """Loaded code, and the facts that were stored with it."""

    library: Library
    facts: Any


_loaded: dict[str, Entry] = {}


def stored(key: str, files: tuple[str, ...], make: Callable[[], bytes]) -> bytes:
    """Return what `make` gives, from the cache if possible. It must depend only on `key` and the package's `files`."""
    return remembered(_fingerprint(files) + key, ".kernel", make)


def is_cached(key: object, files: tuple[str, ...]) -> bool:
    """Tell whether `cached` would find an entry."""

    def absent() -> bytes:
        raise LookupError

    try:
        return repr(key) in _loaded or bool(stored(repr(key), files, absent))
    except LookupError:
        return False


def cached(
    key: object,
    files: tuple[str, ...],
    what: str,
    build: Callable[[], tuple[bytes, object]],
    restore: Callable[[Any], object] = lambda facts: facts,
) -> Entry:
    """Return the entry for `key`. If the cache lacks it, `build` gives the machine code and facts to store as JSON.

    `what` names the code in the log. `restore` turns the facts from JSON back into their own types.
    """

    def compiled() -> bytes:
        announce(what)
        with _no_collection():
            code, facts = build()
        return json.dumps(facts).encode() + b"\n" + code

    name = repr(key)
    with _lock:
        if name not in _loaded:
            facts, _, code = stored(name, files, compiled).partition(b"\n")
            _loaded[name] = Entry(Library(code), restore(json.loads(facts)))
        return _loaded[name]


def announce(what: str) -> None:
    """Tell the user why the program pauses."""
    log.info("Compiling %s. This is done once, and then cached.", what)


@contextmanager
def compiler_errors() -> Iterator[None]:
    """Explain a failure to compile. We use private parts of numba, which a new version may change."""
    try:
        yield
    except (CranedynError, LawError, MemoryError):
        raise
    except Exception as error:
        versions = " and ".join(f"{name} {metadata.version(name)}" for name in ("numba", "llvmlite"))
        reason = str(error).strip().partition("\n")[0]
        raise CompilerError(
            f"cranedyn cannot compile its code with {versions} ({type(error).__name__}: {reason}). Upgrade cranedyn, "
            f'or install the numba that it was tested with: pip install "numba=={_TESTED_NUMBA}.*"'
        ) from error


@contextmanager
def _no_collection() -> Iterator[None]:
    """sympy and numba make many objects that stay, which the collector would search again and again."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@cache
def _fingerprint(files: tuple[str, ...]) -> str:
    digest = hashlib.sha256(repr((processor(), llvmlite.__version__)).encode())
    package = Path(__file__).parents[1]
    for name in files:
        for path in [package / name] if name.endswith(".py") else sorted((package / name).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()
