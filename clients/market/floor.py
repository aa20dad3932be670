"""The simulated floor broker. Without it, an order that the rules send to the floor would wait."""

from collections.abc import Callable
from typing import NamedTuple

from msgspec.structs import replace

from spreadbook.protocol.commands import Facilitate, RequestMarket, Work
from spreadbook.protocol.reports import FloorChanged, FloorOrder, Report, Requested
from spreadbook.protocol.terms import Instrument, Side

from ..connection.books import Books
from .maker import Maker
from .participant import Participant
from .spreads import Spreads


class FloorOrders(dict[int, FloorOrder]):
    """Those that wait on the floor, by ticket."""

    def receive(self, report: Report) -> None:
        if isinstance(report, FloorOrder):
            self[report.ticket] = report
        elif isinstance(report, FloorChanged):
            order = self.pop(report.ticket, None)
            if order is not None and report.open:
                self[order.ticket] = replace(order, open=report.open, price=report.price)


class _Request(NamedTuple):
    order_id: int
    ref: int
    ripe_at: int  # when the crowd has had its time
    instrument: Instrument
    side: Side
    ticket: int | None  # of the order to work; with none, it is for a customer of the broker's own


class FloorBroker:
    def __init__(
        self,
        session: Participant,
        orders: FloorOrders,
        maker: Maker,
        books: Books,
        spreads: dict[str, Spreads],
        clock: Callable[[], int],
    ) -> None:
        self._session = session
        self._orders = orders
        self._maker = maker
        self._books = books
        self._spreads = spreads
        self._clock = clock
        self._requests: list[_Request] = []
        self._tried: dict[int, object] = {}  # by ticket

    async def react(self) -> bool:
        """Says whether it sent anything."""
        ripe = [each for each in self._requests if each.ripe_at <= self._clock()]
        self._requests = [each for each in self._requests if each not in ripe]
        for request in ripe:
            if request.ref in self._books.requests:
                await self._act_on(request)
        fresh = [] if ripe else self._orders_to_work()
        for order in fresh:
            await self.request(order.side, order.open, order.instrument, order.ticket)
        return bool(ripe or fresh)

    async def request(
        self, side: Side, quantity: int, instrument: Instrument, ticket: int | None = None
    ) -> None:
        order_id = self._session.new_order_id()
        crowd_time = self._books.classes[self._books.underlying_of(instrument)].crowd_time
        answer = await self._session.attempt(RequestMarket(0, order_id, instrument, quantity))
        if isinstance(answer, Requested):
            ripe_at = answer.time + crowd_time
            self._requests.append(_Request(order_id, answer.ref, ripe_at, instrument, side, ticket))

    def _orders_to_work(self) -> list[FloorOrder]:
        """Those that the maker would take, unless nothing has changed since they were tried."""
        closed = self._books.halted | self._books.queuing
        before, self._tried = self._tried, {}
        in_hand = {each.ticket for each in self._requests}
        for ticket, order in self._orders.items():
            underlying = self._books.underlying_of(order.instrument)
            spreads = None if underlying in closed else self._spreads.get(underlying)
            if spreads and spreads.accepts(order.instrument, order.side, order.price):
                size = spreads.size(order.instrument, order.side)
                if size >= (order.open if order.aon else 1):
                    attempt = order, size, spreads.leg_market(order.instrument)
                    self._tried[ticket] = before.get(ticket) if ticket in in_hand else attempt
        return [self._orders[n] for n, attempt in self._tried.items() if attempt != before.get(n)]

    async def _act_on(self, request: _Request) -> None:
        underlying = self._books.underlying_of(request.instrument)
        if request.ticket is not None:
            # The maker answers for this side alone, as it widens two sides that would meet.
            response = self._maker.response(
                request.ref, underlying, request.instrument, request.side
            )
            await self._maker.session.attempt(response)
            await self._session.attempt(Work(0, request.order_id, request.ticket, stock_done=True))
            return
        price = self._spreads[underlying].price(request.instrument, request.side)
        if price is not None:
            await self._session.attempt(Facilitate(0, request.order_id, request.side, price))
