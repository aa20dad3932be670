"""The client library, in `api/`, and the programs that are built on it. It needs only `protocol`.

These imports are absolute so that `import clients`, at the top of a checkout, finds the same
objects as `import spreadbook` does.
"""

from spreadbook.clients.api.auctions import Auction
from spreadbook.clients.api.batch import Batch
from spreadbook.clients.api.blocking import (
    BlockingOrder,
    BlockingRequest,
    BlockingSubscriber,
    BlockingTrader,
)
from spreadbook.clients.api.floor import FloorOrder, Request
from spreadbook.clients.api.orders import Cancellation, Fill, LegFill, Order, QuotesPulled
from spreadbook.clients.api.positions import Adjustment, Position
from spreadbook.clients.api.sharded.subscriber import ShardedSubscriber
from spreadbook.clients.api.sharded.trader import ShardedTrader
from spreadbook.clients.api.subscriber import Subscriber
from spreadbook.clients.api.trader import Trader
from spreadbook.clients.api.views import (
    BidOffer,
    Depth,
    Market,
    MarketRequest,
    PriceLevel,
    RestingOrder,
    Trade,
)
from spreadbook.clients.api.why import Why
from spreadbook.clients.connection.errors import ConnectionFailed, LoginRefused, OrderEnded
from spreadbook.protocol.reasons import Refusal

from .connection.runs import Gap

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
    "ConnectionFailed",
    "Depth",
    "Fill",
    "FloorOrder",
    "Gap",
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
