"""A sandbox's trading screen and broker API, each in a process that cannot outlive its starter."""

import asyncio
import fcntl
import os
import socket
import subprocess
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import IO, Literal

import uvloop

from spreadbook.clients import ConnectionFailed
from spreadbook.clients.connection.folder import Folder
from spreadbook.protocol.folder import BROKER_FILE, DEFAULT_HOST, Listener

from ..gateway.open_files import allow_open_files
from ..process.children import python_command
from ..process.errors import UserError
from ..process.extras import require_extra
from .host.state import STATE_FILE, load_state

VISITOR = "bob"  # not ann, whom the README's client would displace
NONE = "none: "  # and why, in place of an address
_POLL_SECONDS = 0.1
_START_SECONDS = 15  # of another program's broker


class Companion:
    """It starts once it is made. Use `with`."""

    def __init__(self, kind: Literal["web", "broker"], folder: Path) -> None:
        self._command = [*python_command(__name__), kind, str(folder)]
        self._child: subprocess.Popen[str] | None = None
        self._address = ""
        try:
            require_extra(kind, "aiohttp")
        except UserError as error:
            self._address = f"{NONE}{error}"
        else:
            self._start()

    def __enter__(self) -> "Companion":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._child is not None:
            self._child.kill()
            self._child.communicate()
            self._child = None

    def restart_if_ended(self) -> None:
        """One that never came to listen is left alone."""
        has_ended = self._child is not None and self._child.poll() is not None
        if has_ended and not self.address().startswith(NONE):
            self.close()
            self._start()

    def address(self) -> str:
        """Waits until it listens. If it cannot, this says why, after `NONE`."""
        if not self._address and self._child is not None and self._child.stdout is not None:
            self._address = self._child.stdout.readline().strip()
        return self._address or f"{NONE}its process has died"

    def _start(self) -> None:
        self._address = ""
        # A session of its own keeps Ctrl-C from it. It ends when its input closes, however we end.
        self._child = subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )


def most_connections() -> int:
    """To an HTTP server. The other half of its open files are for reaching the exchange."""
    # Here, so that a sandbox itself needs no aiohttp.
    from spreadbook.clients.connection.serving import MOST_CONNECTIONS

    return allow_open_files(2 * MOST_CONNECTIONS) // 2


def kept_cash(folder: Path) -> Decimal | None:
    """What a sandbox there was told that a new account starts with."""
    return load_state(folder).cash if (folder / STATE_FILE).exists() else None


@contextmanager
def only_broker(folder: Path) -> Iterator[None]:
    """Two brokers would write over each other's store."""
    with _open_store(folder) as store:
        if not _try_lock(store):
            raise UserError(f"a broker is serving {folder} already; use that one, or stop it")
        yield


def main(kind: str, folder: str) -> None:
    threading.Thread(target=_die_with_starter, daemon=True).start()
    try:
        uvloop.run((_screen if kind == "web" else _broker)(Folder(folder), most_connections()))
    except (ConnectionFailed, OSError, UserError) as error:
        print(f"{NONE}{error}", flush=True)


async def _screen(folder: Folder, most: int) -> None:
    from spreadbook.clients.web.site import open_site

    port = folder.port + Listener.WEB
    async with open_site(folder, port, visitor=VISITOR, most_connections=most) as site:
        print(f"{site.address} (signs you in as {VISITOR})", flush=True)
        await site.keep()


async def _broker(folder: Folder, most: int) -> None:
    """Several programs may ask for it. One serves, and the rest wait to take its place."""
    from spreadbook.clients.broker.site import open_broker

    port = folder.port + Listener.BROKER
    with _open_store(folder.path) as store:
        await _wait_for_turn(store, folder.path, port)
        cash = kept_cash(folder.path)
        async with open_broker(folder, port, cash=cash, most_connections=most) as broker:
            print(broker.address, flush=True)
            await broker.keep()


async def _wait_for_turn(store: IO[str], folder: Path, port: int) -> None:
    """While another broker has the store, that one's address is printed once it listens."""
    is_announced, give_up_at = False, time.monotonic() + _START_SECONDS
    while not _try_lock(store):
        if not is_announced and _is_listening(port):
            print(f"http://{DEFAULT_HOST}:{port}", flush=True)
            is_announced = True
        if not is_announced and time.monotonic() > give_up_at:
            raise UserError(f"a broker is serving {folder} already, but not on port {port}")
        await asyncio.sleep(_POLL_SECONDS)


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((DEFAULT_HOST, port)) == 0


def _open_store(folder: Path) -> IO[str]:
    return open(os.open(folder / BROKER_FILE, os.O_RDWR | os.O_CREAT, 0o600))


def _try_lock(file: IO[str]) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _die_with_starter() -> None:
    try:
        os.read(0, 1)  # it never writes, so this returns when it is gone
    finally:
        os._exit(0)
