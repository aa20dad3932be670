"""Wires journal, sequencer, publisher and gateway together, and starts and stops them.

Every server recovers, and then leads. On a shared journal it may have to follow in between: it
applies the leader's records and serves the feed, until the lead falls to it.
"""

import asyncio
import time
from contextlib import suppress
from functools import partial
from typing import Final

from spreadbook.protocol.folder import CONFIG_FILE, Listener
from spreadbook.protocol.reports import Rejected

from .config.sections import Config
from .engine.engine import COMPILED
from .engine.state.accounts import SYSTEM
from .gateway.gateway import Gateway
from .journal.interface import Journal, SharedJournal
from .marketdata.mold.sender import MoldSender
from .marketdata.publisher import Publisher
from .monitoring.http import Monitor
from .monitoring.metrics import Metrics
from .process.errors import UserError
from .process.log import log
from .sequencing.clock import Clock, SteadyClock
from .sequencing.closing import DailyClose
from .sequencing.reconcile import changes, refuse_removals
from .sequencing.recovery import recover, replay_checked
from .sequencing.sequencer import Sequencer
from .sequencing.snapshots.helper import snapshot_in_helper
from .sequencing.snapshots.schedule import Snapshots, TakeSnapshot

_STALLED_SECONDS: Final = 2
_FOLLOWING: Final = "this server follows, and its leader takes the orders"
_CUT_OFF: Final = "this server is cut off from its journal"


class Server:
    """Use it as an async context manager. It is trading, or following, once that is entered."""

    sequencer: Sequencer
    gateway: Gateway
    snapshots: Snapshots

    def __init__(
        self,
        config: Config,
        journal: Journal,
        clock: Clock | None = None,
        take_snapshot: TakeSnapshot | None = None,
        wall_clock: Clock | None = None,
    ) -> None:
        """`clock` stamps commands. If it is a virtual one, give a real `wall_clock` for FIX."""
        self.config = config
        self.journal = journal
        self.clock = clock or SteadyClock(time.time_ns)
        self.wall_clock = wall_clock or clock or time.time_ns
        self._take_snapshot = take_snapshot or partial(
            snapshot_in_helper, config.folder, config.nats
        )
        self.monitor = Monitor(config, self._why_not_ready)
        self._shared = journal if isinstance(journal, SharedJournal) else None
        self._state = "recovering"  # empty while it trades
        self._is_leader = False
        self._mold: MoldSender | None = None
        self._tasks: list[asyncio.Task[None]] = []

    async def __aenter__(self) -> "Server":
        try:
            await self._start()
        except BaseException:
            await self._release()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        try:
            self.gateway.stop_reading()
            self.sequencer.stop()  # before the first wait, during which a timer could fire
            await self._cancel_tasks()
            self._state = "stopping"
            await self.sequencer.flush()
            await self.gateway.close()
            if self._is_leader and not self.sequencer.failure.done():
                await self._leave_level()
        finally:
            await self._release()
        self._raise_failure()
        log.info("stopped")

    async def serve(self, stop: asyncio.Event) -> None:
        """Wait until `stop` is set, or the server can no longer keep its promises."""
        self.sequencer.failure.add_done_callback(lambda _: stop.set())
        await stop.wait()

    async def _start(self) -> None:
        await self.journal.open()
        await self.monitor.listening.bind()
        await self.monitor.listening.open()
        venue, snapshot_at = await recover(self.journal)
        self.sequencer = Sequencer(venue, self.journal, self.clock, self.wall_clock)
        self.gateway = Gateway(self.config, self.sequencer, Publisher(self.sequencer))
        self.snapshots = Snapshots(
            self.sequencer, self.config.journal.snapshot_every, snapshot_at, self._take_snapshot
        )
        self.gateway.why_closed = self._why_closed
        await self.gateway.bind()
        self._open_mold()
        await self.gateway.roster.refresh()  # recovery may have taken long
        self._check_listings()
        shared = self._shared
        if shared is None or await shared.claim_if_vacant(venue.records + 1, self.sequencer.fail):
            await self._lead()
        else:
            self._state = _FOLLOWING
            self._tasks.append(asyncio.create_task(self._follow(shared)))
        self.monitor.metrics = Metrics(
            self.gateway, self.snapshots, lambda: not self._why_not_ready(), self._mold
        ).text
        await self.gateway.open()
        self._tasks.append(asyncio.create_task(self.gateway.roster.watch()))
        self._announce()

    def _open_mold(self) -> None:
        if self.config.mold is not None:
            address = self.gateway.address(Listener.FEED)
            self._mold = MoldSender(self.config.mold, address, self.sequencer, self._leads)
            self._tasks.append(asyncio.create_task(self._mold.requests.serve()))

    def _leads(self) -> bool:
        is_cut_off = self._shared is not None and self._shared.is_cut_off
        return self._is_leader and not is_cut_off and not self.sequencer.failure.done()

    def _check_listings(self) -> None:
        core = self.sequencer.venue.engine.core
        try:
            refuse_removals(self.config, core)
        except UserError:
            # Another server's config may have added them, which should not cost it its standby.
            if self._shared is None or self.config.classes.keys().isdisjoint(core.listings.classes):
                raise
            log.warning("the stream lists series that this config does not; bring it up to date")

    async def _follow(self, journal: SharedJournal) -> None:
        sequencer = self.sequencer
        try:
            async for record in journal.follow(sequencer.venue.records + 1):
                replay_checked(sequencer.venue, record)
                sequencer.deliver(record, sequencer.venue.feed_sequence)
            await self._lead()
            self._announce()
        except Exception as error:
            sequencer.fail(error)

    async def _lead(self) -> None:
        stopped_at = self.sequencer.venue.time
        if isinstance(self.clock, SteadyClock):
            self.clock.carry_on_from(stopped_at)
        # Nothing on disk changes until the config, the journal and the ports have all passed.
        self._apply_config()
        await self.journal.begin_writing()
        self._is_leader = True
        self.snapshots.begin()
        self.sequencer.check_deadline()
        if self.config.close is not None:
            close = DailyClose(self.config.close, self.sequencer, stopped_at)
            close.check()
            self._tasks.append(asyncio.create_task(close.run()))
        await self.sequencer.flush()
        self._raise_failure()
        self.gateway.roster.lead()
        self._state = ""

    async def _leave_level(self) -> None:
        """So that the next start, perhaps of a new release, replays nothing."""
        if self._shared is not None:
            await self._shared.resign()  # first, so that the follower does not wait for the rest
            await self.snapshots.take_last()
            return
        await self.snapshots.take_last()
        # An empty record, so that damage to the last real one is never taken for a torn write.
        written: asyncio.Future[BaseException | None] = asyncio.Future()
        self.journal.append(self.sequencer.venue.seal(), written.set_result)
        if failure := await written:
            raise failure

    def _announce(self) -> None:
        addresses = self.gateway.addresses() | {"metrics": self.monitor.listening.address}
        if self.config.mold is not None:
            addresses["mold"] = self.config.mold.destination
        event, commands = "following" if self._state else "ready", self.sequencer.venue.commands
        log.info(event, **addresses, commands=commands, compiled=COMPILED)

    def _why_closed(self, trades: bool) -> str:
        if self._shared is not None and self._shared.is_cut_off:
            return _CUT_OFF
        is_empty = not self.gateway.session
        return _FOLLOWING if self._state == _FOLLOWING and (trades or is_empty) else ""

    def _why_not_ready(self) -> str:
        if not self._state and self.sequencer.stalled_seconds > _STALLED_SECONDS:
            return "the journal has stalled"
        return self._why_closed(trades=True) if self._state in ("", _FOLLOWING) else self._state

    def _apply_config(self) -> None:
        venue = self.sequencer.venue
        for command in changes(self.config, venue.engine.core):
            for report in venue.apply_own(command, self.clock()).reports.get(SYSTEM, ()):
                if isinstance(report, Rejected):
                    raise UserError(f"{self.config.folder / CONFIG_FILE}: {report.text}")

    async def _cancel_tasks(self) -> None:
        while self._tasks:
            task = self._tasks.pop()
            task.cancel()
            with suppress(asyncio.CancelledError):
                await task

    async def _release(self) -> None:
        self.monitor.close()
        await self._cancel_tasks()
        if self._mold is not None:
            self._mold.close()
        if hasattr(self, "snapshots"):
            self.sequencer.stop()
            await self.snapshots.cancel()
            await self.gateway.close()
        await self.journal.close()

    def _raise_failure(self) -> None:
        if self.sequencer.failure.done():
            raise self.sequencer.failure.result()
