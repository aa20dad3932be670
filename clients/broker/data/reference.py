"""The clock, the calendar, assets and option contracts."""

from calendar import SUNDAY
from datetime import date, timedelta

from aiohttp import web

from spreadbook.protocol.prices import DOLLAR, format_price
from spreadbook.protocol.reasons import quoted
from spreadbook.protocol.strategy import SHARES_PER_CONTRACT

from ...control.arguments import to_datetime
from ...pricing.stock_path import day_of
from ..days import CLOSE, OPEN, days_between, is_session, next_time, session_after
from ..errors import not_found, unprocessable
from ..formats import asset_id, reply
from ..query import Query
from .contracts import KINDS, Contract, page_of
from .market import Json, Market

_CALENDAR_SPAN = timedelta(days=366)  # on a side that the request leaves open
_ATTRIBUTES = ["has_options", "options_enabled"]  # Alpaca's name for it, and its earlier one


class ReferenceRoutes:
    def __init__(self, market: Market) -> None:
        self._market = market
        self._venue = market.venue
        self._books = market.venue.books

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/v2/clock", self._clock),
            web.get("/v2/calendar", self._calendar),
            web.get("/v2/assets", self._assets),
            web.get("/v2/assets/{name}", self._asset),
            web.get("/v2/options/contracts", self._contracts),
            web.get("/v2/options/contracts/{name}", self._contract),
        ]

    async def _clock(self, _: web.Request) -> web.Response:
        await self._venue.settle()
        now, books = await self._venue.now(), self._books
        return reply(
            {
                "timestamp": to_datetime(now),
                "is_open": bool(books.classes.keys() - books.halted - books.queuing),
                "next_open": to_datetime(next_time(OPEN, now)),
                "next_close": to_datetime(next_time(CLOSE, now)),
            }
        )

    async def _calendar(self, request: web.Request) -> web.Response:
        query, today = Query(request, unprocessable), day_of(await self._venue.now())
        start, end = query.day("start"), query.day("end")
        start = start or min(today, end or today) - _CALENDAR_SPAN
        days = days_between(start, end or max(today, start) + _CALENDAR_SPAN)
        hours = {"open": f"{OPEN:%H:%M}", "close": f"{CLOSE:%H:%M}"}
        return reply(
            [
                {"date": day, **hours, "settlement_date": session_after(day)}
                for day in filter(is_session, days)
            ]
        )

    async def _assets(self, request: web.Request) -> web.Response:
        query = Query(request, unprocessable)
        kinds = "us_equity", "us_option", "crypto", "crypto_perp"
        attributes = {name.lower() for name in query.names("attributes")}
        passes = [
            query.choice("status", "active", "inactive", "all") != "inactive",
            query.choice("asset_class", *kinds) in (None, "us_equity"),
            not query.text("exchange"),
            not attributes or not attributes.isdisjoint(_ATTRIBUTES),
        ]
        await self._venue.settle()
        return reply([self._stock(name) for name in sorted(self._books.classes) if all(passes)])

    async def _asset(self, request: web.Request) -> web.Response:
        await self._venue.settle()
        wanted = request.match_info["name"]
        for name in self._books.classes:
            if wanted.upper() == name or wanted.lower() == asset_id(name):
                return reply(self._stock(name))
        if (contract := self._market.contracts.find(wanted)) is None:
            raise not_found(f"asset not found for {quoted(wanted)}")
        kind = {"class": "us_option", "attributes": []}
        return reply(self._stock(contract.symbol) | self._identity(contract) | kind)

    async def _contracts(self, request: web.Request) -> web.Response:
        query, market = Query(request, unprocessable), self._market
        names = query.names("underlying_symbols")
        is_active = query.choice("status", "active", "inactive") != "inactive"
        is_american = query.choice("style", "american", "european") != "european"

        def is_wanted(contract: Contract) -> bool:
            is_named = not names or contract.underlying in names
            return is_american and is_named and market.is_listed(contract) == is_active

        await self._venue.settle()
        market.hints.check_underlyings(names)
        contracts = await market.matching(query, is_wanted)
        if not any(query.text(f"expiration_date{end}") for end in ("", "_gte", "_lte")):
            contracts = _expiring_soon(contracts, day_of(await self._venue.now()))
        page, token = page_of(contracts, query, most=10_000)
        return reply(
            {"option_contracts": await self._contracts_json(page), "next_page_token": token}
        )

    async def _contract(self, request: web.Request) -> web.Response:
        await self._venue.settle()
        wanted = request.match_info["name"]
        if (contract := self._market.contracts.find(wanted)) is None:
            raise not_found(f"option contract {quoted(wanted)} not found")
        return reply((await self._contracts_json([contract]))[0])

    async def _contracts_json(self, contracts: list[Contract]) -> list[Json]:
        models = await self._market.models(contracts)
        stocks = {
            name: await self._market.stock(name) for name in {c.underlying for c in contracts}
        }
        rows = []
        for contract in contracts:
            option, stock = contract.option, stocks[contract.underlying]
            interest = close = day = None
            if stock is not None and (model := models.get(contract.symbol)):
                interest, day = str(stock.open_interest(option)), stock.last_closed
                close = format_price(stock.close_price(option, model))
            past = {"open_interest": interest, "open_interest_date": day}
            past |= {"close_price": close, "close_price_date": day}
            rows.append({**self._identity(contract), **_terms(contract), **past})
        return rows

    def _identity(self, contract: Contract) -> Json:
        option, is_listed = contract.option, self._market.is_listed(contract)
        strike_and_kind = f"{_strike(contract)} {KINDS[option.kind].title()}"
        return {
            "id": asset_id(contract.symbol),
            "symbol": contract.symbol,
            "name": f"{contract.underlying} {option.expiry:%b %d %Y} {strike_and_kind}",
            "status": "active" if is_listed else "inactive",
            "tradable": is_listed,
        }

    def _stock(self, name: str) -> Json:
        """Only a sandbox has a stock market."""
        trades = self._venue.sandbox is not None
        return {
            "id": asset_id(name),
            "class": "us_equity",
            "exchange": "",
            "symbol": name,
            "name": name,
            "status": "active",
            "tradable": trades,
            "marginable": False,
            "shortable": trades,
            "easy_to_borrow": trades,
            "fractionable": False,
            "attributes": _ATTRIBUTES,
        }


def _expiring_soon(contracts: list[Contract], today: date) -> list[Contract]:
    """Alpaca stops at the next weekend. A chain with no weeklies goes on to its first expiry."""
    weekend = today + timedelta((SUNDAY - today.weekday()) or 7)
    first: dict[str, date] = {}
    for contract in contracts:
        first.setdefault(contract.underlying, contract.option.expiry)
    return [c for c in contracts if c.option.expiry <= max(weekend, first[c.underlying])]


def _terms(contract: Contract) -> Json:
    return {
        "expiration_date": contract.option.expiry,
        "root_symbol": contract.option.root,
        "underlying_symbol": contract.underlying,
        "underlying_asset_id": asset_id(contract.underlying),
        "type": KINDS[contract.option.kind],
        "style": "american",
        "strike_price": _strike(contract),
        "multiplier": str(SHARES_PER_CONTRACT),
        "size": str(SHARES_PER_CONTRACT),
    }


def _strike(contract: Contract) -> str:
    return f"{contract.option.strike / DOLLAR:.10g}"
