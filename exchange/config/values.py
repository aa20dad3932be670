"""Turns TOML into typed values, and says in plain words what is wrong with one."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import time
from decimal import Decimal
from typing import Any, TypeVar

import msgspec
from msgspec import Struct

from spreadbook.protocol.settings import unknown
from spreadbook.protocol.text import toml_hint

from .sections import PATTERNS

_TYPES = {
    "int": "a whole number",
    "float": "a number",
    "decimal": "a number with a point",
    "str": "text in quotes",
    "bool": "true or false",
    "array": "a list in [brackets]",
    "object": "a table",
}

S = TypeVar("S", bound=Struct)


def read_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(toml_hint(text, error)) from None
    except RecursionError:
        raise ValueError("a value is nested too deeply") from None
    except ArithmeticError:
        raise ValueError("a number's exponent is too large") from None


def convert_table(table: object, section: type[S]) -> S:
    if not isinstance(table, dict):
        raise ValueError("this should be a table")
    check_keys(table, list(section.__struct_encode_fields__))
    plain = {key: _plain(value) for key, value in table.items()}
    try:
        return msgspec.convert(plain, section)
    except msgspec.ValidationError as error:
        raise ValueError(_in_words(str(error).replace("$.", ""))) from None


def _in_words(complaint: str) -> str:
    for pattern, meaning in PATTERNS.items():
        complaint = complaint.replace(f"`str` matching regex {pattern!r}", meaning)
    return re.sub(r"`(\w+)`", lambda match: _TYPES.get(match[1], match[0]), complaint)


def _plain(value: object) -> object:
    if isinstance(value, time):
        return value.isoformat()
    return float(value) if isinstance(value, Decimal) else value


def convert_value(key: str, value: object, kind: Any) -> Any:
    try:
        return msgspec.convert(value, kind)
    except msgspec.ValidationError as error:
        raise ValueError(f"{key}: {_in_words(str(error).partition(' - at ')[0])}") from None


def named_tables(document: dict[str, Any], key: str) -> list[tuple[str, dict[str, Any]]]:
    tables = document.get(key, {})
    if not isinstance(tables, dict) or not all(isinstance(t, dict) for t in tables.values()):
        raise ValueError(f"{key} should be tables, each headed [{key}.NAME]")
    return list(tables.items())


def check_keys(table: dict[str, Any], known: list[str]) -> None:
    for key in table:
        if key not in known:
            raise ValueError(unknown("key", key, known))


@contextmanager
def within(table: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"[{table}] {error}") from None
