"""Writes a new format version's golden folder: `python -m golden.make v2` in tests/.

The folder of a released version is never written again. Later releases must open it as it is.
"""

import asyncio
import sys
from pathlib import Path
from types import SimpleNamespace

from spreadbook import Trader
from spreadbook.exchange.config.creating import participant_table, write_credentials
from spreadbook.exchange.config.reading import load_config
from spreadbook.exchange.journal.files import FileJournal
from spreadbook.exchange.server import Server
from support.fix import FixClient

A, B = "XYZ260717C00030000", "XYZ260717C00035000"
ROLES = {"ann": ["trader", "customer"], "bob": ["trader"], "mm1": ["maker"], "fb": ["broker"]}
ROLES["viewer"] = []
TIME = 1_750_000_000 * 10**9
CONFIG = f"""version = 1

[server]
port = 7400

[classes.XYZ]
rules = "pcx-2005"
tick = "0.05/0.10"
lmm = "mm1"
crowd-time = "1s"
series = ["{A}", "{B}"]
"""


async def make(folder):
    folder.mkdir()
    tables = [participant_table(name, roles, "golden") for name, roles in ROLES.items()]
    (folder / "spreadbook.toml").write_text(CONFIG + "".join(tables))
    write_credentials(folder, dict.fromkeys(ROLES, "golden"))
    now = TIME
    async with (
        Server(load_config(folder), FileJournal.in_folder(folder), lambda: now),
        Trader.from_folder(folder, "ann") as ann,
        Trader.from_folder(folder, "mm1") as maker,
        Trader.from_folder(folder, "fb") as broker,
    ):
        await maker.quote({A: ((10, "2.20"), (10, "2.40")), B: ((10, "1.10"), (10, "1.25"))})
        venue = SimpleNamespace(port=7400, password=lambda user: "golden")
        async with FixClient(venue, "bob", clock=lambda: TIME // 10**9) as bob:
            await bob.ask("D", f"11=kept|55={A}|54=2|38=1|40=2|44=9|59=1|60=NOW")
        await ann.buy(3, f"+{A} -{B}", "1.30")
        await ann.sell(5, f"+{B} -{A}", "-1.00", tif="gtc", capacity="customer")
        await ann.buy(2, B, "1.00", floor=True)
        await ann.cross("buy", 4, B, "1.15")
        request = await broker.request_market(100, A)
        await maker.respond(request.ref, None, (20, "2.30"))
        now += 2 * 10**9
        await request.facilitate("buy", "2.30")


if __name__ == "__main__":
    asyncio.run(make(Path(__file__).with_name(sys.argv[1])))
