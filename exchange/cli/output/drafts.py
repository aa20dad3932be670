"""A new folder that appears whole or not at all."""

import os
import shutil
import signal
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...process.syncing import sync_folder


@contextmanager
def whole_or_not_at_all(to: Path) -> Iterator[Path]:
    """A private folder beside `to`, which takes that name only if all goes well."""
    to.parent.mkdir(parents=True, exist_ok=True)
    draft = Path(tempfile.mkdtemp(".unfinished", f".{to.name}.", to.parent))
    handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield draft
        for each, _, _ in os.walk(draft):
            sync_folder(Path(each))
        draft.rename(to)  # this fails if another has filled `to` meanwhile
        sync_folder(to.parent)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        signal.signal(signal.SIGTERM, handler)
