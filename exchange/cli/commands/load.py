"""Load-test a running exchange with quotes, orders, complex orders and cancels.

It rides out restarts, and exits 1 if any command was lost or took effect twice.

examples:
  spreadbook load myvenue --seconds 30 --rate 20000 --connections 8
  spreadbook load --host venue.example --port 7400 --ca ca.pem --credentials bots.toml
"""

import json
import os
import re
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

import uvloop

from spreadbook.clients.connection.folder import Folder, join_address, read_passwords, trusting
from spreadbook.clients.load.run import Load, Target
from spreadbook.protocol.folder import DEFAULT_HOST, DEFAULT_PORT, Listener

from ...process.errors import UserError
from ..flags.common import count, port, positive
from ..output.summary import print_summary
from ..stopping import stop_on_signals

_USUAL_CONNECTIONS = 4


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR", type=Path, nargs="?", help="gives the address and passwords")
    add("--seconds", metavar="N", type=positive, default=10, help="to send for (%(default)s)")
    add("--rate", metavar="R", type=positive, default=2000, help="commands a second (%(default)s)")
    add("--connections", metavar="C", type=count, help=f"one a participant ({_USUAL_CONNECTIONS})")
    add(
        "--port",
        metavar="N",
        type=port,
        action="append",
        help="for order entry; repeat to fail over",
    )
    add("--json", action="store_true", help="print the result as JSON")
    add = parser.add_argument_group("for a remote server").add_argument
    add("--host", action="append", help="repeat to fail over")
    add("--ca", metavar="FILE", type=Path, help="use TLS, trusting this certificate")
    add("--credentials", metavar="FILE", type=Path, help="passwords, as in credentials.toml")
    add("--user", action="append", help="who trades (default: load1, load2, ...)")
    add("--password", help="of --user; or set SPREADBOOK_PASSWORD")


def run(arguments: Namespace) -> int:
    load = Load(_target(arguments))
    result = uvloop.run(_run(load, arguments))
    if arguments.json:
        print(json.dumps(result))
    else:
        print_summary(result)
    if result["latency_ms"] is None:
        print('spreadbook: latency needs `pip install "spreadbook[load]"`', file=sys.stderr)
    if load.failure:
        raise UserError(load.failure)
    return 1 if result["lost"] or result["duplicated"] else 0


async def _run(load: Load, arguments: Namespace) -> dict[str, object]:
    return await load.run(arguments.seconds, arguments.rate, stop_on_signals())


def _target(arguments: Namespace) -> Target:
    folder = Folder(arguments.folder) if arguments.folder else None
    hosts = arguments.host or [folder.host if folder else DEFAULT_HOST]
    ports = arguments.port or [folder.port if folder else DEFAULT_PORT]
    orders, feed = (
        [join_address(host, each + listener) for host in hosts for each in ports]
        for listener in (Listener.ORDERS, Listener.FEED)
    )
    if folder and not arguments.host and not arguments.port:
        orders, feed = folder.addresses(), folder.addresses(Listener.FEED)
    tls = trusting(arguments.ca) if arguments.ca else folder.tls() if folder else None
    return Target(orders, feed, _passwords(arguments, folder), tls)


def _passwords(arguments: Namespace, folder: Folder | None) -> dict[str, str]:
    password = arguments.password or os.environ.get("SPREADBOOK_PASSWORD")
    if arguments.user and password:
        known = dict.fromkeys(arguments.user, password)
    elif arguments.credentials:
        known = read_passwords(arguments.credentials)
    elif folder:
        known = folder.passwords()
    else:
        raise UserError(
            "name an exchange's folder, or give --credentials, or --user and --password"
        )
    users = arguments.user or [name for name in known if re.fullmatch(r"load\d+", name)] or [*known]
    wanted = arguments.connections or len(arguments.user or users[:_USUAL_CONNECTIONS]) or 1
    if unknown := [user for user in users if user not in known]:
        raise UserError(f"no password is known for {unknown[0]}; give it with --password")
    if wanted > len(users):
        raise UserError(
            f"each connection needs a participant, and there are {len(users)}; add one with "
            f"`spreadbook user add DIR load{len(users) + 1} --roles trader,maker`"
        )
    return {user: known[user] for user in users[:wanted]}
