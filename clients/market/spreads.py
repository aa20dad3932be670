"""What the maker thinks of a strategy: its middle, its bounds, and its price."""

from collections import Counter
from datetime import date
from fractions import Fraction
from functools import lru_cache
from math import ceil
from typing import Final, NamedTuple

from spreadbook.protocol.payoff import value_range
from spreadbook.protocol.reports import ComplexFilled
from spreadbook.protocol.strategy import is_stock, ratio_of
from spreadbook.protocol.symbols import Option, parse_option
from spreadbook.protocol.terms import Instrument, Legs, Side
from spreadbook.protocol.trades import leg_prints

from ..connection.books import Books
from .quotes import BidOffer, Quoter

_REMEMBERED_STRATEGIES: Final = 4_096


class _Shape(NamedTuple):
    """What never changes about a strategy, as it is written. None is no bound."""

    legs: Legs
    least: int | None
    most: int | None


def sign_of(side: Side) -> int:
    return 1 if side == "buy" else -1


class Spreads:
    """Prices and sides are as the instrument is written, and `side` is that of the other party."""

    def __init__(self, quoter: Quoter, books: Books) -> None:
        self._quoter = quoter
        self._state = quoter.state
        self._books = books
        self._edge = Fraction(str(quoter.settings.edge))
        self._shape = lru_cache(_REMEMBERED_STRATEGIES)(self._work_out_shape)

    @property
    def net_tick(self) -> int:
        return self._books.classes[self._quoter.name].net_tick

    def leg_market(self, instrument: Instrument) -> tuple[int, int] | None:
        """The bid and the offer. A missing bid counts as 0, and with no offer there is none."""
        low = high = 0
        for leg in self._legs(instrument):
            bid, offer = self._best(leg[0])
            if offer is None:
                return None
            ends = ratio_of(leg) * (bid or 0), ratio_of(leg) * offer
            low, high = low + min(ends), high + max(ends)
        return low, high

    def middle(self, instrument: Instrument) -> int | None:
        market = self.leg_market(instrument)
        if market is None:
            return None
        if not isinstance(instrument, str):
            return _middle(market, self.net_tick)
        tick = self._books.classes[self._quoter.name].tick_at(sum(market) // 2)
        return max(_middle(market, tick), tick)

    def can_be_worth(self, instrument: Instrument, price: int) -> bool:
        return isinstance(instrument, str) or self._within_bounds(instrument, price) == price

    def gives_money_away(self, instrument: Instrument, side: Side) -> bool:
        """Whether an order rests on that side at a price which the strategy cannot be worth.

        It would go first and trade at its own price, so nobody simulated trades with that side.
        """
        if isinstance(instrument, str):
            return False
        prices = (order.price for order in self._books.resting(instrument) if order.side == side)
        return any(sign_of(side) * (x - self._within_bounds(instrument, x)) > 0 for x in prices)

    def price(self, instrument: Instrument, side: Side) -> int | None:
        """The least that the maker wants of a buyer, or the most that it gives a seller."""
        if self._state.is_pulled:
            return None
        if isinstance(instrument, str):
            return self._quoter.prices(instrument)[side == "buy"]
        market = self.leg_market(instrument)
        has_stock = any(is_stock(symbol) for symbol, _ in instrument)
        if market is None or (self._edge == 1 and not has_stock):
            return None
        # Times its sign, a price is higher the further that the order has come.
        sign, tick = sign_of(side), self.net_tick
        near, far = sorted(sign * price for price in market)
        wanted = near + ceil(self._edge * (far - near))
        wanted += -wanted % tick
        if self._edge <= Fraction(1, 2):
            wanted = min(wanted, sign * _middle(market, tick))  # whichever way it was rounded
        return self._within_bounds(instrument, sign * max(wanted, near + tick))

    def accepts(self, instrument: Instrument, side: Side, limit: int) -> bool:
        wanted = self.price(instrument, side)
        return wanted is not None and sign_of(side) * (limit - wanted) >= 0

    def size(self, instrument: Instrument, side: Side) -> int:
        """How many units the maker has left for that side."""
        makers_legs = {symbol: -sign_of(side) * ratio for symbol, ratio in self._legs(instrument)}
        return max(self._quoter.settings.size - self._state.taken.get(_key(makers_legs), 0), 0)

    def note(self, fill: ComplexFilled) -> None:
        """The maker has traded a strategy."""
        traded: Counter[str] = Counter()
        for symbol, side, quantity, _ in leg_prints(fill):
            traded[symbol] += sign_of(side) * quantity
        key = _key({symbol: total // fill.quantity for symbol, total in traded.items()})
        self._state.taken[key] = self._state.taken.get(key, 0) + fill.quantity

    def _legs(self, instrument: Instrument) -> Legs:
        """Those that its price is for, which leaves out stock that trades elsewhere."""
        if isinstance(instrument, str):
            return ((instrument, 1),)
        return self._shape(instrument).legs

    def _best(self, symbol: str) -> BidOffer:
        """Where the maker's size is used up, its price still says what the series is worth."""
        if is_stock(symbol):
            return self._quoter.stock_prices()
        book, (own_bid, own_offer) = self._books.find(symbol), self._quoter.prices(symbol)
        bid, offer = book.best("buy"), book.best("sell")
        return bid[1] if bid else own_bid, offer[1] if offer else own_offer

    def _within_bounds(self, legs: Legs, price: int) -> int:
        (_, least, most), tick = self._shape(legs), self.net_tick
        if least is not None:
            price = max(price, least + -least % tick)
        if most is not None:
            price = min(price, most - most % tick)
        return price

    def _work_out_shape(self, legs: Legs) -> _Shape:
        form = self._books.form(legs)
        options = [_as_option(symbol) for symbol, _ in form.legs]
        least, most = value_range(options, [ratio_of(leg) for leg in form.legs])
        if form.flip < 0:
            least, most = most and -most, least and -least
        return _Shape(tuple((s, ratio * form.flip) for s, ratio in form.legs), least, most)


def _middle(market: tuple[int, int], tick: int) -> int:
    return round(Fraction(sum(market), 2 * tick)) * tick


def _as_option(symbol: str) -> Option:
    return Option(date.max, "C", 0, symbol) if is_stock(symbol) else parse_option(symbol)


def _key(ratios: dict[str, int]) -> str:
    """One name for a side of a strategy, however it is written."""
    return " ".join(f"{ratio:+}*{symbol}" for symbol, ratio in sorted(ratios.items()))
