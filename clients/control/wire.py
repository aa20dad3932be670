"""The messages between the controls and a sandbox. Both ends are always of one release.

Each is a length in four bytes and then MessagePack. A connection's first is the sandbox's token.
"""

import struct
from operator import index
from typing import Any, Final, SupportsIndex

from msgspec import Struct
from msgspec.msgpack import encode

from spreadbook.protocol.reasons import Refusal

CONTROL_FILE: Final = "control.json"  # in the folder, while its sandbox runs
CONTROL_VERSION: Final = 1
LENGTH: Final = struct.Struct(">I")


class SandboxError(Refusal, ValueError):
    """A control cannot be done, and has changed nothing. `reason` is for programs."""


class ControlAddress(Struct):
    version: int
    port: int  # on loopback
    token: str


class Call(Struct):
    name: str
    arguments: list[Any]


class Reply(Struct):
    result: Any = None
    refusal: tuple[str, str] | None = None  # a reason and a text
    last_reports: dict[str, int] = {}  # by participant, so that its client can catch up


def framed(message: object) -> bytes:
    body = encode(message, enc_hook=_plain)
    return LENGTH.pack(len(body)) + body


def _plain(value: object) -> int | str:
    """What comes out of a data frame is NumPy's own kind of integer or text."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, SupportsIndex):
        return index(value)
    raise TypeError(f"it is a {type(value).__name__}")


def bad_argument(text: str) -> SandboxError:
    return SandboxError("bad_argument", text)
