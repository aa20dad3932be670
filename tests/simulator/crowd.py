"""The real clients, what they send, and a note of all that they are told."""

import asyncio
from itertools import count

from simulator.network import HOST
from spreadbook.clients.connection.feed import Feed
from spreadbook.clients.connection.session import Session
from spreadbook.protocol import commands, reports
from spreadbook.protocol.codec import decode_command, decode_welcome
from spreadbook.protocol.folder import DEFAULT_PORT, Listener
from spreadbook.protocol.framing import UNSEQUENCED, Framer
from spreadbook.protocol.strategy import ratio_of

PASSWORD = "simulated"
ROLES = {
    "ann": ("trader", "customer"),
    "bob": ("trader",),
    "mm1": ("trader", "maker"),
    "mm2": ("trader", "maker"),
    "fb": ("trader", "customer", "broker"),
    "data": ("data",),
    "ops": ("operator",),
}
TWIN, OVER_FIX = "twin", "fix"
EVERYONE = ROLES | {TWIN: ("trader",), OVER_FIX: ("trader", "maker")}
MODERN = "MOD"
RULES = {"XYZ": "arca-2008", "ABC": "pcx-2005", MODERN: "modern"}
SERIES = {root: [f"{root}260717C000{k}000" for k in (30, 35, 40)] for root in RULES}
STOCK_PRICE = 310_000
FAIR = {s: 25_000 - 8_000 * n for each in SERIES.values() for n, s in enumerate(each)}
TICK = 500
# Short, or a client whose line went dead unnoticed would sit out most of a run.
SILENCE_SECONDS = 2.0


def fair_price(instrument):
    legs = [(instrument, 1)] if isinstance(instrument, str) else instrument
    return sum(FAIR.get(leg[0], STOCK_PRICE) * ratio_of(leg) for leg in legs)


class WatchedSession(Session):
    """It notes any command that it writes after its caller has been told of giving up."""

    def __init__(self, name, random, on_report):
        super().__init__(f"{HOST}:{DEFAULT_PORT}", name, PASSWORD, on_report)
        self.silence_seconds = SILENCE_SECONDS
        self.outbox.random = random
        self.given_up, self.written_late = set(), set()  # numbers
        self.resent, self._written = 0, set()

    def unsequenced(self, payload):
        """It also repeats what the server already has, as the first release does."""
        super().unsequenced(payload)
        has = decode_welcome(payload).last_number
        written = self.outbox._written
        super().write(b"".join(group.frames for group in written if group.numbers[-1] <= has))

    def write(self, data):
        framer = Framer()
        framer.feed(data)
        payloads = framer.pop_run(UNSEQUENCED, len(data), len(data))
        numbers = {decode_command(payload).number for payload in payloads}
        self.written_late |= numbers & self.given_up
        self.resent += len(numbers & self._written)
        self._written |= numbers
        super().write(data)


class Member:
    """A participant with many commands under way, connected or not. It gives up on some."""

    def __init__(self, name, random, books):
        self.name = name
        self.sent, self.seen = [], []
        self.session = WatchedSession(name, random, self._receive)
        self.timeouts = self.cancelled_tasks = 0
        self._tasks = set()
        self._random, self._books = random, books
        self._open = {}  # instruments, by order id
        self._asked = {}  # likewise, for requests

    def act(self):
        choices = [self._order] * 4 + [self._cancel, self._replace, self._cross, self._why]
        if "data" in ROLES[self.name]:
            choices = [self._away]
        elif "maker" in ROLES[self.name]:
            choices = [self._quote] * 3 + [self._order, self._answer_request, self._answer_auction]
        elif "broker" in ROLES[self.name]:
            choices = [self._request, self._facilitate, self._facilitate, self._order]
        command = self._random.choice(choices)() or commands.Ping(0)
        patience = self._random.choice([0, 0.002, 0.02, 0.1])
        timeout, cancel_after = self._random.choice([(patience, None), (None, patience)])
        if self._random.random() < 0.8:
            timeout = cancel_after = None
        self.send(command, timeout, cancel_after)

    def send(self, command, timeout=None, cancel_after=None):
        task = asyncio.create_task(self._ask(command, timeout))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        if cancel_after is not None:
            asyncio.get_running_loop().call_later(cancel_after, task.cancel)

    async def _ask(self, command, timeout):
        self.sent.append(command)
        try:
            async with asyncio.timeout(timeout):
                await self.session.ask(command)
        except TimeoutError:
            self.timeouts += 1
            self.session.given_up.add(command.number)
        except asyncio.CancelledError:
            self.cancelled_tasks += 1
            self.session.given_up.add(command.number)
            raise

    def _receive(self, report):
        self.seen.append(report)
        match report:
            case reports.Accepted():
                self._open[report.order_id] = report.instrument
            case reports.Cancelled() | reports.Filled(open=0) | reports.ComplexFilled(open=0):
                self._open.pop(report.order_id, None)

    def _instrument(self):
        root = self._random.choice([*SERIES, MODERN])
        one, other = self._random.sample(SERIES[root], 2)
        if root == MODERN and self._random.random() < 0.2:
            return (root, 100), (SERIES[root][0], -1)
        return self._random.choice([one, ((one, 1), (other, -1))])

    def _price(self, instrument, ticks=3):
        return fair_price(instrument) + TICK * self._random.randint(-ticks, ticks)

    def _terms(self, ticks):
        instrument, side = self._instrument(), self._random.choice(["buy", "sell"])
        quantity, price = self._random.randint(1, 12), self._price(instrument, ticks)
        return 0, self.session.new_order_id(), instrument, side, quantity, price

    def _order(self):
        random = self._random
        order = commands.NewOrder(*self._terms(3), random.choice(["day", "day", "gtc", "ioc"]))
        order.aon = not isinstance(order.instrument, str) and random.random() < 0.2
        order.iso = isinstance(order.instrument, str) and random.random() < 0.2
        order.auction = random.choice([None, None, True, False])
        if "customer" in ROLES[self.name] and random.random() < 0.5:
            order.capacity = "customer"
        return order

    def _cross(self):
        return commands.Cross(*self._terms(0))

    def _cancel(self):
        return self._open and commands.Cancel(0, self._random.choice(list(self._open)))

    def _why(self):
        return self._open and commands.AskWhy(0, self._random.choice(list(self._open)))

    def _away(self):
        symbol = self._random.choice(SERIES[MODERN])
        _, bid, _, offer = self._two_sides(symbol)
        stock = commands.AwayEntry(MODERN, STOCK_PRICE - TICK, STOCK_PRICE + TICK)
        series = commands.AwayEntry(symbol, self._random.choice([bid, bid, None]), offer)
        return commands.SetAway(0, [series, stock])

    def _replace(self):
        if not self._open:
            return None
        order_id, instrument = self._random.choice(list(self._open.items()))
        return commands.Replace(0, order_id, self._random.randint(1, 15), self._price(instrument))

    def _two_sides(self, instrument):
        middle, size = self._price(instrument, 1), self._random.randint(1, 20)
        return size, middle - 2 * TICK, size, middle + 2 * TICK

    def _quote(self):
        symbols = self._random.sample(list(FAIR), self._random.randint(1, 3))
        return commands.Quote(0, [commands.QuoteEntry(s, *self._two_sides(s)) for s in symbols])

    def _request(self):
        order_id = self.session.new_order_id()
        instrument = self._asked[order_id] = self._instrument()
        return commands.RequestMarket(0, order_id, instrument, self._random.choice([10, 60]))

    def _facilitate(self):
        if len(self._asked) < 3:  # the oldest has then had time to ripen
            return None
        order_id = next(iter(self._asked))
        price = self._price(self._asked.pop(order_id), 0)
        return commands.Facilitate(0, order_id, self._random.choice(["buy", "sell"]), price)

    def _answer_request(self):
        if not self._books.requests:
            return None
        ref, request = self._random.choice(list(self._books.requests.items()))
        if request.named:
            return commands.Join(0, ref, self._random.randint(1, 30))
        return commands.Respond(0, ref, *self._two_sides(request.asked.instrument))

    def _answer_auction(self):
        if not self._books.auctions:
            return None
        auction = self._random.choice(list(self._books.auctions.values()))
        size, price = self._random.randint(1, 9), auction.price
        sides = (0, None, size, price) if auction.side == "buy" else (size, price, 0, None)
        return commands.Respond(0, auction.ref, *sides)


class Viewer:
    def __init__(self, classes):
        self.classes = classes or list(SERIES)
        self.trades, self.gaps = [], []
        self.feed = Feed(f"{HOST}:{DEFAULT_PORT + Listener.FEED}", "bob", PASSWORD, classes=classes)
        self.feed.silence_seconds = SILENCE_SECONDS
        self.feed.on_trade = self.trades.append
        self.feed.on_gap = self.gaps.append


class Crowd:
    def __init__(self, random):
        self.viewers = [Viewer([]), Viewer(["ABC", MODERN])]
        self.members = [Member(name, random, self.viewers[0].feed.books) for name in ROLES]
        self.connections = [m.session for m in self.members] + [v.feed for v in self.viewers]
        self._random = random

    async def trade(self):
        *traders, operator = self.members
        days, queues = count(1), False
        while True:
            await asyncio.sleep(self._random.expovariate(100))
            member = self._random.choice(traders)
            for _ in range(self._random.choice([1, 1, 1, 4])):
                member.act()
            if self._random.random() < 0.002:
                operator.send(commands.CloseDay(0, f"2026-06-{next(days):02}"))
            if self._random.random() < (0.025 if queues else 0.007):
                queues = not queues
                operator.send((commands.QueueClass if queues else commands.OpenClass)(0, MODERN))
