"""The prices that a market shows, in its own book and in those of its legs."""

from ..state.book import BEYOND
from ..state.markets import Market, Strategy


class BidOffer:
    """A bid and an offer as canonical prices. A missing one sets no bound."""

    def __init__(self, bid: int | None, offer: int | None) -> None:
        self.bid = bid
        self.offer = offer

    def admit(self, price: int) -> bool:
        bid, offer = self.bid, self.offer
        return (bid is None or bid <= price) and (offer is None or price <= offer)


def displayed_book(market: Market) -> BidOffer:
    bid, offer = market.bids.best(), market.offers.best()
    return BidOffer(None if bid is None else bid.price, None if offer is None else offer.price)


def away_market(market: Market) -> BidOffer:
    """A strategy has none."""
    return BidOffer(market.bids.away_price(), market.offers.away_price())


def leg_market(market: Market) -> BidOffer:
    """What the single-series books bid and offer for a series or a strategy."""
    if not isinstance(market, Strategy):
        return displayed_book(market)
    to_sell, to_buy = market.sellers.leg_cost(), market.buyers.leg_cost()
    return BidOffer(None if to_sell == BEYOND else -to_sell, None if to_buy == BEYOND else to_buy)
