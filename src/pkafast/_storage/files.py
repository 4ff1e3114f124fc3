"""Writes a file whole or not at all, and reads one only if it can be saved state."""

from __future__ import annotations

import contextlib
import os
import stat
import sys

from .format import PREAMBLE, check_preamble

Path = str | os.PathLike[str]


def _take_after(old: os.stat_result, draft: str, descriptor: int) -> None:
    """Give the draft the old file's permissions, and its group and owner where that is allowed."""
    mode = stat.S_IMODE(old.st_mode)
    if sys.platform == "win32":
        os.chmod(draft, mode)
        return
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
                _take_after(old, draft, file.fileno())
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            os.unlink(draft)
    # The rename survives a power cut once the folder is flushed. Windows cannot open folders.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def read_checked(path: Path) -> bytes:
    """Return a file's bytes, once its first few have shown that the rest are worth reading."""
    with open(os.fspath(path), "rb") as file:
        check_preamble(file.read(PREAMBLE.size), os.fstat(file.fileno()).st_size)
        file.seek(0)
        return file.read()
