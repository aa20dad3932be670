"""Copies a file journal while its server appends, snapshots and prunes.

The mark and the snapshots go first, so that neither is ahead of the records in the copy. Files are
only ever added to or removed, so a copy is whole unless one of them is removed meanwhile.
"""

import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Final

from ..process.syncing import sync_file, sync_folder
from .disk import Disk
from .mark import MARK_FILE
from .records import JournalError
from .segments import numbered, segment_name, snapshot_name

_ATTEMPTS: Final = 20


def copy_journal(source: Path, target: Path) -> None:
    """Make the folder `target`, with every record that was durable in `source` at the call."""
    for _ in range(_ATTEMPTS):
        target.mkdir(mode=0o700)
        if _copy_once(Disk(source), target):
            sync_folder(target)
            return
        shutil.rmtree(target)
    raise JournalError(f"files in {source} keep being removed as they are copied; try again")


def copy_privately(source: Path, target: Path) -> None:
    """Make a durable copy that only its owner can read."""
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL
    with source.open("rb") as original, open(os.open(target, flags, 0o600), "wb") as copy:
        shutil.copyfileobj(original, copy, 1 << 20)
        copy.flush()
        sync_file(copy.fileno())


def _copy_once(disk: Disk, target: Path) -> bool:
    with suppress(FileNotFoundError):
        copy_privately(disk.path / MARK_FILE, target / MARK_FILE)
    oldest = numbered(disk, "journal")[:1]
    try:
        for name in map(snapshot_name, numbered(disk, "snapshot")):
            copy_privately(disk.path / name, target / name)
        starts = numbered(disk, "journal")
        for name in map(segment_name, starts):
            copy_privately(disk.path / name, target / name)
    except FileNotFoundError:
        return False
    # A prune in between may have relied on snapshots that are newer than the ones copied.
    return starts[:1] == oldest
