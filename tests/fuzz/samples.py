"""Commands of every type: good ones, and well-typed ones with extreme values."""

from fuzz.mutation import NUMBERS
from spreadbook.protocol import commands as c
from spreadbook.protocol.settings import ClassSettings, Participant
from support.servers import A, B, C

PUT = "XYZ260717P00030000"
SERIES = [A, B, C, PUT]
INSTRUMENTS = [A, B, ((A, 1), (B, -1)), ((B, 999), (A, -1000)), ((A, 1), (B, -2), (C, 1))]
INSTRUMENTS += [((A, -1), (PUT, 1), ("XYZ", 100)), (("XYZ", 100), (A, -1))]
_TEXTS = ["", "XYZ", "exchange", "\0" * 30_000, "\U000e0001" * 7_000, "XYZ991399C00000000", PUT]
_TEXTS += ["0001-01-01", "9999-12-31", "2026-W01-1", "XYZ 7/17/26 30 C", "pcx-2005", "box"]
_TEXTS += ["modern", "fair"]
_CHOICES = {"buy", "sell", "day", "gtc", "ioc", "fok", "member", "customer", "bd", "trader"}


def good_command(random, new_id=1, own_ids=(), refs=()):
    """Prices and sizes include the largest that are allowed, so those rest and trade."""
    pick = random.choice
    own, ref = pick([*own_ids] or [1]), pick([*refs] or [1])
    what, side = pick(INSTRUMENTS), pick(["buy", "sell"])
    size, price = pick([1, 60, 1_000, 10**8]), pick([500, 10_000, 11_000, 10**10])
    tif, capacity = pick(["day", "gtc", "ioc", "fok"]), pick(["member", "customer", "bd"])
    aon, floor = random.random() < 0.1, random.random() < 0.1
    order = c.NewOrder(1, new_id, what, side, size, price, tif, capacity, aon, floor)
    order.iso, order.auction = random.random() < 0.1, pick([None, None, True, False])
    rare = [
        c.SetClass(1, ClassSettings("XYZ", "pcx-2005", (1, 1), 1, "ann", 5, 500, 5, ("box",))),
        c.SetClass(1, ClassSettings("XYZ", "modern", leg_prices="fair", auction_time=50)),
        c.QueueClass(1, "XYZ"),
        *[c.OpenClass(1, "XYZ")] * 3,
        c.ListSeries(1, "XYZ", SERIES),
        c.CloseDay(1, "2026-01-02"),
        c.SetParticipant(1, Participant("ann", ("trader",))),
        c.NameSession(1, "OTHER"),
        c.Tick(1),
        c.Ping(1),
    ]
    return pick(
        [
            *[order] * 4,
            c.Cancel(1, own),
            c.Replace(1, own, size, price),
            c.Quote(1, [c.QuoteEntry(pick(SERIES), size, 500, size, price)]),
            c.Cross(1, new_id, what, side, size, price, capacity),
            c.RequestMarket(1, new_id, what, size),
            c.Respond(1, ref, size, 500, size, price),
            c.Facilitate(1, own, side, price),
            c.Join(1, ref, size),
            c.Work(1, own, ref, True),
            c.Release(1, ref),
            c.SetAway(1, [c.AwayEntry(pick([*SERIES, "XYZ"]), pick([None, 500, price]), price)]),
            c.AskWhy(1, own),
            pick(rare),
        ]
    )


def extreme(random, value):
    """A field as plain MessagePack values, with one part of it pushed to an extreme."""
    if isinstance(value, list):
        if not value or random.random() < 0.1:
            return value * random.choice([0, 2, 17, 501])
        at = random.randrange(len(value))
        return [*value[:at], extreme(random, value[at]), *value[at + 1 :]]
    if isinstance(value, str):
        return value if value in _CHOICES else random.choice(_TEXTS)
    return not value if isinstance(value, bool) else random.choice(NUMBERS)
