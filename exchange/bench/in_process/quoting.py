"""What resting complex orders add to the cost of quoting a chain.

Each sweep moves the underlying by a normal step of one tick, and requotes every series with new
sizes, at a price that follows by its delta. Orders that the drift fills are part of the cost. They
are replaced between sweeps, so that the number resting stays the same.
"""

from random import Random
from statistics import median
from time import perf_counter

from spreadbook.protocol.commands import NewOrder, Quote, QuoteEntry
from spreadbook.protocol.reports import ComplexFilled, EntryRejected

from ..rig import MAKER, TICK, TRADER, Disagreement, Rig, median_ratio, series, slices

_SERIES = series(3_000)
_ENTRIES = 100  # in a message; one expiry
_HALF_SPREAD = 2  # ticks; any wider, and a butterfly near its bid would fail the price check

Shape = list[tuple[int, int]]  # places in _SERIES, and ratios


class Chain:
    def __init__(self) -> None:
        self._random = Random(1)
        self._move = 0.0
        self._middles: list[int] = []

    def sweep(self) -> list[list[tuple[str, int, int, int, int]]]:
        self._move += self._random.gauss(0, 1) - self._move / 100
        deltas = [1 - n % 100 / 100 for n in range(len(_SERIES))]
        self._middles = [
            round(100 + n // 100 * 10.3 + 4_000 * delta * delta + delta * self._move)
            for n, delta in enumerate(deltas)
        ]
        entries = [
            (
                symbol,
                self._size(),
                (middle - _HALF_SPREAD) * TICK,
                self._size(),
                (middle + _HALF_SPREAD) * TICK,
            )
            for symbol, middle in zip(_SERIES, self._middles, strict=True)
        ]
        return slices(entries, _ENTRIES)

    def order(self, order_id: int, shape: Shape, sign: int) -> NewOrder:
        """One that is 1 to 20 ticks short of the price at which it would trade with the legs."""
        net = sum(r * self._middles[n] + sign * abs(r) * _HALF_SPREAD for n, r in shape)
        price = (net - sign * self._random.randint(1, 20)) * TICK
        legs = tuple((_SERIES[n], ratio) for n, ratio in shape)
        return NewOrder(0, order_id, legs, "buy" if sign > 0 else "sell", 10, price)

    def _size(self) -> int:
        return 100 + int(self._random.random() * 100)


def quote_cost(orders: int, rounds: int) -> dict[str, object]:
    without, with_orders, filled = _costs(orders, rounds, "arca-2008")
    return {
        "quote_cost_with_100k_complex": median_ratio(with_orders, without),
        "quote_update_ns": _in_nanoseconds(orders, without, with_orders),
        "complex_fills_per_1000_quote_updates": round(100 * filled / rounds / len(_SERIES), 1),
    }


def legging_cost(orders: int, rounds: int) -> dict[str, object]:
    without, with_orders, _ = _costs(orders, rounds, "modern")
    return {
        "quote_cost_with_legging_orders": median_ratio(with_orders, without),
        "modern_quote_update_ns": _in_nanoseconds(orders, without, with_orders),
    }


def _in_nanoseconds(orders: int, without: list[float], with_orders: list[float]) -> dict[str, int]:
    return {"none": round(median(without) * 1e9), str(orders): round(median(with_orders) * 1e9)}


def _costs(orders: int, rounds: int, rules: str) -> tuple[list[float], list[float], int]:
    """Each round's cost of an update, without the orders and with them, and how many filled."""
    chain, bare, busy = Chain(), Rig(_SERIES, rules), Rig(_SERIES, rules)
    shapes = _strategies(orders // 10)
    for rig in bare, busy:
        _cost(rig, Chain().sweep())
    chain.sweep()
    missing = [n % len(shapes) for n in range(orders)]
    homes: dict[int, int] = {}  # each order's strategy
    without, with_orders, filled = [], [], 0
    for _ in range(rounds):
        totals = [0.0, 0.0]
        for _ in range(10):
            homes.update(enumerate(missing, first := busy.next_order_id()))
            # One side to a strategy, since orders so near their leg markets would cross.
            new = [chain.order(i, shapes[n], n % 2 * 2 - 1) for i, n in enumerate(missing, first)]
            busy.send(TRADER, new)
            sweep = chain.sweep()
            totals[0] += _cost(bare, sweep)[0]
            cost, gone = _cost(busy, sweep)
            totals[1] += cost
            missing = [homes.pop(order_id) for order_id in gone]
            filled += len(gone)
        without.append(totals[0] / 10)
        with_orders.append(totals[1] / 10)
    return without, with_orders, filled


def _strategies(count: int) -> list[Shape]:
    """Verticals and calendars, and a fifth of them butterflies."""
    random = Random(2)
    shapes: dict[tuple[tuple[int, int], ...], None] = {}
    while len(shapes) < count:
        first, width, draw = random.randrange(2_900), random.randint(1, 5), random.random()
        if first % 100 + 2 * width >= 100:
            continue
        if draw < 0.2:
            shapes[(first, 1), (first + width, -2), (first + 2 * width, 1)] = None
        else:
            shapes[(first, 1), (first + (width if draw < 0.8 else 100), -1)] = None
    return [list(shape) for shape in shapes]


def _cost(rig: Rig, sweep: list[list[tuple[str, int, int, int, int]]]) -> tuple[float, list[int]]:
    """Seconds for each series' update, and the complex orders that were filled."""
    account, reports = rig.engine.account(MAKER), []
    started = perf_counter()
    for entries in sweep:
        quote = Quote(account.last_number + 1, [QuoteEntry(*entry) for entry in entries])
        rig.engine.apply(account, quote, 0)
        told = rig.engine.drain().reports
        reports += told.get(TRADER, [])
        if type(told[MAKER][0]) is EntryRejected:
            raise Disagreement("the benchmark's own quote was refused")
    cost = (perf_counter() - started) / len(_SERIES)
    return cost, [r.order_id for r in reports if type(r) is ComplexFilled and not r.open]
