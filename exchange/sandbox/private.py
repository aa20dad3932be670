"""An exchange for one test. It has a process of its own, so a test may block or mock the clock."""

import asyncio
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import uvloop

from spreadbook.clients import BlockingSubscriber, BlockingTrader
from spreadbook.clients.chain.reader import Hints, read_chain
from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.pricing.made_up import made_up_chain
from spreadbook.protocol.folder import Listener
from spreadbook.protocol.settings import CLASS_WORDS, DEFAULT_RULES

from ..config.reading import load_config
from ..journal.files import FileJournal
from ..process.children import python_command
from ..process.log import configure_logging
from ..server import Server
from .folders import create_for_chain, free_port


class PrivateExchange:
    def __init__(self, folder: Path, stack: ExitStack) -> None:
        found = Folder(folder)
        self.folder = folder
        self.address = found.address()
        self.feed_address = found.address(Listener.FEED)
        self.fix_address = found.address(Listener.FIX)
        self.passwords = found.passwords()
        self._stack = stack

    def trader(self, user: str = "ann") -> BlockingTrader:
        """Logged in until the test ends."""
        return self._stack.enter_context(BlockingTrader.from_folder(self.folder, user))

    def subscriber(self) -> BlockingSubscriber:
        return self._stack.enter_context(BlockingSubscriber.from_folder(self.folder))


@contextmanager
def private_exchange(
    folder: Path, chain: str | Path | None = None, symbol: str = "", rules: str = DEFAULT_RULES
) -> Iterator[PrivateExchange]:
    CLASS_WORDS["rules"](rules)  # a wrong name fails here, and not in the server
    listed = made_up_chain() if chain is None else read_chain(Path(chain), Hints(symbol))
    for note in listed.notes:
        print(f"spreadbook: {note}", file=sys.stderr)
    create_for_chain(folder, listed, free_port(), rules=rules)
    command = [*python_command(__name__), str(folder)]
    with ExitStack() as stack:
        server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        stack.enter_context(server)
        if server.stdout is None or not server.stdout.readline():
            raise RuntimeError("the exchange did not start; its standard error says why")
        yield PrivateExchange(folder, stack)


def main(folder: str) -> None:
    configure_logging()
    uvloop.run(_serve(Path(folder)))


async def _serve(folder: Path) -> None:
    """Until standard input closes, as it does even if the test run is killed."""
    stop = asyncio.Event()
    async with Server(load_config(folder), FileJournal.in_folder(folder)) as server:
        asyncio.get_running_loop().add_reader(sys.stdin, stop.set)
        print("ready", flush=True)
        await server.serve(stop)
        asyncio.get_running_loop().remove_reader(sys.stdin)
