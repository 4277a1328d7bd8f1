"""A lock that the system lets go of when its holder dies, however it dies."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


@contextmanager
def locked(path: Path) -> Iterator[bool]:
    """Whether the lock `path` could be had. If so it is held, and its file and empty folder go afterwards."""
    file = _acquire(path)
    if file is None:
        yield False
        return
    try:
        yield True
    finally:
        if sys.platform == "win32":  # There an open file cannot be deleted; elsewhere it must go while it is held.
            file.close()
        with file, suppress(OSError):
            path.unlink()
        with suppress(OSError):
            path.parent.rmdir()


def _acquire(path: Path) -> BinaryIO | None:
    # The last holder may delete the file between our opening and our locking it. Then we hold nothing, and try again.
    for _ in range(10):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            file = path.open("ab")
        except FileNotFoundError:
            continue
        if not _try_lock(file.fileno()):
            file.close()
            return None
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                return file
        file.close()
    return None


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some network file systems have no locks. There the work goes on unguarded.
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True
