"""Run the exchange in a folder, until SIGINT or SIGTERM.

It recovers from its journal, so the same command restarts it after a crash. With --nats the journal
is a replicated stream: serve copies of one folder, and one leads while the others stand by.

examples:
  spreadbook serve myvenue
  spreadbook serve copy2 --nats nats://127.0.0.1:4222,nats://127.0.0.1:4223 --port 7410
"""

import asyncio
from argparse import ArgumentParser, Namespace
from typing import Final

import uvloop

from ...config.reading import load_config
from ...config.sections import Config
from ...journal.backends import PATIENCE_SECONDS, stream_journal
from ...journal.files import FileJournal
from ...journal.records import MustReload
from ...process.log import configure_logging, log
from ...sequencing.collector import calm_the_collector
from ...server import Server
from ..flags.common import add_folder, add_nats, port
from ..stopping import stop_on_signals

_PATIENCE_TO_STOP_SECONDS: Final = 5


def configure(parser: ArgumentParser) -> None:
    add_folder(parser)
    add_nats(parser)
    parser.add_argument(
        "--port",
        metavar="N",
        type=port,
        help="in place of the config's, which the folder's tools still use",
    )


def run(arguments: Namespace) -> int:
    configure_logging()
    config = load_config(arguments.folder)
    config.server.port = arguments.port or config.server.port
    config.nats.servers = arguments.nats or config.nats.servers
    uvloop.run(_serve_from_stream(config) if config.nats.servers else _serve(config))
    return 0


async def _serve(config: Config) -> None:
    stop = stop_on_signals()
    journal = FileJournal.in_folder(config.folder, config.journal.segment_bytes)
    async with Server(config, journal) as server:
        calm_the_collector(server.sequencer)
        await server.serve(stop)


async def _serve_from_stream(config: Config) -> None:
    """A server that is deposed has applied what the stream never took, so it begins again."""
    signalled = asyncio.ensure_future(stop_on_signals().wait())
    patience: float | None = PATIENCE_SECONDS  # until it has once started, NATS may be a typo
    while not signalled.done():
        try:
            await _serve_a_term(config, patience, signalled)
        except MustReload as cause:
            log.warning("reloading", cause=str(cause))
            patience = None
            await asyncio.sleep(1)


async def _serve_a_term(
    config: Config, patience: float | None, signalled: "asyncio.Task[bool]"
) -> None:
    journal, over = stream_journal(config.nats, config.folder, patience), asyncio.Event()

    def stop(_: object) -> None:
        journal.wait_at_most(_PATIENCE_TO_STOP_SECONDS)
        over.set()

    signalled.add_done_callback(stop)
    try:
        async with Server(config, journal) as server:
            calm_the_collector(server.sequencer)
            if not over.is_set():
                journal.wait_at_most(None)
            await server.serve(over)
    finally:
        signalled.remove_done_callback(stop)
