"""An account as a whole: what its positions are worth, and its balances in Alpaca's shape."""

from contextlib import suppress
from types import SimpleNamespace
from typing import Final

from spreadbook.protocol.prices import format_price

from ...control.arguments import read_price
from ...control.wire import SandboxError
from ..formats import stable_id, timestamp
from .account import Account
from .ledger.buying_power import BuyingPower
from .ledger.prices import class_of, middle
from .views import View

_OPTIONS_LEVEL: Final = 3  # spreads, but no uncovered calls

CONFIGURATIONS: Final = {
    "dtbp_check": "entry",
    "pdt_check": "entry",
    "fractional_trading": False,
    "max_margin_multiplier": "1",
    "max_options_trading_level": _OPTIONS_LEVEL,
    "no_shorting": False,
    "ptp_no_exception_entry": False,
    "suspend_trade": False,
    "trade_confirm_email": "none",
}


async def marks_of(account: Account) -> dict[str, int | None]:
    """A sandbox knows a middle even where its maker's size is used up."""
    books, sandbox = account.venue.books, account.venue.sandbox
    held = {s: each for s, each in account.blotter.positions.by_symbol().items() if each.quantity}
    marks = {symbol: middle(books, symbol) for symbol in held}
    if sandbox is not None:
        for name in {class_of(books, symbol) for symbol in held}:
            with suppress(SandboxError):  # an operator has added a class that is not simulated
                market = await sandbox.aio.market(name)
                marked = await market.aio.mark(SimpleNamespace(positions=lambda: held))
                marks |= {symbol: read_price(each.price) for symbol, each in marked.items()}
    return marks


def show_account(account: Account, marks: dict[str, int | None], last_equity: int | None) -> View:
    """A position with no market counts at its cost."""
    opened = account.opened
    values = [
        each.cost if (mark := marks.get(symbol)) is None else each.quantity * each.multiplier * mark
        for symbol, each in account.blotter.positions.holdings.items()
    ]
    power = BuyingPower(account.cash, account.blotter, account.venue.books)
    left, equity = max(power.left, 0), account.cash + sum(values)
    amounts = {
        "cash": account.cash,
        "equity": equity,
        "portfolio_value": equity,
        "long_market_value": sum(value for value in values if value > 0),
        "short_market_value": sum(value for value in values if value < 0),
        "buying_power": left,
        "options_buying_power": left,
        "regt_buying_power": left,
        "non_marginable_buying_power": left,
        "daytrading_buying_power": 0,
        "initial_margin": power.margin,
        "maintenance_margin": power.margin,
        "accrued_fees": 0,
    }
    if last_equity is not None:
        amounts["last_equity"] = last_equity
    return {name: format_price(amount) for name, amount in amounts.items()} | {
        "id": stable_id("account", opened.user),
        "account_number": opened.user,
        "created_at": timestamp(opened.time),
        "status": "ACTIVE",
        "currency": "USD",
        "multiplier": "1",
        "options_approved_level": _OPTIONS_LEVEL,
        "options_trading_level": _OPTIONS_LEVEL,
        "shorting_enabled": account.venue.sandbox is not None,
        "pattern_day_trader": False,
        "daytrade_count": 0,
        "trading_blocked": False,
        "transfers_blocked": False,
        "account_blocked": False,
        "trade_suspended_by_user": False,
    }
