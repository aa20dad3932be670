"""Sharing a quantity at one price. Groups are oldest first, and shares are {order: quantity}."""

from collections import Counter

from naive.books import size_of

LMM_PERCENT = 40


def by_time(group, quantity, taken=None):
    shares = Counter()
    for order in group:
        room = order.open - (taken[order] if taken else 0)
        if not order.aon or room <= quantity:
            shares[order] = min(room, quantity)
            quantity -= shares[order]
    return +shares


def pro_rata(group, quantity):
    total = size_of(group)
    quantity = min(quantity, total)
    shares = Counter({order: quantity * order.open // total for order in group})
    for order in group[: quantity - shares.total()]:
        shares[order] += 1
    return +shares


def equally(group, quantity):
    shares = Counter()
    for _ in range(quantity):
        for order in group:
            if shares[order] < order.open and shares.total() < quantity:
                shares[order] += 1
    return shares


def pro_rata_or_share(group, quantity, lmm, share):
    """Pro rata, unless the LMM does better with its guaranteed share."""
    plain = pro_rata(group, quantity)
    if lmm is None or min(share, lmm.open) <= plain[lmm]:
        return plain
    shares = Counter({lmm: min(share, lmm.open)})
    return shares + pro_rata([o for o in group if o is not lmm], quantity - shares.total())


def allocate(level, quantity, is_pro_rata, lmm=None):
    """`lmm` is the LMM's quote, if it is in this level and has a right to its share."""
    if is_pro_rata:
        shares = by_time([o for o in level if o.customer], quantity)
        balance = quantity - shares.total()
        group = [o for o in level if not o.customer and not o.aon]
        shares += pro_rata_or_share(group, balance, lmm, balance * LMM_PERCENT // 100)
        last = [o for o in level if not o.customer and o.aon]
        return shares + by_time(last, quantity - shares.total())
    shares = Counter()
    if lmm is not None:
        shares = by_time([o for o in level if o.customer and o.ref < lmm.ref], quantity)
        share = (quantity - shares.total()) * LMM_PERCENT // 100
        shares += Counter({lmm: min(share, lmm.open)})
    shares += by_time(level, quantity - shares.total(), shares)
    # No rule orders the fills at one price. The real engine reports the LMM's last.
    return Counter({order: shares[order] for order in sorted(shares, key=lambda o: o is lmm)})
