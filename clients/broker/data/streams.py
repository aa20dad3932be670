"""The option and stock streams, in MessagePack."""

import asyncio
from contextlib import suppress
from functools import partial

from aiohttp import web

from spreadbook.protocol.strategy import is_stock

from ...connection.errors import ConnectionFailed
from ...pricing.stock_path import MINUTE
from ..days import DAY
from ..errors import bad_request
from ..keys import Keys
from .bars import Timeframe
from .listener import Listener
from .market import Market, Quote, Ticks

_REQUEST_BYTES = 1 << 20  # enough to name every series of a large chain
_HEARTBEAT_SECONDS = 60
_BAR_CHECK_SECONDS = 0.25


class StreamRoutes:
    def __init__(self, market: Market, keys: Keys) -> None:
        self._market = market
        self._keys = keys
        self._of_options: set[Listener] = set()
        self._of_stocks: set[Listener] = set()
        market.on_ticks = self._publish

    def routes(self) -> list[web.RouteDef]:
        options, stocks = partial(self._serve, False), partial(self._serve, True)
        return [
            web.get("/v1beta1/{feed:indicative|opra}", options, name="stream_options"),
            web.get("/v2/{feed:iex|sip|delayed_sip}", stocks, name="stream_stocks"),
        ]

    async def _serve(self, of_stocks: bool, request: web.Request) -> web.WebSocketResponse:
        socket = web.WebSocketResponse(
            max_msg_size=_REQUEST_BYTES, heartbeat=_HEARTBEAT_SECONDS, compress=False
        )
        if not socket.can_prepare(request) or (transport := request.transport) is None:
            raise bad_request(f"{request.path} is a WebSocket")
        await socket.prepare(request)
        has_bars = of_stocks and self._market.venue.sandbox is not None
        channels = ("trades", "quotes", "bars") if has_bars else ("trades", "quotes")
        listener = Listener(socket, channels, transport.abort)
        listeners = self._of_stocks if of_stocks else self._of_options
        listeners.add(listener)
        bars = asyncio.create_task(self._send_bars(listener)) if has_bars else None
        try:
            with suppress(ConnectionError):
                await listener.serve(partial(self._keys.check, request), self._market.venue.folder)
        finally:
            listeners.remove(listener)
            if bars is not None:
                bars.cancel()
        return socket

    def _publish(self, ticks: Ticks) -> None:
        for listeners, of_stocks in (self._of_options, False), (self._of_stocks, True):
            for listener in listeners:
                listener.send(
                    [
                        {"T": "q" if type(item) is Quote else "t", "S": symbol, **item.as_json()}
                        for symbol, item in ticks
                        if listener.wants("quotes" if type(item) is Quote else "trades", symbol)
                        and is_stock(symbol) == of_stocks
                    ]
                )

    async def _send_bars(self, listener: Listener) -> None:
        """Each minute's bar once it is over. No event tells that a sandbox's clock has moved."""
        venue, unsent = self._market.venue, None
        while True:
            with suppress(ConnectionFailed):
                if unsent is None or any(listener.subscribed.values()):
                    minute = await venue.now() // MINUTE * MINUTE
                    if unsent is not None and unsent < minute:
                        await self._send_minutes(listener, max(unsent, minute - DAY), minute - 1)
                    unsent = minute
            await asyncio.sleep(_BAR_CHECK_SECONDS)

    async def _send_minutes(self, listener: Listener, start: int, end: int) -> None:
        for name in list(self._market.venue.books.classes):
            if listener.wants("bars", name) and (stock := await self._market.stock(name)):
                bars = stock.bar_source().bars(Timeframe(1, "Min"), start, end, descending=False)
                listener.send([{"T": "b", "S": name, **bar.as_json()} for bar in bars])
