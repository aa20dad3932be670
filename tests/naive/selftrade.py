"""What becomes of a step that would give a flagged order's own participant a share."""

from collections import Counter
from itertools import takewhile

from naive.books import queue


def meets_own(order, step):
    if order.stp is None or step.legging:
        return False
    return any(other.owner == order.owner for other in step.shares)


def prevent(orders, order, step, smaller):
    """The step to take in its place. `smaller(n)` is the same step for only n of the order."""
    books = _books(order, step)
    met = [other for market, _ in books for other in _met(orders, order, step, market)]
    nothing = step._replace(quantity=0, shares=Counter())
    if order.stp == "oldest" and not any(other.locked for other in met):
        return nothing._replace(cancels=met)
    if units := min(_ahead(order, step, market) // size for market, size in books):
        return smaller(units)
    with_it = [other for other in met if order.stp != "newest" and not other.locked]
    return nothing._replace(cancels=[*with_it, order])


def _books(order, step):
    """Each book in which its own has a share, and how much of that book one unit takes."""
    ratios = order.market if step.source == "legs" else ((order.market, 1),)
    return [(market, abs(ratio)) for market, ratio in ratios if _own(order, step, market)]


def _own(order, step, market):
    return [o for o in step.shares if o.market == market and o.owner == order.owner]


def _is_pro_rata(order, step):
    return order.spelling.pro_rata and step.source != "floor"


def _ahead(order, step, market):
    first = _own(order, step, market)[0]
    before = takewhile(lambda o: o is not first, (o for o in step.shares if o.market == market))
    if _is_pro_rata(order, step) and not first.aon:
        before = [o for o in before if o.customer or o.price != first.price]
    return sum(step.shares[other] for other in before)


def _met(orders, order, step, market):
    own = _own(order, step, market)
    if _is_pro_rata(order, step):
        side = queue(orders, market, own[0].sign)
        return [o for o in side if (o.owner, o.price) == (order.owner, own[0].price)]
    return own if order.stp == "oldest" else own[:1]
