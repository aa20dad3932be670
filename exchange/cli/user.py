"""Add a participant, or give one a new password. It applies from the server's next start.

examples:
  spreadbook user add myvenue dan --roles trader,customer
  spreadbook user add myvenue risk --copies ann,dan
  spreadbook user reset myvenue ann
"""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import get_args

from spreadbook.protocol.folder import CREDENTIALS_FILE
from spreadbook.protocol.settings import one_of
from spreadbook.protocol.terms import Role

from ..config.users import add_user, reset_password
from ..process.errors import UserError
from .options import add_folder


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("action", choices=["add", "reset"])
    add_folder(parser)
    parser.add_argument("name", metavar="NAME", help="1 to 6 letters, digits, - or _")
    parser.add_argument(
        "--roles", type=_roles, help=f"any of {', '.join(get_args(Role))} (default: trader)"
    )
    parser.add_argument("--copies", metavar="NAMES", default="", help="make it their drop copy")


def run(arguments: Namespace) -> int:
    folder, name, roles = arguments.folder, arguments.name, arguments.roles
    if arguments.action == "add":
        copies = arguments.copies.replace(",", " ").split()
        add_user(folder, name, ["trader"] if roles is None and not copies else roles or [], copies)
    elif roles is not None or arguments.copies:
        raise UserError("--roles and --copies go with `user add`; to change them, edit the config")
    else:
        reset_password(folder, name)
    print(
        f"The password of {name} is in {folder / CREDENTIALS_FILE}. Restart the server, "
        f"as until then this folder cannot log in as {name}."
    )
    return 0


def _roles(text: str) -> list[str]:
    try:
        return [one_of("role", x, list(get_args(Role))) for x in text.replace(",", " ").split()]
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None
