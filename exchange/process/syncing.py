"""Makes what has been written outlive a power cut, on Linux and on macOS."""

import errno
import fcntl
import os
from pathlib import Path
from typing import Final

_UNSUPPORTED: Final = errno.ENOTSUP, errno.EINVAL, errno.ENOTTY


def sync_file(descriptor: int, data_only: bool = False) -> None:
    """Return once the file is durable. With `data_only`, its times need not be."""
    # On macOS fsync leaves the data in the drive's cache.
    if (full_sync := getattr(fcntl, "F_FULLFSYNC", None)) is not None:
        try:
            fcntl.fcntl(descriptor, full_sync)
            return
        except OSError as error:
            if error.errno not in _UNSUPPORTED:  # a network file system may have only fsync
                raise
    (getattr(os, "fdatasync", os.fsync) if data_only else os.fsync)(descriptor)


def sync_folder(path: Path) -> None:
    """Return once the names in the folder are durable."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        sync_file(descriptor)
    finally:
        os.close(descriptor)
