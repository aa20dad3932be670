"""Serve the trading screen of a running exchange, until Ctrl-C.

Anyone who reaches the page sees the market. Trading takes a participant's name and password.

examples:
  spreadbook web myvenue
  spreadbook web myvenue --host 0.0.0.0 --port 8080 --allow-host desk.example.com
"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

import uvloop

from spreadbook.clients.connection.folder import Folder
from spreadbook.protocol.folder import DEFAULT_HOST, Listener

from ..config.reading import Config, ServerSection, load_config
from ..gateway.open_files import allow_open_files
from ..gateway.tls import server_context
from ..process.extras import require_extra
from .options import add_folder, port, run_until, stop_on_signals


def configure(parser: ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument(
        "--port", metavar="N", type=port, help=f"(default: the exchange's port + {Listener.WEB})"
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
        help="a name that browsers may use for the page, besides localhost and IP addresses",
    )


def run(arguments: Namespace) -> int:
    require_extra("web", "aiohttp")
    uvloop.run(_serve(load_config(arguments.folder), arguments))
    return 0


async def _serve(config: Config, arguments: Namespace) -> None:
    # Here, so that other subcommands need no aiohttp.
    from spreadbook.clients.connection.serving import MOST_CONNECTIONS
    from spreadbook.clients.web.site import open_site

    folder = Folder(config.folder)
    names = [folder.host, *arguments.allow_host]
    folder.host = arguments.exchange or folder.host
    # With our host in the server's place, the warning about clear text is about the page.
    tls = server_context(replace(config, server=ServerSection(arguments.host)))
    at = arguments.port or config.server.port_of(Listener.WEB)
    most = allow_open_files(2 * MOST_CONNECTIONS) // 2  # the rest are for reaching the exchange
    async with open_site(
        folder, at, host=arguments.host, tls=tls, names=names, most_connections=most
    ) as site:
        stop = stop_on_signals()
        print(f"The trading screen is at {site.address}", flush=True)
        await run_until(stop, site.keep())
