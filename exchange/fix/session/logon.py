"""A connection's first message, and the checks on a header that it shares with all later ones."""

from dataclasses import dataclass
from typing import Final

from spreadbook.protocol.reasons import quoted
from spreadbook.protocol.settings import SECOND

from ..message import Fields, Part
from ..tags import Kind, Tag
from .dictionary import LAYOUTS
from .parsing import Fault, Invalid, parse
from .values import MAX_VALUE
from .wire import VERSION, encode, format_timestamp, parse_timestamp

MAX_CLOCK_ERROR: Final = 120 * SECOND
MAX_HEARTBEAT_SECONDS: Final = 3_600
_LOST_LOGONS: Final = 100  # that a client may have numbered before one reaches us


class NotALogon(Exception):
    """The standard has this met with silence, as the peer may not be who it says."""


@dataclass(frozen=True)
class Parties:
    """The CompIDs of a session."""

    ours: str
    theirs: str

    def encode(
        self, kind: str, number: int, time: int, body: Fields, first_sent: int | None = None
    ) -> bytes:
        header: Fields = [
            (Tag.SenderCompID, self.ours),
            (Tag.TargetCompID, self.theirs),
            (Tag.MsgSeqNum, str(number)),
            (Tag.SendingTime, format_timestamp(time)),
        ]
        if first_sent is not None:
            original = format_timestamp(min(first_sent, time))
            header += (Tag.PossDupFlag, "Y"), (Tag.OrigSendingTime, original)
        return encode(kind, header, body)

    def check(self, message: Part, now: int) -> None:
        if (message[Tag.TargetCompID], message[Tag.SenderCompID]) != (self.ours, self.theirs):
            raise Invalid(Fault.COMP_ID)
        if abs(parse_timestamp(message[Tag.SendingTime]) - now) > MAX_CLOCK_ERROR:
            raise Invalid(Fault.CLOCK)


@dataclass(frozen=True)
class Logon:
    parties: Parties
    message: Part  # unchecked, if it has a fault
    fault: Invalid | None = None


def read_logon(fields: Fields, our_name: str, now: int) -> Logon:
    """Raises NotALogon unless it is meant for us. Any other fault is for its sender to be told."""
    (_, version), _, (_, kind) = fields[:3]
    if version != VERSION:
        raise NotALogon(f"the client speaks {quoted(version)}, not {VERSION}")
    if kind != Kind.LOGON:
        raise NotALogon("the first message is not a Logon")
    raw = Part(dict(reversed(fields)))
    if raw[Tag.TargetCompID] != our_name or not 0 < len(raw[Tag.SenderCompID]) <= MAX_VALUE:
        raise NotALogon(f"a Logon needs a SenderCompID, and the TargetCompID is {our_name}")
    parties = Parties(our_name, raw[Tag.SenderCompID])
    try:
        message = parse(fields, LAYOUTS[kind])
        parties.check(message, now)
    except Invalid as error:
        return Logon(parties, raw, error)
    return Logon(parties, message)


def has_started_again(logon: Part, expected: int) -> bool:
    """Whether its sender seems to have gone back to 1 without saying so.

    Its first Logons may never have reached us. But one that is only a little behind a long session
    has lost its place, and if it were asked for everything from 1 it would send old orders again.
    """
    number = int(logon[Tag.MsgSeqNum])
    if int(logon[Tag.NextExpectedMsgSeqNum] or 1) > number:
        return False
    return number == 1 or 1 < number < min(expected, max(_LOST_LOGONS, expected // 2))


def why_refused(logon: Part, expected: int, next_to_send: int) -> str:
    """Empty if the Logon can be accepted."""
    number = int(logon[Tag.MsgSeqNum])
    if logon[Tag.EncryptMethod] != "0":
        return "EncryptMethod (98) must be 0"
    if not 0 <= int(logon[Tag.HeartBtInt]) <= MAX_HEARTBEAT_SECONDS:
        return f"HeartBtInt (108) is from 0 to {MAX_HEARTBEAT_SECONDS}"
    if logon[Tag.ResetSeqNumFlag] == "Y":
        return "" if number == 1 else "with ResetSeqNumFlag (141), MsgSeqNum (34) must be 1"
    if number < expected:
        return too_low(number, expected)
    if int(logon[Tag.NextExpectedMsgSeqNum] or 0) > next_to_send:
        return f"NextExpectedMsgSeqNum (789) too high, expecting at most {next_to_send}"
    return ""


def too_low(number: int, expected: int) -> str:
    return f"MsgSeqNum too low, expecting {expected} but received {number}"
