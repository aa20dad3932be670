"""The flags that make a sandbox, for `demo` and `sandbox`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import asdict
from decimal import Decimal
from typing import Any

from spreadbook.protocol.folder import DEFAULT_PORT
from spreadbook.protocol.settings import RULE_SETS

from ...sandbox.folder_setup import starting_cash
from ...sandbox.folders import free_port
from .chain import add_chain, chosen_hints
from .common import port, rule_set


def add_sandbox(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--port", metavar="N", type=port, help=f"for order entry ({DEFAULT_PORT}, if it is free)"
    )
    parser.add_argument(
        "--rules",
        metavar="SET",
        type=rule_set,
        default="modern",
        help=f"one of {', '.join(RULE_SETS)} (%(default)s)",
    )
    add_chain(parser)


def add_cash(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--cash", metavar="DOLLARS", type=_cash, help="of a new broker account (default: 100000)"
    )


def _cash(text: str) -> Decimal:
    try:
        return starting_cash(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


def sandbox_arguments(arguments: Namespace) -> dict[str, Any]:
    hints = {
        key: value for key, value in asdict(chosen_hints(arguments)).items() if value is not None
    }
    chosen_port = arguments.port or free_port(DEFAULT_PORT)
    return hints | {"chain": arguments.chain, "rules": arguments.rules, "port": chosen_port}
