"""Messages to MessagePack and back."""

import operator
import reprlib
from collections.abc import Callable
from typing import Any, Final, TypeVar, get_args, get_type_hints

from msgspec import DecodeError
from msgspec.msgpack import Decoder, Encoder

from .commands import Command, Numbered
from .feed import FeedEvent, Subscribe, Sync
from .reports import Report, Welcome

C = TypeVar("C", bound=Numbered)

MALFORMED: Final = (DecodeError, UnicodeDecodeError, RecursionError)
"""What decoding raises when the bytes are not the message that they should be."""

encode: Final[Callable[[object], bytes]] = Encoder().encode
decode_command: Final[Callable[[bytes], Command]] = Decoder(Command).decode
decode_report: Final[Callable[[bytes], Report]] = Decoder(Report).decode
decode_event: Final[Callable[[bytes], FeedEvent]] = Decoder(FeedEvent).decode
decode_subscribe: Final[Callable[[bytes], Subscribe]] = Decoder(Subscribe).decode
decode_sync: Final[Callable[[bytes], Sync]] = Decoder(Sync).decode
decode_welcome: Final[Callable[[bytes], Welcome]] = Decoder(Welcome).decode


def _plain(value: Any) -> object:
    """What a value of another library, such as numpy, stands for."""
    if isinstance(value, str):
        return str.__str__(value)
    if getattr(value, "ndim", None) == 0 and isinstance(value.item(), bool):
        return value.item()
    return operator.index(value)


_encode_leniently: Final = Encoder(enc_hook=_plain).encode
_UNENCODABLE: Final = (TypeError, OverflowError, UnicodeEncodeError, RecursionError)


def checked(command: C) -> C:
    """The command as the server will read it. Raises ValueError or TypeError if it could not."""
    try:
        return decode_command(_encode_leniently(command))  # type: ignore[return-value]
    except DecodeError as error:
        problem, _, place = str(error).partition(" - at `$[")
        field = command.__struct_fields__[int(place.partition("]")[0]) - 1]
        if problem.startswith("Invalid enum") and (words := _words_for(command, field)):
            raise ValueError(f"{field}: {problem}; choose from {', '.join(words)}") from None
        raise ValueError(f"{field}: {problem}, in {_shown(command, field)}") from None
    except _UNENCODABLE:
        for field in command.__struct_fields__:
            _check_encodes(command, field)
        raise


def _check_encodes(command: Numbered, field: str) -> None:
    try:
        _encode_leniently(getattr(command, field))
    except OverflowError:
        raise ValueError(f"{field}: a number in this command does not fit in 64 bits") from None
    except UnicodeEncodeError:
        raise ValueError(f"{field}: {_shown(command, field)} is not valid Unicode") from None
    except (TypeError, RecursionError):
        raise TypeError(f"{field}: {_shown(command, field)} is of the wrong type") from None


def _words_for(command: Numbered, field: str) -> list[str]:
    choices = get_args(get_type_hints(type(command))[field])
    return [x for each in choices for x in (get_args(each) or [each]) if isinstance(x, str)]


def _shown(command: Numbered, field: str) -> str:
    return reprlib.repr(getattr(command, field))
