"""The demo's trading screen, in a process of its own that cannot outlive the demo."""

import asyncio
import os
import threading
from asyncio.subprocess import PIPE
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import uvloop

from spreadbook.clients import ConnectionFailed
from spreadbook.clients.connection.folder import Folder
from spreadbook.protocol.folder import Listener

from ..gateway.open_files import allow_open_files
from ..process.children import python_command
from ..process.errors import UserError
from ..process.extras import require_extra

VISITOR = "bob"  # not ann, whom the README's client would displace


@asynccontextmanager
async def open_page(folder: Path) -> AsyncIterator[str]:
    """Gives a line for the user: the page's address, or why there is none."""
    try:
        require_extra("web", "aiohttp")
    except UserError as error:
        yield f"none: {error}"
        return
    # A session of its own keeps Ctrl-C from it. It ends when its input closes, however we end.
    child = await asyncio.create_subprocess_exec(
        *python_command(__name__), str(folder), stdin=PIPE, stdout=PIPE, start_new_session=True
    )
    assert child.stdin is not None
    assert child.stdout is not None
    try:
        yield (await child.stdout.readline()).decode().strip() or "none: its process has died"
    finally:
        child.stdin.close()
        await child.wait()


def main(folder: str) -> None:
    threading.Thread(target=_die_with_demo, daemon=True).start()
    try:
        uvloop.run(_serve(Folder(folder)))
    except ConnectionFailed as error:
        print(f"none: {error}", flush=True)


async def _serve(folder: Folder) -> None:
    # Here, so that the demo itself needs no aiohttp.
    from spreadbook.clients.connection.serving import MOST_CONNECTIONS
    from spreadbook.clients.web.site import open_site

    port, most = folder.port + Listener.WEB, allow_open_files(2 * MOST_CONNECTIONS) // 2
    async with open_site(folder, port, visitor=VISITOR, most_connections=most) as site:
        print(f"{site.address} (signs you in as {VISITOR})", flush=True)
        await site.keep()


def _die_with_demo() -> None:
    try:
        os.read(0, 1)  # the demo never writes, so this returns when it is gone
    finally:
        os._exit(0)
