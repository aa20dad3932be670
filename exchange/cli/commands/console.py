"""Type the scenario language at a running exchange, and see fills as they come.

A line logs in as the participant that it names, with the folder's password. Piped input works
too: a bad line is reported and passed over, and makes the exit status 2.

examples:
  spreadbook console myvenue
  echo "ann buy 1 +XYZ260717C00030000 -XYZ260717C00035000 @ 1.30" | spreadbook console myvenue
"""

import sys
from argparse import ArgumentParser, Namespace
from functools import partial

import uvloop

from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.console.player import Player
from spreadbook.clients.console.shell import converse, piped_lines

from ...process.errors import UserError
from ...process.extras import require_extra
from ..flags.common import add_folder


def configure(parser: ArgumentParser) -> None:
    add_folder(parser)


def run(arguments: Namespace) -> int:
    try:
        return uvloop.run(_console(Folder(arguments.folder)))
    except ValueError as error:
        raise UserError(f"cannot read the input: {error}") from None


async def _console(folder: Folder) -> int:
    player = Player(folder, partial(print, flush=True))
    await player.look()
    if not sys.stdin.isatty():
        return await converse(player, piped_lines())
    require_extra("console", "prompt_toolkit")
    from spreadbook.clients.console.prompt import typed_lines

    await converse(player, typed_lines(player))
    return 0
