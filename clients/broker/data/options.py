"""Options' quotes, trades, snapshots, chains and bars. What is not listed is left out."""

import asyncio
from datetime import date
from functools import partial

from aiohttp import web

from spreadbook.protocol.symbols import parse_option

from ...pricing.stock_path import day_of
from ..errors import bad_request
from ..formats import reply
from ..query import Query
from .bars import Bar, BarSource
from .contracts import Contract, page_of
from .history import History
from .market import EXCHANGE, Json, Market, Trade

_PREFIX = "/v1beta1/options"


class OptionRoutes:
    def __init__(self, market: Market) -> None:
        self._market = market

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get(f"{_PREFIX}/quotes/latest", self._latest_quotes),
            web.get(f"{_PREFIX}/trades/latest", self._latest_trades),
            web.get(f"{_PREFIX}/snapshots", self._snapshots),
            web.get(f"{_PREFIX}/snapshots/{{underlying}}", self._chain),
            web.get(f"{_PREFIX}/bars", self._bars),
            web.get(f"{_PREFIX}/trades", self._trades),
            web.get(f"{_PREFIX}/meta/exchanges", self._exchanges),
        ]

    async def _latest_quotes(self, request: web.Request) -> web.Response:
        listed = filter(self._market.is_listed, await self._named(Query(request)))
        return reply(
            {"quotes": {c.symbol: self._market.quotes[c.symbol].as_json() for c in listed}}
        )

    async def _latest_trades(self, request: web.Request) -> web.Response:
        last, symbols = (
            self._market.last_trades,
            [c.symbol for c in await self._named(Query(request))],
        )
        return reply({"trades": {each: last[each].as_json() for each in symbols if each in last}})

    async def _snapshots(self, request: web.Request) -> web.Response:
        query = Query(request)
        return await self._page_of_snapshots(await self._named(query), query)

    async def _chain(self, request: web.Request) -> web.Response:
        query, name = Query(request), request.match_info["underlying"].upper()
        await self._market.venue.settle()
        self._market.hints.check_underlyings([name])
        contracts = await self._market.matching(query, lambda each: each.underlying == name)
        return await self._page_of_snapshots(contracts, query)

    async def _bars(self, request: web.Request) -> web.Response:
        query, market = Query(request), self._market
        contracts = await self._named(query)
        history, models = History(query, await market.venue.now()), await market.models(contracts)
        stocks = {name: await market.stock(name) for name in {c.underlying for c in contracts}}
        sources = {}
        for option, symbol, underlying in contracts:
            stock, model = stocks[underlying], models.get(symbol)
            made_up = stock.option_bar_source(option, model) if stock and model else None
            sources[symbol] = _bar_source(made_up, list(market.trades.get(symbol, ())))
        bars, token = await asyncio.to_thread(history.bars, sources)
        return reply({"bars": bars, "next_page_token": token})

    async def _trades(self, request: web.Request) -> web.Response:
        query = Query(request)
        sources = {c.symbol: partial(self._traded, c.symbol) for c in await self._named(query)}
        trades, token = History(query, await self._market.venue.now()).page(sources)
        return reply({"trades": trades, "next_page_token": token})

    async def _exchanges(self, _: web.Request) -> web.Response:
        return reply({EXCHANGE: "Spreadbook"})

    async def _named(self, query: Query) -> list[Contract]:
        try:
            symbols = {parse_option(text).symbol for text in query.symbols()}
        except ValueError as error:
            raise bad_request(f"invalid symbol: {error}") from None
        await self._market.venue.settle()
        return sorted(filter(None, map(self._market.contracts.find, symbols)))

    async def _page_of_snapshots(self, contracts: list[Contract], query: Query) -> web.Response:
        market = self._market
        contracts = list(filter(market.is_listed, contracts))
        if (since := query.moment("updated_since")) is not None:
            contracts = [each for each in contracts if self._updated_at(each.symbol) >= since]
        page, token = page_of(contracts, query, most=1_000)
        snapshots: dict[str, Json] = {}
        for _, symbol, _ in page:
            snapshots[symbol] = {"latestQuote": market.quotes[symbol].as_json()}
            if trade := market.last_trades.get(symbol):
                snapshots[symbol]["latestTrade"] = trade.as_json()
        for symbol, (terms, volatility, _) in (await market.models(page)).items():
            snapshots[symbol]["impliedVolatility"] = volatility
            snapshots[symbol]["greeks"] = terms.greeks(volatility)._asdict()
        return reply({"snapshots": snapshots, "next_page_token": token})

    def _updated_at(self, symbol: str) -> int:
        quote = self._market.quotes[symbol]
        return max(quote.time, self._market.last_trades.get(symbol, quote).time)

    def _traded(self, symbol: str, start: int, end: int, descending: bool) -> list[Trade]:
        trades = [each for each in self._market.trades.get(symbol, ()) if start <= each.time <= end]
        return trades[::-1] if descending else trades


def _bar_source(made_up: BarSource | None, trades: list[Trade]) -> BarSource:
    """A sandbox's made-up past, and then the real trades."""
    traded: dict[date, list[Bar]] = {}
    for trade in trades:
        traded.setdefault(day_of(trade.time), []).append(Bar.of_trade(*trade))

    def parts_of(day: date) -> list[Bar]:
        return [*(made_up.parts_of(day) if made_up else ()), *traded.get(day, ())]

    days = [*traded, *((made_up.first_day, made_up.last_day) if made_up else ())]
    return BarSource(min(days, default=date.max), max(days, default=date.min), parts_of)
