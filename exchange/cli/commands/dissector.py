"""Print a Wireshark dissector for our messages, inside MoldUDP64 or SoupBinTCP.

It is a Lua script, made from this release's messages.

example:
  spreadbook dissector > spreadbook.lua
  tshark -X lua_script:spreadbook.lua -r feed.pcap -d udp.port==7500,moldudp64 -O spreadbook
"""

import argparse
from importlib.resources import files
from typing import Final, get_args

from msgspec import inspect

from spreadbook.protocol.commands import Command
from spreadbook.protocol.feed import FeedEvent, Subscribe, Sync
from spreadbook.protocol.readable import PRICE_FIELDS, TIME_FIELDS
from spreadbook.protocol.reports import Report, Welcome

_MESSAGES: Final = get_args(Command | Report | Welcome | Subscribe | Sync | FeedEvent)
_PLACE_OF_MESSAGES: Final = "  -- MESSAGES\n"
# A tuple's items have no names in the source. These go by its field's name and its length.
_ITEM_NAMES: Final = {
    ("instrument", 2): ("symbol", "ratio"),
    ("legs", 2): ("symbol", "ratio"),
    ("legs", 3): ("symbol", "side", "prints"),
    ("prints", 2): ("quantity", "price"),
    ("changes", 3): ("symbol", "quantity", "price"),
    ("collar", 2): ("price", "percent"),
    ("tick", 2): ("tick", "tick"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    """It takes no arguments."""


def run(arguments: argparse.Namespace) -> int:
    script = files(__package__).joinpath("dissector.lua").read_text()
    rows = [_row(each) for each in inspect.multi_type_info(_MESSAGES)]
    print(script.replace(_PLACE_OF_MESSAGES, "".join(rows)), end="")
    return 0


def _row(message: inspect.Type) -> str:
    assert isinstance(message, inspect.StructType)
    fields = "".join(f"    {_shape(each.name, each.type)},\n" for each in message.fields)
    return f'  [{message.tag}] = record("{message.cls.__name__}", {{\n{fields}  }}),\n'


def _shape(name: str, kind: inspect.Type) -> str:
    """The Lua expression that describes one field."""
    match kind:
        case inspect.UnionType(types):
            shapes = [_shape(name, each) for each in types if each != inspect.NoneType()]
            return shapes[0] if len(set(shapes)) == 1 else f"either({', '.join(shapes)})"
        case inspect.StructType() if kind.tag is not None:
            return f'message("{name}")'
        case inspect.StructType():
            return _record(name, [_shape(each.name, each.type) for each in kind.fields])
        case inspect.TupleType(items):
            return _record(name, list(map(_shape, _ITEM_NAMES[name, len(items)], items)))
        case inspect.ListType() | inspect.VarTupleType():
            return f'list("{name}", {_shape(name, kind.item_type)})'
    return f'{_scalar(name, kind)}("{name}")'


def _record(name: str, shapes: list[str]) -> str:
    return f'record("{name}", {{{", ".join(shapes)}}})'


def _scalar(name: str, kind: inspect.Type) -> str:
    match kind:
        case inspect.IntType():
            return "price" if name in PRICE_FIELDS else "time" if name in TIME_FIELDS else "integer"
        case inspect.BoolType():
            return "flag"
        case inspect.StrType() | inspect.LiteralType():
            return "text"
        case inspect.BytesType():
            return "bytes"
    raise TypeError(f"the dissector cannot show {name}, which is {kind}")
