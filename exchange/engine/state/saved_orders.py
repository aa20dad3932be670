"""An order as a snapshot holds it, and back."""

from .accounts import Account
from .book import Order
from .core import Core
from .saved import SavedOrder


def save_order(order: Order) -> SavedOrder:
    return SavedOrder(
        order.id,
        order.written.instrument,
        order.sign,
        order.price,
        order.open,
        order.filled,
        order.ref,
        order.tif,
        order.capacity,
        order.origin,
        order.aon,
        order.level is not None,
        order.on_floor,
        order.locked,
        order.stp,
        order.iso,
        order.wants_auction,
    )


def restore_order(core: Core, account: Account, saved: SavedOrder) -> Order:
    written = core.listings.resolve(saved.instrument)
    order = Order(account, saved.id, written, saved.sign, saved.price, saved.open)
    order.filled, order.ref, order.tif = saved.filled, saved.ref, saved.tif
    order.set_capacity(saved.capacity)
    order.origin, order.aon = saved.origin, saved.aon
    order.on_floor, order.locked, order.stp = saved.on_floor, saved.locked, saved.stp
    order.iso, order.wants_auction = saved.iso, saved.wants_auction
    return order
