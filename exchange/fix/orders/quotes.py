"""Quotes: i and Z."""

from typing import Final, NamedTuple

from spreadbook.protocol.commands import MassCancel, Quote, QuoteEntry, ResetProtection
from spreadbook.protocol.reasons import Refusal, refuse
from spreadbook.protocol.reports import EntryRejected, Pulled, Report
from spreadbook.protocol.symbols import is_option, parse_option

from ..message import Fields, Part
from ..tags import Kind, Tag
from .checks import check_instructions, check_quote, check_series
from .executions import explain
from .instruments import BUY, SELL, named, read_price, read_quantity, series_of
from .participant import FixParticipant
from .reports import relay
from .state import Ticket, quote_name

_ACCEPTED: Final = "0"
_REJECTED: Final = "5"
_ENTRIES_AN_ACK: Final = 40  # so that one always fits in a frame of the journal
_REJECT_CODES: Final = {
    "unknown_series": "1",
    "unknown_class": "1",
    "halted": "2",
    "size_limit": "3",
    "crossed_quote": "7",
    "bad_price": "8",
    "bad_tick": "8",
    "collar": "8",
    "not_permitted": "9",
}


class _Refused(NamedTuple):
    set_id: str
    entry_id: str
    refusal: Refusal


def mass_quote(sender: FixParticipant, message: Part) -> None:
    entries: dict[str, tuple[str, Part, QuoteEntry]] = {}  # by symbol; the last one stands
    refused: list[_Refused] = []
    for quote_set in message.entries(Tag.NoQuoteSets):
        for part in quote_set.entries(Tag.NoQuoteEntries):
            entry = QuoteEntry("", 0, None, 0, None)
            try:
                _read_entry(sender, quote_set, _with_default_sizes(part, message), entry)
            except Refusal as refusal:
                refused.append(_Refused(quote_set[Tag.QuoteSetID], part[Tag.QuoteEntryID], refusal))
            if entry.symbol:  # with no sides if it was refused, which pulls the old quote
                entries[entry.symbol] = quote_set[Tag.QuoteSetID], part, entry
    try:
        if sender.is_revised:
            for part in message, *message.entries(Tag.NoQuoteSets):
                check_instructions(part, with_groups=False)
        reports = sender.trade(Quote(0, [entry for _, _, entry in entries.values()]))
    except Refusal as refusal:
        return _acknowledge(sender, message, _REJECTED, _why(refusal))
    for each in reports:
        if isinstance(each, EntryRejected):
            set_id, part, _ = entries.pop(each.symbol)
            refused.append(
                _Refused(set_id, part[Tag.QuoteEntryID], Refusal(each.reason, each.text))
            )
    for _, part, entry in entries.values():
        _keep(sender, message, part, entry)
    for start in range(0, len(refused) or 1, _ENTRIES_AN_ACK):
        listed = _listed(sender, refused[start : start + _ENTRIES_AN_ACK])
        _acknowledge(sender, message, _ACCEPTED, listed)
    relay(sender, reports)


def cancel_quotes(sender: FixParticipant, message: Part) -> None:
    scope = message[Tag.QuoteCancelType]
    reports: list[Report] = []
    try:
        for command in _cancels(sender, message, scope):
            reports += sender.trade(command)
        missed = [Refusal(r.reason, r.text) for r in reports if isinstance(r, EntryRejected)]
        _acknowledge(sender, message, scope, _why(missed[0]) if missed else [])
    except Refusal as refusal:
        _acknowledge(sender, message, _REJECTED, _why(refusal))
    relay(sender, [each for each in reports if not isinstance(each, Pulled)])
    for series, sides in sender.account.quotes.items():
        if not sides.bid.open and not sides.offer.open:
            for side in "buy", "sell":
                sender.state.quotes.pop(quote_name(side, series.symbol), None)


def _with_default_sizes(part: Part, message: Part) -> Part:
    sides = (Tag.BidPx, Tag.BidSize, Tag.DefBidSize), (Tag.OfferPx, Tag.OfferSize, Tag.DefOfferSize)
    sizes = {int(size): message[usual] for price, size, usual in sides if part.is_set(price)}
    return Part({**sizes, **part.fields}, part.groups)


def _read_entry(sender: FixParticipant, quote_set: Part, part: Part, entry: QuoteEntry) -> None:
    if part.entries(Tag.NoLegs):
        raise refuse("unsupported", "a quote is for one series")
    if is_option(part[Tag.Symbol]):
        entry.symbol = parse_option(part[Tag.Symbol]).symbol  # even if its other tags disagree
    entry.symbol = series_of(part, quote_set[Tag.UnderlyingSymbol])
    if sender.is_revised:
        check_quote(sender.core.listings, quote_set, part, entry.symbol)
    if part[Tag.ValidUntilTime]:
        raise refuse("unsupported", f"{named(Tag.ValidUntilTime)} is not supported")
    bid = _read_side(part, Tag.BidSize, Tag.BidPx)
    offer = _read_side(part, Tag.OfferSize, Tag.OfferPx)
    (entry.bid_size, entry.bid), (entry.offer_size, entry.offer) = bid, offer


def _read_side(part: Part, size_tag: Tag, price_tag: Tag) -> tuple[int, int | None]:
    is_absent = not part[size_tag] and not part.is_set(price_tag)
    size = 0 if is_absent else read_quantity(part, size_tag)
    return size, read_price(part, price_tag) if size else None


def _keep(sender: FixParticipant, message: Part, part: Part, entry: QuoteEntry) -> None:
    names = message[Tag.QuoteID], part[Tag.QuoteEntryID], part.as_sent(Tag.Symbol)
    sides = ("buy", BUY, entry.bid_size, entry.bid), ("sell", SELL, entry.offer_size, entry.offer)
    for side, code, size, price in sides:
        ticket = Ticket(*names, code, message[Tag.Account], entry.symbol, size, price)
        sender.state.quotes[quote_name(side, entry.symbol)] = ticket


def _cancels(
    sender: FixParticipant, message: Part, scope: str
) -> list[Quote | MassCancel | ResetProtection]:
    parts, resets = message.entries(Tag.NoQuoteEntries), message[Tag.ResetProtection] == "Y"
    if scope == "1" and parts and not resets:
        if sender.is_revised:
            for part in parts:
                check_series(sender.core.listings, part, series_of(part))
        return [Quote(0, [QuoteEntry(series_of(part), 0, None, 0, None) for part in parts])]
    names = [name for part in parts for name in _classes_of(sender, part)]
    if scope == "4":
        classes = [""]
        tripped = [guard.option_class.name for guard in sender.account.guards.values()]
    elif scope == "3" and names and all(names):
        classes = tripped = list(dict.fromkeys(names))
    else:
        raise refuse(
            "unsupported",
            f"{named(Tag.QuoteCancelType)} is 1 with series, 3 with classes, or 4 for all",
        )
    cancels = [MassCancel(0, name, orders=False) for name in classes]
    return [*cancels, *(ResetProtection(0, name) for name in tripped if resets)]


def _classes_of(sender: FixParticipant, part: Part) -> list[str]:
    underlyings = [each[Tag.UnderlyingSymbol] for each in part.entries(Tag.NoUnderlyings)]
    names = underlyings if sender.is_revised else underlyings[:1]
    return [name.upper() for name in names or [part[Tag.Symbol]]]


def _acknowledge(sender: FixParticipant, message: Part, status: str, trouble: Fields) -> None:
    level = message[Tag.QuoteResponseLevel] or "2"
    if level == "2" or (level == "1" and trouble):
        body: Fields = [(Tag.QuoteID, message[Tag.QuoteID]), (Tag.QuoteStatus, status)]
        sender.send(Kind.QUOTE_ACK, body + trouble)


def _why(refusal: Refusal) -> Fields:
    code = _REJECT_CODES.get(refusal.reason, "99")
    return [(Tag.QuoteRejectReason, code), (Tag.Text, explain(refusal))]


def _listed(sender: FixParticipant, refused: list[_Refused]) -> Fields:
    """Each in a set of its own. An entry has no Text, so the first one's cause stands for all."""
    if not refused:
        return []
    body: Fields = [(Tag.Text, explain(refused[0].refusal)), (Tag.NoQuoteSets, str(len(refused)))]
    other = "" if sender.is_revised else "99"  # which QuickFIX/J's dictionary does not have
    for set_id, entry_id, refusal in refused:
        body += (Tag.QuoteSetID, set_id), (Tag.NoQuoteEntries, "1"), (Tag.QuoteEntryID, entry_id)
        body.append((Tag.QuoteEntryRejectReason, _REJECT_CODES.get(refusal.reason, other)))
    return body
