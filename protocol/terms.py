"""The small vocabulary that messages are written in."""

from typing import Literal

Side = Literal["buy", "sell"]
TimeInForce = Literal["day", "gtc", "ioc", "fok"]
Capacity = Literal["member", "customer", "bd"]  # bd: a broker-dealer that is not a member
Stp = Literal["newest", "oldest", "both"]  # which order a self-trade cancels
Role = Literal["trader", "customer", "maker", "broker", "operator", "data"]

EVERYONE = "*"  # in place of a participant's name

Origin = Literal["order", "quote", "crowd", "firm", "contra"]
"""Which of a participant's interests traded: an order, a quote, a response or join, the firm's
side of a facilitation, or the hidden side of a cross."""

Source = Literal["book", "legs", "complex", "floor"]
"""How a trade came about: within one series, a complex order against the legs, two complex
orders, or a broker's procedure."""

Leg = tuple[str, int]
"""A symbol and its signed ratio."""

Legs = tuple[Leg, ...]

Instrument = str | Legs
"""One series by its symbol, or a strategy by its legs."""


def opposite(side: Side) -> Side:
    return "sell" if side == "buy" else "buy"
