"""Why a command is refused, and why an order is cancelled."""

from typing import Literal

Reason = Literal[
    "bad_legs",
    "bad_price",
    "bad_quantity",
    "bad_ratio",
    "bad_setting",
    "bad_tick",
    "blocked",
    "collar",
    "crossed_quote",
    "customer_priority",
    "duplicate_order",
    "halted",
    "no_leg_prices",
    "not_eligible",
    "not_open",
    "not_permitted",
    "outside_market",
    "price_check",
    "protection",
    "size_limit",
    "stock_first",
    "too_early",
    "too_late",
    "too_many_entries",
    "too_many_legs",
    "too_many_orders",
    "too_many_strategies",
    "unknown_class",
    "unknown_order",
    "unknown_participant",
    "unknown_series",
    "unsupported",
]

CancelCause = Literal[
    "requested",
    "unfilled",
    "close",
    "expired",
    "removed",
    "self_trade",
    "operator",
    "disconnect",
    "killed",
    "halt",
    "protection",
    "away_market",
]


WhyNot = Literal[
    "halted",
    "not_open",
    "floor",
    "auction",
    "all_or_none",
    "customer_priority",
    "no_leg_prices",
    "price",
]
"""Why an open order has not traded."""


class Refusal(Exception):
    """A command breaks a rule. `reason` is for programs and `text` is for people."""

    def __init__(self, reason: str, text: str) -> None:
        super().__init__(reason, text)
        self.reason = reason
        self.text = text

    def __str__(self) -> str:
        return f"{self.text} ({self.reason})"


def refuse(reason: Reason, text: str) -> Refusal:
    """A refusal of ours. Clients take any reason, since a later server may know more."""
    return Refusal(reason, text)


def quoted(text: str) -> str:
    """Someone else's text, made short and printable enough to stand in a sentence."""
    return repr(text if len(text) <= 40 else text[:40] + "...")
