"""One server's standing in the stream: reading behind a leader, claiming, leading and resigning."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from time import monotonic
from typing import Final

from nats.aio.msg import Msg

from ...process.log import log
from ..interface import Done
from ..records import JournalError, MustReload, Record
from .chain import Chain
from .cluster import FAILURES, Cluster
from .entries import Assembler, Entry, Term, split
from .presence import Watch, answer_followers

_BEATS_A_LEASE: Final = 8
_POLL_SECONDS: Final = 0.1
_CUT_OFF_SECONDS: Final = 3  # beyond the lease, which a NATS election seldom takes


class Lease:
    def __init__(self, cluster: Cluster, chain: Chain) -> None:
        self.on_lost: Callable[[BaseException], None] = lambda error: None
        self._cluster = cluster
        self._chain = chain
        self._seconds = cluster.settings.lease_seconds
        self._writer = secrets.token_hex(8)
        self._least_silence = self._seconds / 4  # which is two beats
        self._watch = Watch(cluster, self._writer, self._least_silence)
        self._sequence = 0  # of the last entry that we have read or written
        self._next_record = 0
        self._heard_at = self._reached_at = self._served_since = monotonic()
        self._rung = 0  # the latest sequence number that NATS has announced
        self._wake = asyncio.Event()
        self._pending: tuple[Record, Done] | None = None
        self._resigning = False
        self._leading: asyncio.Task[None] | None = None

    @property
    def is_cut_off(self) -> bool:
        return monotonic() - self._reached_at > self._seconds + _CUT_OFF_SECONDS

    async def claim_if_vacant(self, next_record: int) -> bool:
        self._sequence, last = await self._chain.last()
        self._next_record, self._reached_at = next_record, monotonic()
        _refuse_half_moved(last)
        is_vacant = last is None or (last.term, last.record) == (Term.RESIGNED, next_record)
        return is_vacant and await self._claim()

    async def follow(self, next_record: int) -> AsyncIterator[Record]:
        bell = await self._cluster.client.subscribe(self._chain.bell, cb=self._ring)
        await self._watch.start()
        assembler, last = Assembler(next_record), None
        self._sequence = await self._chain.find(next_record) - 1
        self._heard_at = self._served_since = monotonic()
        while True:
            for last in (entries := await self._read_on()):
                self._sequence += 1
                if record := assembler.add(self._sequence, last):
                    yield record
            self._next_record = assembler.next_record
            if entries:
                self._heard_at = self._reached_at = monotonic()
                self._watch.heard(entries[-1].writer)
            has_resigned = last is not None and last.term == Term.RESIGNED
            if has_resigned or (not entries and await self._has_lapsed()):
                _refuse_half_moved(last)
                if await self._claim():
                    await bell.unsubscribe()
                    await self._watch.stop()
                    return
                self._heard_at, last = monotonic(), None
            await self._watch.ask()
            await self._nap(0.001 if self._rung > self._sequence else _POLL_SECONDS, bool(entries))

    def append(self, record: Record, done: Done) -> None:
        self._pending = record, done
        self._wake.set()

    async def resign(self) -> None:
        self._resigning = True
        self._wake.set()
        if self._leading is not None:
            await asyncio.wait([self._leading])

    async def abandon(self) -> None:
        if self._leading is not None:
            self._leading.cancel()
            await asyncio.wait([self._leading])

    # Following.

    async def _ring(self, message: Msg) -> None:
        self._rung = int((message.headers or {}).get("Nats-Sequence", 0))
        self._wake.set()

    async def _read_on(self) -> list[Entry]:
        try:
            return await self._chain.fetch(self._sequence + 1)
        except FAILURES:
            self._cluster.check_open()
            self._rung = 0
            self._watch.doubt()
            return []

    async def _has_lapsed(self) -> bool:
        """Silence counts against the leader only if it could have spoken."""
        asked_at = monotonic()
        if asked_at - self._heard_at < self._least_silence:
            return False
        try:
            info = await self._chain.ask_info(self._cluster.quick_seconds)
        except FAILURES:
            self._served_since = monotonic()
            self._watch.doubt()
            return False
        if info.state.first_seq > self._sequence + 1:
            raise MustReload("the stream has been pruned beyond what this server has read")
        if info.state.last_seq > self._sequence:
            return False
        now = self._reached_at = monotonic()
        if self._watch.has_died(info.cluster, asked_at):
            log.info("the leader's connection has closed")
            return True
        grace = 2 * self._cluster.quick_seconds  # for a living leader to be heard after an outage
        return now - self._heard_at >= self._seconds and now - self._served_since >= grace

    async def _claim(self) -> bool:
        if await self._add(self._beat(Term.LEADING)):
            self._leading = asyncio.create_task(self._lead())
        return self._leading is not None

    # Leading.

    async def _lead(self) -> None:
        try:
            await answer_followers(self._cluster, self._writer)
            while self._pending or not self._resigning:
                if self._pending is None:
                    await self._write(self._beat(Term.LEADING))
                else:
                    await self._store(*self._pending)
                await self._rest()
            await self._write(self._beat(Term.RESIGNED))
        except Exception as error:
            self.on_lost(error)

    async def _store(self, record: Record, done: Done) -> None:
        started = monotonic()
        for entry in split(record, self._writer, Term.LEADING, self._cluster.part_bytes):
            await self._write(entry)
        self._next_record = record.number + 1
        while monotonic() - started > self._seconds / 2:
            # It is stored, but we may have been asleep since, and another may lead by now.
            started = monotonic()
            await self._write(self._beat(Term.LEADING))
        self._pending = None
        done(None)

    async def _rest(self) -> None:
        self._wake.clear()
        has_work = self._pending is not None or self._resigning
        await self._nap(self._seconds / _BEATS_A_LEASE, has_work)

    async def _write(self, entry: Entry) -> None:
        if not await self._add(entry):
            raise MustReload("another server has taken the lead")

    async def _add(self, entry: Entry) -> bool:
        is_added = await self._chain.add(entry, self._sequence)
        if is_added:
            self._sequence += 1
            self._reached_at = monotonic()
        return is_added

    def _beat(self, term: Term) -> Entry:
        return Entry(self._writer, term, self._next_record)

    async def _nap(self, seconds: float, skip: bool) -> None:
        if not skip:
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    await self._wake.wait()
            self._wake.clear()


def _refuse_half_moved(last: Entry | None) -> None:
    if last is not None and last.term == Term.MOVING:
        raise JournalError(
            "the stream holds part of a journal; run `spreadbook journal move` again"
        )
