"""The few things that the file journal asks of a folder. The simulator has its own."""

import asyncio
import fcntl
import os
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import BinaryIO

from ..process.syncing import sync_file, sync_folder
from .interface import Done

_QUICK_SECONDS = 0.002

sync_data = partial(sync_file, data_only=True)


class Disk:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock: int | None = None
        self._appending: tuple[str, int] | None = None
        self._jobs: SimpleQueue[tuple[Callable[[], None], Done] | None] = SimpleQueue()
        self._latest_seconds = _QUICK_SECONDS  # that a job took
        self._thread: threading.Thread | None = None

    def lock(self) -> bool:
        """Claim the folder until `close`, or until this process dies. False if it is taken."""
        self.path.mkdir(mode=0o700, exist_ok=True)
        sync_folder(self.path.parent)
        self._lock = os.open(self.path, os.O_RDONLY)
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True

    def names(self) -> list[str]:
        return sorted(os.listdir(self.path)) if self.path.is_dir() else []

    def open(self, name: str) -> BinaryIO:
        return open(self.path / name, "rb", buffering=1 << 18)

    def create(self, name: str, data: bytes) -> None:
        """Make a file that appears whole and durable, or not at all."""
        draft = self.path / f"{name}.{os.getpid()}.draft"
        try:
            with open(draft, "wb") as file:
                file.write(data)
                file.flush()
                sync_file(file.fileno())
            draft.replace(self.path / name)
        finally:
            draft.unlink(missing_ok=True)
        sync_folder(self.path)

    def append(self, name: str, data: bytes) -> None:
        """Add to a file, and return once the data is durable."""
        if self._appending is None or self._appending[0] != name:
            self._close_file()
            self._appending = name, os.open(self.path / name, os.O_WRONLY | os.O_APPEND)
        descriptor = self._appending[1]
        written = os.write(descriptor, data)
        while written < len(data):
            written += os.write(descriptor, data[written:])
        sync_data(descriptor)

    def truncate(self, name: str, size: int) -> None:
        """Cut a file to `size`, and make what remains durable."""
        with open(self.path / name, "r+b") as file:
            file.truncate(size)
            sync_file(file.fileno())
        sync_folder(self.path)

    def remove(self, name: str) -> None:
        (self.path / name).unlink(missing_ok=True)
        sync_folder(self.path)

    def run(self, job: Callable[[], None], done: Done, is_small: bool) -> None:
        """Do a job on the disk's own thread, or at once if it `is_small` and the disk is quick.

        Waking that thread, and being woken by it, takes about as long as a sync, and far longer
        if it has to wait for the GIL. Only a loop with much to do meanwhile gains by it.
        """
        if is_small and self._latest_seconds < _QUICK_SECONDS:
            done(self._attempt(job))
            return
        if self._thread is None:
            loop = asyncio.get_running_loop()
            self._thread = threading.Thread(target=self._work, args=(loop,), daemon=True)
            self._thread.start()
        self._jobs.put((job, done))

    def close(self) -> None:
        if self._thread is not None:
            self._jobs.put(None)
            self._thread.join()
            self._thread = None
        self._close_file()
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None

    def _work(self, loop: asyncio.AbstractEventLoop) -> None:
        for job, done in iter(self._jobs.get, None):
            loop.call_soon_threadsafe(done, self._attempt(job))

    def _attempt(self, job: Callable[[], None]) -> Exception | None:
        started = time.monotonic()
        try:
            job()
        except Exception as error:
            return error
        self._latest_seconds = time.monotonic() - started
        return None

    def _close_file(self) -> None:
        if self._appending is not None:
            os.close(self._appending[1])
            self._appending = None
