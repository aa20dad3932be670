"""Copy an exchange to a new folder, and verify the copy. It is safe while the server runs.

The copy has the journal, the config, the credentials and the files that the config names, and only
its owner can read it. It appears whole or not at all. To restore, serve it.

example:
  spreadbook backup myvenue backups/monday
"""

import os
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

import uvloop

from spreadbook.protocol.folder import BROKER_FILE, CONFIG_FILE, CREDENTIALS_FILE

from ...config.reading import load_config
from ...config.sections import Config
from ...journal.copying import copy_journal, copy_privately
from ...journal.disk import Disk
from ...journal.files import JOURNAL_FOLDER, FileJournal
from ...journal.mark import MARK_FILE, write_mark
from ...journal.records import JournalError
from ...process.errors import UserError
from ...sandbox.host.state import STATE_FILE
from ...sandbox.listed_chain import CHAIN_FILE
from ...sequencing.upkeep import verify
from ..flags.common import add_folder
from ..output.drafts import whole_or_not_at_all
from ..output.progress import Progress


def configure(parser: ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument("to", metavar="TO", type=Path, help="a folder that does not exist yet")


def run(arguments: Namespace) -> int:
    folder, to = arguments.folder, arguments.to
    _refuse_nats(load_config(folder))
    _check_target(folder, to)
    with whole_or_not_at_all(to) as draft:
        # First, since a sandbox's state may be behind its journal but never ahead of it.
        for name in STATE_FILE, CHAIN_FILE:
            if (folder / name).exists():
                copy_privately(folder / name, draft / name)
        copy_journal(folder / JOURNAL_FOLDER, draft / JOURNAL_FOLDER)
        # The broker's store may be ahead of the journal, but never behind it.
        if (folder / BROKER_FILE).exists():
            copy_privately(folder / BROKER_FILE, draft / BROKER_FILE)
        # The config comes later, so that it is no older than what the journal has applied of it.
        notes = _copy_settings(folder, draft)
        last = _verify(folder, draft)
    if not last:
        notes.append(f"{folder} holds no records; if it is served with --nats, back up its streams")
    for note in notes:
        print(note, file=sys.stderr)
    print(f"copied {folder} to {to}" + (f", verified up to record {last:,}" if last else ""))
    return 0


def _refuse_nats(config: Config) -> None:
    if config.nats.servers or FileJournal.in_folder(config.folder).goes_on_in_nats:
        stream = config.nats.stream
        raise UserError(
            f"the journal of {config.folder} is in NATS; run `nats stream backup` on "
            f"{stream}-snapshots and then on {stream}, and copy the folder as it is"
        )


def _check_target(folder: Path, to: Path) -> None:
    if os.path.lexists(to):
        raise UserError(f"{to} exists, and a backup overwrites nothing; name a new folder")
    if to.resolve().is_relative_to((folder / JOURNAL_FOLDER).resolve()):
        raise UserError(f"{to} is inside the journal; name a folder elsewhere")


def _copy_settings(folder: Path, draft: Path) -> list[str]:
    """Gives a sentence for each file that the config names and the copy lacks."""
    copy_privately(folder / CONFIG_FILE, draft / CONFIG_FILE)
    if (folder / CREDENTIALS_FILE).exists():
        copy_privately(folder / CREDENTIALS_FILE, draft / CREDENTIALS_FILE)
    notes = []
    for name in _named_files(load_config(draft)):
        if name.is_absolute() or ".." in name.parts:
            notes.append(
                f"not copied: the config names {name}, which is not relative to its folder"
            )
        elif not (folder / name).is_file():
            notes.append(f"not copied: the config names {name}, which is missing")
        elif not (draft / name).exists():
            for parent in reversed(name.parents):
                (draft / parent).mkdir(mode=0o700, exist_ok=True)
            copy_privately(folder / name, draft / name)
    return notes


def _named_files(config: Config) -> list[Path]:
    nats, tls = config.nats, config.tls
    names = [tls.certificate, tls.key, tls.ca] if tls else []
    names += nats.password_file, nats.token_file, nats.credentials
    names += nats.ca, nats.certificate, nats.key
    return [Path(name) for name in dict.fromkeys(names) if name]


def _verify(folder: Path, draft: Path) -> int:
    """Gives the copy's last record, and marks it, so that a copy that is later cut is refused."""
    try:
        last = uvloop.run(verify(FileJournal.in_folder(draft), Progress())).records
    except JournalError as error:
        cause = str(error).replace(str(draft), str(folder))
        raise UserError(f"no backup was made, as the copy does not verify: {cause}") from None
    write_mark(Disk(draft / JOURNAL_FOLDER), last)
    (draft / JOURNAL_FOLDER / MARK_FILE).chmod(0o600)
    return last
