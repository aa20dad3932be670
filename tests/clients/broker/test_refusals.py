"""Whatever goes wrong, the answer has Alpaca's shape. These routes stand in for the real ones."""

import asyncio
import json

import pytest
from aiohttp import ClientSession, WSServerHandshakeError, encode_basic_auth, web
from aiohttp.test_utils import make_mocked_request

from spreadbook.clients.broker import guard, guesses, keys
from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.connection.serving import MESSAGE_BYTES, serve_http
from spreadbook.exchange.cli.main import main
from spreadbook.exchange.sandbox.folders import free_port


async def whoami(request):
    return web.json_response({"user": request[keys.CALLER].user, "got": len(await request.read())})


async def fail(request):
    raise {"slowly": TimeoutError, "badly": KeyError}[request.match_info["how"]]("private detail")


async def stream(request):
    socket = web.WebSocketResponse()
    await socket.prepare(request)
    await socket.receive()
    return socket


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """No exchange runs there, so every key in these tests is checked while it is down."""
    path = tmp_path_factory.mktemp("venue")
    assert main(["init", str(path), "--port", str(free_port())]) == 0
    return Folder(path)


@pytest.fixture
async def http(folder):
    admit = guard.Guard(keys.Keys(folder), ["desk.test"]).admit
    application = web.Application(middlewares=[admit], client_max_size=MESSAGE_BYTES)
    application.add_routes([web.post("/me", whoami), web.get("/fail/{how}", fail)])
    application.router.add_get("/stream", stream, name="stream")
    async with (
        serve_http(application, "127.0.0.1", folder.port, refuse=guard.http_refusal),
        ClientSession(f"http://{folder.address()}") as session,
    ):
        yield session


def key(user, secret):
    return {"APCA-API-KEY-ID": user, "APCA-API-SECRET-KEY": secret}


@pytest.fixture
def ann(folder):
    return key("ann", folder.password("ann"))


async def refusal(asking):
    async with asking as response:
        body = await response.json()
    assert body.keys() == {"code", "message"}
    assert body["code"] // 100_000 == response.status
    return response.status, body["message"]


async def user_of(http, **request):
    async with http.post("/me", **request) as response:
        return (await response.json()).get("user")


@pytest.mark.parametrize(
    ("method", "path", "status", "words"),
    [
        ("GET", "/v2/watchlists", 404, "does not serve GET /v2/watchlists"),
        ("PUT", "/me", 405, "does not serve PUT /me"),
        ("GET", "/v2/v2/account", 404, "no version"),
        ("GET", "/stream", 400, "WebSocket"),
        ("GET", "/fail/slowly", 503, "in time"),
    ],
)
async def test_a_refusal_says_why(http, ann, method, path, status, words):
    got, message = await refusal(http.request(method, path, headers=ann))
    assert got == status
    assert words in message


async def test_a_fault_is_logged_and_not_shown(http, ann, caplog):
    status, message = await refusal(http.get("/fail/badly", headers=ann))
    assert status == 500
    assert "private detail" not in message
    assert "private detail" in caplog.text


@pytest.mark.parametrize(
    ("rest", "status"),
    [
        (b"Content-Length: 99999999999\r\n\r\n", 413),
        (b"Transfer-Encoding: chunked\r\n\r\n5000\r\n" + b"x" * 0x5000 + b"\r\n", 413),
        (b"Transfer-Encoding: chunked\r\n\r\nzz\r\n", 400),
        (b"Content-Encoding: gzip\r\nContent-Length: 20\r\n\r\n" + b"x" * 20, 400),
        (b"Content-Length: -1\r\n\r\n", 400),
        (b"Expect: wonders\r\n\r\n", 417),
        (b"APCA-API-SECRET-KEY: " + b"x" * 9_000 + b"\r\n\r\n", 400),
        (b"no colon\r\n\r\n", 400),
        (b"APCA-API-KEY-ID: \xff\xfe\r\nAPCA-API-SECRET-KEY: \xe9\r\n\r\n", 401),
        (b"Authorization: Bearer token\r\n\r\n", 401),
        (b"Authorization: Basic \xff!\r\n\r\n", 401),
        (b"\r\n", 401),
    ],
    ids=lambda value: repr(value)[:40],
)
async def test_odd_requests_are_refused_without_waiting_for_more(http, folder, rest, status):
    reader, writer = await asyncio.open_connection("127.0.0.1", folder.port)
    writer.write(b"POST /me HTTP/1.1\r\nHost: localhost\r\n" + rest)
    head, body = await reader.readuntil(b"\r\n\r\n"), await reader.readuntil(b"}")
    writer.close()
    assert int(head.split()[1]) == status == json.loads(body)["code"] // 100_000


async def test_a_body_that_breaks_midway_is_refused(http, folder):
    reader, writer = await asyncio.open_connection("127.0.0.1", folder.port)
    headers = b"Host: localhost\r\nTransfer-Encoding: chunked\r\nExpect: 100-continue"
    writer.write(b"POST /me HTTP/1.1\r\n" + headers + b"\r\n\r\n")
    await reader.readuntil(b"Continue\r\n\r\n")
    writer.write(b"zz\r\n")
    assert b'{"code":40010000,' in await reader.read()
    writer.close()


async def test_a_small_chunked_body_is_read(http, ann):
    async with http.post("/me", headers=ann, data=b"12345", chunked=True) as response:
        assert (await response.json())["got"] == 5


async def test_keys_ignore_case_and_may_come_as_basic_authentication(http, folder):
    secret = folder.password("ann")
    assert await user_of(http, headers=key("ANN", secret.upper())) == "ann"
    assert await user_of(http, headers={"Authorization": encode_basic_auth("ann", secret)}) == "ann"
    assert await user_of(http, headers=key("bob", secret)) is None


@pytest.fixture
def waits(monkeypatch):
    """The delays that the broker asks for, which pass at once."""
    asked = []

    async def note(seconds):
        asked.append(seconds)

    monkeypatch.setattr(guesses, "sleep", note)
    return asked


async def user_on_a_new_connection(folder, headers):
    async with ClientSession(f"http://{folder.address()}") as other:
        return await user_of(other, headers=headers)


async def test_guesses_are_slowed_as_at_the_exchange(http, folder, ann, waits):
    """After three failures each try waits, from half a second doubling to four."""
    assert await user_of(http, headers=ann) == "ann"
    for guess in range(8):
        assert await user_on_a_new_connection(folder, key("ann", f"guess{guess}")) is None
    assert waits == [0.5, 1, 2, 4, 4]
    waits.clear()
    assert await user_of(http, headers=ann) == "ann"
    assert await user_on_a_new_connection(folder, key("bob", folder.password("bob"))) == "bob"
    assert waits == []
    for _ in range(2):
        assert await user_on_a_new_connection(folder, ann) == "ann"
    assert waits == [4]


async def test_one_wrong_secret_sent_again_and_again_delays_nobody(http, ann, waits):
    for _ in range(10):
        assert await user_of(http, headers=key("ann", "stale")) is None
    assert await user_of(http, headers=ann) == "ann"
    assert waits == []


async def test_a_burst_of_guesses_is_refused_rather_than_queued(http, monkeypatch):
    may_go_on = asyncio.Event()
    monkeypatch.setattr(guesses, "sleep", lambda _: may_go_on.wait())
    burst = [refusal(http.post("/me", headers=key("ann", f"guess{n}"))) for n in range(30)]
    messages = []
    for answer in asyncio.as_completed(burst, timeout=30):
        messages.append((await answer)[1])
        if len(messages) == 30 - 8:  # Eight may wait.
            may_go_on.set()
    assert sum("too many wrong secrets" in each for each in messages) == 30 - 8 - 3


async def test_guesses_at_a_key_in_use_cost_no_hash(http, ann, monkeypatch, waits):
    assert await user_of(http, headers=ann) == "ann"
    monkeypatch.delattr(keys, "check_password")
    for guess in range(20):
        for user in "ann", "nobody":
            assert (await refusal(http.post("/me", headers=key(user, f"guess{guess}"))))[0] == 401
    assert await user_of(http, headers=ann) == "ann"


async def test_a_password_with_zero_bytes_after_it_is_wrong(folder):
    request = make_mocked_request("GET", "/stream")
    with pytest.raises(Exception, match="not authorized"):
        await keys.Keys(folder).check(request, "ann", folder.password("ann") + "\0")


async def test_a_reset_password_counts_at_once(http, folder):
    old = key("cat", folder.password("cat"))
    assert await user_of(http, headers=old) == "cat"
    assert await asyncio.to_thread(main, ["user", "reset", str(folder.path), "cat"]) == 0
    assert await user_of(http, headers=old) is None
    assert await user_of(http, headers=key("cat", folder.password("cat"))) == "cat"


async def test_only_our_own_names_are_answered(http, ann):
    assert await user_of(http, headers=ann | {"Host": "desk.test"}) == "ann"
    status, message = await refusal(http.post("/me", headers=ann | {"Host": "other.test"}))
    assert status == 403
    assert "--allow-host" in message


@pytest.mark.parametrize("origin", ["http://other.test", "null", "http://127.0.0.1:1"])
async def test_another_sites_page_gets_no_stream(http, origin):
    with pytest.raises(WSServerHandshakeError, match="403"):
        await http.ws_connect("/stream", origin=origin)


async def test_streams_are_capped(http, folder, monkeypatch):
    monkeypatch.setattr(guard, "MOST_SOCKETS", 1)
    # Some WebSocket libraries give the server's own address as their origin.
    async with http.ws_connect("/stream", origin=f"http://{folder.address()}"):
        with pytest.raises(WSServerHandshakeError, match="503"):
            await http.ws_connect("/stream")
