"""JSON and JSON Lines as a sheet. Contracts are found by the structure, whoever wrote it.

A contract is an object with an option symbol or a strike, at any depth. What it does not say
itself may be said by the objects round it, or by the keys that lead to it.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from spreadbook.protocol.symbols import ROOT

from ..cells import is_number, read_kind
from ..descriptions import read_symbol
from ..sheets import Numeric, Row, Sheet, cell_text
from ..tables.labels import read_label
from .frames import frame_rows, is_nested
from .records import Fields, Record, flatten, records_sheet

_SPACE = re.compile(r"[\s,]*")
_DATE_KEY = re.compile(r"\d{4}-\d\d-\d\d|20\d{6}$|\d\d?/\d\d?/\d{2,4}$|\d{10}(\d{3})?$")
_KIND_KEY = re.compile(r"(?i:calls?|puts?)(?![a-z])")  # as in callExpDateMap
# The labels under which a contract inherits. Prices are never inherited: they are the stock's.
_INHERITED = {
    "root": "root",
    "underlying": "underlying",
    "expiry": "expiry",
    "strike": "strike",
    "spot": "spot",
    "day": "quote date",
}
_KIND, _NAME = "call or put", "contract"


def is_json(text: str) -> bool:
    """OptionsDX's CSV also begins with a bracket: [QUOTE_DATE]."""
    return bool(re.match(r'\s*(\{\s*["\'}]|\[\s*[\[\]{"])', text))


def without_wrapping(text: str) -> str:
    """Blanks a comment or a Markdown fence round JSON. The lines keep their numbers."""
    return re.sub(r"(?m)^[ \t]*(```|//|#).*", "", text)


def read_json(text: str) -> Sheet:
    """Raises ValueError with the line at which the JSON is broken."""
    try:
        documents = list(_documents(text))
        top = documents[0] if len(documents) == 1 else documents
        found = list(_contracts(top, {}))
    except json.JSONDecodeError as error:
        raise ValueError(
            f"line {error.lineno}, column {error.colno}: the JSON is broken or cut short "
            f"({error.msg.removesuffix(' at')}); export it again"
        ) from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply to be a chain") from None
    if not found and isinstance(top, list):
        return _bare_rows(top)
    return records_sheet([Record(f"record {n}", fields) for n, fields in enumerate(found, 1)])


def _documents(text: str) -> Iterator[Any]:
    decoder = json.JSONDecoder(
        parse_float=Numeric,
        parse_int=Numeric,
        object_hook=_unwrapped,
    )
    end = 0
    while (gap := _SPACE.match(text, end)) and gap.end() < len(text):
        document, end = decoder.raw_decode(text, gap.end())
        yield document


def _unwrapped(node: dict[str, Any]) -> Any:
    """Yahoo gives a number in two spellings, and TradeStation a series as a strategy of one leg."""
    if {"raw", "fmt"} <= node.keys():
        return node["raw"]
    legs = node.get("Legs") or node.get("legs")
    if isinstance(legs, list) and len(legs) == 1 and isinstance(legs[0], dict):
        return {key: value for key, value in node.items() if value is not legs} | legs[0]
    return node


def _bare_rows(items: list[Any]) -> Sheet:
    """A list of symbols, or of rows with no names for their cells."""
    lists = (item if isinstance(item, list) else [item] for item in items)
    grid = [["" if is_nested(value) else cell_text(value) for value in each] for each in lists]
    return Sheet("", [Row(f"record {n}", row) for n, row in enumerate(grid, 1) if any(row)], ",")


def _contracts(node: Any, known: Fields, keyed: bool = False) -> Iterator[Fields]:
    """`keyed` says that the node's own key was a symbol, a date, a strike or a type."""
    if isinstance(node, list):
        yield from _listed(node, known)
    elif isinstance(node, dict):
        if inside := list(_inside(node, known)):
            yield from inside
        elif _is_contract(own := flatten(node), known, keyed):
            said = {read_label(label).meaning for label, cell in own.items() if cell}
            said -= {"kind", "name"}  # Fields so labelled often hold something else.
            yield own | {k: v for k, v in known.items() if read_label(k).meaning not in said}


def _listed(items: list[Any], known: Fields) -> Iterator[Fields]:
    """Among contracts, an object that is none is kept, so that it is noted as passed over."""
    found = [list(_contracts(item, known)) for item in items]
    of_contracts = any(
        contracts and isinstance(item, dict) and _names_a_series(flatten(item))
        for item, contracts in zip(items, found, strict=True)
    )
    for item, contracts in zip(items, found, strict=True):
        yield from contracts or ([flatten(item)] if of_contracts and isinstance(item, dict) else [])


def _inside(node: dict[str, Any], known: Fields) -> Iterator[Fields]:
    nested = {key: child for key, child in node.items() if is_nested(child)}
    if not nested:
        return
    known = known | _shared(node)
    if (rows := frame_rows(node)) is not None:
        yield from _listed(rows, known)
        return
    objects = {key: child for key, child in nested.items() if isinstance(child, dict)}
    several, by_name = _are_several(list(objects.values())), any(map(read_symbol, objects))
    for key, child in nested.items():
        said = {_NAME: key} if by_name and key in objects else _said_by(key, known)
        within = known | ({"underlying": key} if ROOT.fullmatch(key) and not said else said)
        if isinstance(child, list) or said or several or is_number(key):
            yield from _contracts(child, within, bool(said))
        else:
            yield from _inside(child, within)


def _are_several(objects: list[dict[str, Any]]) -> bool:
    """Whether they name different series. If not, they are parts of one, such as its quote."""
    named = [fields for fields in map(_plain, objects) if _names_a_series(fields)]
    return any(
        fields.get(label, cell) != cell
        for label, cell in (named[0].items() if named else ())
        if read_symbol(cell) or read_label(label).meaning in ("strike", "kind", "expiry")
        for fields in named
    )


def _shared(node: dict[str, Any]) -> Fields:
    """What an object says of all the contracts inside it."""
    parts = {
        key: child
        for key, child in node.items()
        if key in ("contract", "instrument", "meta", "underlying") and isinstance(child, dict)
    }
    shared: Fields = {}
    for label, cell in (flatten(parts) | _plain(node)).items():
        meaning = read_label(label).meaning
        if read_symbol(cell):
            shared[_NAME] = cell
        elif meaning == "kind" and read_kind(cell):
            shared[_KIND] = cell
        elif meaning in _INHERITED and cell:
            shared[_INHERITED[meaning]] = cell
    return shared


def _said_by(key: str, known: Fields) -> Fields:
    if read_symbol(key):
        return {_NAME: key}
    if day := _DATE_KEY.match(key):
        return {"expiry": day[0]}
    if is_number(key):  # With nothing known yet, it is the number of a row.
        return {"strike": Numeric(key)} if known.keys() & {"expiry", _KIND} else {}
    if read_kind(key):
        return {_KIND: key}
    words = _KIND_KEY.findall(key)
    return {_KIND: words[0]} if len(words) == 1 and _KIND_KEY.match(key) else {}


def _is_contract(own: Fields, known: Fields, keyed: bool) -> bool:
    if _names_a_series(own):
        return True
    meanings = {read_label(label).meaning for label in own}
    priced = bool(meanings & {"bid", "ask"})
    if priced and "strike" in meanings:  # Its strike is damaged, and a note has to say so.
        return True
    return (keyed or priced) and (_NAME in known or _names_a_series(known))


def _names_a_series(fields: Fields) -> bool:
    return any(
        read_symbol(cell) or (read_label(label).meaning == "strike" and is_number(cell))
        for label, cell in fields.items()
    )


def _plain(node: dict[str, Any]) -> Fields:
    return {key: cell_text(value) for key, value in node.items() if not is_nested(value)}
