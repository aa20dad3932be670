"""An exchange's folder and journal, and readers for the values that many flags take."""

import math
from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

from spreadbook.protocol.settings import RULE_SETS, one_of

from ...config.sections import HIGHEST_PORT


def add_folder(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="the exchange's folder")


def add_nats(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--nats",
        metavar="URL[,URL...]",
        type=_urls,
        help="the journal is in this NATS cluster (default: the config's, or else in files)",
    )


def _urls(text: str) -> list[str]:
    if not (urls := text.replace(",", " ").split()):
        raise ArgumentTypeError("name a NATS server, such as nats://127.0.0.1:4222")
    return urls


def port(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= HIGHEST_PORT:
        raise ArgumentTypeError(f"a port is a number from 1 to {HIGHEST_PORT}")
    return int(text)


def rule_set(text: str) -> str:
    try:
        return one_of("rule set", text, list(RULE_SETS))
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


def positive(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = 0
    if not 0 < number < math.inf:
        raise ArgumentTypeError(f"{text!r} is not a number above 0")
    return number


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)
