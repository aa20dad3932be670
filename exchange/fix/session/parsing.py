"""Checks a message's fields against its layout, and gathers its repeating groups."""

from collections import deque
from collections.abc import Collection
from enum import Enum
from typing import Final

from ..message import Fields, Part
from .dictionary import HEADER, TAGS, TRAILER, Layout
from .values import CHOICES, FORMATS, INTEGERS, MAX_VALUE, SEVERAL, UNBOUNDED

# Without these a session could not be kept, or a resent order would pass for a new one.
_NEVER_IGNORED: Final = {*HEADER.required, 7, 16, 36, 43, 97, 98, 108, 112, 122, 123, 141, 554}


class Fault(Enum):
    """A SessionRejectReason (373), and the standard's words for it."""

    BAD_TAG = 0, "Invalid tag number"
    MISSING = 1, "Required tag missing"
    STRAY_TAG = 2, "Tag not defined for this message type"
    EMPTY = 4, "Tag specified without a value"
    BAD_VALUE = 5, "Value is incorrect (out of range) for this tag"
    BAD_FORMAT = 6, "Incorrect data format for value"
    COMP_ID = 9, "CompID problem"
    CLOCK = 10, "SendingTime accuracy problem"
    BAD_TYPE = 11, "Invalid MsgType"
    REPEATED = 13, "Tag appears more than once"
    OUT_OF_ORDER = 14, "Tag specified out of required order"
    BAD_COUNT = 16, "Incorrect NumInGroup count for repeating group"


class Invalid(Exception):
    def __init__(self, fault: Fault, tag: int | None = None) -> None:
        self.fault = fault
        self.tag = tag
        super().__init__(fault.value[1] + ("" if tag is None else f" ({tag})"))


def without(fields: Fields, ignored: Collection[int]) -> Fields:
    """The fields as if the ignored tags had never been sent."""
    return [field for field in fields if field[0] not in ignored or field[0] in _NEVER_IGNORED]


def parse(fields: Fields, layout: Layout) -> Part:
    """Raises Invalid at the first thing that is wrong."""
    _check_known(fields, layout)
    _check_order(fields)
    rest, message = deque(fields), Part()
    while rest:
        if rest[0][0] not in layout.tags:
            raise Invalid(Fault.STRAY_TAG, rest[0][0])
        _take(rest, layout, message)
    _check_required(message, layout)
    return message


def _check_known(fields: Fields, layout: Layout) -> None:
    """This comes first, or a strange tag would end its group or header, and another be blamed."""
    for tag, _ in fields:
        if tag not in layout.tags_at_any_depth:
            raise Invalid(Fault.STRAY_TAG if tag in TAGS else Fault.BAD_TAG, tag)


def _check_order(fields: Fields) -> None:
    reached = 0
    for tag, _ in fields:
        section = 0 if tag in HEADER.tags or 628 <= tag <= 630 else 2 if tag in TRAILER.tags else 1
        if section < reached:
            raise Invalid(Fault.OUT_OF_ORDER, tag)
        reached = section


def _take(rest: deque[tuple[int, str]], layout: Layout, part: Part) -> None:
    tag, value = rest.popleft()
    value = _read_value(tag, value)
    if tag in part.fields:
        raise Invalid(Fault.REPEATED, tag)
    part.fields[tag] = value
    if tag in layout.groups:
        entries = part.groups[tag] = _entries(rest, layout.groups[tag])
        if len(entries) != int(value):
            raise Invalid(Fault.BAD_COUNT, tag)


def _entries(rest: deque[tuple[int, str]], layout: Layout) -> list[Part]:
    """Whichever tag the first entry begins with begins them all. Clients differ on a leg's."""
    entries: list[Part] = []
    delimiter = rest[0][0] if rest else 0
    while rest and rest[0][0] in layout.tags:
        if rest[0][0] == delimiter:
            entries.append(Part())
        _take(rest, layout, entries[-1])
    for entry in entries:
        _check_required(entry, layout)
    return entries


def _check_required(part: Part, layout: Layout) -> None:
    for tag in layout.required:
        if tag not in part.fields:
            raise Invalid(Fault.MISSING, tag)


def _read_value(tag: int, value: str) -> str:
    """An integer loses the zeros that it may be padded with."""
    if not value:
        raise Invalid(Fault.EMPTY, tag)
    if len(value) > MAX_VALUE and tag not in UNBOUNDED:
        raise Invalid(Fault.BAD_VALUE, tag)
    if tag in FORMATS and not FORMATS[tag](value):
        raise Invalid(Fault.BAD_FORMAT, tag)
    if tag in INTEGERS:
        value = str(int(value))
    chosen = value.split(" ") if tag in SEVERAL else [value]
    if tag in CHOICES and not CHOICES[tag].issuperset(chosen):
        raise Invalid(Fault.BAD_VALUE, tag)
    return value
