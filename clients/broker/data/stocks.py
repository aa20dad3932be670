"""Stocks' quotes, trades, bars and snapshots. Outside a sandbox only a quote can be known."""

import asyncio
from functools import partial
from itertools import islice

from aiohttp import web

from spreadbook.protocol.reasons import quoted

from ..errors import not_found, unprocessable
from ..formats import reply
from ..query import Query
from .bars import Timeframe
from .history import History
from .made_up import Stock
from .market import ROUND_LOT, Json, Market, Trade

_PARTS = {"quote": "latestQuote", "trade": "latestTrade", "bar": "minuteBar"}  # of a snapshot


class StockRoutes:
    def __init__(self, market: Market) -> None:
        self._market = market

    def routes(self) -> list[web.RouteDef]:
        routes = [
            web.get("/v2/stocks/snapshots", self._snapshots),
            web.get("/v2/stocks/{symbol}/snapshot", self._one_snapshot),
            web.get("/v2/stocks/bars", self._bars),
            web.get("/v2/stocks/{symbol}/bars", self._bars),
        ]
        for kind in _PARTS:
            routes += [
                web.get(f"/v2/stocks/{kind}s/latest", partial(self._latest, kind)),
                web.get(f"/v2/stocks/{{symbol}}/{kind}s/latest", partial(self._one_latest, kind)),
            ]
        return routes

    async def _latest(self, kind: str, request: web.Request) -> web.Response:
        snapshots, part = await self._known(request, kind == "bar"), _PARTS[kind]
        return reply({f"{kind}s": {s: each[part] for s, each in snapshots.items() if part in each}})

    async def _one_latest(self, kind: str, request: web.Request) -> web.Response:
        (name,), snapshots = _names(request), await self._known(request, kind == "bar")
        if (latest := snapshots.get(name, {}).get(_PARTS[kind])) is None:
            raise not_found(f"no {kind} found for {quoted(name)}")
        return reply({"symbol": name, kind: latest})

    async def _snapshots(self, request: web.Request) -> web.Response:
        return reply(await self._known(request, with_bars=True))

    async def _one_snapshot(self, request: web.Request) -> web.Response:
        (name,), snapshots = _names(request), await self._known(request, with_bars=True)
        if name not in snapshots:
            raise not_found(f"no snapshot found for {quoted(name)}")
        return reply({"symbol": name, **snapshots[name]})

    async def _bars(self, request: web.Request) -> web.Response:
        venue, names = self._market.venue, _names(request)
        if venue.sandbox is None:
            raise unprocessable("Spreadbook does not serve stock bars outside a sandbox")
        self._market.hints.check_underlyings(names)
        history = History(Query(request), await venue.now())
        stocks = {name: await self._market.stock(name) for name in names}
        sources = {name: stock.bar_source() for name, stock in stocks.items() if stock}
        bars, token = await asyncio.to_thread(history.bars, sources)  # years take a second
        if "symbol" in request.match_info:
            name = names[0]
            return reply({"symbol": name, "bars": bars.get(name, []), "next_page_token": token})
        return reply({"bars": bars, "next_page_token": token})

    async def _known(self, request: web.Request, with_bars: bool) -> dict[str, Json]:
        """A snapshot of each stock that is named, and of which anything is known."""
        market, names = self._market, _names(request)
        await market.venue.settle()
        market.hints.check_underlyings(names)
        snapshots: dict[str, Json] = {}
        for name in names:
            quote = market.quotes.get(name) if name in market.venue.books.stocks else None
            if stock := await market.stock(name):
                trade = Trade(stock.now, stock.spot, ROUND_LOT)
                snapshots[name] = {"latestTrade": trade.as_json()}
                snapshots[name] |= _last_bars(stock) if with_bars else {}
                quote = quote and quote._replace(time=stock.now)
            if quote is not None:
                snapshots.setdefault(name, {})["latestQuote"] = quote.as_json()
        return snapshots


def _names(request: web.Request) -> list[str]:
    name = request.match_info.get("symbol")
    return Query(request).symbols() if name is None else [name.upper()]


def _last_bars(stock: Stock) -> Json:
    source = stock.bar_source()
    minute = next(source.bars(Timeframe(1, "Min"), 0, stock.now, descending=True))
    today, before = islice(source.bars(Timeframe(1, "Day"), 0, stock.now, descending=True), 2)
    bars = {"minuteBar": minute, "dailyBar": today, "prevDailyBar": before}
    return {key: bar.as_json() for key, bar in bars.items()}
