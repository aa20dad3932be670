"""Writes the golden folder of today's rules: `python -m golden.make_modern modern` in tests/.

Once released it is never written again.
"""

import asyncio
import sys
from pathlib import Path
from types import SimpleNamespace

from golden.make import TIME

from spreadbook.exchange.config.creating import participant_table, write_credentials
from spreadbook.exchange.config.reading import load_config
from spreadbook.exchange.journal.files import FileJournal
from spreadbook.exchange.sandbox.folders import free_port
from spreadbook.exchange.server import Server
from support.modern import QUEUED_CLASS, leave_things_running
from support.servers import A, B, C

ROLES = {name: ["trader"] for name in ("ann", "bob", "cat")}
ROLES |= {"mm1": ["maker"], "mm2": ["maker"], "ops": ["operator"], "viewer": []}
CLASSES = f'{QUEUED_CLASS}[classes.XYZ]\nrules = "modern"\nseries = ["{A}", "{B}", "{C}"]\n'


async def make(folder):
    folder.mkdir()
    venue = SimpleNamespace(port=free_port(), password=lambda user: "golden")
    tables = "".join(participant_table(name, roles, "golden") for name, roles in ROLES.items())
    config = f"version = 1\n\n[server]\nport = {venue.port}\n\n{CLASSES}{tables}"
    (folder / "spreadbook.toml").write_text(config)
    write_credentials(folder, dict.fromkeys(ROLES, "golden"))
    async with Server(load_config(folder), FileJournal.in_folder(folder), lambda: TIME):
        await leave_things_running(venue, lambda: TIME // 10**9)


if __name__ == "__main__":
    asyncio.run(make(Path(__file__).with_name(sys.argv[1])))
