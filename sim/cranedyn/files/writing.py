"""Files that are written whole or not at all."""

import errno
import io
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from cranedyn.errors import InputError, StorageError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path to write to, which takes the place of `path` once it is complete and on the disk."""
    check_target(path)
    target = path.resolve()
    scratch = target.with_name(f".{target.name[:80]}.{secrets.token_hex(4)}.tmp{target.suffix[:8]}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(target)
    except OSError as error:
        raise StorageError(
            f"{path}: cannot be written: {_reason(error)}. Any earlier file there is unchanged. "
            "Free some space, or choose another place with -o."
        ) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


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


def _reason(error: OSError) -> str:
    if error.errno == errno.ENOSPC:
        return "the disk is full (no space left on device)"
    return os.strerror(error.errno).lower() if error.errno else str(error)
