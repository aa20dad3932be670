"""Spreadbook, an options exchange. The names here are its public surface: see docs/clients.md.

They are loaded on first use, because the server and every pytest run import this package too.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "Adjustment",
    "Auction",
    "BidOffer",
    "BlockingOrder",
    "BlockingRequest",
    "BlockingSubscriber",
    "BlockingTrader",
    "Cancellation",
    "ConnectionFailed",
    "Depth",
    "Fill",
    "FloorOrder",
    "LegFill",
    "LoginRefused",
    "Market",
    "MarketRequest",
    "Order",
    "OrderEnded",
    "Position",
    "PriceLevel",
    "QuotesPulled",
    "Refusal",
    "Request",
    "RestingOrder",
    "ShardedSubscriber",
    "ShardedTrader",
    "Subscriber",
    "Trade",
    "Trader",
    "Why",
]

if TYPE_CHECKING:
    from .clients import (
        Adjustment,
        Auction,
        BidOffer,
        BlockingOrder,
        BlockingRequest,
        BlockingSubscriber,
        BlockingTrader,
        Cancellation,
        ConnectionFailed,
        Depth,
        Fill,
        FloorOrder,
        LegFill,
        LoginRefused,
        Market,
        MarketRequest,
        Order,
        OrderEnded,
        Position,
        PriceLevel,
        QuotesPulled,
        Refusal,
        Request,
        RestingOrder,
        ShardedSubscriber,
        ShardedTrader,
        Subscriber,
        Trade,
        Trader,
        Why,
    )
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'spreadbook' has no attribute {name!r}")
        return getattr(import_module(".clients", __name__), name)

    def __dir__() -> list[str]:
        return __all__
