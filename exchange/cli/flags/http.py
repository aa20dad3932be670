"""The flags and the set-up of an HTTP server that runs beside an exchange: `web` and `broker`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import Any

from spreadbook.clients.connection.folder import Folder
from spreadbook.protocol.folder import DEFAULT_HOST, Listener

from ...config.reading import load_config
from ...config.sections import ServerSection
from ...gateway.tls import server_context, warn_if_exposed
from ...sandbox.companions import most_connections
from .common import add_folder, port


def add_listening(parser: ArgumentParser, listener: Listener) -> None:
    add_folder(parser)
    parser.add_argument(
        "--port", metavar="N", type=port, help=f"(default: the exchange's port + {listener})"
    )
    parser.add_argument(
        "--host", metavar="H", default=DEFAULT_HOST, help=f"to listen on (default: {DEFAULT_HOST})"
    )
    parser.add_argument(
        "--exchange", metavar="HOST", help="where the server is, if not where the config says"
    )
    parser.add_argument(
        "--allow-host",
        metavar="NAME",
        action="append",
        default=[],
        help="a name that it may be reached by, besides localhost and IP addresses",
    )


def listening(arguments: Namespace, listener: Listener) -> dict[str, Any]:
    """The arguments that `open_site` and `open_broker` share."""
    config = load_config(arguments.folder)
    folder = Folder(config.folder)
    names = [folder.host, *arguments.allow_host]
    folder.host = arguments.exchange or folder.host
    warn_if_exposed(replace(config, server=ServerSection(arguments.host)))
    return {
        "folder": folder,
        "port": arguments.port or config.server.port_of(listener),
        "host": arguments.host,
        "tls": server_context(config),
        "names": names,
        "most_connections": most_connections(),
    }
