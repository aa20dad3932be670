"""Verify, read, export, replay, prune or move a journal. Only a move needs the server stopped.

  verify  check the checksums, replay, and compare every event; exit 0 only if all agree
  trades  write CSV, with a row for each leg trade
  show    write the audit trail as JSON Lines
  export  write the trades and the best bids and offers to a new folder, as CSV or Parquet
  replay  run the commands under other settings, and say what would have traded differently
  prune   remove the records that the two newest snapshots make needless
  move    copy the folder's files to an empty NATS stream, where the journal goes on

examples:
  spreadbook journal verify myvenue
  spreadbook journal trades myvenue > trades.csv
  spreadbook journal show myvenue --order ann:17
  spreadbook journal export myvenue --to study --format parquet
  spreadbook journal replay myvenue --set rules=modern --set auction-time=500ms
  spreadbook journal move myvenue --nats nats://127.0.0.1:4222
"""

import csv
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

import uvloop

from ...config.reading import load_config
from ...config.sections import NatsSection
from ...journal.backends import reading, stream_journal
from ...journal.files import JOURNAL_FOLDER, FileJournal
from ...journal.interface import Journal
from ...process.errors import UserError
from ...sequencing import audit
from ..export.files import FORMATS
from ..flags.common import add_folder, add_nats
from ..output.progress import Progress, progress_bar


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("action", choices=[*_ACTIONS, "move"])
    add_folder(parser)
    add_nats(parser)
    parser.add_argument("--order", metavar="USER:ID", type=_order, help="show only this order")
    export = parser.add_argument_group("export")
    export.add_argument(
        "--to",
        metavar="FOLDER",
        type=Path,
        help="a folder that does not exist yet (default: DIR's name and -export, here)",
    )
    export.add_argument("--format", choices=FORMATS, help="default: csv")
    replay = parser.add_argument_group("replay")
    replay.add_argument(
        "--set",
        metavar="KEY=VALUE",
        type=_setting,
        action="append",
        help="a class setting, as the config spells it; may be repeated",
    )
    replay.add_argument(
        "--class",
        dest="classes",
        metavar="NAME",
        type=str.upper,
        action="append",
        help="change only this class; may be repeated",
    )
    replay.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: Namespace) -> int:
    if arguments.order and arguments.action != "show":
        raise UserError("--order goes with `journal show`")
    if arguments.action != "export" and (arguments.to or arguments.format):
        raise UserError("--to and --format go with `journal export`")
    if arguments.action != "replay" and (arguments.set or arguments.classes or arguments.json):
        raise UserError("--set, --class and --json go with `journal replay`")
    if arguments.action == "replay" and not arguments.set:
        raise UserError("say what to change, such as --set rules=modern")
    nats, is_move = _nats_settings(arguments), arguments.action == "move"
    if is_move or not nats.servers:
        _check_files(arguments.folder, is_move)
    uvloop.run((_move if is_move else _read)(arguments, nats))
    return 0


def _check_files(folder: Path, is_move: bool) -> None:
    files = FileJournal.in_folder(folder)
    if files.goes_on_in_nats and not files.has_records:
        hint = "there is nothing to move" if is_move else "name it with --nats"
        raise UserError(f"the journal of {folder} is in NATS; {hint}")
    if not (folder / JOURNAL_FOLDER).is_dir():
        raise UserError(f"{folder} holds no journal; name a folder that has been served")
    if files.goes_on_in_nats and not is_move:
        print("these are the files from before the move; --nats reads the stream", file=sys.stderr)


def _nats_settings(arguments: Namespace) -> NatsSection:
    try:
        settings = load_config(arguments.folder).nats
    except UserError:
        if arguments.nats:
            raise
        return NatsSection()  # files can be read without a config
    settings.servers = arguments.nats or settings.servers
    return settings


async def _read(arguments: Namespace, nats: NatsSection) -> None:
    async with reading(arguments.folder, nats) as journal:
        await _ACTIONS[arguments.action](journal, arguments)


async def _move(arguments: Namespace, nats: NatsSection) -> None:
    if not nats.servers:
        raise UserError("say where to with --nats")
    files, stream = FileJournal.in_folder(arguments.folder), stream_journal(nats, arguments.folder)
    from ...journal.jetstream.moving import move  # here, as it needs the extra

    try:
        last = await move(files, stream, Progress())
    finally:
        await stream.close()
        await files.close()
    print(f"moved the records up to {last:,} to the stream {nats.stream}; now serve with --nats")


async def _verify(journal: Journal, arguments: Namespace) -> None:
    from ...sequencing.upkeep import verify

    progress = Progress()
    venue = await verify(journal, progress)
    first = await journal.first_record()
    print(f"records {first:,} to {venue.records:,} agree ({progress.commands:,} commands)")


async def _trades(journal: Journal, arguments: Namespace) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(audit.TRADE_COLUMNS)
    first = await _first_record(journal)
    async with progress_bar(journal, first) as bar:
        async for record in journal.read(first):
            if rows := list(audit.trade_rows(record)):
                bar.make_way()
                writer.writerows(rows)
            bar.reach(record)


async def _show(journal: Journal, arguments: Namespace) -> None:
    first, order, found = await _first_record(journal), arguments.order, False
    async with progress_bar(journal, first) as bar:
        async for record in journal.read(first):
            if lines := audit.order_trail(record, *order) if order else audit.trail(record):
                found = True
                bar.make_way()
                sys.stdout.write("".join(lines))
            bar.reach(record)
    if order and not found:
        raise UserError("the journal has no order {1} of {0}".format(*order))


async def _export(journal: Journal, arguments: Namespace) -> None:
    from ..export.exporting import export

    to = arguments.to or Path(f"{arguments.folder.resolve().name}-export")
    for path, rows in (await export(journal, to, arguments.format or "csv")).items():
        print(f"{path}: {rows:,} {'row' if rows == 1 else 'rows'}")


async def _replay(journal: Journal, arguments: Namespace) -> None:
    from ...sequencing.replay.comparison import compare
    from ...sequencing.replay.overrides import Overrides
    from ..output import replay as output

    words = dict(arguments.set)
    comparison = await compare(journal, Overrides(words, arguments.classes or []), Progress())
    (output.print_json if arguments.json else output.print_text)(comparison, words)


async def _prune(journal: Journal, arguments: Namespace) -> None:
    from ...sequencing.upkeep import prune

    before, after = await journal.first_record(), await prune(journal)
    if after > before:
        print(f"removed records {before:,} to {after - 1:,}")
    else:
        print("nothing to remove: only whole segments behind two good snapshots can go")


async def _first_record(journal: Journal) -> int:
    if (first := await journal.first_record()) > 1:
        print(f"records before {first:,} have been pruned", file=sys.stderr)
    return first


def _order(text: str) -> tuple[str, int]:
    user, _, order_id = text.partition(":")
    if not user or not order_id.isdecimal():
        raise ArgumentTypeError("name a participant and its order id, such as ann:17")
    return user, int(order_id)


def _setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError("name a setting and its value, such as rules=modern")
    return key.strip(), value.strip().strip("\"'")


# Those that replay import the engine themselves, so that the others start sooner.
_ACTIONS = {
    "verify": _verify,
    "trades": _trades,
    "show": _show,
    "export": _export,
    "replay": _replay,
    "prune": _prune,
}
