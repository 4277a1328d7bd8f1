"""Files that are written whole or not at all."""

import errno
import io
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from cranedyn.errors import InputError, StorageError


@contextmanager
def replacing(path: Path, *, within: Path | None = None, precious: bool = True) -> Iterator[Path]:
    """A scratch path to write to, which takes the place of `path` once it is complete and on the disk.

    It lies beside `path`, or `within` a folder of the same disk. If `path` cannot be replaced, what is `precious`
    is kept under another name.
    """
    check_target(path)
    target = path.resolve()
    scratch = (within or target.parent) / f".{target.name[:80]}.{secrets.token_hex(4)}.tmp{target.suffix[:8]}"
    kept = None
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if not _replace(scratch, target):
            kept = _set_aside(scratch, target) if precious else None
            raise StorageError(
                f"{path}: cannot be replaced: it is open in another program, such as Excel, or is protected. "
                + (f"The new file is whole, in {kept}. Close the old one, and rename that." if kept else "Close it.")
            )
    except OSError as error:
        raise unwritable(path, error) from None
    finally:
        with suppress(OSError):
            if scratch != kept:
                scratch.unlink()


def unwritable(path: Path, error: OSError) -> StorageError:
    """What to tell the user of a write that failed."""
    full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    cure = "Free some space, or choose another place with -o." if full else "Choose another place with -o."
    return StorageError(f"{path}: cannot be written: {_reason(error)}. Any earlier file there is unchanged. {cure}")


class Deferring(io.FileIO):
    """A new file that keeps its first write error until it is closed.

    HDF5 cannot close a file after a failed write, and may crash the process when it tries.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path, "w+")
        self._error: OSError | None = None

    def write(self, data: Any, /) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and not self._error:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self._error = error
        return size

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self._error = self._error or error
            return size or 0

    def close(self) -> None:
        super().close()
        error, self._error = self._error, None
        if error:
            raise error


def check_target(path: Path) -> None:
    """Refuse a path that is a folder or a device, which a rename would destroy or fail on."""
    with suppress(OSError):
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a regular file. Give a file's name to write to.")


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def _replace(scratch: Path, target: Path) -> bool:
    """Windows refuses while another program has either file open, as a virus scanner has for a moment."""
    for pause in (0.0, 0.05, 0.2, 0.5):
        time.sleep(pause)
        with suppress(PermissionError):
            scratch.replace(target)
            return True
    return False


def _set_aside(scratch: Path, target: Path) -> Path:
    """Give a finished file the first free name like `result.2.csv`, or else leave it where it is."""
    names = (target.with_name(f"{target.stem}.{number}{target.suffix}") for number in count(2))
    try:
        return scratch.rename(next(name for name in names if not os.path.lexists(name)))
    except OSError:
        return scratch


def _reason(error: OSError) -> str:
    if error.errno == errno.ENOSPC:
        return "the disk is full (no space left on device)"
    return os.strerror(error.errno).lower() if error.errno else str(error)
