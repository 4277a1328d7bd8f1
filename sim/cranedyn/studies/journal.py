"""The finished chunks of a sweep, each in a small HDF5 file of its own until the sweep is whole.

One HDF5 file that is killed while it grows may be lost altogether. Files put in place by a rename are not.
"""

import hashlib
import json
import shutil
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import h5py
import numpy as np

from cranedyn.errors import InputError, StorageError
from cranedyn.files.locks import locked
from cranedyn.files.writing import unwritable
from cranedyn.results.hdf5 import creating
from cranedyn.studies.plan import Chunk
from cranedyn.version import __version__


class Journal:
    """The folder `<result>.partial/<digest of the inputs>/`. The digest keeps the chunks of different sweeps apart."""

    def __init__(self, result: Path, inputs: str) -> None:
        self.result = result
        home = result.resolve() if result.is_symlink() else result
        self.root = home.with_name(home.name + ".partial")
        self.folder = self.root / hashlib.sha256((__version__ + inputs).encode()).hexdigest()[:16]

    @contextmanager
    def held(self) -> Iterator[None]:
        """Lock the result against other sweeps. Raises InputError if another sweep holds the lock."""
        with ExitStack() as stack:
            try:
                stack.callback(self._remove_root_if_empty)
                ours = stack.enter_context(locked(self.root / "lock"))
            except OSError as error:
                raise unwritable(self.result, error) from None
            if not ours:
                raise InputError(f"{self.result}: another sweep is writing it. Wait for that, or name another with -o.")
            yield

    def finished(self) -> dict[int, Counter[str]]:
        """Return the numbers of the undamaged chunks, each with its count of cases by status."""
        found = {}
        for path in self.folder.glob("[0-9]*.h5"):
            with suppress(StorageError, ValueError):
                chunk = self.read(int(path.stem))
                found[chunk.number] = Counter(chunk.statuses)
        return found

    def holds_another_sweep(self) -> bool:
        """Tell whether a sweep with other inputs was interrupted on its way to the same result."""
        return any(path.parent != self.folder for path in self.root.glob("*/[0-9]*.h5"))

    def write(self, chunk: Chunk) -> None:
        """Store a finished chunk."""
        facts = [chunk.statuses, chunk.messages, list(chunk.summary), list(chunk.signals), chunk.units, chunk.warnings]
        contents = {
            "facts": np.frombuffer(json.dumps(facts).encode(), np.uint8),
            "summary": np.array(list(chunk.summary.values())),
            "signals": np.array(list(chunk.signals.values())),
        }
        with creating(self._path(chunk.number), within=self.folder) as file:
            for name, data in contents.items():
                checksum = {"fletcher32": True, "chunks": data.shape} if data.size else {}
                file.create_dataset(name, data=data, **checksum)

    def read(self, number: int) -> Chunk:
        """Read a stored chunk. Raises StorageError if it is missing or damaged."""
        try:
            with h5py.File(self._path(number), "r", locking=False) as file:
                statuses, messages, values, signals, units, warnings = json.loads(file["facts"][()].tobytes())
                tables = [
                    dict(zip(names, file[group][()], strict=True))
                    for names, group in ((values, "summary"), (signals, "signals"))
                ]
        except (OSError, KeyError, ValueError, RuntimeError):
            raise StorageError(f"{self._path(number)}: is missing or damaged. Run again with --resume.") from None
        return Chunk(number, statuses, messages, tables[0], tables[1], units, warnings)

    def remove(self) -> None:
        """Clear out the chunks and the unfinished files of every sweep onto this result."""
        for folder in self.root.glob("[0-9a-f]" * 16):
            shutil.rmtree(folder, ignore_errors=True)

    def _remove_root_if_empty(self) -> None:
        with suppress(OSError):
            self.root.rmdir()

    def _path(self, number: int) -> Path:
        return self.folder / f"{number}.h5"
