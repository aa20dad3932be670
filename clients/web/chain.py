"""The option chain, for the one expiry that a page has on view."""

from collections.abc import Mapping

from ..connection.books import SeriesBook
from .market import Market
from .tables import Row, Table, Tables, lone, price_text, strike_text
from .valuation import stock_middle


def chain_tables(market: Market, root: str, expiry: str, held: Mapping[str, int]) -> Tables:
    """A root or an expiry that is not listed gives way to the first that is still alive."""
    chains = market.chains()
    if not chains:
        return {"listing": {}, "chain": {}}
    root = root if root in chains else min(chains)
    days = {day.isoformat(): day for day in chains[root]}
    if expiry not in days:
        expiry = min(days, key=lambda text: (market.valuation.has_expired(days[text]), text))
    strikes = chains[root][days[expiry]]
    underlying = market.underlying_of(root)
    listing: Row = {
        "roots": sorted(chains),
        "root": root,
        "expiries": list(days),
        "daysLeft": [market.valuation.days_left(day) for day in days.values()],
        "expiry": expiry,
        "expired": market.valuation.has_expired(days[expiry]),
        "underlying": underlying,
        "spot": price_text(market.valuation.spot(underlying)),
        "spotIsImplied": stock_middle(market.books, underlying) is None,
    }
    rows: Table = {
        f"{root} {expiry} {strike}": {
            "rank": strike,
            "strike": strike_text(strike),
            **_half("call", pair.get("C"), market, held),
            **_half("put", pair.get("P"), market, held),
        }
        for strike, pair in strikes.items()
    }
    return {"listing": lone(listing), "chain": rows}


def _half(kind: str, book: SeriesBook | None, market: Market, held: Mapping[str, int]) -> Row:
    symbol = book.symbol if book else ""
    bid_size, bid = (book and book.best("buy")) or (0, None)
    offer_size, offer = (book and book.best("sell")) or (0, None)
    volatility = None if offer is None else market.valuation.volatility(symbol)
    delta = None if offer is None else market.valuation.greeks(symbol).get("delta")
    return {
        kind: symbol,
        f"{kind}Bid": price_text(bid),
        f"{kind}BidSize": bid_size,
        f"{kind}Offer": price_text(offer),
        f"{kind}OfferSize": offer_size,
        f"{kind}Last": price_text(market.last_prices.get(symbol)),
        f"{kind}Volatility": "" if volatility is None else f"{100 * volatility:.1f}",
        f"{kind}Delta": "" if delta is None else f"{delta:z.2f}",
        f"{kind}Held": held.get(symbol, 0),
    }
