"""What the engine knows of one participant."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from spreadbook.protocol.reasons import refuse
from spreadbook.protocol.settings import Participant

from .guards import Guard
from .messages import Messages

if TYPE_CHECKING:
    from .book import Order
    from .markets import OptionClass, Series
    from .procedures import Procedure

SYSTEM: Final = "exchange"  # too long for a login's user field, so nobody can log in as it
_NO_LIMIT: Final = 1 << 56


class Account:
    def __init__(self, participant: Participant) -> None:
        self.name = participant.name
        self.is_system = participant.name == SYSTEM
        self.last_number = 0
        self.last_order_id = 0
        self.new_strategies = 0
        self.orders: dict[int, Order] = {}  # the open ones, by the participant's own ids
        self.quotes: dict[Series, TwoSides] = {}
        self.requests: dict[int, Procedure] = {}  # a broker's, by its own ids
        self.guards: dict[OptionClass, Guard] = {}
        self.blocked = False  # by the kill switch
        self.forced_rejects: list[str] = []  # reasons to refuse its next commands with
        self.copiers: list[Account] = []  # the drop-copy logins that are sent its fills
        self.reports = Messages()  # not yet drained
        self.configure(participant)

    def configure(self, participant: Participant) -> None:
        self.participant = participant
        self.may_trade = "trader" in participant.roles and not self.blocked
        self.max_open_orders = participant.max_open_orders
        self.max_order_size = participant.max_order_size or _NO_LIMIT

    def set_blocked(self, blocked: bool) -> None:
        self.blocked = blocked
        self.configure(self.participant)

    def guard(self, option_class: OptionClass) -> Guard:
        if option_class not in self.guards:
            self.guards[option_class] = Guard(self, option_class)
        return self.guards[option_class]

    def require(self, role: str, action: str) -> None:
        if role not in self.participant.roles:
            raise refuse("not_permitted", f"only a participant with the {role} role may {action}")
        if self.blocked and role != "operator":
            raise refuse(
                "blocked", "the kill switch has blocked you until an operator restores you"
            )

    def is_new(self, number: int) -> bool:
        """Whether a command's number has not been seen. From now on it has."""
        if number <= self.last_number:
            return False
        self.last_number = number
        return True

    def claim(self, order_id: int) -> None:
        """Use up an order id, whatever becomes of the order."""
        if order_id <= self.last_order_id:
            raise refuse(
                "duplicate_order",
                f"order ids must increase, and {order_id} is not above {self.last_order_id}",
            )
        self.last_order_id = order_id

    def check_room(self, open_now: int) -> None:
        if open_now >= self.max_open_orders:
            raise refuse("too_many_orders", f"at most {self.max_open_orders} orders may be open")


class TwoSides:
    """A market maker's quote or response. A side that is absent has nothing open."""

    def __init__(self, bid: Order, offer: Order) -> None:
        self.bid = bid
        self.offer = offer
