"""Classes under today's rules, driven in the wire's own terms."""

import csv
import time

from spreadbook.clients.connection.feed import Feed
from spreadbook.clients.connection.session import Session
from spreadbook.protocol import commands as c
from spreadbook.protocol.reports import Rejected
from support.fix import FixClient
from support.servers import A, B, C

QUEUED = "ABC260717C00030000"
QUEUED_CLASS = f'[classes.ABC]\nrules = "modern"\nseries = ["{QUEUED}"]\n\n'
SPREAD, BUY_WRITE = ((A, 1), (B, -1)), (("XYZ", 100), (A, -1))

# Symbol, quantity, price, buyer and seller, once `finish_what_was_left` has run.
TRADES = [
    # The spread is 0.95 to 1.30 and its legs are 0.20 and 0.15 wide. A net of 1.09 is 40% of
    # the way, so A is 2.20 + 0.08 and B is 1.25 - 0.06. A net of 1.16 is 60% of the way.
    f"{A} 4 2.28 ann mm1",
    f"{B} 4 1.19 mm1 ann",
    f"{A} 6 2.32 ann mm2",
    f"{B} 6 1.16 mm2 ann",
    # The legging bid is bob's 0.72 and the 0.40 that C bids.
    f"{B} 2 1.12 bob cat",
    f"{C} 2 0.40 mm1 bob",
    # 28.70 is the middle of the buy-write's market, so each leg is at the middle of its own.
    "XYZ 100 31.00 cat bob",
    f"{A} 1 2.30 bob cat",
    # Buyers are left over, so it opens as high as the away offer lets it.
    f"{QUEUED} 3 2.35 bob cat",
]


def use_modern_rules(venue):
    """No auction runs out while a test lasts."""
    venue.set("rules", "modern")
    venue.edit('rules = "modern"', 'rules = "modern"\nauction-time = "120s"')
    venue.edit("[classes.XYZ]", f"{QUEUED_CLASS}[classes.XYZ]")


async def send_as(venue, user, *commands):
    """Log in, have each command taken, and log out. Orders are given their ids."""
    async with Session(f"127.0.0.1:{venue.port}", user, venue.password(user), id) as session:
        for command in commands:
            if isinstance(command, c.NewOrder):
                command.order_id = session.new_order_id()
            answer = await session.ask(command)
            assert not isinstance(answer, Rejected), answer


async def books_of(venue):
    async with Feed(f"127.0.0.1:{venue.port + 1}", "viewer", venue.password("viewer")) as feed:
        return feed.books


def order(*terms, **options):
    return c.NewOrder(0, 0, *terms, **options)


async def leave_things_running(venue, clock=time.time):
    """An auction with two responses, a legging order, a buy-write, and a crossed queue."""
    markets = {A: (22_000, 24_000), B: (11_000, 12_500), C: (4_000, 5_000)}
    quotes = [c.QuoteEntry(s, 10, bid, 10, offer) for s, (bid, offer) in markets.items()]
    away = [c.AwayEntry("XYZ", 309_800, 310_200), c.AwayEntry(QUEUED, 22_000, 23_500)]
    await send_as(venue, "mm1", c.Quote(0, quotes))
    await send_as(venue, "ops", c.SetAway(0, away), c.QueueClass(0, "ABC"))
    legging = order(((B, 1), (C, -1)), "buy", 5, 7_200, auction=False)
    await send_as(venue, "bob", legging, order(QUEUED, "buy", 5, 24_000))
    buy_write = order(BUY_WRITE, "buy", 1, 287_000, auction=False)
    await send_as(venue, "cat", buy_write, order(QUEUED, "sell", 3, 23_000))
    await send_as(venue, "ann", order(SPREAD, "buy", 10, 12_000))
    books = await books_of(venue)
    (ref,) = books.auctions
    await send_as(venue, "mm1", c.Respond(0, ref, 0, None, 4, 10_900))
    async with FixClient(venue, "mm2", clock=clock) as maker:
        legs = f"555=2|600={A}|624=1|600={B}|624=2"
        await maker.ask("AB", f"11=r|9370={ref}|54=2|38=15|40=2|44=1.16|60=NOW|{legs}")
    assert books.by_symbol[B].legging == {"buy": (5, 11_200)}
    assert (books.queuing, books.by_symbol[QUEUED].opening) == ({"ABC"}, (3, 23_500))
    return books


async def finish_what_was_left(venue):
    """Make it all trade. A better bid ends the auction, if its time has not."""
    ending = order(SPREAD, "buy", 1, 12_100, "ioc")
    await send_as(venue, "cat", ending, order(B, "sell", 2, 11_200))
    await send_as(venue, "bob", order(BUY_WRITE, "sell", 1, 287_000, auction=False))
    await send_as(venue, "ops", c.OpenClass(0, "ABC"))
    maker = FixClient(venue, "mm2")
    maker.number = 3
    async with maker:
        told = [each for each in await maker.ask("2", "7=2|16=0") if each.get(442) == "3"]
    assert [each.of(11, 150, 14) for each in told] == ["r 0 0", "r F 6", "r 4 6"]


def check_trades(text):
    """Takes what `journal trades` prints."""
    columns = "symbol", "quantity", "price", "buyer", "seller"
    rows = [" ".join(row[name] for name in columns) for row in csv.DictReader(text.splitlines())]
    assert sorted(rows) == sorted(TRADES)
