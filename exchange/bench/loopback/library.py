"""The single-series flow through the public `Trader`, to a server that syncs its journal."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Awaitable, Callable
from pathlib import Path
from statistics import median
from time import perf_counter, process_time
from typing import Final

from spreadbook.clients import Batch, Fill, Refusal, Trader
from spreadbook.protocol.folder import DEFAULT_HOST
from spreadbook.protocol.prices import format_price
from spreadbook.protocol.terms import Side

from ..flows import SYMBOL, Flow, single_series_flow
from ..peers import Liquibook
from ..rig import BATCH, TRADER, Disagreement, median_ratio, require_equal, slices
from .network import Run, scratch
from .sockets import PATIENCE_SECONDS, Child, child

_BATCHES_UNDER_WAY: Final = 8
_SINGLE_COMMANDS: Final = 1_000  # each waits for a sync

WrittenStep = tuple[int, Side, int, str]
"""A step with its price as text. On a new exchange the trader gives its orders the flow's ids."""

Play = Callable[[Trader, list[WrittenStep]], Awaitable[None]]


def against_liquibook(flow: Flow, rounds: int, parent: Path | None) -> dict[str, object]:
    theirs, ours = [], []
    for _ in range(rounds):
        cost, traded = Liquibook().play(flow.steps)
        require_equal("the engine and liquibook", flow.volume, traded)
        theirs.append(cost)
        ours.append(_on_a_new_server(_in_batches, flow, parent))
    singly = _on_a_new_server(_one_at_a_time, single_series_flow(_SINGLE_COMMANDS), parent)
    seconds, cpu = zip(*ours, strict=True)
    return {
        "library_vs_liquibook": median_ratio(theirs, seconds),
        "library_commands_per_second": {
            "in_batches": round(1 / median(seconds)),
            "one_at_a_time": round(1 / singly.seconds),
        },
        "library_cpu_us_per_command": round(median(cpu) * 1e6, 1),
    }


def _on_a_new_server(play: Play, flow: Flow, parent: Path | None) -> Run:
    with scratch(parent) as folder, child("venue", folder) as server:
        return asyncio.run(_timed(play, flow, server))


async def _timed(play: Play, flow: Flow, server: Child) -> Run:
    """Timed until the program has had every command's result and every fill."""
    steps = [(order_id, side, n, format_price(price)) for order_id, side, n, price in flow.steps]
    trader = Trader(f"{DEFAULT_HOST}:{server.ports[0]}", TRADER, server.password)
    async with asyncio.timeout(PATIENCE_SECONDS):
        async with trader:
            counting = asyncio.create_task(_contracts_bought(trader.fills()))
            cpu, started = process_time(), perf_counter()
            await play(trader, steps)
            await trader.sync()
        bought = await counting
    seconds, cpu = perf_counter() - started, process_time() - cpu
    require_equal("the engine and the library", flow.volume, bought)
    return Run(seconds / len(steps), cpu / len(steps))


async def _contracts_bought(fills: AsyncIterator[Fill]) -> int:
    """The trader is on both sides of every trade, so this is the volume."""
    return sum([fill.quantity async for fill in fills if fill.side == "buy"])


async def _in_batches(trader: Trader, steps: list[WrittenStep]) -> None:
    under_way: deque[asyncio.Task[None]] = deque()
    for some in slices(steps, BATCH):
        under_way.append(asyncio.create_task(_send_batch(trader, some)))
        await asyncio.sleep(0)  # so that the server has this batch while we make the next
        if len(under_way) == _BATCHES_UNDER_WAY:
            await under_way.popleft()
    await asyncio.gather(*under_way)


async def _send_batch(trader: Trader, steps: list[WrittenStep]) -> None:
    batch = Batch()
    for order_id, side, size, price in steps:
        if size:
            batch.order(side, size, SYMBOL, price)
        else:
            batch.cancel(order_id)
    for result in await trader.send(batch):
        if isinstance(result, Refusal):
            raise Disagreement(f"the benchmark's own command was refused: {result.text}")


async def _one_at_a_time(trader: Trader, steps: list[WrittenStep]) -> None:
    for order_id, side, size, price in steps:
        if size:
            await trader.order(side, size, SYMBOL, price)
        else:
            await trader.cancel(order_id)
