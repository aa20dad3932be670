"""The single-series flow: 50% passive orders, 40% cancels and 10% marketable orders."""

from random import Random
from time import perf_counter
from typing import Final, NamedTuple

from spreadbook.protocol.commands import Cancel, NewOrder
from spreadbook.protocol.reports import Filled
from spreadbook.protocol.terms import Side

from .rig import BATCH, TICK, Rig, series, slices, volume

SYMBOL: Final = series(1)[0]

Step = tuple[int, Side, int, int]
"""An order's id, side, size and price. Size 0 cancels that order."""


class Flow(NamedTuple):
    steps: list[Step]
    volume: int


class Generator:
    """Sizes are 1 to 50, and passive prices a mean of 12 ticks from a middle that drifts."""

    def __init__(self, least_resting: int, drift: float = 0.02) -> None:
        self._random = Random(2005)
        self._least_resting = least_resting
        self._drift = drift
        self._middle = 2_000.0
        self._last_id = 0
        self._resting: list[int] = []
        self._filled: set[int] = set()  # those of `_resting` that are known to have gone

    def next(self) -> Step:
        draw = self._random.random()
        self._middle += self._drift * (self._random.random() - 0.5) * 2
        if draw < 0.1:
            return self._order(-3)
        if draw < 0.5 and len(self._resting) - len(self._filled) > self._least_resting:
            return self._take_any(), "buy", 0, 0
        return self.passive()

    def passive(self) -> Step:
        return self._order(1 + int(self._random.expovariate(1 / 11.5)))

    def filled(self, order_id: int) -> None:
        self._filled.add(order_id)

    def _order(self, ticks_away: int) -> Step:
        self._last_id += 1
        self._resting.append(self._last_id)
        size, middle = 1 + int(self._random.random() * 50), round(self._middle)
        if self._random.random() < 0.5:
            return self._last_id, "buy", size, (middle - ticks_away) * TICK
        return self._last_id, "sell", size, (middle + ticks_away) * TICK

    def _take_any(self) -> int:
        resting = self._resting
        while True:
            place = int(self._random.random() * len(resting))
            resting[place], resting[-1] = resting[-1], resting[place]
            order_id = resting.pop()
            if order_id not in self._filled:
                return order_id
            self._filled.remove(order_id)


def single_series_flow(length: int) -> Flow:
    """An engine follows along, so that every cancel names an order that is still open."""
    generator, rig = Generator(1_000), Rig([SYMBOL])
    steps, traded = [], 0
    for number in range(1, length + 1):
        steps.append(generator.next())
        rig.engine.apply(rig.trader, command_of(number, steps[-1]), number)
        events = rig.engine.drain()
        if len(reports := events.reports[rig.trader.name]) > 1:
            traded += volume(events.published["XYZ"].frames())
            for report in reports:
                if type(report) is Filled and not report.open:
                    generator.filled(report.order_id)
    return Flow(steps, traded)


def in_cache(steps: list[Step]) -> list[Step]:
    """A fresh copy, so that whoever plays first does not pay for fetching them from memory."""
    return [(order_id + 0, side, size, price + 0) for order_id, side, size, price in steps]


def command_of(number: int, step: Step) -> NewOrder | Cancel:
    order_id, side, size, price = step
    return (
        NewOrder(number, order_id, SYMBOL, side, size, price) if size else Cancel(number, order_id)
    )


def play(rig: Rig, steps: list[Step]) -> tuple[float, int]:
    """Seconds a command, and the volume. It times building and freeing the events too."""
    apply, account = rig.engine.apply, rig.trader
    number = account.last_number
    feed: list[bytes] = []
    batches = slices(steps, BATCH)
    started = perf_counter()
    for batch in batches:
        for order_id, side, size, price in batch:
            number += 1
            if size:
                apply(account, NewOrder(number, order_id, SYMBOL, side, size, price), number)
            else:
                apply(account, Cancel(number, order_id), number)
        feed += [each.frames() for each in rig.engine.drain().published.values()]
    return (perf_counter() - started) / len(steps), volume(b"".join(feed))
