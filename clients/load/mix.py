"""An endless, realistic mix of commands for one participant."""

from collections.abc import Callable
from random import Random

from spreadbook.protocol import commands, reports
from spreadbook.protocol.terms import Instrument, Side

from .prices import RoughMarket

_MAX_RESTING = 200  # so that the books stay one size however long it runs


class Mix:
    """By count: 25% quotes of up to 8 series, 30% orders, 15% complex, 25% cancels, 5% replaces."""

    def __init__(
        self, market: RoughMarket, new_order_id: Callable[[], int], random: Random
    ) -> None:
        self._market = market
        self._new_order_id = new_order_id
        self._random = random
        self._busy = market.busy_series() or market.symbols
        self._resting: dict[int, tuple[Instrument, Side]] = {}  # as far as it has heard
        self._pulled = False

    def next(self) -> commands.Numbered:
        if self._pulled:
            self._pulled = False
            return commands.ResetProtection(0, self._market.settings.name)
        draw = self._random.random()
        if self._resting and (draw < 0.25 or len(self._resting) > _MAX_RESTING):
            order_id = next(iter(self._resting))
            del self._resting[order_id]
            return commands.Cancel(0, order_id)
        if self._resting and draw < 0.30:
            order_id = next(reversed(self._resting))
            return commands.Replace(
                0, order_id, self._size(), self._price(*self._resting[order_id])
            )
        if draw < 0.55:
            return commands.Quote(0, [self._entry() for _ in range(self._random.randint(1, 8))])
        if draw < 0.70 and self._market.strategies:
            return self._order(self._random.choice(self._market.strategies))
        return self._order(self._series())

    def hear(self, report: reports.Report) -> None:
        if isinstance(report, reports.Fill) and report.origin == "order" and not report.open:
            self._resting.pop(report.order_id, None)
        elif isinstance(report, reports.Pulled) and report.cause == "protection":
            self._pulled = True

    def _order(self, instrument: Instrument) -> commands.NewOrder:
        side: Side = "buy" if self._random.random() < 0.5 else "sell"
        order_id, takes = self._new_order_id(), self._random.random() < 0.15
        price = self._price(instrument, side, takes)
        if takes:
            return commands.NewOrder(0, order_id, instrument, side, self._size(), price, "ioc")
        self._resting[order_id] = instrument, side
        return commands.NewOrder(0, order_id, instrument, side, self._size(), price)

    def _price(self, instrument: Instrument, side: Side, takes: bool = False) -> int:
        """The far side's price if it takes. Otherwise its own side's, or for a strategy inside."""
        on_the_bid = (side == "buy") != takes
        if isinstance(instrument, str):
            bid, offer = self._market.quote(instrument, 0 if takes else self._random.randint(0, 4))
            return (bid or self._market.settings.tick[0]) if on_the_bid else offer
        low, high = self._market.net_quote(instrument)
        tick = self._market.settings.net_tick
        inward = 0 if takes else int((high - low) * self._random.uniform(0, 0.6))
        return (low + inward if on_the_bid else high - inward) // tick * tick

    def _entry(self) -> commands.QuoteEntry:
        symbol = self._series()
        bid, offer = self._market.quote(symbol, self._random.randint(0, 1))
        return commands.QuoteEntry(symbol, self._size() + 10, bid, self._size() + 10, offer)

    def _series(self) -> str:
        return self._random.choice(
            self._busy if self._random.random() < 0.8 else self._market.symbols
        )

    def _size(self) -> int:
        return int(self._random.random() * 20) + 1
