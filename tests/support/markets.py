"""Series of the made-up chain, and ways to look at a sandbox's market."""

from decimal import Decimal

from .servers import outside

RULES = "modern", "arca-2008", "pcx-2005"
_REAL = {"spy": "data/cboe_spy_2025-05-16.csv", "aapl": "data/yfinance_aapl_2025-09-28.csv"}


def call(strike, expiry="260717"):
    return f"XYZ{expiry}C{strike * 1000:08d}"


def put(strike, expiry="260717"):
    return f"XYZ{expiry}P{strike * 1000:08d}"


VERTICAL = f"+{call(29)} -{call(31)}"


def chain_file(name):
    """Of "spy" or "aapl". The made-up "xyz" has none."""
    return None if name == "xyz" else outside(_REAL[name])


def pin_vertical(market):
    """Give VERTICAL a leg market of 1.00 - 0.50 = 0.50 bid, and 1.30 - 0.30 = 1.00 offered."""
    market.set_quote(call(29), "1.00", "1.30")
    market.set_quote(call(31), "0.30", "0.50")


def prices(market, instrument):
    quote = market.quote(instrument)
    return tuple(level and level.price for level in (quote.bid, quote.offer))


def dollars(*texts):
    return tuple(text and Decimal(text) for text in texts)


def traded(order):
    return [(fill.quantity, str(fill.price)) for fill in order.fills]


def wire_quotes(market):
    """Every bid and offer in the wire's integers."""
    return {
        row.symbol: tuple(price and int(price * 10_000) for price in (row.bid, row.ask))
        for row in market.chain()
    }
