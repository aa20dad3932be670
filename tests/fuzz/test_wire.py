"""Bad bytes at the framer, the login, the feed's one message, and a whole server."""

import asyncio
from contextlib import suppress

from fuzz.mutation import spoil_bytes
from fuzz.samples import good_command
from spreadbook.protocol.codec import MALFORMED, decode_subscribe, encode
from spreadbook.protocol.framing import Framer, FramingError
from spreadbook.protocol.limits import MAX_FRAME_BYTES
from spreadbook.protocol.login import Login
from support.raw import Raw, frame, login, message
from support.servers import until

SUBSCRIBE = message(70, ["XYZ"])


def commands(random, first=1):
    batch = [good_command(random, number) for number in range(first, first + 3)]
    for number, command in enumerate(batch, first):
        command.number = number
    return b"".join(frame(b"U", encode(command)) for command in batch)


def unframe(pieces):
    """The packets, and whether an error ended them."""
    framer, packets = Framer(MAX_FRAME_BYTES), []
    try:
        for piece in pieces:
            framer.feed(piece)
            while (kind := framer.peek()) >= 0:
                packets += [frame(bytes([kind]), each) for each in framer.pop_run(kind, 2, 100)]
    except FramingError:
        return packets, True
    return packets, False


def test_framing_does_not_depend_on_how_the_bytes_arrive(fuzz):
    good = login("ann", "password") + frame(b"R") + commands(fuzz)
    for _ in range(3_000):
        data = spoil_bytes(fuzz, good)
        first, second = sorted(fuzz.randint(0, len(data)) for _ in range(2))
        with fuzz.trying(data):
            packets, failed = unframe([data])
            assert data.startswith(b"".join(packets))
            assert unframe([data[:first], data[first:second], data[second:]]) == (packets, failed)


def test_a_login_is_refused_or_can_be_written_again(fuzz):
    good = login("ann", "password", 12, "SESSION")[3:]
    payloads = (spoil_bytes(fuzz, good) for _ in range(3_000))
    for read in fuzz.accepted(Login.decode, payloads, [FramingError]):
        assert Login.decode(read.encode()[3:]) == read


def test_a_subscription_is_malformed_or_names_classes(fuzz):
    payloads = (spoil_bytes(fuzz, SUBSCRIBE[3:]) for _ in range(3_000))
    for read in fuzz.accepted(decode_subscribe, payloads, MALFORMED):
        assert all(type(name) is str for name in read.classes)


async def say_and_hang_up(port, data):
    raw = await Raw.connect(port)
    async with asyncio.timeout(30):
        with suppress(OSError):  # the server may reset a connection whose input it has not read
            raw.send(data)
            raw.writer.write_eof()
            await raw.reader.read()
    raw.close()


def bad_visit(random, venue, passwords, number):
    feed = random.random() < 0.3
    if random.random() < 0.1:
        # A name of its own each time, so that no visit waits out another's failures.
        return venue.port + feed, spoil_bytes(random, login(f"x{number}", "wrong"))
    user = random.choice(list(passwords))
    first = venue.server.sequencer.venue.engine.account(user).last_number % 2**63 + 1
    said = SUBSCRIBE if feed else commands(random, first)
    return venue.port + feed, login(user, passwords[user]) + spoil_bytes(random, said)


async def test_a_server_goes_on_serving_a_good_client(fuzz, live, capsys):
    errors = []
    asyncio.get_running_loop().set_exception_handler(lambda _, context: errors.append(context))
    passwords = {user: live.password(user) for user in ("mm1", "fb", "ops")}
    good = await Raw.logged_in(live, "bob")
    for number in range(1, 101):
        port, data = bad_visit(fuzz, live, passwords, number)
        with fuzz.trying(data):
            await say_and_hang_up(port, data)
            good.send(message(5, number))
            assert (await good.report())[::2] == [44, number]
            assert errors == []
    await until(lambda: len(live.server.gateway.connections.open) == 1)
    assert "a connection failed" not in "".join(capsys.readouterr())
    good.close()
