"""Orders, positions and events in Alpaca's shapes. Every amount is a string."""

from decimal import Decimal
from typing import Any, NamedTuple

from spreadbook.protocol.prices import DOLLAR, format_price
from spreadbook.protocol.strategy import is_stock

from ..formats import asset_id, timestamp
from .ledger.blotter import Blotter, Execution, Found, Order

View = dict[str, Any]


class AtClose(NamedTuple):
    """One position as of the last close. Money is in the wire's unit."""

    price: int
    basis: int  # what was kept overnight counts at that price, and the rest at its cost


def show(found: Found) -> View:
    return show_order(found.order) if found.leg is None else _leg(found.order, found.leg)


def show_order(order: Order) -> View:
    ticket = order.ticket
    is_single = isinstance(ticket.instrument, str)
    sign = 1 if is_single else ticket.sign  # a strategy's prices are debits, even if it was sold
    limit = None if ticket.is_market or ticket.price is None else format_price(sign * ticket.price)
    view = _shared(order) | {
        "id": ticket.id,
        "client_order_id": ticket.client_id,
        "replaces": ticket.replaces,
        "replaced_by": order.replaced_by,
        "qty": str(ticket.quantity),
        "filled_qty": str(order.filled),
        "filled_avg_price": _average(sign * order.filled_value, order.filled),
        "limit_price": limit,
    }
    if is_single:
        return view | _traded(order, *ticket.legs[0]) | {"order_class": "simple", "legs": None}
    nothing = dict.fromkeys(("asset_id", "symbol", "asset_class", "side"), "")
    return view | nothing | {"legs": [_leg(order, symbol) for symbol, _ in ticket.legs]}


def show_update(blotter: Blotter, event: str, order: Order, fill: Execution | None) -> View:
    view = {"event": event, "order": show_order(order), "timestamp": timestamp(order.updated_at)}
    if fill is not None:
        ticket = order.ticket
        view |= {"execution_id": fill.id, "qty": str(fill.quantity)}
        if isinstance(ticket.instrument, str):
            view["price"] = format_price(fill.price)
            view["position_qty"] = str(blotter.held(ticket.instrument))
        else:
            view["price"] = format_price(ticket.sign * fill.price)
    return view


def show_position(blotter: Blotter, symbol: str, mark: int | None, close: AtClose | None) -> View:
    holding = blotter.positions.holdings[symbol]
    is_long = holding.quantity > 0
    view = _asset(symbol) | {
        "exchange": "",
        "asset_marginable": False,
        "side": "long" if is_long else "short",
        "qty": str(holding.quantity),
        "qty_available": str(blotter.available(symbol) * (1 if is_long else -1)),
        "avg_entry_price": _average(holding.cost, holding.quantity * holding.multiplier),
        "cost_basis": format_price(holding.cost),
    }
    if mark is None:
        return view
    value = holding.quantity * holding.multiplier * mark
    if close is not None:
        view |= {
            "lastday_price": format_price(close.price),
            "change_today": _quotient(mark - close.price, close.price),
            "unrealized_intraday_pl": format_price(value - close.basis),
            "unrealized_intraday_plpc": _quotient(value - close.basis, abs(close.basis)),
        }
    return view | {
        "current_price": format_price(mark),
        "market_value": format_price(value),
        "unrealized_pl": format_price(value - holding.cost),
        "unrealized_plpc": _quotient(value - holding.cost, abs(holding.cost)),
    }


def _leg(order: Order, symbol: str) -> View:
    ratio = dict(order.ticket.legs)[symbol]
    leg_id, client_id = order.leg_names()[symbol]
    return (_shared(order) | _traded(order, symbol, ratio)) | {
        "id": leg_id,
        "client_order_id": client_id,
        "replaces": None,
        "replaced_by": None,
        "ratio_qty": str(abs(ratio)),
        "qty": str(abs(ratio) * order.ticket.quantity),
        "filled_qty": str(abs(ratio) * order.filled),
        "filled_avg_price": _average(order.leg_values[symbol], abs(ratio) * order.filled),
        "limit_price": None,
        "legs": None,
    }


def _shared(order: Order) -> View:
    """What an order and its legs have alike."""
    kind = "market" if order.ticket.is_market else "limit"
    created, updated = timestamp(order.created_at), timestamp(order.updated_at)
    endings = "filled", "canceled", "expired", "replaced", "failed"
    return {
        "created_at": created,
        "submitted_at": created,
        "updated_at": updated,
        **{f"{each}_at": updated if order.ending == each else None for each in endings},
        "status": order.status,
        "order_class": "mleg",
        "type": kind,
        "order_type": kind,
        "time_in_force": order.ticket.tif,
        "extended_hours": order.ticket.extended_hours,
        "notional": None,
        "stop_price": None,
    }


def _traded(order: Order, symbol: str, ratio: int) -> View:
    side = "buy" if ratio > 0 else "sell"
    effect = "close" if symbol in order.ticket.closes else "open"
    return _asset(symbol) | {"side": side, "position_intent": f"{side}_to_{effect}"}


def _asset(symbol: str) -> View:
    kind = "us_equity" if is_stock(symbol) else "us_option"
    return {"asset_id": asset_id(symbol), "symbol": symbol, "asset_class": kind}


def _average(value: int, quantity: int) -> str | None:
    if quantity and value % quantity == 0:
        return format_price(value // quantity)
    return _quotient(value, quantity * DOLLAR)


def _quotient(amount: int, divisor: int) -> str | None:
    return f"{Decimal(amount) / divisor:.6f}" if divisor else None
