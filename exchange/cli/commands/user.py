"""Add, list or remove participants, or give one a new password. No restart is needed.

examples:
  spreadbook user add myvenue dan --roles trader,customer
  spreadbook user add myvenue risk --copies ann,dan
  spreadbook user add myvenue prices --roles data
  spreadbook user list myvenue
  spreadbook user reset myvenue ann
  spreadbook user remove myvenue dan
"""

import asyncio
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import suppress
from pathlib import Path
from typing import get_args

import uvloop

from spreadbook.clients.connection.errors import ConnectionFailed
from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.connection.soup import Connection
from spreadbook.protocol.folder import CREDENTIALS_FILE, Listener
from spreadbook.protocol.settings import one_of
from spreadbook.protocol.terms import Role

from ...config.reading import load_config
from ...config.users import add_user, remove_user, reset_password
from ...process.errors import UserError
from ..flags.common import add_folder

_PATIENCE_SECONDS = 5


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("action", choices=["add", "list", "remove", "reset"])
    add_folder(parser)
    parser.add_argument(
        "name", metavar="NAME", nargs="?", default="", help="1 to 6 letters, digits, - or _"
    )
    parser.add_argument(
        "--roles", type=_roles, help=f"any of {', '.join(get_args(Role))} (default: trader)"
    )
    parser.add_argument("--copies", metavar="NAMES", default="", help="make it their drop copy")


def run(arguments: Namespace) -> int:
    _refuse_stray_arguments(arguments)
    folder, name, roles = arguments.folder, arguments.name, arguments.roles
    if arguments.action == "list":
        _print_participants(folder)
    elif arguments.action == "remove":
        remove_user(folder, name)
        uvloop.run(_wait_for_server(folder, name))
        print(f"{name} is removed, with its open orders. Its history stays in the journal.")
    else:
        if arguments.action == "add":
            copies = arguments.copies.replace(",", " ").split()
            is_plain = roles is None and not copies
            add_user(folder, name, ["trader"] if is_plain else roles or [], copies)
        else:
            reset_password(folder, name)
        print(f"The password of {name} is in {folder / CREDENTIALS_FILE}.")
    return 0


def _refuse_stray_arguments(arguments: Namespace) -> None:
    action = arguments.action
    if action != "add" and (arguments.roles is not None or arguments.copies):
        raise UserError("--roles and --copies go with `user add`; to change them, edit the config")
    if action == "list" and arguments.name:
        raise UserError("`user list` takes only the folder")
    if action != "list" and not arguments.name:
        raise UserError(f"`user {action}` needs a participant's name after the folder")


def _print_participants(folder: Path) -> None:
    for name, each in load_config(folder).participants.items():
        copies = f"copies {', '.join(each.copies)}" if each.copies else ""
        print(f"{name:<6}  {', '.join(each.roles) or copies or 'reads the feed'}")


async def _wait_for_server(path: Path, removed: str) -> None:
    """A server takes up its config before it refuses a login. A stopped one does as it starts."""
    with suppress(ConnectionFailed, TimeoutError):
        folder = Folder(path)
        async with asyncio.timeout(_PATIENCE_SECONDS):
            await Connection(folder.address(Listener.FEED), removed, "", folder.tls()).connect()


def _roles(text: str) -> list[str]:
    try:
        return [one_of("role", x, list(get_args(Role))) for x in text.replace(",", " ").split()]
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None
