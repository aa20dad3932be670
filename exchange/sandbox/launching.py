"""A program's end of its launcher, which is started when the first sandbox needs it."""

import atexit
import json
import os
import subprocess
import threading
from pathlib import Path

from spreadbook.clients.control.wire import SandboxError

from ..process.children import python_command


class _Launcher:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[str] | None = None
        self._unread = 0  # answers, since Ctrl-C may end the wait for one

    def ask(self, request: str, path: Path) -> Path:
        with self._lock:
            process = self.start()
            assert process.stdout is not None
            print(json.dumps([request, str(path)]), file=process.stdin, flush=True)
            self._unread += 1
            while self._unread:
                line = process.stdout.readline()
                self._unread -= 1
        answer, error = json.loads(line or '["", "the process that starts sandboxes has died"]')
        if error:
            raise SandboxError("not_started", error)
        return Path(answer)

    def start(self) -> "subprocess.Popen[str]":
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
            process.communicate()

    def forget(self) -> None:
        """In a forked child, whose copy of the pipe would keep the parent's launcher alive."""
        if self._process is not None and self._process.stdin is not None:
            self._process.stdin.close()
            self._process.returncode = 0  # it is not this process's to wait for
        self._lock, self._process, self._unread = threading.Lock(), None, 0


launcher = _Launcher()
atexit.register(launcher.close)
os.register_at_fork(after_in_child=launcher.forget)
