"""Writes a file whole or not at all, and reads one only if it can be saved state."""

from __future__ import annotations

import contextlib
import os
import stat

from .format import PREAMBLE, check_preamble

Path = str | os.PathLike[str]


def write_atomically(path: Path, data: bytes) -> None:
    """Replace the file, or the file that a link points to, keeping its permissions."""
    target = os.path.realpath(path)
    folder = os.path.dirname(target)
    draft = os.path.join(folder, f".pkafast-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            with contextlib.suppress(FileNotFoundError):
                mode = os.stat(target).st_mode
                if not stat.S_ISREG(mode) and not stat.S_ISDIR(mode):
                    raise ValueError(f"cannot save to {os.fspath(path)!r}: not a regular file")
                os.chmod(draft, stat.S_IMODE(mode))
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
