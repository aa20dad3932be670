"""Market data as an application sees it, in Decimals."""

from dataclasses import dataclass, field
from decimal import Decimal

from spreadbook.protocol.prices import to_decimal
from spreadbook.protocol.terms import Side, Source


@dataclass(frozen=True)
class PriceLevel:
    """The size that is displayed at one price."""

    size: int
    price: Decimal

    def __str__(self) -> str:
        return f"{self.size}@{self.price}"


@dataclass(frozen=True)
class Market:
    """The best bid and offer. A side that has none is None."""

    bid: PriceLevel | None
    offer: PriceLevel | None

    @property
    def ask(self) -> PriceLevel | None:
        """Another word for the offer."""
        return self.offer

    def __str__(self) -> str:
        return f"{self.bid or '-'} | {self.offer or '-'}"


@dataclass(frozen=True)
class BidOffer:
    """A bid and an offer that have no size. A side that has none is None."""

    bid: Decimal | None
    offer: Decimal | None

    @classmethod
    def of(cls, bid: int | None, offer: int | None) -> "BidOffer":
        """From the wire's integers."""
        return cls(*(None if price is None else to_decimal(price) for price in (bid, offer)))

    def __str__(self) -> str:
        return " | ".join("-" if price is None else str(price) for price in (self.bid, self.offer))


@dataclass(frozen=True)
class Depth:
    """Displayed price levels, best first."""

    bids: list[PriceLevel]
    offers: list[PriceLevel]


@dataclass(frozen=True)
class RestingOrder:
    """One order in a strategy's book. A lower `ref` is older."""

    ref: int
    side: Side
    open: int
    price: Decimal
    customer: bool
    aon: bool


@dataclass(frozen=True)
class Trade:
    """A complex trade is one of these for each leg, and then one for the strategy."""

    time: int
    """Nanoseconds since 1970."""
    match_id: int
    """The same for a complex trade and its legs."""
    instrument: str
    """For a stock leg, the class's name."""
    is_complex: bool
    quantity: int
    """Contracts, shares, or units of a strategy."""
    price: Decimal
    source: Source
    """How it traded: "book", "legs", "complex" or "floor"."""
    late: bool
    """Whether it was made in the last steps of a facilitation, after its price was named."""
    sequence: int = field(default=0, compare=False, repr=False)
    """Its number on the feed."""


@dataclass(frozen=True)
class MarketRequest:
    """A broker's request for a market. It has a side and a price once it is being facilitated."""

    ref: int
    instrument: str
    quantity: int
    ends_at: int
    """Nanoseconds since 1970."""
    side: Side | None = None
    """The customer's side."""
    price: Decimal | None = None
    open: int = 0
    """What the crowd may share."""
