"""NATS as others may have set it up: TLS, logins, limits, and streams that exist already."""

import asyncio
import base64
import socket
import subprocess
from contextlib import asynccontextmanager, contextmanager

import nats
import nkeys
import pytest
import trustme

from spreadbook.exchange.bench.loopback.nats import nats_server
from spreadbook.exchange.config.sections import NatsSection
from spreadbook.exchange.journal.backends import stream_journal
from spreadbook.exchange.journal.jetstream import access
from spreadbook.exchange.journal.jetstream.entries import Entry, Term
from spreadbook.exchange.journal.records import Input, JournalError, Record
from spreadbook.exchange.sandbox.folders import free_port
from support.servers import until

NOWHERE = "nats://127.0.0.1:1"


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def started(folder, port, more):
    config = folder / "nats.conf"
    config.write_text(f'listen: 127.0.0.1:{port}\njetstream {{ store_dir: "{folder}" }}\n{more}')
    with subprocess.Popen([nats_server(), "-c", config], stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.kill()


@asynccontextmanager
async def node(folder, more="", port=None):
    port = port or free_port()
    with started(folder, port, more):
        await until(lambda: is_listening(port))
        yield port


@asynccontextmanager
async def opened(folder, port, **settings):
    """With a running server's endless patience, so that whatever is retried hangs the test."""
    section = NatsSection([f"nats://127.0.0.1:{port}"], **{"replicas": 1} | settings)
    journal = stream_journal(section, folder, None)
    try:
        async with asyncio.timeout(60):
            await journal.open()
            yield journal
    finally:
        await journal.close()


async def refusal(folder, port, **settings):
    with pytest.raises(JournalError) as refused:
        async with opened(folder, port, **settings):
            pass
    return str(refused.value)


async def stores(journal, size):
    record, outcomes = Record(1, [Input("ann", 1, [bytes(size)])], [], []), asyncio.Queue()
    assert await journal.claim_if_vacant(1, outcomes.put_nowait)
    journal.append(record, outcomes.put_nowait)
    if failure := await outcomes.get():
        raise failure
    return [each async for each in journal.read(1)] == [record]


async def make_stream(port, name, **settings):
    async with await nats.connect(f"nats://127.0.0.1:{port}") as client:
        subject = f"{name}.>" if name.endswith("-snapshots") else f"{name}.journal"
        await client.jetstream().add_stream(name=name, **{"subjects": [subject]} | settings)


async def test_a_stream_that_could_lose_records_is_refused(tmp_path):
    unfit = {"max_age": 3600, "max_msgs": 9, "max_bytes": 1 << 20, "max_msgs_per_subject": 9}
    unfit |= {"retention": "interest", "storage": "memory", "max_msg_size": 999, "subjects": ["x"]}
    async with node(tmp_path) as port:
        for key, value in unfit.items():
            await make_stream(port, key, **{key: value})
            assert f"({key} must" in await refusal(tmp_path, port, stream=key)
        await make_stream(port, "aged-snapshots", max_age=3600)
        assert "max_age must" in await refusal(tmp_path, port, stream="aged")
        assert "num_replicas is 1" in await refusal(tmp_path, port, stream="max_age", replicas=3)


async def test_a_full_stream_stops_the_writer(tmp_path):
    async with node(tmp_path) as port:
        await make_stream(port, "spreadbook", max_bytes=10_000, discard="new")
        async with opened(tmp_path, port) as journal:
            with pytest.raises(JournalError, match="maximum bytes"):
                await stores(journal, 20_000)


async def test_an_accounts_max_payload_is_heeded(tmp_path):
    account = "jetstream: enabled, limits { max_payload: 8192 }, users: [{user: u, password: p}]"
    (tmp_path / "secret").write_text("p")
    async with (
        node(tmp_path, f"accounts {{ A {{ {account} }} }}") as port,
        opened(tmp_path, port, user="u", password_file="secret") as journal,
    ):
        assert await stores(journal, 50_000)
        await journal.save_snapshot(1, bytes(50_000))
        assert await journal.load_snapshot(1) == bytes(50_000)


@pytest.mark.parametrize("is_first", ["true", "false"])
async def test_tls_is_reached_whichever_side_begins(tmp_path, is_first):
    authority, pem = trustme.CA(), tmp_path / "both.pem"
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    trustme.CA().cert_pem.write_to_path(tmp_path / "other.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem)
    tls = f'tls {{ cert_file: "{pem}", key_file: "{pem}", handshake_first: {is_first} }}'
    async with node(tmp_path, tls) as port:
        assert "certificate verify failed" in await refusal(tmp_path, port, ca="other.pem")
        async with opened(tmp_path, port, ca="ca.pem") as journal:
            assert await stores(journal, 10)


async def test_a_server_without_tls_is_not_used_in_clear(tmp_path):
    trustme.CA().cert_pem.write_to_path(tmp_path / "ca.pem")
    async with node(tmp_path) as port:
        assert "secure connection" in await refusal(tmp_path, port, ca="ca.pem")


async def test_a_login_that_is_refused_is_not_tried_for_ever(tmp_path):
    (tmp_path / "secret").write_text("old")
    port = free_port()
    journal = stream_journal(
        NatsSection([f"nats://127.0.0.1:{port}"], replicas=1, token_file="secret"), tmp_path, None
    )
    async with node(tmp_path, "authorization { token: old }", port):
        await journal.open()
    async with node(tmp_path, "authorization { token: new }", port), asyncio.timeout(60):
        assert "Authorization Violation" in await refusal(tmp_path, port, token_file="secret")
        with pytest.raises(JournalError, match="Authorization Violation"):
            await journal.first_record()
    await journal.close()


async def test_a_missing_permission_is_named(tmp_path):
    user = '{user: u, password: p, permissions: {publish: {deny: "spreadbook.journal"}}}'
    (tmp_path / "secret").write_text("p")
    async with (
        node(tmp_path, f"authorization {{ users: [{user}] }}") as port,
        opened(tmp_path, port, user="u", password_file="secret") as journal,
    ):
        with pytest.raises(JournalError, match="permissions violation for publish"):
            await journal.chain.add(Entry("ours", Term.LEADING, 1), 0)


@pytest.mark.slow
async def test_the_presence_subjects_may_be_denied(tmp_path):
    allowed = '{publish: ["$JS.API.>", "spreadbook.journal"], subscribe: ["_INBOX.>", "*.stored"]}'
    users = f"authorization {{ users: [{{user: u, password: p, permissions: {allowed}}}] }}"
    login = {"user": "u", "password_file": "secret", "lease_seconds": 1}
    (tmp_path / "secret").write_text("p")

    async def follow():
        return [record.number async for record in follower.follow(1)]

    async with node(tmp_path, users) as port, opened(tmp_path, port, **login) as follower:
        async with opened(tmp_path, port, **login) as leader:
            assert await stores(leader, 10)
            following = asyncio.create_task(follow())
            await until(lambda: follower.cluster.is_presence_denied)
            assert leader.cluster.is_presence_denied
        assert await following == [1]  # it ends when the follower leads


@pytest.mark.slow
async def test_a_distant_server_is_written_to(tmp_path):
    async def carry(reader, writer, delay):
        while data := await reader.read(1 << 16):
            asyncio.get_running_loop().call_later(delay, writer.write, data)

    async def relay(near_reader, near):
        far_reader, far = await asyncio.open_connection("127.0.0.1", port)
        try:
            await asyncio.gather(carry(near_reader, far, 0), carry(far_reader, near, 0.5))
        finally:
            near.close()
            far.close()

    async with (
        node(tmp_path) as port,
        await asyncio.start_server(relay, "127.0.0.1", 0) as link,
        opened(tmp_path, link.sockets[0].getsockname()[1]) as journal,
    ):
        assert await stores(journal, 10)


def creds(seed):
    blocks = {"NATS USER JWT": "a.b.c", "USER NKEY SEED": seed}
    return "".join(
        f"-----BEGIN {k}-----\r\n{v}\r\n------END {k}------\r\n" for k, v in blocks.items()
    )


@pytest.mark.parametrize("text", ["", "a password", creds(""), creds("SUAAAA"), creds("nonsense")])
async def test_a_bad_creds_file_is_named(tmp_path, text):
    (tmp_path / "user.creds").write_text(text)
    assert "user.creds" in await refusal(tmp_path, 1, credentials="user.creds")


def test_a_good_creds_file_signs(tmp_path):
    seed = nkeys.encode_seed(bytes(range(32)), nkeys.PREFIX_BYTE_USER)
    (tmp_path / "user.creds").write_text(creds(seed.decode()))
    options = access.security(NatsSection(credentials="user.creds"), tmp_path)
    assert options["user_jwt_cb"]() == b"a.b.c"
    assert nkeys.from_seed(seed).verify(b"n", base64.b64decode(options["signature_cb"]("n")))


@pytest.mark.parametrize("login", ["u:sec/ret", "u:12/secret", "sec/ret", "u:sec#ret", "u:sec@ret"])
def test_a_password_in_a_url_is_never_shown(tmp_path, login):
    try:
        shown = stream_journal(NatsSection([f"nats://{login}@127.0.0.1:1"]), tmp_path).cluster.name
    except JournalError as error:
        shown = str(error)
    assert shown == NOWHERE or shown.startswith("NATS URL number 1 is not like")
    assert "ret" not in shown


def test_an_old_library_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(access, "version", lambda name: "2.9.0")
    with pytest.raises(JournalError, match="can skip TLS"):
        stream_journal(NatsSection([NOWHERE]), tmp_path)
