"""TLS on every listener and client, and what is said when only one end has it."""

import ssl

import pytest
import trustme
from cryptography.hazmat.primitives.serialization import (
    BestAvailableEncryption,
    Encoding,
    PrivateFormat,
    load_pem_private_key,
)
from structlog.testing import capture_logs

from spreadbook import ConnectionFailed, Subscriber, Trader
from spreadbook.exchange.config.reading import load_config
from spreadbook.exchange.config.sections import Config, ServerSection
from spreadbook.exchange.gateway.tls import server_context, warn_if_exposed
from spreadbook.exchange.process.errors import UserError
from support.servers import A, until

CLIENTS = pytest.mark.parametrize(("client", "offset"), [(Trader, 0), (Subscriber, 1)])


def trusting(authority):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    authority.configure_trust(context)
    return context


async def failure(venue, client, offset, tls):
    address = f"127.0.0.1:{venue.port + offset}"
    async with venue.in_process():
        with pytest.raises(ConnectionFailed) as caught:
            await client(address, "ann", venue.password("ann"), tls=tls).__aenter__()
    return str(caught.value)


async def test_every_listener_and_client_speaks_it(venue):
    venue.secure()
    async with venue.in_process() as server, venue.trader("ann") as ann, venue.subscriber() as feed:
        await ann.buy(1, A, "1.00")
        await until(lambda: feed.depth(A).bids)
        secured = [
            link.transport.get_extra_info("ssl_object") for link in server.gateway.connections.open
        ]
        assert len(secured) == 2
        assert all(secured)


@CLIENTS
async def test_a_client_with_tls_is_told_at_once_that_the_server_has_none(venue, client, offset):
    venue.set("login-seconds", 3_600)
    assert "does not speak TLS" in await failure(venue, client, offset, trusting(trustme.CA()))


@CLIENTS
async def test_a_client_without_tls_cannot_log_in(venue, client, offset):
    venue.secure()
    assert "does it need TLS" in await failure(venue, client, offset, None)


@CLIENTS
async def test_a_certificate_from_another_authority_is_refused(venue, client, offset):
    venue.secure()
    assert "not trusted" in await failure(venue, client, offset, trusting(trustme.CA()))


async def test_a_certificate_for_another_host_is_refused(venue):
    authority = venue.secure("other.example")
    assert "mismatch" in await failure(venue, Trader, 0, trusting(authority))


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("missing.key", "missing.key: No such file"),
        ("ca.pem", "ca.pem holds no private key"),
        ("other.key", "not this certificate's"),
        ("locked.key", "has a passphrase"),
    ],
)
def test_an_unusable_key_is_named(venue, key, cause):
    venue.secure()
    other = trustme.CA().private_key_pem.bytes()
    locked = load_pem_private_key(other, None).private_bytes(
        Encoding.PEM, PrivateFormat.PKCS8, BestAvailableEncryption(b"secret")
    )
    (venue.folder / "other.key").write_bytes(other)
    (venue.folder / "locked.key").write_bytes(locked)
    venue.set("key", key)
    with pytest.raises(UserError, match=rf"{key} for TLS .*{cause}.* \[tls\] section"):
        server_context(load_config(venue.folder))


@pytest.mark.parametrize(
    ("host", "warns"),
    [(host, False) for host in ("127.0.0.1", "127.0.0.2", "::1", "localhost")]
    + [(host, True) for host in ("0.0.0.0", "::", "", "192.0.2.1", "venue.example")],
)
def test_a_host_beyond_loopback_warns_without_it(tmp_path, host, warns):
    with capture_logs() as lines:
        warn_if_exposed(Config(tmp_path, ServerSection(host)))
    assert ["without TLS" in line["event"] for line in lines] == [True] * warns


def test_a_host_beyond_loopback_does_not_warn_with_it(venue):
    venue.secure()
    venue.set("host", "0.0.0.0")
    with capture_logs() as lines:
        warn_if_exposed(load_config(venue.folder))
    assert lines == []
