"""Which orders a query asks for."""

from collections.abc import Mapping
from datetime import UTC, datetime
from itertools import islice
from typing import Final

from ...control.arguments import to_datetime
from .ledger.blotter import Blotter, Order
from .reading import invalid, read_quantity

_USUAL_LIMIT: Final = 50
_HIGHEST_LIMIT: Final = 500


def select_orders(blotter: Blotter, query: Mapping[str, str]) -> list[Order]:
    status = _choice(query, "status", "open", "closed", "all")
    is_newest_first = _choice(query, "direction", "desc", "asc") == "desc"
    side = _choice(query, "side", "", "buy", "sell")
    symbols = set(query.get("symbols", "").upper().replace(",", " ").split())
    after, until = _time(query, "after"), _time(query, "until")
    limit = min(read_quantity("limit", query.get("limit", _USUAL_LIMIT)), _HIGHEST_LIMIT)

    def is_wanted(order: Order) -> bool:
        """An mleg order is, if one of its legs is."""
        return (
            (status != "closed" or bool(order.ending))
            and (after is None or to_datetime(order.created_at) > after)
            and (until is None or to_datetime(order.created_at) < until)
            and any(
                (not symbols or symbol in symbols) and side in ("", "buy" if ratio > 0 else "sell")
                for symbol, ratio in order.ticket.legs
            )
        )

    orders = blotter.open.values() if status == "open" else blotter.orders
    in_turn = sorted(orders, key=lambda order: order.created_at, reverse=is_newest_first)
    return list(islice(filter(is_wanted, in_turn), limit))


def _choice(query: Mapping[str, str], name: str, usual: str, *others: str) -> str:
    word = query.get(name, usual).lower()
    if word not in (usual, *others):
        raise invalid(f"{name} must be one of {', '.join(filter(None, (usual, *others)))}")
    return word


def _time(query: Mapping[str, str], name: str) -> datetime | None:
    if name not in query:
        return None
    try:
        time = datetime.fromisoformat(query[name])
    except ValueError:
        raise invalid(f"{name} must be a time such as 2026-07-17T14:30:00Z") from None
    return time if time.tzinfo else time.replace(tzinfo=UTC)
