"""Make a folder for a new exchange: its config, participants and passwords.

examples:
  spreadbook init myvenue
  spreadbook init myvenue --rules modern
  spreadbook init myvenue --chain spy_quotedata.csv --port 7500
"""

from argparse import ArgumentParser, Namespace

from spreadbook.protocol.folder import CONFIG_FILE, CREDENTIALS_FILE, DEFAULT_HOST, DEFAULT_PORT
from spreadbook.protocol.settings import DEFAULT_RULES, RULE_SETS

from ...sandbox.folders import create_for_chain
from ...sandbox.listed_chain import keep_chain
from ..flags.chain import add_chain, chosen_chain
from ..flags.common import add_folder, port, rule_set


def configure(parser: ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument(
        "--port", metavar="N", type=port, default=DEFAULT_PORT, help="for order entry (%(default)s)"
    )
    parser.add_argument("--host", default=DEFAULT_HOST, help="to listen on (%(default)s)")
    parser.add_argument(
        "--rules",
        metavar="SET",
        type=rule_set,
        default=DEFAULT_RULES,
        help=f"one of {', '.join(RULE_SETS)} (%(default)s)",
    )
    add_chain(parser)


def run(arguments: Namespace) -> int:
    folder, chain = arguments.folder, chosen_chain(arguments)
    create_for_chain(folder, chain, arguments.port, arguments.host, arguments.rules)
    if arguments.chain is not None:
        keep_chain(folder, chain)
    print(
        f"{folder / CONFIG_FILE} lists {len(chain.quotes)} series of {', '.join(chain.classes())}."
    )
    print(f"{folder / CREDENTIALS_FILE} holds the participants' passwords.")
    print(f"Start it with: spreadbook serve {folder}")
    print(f"Then, for a market in it: spreadbook bots {folder}")
    return 0
