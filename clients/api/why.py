"""Why an order has not traded, in figures and in a sentence."""

from dataclasses import dataclass
from decimal import Decimal

from spreadbook.protocol import reports
from spreadbook.protocol.prices import to_decimal

from .views import BidOffer

# While an order waits for one of these, its limit makes no difference.
_WAITS = {
    "halted": "Its class is halted, so nothing trades until it resumes",
    "not_open": "Its class is queuing, so nothing trades until it opens",
    "floor": "It is on the floor, in a broker's hands",
    "auction": "It is in an auction, and may trade when that ends",
}
_OBSTACLES = {
    "all_or_none": "It, or what it would trade with, is all-or-none and cannot be filled whole",
    "customer_priority": "It crosses another order, but customers in the legs have priority",
    "no_leg_prices": "It crosses another order, but no allowed leg prices add up to their net",
    "price": "Nothing can trade with it at its limit",
}


@dataclass(frozen=True)
class Why:
    """Why an open order has not traded. Prices are as its sender wrote it."""

    reason: str
    """For programs, such as "price" or "customer_priority"."""
    limit: Decimal | None
    """The nearest at which it would trade now, if any would do."""
    market: BidOffer
    """The best displayed, in its own book or from its legs."""
    ahead: int
    """The displayed size that has priority over it."""
    text: str
    """A sentence for people."""
    order_id: int

    @classmethod
    def of(cls, report: reports.Explained) -> "Why":
        """The answer that a report on the wire gives."""
        limit = None if report.limit is None else to_decimal(report.limit)
        market = BidOffer.of(report.bid, report.offer)
        text = _sentence(report.reason, limit)
        return cls(report.reason, limit, market, report.ahead, text, report.order_id)

    def __str__(self) -> str:
        return self.text


def _sentence(reason: str, limit: Decimal | None) -> str:
    if reason in _WAITS:
        return f"{_WAITS[reason]}."
    obstacle = _OBSTACLES.get(reason, f"The exchange gives the reason {reason}")  # a later release
    if limit is None:
        return f"{obstacle}; no limit would trade now."
    return f"{obstacle}; the nearest limit that would trade now is {limit}."
