"""Every message's bytes, literally. A released program depends on each of these."""

import re
from typing import get_args

import msgspec
import pytest
from msgspec.structs import astuple

from spreadbook.protocol import commands, feed, reports
from spreadbook.protocol.codec import encode
from spreadbook.protocol.reasons import Reason
from spreadbook.protocol.settings import BasicSettings, ClassSettings, Participant
from support.servers import PROJECT

LEGS = (("A", 1), ("B", -2))
EXPIRY = reports.Adjustment("expiry", (("A", -1, 2),), "r")
SETTINGS = ClassSettings(
    "XYZ", "pcx-2005", (100, 500), 100, "mm", 1, 2, 3, ("box",), 4, (5, 6), 7, 8, 9
)

GOLDEN = [
    (
        commands.NewOrder(1, 2, LEGS, "buy", 3, -500, "gtc", "customer", True, False, "both"),
        "9c0101029292a1410192a142fea362757903d1fe0ca3677463a8637573746f6d6572c3c2a4626f7468",
    ),
    (
        commands.NewOrder(1, 2, "A", "sell", 3, None),
        "9c010102a141a473656c6c03c0a3646179a66d656d626572c2c2c0",
    ),
    (commands.Cancel(1, 2), "93020102"),
    (commands.Replace(1, 2, 3, 13000), "9503010203cd32c8"),
    (commands.Quote(1, [commands.QuoteEntry("A", 2, 500, 0, None)]), "9304019195a14102cd01f400c0"),
    (commands.Ping(1), "920501"),
    (commands.Cross(1, 2, "A", "buy", 3, 500, "bd"), "980a0102a141a362757903cd01f4a26264"),
    (commands.RequestMarket(1, 2, LEGS, 3), "950b01029292a1410192a142fe03"),
    (commands.Respond(1, 2, 3, 4, 5, 6), "970c010203040506"),
    (commands.Facilitate(1, 2, "sell", 3, 4), "960d0102a473656c6c0304"),
    (commands.Join(1, 2, 3), "940e010203"),
    (commands.Work(1, 2, 3, True), "950f010203c3"),
    (commands.Release(1, 2), "93100102"),
    (
        commands.SetClass(1, SETTINGS),
        "9314019ea358595aa87063782d323030359264cd01f464a26d6d01020391a3626f7804920506070809",
    ),
    (commands.ListSeries(1, "XYZ", ["A"]), "941501a358595a91a141"),
    (commands.CloseDay(1, "2026-07-17"), "931601aa323032362d30372d3137"),
    (
        commands.SetParticipant(0, Participant("ann", ("trader",), 1, 2, 3, "day", ("bob",), 4)),
        "931e0098a3616e6e91a6747261646572010203a364617991a3626f6204",
    ),
    (commands.NameSession(0, "ABC"), "931f00a3414243"),
    (commands.Tick(0), "922000"),
    (
        reports.Accepted(1, 2, 3, 4, LEGS, "buy", 5, 6, "day", "member", True, False),
        "9d28010203049292a1410192a142fea36275790506a3646179a66d656d626572c3c2",
    ),
    (reports.Rejected(1, 2, "bad_tick", "why"), "95290102a86261645f7469636ba3776879"),
    (reports.Replaced(1, 2, 3, 4, 5, 6, 7), "982a01020304050607"),
    (reports.Cancelled(1, 2, 3, 4, "close", "order"), "972b01020304a5636c6f7365a56f72646572"),
    (reports.Done(1, 2), "932c0102"),
    (reports.Requested(1, 2, 3, 4), "952d01020304"),
    (
        reports.Filled(1, 2, "quote", 3, "A", "buy", 4, 5, 6, "book", False),
        "9c320102a571756f746503a141a3627579040506a4626f6f6bc2",
    ),
    (
        reports.ComplexFilled(
            1, 2, "order", 3, (("A", "buy", ((4, 5),)),), "buy", 6, 7, 8, "legs", True
        ),
        "9c330102a56f72646572039193a141a362757991920405a3627579060708a46c656773c3",
    ),
    (reports.EntryRejected(1, 2, "A", "bad_tick", "why"), "96340102a141a86261645f7469636ba3776879"),
    (
        reports.FloorOrder(1, 2, "A", "buy", 3, 4, "customer", False),
        "99350102a141a36275790304a8637573746f6d6572c2",
    ),
    (reports.FloorChanged(1, 2, 3, 4), "953601020304"),
    (reports.Responded(1, 2, 3, 4, 0, None), "97370102030400c0"),
    (reports.Welcome(1, 2, 3, ["XYZ"]), "953c01020391a358595a"),
    (feed.Subscribe(["XYZ"]), "924691a358595a"),
    (feed.Reset("XYZ"), "9247a358595a"),
    (feed.Mark("XYZ", 1, 2), "9448a358595a0102"),
    (feed.Synced(), "9149"),
    (
        feed.ClassDefined(BasicSettings(*astuple(SETTINGS)[:14])),
        "924a9ea358595aa87063782d323030359264cd01f464a26d6d01020391a3626f7804920506070809",
    ),
    (feed.SeriesListed(1, "A", "XYZ"), "944b01a141a358595a"),
    (feed.Sync(), "9145"),
    (feed.SeriesDelisted(1), "924c01"),
    (feed.StrategyDefined(1, LEGS, "ratio"), "944d019292a1410192a142fea5726174696f"),
    (feed.StrategyDropped(1), "924e01"),
    (feed.LevelChanged(1, "buy", 2, 3), "954f01a36275790203"),
    (feed.OrderAdded(1, 2, "sell", 3, 4, True, False), "98500102a473656c6c0304c3c2"),
    (feed.OrderChanged(1, 2), "93510102"),
    (feed.Traded(1, 2, 3, 4, 5, "complex", False), "98520102030405a7636f6d706c6578c2"),
    (feed.ComplexTraded(1, 2, 3, 4, 5, "floor", True), "98530102030405a5666c6f6f72c3"),
    (feed.MarketRequested(1, "XYZ", "A", 2, 3), "965401a358595aa1410203"),
    (feed.PriceNamed(1, "buy", 2, 3, 4), "965501a3627579020304"),
    (feed.RequestEnded(1), "925601"),
    (feed.DayClosed("XYZ", "2026-07-17"), "9357a358595aaa323032362d30372d3137"),
    (
        commands.MassCancel(1, "XYZ", "buy", "ann", True, False),
        "980601a358595aa3627579a3616e6ec3c2a0",
    ),
    (commands.Protect(1, "XYZ", 2, 3, 4), "960701a358595a020304"),
    (commands.ResetProtection(1, "XYZ"), "930801a358595a"),
    (commands.Kill(1, "ann"), "930901a3616e6e"),
    (commands.Halt(1, "XYZ"), "931701a358595a"),
    (commands.Resume(1, "XYZ"), "931801a358595a"),
    (commands.Restore(1, "ann"), "931901a3616e6e"),
    (commands.AskStatus(1), "921a01"),
    (commands.TakeSnapshot(1), "921b01"),
    (commands.Disconnect(0, ["ann"]), "93210091a3616e6e"),
    (commands.NoteSnapshot(0, 1, "why"), "94220001a3776879"),
    (
        commands.NewOrder(1, 2, "A", "buy", 3, 4, iso=True, auction=False),
        "9e010102a141a36275790304a3646179a66d656d626572c2c2c0c3c2",
    ),
    (commands.SetAway(1, [commands.AwayEntry("A", 2, None)]), "9311019193a14102c0"),
    (commands.AskWhy(1, 2, "ann"), "94120102a3616e6e"),
    (commands.QueueClass(1, "XYZ"), "931c01a358595a"),
    (commands.OpenClass(1, "XYZ"), "931d01a358595a"),
    (reports.Explained(1, 2, 3, "price", 4, 5, None, 6), "992e010203a570726963650405c006"),
    (feed.Subscribe([], True), "934690c3"),
    (feed.Mark("XYZ", 1, 2, 3), "9548a358595a010203"),
    (feed.Mark("XYZ", 1, 2, 3, 4), "9648a358595a01020304"),
    (feed.Synced(1), "924901"),
    (feed.AwayChanged("A", 1, None), "9464a14101c0"),
    (feed.LeggingChanged(1, "buy", 2, 3), "956501a36275790203"),
    (
        feed.AuctionStarted(1, "XYZ", "A", "buy", 2, 3, True, 4),
        "996601a358595aa141a36275790203c304",
    ),
    (feed.AuctionEnded(1), "926701"),
    (feed.QueueStatus("XYZ", True), "9368a358595ac3"),
    (feed.OpeningChanged(1, 2, 3), "9469010203"),
    (
        feed.StockTraded(1, 2, "XYZ", 3, 4, "complex", False),
        "986a0102a358595a0304a7636f6d706c6578c2",
    ),
    (feed.WithStock(feed.OrderChanged(1, 2)), "926b93510102"),
    (feed.Oversized(2000), "926ccd07d0"),
    (commands.Revise(0, 1), "93230001"),
    (commands.Adjust(0, "ann", EXPIRY), "942400a3616e6e93a66578706972799193a141ff02a172"),
    (commands.RejectNext(0, "ann", "why"), "942500a3616e6ea3776879"),
    (reports.Done(1, 0, EXPIRY), "942c010093a66578706972799193a141ff02a172"),
    (
        reports.Pulled(1, "XYZ", "self_trade", "buy", "A"),
        "963801a358595aaa73656c665f7472616465a3627579a141",
    ),
    (
        reports.Copied(
            1, "ann", reports.Filled(1, 2, "order", 3, "A", "buy", 4, 5, 6, "book", False)
        ),
        "943901a3616e6e9c320102a56f7264657203a141a3627579040506a4626f6f6bc2",
    ),
    (reports.VenueStatus(1, 2, "2026-07-17"), "943d0102aa323032362d30372d3137"),
    (reports.ClassStatus(1, "XYZ", True, 2, 3, 4, 5), "983e01a358595ac302030405"),
    (reports.ParticipantStatus(1, "ann", 2, False, ["XYZ"]), "963f01a3616e6e02c291a358595a"),
    (reports.SnapshotTaken(1, 2, ""), "94400102a0"),
    (feed.TradingStatus("XYZ", True), "9358a358595ac3"),
]
MESSAGES = {
    *get_args(commands.Command),
    *get_args(reports.Report),
    *get_args(feed.FeedEvent),
    reports.Welcome,
    feed.Subscribe,
    feed.Sync,
}
PAGE = (PROJECT / "docs/protocol.md").read_text()


@pytest.mark.parametrize(("message", "golden"), GOLDEN, ids=[type(m).__name__ for m, _ in GOLDEN])
def test_golden_bytes(message, golden):
    """The bytes are as the message was first released. Since then it may only have grown."""
    then, now = (msgspec.msgpack.decode(each) for each in (bytes.fromhex(golden), encode(message)))
    if isinstance(message, commands.SetClass):
        then, now = then[2], now[2]  # its settings have grown too
    assert now[: len(then)] == then
    assert msgspec.msgpack.decode(bytes.fromhex(golden), type=type(message)) == message


def test_every_message_has_golden_bytes():
    assert {type(message) for message, _ in GOLDEN} == MESSAGES


def test_the_protocol_page_gives_every_message_its_number_and_fields():
    rows = re.findall(r"(?m)^\| (\d+) \| `(\w+)` \|([^|]*)\|", PAGE)
    documented = {
        (int(tag), name, *re.findall(r"(?:^ |, )(\w+)", fields)) for tag, name, fields in rows
    }
    public = MESSAGES - set(get_args(commands.SystemCommand))
    assert documented == {
        (m.__struct_config__.tag, m.__name__, *m.__struct_fields__) for m in public
    }


def test_the_protocol_page_gives_every_reason():
    assert [reason for reason in get_args(Reason) if f"`{reason}`" not in PAGE] == []
