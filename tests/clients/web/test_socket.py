"""The page's WebSocket, spoken to as the page does."""

import asyncio
import json
import time

import pytest
from aiohttp import WSCloseCode, WSServerHandshakeError

from spreadbook.clients.web.sessions import IDLE_SECONDS
from spreadbook.clients.web.tab import FRAME_SECONDS, MOST_QUESTIONS
from spreadbook.clients.web.tables import MOST_ROWS
from support.servers import SPREAD, A, B, until

LEGS = [[A, 1], [B, -1]]
ORDER = {"legs": LEGS, "side": "buy", "quantity": "1", "price": "1.00"}


class Page:
    def __init__(self, socket):
        self.socket = socket
        self.tables = {}
        self.answers = {}

    def rows(self, name):
        return list(self.tables.get(name, {}).values())

    async def frame(self, drawn=True):
        frame = await self.socket.receive_json(timeout=30)
        for name, changes in frame["tables"].items():
            table = self.tables.setdefault(name, {})
            for key, fields in changes.items():
                if fields is None:
                    del table[key]
                else:
                    table.setdefault(key, {}).update(fields)
        self.answers |= {answer.pop("id"): answer for answer in frame["answers"]}
        if drawn:
            await self.tell("drawn")
        return frame["tables"]

    async def until(self, condition):
        async with asyncio.timeout(30):
            while not condition():
                await self.frame()

    async def tell(self, kind, **fields):
        await self.socket.send_json({"type": kind, **fields})

    async def ask(self, kind, **fields):
        await self.tell(kind, id=1, **fields)
        await self.until(lambda: self.answers)
        return self.answers.pop(1)


@pytest.fixture
def visit(live, site, http):
    async def visit(user=None):
        page = Page(await http.ws_connect(f"{site.address}socket", origin=site.address[:-1]))
        await page.frame()
        if user:
            page.token = (await page.ask("signin", user=user, password=live.password(user)))[
                "result"
            ]
        return page

    return visit


async def test_only_its_own_origin_and_names_are_served(site, http):
    own = site.address[:-1]
    port = own.rpartition(":")[2]
    for origin in None, "null", "http://elsewhere.test", "http://127.0.0.1:1", f"{own}.test":
        with pytest.raises(WSServerHandshakeError, match="403"):
            await http.ws_connect(f"{own}/socket", origin=origin)
    rebound = f"elsewhere.test:{port}"
    with pytest.raises(WSServerHandshakeError, match="403"):
        await http.ws_connect(
            f"{own}/socket", origin=f"http://{rebound}", headers={"Host": rebound}
        )
    for host, status in (rebound, 403), (f"localhost:{port}", 200), (f"[::1]:{port}", 200):
        response = await http.get(own, headers={"Host": host})
        assert response.status == status
        assert "default-src 'none'" in response.headers["Content-Security-Policy"]
    assert (await http.get(f"{own}/..%2fsite.py")).status == 404


async def test_trading_takes_a_password_even_while_its_owner_is_signed_in(visit):
    ann, stranger = await visit("ann"), await visit()
    for user, password in ("ann", "wrong"), ("ann", ""), ("far too long", "x"), ("änn", "x"):
        answer = await stranger.ask("signin", user=user, password=password)
        assert "check the name and password" in answer["error"]
    assert "error" in await stranger.ask("visit")
    assert await stranger.ask("resume", token="a guess") == {"result": ""}
    assert await stranger.ask("place", **ORDER) == {"error": "sign in to trade"}
    assert await ann.ask("place", **ORDER) == {"result": "1"}
    await stranger.until(lambda: stranger.rows("resting"))
    assert (stranger.rows("orders"), stranger.rows("resting")[0]["mine"]) == ([], False)


async def test_tabs_share_a_connection_and_hear_when_it_is_displaced(live, visit):
    first, second = await visit("ann"), await visit("ann")
    await first.ask("place", **ORDER)
    assert await second.ask("place", **ORDER) == {"result": "2"}
    async with live.trader("ann") as program:
        await program.buy(1, A, "1.00")
    await first.until(lambda: "logged in again" in first.rows("status")[0]["ended"])
    assert "logged in again" in (await second.ask("place", **ORDER))["error"]
    await second.ask("signin", user="ann", password=live.password("ann"))
    await first.until(lambda: len(first.rows("orders")) == 3)
    assert first.rows("status")[0]["trading"]


async def test_a_sign_in_ends_when_asked_or_long_unused(site, visit):
    ann, bob, cat = await visit("ann"), await visit("bob"), await visit("cat")
    session = site.sessions.find(ann.token)
    await ann.ask("signout")
    assert not session.connected
    await site.sessions.expire({cat.token}, time.monotonic() + IDLE_SECONDS + 1)
    for page, kept in (ann, ""), (bob, ""), (cat, cat.token):
        assert await page.ask("resume", token=page.token) == {"result": kept}


async def test_every_spelling_of_a_symbol_is_read(visit):
    page = await visit()
    for spelling in (
        *(A, f"XYZ   {A[3:]}", f"O:{A}", A.lower()),
        *(".XYZ260717C30", "-XYZ260717C30", "XYZ 07/17/2026 30.00 C"),
    ):
        assert await page.ask("read", text=spelling) == {"result": [[A, 1]]}
        assert await page.ask("read", text=f"+{B} -2*{spelling}") == {"result": [[B, 1], [A, -2]]}
    for text, complaint in ("", "not an option"), (".XYZ260717C999", "not listed"):
        assert complaint in (await page.ask("read", text=text))["error"]


async def test_a_bad_order_gets_a_sentence(visit):
    page = await visit("cat")
    for change, complaint in (
        ({"price": "1e2"}, "not a price"),
        ({"price": "9" * 30}, "64 bits"),
        ({"quantity": "1.5"}, "whole number"),
        ({"quantity": "0"}, "a quantity is from 1"),
        ({"legs": []}, "two legs"),
        ({"capacity": "customer"}, "customer"),
    ):
        assert complaint in (await page.ask("place", **ORDER | change))["error"]
    assert "not open" in (await page.ask("cancel", order="77"))["error"]


async def test_what_the_page_would_never_send_closes_the_socket(visit):
    as_float = json.dumps({"type": "place", "id": 1, **ORDER, "price": 1.1})
    for text in "{", as_float:
        page = await visit()
        await page.socket.send_str(text)
        async for _ in page.socket:
            pass
        assert page.socket.close_code == WSCloseCode.UNSUPPORTED_DATA


async def test_only_changes_to_the_expiry_on_view_are_sent(live, visit):
    page = await visit()
    await page.tell("watch", root="XYZ", expiry="2026-07-17")
    await page.until(lambda: page.rows("listing")[0]["expiry"] == "2026-07-17")
    async with live.trader("mm1") as maker:
        await maker.quote(
            {A: ((7, "2.20"), (10, "2.40")), "XYZ261016C00030000": ((1, "3.00"), None)}
        )
    while not (changes := await page.frame()):
        pass
    assert changes == {"chain": {"XYZ 2026-07-17 300000": {"callBidSize": 7}}}


async def test_nothing_queues_for_a_stalled_page_and_its_lists_are_bounded(live, site, visit):
    page = await visit()
    await page.tell("watch", legs=LEGS)
    await page.frame(drawn=False)
    async with live.trader("ann") as ann:
        await asyncio.gather(*(ann.buy(1, SPREAD, "1.00") for _ in range(MOST_ROWS + 50)))
    with pytest.raises(TimeoutError):
        await page.socket.receive(timeout=4 * FRAME_SECONDS)
    await page.tell("drawn")
    await page.frame(drawn=False)
    assert (len(page.rows("resting")), page.rows("totals")[0]["resting"]) == (MOST_ROWS, 250)
    assert page.tables["ladder"]["10000"]["buy"] == 250

    for number in range(MOST_QUESTIONS + 1):
        await page.tell("read", id=number, text=A)
    assert (await page.socket.receive()).data == WSCloseCode.POLICY_VIOLATION
    await until(lambda: not site.tabs)


async def test_the_ladder_reads_as_the_strategy_is_written(live, visit):
    page = await visit("bob")
    await page.ask("place", **ORDER)
    async with live.trader("ann") as ann:
        await ann.buy(4, SPREAD, "1.00")
        await ann.sell(9, SPREAD, "1.20", aon=True)
    await page.tell("watch", legs=[[B, 1], [A, -1]])
    await page.until(lambda: page.rows("ladder") and len(page.rows("resting")) == 3)
    sizes = {
        (row["price"], column): size
        for row in page.rows("ladder")
        for column, size in row.items()
        if size and column not in ("rank", "price")
    }
    assert sizes == {
        ("-0.95", "sellLegs"): 10,
        ("-1.00", "sell"): 5,
        ("-1.00", "sellMine"): 1,
        ("-1.20", "buyAon"): 9,
        ("-1.30", "buyLegs"): 10,
    }


async def test_an_ordinary_venue_explains_an_order_but_takes_no_controls(visit):
    ann, stranger = await visit("ann"), await visit()
    halt = {"action": "halt", "underlying": "XYZ"}
    assert await stranger.ask("control", **halt) == {"error": "sign in to trade"}
    assert "not a sandbox" in (await ann.ask("control", **halt))["error"]
    assert not ann.rows("status")[0]["sandbox"]
    order = (await ann.ask("place", **ORDER))["result"]
    assert (await ann.ask("why", order=order))["result"]["limit"] == "1.30"  # 2.40 - 1.10
    assert "error" in await ann.ask("why", order="999")
    assert "is not a size" in (await ann.ask("respond", ref="1", bid="1", bid_size="x"))["error"]
