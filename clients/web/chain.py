"""The option chain, for the one expiry that a page has on view."""

from collections.abc import Mapping

from ..connection.books import SeriesBook
from .market import Market, middle
from .tables import Row, Table, Tables, lone, price_text, strike_text
from .valuation import Strikes

_CENT = 100


def chain_tables(market: Market, root: str, expiry: str, held: Mapping[str, int]) -> Tables:
    """A root or an expiry that is not listed gives way to the first that is."""
    chains = market.chains()
    if not chains:
        return {"listing": {}, "chain": {}}
    root = root if root in chains else min(chains)
    expiries = {day.isoformat(): strikes for day, strikes in chains[root].items()}
    expiry = expiry if expiry in expiries else min(expiries)
    listing: Row = {
        "roots": sorted(chains),
        "root": root,
        "underlying": market.underlying_of(root),
        "expiries": list(expiries),
        "expiry": expiry,
        "forward": price_text(implied_forward(expiries[expiry])),
    }
    rows: Table = {
        f"{root} {expiry} {strike}": {
            "rank": strike,
            "strike": strike_text(strike),
            **_half("call", pair.get("C"), market, held),
            **_half("put", pair.get("P"), market, held),
        }
        for strike, pair in expiries[expiry].items()
    }
    return {"listing": lone(listing), "chain": rows}


def implied_forward(strikes: Strikes) -> int | None:
    """The stock may have no price here, so put-call parity says where the money is."""
    gaps = []
    for strike, pair in strikes.items():
        call, put = middle(pair.get("C")), middle(pair.get("P"))
        if call is not None and put is not None:
            gaps.append((abs(call - put), strike + call - put))
    return min(gaps)[1] // _CENT * _CENT if gaps else None


def _half(kind: str, book: SeriesBook | None, market: Market, held: Mapping[str, int]) -> Row:
    symbol = book.symbol if book else ""
    bid_size, bid = (book and book.best("buy")) or (0, None)
    offer_size, offer = (book and book.best("sell")) or (0, None)
    return {
        kind: symbol,
        f"{kind}Bid": price_text(bid),
        f"{kind}BidSize": bid_size,
        f"{kind}Offer": price_text(offer),
        f"{kind}OfferSize": offer_size,
        f"{kind}Last": price_text(market.last_prices.get(symbol)),
        f"{kind}Held": held.get(symbol, 0),
    }
