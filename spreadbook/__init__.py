"""Spreadbook, an options exchange. The names here are its public surface: see docs/clients.md.

They are loaded on first use, because the server and every pytest run import this package too.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "Adjustment",
    "Auction",
    "Batch",
    "BidOffer",
    "BlockingOrder",
    "BlockingRequest",
    "BlockingSubscriber",
    "BlockingTrader",
    "Cancellation",
    "ChainRow",
    "ConnectionFailed",
    "Depth",
    "Fill",
    "FloorOrder",
    "Gap",
    "Greeks",
    "LegFill",
    "LoginRefused",
    "MarkedPosition",
    "Market",
    "MarketRequest",
    "Marks",
    "OpenOrder",
    "Order",
    "OrderEnded",
    "Position",
    "PriceLevel",
    "QuotesPulled",
    "Refusal",
    "Request",
    "RestingOrder",
    "Sandbox",
    "SandboxError",
    "ShardedSubscriber",
    "ShardedTrader",
    "SimulatedMarket",
    "Subscriber",
    "Trade",
    "Trader",
    "Why",
]

_OF_THE_SANDBOX = {
    "ChainRow": ".clients.control.views",
    "Greeks": ".clients.pricing.greeks",
    "MarkedPosition": ".clients.control.views",
    "Marks": ".clients.control.views",
    "OpenOrder": ".clients.control.views",
    "Sandbox": ".exchange.sandbox.sandbox",
    "SandboxError": ".clients.control.wire",
    "SimulatedMarket": ".clients.control.market",
}

if TYPE_CHECKING:
    from .clients import (
        Adjustment,
        Auction,
        Batch,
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
        Gap,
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
    from .clients.control.market import SimulatedMarket
    from .clients.control.views import ChainRow, MarkedPosition, Marks, OpenOrder
    from .clients.control.wire import SandboxError
    from .clients.pricing.greeks import Greeks
    from .exchange.sandbox.sandbox import Sandbox
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'spreadbook' has no attribute {name!r}")
        return getattr(import_module(_OF_THE_SANDBOX.get(name, ".clients"), __name__), name)

    def __dir__() -> list[str]:
        return __all__
