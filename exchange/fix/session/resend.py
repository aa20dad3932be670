"""Answers a ResendRequest from the messages that were kept."""

from typing import Final

from ..message import Fields, Sent
from ..tags import Kind, Tag
from .logon import Parties

NEVER_RESENT: Final = {
    Kind.HEARTBEAT,
    Kind.TEST_REQUEST,
    Kind.RESEND_REQUEST,
    Kind.SEQUENCE_RESET,
    Kind.LOGOUT,
    Kind.LOGON,
}


class Resend:
    """`add` the kept messages in order, then `finish`. A gap fill covers each run not resent.

    `lead` is how far the clock that stamped them is ahead of the wall clock.
    """

    def __init__(self, parties: Parties, first: int, last: int, lead: int = 0) -> None:
        self._lead = lead
        self._parties = parties
        self._next = first
        self._last = last

    def add(self, sent: Sent, now: int) -> bytes:
        if sent.kind in NEVER_RESENT or not self._next <= sent.number <= self._last:
            return b""
        filler, self._next = self._fill_to(sent.number, now), sent.number + 1
        first_sent = max(sent.time - self._lead, 0)
        return filler + self._parties.encode(sent.kind, sent.number, now, sent.body, first_sent)

    def finish(self, now: int) -> bytes:
        return self._fill_to(self._last + 1, now)

    def _fill_to(self, number: int, now: int) -> bytes:
        if number <= self._next:
            return b""
        body: Fields = [(Tag.NewSeqNo, str(number)), (Tag.GapFillFlag, "Y")]
        return self._parties.encode(Kind.SEQUENCE_RESET, self._next, now, body, now)
