import msgpack
import pytest

from support.raw import Raw, frame, login, message
from support.servers import A

ACCEPTED, REJECTED, DONE = 40, 41, 44


def order(number, price=10_000):
    return message(1, number, number, A, "buy", 1, price)


async def test_a_wrong_password_or_session_is_rejected(live):
    for attempt, code in (
        (login("ann", "wrong"), b"A"),
        (login("nobody", "wrong"), b"A"),
        (login("ann", live.password("ann"), session="OTHER"), b"S"),
    ):
        raw = await Raw.connect(live.port)
        raw.send(attempt)
        assert await raw.packet() == (b"J", code)
        assert await raw.reader.read() == b""
        raw.close()


async def test_a_quiet_connection_gets_heartbeats(live):
    raw = await Raw.logged_in(live, "ann")
    assert await raw.packet(heartbeats=True) == (b"H", b"")
    raw.close()


async def test_reports_are_replayed_from_any_number(live):
    raw = await Raw.logged_in(live, "ann")
    raw.send(order(1), order(2), order(3))
    first = [await raw.report() for _ in range(3)]
    raw.close()
    for asked, given in (1, 1), (3, 3), (4, 4), (0, 4), (99, 4):
        raw = await Raw.logged_in(live, "ann", asked)
        assert (raw.sequence, raw.welcome[:4]) == (given, [60, 3, 3, 3])
        assert [await raw.report() for _ in first[given - 1 :]] == first[given - 1 :]
        raw.close()


async def test_a_number_already_seen_is_dropped_silently(live):
    raw = await Raw.logged_in(live, "ann")
    raw.send(order(5), order(5), order(4), message(5, 6))
    assert [(await raw.report())[0] for _ in range(2)] == [ACCEPTED, DONE]
    raw.close()


async def test_a_reject_has_a_code_and_a_sentence(live):
    raw = await Raw.logged_in(live, "ann")
    raw.send(order(1, 30_100))
    kind, _, *rest = await raw.report()
    assert [kind, *rest] == [REJECTED, 1, "bad_tick", "3.01 is not a multiple of 0.05"]
    raw.close()


@pytest.mark.parametrize(
    "garbage",
    [
        b"\x00\x00",
        frame(b"?"),
        frame(b"U"),
        frame(b"U", b"\xc1"),
        message(999, 2),
        message(1, 2, 2, A, "hold", 1, 10_000),
        message(1, 2, 2, A, "buy", 1, 1.15),
        message(5, 2, "a field too many"),
        frame(b"U", b"\x94\x16\x02\xa1\xff"),
        frame(b"U", msgpack.packb([5, 2]) + b"\x00"),
        login("ann", "again"),
    ],
)
async def test_a_malformed_message_costs_only_its_own_connection(live, garbage):
    bystander, raw = await Raw.logged_in(live, "bob"), await Raw.logged_in(live, "ann")
    raw.send(order(1), garbage, order(3))
    assert "malformed" in await raw.last_words()
    bystander.send(order(1))
    assert (await bystander.report())[0] == ACCEPTED
    again = await Raw.logged_in(live, "ann", 1)
    assert again.welcome[1] == 1  # what came before the garbage counts, and nothing after it
    assert (await again.report())[0] == ACCEPTED
    again.close()
    bystander.close()


async def test_a_second_login_ends_the_first(live):
    first, second = await Raw.logged_in(live, "ann"), await Raw.logged_in(live, "ann")
    assert [await first.packet() for _ in range(2)] == [
        (b"+", b"ann has logged in again"),
        (b"Z", b""),
    ]
    second.send(order(1))
    assert (await second.report())[0] == ACCEPTED
    first.close()
    second.close()


async def test_the_servers_own_commands_are_refused_even_from_an_operator(live):
    raw = await Raw.logged_in(live, "ops")
    raw.send(message(30, 1, ["ops", ["trader"]]), message(32, 2))
    assert [(await raw.report())[3] for _ in range(2)] == ["not_permitted"] * 2
    raw.close()
