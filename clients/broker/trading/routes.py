"""The trading API's routes."""

from collections.abc import Awaitable, Callable, Mapping
from functools import partial

from aiohttp import web

from spreadbook.protocol.reasons import Refusal, quoted

from ..data.market import Market
from ..errors import ApiError, not_found, unprocessable
from ..formats import asset_id, reply
from ..keys import CALLER, Keys
from ..query import Query
from . import actions
from .account import Account
from .accounts import Accounts
from .last_close import last_close_of
from .ledger.blotter import Found, Order
from .listing import select_orders
from .reading import (
    OrderBody,
    ReplaceBody,
    invalid,
    read_body,
    read_number,
    read_order,
    read_quantity,
)
from .statement import CONFIGURATIONS, marks_of, show_account
from .stream import serve_stream
from .views import View, show, show_order, show_position

_Handler = Callable[[Account, web.Request], Awaitable[web.Response]]


def trading_routes(accounts: Accounts, market: Market, keys: Keys) -> list[web.RouteDef]:
    def route(method: str, path: str, handler: _Handler) -> web.RouteDef:
        return web.route(method, f"/v2/{path}", partial(_serve, accounts, handler))

    return [
        route("GET", "account", partial(_get_account, market)),
        route("GET", "account/configurations", _get_configurations),
        route("GET", "orders", _list_orders),
        route("POST", "orders", _submit_order),
        route("DELETE", "orders", _cancel_orders),
        route("GET", "orders:by_client_order_id", _get_order_by_client_id),
        route("GET", "orders/{id}", _get_order),
        route("PATCH", "orders/{id}", _replace_order),
        route("DELETE", "orders/{id}", _cancel_order),
        route("GET", "positions", partial(_list_positions, market)),
        route("DELETE", "positions", _close_positions),
        route("GET", "positions/{asset}", partial(_get_position, market)),
        route("DELETE", "positions/{asset}", _close_position),
        route("POST", "positions/{asset}/exercise", _exercise),
        web.get("/stream", partial(serve_stream, accounts, keys), name="stream-trade-updates"),
    ]


async def _serve(accounts: Accounts, handler: _Handler, request: web.Request) -> web.Response:
    await request.read()  # first, so that a slow sender never holds its account up
    account = await accounts.of(request[CALLER])
    try:
        if request.method == "GET":
            return await handler(account, request)
        async with account.acting():
            return await handler(account, request)
    except Refusal as refusal:
        raise unprocessable(str(refusal)) from None


async def _get_account(market: Market, account: Account, request: web.Request) -> web.Response:
    last_close = await last_close_of(account, market)
    return reply(show_account(account, await marks_of(account), last_close.equity))


async def _get_configurations(account: Account, request: web.Request) -> web.Response:
    return reply(CONFIGURATIONS)


async def _list_orders(account: Account, request: web.Request) -> web.Response:
    orders = select_orders(account.blotter, Query(request, invalid))
    return reply([show_order(order) for order in orders])


async def _submit_order(account: Account, request: web.Request) -> web.Response:
    body = read_body(await request.read(), OrderBody)
    wanted = read_order(account.venue.books, account.caller.user, body)
    return reply(show_order(await actions.place(account, wanted)))


async def _get_order(account: Account, request: web.Request) -> web.Response:
    return reply(show(_order_named(account, request)))


async def _get_order_by_client_id(account: Account, request: web.Request) -> web.Response:
    if "client_order_id" not in request.query:
        raise invalid("client_order_id is required")
    return reply(show(_find(account.blotter.by_client_id, request.query["client_order_id"])))


async def _replace_order(account: Account, request: web.Request) -> web.Response:
    body = read_body(await request.read() or b"{}", ReplaceBody)
    return reply(show_order(await actions.amend(account, _order_named(account, request), body)))


async def _cancel_order(account: Account, request: web.Request) -> web.Response:
    await actions.cancel(account, _order_named(account, request))
    return web.Response(status=204)


async def _cancel_orders(account: Account, request: web.Request) -> web.Response:
    def outcome(order: Order) -> View:
        status = 200 if order.status == "canceled" else 500
        return {"id": order.ticket.id, "status": status, "body": show_order(order)}

    return reply([outcome(order) for order in await actions.cancel_all(account)], 207)


async def _list_positions(market: Market, account: Account, request: web.Request) -> web.Response:
    return reply(list((await _positions(market, account)).values()))


async def _get_position(market: Market, account: Account, request: web.Request) -> web.Response:
    positions = await _positions(market, account)
    return reply(positions[_position_named(account, request)])


async def _close_position(account: Account, request: web.Request) -> web.Response:
    symbol = _position_named(account, request)
    quantity = _part_to_close(abs(account.blotter.held(symbol)), request.query)
    return reply(await _close(account, symbol, quantity))


async def _close_positions(account: Account, request: web.Request) -> web.Response:
    """Short options go first, so that none is left uncovered on the way."""
    if request.query.get("cancel_orders", "").lower() == "true":
        await actions.cancel_all(account)
    outcomes = []
    for symbol, held in sorted(account.blotter.quantities().items(), key=lambda each: each[1]):
        outcome: View = {"symbol": symbol}
        try:
            body = await _close(account, symbol, abs(held))
            outcome |= {"status": 200, "order_id": body["id"], "body": body}
        except (ApiError, Refusal) as error:
            failure = error if isinstance(error, ApiError) else unprocessable(str(error))
            body = {"code": failure.code, "message": failure.message, "symbol": symbol}
            outcome |= {"status": failure.status, "body": body}
        outcomes.append(outcome)
    return reply(outcomes, 207)


async def _exercise(account: Account, request: web.Request) -> web.Response:
    await actions.exercise(account, _position_named(account, request))
    return web.Response()


async def _positions(market: Market, account: Account) -> dict[str, View]:
    closes, marks = (await last_close_of(account, market)).positions, await marks_of(account)
    return {
        symbol: show_position(account.blotter, symbol, marks.get(symbol), closes.get(symbol))
        for symbol in sorted(account.blotter.quantities())
    }


async def _close(account: Account, symbol: str, quantity: int) -> View:
    is_long = account.blotter.held(symbol) > 0
    body = OrderBody("market", "day", quantity, symbol)
    body.position_intent = "sell_to_close" if is_long else "buy_to_close"
    wanted = read_order(account.venue.books, account.caller.user, body)
    return show_order(await actions.place(account, wanted))


def _part_to_close(held: int, query: Mapping[str, str]) -> int:
    if "percentage" not in query:
        return read_quantity("qty", query.get("qty", held))
    percentage = read_number("percentage", query["percentage"])
    if "qty" in query or not 0 < percentage <= 100:
        raise invalid("give either a qty, or a percentage above 0 and at most 100")
    if held * percentage < 100:
        raise unprocessable(f"that percentage of {held} is less than one")
    return int(held * percentage / 100)


def _order_named(account: Account, request: web.Request) -> Found:
    return _find(account.blotter.by_id, request.match_info["id"].lower())


def _find(orders: Mapping[str, Found], name: str) -> Found:
    if name not in orders:
        raise not_found(f"order not found for {quoted(name)}")
    return orders[name]


def _position_named(account: Account, request: web.Request) -> str:
    name = request.match_info["asset"]
    for symbol in account.blotter.quantities():
        if name.upper() == symbol or name.lower() == asset_id(symbol):
            return symbol
    raise not_found(f"position does not exist for {quoted(name)}")
