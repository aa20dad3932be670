"""Orders, cancels and replaces that are to be sent together."""

from typing import Unpack

from spreadbook.protocol import commands
from spreadbook.protocol.codec import checked
from spreadbook.protocol.notation import Written
from spreadbook.protocol.prices import parse_price
from spreadbook.protocol.terms import Side

from .arguments import OrderOptions, order_command
from .orders import Price


class Batch:
    """A list of commands for `Trader.send`. Its calls take what a trader's do, and send nothing.

    An argument that cannot be read raises at once, and leaves the batch as it was.
    """

    def __init__(self) -> None:
        self._commands: list[commands.Numbered] = []
        self._orders: list[commands.NewOrder] = []  # those of the commands that will need an id

    def __len__(self) -> int:
        return len(self._commands)

    def __repr__(self) -> str:
        return f"<Batch of {len(self)}>"

    def buy(
        self,
        quantity: int,
        instrument: Written,
        price: Price | None,
        **options: Unpack[OrderOptions],
    ) -> None:
        """Add an order to buy. Its result is an `Order`."""
        self.order("buy", quantity, instrument, price, **options)

    def sell(
        self,
        quantity: int,
        instrument: Written,
        price: Price | None,
        **options: Unpack[OrderOptions],
    ) -> None:
        """Add an order to sell. Its result is an `Order`."""
        self.order("sell", quantity, instrument, price, **options)

    def order(
        self,
        side: Side,
        quantity: int,
        instrument: Written,
        price: Price | None,
        **options: Unpack[OrderOptions],
    ) -> None:
        """Add an order on either side. Its result is an `Order`."""
        command = order_command(side, quantity, instrument, price, options)
        self._commands.append(command)
        self._orders.append(command)

    def cancel(self, order_id: int) -> None:
        """Add a cancel. Its result is the quantity that was open."""
        self._commands.append(checked(commands.Cancel(0, order_id)))

    def replace(self, order_id: int, quantity: int, price: Price) -> None:
        """Add a change of an order's total quantity and price. Its result is None."""
        self._commands.append(checked(commands.Replace(0, order_id, quantity, parse_price(price))))
