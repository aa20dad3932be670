"""A bare FIX client, written apart from the product. Messages are text, with | for SOH."""

import asyncio
import re
import sys
import time
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

STOCK_DICTIONARY = Path(sys.prefix, "share/quickfix/FIX44.xml")
MESSAGE = re.compile(rb"8=FIX\.4\.4\x01.*?\x0110=\d{3}\x01", re.DOTALL)


def timestamp(seconds=None):
    moment = datetime.now(UTC) if seconds is None else datetime.fromtimestamp(seconds, UTC)
    return f"{moment:%Y%m%d-%H:%M:%S}"


def frame(text):
    body = text.replace("|", "\x01").encode("latin-1") + b"\x01"
    data = b"8=FIX.4.4\x019=%d\x01%s" % (len(body), body)
    return data + b"10=%03d\x01" % (sum(data) % 256)


class Message(dict):
    """The first value of each tag. `all` has those of repeating groups."""

    def __init__(self, data):
        self.text = data.decode("latin-1")
        self.pairs = [(int(t), v) for t, v in re.findall(r"(\d+)=([^\x01]*)\x01", self.text)]
        super().__init__(reversed(self.pairs))

    def all(self, tag):
        return [value for each, value in self.pairs if each == tag]

    def of(self, *tags):
        return " ".join(self.get(tag, "-") for tag in tags)


@cache
def _validator():
    """QuickFIX's own, where it is installed."""
    try:
        import quickfix
    except ImportError:
        return lambda text: None
    dictionary = quickfix.DataDictionary(str(STOCK_DICTIONARY))
    return lambda text: dictionary.validate(quickfix.Message(text, dictionary, True))


class FixClient:
    def __init__(self, venue, user, port=None, clock=time.time):
        self.clock = clock
        self.venue, self.user, self.port = venue, user, port or venue.port
        self.number = 0
        self.writer = None

    async def __aenter__(self):
        await self.log_on()
        await self.expect("A")
        return self

    async def __aexit__(self, *_):
        self.writer.close()

    async def log_on(self, more="", password=None, interval=30, **options):
        self.reader, self.writer = await asyncio.open_connection(
            "127.0.0.1", self.port + 2, **options
        )
        self.send(
            "A", f"98=0|108={interval}|554={password or self.venue.password(self.user)}{more}"
        )

    def send(self, kind, body="", number=None, header=""):
        self.number += number is None
        now = timestamp(self.clock())
        head = f"35={kind}|34={number or self.number}|49={self.user}|52={now}|56=SPREADBOOK"
        text = "|".join(filter(None, (head, header, body.replace("NOW", now))))
        self.writer.write(frame(text))

    async def read(self):
        """The next message, checked against the stock dictionary, or None at the end."""
        try:
            async with asyncio.timeout(30):
                data = await self.reader.readuntil(b"\x0110=") + await self.reader.readexactly(4)
        except (asyncio.IncompleteReadError, ConnectionError):
            return None
        if data.isascii():
            _validator()(data.decode())
        return Message(data)

    async def expect(self, kind):
        message = await self.read()
        assert message is not None
        assert message[35] == kind, message.pairs
        return message

    async def ask(self, kind, body, header=""):
        self.send(kind, body, header=header)
        return await self.unread()

    async def unread(self):
        """All that has come or is on its way."""
        self.send("1", "112=end")
        messages = []
        while (message := await self.read()).get(112) != "end":
            messages.append(message)
        return messages
