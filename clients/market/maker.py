"""The maker's answers: to resting complex orders, to auctions, and to brokers' requests."""

from copy import copy

from spreadbook.protocol.commands import Join, Numbered, Respond
from spreadbook.protocol.feed import OrderAdded
from spreadbook.protocol.terms import Instrument, Side, opposite

from ..connection.books import Books, RunningRequest, StrategyBook
from .participant import Participant
from .spreads import Spreads, sign_of

_SIDES: tuple[Side, Side] = "buy", "sell"


class Maker:
    def __init__(self, session: Participant, books: Books, spreads: dict[str, Spreads]) -> None:
        self.session = session
        self.has_news = True  # it judges every resting order, so only when something has changed
        self._books = books
        self._spreads = spreads  # by class
        # What has been tried, so that an order which the rules keep it from is not tried for ever.
        self._tried: dict[tuple[int, Side], object] = {}
        self._answered: dict[int, Numbered] = {}  # by the ref of an auction or a request

    async def react(self) -> bool:
        """Says whether it sent anything."""
        if not self.has_news:
            return False
        self.has_news = False
        commands = [*self._answers(), *self._orders()]
        for command in commands:
            await self.session.attempt(command)
        return bool(commands)

    def response(self, ref: int, underlying: str, instrument: Instrument, *sides: Side) -> Respond:
        """Its prices for those who would trade on these sides."""
        spreads = self._spreads[underlying]
        terms: dict[Side, tuple[int, int | None]] = dict.fromkeys(_SIDES, (0, None))
        for side in sides:
            if size := spreads.size(instrument, side):
                terms[side] = size, spreads.price(instrument, side)
        (bid_size, bid), (offer_size, offer) = terms["sell"], terms["buy"]
        if bid is not None and offer is not None and bid >= offer:
            bid = offer - spreads.net_tick
        return Respond(0, ref, bid_size, bid, offer_size, offer)

    def _answers(self) -> list[Numbered]:
        """Those that differ from the last that it gave, as they do after a move."""
        answers: dict[int, Numbered] = {}
        for ref, auction in self._books.auctions.items():
            if auction.underlying in self._spreads:
                answers[ref] = self.response(
                    ref, auction.underlying, auction.instrument, auction.side
                )
        for ref, request in self._books.requests.items():
            if request.asked.underlying in self._spreads and (answer := self._answer(request)):
                answers[ref] = answer
        before, self._answered = self._answered, answers
        return [copy(answer) for ref, answer in answers.items() if answer != before.get(ref)]

    def _answer(self, request: RunningRequest) -> Numbered | None:
        asked, named = request.asked, request.named
        if named is None:
            return self.response(asked.ref, asked.underlying, asked.instrument, *_SIDES)
        spreads = self._spreads[asked.underlying]
        size = spreads.size(asked.instrument, named.side)
        if size and spreads.accepts(asked.instrument, named.side, named.price):
            return Join(0, asked.ref, size)
        return None

    def _orders(self) -> list[Numbered]:
        closed = self._books.halted | self._books.queuing
        before, self._tried = self._tried, {}
        orders: list[Numbered] = []
        for number, book in self._books.strategies.items():
            if not book.orders or book.underlying in closed or book.underlying not in self._spreads:
                continue
            spreads = self._spreads[book.underlying]
            for side in dict.fromkeys(order.side for order in book.orders.values()):
                size, price = spreads.size(book.legs, side), spreads.price(book.legs, side)
                if price is None or not (wanted := _within_reach(book, side, price, size)):
                    continue
                if spreads.gives_money_away(book.legs, side):
                    continue
                self._tried[number, side] = attempt = wanted, size, spreads.leg_market(book.legs)
                if attempt != before.get((number, side)):
                    units = min(size, sum(order.open for order in wanted))
                    orders.append(self.session.immediate(opposite(side), units, book.legs, price))
        return orders


def _within_reach(book: StrategyBook, side: Side, price: int, size: int) -> list[OrderAdded]:
    """The orders on that side that the maker's price and size could trade with."""
    return [
        order
        for order in book.orders.values()
        if order.side == side
        and sign_of(side) * (order.price - price) >= 0
        and size >= (order.open if order.aon else 1)
    ]
