"""Turns a page's instructions into commands."""

import re
from typing import NamedTuple

from spreadbook.protocol import commands, reports
from spreadbook.protocol.prices import parse_price
from spreadbook.protocol.reasons import quoted

from ..api.why import Why
from . import messages
from .sandbox import SandboxControls
from .sessions import WebSession
from .tables import Row, as_instrument


class _NamedOrder(NamedTuple):
    user: str
    id: int


async def carry_out(
    session: WebSession, sandbox: SandboxControls, asked: messages.Instruction
) -> str | Row:
    """Gives the answer for the page, which for an order is its id once the exchange has agreed."""
    match asked:
        case messages.Control():
            return await sandbox.control(asked)
        case messages.Why(order=order):
            why = await _why(session, sandbox, _whole(order, "an order's id"))
            return {"text": why.text, "limit": "" if why.limit is None else str(why.limit)}
        case messages.Respond():
            await session.command(_response(asked))
            return asked.ref
    command = _command(session, asked)
    await session.command(command)
    return str(command.order_id)


async def _why(session: WebSession, sandbox: SandboxControls, order_id: int) -> Why:
    if sandbox.present:
        return await sandbox.why(_NamedOrder(session.user, order_id))
    answer = await session.command(commands.AskWhy(0, order_id))
    assert isinstance(answer, reports.Explained)
    return Why.of(answer)


def _response(asked: messages.Respond) -> commands.Respond:
    bid, offer = _quoted(asked.bid_size, asked.bid), _quoted(asked.offer_size, asked.offer)
    return commands.Respond(0, _whole(asked.ref, "a ref"), *bid, *offer)


def _quoted(size: str, price: str) -> tuple[int, int | None]:
    return (_whole(size, "a size"), parse_price(price)) if price.strip() else (0, None)


def _command(
    session: WebSession, asked: messages.Place | messages.Cancel | messages.Replace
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
