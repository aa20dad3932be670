"""A journal's folder as an operator handles it, and a small exchange that is quick to restart."""

from spreadbook.exchange.config.passwords import hash_password
from spreadbook.exchange.config.sections import Config, ServerSection
from spreadbook.exchange.journal.disk import Disk
from spreadbook.exchange.journal.files import FileJournal
from spreadbook.exchange.journal.mark import read_mark
from spreadbook.exchange.server import Server
from spreadbook.protocol.codec import encode
from spreadbook.protocol.commands import NewOrder
from spreadbook.protocol.settings import ClassSettings, Participant
from support.servers import A, until

PASSWORD = "secret"
_HASH = hash_password(PASSWORD, cost=1)


def segments(folder):
    return sorted(folder.glob("journal/*.journal"))


def snapshots(folder):
    return sorted(folder.glob("journal/*.snapshot"))


def mark_of(folder):
    return folder / "journal/durable"


async def until_marked(server):
    disk = Disk(server.config.folder / "journal")
    await until(lambda: read_mark(disk) == server.sequencer.durable_records)


def contents(folder):
    """Without the draft of a mark, which a running server may rename at any moment."""
    paths = (path for path in folder.rglob("*") if not path.match("durable.*.draft"))
    return {path: path.read_bytes() for path in paths if path.is_file()}


def put_back(folder, files):
    for path in contents(folder):
        path.unlink()
    for path, data in files.items():
        path.write_bytes(data)


def flip(path, offset):
    with path.open("r+b") as file:
        file.seek(offset)
        byte = file.read(1)[0]
        file.seek(offset)
        file.write(bytes([byte ^ (1 << offset % 8)]))


async def records(folder):
    return [record async for record in FileJournal.in_folder(folder).read(1)]


def small_server(folder, segment_bytes=1 << 20, **options):
    config = Config(folder, ServerSection(port=0))
    config.participants = {"ann": Participant("ann", ("trader",))}
    config.password_hashes = {"ann": _HASH}
    config.classes, config.series = {"XYZ": ClassSettings("XYZ")}, {"XYZ": [A]}
    return Server(config, FileJournal.in_folder(folder, segment_bytes), **options)


def account(server):
    return server.sequencer.venue.engine.account("ann")


async def bid(server, *quantities):
    """Rest an order of each size, each in a record of its own."""
    for quantity in quantities:
        number = account(server).last_number + 1
        server.sequencer.submit("ann", [encode(NewOrder(number, number, A, "buy", quantity, 500))])
        await server.sequencer.flush()


def bids(server):
    return [order.open for order in account(server).orders.values()]
