"""The cap on an HTTP port's connections, and its time limit for a request."""

import asyncio

import pytest
from aiohttp import web

from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.connection.serving import serve_http
from spreadbook.exchange.config.reading import load_config
from spreadbook.exchange.gateway.tls import server_context

GET = b"GET / HTTP/1.1\r\nHost: x\r\n\r\n"


def application(go):
    async def answer(_):
        await go.wait()
        return web.Response(text="done")

    served = web.Application()
    served.router.add_route("*", "/", answer)
    return served


async def send(port, data=b"", tls=None):
    reader, writer = await asyncio.open_connection("127.0.0.1", port, ssl=tls)
    writer.write(data)
    return reader, writer


@pytest.mark.parametrize("secure", [False, True])
async def test_beyond_the_cap_the_oldest_idle_connection_goes(venue, secure):
    if secure:
        venue.secure()
    ours, theirs = server_context(load_config(venue.folder)), Folder(venue.folder).tls()
    go, port = asyncio.Event(), venue.port
    go.set()
    limits = {"most_connections": 3, "request_seconds": 3_600}
    async with serve_http(application(go), "127.0.0.1", port, tls=ours, **limits):
        visits = [await send(port), await send(port, tls=theirs), await send(port, tls=theirs)]
        visits.append(await send(port, tls=theirs))
        assert await asyncio.wait_for(visits[0][0].read(), 30) == b""
        for reader, writer in visits[1:]:
            writer.write(GET)
            assert b"200 OK" in await reader.readuntil(b"done")
        for _, writer in visits:
            writer.close()


@pytest.mark.parametrize(
    "part", [b"", GET[:-2], b"POST / HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\nhalf"]
)
async def test_a_request_has_a_time_limit_and_its_handler_has_none(venue, part):
    go = asyncio.Event()
    async with serve_http(application(go), "127.0.0.1", venue.port, request_seconds=0.3):
        whole, slow = await send(venue.port, GET), await send(venue.port, part)
        assert await asyncio.wait_for(slow[0].read(), 30) == b""
        go.set()
        assert (await asyncio.wait_for(whole[0].read(), 30)).endswith(b"done")
        whole[1].close()
        slow[1].close()
