"""The simulated participants' logins, and how one of them sends a command."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Final

from spreadbook.protocol.commands import NewOrder, Numbered
from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.reports import Answer, Rejected, Report
from spreadbook.protocol.terms import Instrument, Role, Side

from ..connection.folder import Folder
from ..connection.session import Session

MAKER: Final = "sim-mm"
BROKER: Final = "sim-fb"
PASSERS_BY: Final[dict[Side, str]] = {"buy": "sim-b", "sell": "sim-s"}  # so none meets itself
ROLES: Final[dict[str, tuple[Role, ...]]] = {
    MAKER: ("trader", "maker", "data"),
    BROKER: ("trader", "customer", "broker"),
    **dict.fromkeys(PASSERS_BY.values(), ("trader",)),
}


class Participant(Session):
    def __init__(
        self,
        folder: Folder,
        user: str,
        passwords: Mapping[str, str],
        on_report: Callable[[Report], None] = lambda report: None,
        *,
        replay: bool = False,
    ) -> None:
        addresses, tls = folder.addresses(), folder.tls()
        super().__init__(addresses, user, passwords[user], on_report, tls=tls, replay=replay)

    async def require(self, command: Numbered) -> Answer:
        """Raises Refusal if the exchange rejects it."""
        answer = await self.ask(command)
        if isinstance(answer, Rejected):
            raise Refusal(answer.reason, answer.text)
        return answer

    async def attempt(self, command: Numbered) -> Answer | None:
        """For a command that may well be too late, as the market moves meanwhile."""
        with suppress(Refusal):
            return await self.require(command)
        return None

    def immediate(self, side: Side, quantity: int, instrument: Instrument, price: int) -> NewOrder:
        """An order that trades at once or not at all, and never with this participant's own."""
        terms = instrument, side, quantity, price
        return NewOrder(0, self.new_order_id(), *terms, "ioc", stp="newest", iso=True)
