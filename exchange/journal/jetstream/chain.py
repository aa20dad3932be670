"""The stream as a chain of entries, each of which can be added only after the one before it.

It is read by sequence number, with no consumers, so NATS keeps no state for a failure to lose.
"""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress
from time import monotonic
from typing import Final

import msgspec
from nats.errors import TimeoutError as NoAnswer
from nats.js.api import Header, RePublish, StreamConfig, StreamInfo, StreamState
from nats.js.errors import APIError, NotFoundError

from ..records import JournalError, MustReload
from .cluster import Cluster, heed_cancellation
from .entries import Entry, pack, unpack

_WRONG_LAST_SEQUENCE: Final = 10071, 10164
_BATCH: Final = {"batch": 500, "max_bytes": 2 << 20}
_BATCH_SHARE: Final = 3 / 8  # of the quick wait
_DOUBT_SECONDS: Final = 10  # a node that is behind may deny a message for a while


class Chain:
    def __init__(self, cluster: Cluster) -> None:
        self.name = cluster.settings.stream
        self.bell = f"{self.name}.stored"  # NATS says here that it has stored an entry
        self._cluster = cluster
        self._subject = f"{self.name}.journal"

    async def create(self) -> None:
        bell = RePublish(src=self._subject, dest=self.bell, headers_only=True)
        await self._cluster.ensure_stream(
            StreamConfig(self.name, subjects=[self._subject], allow_direct=True, republish=bell)
        )

    async def ask_info(self, seconds: float | None = None) -> StreamInfo:
        """Asks once. Only a stream with a leader answers."""
        jetstream = self._cluster.client.jetstream(timeout=seconds or self._cluster.request_seconds)
        return await jetstream.stream_info(self.name)

    async def state(self) -> StreamState:
        return (await self._cluster.persist(self.ask_info)).state

    async def get(self, sequence: int) -> Entry:
        return (await self._fetch_stored(sequence, 1))[0]

    async def last(self) -> tuple[int, Entry | None]:
        state = await self.state()
        return state.last_seq, await self.get(state.last_seq) if state.messages else None

    async def find(self, record: int) -> int:
        """Where that record's entries begin, or would. An entry's record never goes down."""
        state = await self.state()
        low, high = state.first_seq if state.messages else state.last_seq + 1, state.last_seq + 1
        if state.messages and (oldest := (await self.get(low)).record) > record:
            raise MustReload(f"the stream begins at record {oldest}, but {record} is needed")
        while low < high:
            middle = (low + high) // 2
            if (await self.get(middle)).record < record:
                low = middle + 1
            else:
                high = middle
        return low

    async def between(self, first: int, last: int) -> AsyncIterator[tuple[int, Entry]]:
        while first <= last:
            for entry in await self._fetch_stored(first, last + 1 - first):
                yield first, entry
                first += 1

    async def _fetch_stored(self, first: int, most: int) -> list[Entry]:
        """Entries from one that is known to have been stored."""
        asked_at = monotonic()
        while not (entries := await self._cluster.persist(lambda: self.fetch(first, most))):
            state = await self.state()
            if state.first_seq > first:
                raise MustReload(f"message {first} of the stream has been pruned")
            if monotonic() - asked_at > _DOUBT_SECONDS:
                raise self._lost(first)
            await asyncio.sleep(0.005)
        return entries

    async def fetch(self, first: int, most: int = _BATCH["batch"]) -> list[Entry]:
        """Asks once for what there is from `first` on.

        Only a read that any node may answer comes in batches, and that node may be frozen. So we
        wait little for it, and have the stream's leader to fall back on.
        """
        entries: list[Entry] = []
        try:
            if most > 1:
                with suppress(NoAnswer):
                    await self._read_batch(first, most, entries)
                    return entries
            with suppress(NotFoundError):
                quick = self._cluster.client.jetstream(timeout=self._cluster.quick_seconds)
                return entries or [
                    unpack(first, (await quick.get_msg(self.name, first)).data or b"")
                ]
            return []
        finally:
            heed_cancellation()

    async def add(self, entry: Entry, after: int) -> bool:
        """Store it as the next after that sequence number. False if another's is there instead.

        It is sent until the outcome is known. No copy can be stored twice, as each names `after`.
        """
        message, jetstream = pack(entry), self._cluster.jetstream
        seconds = self._cluster.quick_seconds
        doubted_at: list[float] = []

        async def attempt() -> bool:
            try:
                headers = {Header.EXPECTED_LAST_SEQUENCE.value: str(after)}
                await jetstream.publish(self._subject, message, seconds, headers=headers)
            except APIError as error:
                if error.err_code not in _WRONG_LAST_SEQUENCE:
                    raise
                return await self._is_at(after + 1, message, doubted_at)
            return True

        return await self._cluster.persist(attempt)

    async def cut(self, before: int) -> None:
        jetstream = self._cluster.jetstream
        await self._cluster.persist(lambda: jetstream.purge_stream(self.name, seq=before))

    async def _read_batch(self, first: int, most: int, entries: list[Entry]) -> None:
        client = self._cluster.client
        request = _BATCH | {"seq": first, "batch": min(most, _BATCH["batch"])}
        replies = await client.subscribe(client.new_inbox())
        try:
            subject = f"$JS.API.DIRECT.GET.{self.name}"
            await client.publish(subject, msgspec.json.encode(request), replies.subject)
            while len(entries) < most:
                message = await replies.next_msg(_BATCH_SHARE * self._cluster.quick_seconds)
                headers = message.headers or {}
                if headers.get(Header.STATUS) == "503":
                    raise NoAnswer
                if headers.get("Nats-Sequence") != str(first + len(entries)):
                    return  # the end of the batch, or of what this node has
                entries.append(unpack(first + len(entries), message.data))
        finally:
            if not client.is_closed:
                await replies.unsubscribe()

    async def _is_at(self, sequence: int, message: bytes, doubted_at: list[float]) -> bool:
        """An earlier try may have been stored, and only its answer lost."""
        try:
            return (await self._cluster.jetstream.get_msg(self.name, sequence)).data == message
        except NotFoundError:
            state = (await self.ask_info()).state
            if state.first_seq > sequence:
                return False
            if state.last_seq < sequence - 1:
                doubted_at.append(monotonic())
                if doubted_at[-1] - doubted_at[0] > _DOUBT_SECONDS:
                    raise self._lost(sequence - 1) from None
            raise

    def _lost(self, sequence: int) -> JournalError:
        return JournalError(
            f"NATS has lost message {sequence} of the stream {self.name}, which it had stored; "
            "see that every node has `sync_interval: always`, and restore the stream from a backup"
        )
