"""Those who trade in a live market for reasons of their own, at prices that make sense."""

from collections import deque
from random import Random
from typing import Final

from spreadbook.protocol.commands import Cancel, NewOrder
from spreadbook.protocol.symbols import parse_option
from spreadbook.protocol.terms import Instrument, Legs, Side, opposite

from ..connection.books import Books
from .participant import Participant
from .spreads import Spreads, sign_of

_MOST_RESTING: Final = 20  # on each side
_SHAPES: Final = (
    (("C", 0, 1), ("C", 1, -1)),  # verticals; each leg is a kind, a step in strike and a ratio
    (("P", 0, -1), ("P", 2, 1)),
    (("C", 1, 1), ("P", 1, 1)),  # straddle
    (("C", 0, 1), ("C", 1, -2), ("C", 2, 1)),  # butterfly
    (("P", 0, 1), ("P", 1, -1), ("C", 2, -1), ("C", 3, 1)),  # iron condor
    (("C", 1, 1), ("C", 3, -2)),  # ratio
)


class PassersBy:
    def __init__(self, sessions: dict[Side, Participant], books: Books, random: Random) -> None:
        self._sessions = sessions
        self._books = books
        self._random = random
        self._resting: dict[Side, deque[int]] = {side: deque() for side in sessions}

    async def trade(self, spreads: Spreads, strategy: Legs) -> None:
        side: Side = self._random.choice(("buy", "sell"))
        chance = self._random.random()
        if chance < 0.15:
            await self._pay_the_legs(spreads, side, self._random.choice(strategy)[0])
        elif chance < 0.35:
            await self._pay_the_legs(spreads, side, strategy)
        elif chance < 0.55:
            await self._meet_an_order(spreads, side, self._books.underlying_of(strategy))
        else:
            await self._rest_inside(spreads, side, strategy)

    async def _pay_the_legs(self, spreads: Spreads, side: Side, instrument: Instrument) -> None:
        best = self._books.leg_market(instrument, opposite(side))
        if best is not None:
            await self._take(spreads, side, instrument, best[1])

    async def _meet_an_order(self, spreads: Spreads, side: Side, underlying: str) -> None:
        """Anyone's, if it has come as far as the middle."""
        books = [
            b for b in self._books.strategies.values() if b.orders and b.underlying == underlying
        ]
        if not books:
            return
        legs = self._random.choice(books).legs
        levels, middle = self._books.depth(legs)[side == "buy"], spreads.middle(legs)
        if levels and middle is not None and sign_of(side) * (middle - levels[0][1]) >= 0:
            await self._take(spreads, side, legs, levels[0][1])

    async def _take(self, spreads: Spreads, side: Side, instrument: Instrument, price: int) -> None:
        if _is_sensible(spreads, side, instrument, price):
            session, quantity = self._sessions[side], self._random.randint(1, 10)
            await session.attempt(session.immediate(side, quantity, instrument, price))

    async def _rest_inside(self, spreads: Spreads, side: Side, strategy: Legs) -> None:
        market, tick = spreads.leg_market(strategy), spreads.net_tick
        if market is None:
            return
        price = self._random.randint(*market) // tick * tick
        if not _is_sensible(spreads, side, strategy, price):
            return
        session, resting = self._sessions[side], self._resting[side]
        resting.append(session.new_order_id())
        quantity, aon = self._random.randint(1, 20), self._random.random() < 0.1
        await session.attempt(NewOrder(0, resting[-1], strategy, side, quantity, price, aon=aon))
        if len(resting) > _MOST_RESTING:
            await session.attempt(Cancel(0, resting.popleft()))


def _is_sensible(spreads: Spreads, side: Side, instrument: Instrument, price: int) -> bool:
    """Whether such an order can trade only at a price that the instrument can be worth."""
    is_given_away = spreads.gives_money_away(instrument, opposite(side))
    return spreads.can_be_worth(instrument, price) and not is_given_away


def popular_strategies(symbols: list[str], spot: int) -> list[Legs]:
    """The usual shapes near the money, in two expiries. They are few, so that orders meet."""
    options = [parse_option(symbol) for symbol in symbols]
    listed = {(option.expiry, option.kind, option.strike): option.symbol for option in options}
    expiries = sorted({option.expiry for option in options})
    strategies: list[Legs] = []
    for expiry in expiries[1:3] or expiries:  # the first may be hours from expiring
        strikes = sorted({option.strike for option in options if option.expiry == expiry})
        near = sorted(sorted(strikes, key=lambda strike: abs(strike - spot))[:5])
        for start in 0, 1:
            for shape in _SHAPES:
                legs = [
                    (listed.get((expiry, kind, near[start + step]), ""), ratio)
                    for kind, step, ratio in shape
                    if start + step < len(near)
                ]
                if len(legs) == len(shape) and all(symbol for symbol, _ in legs):
                    strategies.append(tuple(legs))
    return strategies
