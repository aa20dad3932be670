"""Whether opening a class is linear in its orders: the cost of an order, at two sizes of queue."""

from random import Random
from statistics import median
from time import perf_counter

from spreadbook.protocol.commands import NewOrder, OpenClass, QueueClass

from ...engine.state.accounts import SYSTEM
from ..rig import TICK, TRADER, Disagreement, Rig, interleaved, median_ratio, series, volume

_SERIES = series(3_000)


def opening_cost(orders: int, rounds: int) -> dict[str, object]:
    few, many = interleaved(rounds, lambda: _cost(orders // 10), lambda: _cost(orders))
    return {
        "opening_cost_at_10x_orders": median_ratio(many, few),
        "opening_ns_per_order": {
            str(orders // 10): round(median(few) * 1e9),
            str(orders): round(median(many) * 1e9),
        },
    }


def _cost(orders: int) -> float:
    """Seconds an order. Both sides are priced over the same 20 ticks, so about half trade."""
    random, rig = Random(16), Rig(_SERIES, "modern")
    rig.send(SYSTEM, [QueueClass(0, "XYZ")])
    queued = (
        NewOrder(
            0,
            n + 1,
            _SERIES[n // 2 % len(_SERIES)],
            "buy" if n % 2 else "sell",
            random.randint(1, 50),
            random.randint(100, 120) * TICK,
        )
        for n in range(orders)
    )
    rig.send(TRADER, queued)
    started = perf_counter()
    events = rig.send(SYSTEM, [OpenClass(0, "XYZ")])
    seconds = perf_counter() - started
    if not volume(events.published["XYZ"].frames()):
        raise Disagreement("nothing traded at the opening")
    return seconds / orders
