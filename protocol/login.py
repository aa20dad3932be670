"""SoupBinTCP's login packets, whose fields are space-padded text."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Final

from .framing import LOGIN, LOGIN_ACCEPTED, FramingError, packet

USER_BYTES: Final = 6
PASSWORD_BYTES: Final = 10
NOT_AUTHORISED: Final = b"A"
NO_SUCH_SESSION: Final = b"S"


@dataclass(frozen=True)
class Login:
    user: str
    password: str = field(repr=False)
    session: str = ""  # blank for whichever is running
    sequence: int = 0  # the next report wanted; 0 for only new ones

    def encode(self) -> bytes:
        if len(self.user) > USER_BYTES or len(self.password) > PASSWORD_BYTES:
            raise ValueError("a user name has at most 6 characters, and a password 10")
        text = f"{self.user:<6}{self.password:<10}{self.session:>10}{self.sequence:>20}"
        if not text.isascii():
            raise ValueError("user names and passwords are ASCII")
        return packet(LOGIN, text.encode())

    @classmethod
    def decode(cls, payload: bytes) -> "Login":
        # Version 4.1 appends five bytes, a heartbeat timeout, which we do not use.
        if len(payload) not in (46, 51) or not payload.isascii():
            raise FramingError("a login holds 46 or 51 bytes of ASCII")
        text = payload.decode()
        return cls(text[:6].strip(), text[6:16].strip(), text[16:26].strip(), _number(text[26:46]))


def name_meant(typed: str, names: Collection[str]) -> str:
    """The one name that differs from `typed` only in case, or else `typed` itself."""
    if typed in names:
        return typed
    alike = [name for name in names if name.lower() == typed.lower()]
    return alike[0] if len(alike) == 1 else typed


def encode_accepted(session: str, next_sequence: int) -> bytes:
    return packet(LOGIN_ACCEPTED, f"{session:>10}{next_sequence:>20}".encode())


def decode_accepted(payload: bytes) -> tuple[str, int]:
    text = payload.decode("ascii", "replace")
    return text[:10].strip(), _number(text[10:30])


def _number(text: str) -> int:
    digits = text.strip() or "0"  # clients pad on either side
    if not digits.isdigit():
        raise FramingError("a login's sequence number is not a number")
    return int(digits)
