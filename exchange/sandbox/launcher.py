"""The process that starts sandboxes for one program, and cleans up after them.

It has imported the server once, so forking a sandbox takes milliseconds. It holds each one's
control port, so a call made during a crash waits for the recovery. It ends when its standard input
closes, which happens however the program ends, and takes every sandbox and temporary folder along.
"""

import gc
import io
import json
import logging
import os
import secrets
import select
import shutil
import signal
import socket
import sys
import tempfile
import traceback
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import msgspec
import uvloop

from spreadbook.clients.connection.errors import ConnectionFailed
from spreadbook.clients.control.wire import CONTROL_FILE, CONTROL_VERSION, ControlAddress
from spreadbook.protocol.folder import DEFAULT_HOST

from ..config.creating import replace_files
from ..process.errors import UserError
from ..process.log import configure_logging
from .host.process import READY, serve


class Host:
    """One sandbox, across its crashes."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.listener = socket.create_server((DEFAULT_HOST, 0))
        self.token = secrets.token_hex(16)
        self.lifeline: socket.socket | None = None
        self.process_id = 0


class Launcher:
    def __init__(self) -> None:
        self._hosts: dict[Path, Host] = {}
        self._temporary: set[Path] = set()
        # A buffer could take in two requests at once, and hide the second from `select`.
        self._requests = io.FileIO(sys.stdin.fileno(), closefd=False)

    def run(self) -> None:
        try:
            while self._take_turn():
                pass
        finally:
            for folder in {*self._hosts, *self._temporary}:
                self.stop(folder)

    def make_temporary(self, parent: Path) -> Path:
        folder = Path(tempfile.mkdtemp(prefix="spreadbook-", dir=parent))
        self._temporary.add(folder)
        return folder

    def start(self, folder: Path) -> Path:
        if folder in self._hosts:
            raise UserError(f"a sandbox is running in {folder}; `Sandbox.attach` reaches it")
        host = Host(folder)
        try:
            self._fork(host)
        except BaseException:
            host.listener.close()
            raise
        self._hosts[folder] = host
        address = ControlAddress(CONTROL_VERSION, host.listener.getsockname()[1], host.token)
        try:
            replace_files([(folder / CONTROL_FILE, msgspec.json.encode(address).decode(), 0o600)])
        except UserError:
            self.stop(folder)
            raise
        return folder

    def stop(self, folder: Path) -> Path:
        if (host := self._hosts.pop(folder, None)) is not None:
            if folder in self._temporary and host.lifeline is not None:
                os.kill(host.process_id, signal.SIGKILL)  # nothing of it is kept
            self._reap(host)
            host.listener.close()
            (folder / CONTROL_FILE).unlink(missing_ok=True)
        if folder in self._temporary:
            self._temporary.remove(folder)
            shutil.rmtree(folder, ignore_errors=True)
        return folder

    def _take_turn(self) -> bool:
        hosts = {host.lifeline.fileno(): host for host in self._hosts.values() if host.lifeline}
        readable, _, _ = select.select([self._requests.fileno(), *hosts], [], [])
        for descriptor in hosts.keys() & readable:
            self._recover(hosts[descriptor])
        if self._requests.fileno() in readable:
            if not (line := self._requests.readline()):
                return False
            self._answer(*json.loads(line))
        return True

    def _answer(self, request: str, path: str) -> None:
        act = {"make_temporary": self.make_temporary, "start": self.start, "stop": self.stop}
        try:
            answer = str(act[request](Path(path))), ""
        except (UserError, OSError) as error:
            answer = "", str(error)
        with suppress(BrokenPipeError):
            print(json.dumps(answer), flush=True)

    def _recover(self, host: Host) -> None:
        """A sandbox that was killed is started again. One that has failed stays down."""
        assert host.lifeline is not None
        cause = host.lifeline.recv(4_096).decode(errors="replace").strip()
        if self._reap(host) == -signal.SIGKILL:
            try:
                self._fork(host)
                return
            except UserError as error:
                cause = str(error)
        print(f"spreadbook: the sandbox in {host.folder} has stopped. {cause}", file=sys.stderr)
        host.listener.close()

    def _reap(self, host: Host) -> int:
        if host.lifeline is None:
            return 0
        host.lifeline.close()
        host.lifeline = None
        return os.waitstatus_to_exitcode(os.waitpid(host.process_id, 0)[1])

    def _fork(self, host: Host) -> None:
        """Returns once the sandbox is ready, or raises UserError with its reason."""
        host.lifeline, theirs = socket.socketpair()
        host.process_id = os.fork()
        if not host.process_id:
            self._be(host, theirs)
        theirs.close()
        if _program_ends_first(host.lifeline):
            os.kill(host.process_id, signal.SIGKILL)  # or a start that hangs would outlive it
        with host.lifeline.makefile("rb") as file:
            said = file.readline()
        if said != READY:
            self._reap(host)
            raise UserError(said.decode(errors="replace").strip() or "the sandbox did not start")

    def _be(self, host: Host, lifeline: socket.socket) -> NoReturn:
        """In the child, which must keep none of the launcher's ends open."""
        try:
            for other in {host, *self._hosts.values()}:
                if other.lifeline is not None:
                    other.lifeline.close()
                if other is not host:
                    other.listener.close()
            for descriptor in 0, 1:
                os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
            uvloop.run(serve(host.folder, host.listener, host.token, lifeline))
            (host.folder / CONTROL_FILE).unlink(missing_ok=True)
        except (UserError, ConnectionFailed, OSError) as error:
            lifeline.sendall(f"{error}\n".encode(errors="replace"))
        except BaseException:
            traceback.print_exc()
        finally:
            if host.folder in self._temporary:  # the launcher may have died
                shutil.rmtree(host.folder, ignore_errors=True)
            os._exit(0)


def _program_ends_first(lifeline: socket.socket) -> bool:
    waiting = select.poll()
    waiting.register(lifeline, select.POLLIN)
    waiting.register(sys.stdin, select.POLLHUP)
    return lifeline.fileno() not in dict(waiting.poll())


def main() -> None:
    configure_logging(logging.ERROR)
    gc.freeze()  # so that no sandbox pays to scan, or to copy, what has been imported
    Launcher().run()
