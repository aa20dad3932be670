"""liquibook, the C++ order book, as a Python user drives it."""

from time import perf_counter
from typing import Any

from ..process.errors import UserError
from .flows import Step


def import_liquibook() -> Any:
    try:
        import liquibook
    except ImportError:
        raise UserError('the baselines are missing; pip install "spreadbook[bench]"') from None
    return liquibook


class Liquibook:
    """The quicker of its two books, which keeps no depth."""

    def __init__(self) -> None:
        liquibook = import_liquibook()

        class Listener(liquibook.OrderListener):  # type: ignore[misc, name-defined]
            traded = 0

            def on_fill(self, order: object, other: object, quantity: int, cost: int) -> None:
                self.traded += quantity

            # The binding raises unless these are there too.
            def on_accept(self, order: object) -> None: ...

            def on_cancel(self, order: object) -> None: ...

        self._book, self._listener = liquibook.liquibook_book_OrderBook(), Listener()
        self._book.set_order_listener(self._listener)
        self._new_order = liquibook.SimpleOrder
        self._orders: dict[int, object] = {}

    def play(self, steps: list[Step]) -> tuple[float, int]:
        """Seconds a command, and the volume."""
        add, cancel, new_order, orders = (
            self._book.add,
            self._book.cancel,
            self._new_order,
            self._orders,
        )
        self._listener.traded = 0
        started = perf_counter()
        for order_id, side, size, price in steps:
            if size:
                order = orders[order_id] = new_order(side == "buy", price, size)
                add(order)
            else:
                cancel(orders.pop(order_id))
        return (perf_counter() - started) / len(steps), self._listener.traded
