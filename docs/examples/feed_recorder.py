"""Writes every trade as CSV, until Ctrl-C.

python feed_recorder.py FOLDER > trades.csv
"""

import asyncio
import csv
import sys
from contextlib import suppress

from spreadbook import Subscriber

COLUMNS = "time", "match_id", "instrument", "quantity", "price", "source"


async def main(folder: str) -> None:
    rows = csv.writer(sys.stdout, lineterminator="\n")
    async with Subscriber.from_folder(folder) as market:
        trades = market.trades()
        print(*COLUMNS, sep=",", flush=True)
        async for trade in trades:
            rows.writerow(getattr(trade, column) for column in COLUMNS)
            sys.stdout.flush()


with suppress(KeyboardInterrupt):
    asyncio.run(main(sys.argv[1]))
