"""Reads reports and feed events as a client should, since the server may be of a later release.

A message of an unknown type is skipped, and so is one with an unknown side. Any other unknown word,
such as a new source of trades, is kept as it came, so that no fill is lost for the sake of a label.
"""

from collections.abc import Iterable
from typing import Any, Final, Literal, get_args, get_origin

from msgspec import Struct, ValidationError, convert
from msgspec.msgpack import decode
from msgspec.structs import fields

from .codec import MALFORMED, decode_event, decode_report
from .feed import FeedEvent
from .reports import Report
from .terms import Side

_UNKNOWN_WORD: Final = "Invalid enum value"  # how msgspec's complaint begins


class _Unknown(Exception):
    """The message cannot be understood by this release."""


def read_reports(payloads: list[bytes]) -> Iterable[Report | None]:
    """As `read_report` for each, and quicker while this release knows them all."""
    try:
        return list(map(decode_report, payloads))
    except MALFORMED:
        return map(read_report, payloads)


def read_report(payload: bytes) -> Report | None:
    """The report, or None if it is to be skipped. Raises one of MALFORMED."""
    try:
        return decode_report(payload)
    except ValidationError:
        report: Report | None = _read_later(payload, Report)
        return report


def read_event(payload: bytes) -> FeedEvent | None:
    """The event, or None if it is to be skipped. Raises one of MALFORMED."""
    try:
        return decode_event(payload)
    except ValidationError:
        event: FeedEvent | None = _read_later(payload, FeedEvent)
        return event


def _read_later(payload: bytes, union: Any) -> Any:
    try:
        return _tagged(decode(payload), union)
    except _Unknown:
        return None


def _tagged(values: Any, union: Any) -> Struct:
    if not isinstance(values, list) or not values or type(values[0]) is not int:
        raise ValidationError("a message is an array that begins with its type number")
    for kind in get_args(union):
        if kind.__struct_config__.tag == values[0]:
            return _struct(values[1:], kind)
    raise _Unknown


def _struct(values: list[Any], kind: type[Struct]) -> Struct:
    known = zip(fields(kind), values, strict=False)  # a later release may have appended fields
    try:
        return kind(*[_field(value, field.type) for field, value in known])
    except TypeError as error:
        raise ValidationError(f"{kind.__name__}: {error}") from None


def _field(value: Any, kind: Any) -> Any:
    choices = get_args(kind)
    if get_origin(kind) is Literal and kind != Side and isinstance(value, str):
        return value
    if choices[1:] == (type(None),) and value is not None and _is_struct(choices[0]):
        return _field(value, choices[0])
    if _is_struct(kind) and isinstance(value, list):
        return _struct(value, kind)
    if choices and all(map(_is_struct, choices)) and get_origin(kind) is not list:
        return _tagged(value, kind)
    try:
        return convert(value, kind)
    except ValidationError as error:
        if str(error).startswith(_UNKNOWN_WORD):
            raise _Unknown from None
        raise


def _is_struct(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, Struct)
