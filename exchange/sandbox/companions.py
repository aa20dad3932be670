"""A sandbox's trading screen and broker API, each in a process that cannot outlive its starter."""

import asyncio
import os
import subprocess
import threading
from decimal import Decimal
from pathlib import Path
from typing import Literal

import uvloop

from spreadbook.clients import ConnectionFailed
from spreadbook.clients.connection.folder import Folder
from spreadbook.protocol.folder import Listener

from ..gateway.open_files import allow_open_files
from ..process.children import python_command
from ..process.errors import UserError
from ..process.extras import require_extra

VISITOR = "bob"  # not ann, whom the README's client would displace
NONE = "none: "  # and why, in place of an address


class Companion:
    """It starts once it is made. Use `with`."""

    def __init__(self, kind: Literal["web", "broker"], folder: Path, *arguments: str) -> None:
        self._child: subprocess.Popen[str] | None = None
        self._address = ""
        try:
            require_extra(kind, "aiohttp")
        except UserError as error:
            self._address = f"{NONE}{error}"
            return
        # A session of its own keeps Ctrl-C from it. It ends when its input closes, however we end.
        self._child = subprocess.Popen(
            [*python_command(__name__), kind, str(folder), *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )

    def __enter__(self) -> "Companion":
        return self

    def __exit__(self, *_: object) -> None:
        if self._child is not None:
            self._child.kill()
            self._child.communicate()

    def address(self) -> str:
        """Waits until it listens. If it cannot, this says why, after `NONE`."""
        if not self._address and self._child is not None and self._child.stdout is not None:
            self._address = self._child.stdout.readline().strip()
        return self._address or f"{NONE}its process has died"


def main(kind: str, folder: str, *arguments: str) -> None:
    threading.Thread(target=_die_with_starter, daemon=True).start()
    try:
        # Here, so that a sandbox itself needs no aiohttp.
        from spreadbook.clients.connection.serving import MOST_CONNECTIONS

        most = allow_open_files(2 * MOST_CONNECTIONS) // 2  # the rest are for reaching the exchange
        found = Folder(folder)
        uvloop.run(_screen(found, most) if kind == "web" else _broker(found, most, *arguments))
    except (ConnectionFailed, OSError) as error:
        print(f"{NONE}{error}", flush=True)


async def _screen(folder: Folder, most: int) -> None:
    from spreadbook.clients.web.site import open_site

    port = folder.port + Listener.WEB
    async with open_site(folder, port, visitor=VISITOR, most_connections=most) as site:
        print(f"{site.address} (signs you in as {VISITOR})", flush=True)
        await site.keep()


async def _broker(folder: Folder, most: int, cash: str = "") -> None:
    from spreadbook.clients.broker.site import open_broker

    port, opening = folder.port + Listener.BROKER, Decimal(cash) if cash else None
    async with open_broker(folder, port, cash=opening, most_connections=most):
        print(f"http://{folder.address(Listener.BROKER)}", flush=True)
        await asyncio.Event().wait()


def _die_with_starter() -> None:
    try:
        os.read(0, 1)  # it never writes, so this returns when it is gone
    finally:
        os._exit(0)
