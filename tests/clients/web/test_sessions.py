"""What becomes of a sign-in when the exchange changes beneath it."""

from contextlib import aclosing

import pytest

from spreadbook import ConnectionFailed
from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.web.sessions import Sessions
from spreadbook.exchange.cli.main import main
from spreadbook.protocol.commands import NewOrder
from support.servers import A, spreadbook, until


async def test_an_order_is_refused_and_not_held_while_the_exchange_is_away(venue):
    async with aclosing(Sessions(Folder(venue.folder))) as sessions:
        async with venue.in_process():
            session = sessions.find(await sessions.sign_in("ann", venue.password("ann")))
        await until(lambda: not session.connected)
        with pytest.raises(ConnectionFailed, match="nothing was sent"):
            await session.command(NewOrder(0, 1, A, "buy", 1, 10_000))
        assert session.unanswered == 0


async def test_a_new_password_ends_the_sign_ins_of_the_old_one(venue):
    async with aclosing(Sessions(Folder(venue.folder))) as sessions:
        async with venue.in_process():
            old = await sessions.sign_in("ann", venue.password("ann"))
        assert main(["user", "reset", str(venue.folder), "ann"]) == 0
        async with venue.in_process():
            await until(lambda: sessions.find(old).error)
            new = await sessions.sign_in("ann", venue.password("ann"))
            assert (sessions.find(old), sessions.find(new).connected) == (None, True)


async def test_a_session_knows_when_a_pruned_journal_hides_its_history(venue):
    venue.set("segment-bytes", 1)
    for _ in range(3):
        async with venue.in_process(), venue.trader("ann") as ann:
            await ann.buy(1, A, "1.00")
    async with venue.in_process(), aclosing(Sessions(Folder(venue.folder))) as sessions:
        assert spreadbook("journal", "prune", venue.folder).returncode == 0
        for user, partial in ("ann", True), ("bob", False):
            assert (
                sessions.find(await sessions.sign_in(user, venue.password(user))).partial == partial
            )


async def test_a_name_in_another_case_shares_the_session(live):
    async with aclosing(Sessions(Folder(live.folder))) as sessions:
        first = await sessions.sign_in("ANN", live.password("ann").upper())
        second = await sessions.sign_in("ann", live.password("ann"))
        assert sessions.find(first) is sessions.find(second)
        assert sessions.find(first).user == "ann"
