"""Market-maker protection: one maker's recent quote fills in one class, against its limits."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .accounts import Account
    from .markets import OptionClass

Limits = tuple[int, int, int]  # contracts, trades, and the window; 0 is no limit


class Guard:
    def __init__(self, account: Account, option_class: OptionClass) -> None:
        self.account = account
        self.option_class = option_class
        self.own_limits: Limits | None = None  # or else the class's
        self.tripped = False
        self.fills: deque[tuple[int, int]] = deque()  # time and contracts, within the window
        self.contracts = 0

    def trips(self, time: int, contracts: int) -> bool:
        """Count a fill, and say whether it is the one that reaches a limit."""
        max_contracts, max_trades, window = self.own_limits or self.option_class.maker_limits
        if self.tripped or not (max_contracts or max_trades):
            return False
        while self.fills and self.fills[0][0] <= time - window:
            self.contracts -= self.fills.popleft()[1]
        self.fills.append((time, contracts))
        self.contracts += contracts
        self.tripped = 0 < max_contracts <= self.contracts or 0 < max_trades <= len(self.fills)
        return self.tripped

    def reset(self) -> None:
        self.tripped = False
        self.fills.clear()
        self.contracts = 0
