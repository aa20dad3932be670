"""Turns a page's instructions into commands."""

import re

from spreadbook.protocol import commands
from spreadbook.protocol.prices import parse_price
from spreadbook.protocol.reasons import quoted

from . import messages
from .sessions import WebSession
from .tables import as_instrument


async def carry_out(session: WebSession, instruction: messages.Instruction) -> str:
    """Gives the order's id, once the exchange has agreed."""
    command = _command(session, instruction)
    await session.command(command)
    return str(command.order_id)


def _command(
    session: WebSession, asked: messages.Instruction
) -> commands.NewOrder | commands.Cancel | commands.Replace:
    if isinstance(asked, messages.Cancel):
        return commands.Cancel(0, _whole(asked.order, "an order's id"))
    quantity, price = _whole(asked.quantity, "a quantity"), parse_price(asked.price)
    if isinstance(asked, messages.Replace):
        return commands.Replace(0, _whole(asked.order, "an order's id"), quantity, price)
    terms = asked.side, quantity, price, asked.tif, asked.capacity, asked.aon
    return commands.NewOrder(0, session.new_order_id(), as_instrument(asked.legs), *terms)


def _whole(text: str, what: str) -> int:
    if not re.fullmatch(r"[0-9]{1,20}", text.strip()):
        raise ValueError(f"{quoted(text)} is not {what}; write a whole number")
    return int(text)
