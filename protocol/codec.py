"""Messages to MessagePack and back."""

from collections.abc import Callable
from typing import Final

from msgspec import DecodeError
from msgspec.msgpack import Decoder, Encoder

from .commands import Command, Numbered
from .feed import FeedEvent, Subscribe
from .reports import Report, Welcome

MALFORMED: Final = (DecodeError, UnicodeDecodeError, RecursionError)
"""What decoding raises when the bytes are not the message that they should be."""

encode: Final[Callable[[object], bytes]] = Encoder().encode
decode_command: Final[Callable[[bytes], Command]] = Decoder(Command).decode
decode_report: Final[Callable[[bytes], Report]] = Decoder(Report).decode
decode_event: Final[Callable[[bytes], FeedEvent]] = Decoder(FeedEvent).decode
decode_subscribe: Final[Callable[[bytes], Subscribe]] = Decoder(Subscribe).decode
decode_welcome: Final[Callable[[bytes], Welcome]] = Decoder(Welcome).decode


def checked(command: Numbered) -> Numbered:
    """The command as the server will read it. Raises ValueError if it would be malformed."""
    try:
        return decode_command(encode(command))
    except OverflowError:
        raise ValueError("a number in this command does not fit in 64 bits") from None
    except DecodeError as error:
        problem, _, place = str(error).partition(" - at `$[")
        field = command.__struct_fields__[int(place.partition("]")[0]) - 1]
        raise ValueError(f"{field}: {problem}") from None
