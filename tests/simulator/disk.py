"""A folder in memory that knows which of its bytes would outlive a power cut."""

import asyncio
import errno
import io
import os
from dataclasses import dataclass, field
from pathlib import Path

from spreadbook.exchange.journal.disk import Disk


@dataclass
class File:
    data: bytearray = field(default_factory=bytearray)  # as a reader sees it
    synced: int = 0
    named: bool = False  # its entry in the folder is durable
    # After a failed sync Linux calls the pages clean: they can be read, and are never written.
    forgotten: range = range(0)


class MemoryDisk(Disk):
    def __init__(self, random):
        super().__init__(Path("simulated/journal"))
        self.files = {}
        self.snapshots_written = []
        self.alive = True  # False from a crash to the next start, so the dead change nothing
        self.at_step = lambda: None  # between any two system calls; it may crash or raise
        self._random = random

    def lock(self):
        self._step()
        return True

    def names(self):
        self._check_alive()
        return sorted(self.files)

    def open(self, name):
        self._check_alive()
        return io.BytesIO(self._find(name).data)

    def create(self, name, data):
        self._step()
        draft = self.files[f"{name}.draft"] = File()
        try:
            self._write(draft, data)
            self._sync(draft)
            self._step()
            draft.named = name in self.files and self.files[name].named
            self.files[name] = draft
        finally:
            if self.alive:
                del self.files[f"{name}.draft"]
        if name.endswith(".snapshot"):
            self.snapshots_written.append((int(name[:16]), data))
        self._sync_folder()

    def append(self, name, data):
        self._write(self.files[name], data)
        self._sync(self.files[name])

    def truncate(self, name, size):
        self._step()
        file = self._find(name)
        del file.data[size:]
        file.synced = min(file.synced, size)
        file.forgotten = range(file.forgotten.start, min(file.forgotten.stop, size))
        self._step()
        file.synced = size
        self._sync_folder()

    def remove(self, name):
        self._step()
        self.files.pop(name, None)
        self._sync_folder()

    def run(self, job, done, is_small):
        loop = asyncio.get_running_loop()
        slowest = self._random.choice([0.001, 0.001, 0.005, 0.05])

        def work():
            failure = self._attempt(job)
            loop.call_later(self._random.uniform(0, slowest), done, failure)

        if is_small and self._random.random() < 0.3:
            done(self._attempt(job))  # as a quick disk does, before this returns
        else:
            loop.call_later(self._random.uniform(0, slowest), work)

    def close(self):
        pass

    def lose_power(self):
        for name, file in list(self.files.items()):
            if not file.named and self._random.random() < 0.5:
                del self.files[name]
            for offset in file.forgotten:
                file.data[offset] = 0
            file.data[file.synced :] = self._spoil(file.data[file.synced :])
            file.synced, file.named, file.forgotten = len(file.data), True, range(0)

    def damage_a_snapshot(self):
        snapshots = [f for name, f in self.files.items() if name.endswith(".snapshot") and f.data]
        if snapshots:
            file = self._random.choice(snapshots[-2:])
            file.data = self._spoil(file.data)
            file.synced = len(file.data)
        return bool(snapshots)

    def _find(self, name):
        if name not in self.files:
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT))
        return self.files[name]

    def _spoil(self, data):
        """Lost, torn, or with a hole of zeros or of whatever the sectors held before."""
        random = self._random
        start = random.choice([0, random.randint(0, len(data))])
        end = random.choice([len(data), random.randint(start, len(data))])
        hole = random.choice([bytes(end - start), random.randbytes(end - start)])
        holed = data[:start] + hole + data[end:]
        return random.choice([data[:start], holed, holed[: random.randint(start, len(data))]])

    def _write(self, file, data):
        self._check_alive()
        part = self._random.randrange(len(data))
        file.data += data[:part]
        self._step()
        file.data += data[part:]

    def _sync(self, file):
        try:
            self._step()
        except OSError:
            if self.alive:
                file.forgotten = range(file.synced, len(file.data))
            raise
        file.synced = len(file.data)

    def _sync_folder(self):
        self._step()
        for file in self.files.values():
            file.named = True

    def _step(self):
        self._check_alive()
        self.at_step()
        self._check_alive()

    def _check_alive(self):
        if not self.alive:
            raise OSError(errno.ESRCH, "the process is dead")
