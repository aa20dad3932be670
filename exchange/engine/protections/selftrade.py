"""Self-trade prevention: what becomes of a step that would meet the taker's own orders.

The flag of the order that is taking decides, and it counts as the newest. One that would give way
first trades with whatever stands ahead of its own. Nothing here mutates.
"""

from typing import Final

from spreadbook.protocol.terms import Stp

from ..state.book import Order, Share

NEWEST: Final = 1
OLDEST: Final = 2
MODES: Final[list[Stp | None]] = [None, "newest", "oldest", "both"]


def own_orders(taker: Order, shares: list[Share], pro_rata: bool) -> list[Order]:
    """The taker's own that it would meet among one book's shares."""
    own = [each.order for each in shares if each.order.account is taker.account and each.quantity]
    level = own[0].level if own else None
    if pro_rata and level is not None:  # where nobody has a turn, it meets them all at once
        return [each for each in level.orders() if each.account is taker.account and each.open]
    return own if taker.stp == OLDEST else own[:1]


def gives_way(taker: Order, own: list[Order]) -> bool:
    """Whether the taker is cancelled. It always is by a cross, which its owner cannot cancel."""
    return taker.stp != OLDEST or any(each.locked for each in own)


def ahead_of_own(taker: Order, shares: list[Share], pro_rata: bool) -> list[Share]:
    """The shares that have priority over the first of the taker's own."""
    for place, share in enumerate(shares):
        if share.order.account is taker.account:
            in_group = pro_rata and not share.order.aon
            return [each for each in shares[:place] if each.order.customer or not in_group]
    return shares
