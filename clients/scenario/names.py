"""The names in a scenario, and the ids and logins that stand for them on the wire."""

from collections.abc import Callable, Iterator
from typing import Any

from msgspec.structs import replace

from spreadbook.protocol import commands, reports
from spreadbook.protocol.prices import format_price
from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.trades import Party, pair_fills

from ..connection.books import Books, Levels
from .actions import Query, Send

OPERATOR = "."  # no order's name can begin with it

Told = list[tuple[str, reports.Report]]  # each with its participant

_NAMES_A_NEW_ORDER = (commands.NewOrder, commands.Cross, commands.RequestMarket)


def participant_of(send: Send) -> str:
    return OPERATOR if send.by_operator else send.word.partition(".")[0]


class Names:
    def __init__(self, new_order_id: Callable[[str], int]) -> None:
        self.aliases: dict[str, str] = {}  # symbol to short name
        self.ids: dict[str, int] = {}  # by order name
        self.refs: dict[str, int] = {}
        self._words: dict[tuple[str, int], str] = {}  # by participant and order id
        self._new_order_id = new_order_id
        self._asked_about = ""  # the order of the latest `why`
        self.auctions: list[int] = []  # the refs of those that have started and are not yet told

    def command(self, send: Send) -> commands.Command:
        """The command with its ids. An unknown name becomes 0, for the engine to refuse."""
        command, participant = send.command, participant_of(send)
        if isinstance(command, commands.ListSeries) and send.alias:
            self.aliases[command.symbols[0]] = send.alias
        if isinstance(command, _NAMES_A_NEW_ORDER) and send.word not in self.ids:
            self.name_order(send.word, participant, self._new_order_id(participant))
        if isinstance(command, commands.AskWhy):
            self._asked_about = send.target
        ref = self.refs.get(send.target, 0)
        ids: dict[str, Any] = {
            "order_id": self.ids.get(send.target if send.by_operator else send.word, 0),
            "request": ref,
            "ticket": ref,
        }
        return replace(command, **{k: v for k, v in ids.items() if k in command.__struct_fields__})

    def name_order(self, word: str, participant: str, order_id: int) -> None:
        self.ids[word] = order_id
        self._words[participant, order_id] = word

    def results(self, word: str, told: Told) -> list[str]:
        """The result lines of one command: rejects and routings, then trades, then cancels."""
        lines = [line for who, report in told for line in self._notices(word, who, report)]
        lines += self._auction_lines()
        fills = [Party(who, r) for who, r in told if isinstance(r, reports.Fill)]
        for trade in pair_fills(fills):
            buyer, seller = (self.party(p.participant, p.fill) for p in (trade.buyer, trade.seller))
            terms = f"{trade.quantity} @ {format_price(trade.price)}"
            lines.append(f"= trade {self.series(trade.symbol)} {terms} {buyer} {seller}")
        cancels = [(self.party(w, r), r.quantity) for w, r in told if type(r) is reports.Cancelled]
        return lines + [f"= cancel {name} {quantity}" for name, quantity in sorted(cancels)]

    def series(self, symbol: str) -> str:
        return self.aliases.get(symbol, symbol)

    def party(self, participant: str, report: reports.Fill | reports.Cancelled) -> str:
        if report.origin in ("quote", "crowd"):
            return participant
        word = self.word(participant, report.order_id)
        return word if report.origin == "order" else f"{word}/{report.origin}"

    def word(self, participant: str, order_id: int) -> str:
        return self._words.get((participant, order_id), f"{participant}.id{order_id}")

    def _auction_lines(self) -> list[str]:
        """A stranger's order has no name here, so its auction goes by its ref."""
        started, self.auctions = self.auctions, []
        words = {ref: word for word, ref in self.refs.items()} if started else {}
        return [f"= auction {words.get(ref, ref)}" for ref in started]

    def _notices(self, word: str, participant: str, report: reports.Report) -> Iterator[str]:
        if isinstance(report, reports.Rejected | reports.EntryRejected):
            yield f"= reject {word} {report.reason}"
        elif isinstance(report, reports.Pulled) and report.cause == "protection":
            yield f"= pull {participant} {report.underlying}"
        elif isinstance(report, reports.Explained):
            limit = "-" if report.limit is None else format_price(report.limit)
            yield f"= why {self._asked_about} {report.reason} {limit}"
        elif isinstance(report, reports.Accepted | reports.Requested | reports.Replaced):
            name = self.word(participant, report.order_id)
            self.refs[name] = report.ref
            if isinstance(report, reports.Accepted) and report.floor:
                yield f"= floor {name}"


def answer(query: Query, books: Books) -> str:
    instrument = query.instrument
    try:
        if query.word == "name":
            legs = ((instrument, 1),) if isinstance(instrument, str) else instrument
            return f"= strategy {books.form(legs).name}"
        if query.word == "opening" and isinstance(instrument, str):
            opening = books.find(instrument).opening
            return f"= opening {_spell([opening])[0] if opening else '-'}"
        bids, offers = books.depth_with_legging(instrument)
    except Refusal as refusal:
        return f"= reject {query.word} {refusal.reason}"
    return " ".join(["= book", *_spell(bids), "|", *_spell(offers)])


def _spell(levels: Levels) -> list[str]:
    return [f"{size}@{format_price(price)}" for size, price in levels]
