"""Runs one server after another on the same disk, and ends each in a way that the seed picks.

A crash cuts the server off from the disk and the network at once. Its tasks then unwind, which a
real process's would not, but nothing that they do can be seen.
"""

import asyncio
import errno
import os
from pathlib import Path

from simulator.crowd import EVERYONE, MODERN, PASSWORD, RULES, SERIES
from spreadbook.exchange.config.passwords import hash_password
from spreadbook.exchange.config.sections import Config, JournalSection
from spreadbook.exchange.engine.auctions.complex import Auction
from spreadbook.exchange.journal.files import FileJournal
from spreadbook.exchange.journal.records import JournalError
from spreadbook.exchange.sequencing.recovery import take_snapshot
from spreadbook.exchange.server import Server
from spreadbook.protocol.settings import SECOND, ClassSettings, Participant

EPOCH = 1_780_000_000 * SECOND
ENDINGS = ["kills", "kills", "power cuts", "power cuts", "disk errors", "clean stops"]
_HASH = hash_password(PASSWORD, cost=1)


class Machine:
    def __init__(self, random, disk, totals):
        self.server = None  # while it is trading
        self._random, self._disk, self._totals = random, disk, totals
        self._loop = asyncio.get_running_loop()
        self._skew = 0
        self._task = None
        self._stop = asyncio.Event()
        self._disk_failed = False

    def clock(self):
        return EPOCH + int(self._loop.time() * SECOND) + self._skew

    def start(self):
        self._disk.alive = self._loop.network.up = True
        self._disk.at_step = lambda: None
        self._disk_failed = False
        self._stop = asyncio.Event()
        self._task = asyncio.create_task(self._serve())

    async def stop(self):
        self._stop.set()
        await self._task

    async def until_trading(self):
        while self.server is None:
            if self._task.done():
                self._task.result()
            await asyncio.sleep(0.01)

    async def live_and_die(self):
        """One life of the server, from its start to whatever ends it."""
        random = self._random
        self.start()
        if random.random() < 0.8:
            await self.until_trading()
            await asyncio.sleep(random.uniform(0, 0.6))
        self._arrange(random.choice(ENDINGS))
        # A fault that waits for the disk never comes if the disk is idle.
        await asyncio.wait([self._task], timeout=0.5)
        self._stop.set()
        await asyncio.wait([self._task])
        if not self._task.cancelled():
            self._task.result()
        self._crash_quietly(power_cut=False)
        await self._while_down()

    async def _serve(self):
        journal = FileJournal(self._disk, self._random.choice([1, 2_000, 20_000]))
        try:
            async with Server(
                self._config(), journal, self.clock, self._take_snapshot
            ) as self.server:
                await self.server.serve(self._stop)
        except (JournalError, OSError):
            if self._disk.alive and not self._disk_failed:
                raise
        finally:
            self.server = None

    async def _take_snapshot(self, number):
        await take_snapshot(FileJournal(self._disk), number)

    def _config(self):
        """Its settings differ from one run to the next, as if someone kept editing the file."""
        config = Config(Path("simulated"))
        config.journal = JournalSection(snapshot_every=self._random.choice([20, 100, 1_000]))
        config.participants = {name: Participant(name, roles) for name, roles in EVERYONE.items()}
        config.password_hashes = dict.fromkeys(EVERYONE, _HASH)
        for name, rules in RULES.items():
            wait = self._random.choice([SECOND // 20, SECOND // 5])
            config.series[name] = SERIES[name]
            config.classes[name] = ClassSettings(
                name,
                rules,
                lmm="mm1",
                crowd_time=wait,
                request_life=2 * SECOND,
                cross_time=wait,
                auction_time=wait if name == MODERN else None,
            )
        return config

    def _arrange(self, ending):
        random = self._random
        if ending == "clean stops":
            self._totals[ending] += 1
            self._stop.set()
            if random.random() < 0.3:
                self._after_steps(lambda: self._crash("power cuts"))
        elif ending == "disk errors":
            self._after_steps(self._fail_disk)
        elif random.random() < 0.7:
            self._after_steps(lambda: self._crash(ending))
        else:
            self._loop.call_later(random.uniform(0, 0.01), self._crash_if_running, ending)

    def _after_steps(self, fault):
        steps = iter(range(self._random.randrange(14), -1, -1))
        self._disk.at_step = lambda: next(steps, None) == 0 and fault()

    def _fail_disk(self):
        self._totals["disk errors"] += 1
        self._disk_failed = True
        code = self._random.choice([errno.ENOSPC, errno.EIO])
        raise OSError(code, os.strerror(code))

    def _crash_if_running(self, ending):
        if not self._task.done():
            self._crash(ending)

    def _crash(self, ending):
        self._totals[ending] += 1
        self._totals["crashes in start-up"] += self.server is None
        if self.server is not None:
            core = self.server.sequencer.venue.engine.core
            running = core.procedures.announced.values()
            self._totals["crashes in an auction"] += any(isinstance(p, Auction) for p in running)
            self._totals["crashes in a queue"] += core.listings.classes[MODERN].queues
        self._totals["crashes in a snapshot"] += any(
            "snapshot.draft" in n for n in self._disk.files
        )
        self._crash_quietly(ending == "power cuts")
        self._stop.set()

    def _crash_quietly(self, power_cut):
        self._disk.alive = False
        self._loop.network.server_died(power_cut)
        if power_cut:
            self._disk.lose_power()

    async def _while_down(self):
        random = self._random
        if random.random() < 0.15:
            self._totals["damaged snapshots"] += self._disk.damage_a_snapshot()
        if random.random() < 0.1:
            self._skew += random.randint(-SECOND // 2, SECOND)  # the wall clock is stepped
        await asyncio.sleep(random.uniform(0.06, 0.15))
