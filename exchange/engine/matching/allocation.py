"""Sharing a quantity among the orders at one price (docs/rules.md, "Sharing at one price")."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from ..state.book import Level, Order, Share

if TYPE_CHECKING:
    from ..state.markets import Market

LMM_PERCENT: Final = 40


def allocate(level: Level, quantity: int, pro_rata: bool, lmm: Order | None = None) -> list[Share]:
    """Who trades how much of `quantity`. `lmm` is a quote here that has earned the LMM's share."""
    if pro_rata and level.oldest is level.newest:
        return _by_time(level, quantity)  # there is nobody to share with
    if pro_rata:
        return _customers_then_pro_rata(level, quantity, lmm)
    return _by_time(level, quantity) if lmm is None else _by_time_with_lmm(level, quantity, lmm)


def in_turn(orders: list[Order], quantity: int) -> list[Share]:
    shares = []
    for order in orders:
        taken = takes(order, quantity)
        if taken:
            shares.append(Share(order, taken))
            quantity -= taken
    return shares


def takes(order: Order, quantity: int) -> int:
    """How much of `quantity` an order trades at its turn. AON that is too large is passed over."""
    if order.open <= quantity:
        return order.open
    return 0 if order.aon else quantity


def by_size(orders: list[Order], quantity: int) -> list[Share]:
    """Size pro rata, rounded down, with what is left going one each, oldest first."""
    size = 0
    for order in orders:
        size += order.open
    if quantity >= size:
        return in_turn(orders, quantity)
    left = quantity
    for order in orders:
        left -= quantity * order.open // size
    shares = []
    for order in orders:
        share = quantity * order.open // size
        if left and order.open:
            share += 1
            left -= 1
        if share:
            shares.append(Share(order, share))
    return shares


def by_size_with_lmm(orders: list[Order], quantity: int, lmm: Order, owed: int) -> list[Share]:
    """Pro rata, unless what the LMM is owed is more than that would give it."""
    shares = by_size(orders, quantity)
    owed = min(owed, lmm.open)
    if owed <= total([share for share in shares if share.order is lmm]):
        return shares
    others = [order for order in orders if order is not lmm]
    return [Share(lmm, owed), *by_size(others, quantity - owed)]


def equally(orders: list[Order], quantity: int) -> list[Share]:
    """One at a time round the group, oldest first, passing over those that are full."""
    rounds, hungry = 0, len(orders)
    for size in sorted([order.open for order in orders]):
        more = min(size - rounds, quantity // hungry)
        rounds += more
        quantity -= more * hungry
        if rounds < size:
            break
        hungry -= 1
    shares = []
    for order in orders:
        share = min(order.open, rounds)
        if quantity and share < order.open:
            share += 1
            quantity -= 1
        if share:
            shares.append(Share(order, share))
    return shares


def total(shares: list[Share]) -> int:
    quantity = 0
    for share in shares:
        quantity += share.quantity
    return quantity


def shares_in(market: Market, shares: list[Share]) -> list[Share]:
    return [share for share in shares if share.order.written.market is market]


def _by_time(level: Level, quantity: int) -> list[Share]:
    # Not `in_turn(level.orders())`: that would cost the whole queue for a fill at its head.
    shares = []
    order = level.oldest
    while order is not None and quantity:
        taken = takes(order, quantity)
        if taken:
            shares.append(Share(order, taken))
            quantity -= taken
        order = order.newer
    return shares


def _by_time_with_lmm(level: Level, quantity: int, lmm: Order) -> list[Share]:
    shares = in_turn(_customers_ahead(level, lmm), quantity)
    balance = quantity - total(shares)
    owed = min(balance * LMM_PERCENT // 100, lmm.open)
    balance -= owed
    order = level.oldest
    while order is not None and balance:
        if order is lmm:
            more = min(balance, lmm.open - owed)
            owed += more
            balance -= more
        elif not (order.customer and order.ref < lmm.ref):
            shares.append(Share(order, min(balance, order.open)))
            balance -= min(balance, order.open)
        order = order.newer
    return [*shares, Share(lmm, owed)] if owed else shares


def _customers_ahead(level: Level, quote: Order) -> list[Order]:
    if not level.customer_size:
        return []
    return [order for order in level.orders() if order.customer and order.ref < quote.ref]


def _customers_then_pro_rata(level: Level, quantity: int, lmm: Order | None) -> list[Share]:
    if lmm is None and not level.customer_size and not level.aon_size:
        return by_size(level.orders(), quantity)
    customers, others, all_or_none = pro_rata_groups(level)
    shares = in_turn(customers, quantity)
    balance = quantity - total(shares)
    if lmm is None:
        shares += by_size(others, balance)
    else:
        shares += by_size_with_lmm(others, balance, lmm, balance * LMM_PERCENT // 100)
    return shares + in_turn(all_or_none, quantity - total(shares))


def pro_rata_groups(level: Level) -> tuple[list[Order], list[Order], list[Order]]:
    """Customers, other orders, and their AON orders: each by time."""
    customers: list[Order] = []
    others: list[Order] = []
    all_or_none: list[Order] = []
    order = level.oldest
    while order is not None:
        (customers if order.customer else all_or_none if order.aon else others).append(order)
        order = order.newer
    return customers, others, all_or_none
