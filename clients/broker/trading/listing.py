"""Which orders a query asks for."""

from itertools import islice
from typing import Final

from ..query import Query
from .ledger.blotter import MICROSECOND, Blotter, Order
from .reading import read_quantity

_USUAL_LIMIT: Final = 50
_HIGHEST_LIMIT: Final = 500


def select_orders(blotter: Blotter, query: Query) -> list[Order]:
    status = query.choice("status", "open", "closed", "all") or "open"
    is_newest_first = query.choice("direction", "desc", "asc") != "asc"
    side = query.choice("side", "buy", "sell")
    symbols = query.names("symbols")
    after, until = query.moment("after"), query.moment("until")
    limit = min(read_quantity("limit", query.text("limit") or _USUAL_LIMIT), _HIGHEST_LIMIT)

    def is_wanted(order: Order) -> bool:
        """An mleg order is, if one of its legs is."""
        created_at = order.created_at - order.created_at % MICROSECOND
        return (
            (status != "closed" or bool(order.ending))
            and (after is None or created_at > after)
            and (until is None or created_at < until)
            and any(
                (not symbols or symbol in symbols)
                and side in (None, "buy" if ratio > 0 else "sell")
                for symbol, ratio in order.ticket.legs
            )
        )

    orders = blotter.open.values() if status == "open" else blotter.orders
    in_turn = sorted(orders, key=lambda order: order.created_at, reverse=is_newest_first)
    return list(islice(filter(is_wanted, in_turn), limit))
