"""Chooses the subcommand, and turns ordinary mistakes into one sentence."""

import argparse
import logging
import os
import re
import sys
from importlib import import_module
from typing import Any

from spreadbook.clients.connection.errors import ConnectionFailed
from spreadbook.protocol.reasons import Refusal

from ..process.errors import UserError
from ..process.log import configure_logging

SUBCOMMANDS = (
    *("demo", "sandbox", "init", "chain", "serve", "bots", "admin", "user"),
    *("web", "broker", "console", "watch", "run", "load", "journal", "backup", "bench"),
    "dissector",
)
# A sold leg or a symbol such as -SPY261218C600.5, sold shares, or an absent price before a comma.
_NOT_A_FLAG = re.compile(r"-[^=/]*\d{6}[CP][\d.]+|-\d+\*\w+|-,.*", re.IGNORECASE)


def main(argv: list[str] | None = None) -> int:
    words = [_shielded(word) for word in (sys.argv[1:] if argv is None else argv)]
    arguments = _parser(words[0] if words else "").parse_args(words)
    configure_logging(logging.WARNING)
    try:
        status: int = arguments.run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
        return 0
    except (UserError, ConnectionFailed, Refusal) as error:
        return _complain(str(error))
    except OSError as error:
        return _complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    return status


class _Subcommand(argparse.ArgumentParser):
    """Takes flags between its other arguments too, which argparse's own subcommands do not."""

    _intermixing = False

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if self._intermixing:
            return super().parse_known_args(args, namespace)
        self._intermixing = True
        return self.parse_known_intermixed_args(args, namespace)


def _shielded(word: str) -> str:
    """A space keeps a word that only looks like a flag from being read as one."""
    return f" {word}" if _NOT_A_FLAG.fullmatch(word) else word


def _complain(sentence: str) -> int:
    print(f"spreadbook: {sentence}", file=sys.stderr)
    return 1


def _version() -> str:
    from importlib.metadata import version

    from ..engine.engine import COMPILED

    return f"spreadbook {version('spreadbook')} ({'compiled' if COMPILED else 'pure Python'})"


def _parser(first_word: str) -> argparse.ArgumentParser:
    """Where the first word names a subcommand, only that one is imported, for a quick start."""
    is_chosen = first_word in SUBCOMMANDS
    parser = argparse.ArgumentParser(
        prog="spreadbook",
        description="An options exchange that trades multi-leg orders.",
        epilog="example: spreadbook demo",
    )
    if not is_chosen:
        parser.add_argument("--version", action="version", version=_version())
    subcommands = parser.add_subparsers(metavar="COMMAND", required=True, parser_class=_Subcommand)
    for name in [first_word] if is_chosen else SUBCOMMANDS:
        module = import_module(f"spreadbook.exchange.cli.commands.{name}")
        description, _, example = (module.__doc__ or "").partition("\n\nexample")
        subcommand = subcommands.add_parser(
            name,
            help=description.partition("\n")[0],
            description=description,
            epilog="example" + example,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.configure(subcommand)
        subcommand.set_defaults(run=module.run)
    return parser
