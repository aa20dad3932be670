"""A program's end of its launcher, which is started when the first sandbox needs it."""

import atexit
import json
import os
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from spreadbook.clients.control.wire import SandboxError

from ..process.children import python_command


class _Launcher:
    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._process: subprocess.Popen[str] | None = None
        self._unread = 0  # answers, since Ctrl-C may end the wait for one

    @contextmanager
    def temporary_folder(self) -> Iterator[Path]:
        """The launcher makes it, so that it is removed even if this program is killed."""
        owner, folder = os.getpid(), self._ask("make_temporary", Path(tempfile.gettempdir()))
        try:
            yield folder
        finally:
            if os.getpid() == owner:  # a forked child leaves what is its parent's
                self._stop(folder)
                shutil.rmtree(folder, ignore_errors=True)  # in case the launcher has died

    @contextmanager
    def running(self, folder: Path) -> Iterator[None]:
        try:
            self._ask("start", folder)
        except KeyboardInterrupt:  # which ends only the wait
            self._stop(folder)
            raise
        started_by = self._process
        try:
            yield
        finally:
            if self._process is started_by:  # it is not in a forked child, or once that has died
                self._stop(folder)

    def start(self) -> "subprocess.Popen[str]":
        with self._lock:
            if self._process is None or self._process.poll() is not None:
                self.close()
                # A session of its own keeps Ctrl-C, and a kill of our whole group, from it.
                self._process = subprocess.Popen(
                    python_command("spreadbook.exchange.sandbox.launcher"),
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                    start_new_session=True,
                )
            return self._process

    def close(self) -> None:
        process, self._process, self._unread = self._process, None, 0
        if process is not None:
            with suppress(BrokenPipeError):
                process.communicate()

    def forget(self) -> None:
        """In a forked child, whose copy of the pipe would keep the parent's launcher alive."""
        if self._process is not None and self._process.stdin is not None:
            self._process.stdin.close()
            self._process.returncode = 0  # it is not this process's to wait for
        self._lock, self._process, self._unread = threading.RLock(), None, 0

    def _ask(self, request: str, path: Path) -> Path:
        with self._lock:
            # One that has just been killed can still seem alive, so a new one has a try too.
            line = self._exchange(request, path) or self._exchange(request, path)
        answer, error = json.loads(line or '["", "the process that starts sandboxes has died"]')
        if error:
            raise SandboxError("not_started", error)
        return Path(answer)

    def _stop(self, folder: Path) -> None:
        """The sandboxes of a launcher that has died stop by themselves."""
        with self._lock:
            if self._process is not None and self._process.poll() is None:
                self._exchange("stop", folder)

    def _exchange(self, request: str, path: Path) -> str:
        """The launcher's answer, or nothing if it has died."""
        process, line = self.start(), ""
        assert process.stdout is not None
        with suppress(BrokenPipeError):
            print(json.dumps([request, str(path)]), file=process.stdin, flush=True)
            self._unread += 1
            while self._unread:
                line = process.stdout.readline()
                self._unread -= 1
        if not line:
            self.close()
        return line


launcher = _Launcher()
atexit.register(launcher.close)
os.register_at_fork(after_in_child=launcher.forget)
