"""A connection's first message, and the checks on a header that it shares with all later ones."""

from dataclasses import dataclass
from typing import Final

from spreadbook.protocol.reasons import quoted
from spreadbook.protocol.settings import SECOND

from ..message import Fields, Part
from ..tags import Kind, Tag
from .dictionary import LAYOUTS
from .parsing import Fault, Invalid, parse
from .wire import VERSION, encode, format_timestamp, parse_timestamp

MAX_CLOCK_ERROR: Final = 120 * SECOND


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


def read_logon(fields: Fields, our_name: str, now: int) -> tuple[Parties, Part]:
    (_, version), _, (_, kind) = fields[:3]
    if version != VERSION:
        raise NotALogon(f"the client speaks {quoted(version)}, not {VERSION}")
    if kind != Kind.LOGON:
        raise NotALogon("the first message is not a Logon")
    try:
        logon = parse(fields, LAYOUTS[kind])
        parties = Parties(our_name, logon[Tag.SenderCompID])
        parties.check(logon, now)
    except Invalid as error:
        hint = f"; the TargetCompID is {our_name}" if error.fault is Fault.COMP_ID else ""
        raise NotALogon(f"a bad Logon: {error}{hint}") from None
    return parties, logon
