"""Prints what `journal replay` found, for a reader or as JSON."""

import json
from typing import Any, Final

from spreadbook.protocol.prices import format_price

from ...sequencing.replay.comparison import Comparison
from ...sequencing.replay.differences import Changed, Difference, Totals, differences
from ...sequencing.replay.run import Traded

_CAUTION: Final = (
    "The commands are the journal's. Under other settings, people would have acted otherwise."
)
_NAMES: Final = {
    "order": "order",
    "firm": "the firm's side of request",
    "contra": "the other side of cross",
}


def print_text(comparison: Comparison, words: dict[str, str]) -> None:
    settings = " ".join(f"{key}={value}" for key, value in words.items())
    records = f"records {comparison.first_record:,} to {comparison.last_record:,}"
    print(f"replayed {records} ({comparison.commands:,} commands) with {settings}")
    if comparison.first_record > 1:
        print("earlier records have been pruned, so both runs start from the oldest snapshot")
    if dropped := comparison.dropped:
        print(
            f"dropped {dropped:,} command{'s' * (dropped > 1)} for an auction, a request "
            "or a floor order that would not have been there"
        )
    for refusal in comparison.refusals:
        print(refusal)
    found = differences(comparison.actual, comparison.other)
    if not found:
        print("\nno difference: everything would have traded the same")
    for difference in found:
        print(f"\n{difference.participant}: {_contrast(difference.actual, difference.other)}")
        for order in difference.orders:
            print(f"  {_name(order)}")
            print(f"    journal: {_fills_text(order.actual)}")
            print(f"    replay:  {_fills_text(order.other)}")
    print(f"\n{_CAUTION}")


def print_json(comparison: Comparison, words: dict[str, str]) -> None:
    found = differences(comparison.actual, comparison.other)
    document = {
        "settings": words,
        "first_record": comparison.first_record,
        "last_record": comparison.last_record,
        "commands": comparison.commands,
        "dropped": comparison.dropped,
        "refusals": comparison.refusals,
        "participants": {each.participant: _participant(each) for each in found},
        "note": _CAUTION,
    }
    print(json.dumps(document))


def _contrast(actual: Totals, other: Totals) -> str:
    parts = [f"contracts {actual.contracts:,} -> {other.contracts:,}"]
    if actual.shares or other.shares:
        parts.append(f"shares {actual.shares:,} -> {other.shares:,}")
    gain = f"{'+' * (other.cash >= actual.cash)}{format_price(other.cash - actual.cash)}"
    parts.append(f"cash {format_price(actual.cash)} -> {format_price(other.cash)} ({gain})")
    return ", ".join(parts)


def _name(order: Changed) -> str:
    interest = order.interest
    if interest.answers:
        return "response to {}:{}".format(*interest.answers)
    if interest.origin == "quote":
        return f"quotes in {interest.symbol}"
    over_fix = f" (ClOrdID {order.client_id!r})" if order.client_id else ""
    return f"{_NAMES[interest.origin]} {interest.order_id}{over_fix}"


def _fills_text(traded: Traded) -> str:
    fills = ("{side} {quantity} {symbol} at {price}".format(**each) for each in _fills(traded))
    return ", ".join(fills) or "nothing"


def _fills(traded: Traded) -> list[dict[str, Any]]:
    return [
        {"symbol": symbol, "side": side, "quantity": quantity, "price": format_price(price)}
        for (symbol, side, price), quantity in sorted(traded.items())
    ]


def _participant(difference: Difference) -> dict[str, Any]:
    def totals(each: Totals) -> dict[str, Any]:
        return each._asdict() | {"cash": format_price(each.cash)}

    return {
        "journal": totals(difference.actual),
        "replay": totals(difference.other),
        "orders": [_order(each) for each in difference.orders],
    }


def _order(order: Changed) -> dict[str, Any]:
    interest = order.interest
    names = {
        "order_id": interest.order_id,
        "client_id": order.client_id,
        "symbol": interest.symbol,
        "answers": interest.answers and "{}:{}".format(*interest.answers),
    }
    return (
        {"origin": interest.origin}
        | {key: name for key, name in names.items() if name}
        | {"journal": _fills(order.actual), "replay": _fills(order.other)}
    )
