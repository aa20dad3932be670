"""Evidence that a leader has died, so that a follower need not wait out the whole lease.

A leader subscribes to a subject of its own, and answers there with the name of its NATS node. Once
its connection has closed, NATS itself answers that there are no responders. A leader that is busy
or frozen keeps its connection, so it gets the whole lease.

This decides only when a follower tries to claim. The stream still decides whether it succeeds.
"""

from contextlib import suppress
from dataclasses import dataclass
from time import monotonic
from typing import Final

from nats.aio.msg import Msg
from nats.js.api import ClusterInfo, Header

from .cluster import FAILURES, Cluster

_ASK_SECONDS: Final = 0.2
_IN_FLIGHT_SECONDS: Final = 0.1  # for the last that a dying node sent to arrive
_NO_RESPONDERS: Final = "503"


async def answer_followers(cluster: Cluster, writer: str) -> None:
    """From now until the connection closes."""

    async def answer(question: Msg) -> None:
        with suppress(*FAILURES):
            await question.respond(cluster.client.node.encode())

    with suppress(*FAILURES):
        await cluster.client.subscribe(f"{cluster.presence}.{writer}", cb=answer)


@dataclass
class _Leader:
    writer: str
    # Empty until it has answered. One of an older release, or without the permission, never does.
    node: str = ""
    missing_since: float | None = None  # NATS has said so to every question since
    is_awaited: bool = False  # the last question has had no answer


class Watch:
    """A follower's questions to whoever wrote last."""

    def __init__(self, cluster: Cluster, own_name: str, patience: float) -> None:
        self._cluster = cluster
        self._own_name = own_name
        self._patience = patience  # in seconds, for a living leader to connect again
        self._leader = _Leader("")
        self._asked_at = 0.0
        self._reconnects = 0

    async def start(self) -> None:
        """Answers do not go to an inbox, where a leader may have no permission to publish."""
        subject = self._reply_subject("*")
        self._answers = await self._cluster.client.subscribe(subject, cb=self._note_answer)

    async def stop(self) -> None:
        await self._answers.unsubscribe()

    def heard(self, writer: str) -> None:
        """It has written. If it has long been missing too, then being missing means nothing."""
        if writer != self._leader.writer or self._is_long_missing:
            self._leader = _Leader(writer)

    def doubt(self) -> None:
        """NATS has been in trouble, which may be why the leader is missing. Let it answer anew."""
        self._leader = _Leader(self._leader.writer)

    async def ask(self) -> None:
        """If it is time to. It does not wait for the answer."""
        client, leader = self._cluster.client, self._leader
        if not client.is_connected or client.stats["reconnects"] != self._reconnects:
            self._reconnects = client.stats["reconnects"]
            self.doubt()
        elif self._may_ask:
            if leader.is_awaited:
                leader.missing_since = None
            leader.is_awaited, self._asked_at = True, monotonic()
            subject = f"{self._cluster.presence}.{leader.writer}"
            with suppress(*FAILURES):
                await client.publish(subject, reply=self._reply_subject(leader.writer))

    def has_died(self, nodes: ClusterInfo | None, as_of: float) -> bool:
        """The loss of its node also leaves a leader missing, so that must have been heard since."""
        leader = self._leader
        if leader.missing_since is None or leader.is_awaited or not self._is_long_missing:
            return False
        since = as_of - leader.missing_since - _IN_FLIGHT_SECONDS
        return bool(leader.node) and leader.node in _heard_within(since, nodes)

    @property
    def _may_ask(self) -> bool:
        is_due = monotonic() - self._asked_at >= _ASK_SECONDS
        return is_due and bool(self._leader.writer) and not self._cluster.is_presence_denied

    @property
    def _is_long_missing(self) -> bool:
        since = self._leader.missing_since
        return since is not None and monotonic() - since >= self._patience

    def _reply_subject(self, writer: str) -> str:
        return f"{self._cluster.presence}.{writer}.{self._own_name}"

    async def _note_answer(self, answer: Msg) -> None:
        leader = self._leader
        if answer.subject != self._reply_subject(leader.writer):
            return
        leader.is_awaited = False
        if (answer.headers or {}).get(Header.STATUS) != _NO_RESPONDERS:
            leader.node, leader.missing_since = answer.data.decode(errors="replace"), None
        elif leader.missing_since is None:
            leader.missing_since = monotonic()


def _heard_within(seconds: float, nodes: ClusterInfo | None) -> list[str | None]:
    """The node that leads the stream, and those that it has heard from. Zero means never."""
    if nodes is None or not nodes.leader:
        return []
    peers = (peer for peer in nodes.replicas or () if peer.current and not peer.offline)
    return [nodes.leader, *(peer.name for peer in peers if 0 < (peer.active or 0) / 1e9 < seconds)]
