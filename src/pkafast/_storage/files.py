"""Writes a file whole or not at all, and reads one only if it can be saved state."""

from __future__ import annotations

import contextlib
import errno
import os
import stat
import sys
import time
from collections.abc import Callable
from typing import TypeVar

from .format import PREAMBLE, check_preamble

Path = str | os.PathLike[str]
_Result = TypeVar("_Result")

# The seconds before each attempt on a file that is in use, which add up to about one.
_PAUSES = [0, *(0.001 * 2**doublings for doublings in range(10))]


def _once_free(attempt: Callable[[], _Result], path: Path) -> _Result:
    """Windows refuses to replace an open file, and to open one that is being replaced.

    Readers and virus scanners usually let go within milliseconds.
    """
    if sys.platform != "win32":
        return attempt()
    for pause in _PAUSES:
        time.sleep(pause)
        with contextlib.suppress(PermissionError):
            return attempt()
        if os.path.isdir(path):
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), os.fspath(path))
    cause = "the file is open in some program, or you lack permission for it"
    raise PermissionError(errno.EACCES, cause, os.fspath(path))


def _flush_to_disk(descriptor: int) -> None:
    if sys.platform == "darwin":
        import fcntl

        # There fsync leaves the data in the drive's cache. Not every file system has this instead.
        with contextlib.suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def _take_after(old: os.stat_result, descriptor: int) -> None:
    """Give the draft the old file's permissions, and its group and owner where that is allowed."""
    # The only mode on Windows is read-only, and such a file can be neither replaced nor deleted.
    if sys.platform == "win32":
        return
    mode = stat.S_IMODE(old.st_mode)
    # One at a time: anyone may choose among their own groups, but few may give a file away.
    with contextlib.suppress(OSError):
        os.fchown(descriptor, -1, old.st_gid)
    os.fchmod(descriptor, mode)
    with contextlib.suppress(OSError):
        os.fchown(descriptor, old.st_uid, -1)
        os.fchmod(descriptor, mode)  # a change of owner clears the set-ID bits


def write_atomically(path: Path, data: bytes) -> None:
    """Replace the file, or the file that a link points to, keeping its owner and permissions."""
    target = os.path.realpath(path)
    folder = os.path.dirname(target)
    draft = os.path.join(folder, f".pkafast-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            with contextlib.suppress(FileNotFoundError):
                old = os.stat(target)
                if not stat.S_ISREG(old.st_mode) and not stat.S_ISDIR(old.st_mode):
                    raise ValueError(f"cannot save to {os.fspath(path)!r}: not a regular file")
                _take_after(old, file.fileno())
            file.write(data)
            file.flush()
            _flush_to_disk(file.fileno())
        _once_free(lambda: os.replace(draft, target), path)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            os.unlink(draft)
    # The rename survives a power cut once the folder is flushed. Windows cannot open folders.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _flush_to_disk(descriptor)
        finally:
            os.close(descriptor)


def read_checked(path: Path) -> bytes:
    """Return a file's bytes, once its first few have shown that the rest are worth reading."""
    with _once_free(lambda: open(os.fspath(path), "rb"), path) as file:
        check_preamble(file.read(PREAMBLE.size), os.fstat(file.fileno()).st_size)
        file.seek(0)
        return file.read()
