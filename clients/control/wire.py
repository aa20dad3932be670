"""The messages between the controls and a sandbox. Both ends are always of one release.

Each is a length in four bytes and then MessagePack. A connection's first is the sandbox's token.
"""

import struct
from typing import Any, Final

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
    body = encode(message)
    return LENGTH.pack(len(body)) + body


def bad_argument(text: str) -> SandboxError:
    return SandboxError("bad_argument", text)
