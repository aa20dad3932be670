"""Two servers on one stream, and the load that they are put under."""

import asyncio
import csv
import json
import shutil
from contextlib import asynccontextmanager

from spreadbook import Subscriber, Trader
from spreadbook.clients.connection.feed import Feed
from support.servers import COMMAND, Venue, spreadbook, until


class Pair:
    def __init__(self, first, nats):
        self.first, self.nats = first, nats
        self.second = Venue(first.folder.with_name("second"))
        self.flags = "--nats", ",".join(nats.urls)

    async def start(self):
        await self.lead()
        await self.follow()

    async def lead(self, *flags):
        await asyncio.to_thread(self.first.start, *(flags or self.flags))

    async def follow(self, venue=None):
        venue = venue or self.second
        if venue is self.second:
            shutil.copytree(self.first.folder, venue.folder, dirs_exist_ok=True)
        venue.launch(*self.flags, "--port", venue.port)
        await asyncio.to_thread(venue.wait_for, "following")

    def addresses(self, listener=0):
        return [f"127.0.0.1:{each.port + listener}" for each in (self.first, self.second)]

    def trader(self, user, **options):
        return Trader(self.addresses(), user, self.first.password(user), **options)

    def subscriber(self):
        return Subscriber(self.addresses(1), "viewer", self.first.password("viewer"))

    async def journal(self, action, *more):
        arguments = "journal", action, self.first.folder, *self.flags, *more
        result = await asyncio.to_thread(spreadbook, *arguments)
        assert result.returncode == 0, result.stderr
        return result.stdout

    async def trading(self):
        """Returns once some server has acknowledged something."""
        async with self.trader("cat") as trader:
            await trader.sync()

    @asynccontextmanager
    async def under_load(self):
        """Afterwards nothing is lost or doubled, and both servers hold what the stream does."""
        ports = "--port", str(self.first.port), "--port", str(self.second.port)
        options = "--rate", "300", "--seconds", "140", "--json", *ports
        load = await asyncio.create_subprocess_exec(
            COMMAND, "load", self.first.folder, *options, stdout=asyncio.subprocess.PIPE
        )
        try:
            async with self.subscriber() as market:
                await _some_trades(market)
                yield
                await self.trading()
                await _some_trades(market)
            load.terminate()
            result = json.loads((await load.communicate())[0])
        finally:
            if load.returncode is None:
                load.kill()
                await load.wait()
        assert (result["lost"], result["duplicated"], load.returncode) == (0, 0, 0)
        trades = csv.DictReader((await self.journal("trades")).splitlines())
        assert sum(int(row["quantity"]) for row in trades) == result["contracts_bought"]
        await self.journal("verify")
        await self.agree()

    async def agree(self):
        login = "viewer", self.first.password("viewer")
        for venue in self.first, self.second:
            await until(lambda venue=venue: '"reloading"' not in venue.log().splitlines()[-1])
        one, other = (Feed([address] * 2, *login) for address in self.addresses(1))
        async with one, other:
            await until(lambda: one.counts == other.counts)
            assert one.counts
            assert one.books == other.books


async def _some_trades(market):
    trades = market.trades()
    async with asyncio.timeout(60):
        for _ in range(20):
            await anext(trades)
