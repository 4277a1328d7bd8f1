"""The entry points of the engines and of the sequencer, from the cache or freshly compiled.

With an empty cache, a second process compiles most of them while this one derives the equations. It only fills the
cache: if it cannot be started or fails, they are compiled here.
"""

import atexit
import ctypes
import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from cranedyn.integration.state import Pack, RunState
from cranedyn.kernels.cache import ENGINE, announce, cached, compiler_errors, is_cached
from cranedyn.kernels.machine_code import Library


class Part(NamedTuple):
    """Entry points that are compiled and cached together."""

    title: str
    package: str
    functions: str
    """Each as "module:function" within the package, with spaces between them."""
    takes_pack: bool = True
    """Whether they take a `Pack`, and so are compiled for each number of lanes. Otherwise they take a `RunState`."""
    files: Sequence[str] = ENGINE
    """The files of cranedyn that their machine code depends on."""

    def key(self, width: int) -> tuple[object, ...]:
        """All that its machine code depends on besides those files, for so many lanes."""
        return self.package, self.functions, self.takes_pack, width


_NATIVE = "cranedyn.integration.native"
SWITCHING = Part("the switching logic", _NATIVE, "switching:begin switching:resume recording:tabulate", False)
SCANNING = Part("the search for events", _NATIVE, "lane_scheduler:switch_lanes scanning:scan")
FITTING = Part("the link to solve_ivp", _NATIVE, "scanning:scan_nodes")
STEPPING = Part("the compiled engine", _NATIVE, "stepping:solve")
IMPLICIT = Part("the implicit method", _NATIVE, "implicit:implicit_step")

_compilers: dict[tuple[str, int], "subprocess.Popen[bytes] | None"] = {}
"""By a part's title and width, the process that is compiling it, or None once there is nothing to wait for."""
_lock = threading.Lock()


def _library(part: Part, width: int) -> Library:
    def compiled() -> tuple[bytes, None]:
        with compiler_errors():
            from cranedyn.integration.native.build import build

            functions = [f"{part.package}.{function}" for function in part.functions.split()]
            return build(functions, width if part.takes_pack else None), None

    return cached(part.key(width), tuple(part.files), _described(part, width), compiled).library


def _described(part: Part, width: int) -> str:
    return f"{part.title} for many cases at once" if width > 1 else part.title


@cache
def native_address(part: Part, name: str, width: int = 1) -> int:
    """Return the address of an entry point, for packs of so many lanes."""
    with _lock:
        if _compilers.get((part.title, width)) and not is_cached(part.key(width), tuple(part.files)):
            announce(_described(part, width))
        while (compiler := _compilers.get((part.title, width))) and compiler.stdout:
            # It names each part that it has finished, and says nothing once it has gone.
            _compilers[compiler.stdout.readline().decode().strip() or part.title, width] = None
    return _library(part, width).address(name)


@cache
def native_entry(part: Part, name: str, width: int = 1) -> Callable[[RunState | Pack], int]:
    """Return an entry point as a function, which releases the GIL."""
    record = Pack if part.takes_pack else RunState
    return ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.POINTER(record))(native_address(part, name, width))


def compile_ahead(engine: str | None = None, width: int = 1) -> None:
    """Start on the parts of an engine that the cache lacks.

    Before a scenario has been read there is no `engine` to name, and time enough for the switching logic too.
    """
    if engine is None:
        compile_parts_ahead([SWITCHING, SCANNING], width)
    else:
        compile_parts_ahead([SCANNING, STEPPING if engine == "compiled" else FITTING], width)


def compile_parts_ahead(parts: Sequence[Part], width: int = 1) -> None:
    """Let a second process compile those of some parts that the cache lacks."""
    with _lock:
        new = [part for part in parts if (part.title, width) not in _compilers]
        missing = [part for part in new if not is_cached(part.key(width), tuple(part.files))]
        worth_a_process = missing not in ([], [FITTING])
        compiler = start_compiler(__name__, str(width), *map(json.dumps, missing)) if worth_a_process else None
        _compilers.update({(part.title, width): compiler if part in missing else None for part in new})


def start_compiler(module: str, *arguments: str) -> "subprocess.Popen[bytes] | None":
    """Run a module that fills the cache in a second process, if there is a second core and that can be done."""
    # In an application that embeds Python, the executable is that application.
    if (os.cpu_count() or 1) > 1 and Path(sys.executable or "").name.lower().startswith("python"):
        words = [sys.executable, "-P", "-m", module, *arguments]
        places = os.pathsep.join([str(Path(__file__).parents[2]), *filter(None, sys.path)])
        quiet = subprocess.DEVNULL
        with suppress(OSError):
            compiler = subprocess.Popen(
                words, env=os.environ | {"PYTHONPATH": places}, stdin=quiet, stdout=subprocess.PIPE, stderr=quiet
            )
            atexit.register(compiler.communicate)
            atexit.register(compiler.kill)
            return compiler
    return None


if __name__ == "__main__":
    for wanted in sys.argv[2:]:
        _library(asked := Part(*json.loads(wanted)), int(sys.argv[1]))
        print(asked.title, flush=True)
    os._exit(0)  # To unload numba takes a while.
