"""The text that `json.dumps` makes of a readable message, without building the dictionary.

A journal has millions of messages of a few types. So each type's fields are turned once into the
source of one f-string, as `dataclasses` does for its methods. Only our own definitions go into that
source, and never anything from a message.
"""

import json
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, Final

from msgspec import Struct, inspect

from spreadbook.protocol.readable import conversions, described_fields, is_plain

Writer = Callable[[Any], str]

_REMEMBERED_VALUES: Final = 1_024  # for each field, since prices and symbols repeat


@cache
def writer(kind: type[Struct], is_nested: bool = False) -> Writer:
    """Writes a message's members, without braces. Its time is left to the caller, unless nested."""
    members, value_writers = [], {}
    for field in described_fields(kind):
        name, convert = field.name, conversions(kind).get(field.name)
        if name == "time" and not is_nested:
            continue
        if convert is None and isinstance(field.type, inspect.IntType):
            members.append(f'"{name}": {{message.{name}}}')
        elif convert is None and isinstance(field.type, inspect.BoolType):
            members.append(f'"{name}": {{"true" if message.{name} else "false"}}')
        elif convert is None and isinstance(field.type, inspect.LiteralType):
            members.append(f'"{name}": "{{message.{name}}}"')  # our own words need no escapes
        else:
            value_writers[name] = _value_writer(field, convert)
            members.append(f'"{name}": {{{name}(message.{name})}}')
    if not is_nested:
        members.insert(0, f'"type": "{kind.__name__}"')
    write: Writer = eval(f"lambda message: f'{', '.join(members)}'", value_writers)
    return write


def _value_writer(field: inspect.Field, convert: Callable[[Any], Any] | None) -> Writer:
    kind = field.type
    if isinstance(kind, inspect.ListType) and isinstance(kind.item_type, inspect.StructType):
        item = writer(kind.item_type.cls, is_nested=True)
        return lambda items: "[{" + "}, {".join(map(item, items)) + "}]" if items else "[]"

    def write(value: Any) -> str:
        return json.dumps(convert(value) if convert else value)

    repeats = is_plain(kind) or field.name in ("instrument", "legs")
    return lru_cache(_REMEMBERED_VALUES)(write) if repeats else write
