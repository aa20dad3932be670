"""Snapshots, in parts, in a stream of their own. One exists once the count of its parts does."""

from functools import partial

from nats.js.api import StreamConfig
from nats.js.errors import NotFoundError

from .cluster import Cluster


class SnapshotStream:
    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._name = f"{cluster.settings.stream}-snapshots"

    async def create(self) -> None:
        # With one message to a subject, sending a part again does no harm.
        config = StreamConfig(self._name, subjects=[f"{self._name}.>"], max_msgs_per_subject=1)
        await self._cluster.ensure_stream(config)

    async def numbers(self) -> list[int]:
        ask = partial(self._cluster.jetstream.stream_info, self._name, f"{self._name}.*.parts")
        subjects = (await self._cluster.persist(ask)).state.subjects or {}
        return sorted(int(subject.split(".")[1]) for subject in subjects)

    async def load(self, number: int) -> bytes:
        parts = int(await self._get(number, "parts"))
        return b"".join([await self._get(number, str(part)) for part in range(parts)])

    async def save(self, number: int, data: bytes) -> None:
        size = self._cluster.part_bytes // 2  # it is read back as base64
        starts = range(0, len(data), size)
        for part, start in enumerate(starts):
            await self._put(number, str(part), data[start : start + size])
        await self._put(number, "parts", b"%d" % len(starts))

    async def remove(self, number: int) -> None:
        for part in "parts", "*":
            subject = f"{self._name}.{number}.{part}"
            await self._cluster.persist(
                partial(self._cluster.jetstream.purge_stream, self._name, subject=subject)
            )

    async def _put(self, number: int, part: str, data: bytes) -> None:
        subject = f"{self._name}.{number}.{part}"
        await self._cluster.persist(partial(self._cluster.jetstream.publish, subject, data))

    async def _get(self, number: int, part: str) -> bytes:
        async def ask() -> bytes | None:
            try:
                subject = f"{self._name}.{number}.{part}"
                return (await self._cluster.jetstream.get_msg(self._name, subject=subject)).data
            except NotFoundError:
                return None

        if (data := await self._cluster.persist(ask)) is None:
            raise FileNotFoundError(f"snapshot {number} has been removed from the stream")
        return data
