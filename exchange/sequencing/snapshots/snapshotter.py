"""The program that the snapshot helper runs."""

import asyncio
import gc
import logging
import os
import sys
import threading
from pathlib import Path

import msgspec

from ...config.sections import NatsSection
from ...journal.backends import reading
from ...process.errors import UserError
from ...process.log import configure_logging
from ..recovery import take_snapshot
from .helper import NATS_VARIABLE


def main(folder: str, number: str) -> None:
    gc.disable()  # it lives for seconds
    configure_logging(logging.ERROR)
    threading.Thread(target=_die_with_server, daemon=True).start()
    try:
        asyncio.run(_take(Path(folder), int(number)))
    except (UserError, OSError) as error:
        sys.exit(str(error))
    os._exit(0)  # freeing a million orders one by one would take longer than the snapshot did


async def _take(folder: Path, number: int) -> None:
    settings = msgspec.json.decode(os.environ[NATS_VARIABLE], type=NatsSection)
    async with reading(folder, settings) as journal:
        await take_snapshot(journal, number)


def _die_with_server() -> None:
    os.read(0, 1)  # the server never writes, so this returns when it is gone
    os._exit(1)
