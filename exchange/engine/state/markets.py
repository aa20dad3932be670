"""Classes, and the two kinds of market in them: a series and a strategy."""

from __future__ import annotations

from collections import deque
from datetime import date
from typing import TYPE_CHECKING, Final

from mypy_extensions import i32

from spreadbook.protocol.codec import encode
from spreadbook.protocol.feed import StrategyDefined
from spreadbook.protocol.limits import MAX_PRICE
from spreadbook.protocol.prices import format_price
from spreadbook.protocol.reasons import refuse
from spreadbook.protocol.settings import TICK_BREAK, ClassSettings
from spreadbook.protocol.strategy import STOCK_ELSEWHERE, is_stock, ratio_of
from spreadbook.protocol.symbols import Option
from spreadbook.protocol.terms import Instrument, Legs

from .book import BEYOND, BUY, SELL, Ladder, Order
from .messages import Messages
from .watching.candidates import Candidate, LeggingBook
from .watching.triggers import Watch

if TYPE_CHECKING:
    from .accounts import Account
    from .frozen import FrozenBooks
    from .procedures import Procedure

_TICK_BREAK: Final = TICK_BREAK  # compiled, this one takes no lookup

# A class is always in one phase.
OPEN: Final = 0
HALTED: Final = 1
QUEUING: Final = 2


class OptionClass:
    def __init__(self, settings: ClassSettings) -> None:
        self.name = settings.name
        self.series: list[Series] = []
        self.definitions: dict[Legs, Definition] = {}  # of every strategy, oldest first
        self.strategies: deque[Strategy] = deque()  # those that have a book; see listings.py
        self.feed = Messages()  # not yet drained
        self.extended_events = 0  # ever published
        self.frozen: FrozenBooks | None = None  # while a snapshot of its books is being read
        self.readings: i32 = 0  # how many have been
        self.phase = OPEN
        self.queues = False  # for an opening; this outlasts a halt
        self.configure(settings)
        # For pricing, a share is a call with no strike that never expires.
        self.stock = Series(self, 0, Option(date.max, "C", 0, self.name))
        self.stock.symbol = self.name
        self.stock.encoded_symbol = encode(self.name)

    def configure(self, settings: ClassSettings) -> None:
        rules = settings.in_force()
        self.settings = settings
        self.pro_rata = rules.pro_rata
        self.larger_leg_yields = rules.larger_leg_yields
        self.cross_time = rules.cross_time
        self.trades_stock = rules.trades_stock
        self.fair_leg_prices = rules.leg_prices == "fair"
        self.auction_time = rules.auction_time
        self.legging_orders = rules.legging_orders
        self.low_tick = settings.tick[0]
        self.high_tick = settings.tick[1]
        self.net_tick = settings.net_tick
        self.lmm = settings.lmm
        self.allowance = 2 * BEYOND if settings.price_check is None else settings.price_check
        self.collar, self.collar_percent = settings.collar or (2 * BEYOND, 0)
        self.maker_limits = settings.maker_contracts, settings.maker_trades, settings.maker_window
        self.floor_names = {*settings.floor}
        if not rules.trades_stock:
            self.floor_names.update(STOCK_ELSEWHERE)
        if rules.named_only:
            self.floor_names.add("custom")

    def tick_at_or_below(self, price: int) -> int:
        """The nearest price that a series may have, or 0 if there is none."""
        if price >= _TICK_BREAK:
            price -= price % self.high_tick
            if price >= _TICK_BREAK:
                return price
            price = _TICK_BREAK - 1
        return price - price % self.low_tick if price > 0 else 0

    def tick_at_or_above(self, price: int) -> int:
        if price < _TICK_BREAK:
            price = max(price, 1) + self.low_tick - 1
            price -= price % self.low_tick
            if price < _TICK_BREAK:
                return price
            price = _TICK_BREAK
        price += self.high_tick - 1
        return price - price % self.high_tick


class Market:
    """Something with a book."""

    def __init__(self, option_class: OptionClass, market_id: int) -> None:
        self.option_class = option_class
        self.id = market_id
        self.bids = Ladder(BUY)
        self.offers = Ladder(SELL)
        self.largest_ratio = 1
        self.uses_off_book = 0  # floor orders and procedures

    def side(self, sign: int) -> Ladder:
        return self.bids if sign > 0 else self.offers

    def is_in_use(self) -> bool:
        return self.bids.top is not None or self.offers.top is not None or self.uses_off_book > 0

    def orders(self) -> list[Order]:
        return self.bids.orders() + self.offers.orders()

    def check_price(self, price: int) -> None:
        raise NotImplementedError


class Series(Market):
    def __init__(self, option_class: OptionClass, series_id: int, option: Option) -> None:
        super().__init__(option_class, series_id)
        self.option = option
        self.symbol = option.symbol
        self.encoded_symbol = encode(self.symbol)
        self.configured = False  # listed by the config file, not by an operator
        self.waiting: dict[Watch, None] = {}  # to be looked at again on any change here
        # Made now if it is likely to be needed, so that a chain's lie in order in memory.
        self.legging = LeggingBook(self) if option_class.legging_orders else None
        self.has_candidates = False  # some strategy could show a legging order here
        self.changed = False  # since what derives from its book was last published
        self.read_in: i32 = 0  # see frozen.py
        self.opening = (0, 0)  # the price and quantity that the feed shows

    def check_price(self, price: int) -> None:
        if price <= 0 or price > MAX_PRICE:
            raise refuse(
                "bad_price", f"a price is above 0 and at most 1000000, not {format_price(price)}"
            )
        tick = self.option_class.low_tick if price < _TICK_BREAK else self.option_class.high_tick
        if price % tick:
            raise _off_tick(price, tick)

    def lmm_quote(self, accounts: dict[str, Account], sign: int) -> Order | None:
        name = self.option_class.lmm
        lmm = None if name is None else accounts.get(name)
        quote = None if lmm is None else lmm.quotes.get(self)
        if quote is None:
            return None
        return quote.bid if sign > 0 else quote.offer


class Definition:
    """All that is kept of a strategy while nothing uses it."""

    def __init__(self, strategy_id: int, legs: Legs, name: str) -> None:
        self.id = strategy_id
        self.legs = legs
        self.name = name
        self.has_stock = is_stock(legs[len(legs) - 1][0])
        self.published = False  # a floor order alone must not show on the feed

    def event(self) -> StrategyDefined:
        return StrategyDefined(self.id, self.legs, self.name)


class Strategy(Market):
    """A list of legs in canonical form. Its id is 0 until an order for it is accepted."""

    def __init__(self, definition: Definition, series: list[Series]) -> None:
        super().__init__(series[0].option_class, definition.id)
        self.definition = definition
        self.legs = definition.legs
        self.series = series
        self.ratios = [ratio_of(leg) for leg in self.legs]
        self.has_stock = definition.has_stock
        self.may_leg = (
            len(series) == 2 and not self.has_stock and abs(self.ratios[0] * self.ratios[1]) == 1
        )
        self.smallest_ratio = min([abs(ratio) for ratio in self.ratios])
        self.largest_ratio = max([abs(ratio) for ratio in self.ratios])
        self.name = definition.name
        self.spellings: list[Legs] = []  # that the listings remember for it
        self.bounds: tuple[int, int] | None = None  # on its value; see pricing/bounds.py
        self.auctions: list[Procedure] = []  # oldest first; at most one on each side
        self.candidates: list[Candidate] = []  # for legging orders; each side has twins
        self.changed = False  # since its candidates were last reviewed
        self.buyers = Watch(self, self.bids)
        self.sellers = Watch(self, self.offers)

    def watch(self, sign: int) -> Watch:
        return self.buyers if sign > 0 else self.sellers

    def check_price(self, price: int) -> None:
        if abs(price) > MAX_PRICE:
            raise refuse("bad_price", "a net price lies between -1000000 and 1000000")
        if price % self.option_class.net_tick:
            raise _off_tick(price, self.option_class.net_tick)


class Written:
    """A market as one sender wrote it, which is how that sender's reports will read."""

    def __init__(self, market: Market, instrument: Instrument, flip: int, name: str) -> None:
        self.market = market
        self.instrument = instrument
        self.flip = flip  # -1 if buying it as written is selling the canonical strategy
        self.name = name
        self.positions: list[int] = []  # of the written legs among the canonical ones
        self._encoded = b""

    def encoded_instrument(self) -> bytes:
        if not len(self._encoded):
            self._encoded = encode(self.instrument)
        return self._encoded

    def turn(self, value: int) -> int:
        """A written sign or price as the canonical one, or back again."""
        return value if self.flip > 0 else -value

    @property
    def stock_elsewhere(self) -> bool:
        """It was written with a stock leg that is no part of its market."""
        return not isinstance(self.instrument, str) and len(self.instrument) > len(self.positions)


def _off_tick(price: int, tick: int) -> Exception:
    return refuse("bad_tick", f"{format_price(price)} is not a multiple of {format_price(tick)}")
