"""The programs that the benchmark measures from outside: our server, and an echo server.

Each prints its ports, answers questions from standard input, and ends when that closes.
"""

import asyncio
import gc
import logging
import os
import signal
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import cast

import uvloop

from spreadbook.protocol.commands import Command, ListSeries, TakeSnapshot
from spreadbook.protocol.folder import DEFAULT_HOST, Listener

from ...config.mold import MoldSection
from ...config.passwords import hash_password
from ...config.sections import Config, JournalSection, NatsSection, ServerSection
from ...journal.backends import stream_journal
from ...journal.disk import sync_data
from ...journal.files import FileJournal
from ...process.log import configure_logging
from ...sequencing.collector import calm_the_collector
from ...server import Server
from ..flows import SYMBOL
from ..rig import DEEP_SERIES, TRADER, class_settings, participants, series


async def venue(
    folder: Path, password: str, snapshot_every: str, mold: str, stream: str = "", *urls: str
) -> None:
    config = Config(
        folder, ServerSection(port=0), journal=JournalSection(snapshot_every=int(snapshot_every))
    )
    config.participants = {each.name: each for each in participants()}
    config.password_hashes = dict.fromkeys(config.participants, hash_password(password))
    config.classes, config.series = {"XYZ": class_settings()}, {"XYZ": [SYMBOL]}
    config.mold = MoldSection(mold) if mold else None
    if urls:
        config.nats = NatsSection(list(urls), stream)
    journal = stream_journal(config.nats, folder) if urls else FileJournal.in_folder(folder)
    stop = asyncio.Event()
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stop.set)
    async with Server(config, journal) as server:
        calm_the_collector(server.sequencer)
        addresses = (server.gateway.address(each) for each in (Listener.ORDERS, Listener.FEED))
        print(*(address.rpartition(":")[2] for address in addresses), flush=True)
        counts = server.sequencer.venue.event_counts
        questions = {
            "cpu": time.process_time,
            "collect": gc.collect,
            "events": lambda: counts["XYZ"],
            "sequence": lambda: server.sequencer.durable_feed,
            "resting": lambda: len(server.sequencer.venue.engine.account(TRADER).orders),
            "list": lambda: _submit(server, ListSeries(0, "XYZ", series(DEEP_SERIES))),
            "snapshot": lambda: _submit(server, TakeSnapshot(0)),
            "snapshots": lambda: len(list(folder.rglob("*.snapshot"))),
        }
        answering = asyncio.create_task(_answer(questions))
        # It exits as a crash would, leaving all to replay.
        answering.add_done_callback(lambda _: os._exit(0))
        await server.serve(stop)
    os._exit(0)


def _submit(server: Server, command: Command) -> int:
    server.sequencer.submit_own(command)
    return server.sequencer.venue.commands


async def echo(folder: Path) -> None:
    """The least that a durable server can do. What arrives during one sync shares the next."""
    file = os.open(folder / "echo", os.O_WRONLY | os.O_CREAT | os.O_APPEND)

    class Echo(asyncio.Protocol):
        def connection_made(self, transport: asyncio.BaseTransport) -> None:
            self.transport = cast(asyncio.Transport, transport)

        def data_received(self, data: bytes) -> None:
            os.write(file, data)
            sync_data(file)
            self.transport.write(data)

    server = await asyncio.get_running_loop().create_server(Echo, DEFAULT_HOST, 0)
    print(server.sockets[0].getsockname()[1], flush=True)
    await _answer({})


async def _answer(questions: Mapping[str, Callable[[], object]]) -> None:
    while line := await asyncio.to_thread(sys.stdin.readline):
        print(questions[line.strip()](), flush=True)


def main(kind: str, folder: str, *arguments: str) -> None:
    configure_logging(logging.ERROR)
    uvloop.run(venue(Path(folder), *arguments) if kind == "venue" else echo(Path(folder)))
