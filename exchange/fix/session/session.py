"""One logged-on session: what each message means for the sequence numbers, and what is owed back.

The session stores nothing that must outlive it. It tells its `Line`, which numbers and keeps what
is sent, and remembers the next number that is due from the peer.

A message that comes early waits while the gap is resent. Four kinds do not wait: Logout and
ResendRequest, or both sides might wait for ever, and the two that reset the numbers.
"""

import re
from collections.abc import Mapping
from typing import Final, Protocol

from ..message import Fields, Part
from ..tags import Kind, Tag
from .dictionary import HEADER, LAYOUTS, MESSAGE_TYPES, Layout
from .logon import Parties, has_started_again, too_low, why_refused
from .parsing import Fault, Invalid, parse
from .values import MAX_VALUE
from .wire import VERSION, TooLong, parse_timestamp

MAX_WAITING: Final = 256  # early messages; any more are dropped, to come again with the gap
LOGOUT_SECONDS: Final = 2.0
_RESEND_SECONDS: Final = 30
_QUIET_SECONDS: Final = 60  # stands in for a HeartBtInt of 0, in judging whether the peer is dead
# Heartbeat intervals of silence until a TestRequest, and again until the end.
_PATIENCE: Final = 1.2
_ROUTES_BACK: Final = {115: 128, 116: 129, 144: 145, 128: 115, 129: 116, 145: 144}


class Line(Protocol):
    """What a session needs done. Each call takes effect after those before it."""

    def send(self, kind: str, body: Fields) -> None: ...

    def resend(self, first: int, last: int) -> None:
        """`last` may be 0, or beyond what has been sent."""

    def expect(self, number: int) -> None:
        """Remember that this is the next number due."""

    def accept(self, number: int, message: Part) -> None:
        """Act on an application message and expect the number after it: both, or neither."""

    def reset(self) -> None:
        """Begin both directions again from 1."""

    def hang_up(self, cause: str) -> None: ...


class Session:
    def __init__(
        self, line: Line, parties: Parties, expected: int, layouts: Mapping[str, Layout] = LAYOUTS
    ) -> None:
        self._line = line
        self._parties = parties
        self._expected = expected
        self._layouts = layouts
        self._interval = 0
        self._waiting: dict[int, tuple[Fields, int] | None] = {}  # None: it only needs counting
        self._gap_end = 0  # a resend up to here has been asked for
        self._stuck_at = 0, 0.0  # the number that was due, and since when
        self._testing = False
        self._leaving = ""  # why we have sent a Logout
        self._leave_by: float | None = None
        self._over = False

    def log_on(self, logon: Part, next_to_send: int = 1, may_start_again: bool = False) -> bool:
        """Once the peer has been authenticated. A Logon that is refused resets nothing."""
        number, is_reset = int(logon[Tag.MsgSeqNum]), logon[Tag.ResetSeqNumFlag] == "Y"
        starts_again = is_reset or (may_start_again and has_started_again(logon, self._expected))
        expected, next_to_send = (1, 1) if starts_again else (self._expected, next_to_send)
        if cause := why_refused(logon, expected, next_to_send):
            self.end(cause)
            return False
        if starts_again:
            self._line.reset()
            self._expected, self._gap_end, self._waiting = 1, 0, {}
        self._interval = int(logon[Tag.HeartBtInt])
        reply: Fields = [(Tag.EncryptMethod, "0"), (Tag.HeartBtInt, str(self._interval))]
        if is_reset:
            reply.append((Tag.ResetSeqNumFlag, "Y"))
        if wanted := int(logon[Tag.NextExpectedMsgSeqNum] or 0):
            reply.append((Tag.NextExpectedMsgSeqNum, str(expected + (number == expected))))
        self._line.send(Kind.LOGON, reply)
        if 0 < wanted < next_to_send:
            self._line.resend(wanted, 0)
        self._count(number)
        return True

    def receive(self, fields: Fields, now: int) -> None:
        if self._over:
            return
        self._testing = False
        self._judge(fields, now)
        while self._expected in self._waiting and not self._over:
            early = self._waiting.pop(self._expected)
            if early is None:
                self._count(self._expected)
            else:
                self._judge(*early)

    def tick(self, now: float, heard_at: float, spoke_at: float) -> None:
        """Call it a few times a second, with times in seconds."""
        silence, patience = now - heard_at, _PATIENCE * (self._interval or _QUIET_SECONDS)
        if self._stuck_at[0] != self._expected or self._gap_end < self._expected:
            self._stuck_at = self._expected, now
        elif now - self._stuck_at[1] > _RESEND_SECONDS:
            self._gap_end = 0  # the resend was itself lost, so the next message asks again
        if self._leaving:
            self._leave_by = self._leave_by or now + LOGOUT_SECONDS
            if now >= self._leave_by:
                self._hang_up(self._leaving)
        elif self._over:
            return
        elif silence >= 2 * patience:
            self._hang_up("it did not answer a TestRequest")
        elif not self._testing and silence >= patience:
            self.test()
        elif not self._testing and 0 < self._interval <= now - spoke_at:
            self._line.send(Kind.HEARTBEAT, [])

    @property
    def beats_seldom(self) -> bool:
        """If so, its peer may have been dead for minutes."""
        return not 0 < self._interval <= _QUIET_SECONDS

    def test(self) -> None:
        """Ask the peer for a sign of life."""
        if not self._leaving and not self._over:
            self._testing = True
            self._line.send(Kind.TEST_REQUEST, [(Tag.TestReqID, "TEST")])

    def refuse_too_long(self, error: TooLong) -> None:
        """Its number is used up, or every later logon would ask for it again."""
        number = self._expected
        if error.start[Tag.MsgSeqNum].lstrip("0") == str(number) and not self._leaving:
            why = [*_about(error.start, number, str(error)), (Tag.RefTagID, "9")]
            self._line.send(Kind.REJECT, sorted([*why, (Tag.SessionRejectReason, "5")]))
            self._count(number)
        self.end(str(error))

    def log_out(self, cause: str, say_why: bool = True) -> None:
        """From now on only the peer's Logout is awaited. What else it sends, it must send again."""
        if not self._leaving and not self._over:
            self._leaving = cause
            self._line.send(Kind.LOGOUT, [(Tag.Text, cause)] if say_why else [])

    def end(self, cause: str) -> None:
        """Log out, and wait for no answer."""
        self.log_out(cause)
        self._hang_up(cause)

    def _judge(self, fields: Fields, came_at: int) -> None:
        raw, kind = Part(dict(reversed(fields))), fields[2][1]
        if not re.fullmatch("[0-9]{1,18}", raw[Tag.MsgSeqNum]):
            return self.end("MsgSeqNum (34) is missing, or is not a number")
        number = int(raw[Tag.MsgSeqNum])
        if self._leaving and kind != Kind.LOGOUT:
            return None
        if raw[Tag.BeginString] != VERSION:
            return self.log_out("Incorrect BeginString")
        resets = kind == Kind.SEQUENCE_RESET and raw[Tag.GapFillFlag] != "Y"
        at_once = resets or kind in (Kind.LOGON, Kind.LOGOUT, Kind.RESEND_REQUEST)
        if number > self._expected and not at_once:
            return self._wait(number, (fields, came_at))
        try:
            message = self._read(kind, fields, came_at)
            if resets:
                self._skip_to(int(message[Tag.NewSeqNo]), self._expected)
            elif at_once:
                self._act_at_once(kind, number, message)
            elif number == self._expected:
                self._act(kind, number, message)
            elif message[Tag.PossDupFlag] != "Y":
                self.end(too_low(number, self._expected))
        except Invalid as error:
            self._reject(raw, number, error, counts=not resets)

    def _read(self, kind: str, fields: Fields, came_at: int) -> Part:
        if kind not in MESSAGE_TYPES:
            raise Invalid(Fault.BAD_TYPE)
        if kind in self._layouts:
            message = parse(fields, self._layouts[kind])
        else:
            message = parse([field for field in fields if field[0] in HEADER.tags], HEADER)
        self._parties.check(message, came_at)
        if message[Tag.PossDupFlag] == "Y" and kind != Kind.SEQUENCE_RESET:
            first, this = message[Tag.OrigSendingTime], message[Tag.SendingTime]
            if not first:
                raise Invalid(Fault.MISSING, Tag.OrigSendingTime)
            if parse_timestamp(first) > parse_timestamp(this):
                raise Invalid(Fault.CLOCK)
        return message

    def _act_at_once(self, kind: str, number: int, message: Part) -> None:
        if kind == Kind.RESEND_REQUEST:
            first, last = int(message[Tag.BeginSeqNo]), int(message[Tag.EndSeqNo])
            if 0 < last < first:
                raise Invalid(Fault.BAD_VALUE, Tag.EndSeqNo)
            self._line.resend(max(first, 1), last)
            self._count(number)
        elif kind == Kind.LOGOUT:
            if number == self._expected:
                self._count(number)
            self.log_out("logged out", say_why=False)
            self._hang_up(self._leaving)
        elif message[Tag.ResetSeqNumFlag] == "Y":
            self.log_on(message)
        else:
            self.end("this session is logged on already")

    def _act(self, kind: str, number: int, message: Part) -> None:
        if kind == Kind.SEQUENCE_RESET:
            return self._skip_to(int(message[Tag.NewSeqNo]), number + 1)
        if kind == Kind.TEST_REQUEST:
            self._line.send(Kind.HEARTBEAT, [(Tag.TestReqID, message[Tag.TestReqID])])
        elif kind not in self._layouts:
            why = _about(message, number, "Unsupported Message Type")
            self._line.send(Kind.BUSINESS_REJECT, [*why, (Tag.BusinessRejectReason, "3")])
        elif kind not in (Kind.HEARTBEAT, Kind.REJECT, Kind.BUSINESS_REJECT):
            self._expected = number + 1
            return self._line.accept(number, message)
        self._count(number)

    def _count(self, number: int) -> None:
        """Note a message that needs nothing more done."""
        if number == self._expected:
            self._expected += 1
            self._line.expect(self._expected)
        elif number > self._expected:
            self._wait(number, None)

    def _wait(self, number: int, early: tuple[Fields, int] | None) -> None:
        if len(self._waiting) < MAX_WAITING:
            self._waiting[number] = early
        if self._gap_end < self._expected:
            self._gap_end = number - 1
            gap: Fields = [(Tag.BeginSeqNo, str(self._expected)), (Tag.EndSeqNo, "0")]
            self._line.send(Kind.RESEND_REQUEST, gap)

    def _skip_to(self, number: int, least: int) -> None:
        if number < least:
            raise Invalid(Fault.BAD_VALUE)
        self._expected = number
        self._waiting = {n: early for n, early in self._waiting.items() if n >= number}
        self._line.expect(number)

    def _reject(self, raw: Part, number: int, error: Invalid, counts: bool) -> None:
        code, text = error.fault.value
        body = [*_about(raw, number, text), (Tag.SessionRejectReason, str(code))]
        if error.tag is not None:
            body.append((Tag.RefTagID, str(error.tag)))
        self._line.send(Kind.REJECT, sorted(body))
        if counts and number == self._expected:
            self._count(number)
        if error.fault in (Fault.CLOCK, Fault.COMP_ID):
            self.log_out(text, say_why=False)

    def _hang_up(self, cause: str) -> None:
        if not self._over:
            self._over = True
            self._line.hang_up(cause)


def _about(message: Part, number: int, text: str) -> Fields:
    """The fields that name a refused message, and route the refusal to whoever it was sent for."""
    named = [(back, message[tag]) for tag, back in _ROUTES_BACK.items()]
    named += (Tag.RefSeqNum, str(number)), (Tag.Text, text), (Tag.RefMsgType, message[Tag.MsgType])
    return [(tag, value[:MAX_VALUE]) for tag, value in named if value]
