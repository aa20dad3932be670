"""The option and stock streams, and what an ordinary venue does not know."""

import asyncio
from contextlib import asynccontextmanager

import msgpack
import pytest
from aiohttp import ClientSession, WSMsgType

from spreadbook import Sandbox
from spreadbook.clients.broker.data import listener
from spreadbook.clients.broker.site import open_broker
from spreadbook.clients.connection.folder import Folder
from spreadbook.exchange.sandbox.folders import free_port
from support.alpaca import Alpaca

CALL = "XYZ260717C00030000"
OPTIONS, STOCKS = "/v1beta1/indicative", "/v2/iex"


@pytest.fixture(scope="module")
def box():
    with Sandbox() as box:
        yield box


async def ask(socket, **request):
    await socket.send_bytes(msgpack.packb(request))
    return await hear(socket)


async def hear(socket):
    return msgpack.unpackb(await socket.receive_bytes(timeout=10))


@asynccontextmanager
async def connected(url, box=None, user="ann", **channels):
    async with ClientSession() as session, session.ws_connect(url) as socket:
        assert await hear(socket) == [{"T": "success", "msg": "connected"}]
        if box is not None:
            await ask(socket, action="auth", key=user, secret=box.passwords[user])
            assert (await ask(socket, action="subscribe", **channels))[0]["T"] == "subscription"
        yield socket


@asynccontextmanager
async def hearing(stream, symbol, *channels):
    """Runs alpaca-py's stream, from when its subscription has been answered."""
    heard, subscribed, dispatch = asyncio.Queue(), asyncio.Event(), stream._dispatch

    async def keep(item):
        heard.put_nowait(item)

    async def watch(message):
        subscribed.set()
        await dispatch(message)

    stream._dispatch = watch
    for channel in channels:
        getattr(stream, f"subscribe_{channel}")(keep, symbol)
    running = asyncio.create_task(stream._run_forever())
    try:
        await asyncio.wait_for(subscribed.wait(), 10)
        yield lambda: asyncio.wait_for(heard.get(), 10)
    finally:
        running.cancel()
        await asyncio.wait([running])
        await stream.close()


async def test_alpaca_py_hears_an_options_quotes_and_trades(box):
    async with hearing(Alpaca.of(box).option_stream(), CALL, "quotes", "trades") as heard:
        box.market().set_quote(CALL, "1.00", "1.20", 7)
        quote = await heard()
        assert (quote.bid_price, quote.ask_price, quote.ask_size) == (1.0, 1.2, 7)
        box.trader("bob").buy(2, CALL, "1.20")
        trade = await heard()
        assert (trade.symbol, trade.price, trade.size) == (CALL, 1.2, 2)
        assert (await heard()).ask_size == 5


async def test_alpaca_py_hears_the_stocks_quotes_trades_and_bars(box):
    async with hearing(Alpaca.of(box).stock_stream(), "*", "quotes", "trades", "bars") as heard:
        box.market().move(spot="30.50")
        assert ((await heard()).bid_price, (await heard()).price) == (30.49, 30.5)
        box.advance("1m")
        assert (await heard()).close == 30.5


async def test_a_stream_says_what_is_wrong(box):
    async with connected(box.broker_url + OPTIONS) as socket:
        assert (await ask(socket, action="subscribe", quotes=[CALL]))[0]["code"] == 401
        assert (await ask(socket, action="auth", key="ann", secret="wrong"))[0]["code"] == 402
    async with connected(box.broker_url + OPTIONS, box, quotes=[CALL]) as socket:
        assert (await ask(socket, action="subscribe", quotes=5))[0]["code"] == 400
        assert (await ask(socket, action="unsubscribe", quotes=[CALL]))[0]["quotes"] == []
        assert (await ask(socket, action="subscribe", news=["*"]))[0]["code"] == 410


async def test_a_disconnect_drops_only_that_users_streams(box):
    url = box.broker_url + STOCKS
    async with connected(url, box) as ann, connected(url, box, "cat", trades=["XYZ"]) as cat:
        box.disconnect("ann")
        assert (await ann.receive(timeout=10)).type in (WSMsgType.CLOSED, WSMsgType.ERROR)
        box.market().move(spot="28")
        assert (await hear(cat))[0]["p"] == 28


async def test_a_client_that_falls_too_far_behind_is_dropped(box, monkeypatch):
    monkeypatch.setattr(listener, "_MOST_WAITING_BYTES", 1_000)
    async with (
        open_broker(Folder(box.folder), free_port()) as broker,
        connected(broker.address.rstrip("/") + OPTIONS, box, quotes=["*"]) as socket,
    ):
        await box.market().aio.move(spot="+5%")
        assert (await socket.receive(timeout=10)).type in (WSMsgType.CLOSED, WSMsgType.ERROR)


@pytest.mark.slow
async def test_an_ordinary_venue_invents_nothing(spreadbook):
    folder = Folder(spreadbook.folder)
    headers = {"APCA-API-KEY-ID": "ann", "APCA-API-SECRET-KEY": folder.password("ann")}
    async with (
        open_broker(folder, free_port()) as broker,
        ClientSession(broker.address, headers=headers) as session,
    ):

        async def get(path):
            return await (await session.get(path)).json()

        (contract,) = (await get("/v2/options/contracts?limit=1"))["option_contracts"]
        assert (contract["open_interest"], contract["close_price"]) == (None, None)
        symbol = contract["symbol"]
        snapshots = await get(f"/v1beta1/options/snapshots?symbols={symbol}")
        assert list(snapshots["snapshots"][symbol]) == ["latestQuote"]
        bars = await get(f"/v1beta1/options/bars?symbols={symbol}&timeframe=1Day&start=2020-01-01")
        assert bars["bars"] == {}
        assert await get("/v2/stocks/trades/latest?symbols=XYZ") == {"trades": {}}
        assert "sandbox" in (await get("/v2/stocks/bars?symbols=XYZ&timeframe=1Day"))["message"]
