"""Where the engine writes what happened, and the counters that name things."""

from spreadbook.protocol.codec import decode_event, decode_report
from spreadbook.protocol.feed import FeedEvent, StrategyEvent, WithStock
from spreadbook.protocol.reports import EntryRejected, Rejected, Report

from .accounts import Account
from .markets import OptionClass
from .messages import Messages


class Events:
    """What some commands caused. `reports` and `feed` give it as Structs, made when first read."""

    def __init__(self) -> None:
        self.told: dict[str, Messages] = {}  # by participant
        self.published: dict[str, Messages] = {}  # by class
        self._reports: dict[str, list[Report]] | None = None
        self._feed: dict[str, list[FeedEvent]] | None = None

    @property
    def reports(self) -> dict[str, list[Report]]:
        if self._reports is None:
            self._reports = {name: each.structs(decode_report) for name, each in self.told.items()}
        return self._reports

    @property
    def feed(self) -> dict[str, list[FeedEvent]]:
        if self._feed is None:
            self._feed = {name: each.structs(decode_event) for name, each in self.published.items()}
        return self._feed


class Tape:
    def __init__(self) -> None:
        self.time = 0
        self.last_ref = 0
        self.last_match_id = 0
        self.rejects: dict[str, int] = {}  # by reason, for the metrics
        self._told: list[Account] = []
        self._published: list[OptionClass] = []

    def next_ref(self) -> int:
        self.last_ref += 1
        return self.last_ref

    def next_match_id(self) -> int:
        self.last_match_id += 1
        return self.last_match_id

    def reports_to(self, account: Account) -> Messages:
        """Where to write a report, which the caller must then do."""
        if not account.reports.count:
            self._told.append(account)
        return account.reports

    def feed_of(self, option_class: OptionClass) -> Messages:
        """Where to write an event, which the caller must then do."""
        if not option_class.feed.count:
            self._published.append(option_class)
        return option_class.feed

    def extended_feed_of(self, option_class: OptionClass) -> Messages:
        """The same, for one event of a type that the first release does not know."""
        option_class.extended_events += 1
        return self.feed_of(option_class)

    def tell(self, account: Account, report: Report) -> None:
        self.reports_to(account).add(report)

    def reject(self, account: Account, report: Rejected | EntryRejected) -> None:
        self.rejects[report.reason] = self.rejects.get(report.reason, 0) + 1
        self.tell(account, report)

    def publish(self, option_class: OptionClass, event: FeedEvent) -> None:
        self.feed_of(option_class).add(event)

    def publish_extended(self, option_class: OptionClass, event: FeedEvent) -> None:
        self.extended_feed_of(option_class).add(event)

    def publish_strategy(
        self, option_class: OptionClass, has_stock: bool, event: StrategyEvent
    ) -> None:
        if has_stock:
            self.publish_extended(option_class, WithStock(event))
        else:
            self.publish(option_class, event)

    def drain(self) -> Events:
        events = Events()
        for account in self._told:
            events.told[account.name] = account.reports
            account.reports = Messages()
        for option_class in self._published:
            events.published[option_class.name] = option_class.feed
            option_class.feed = Messages()
        self._told.clear()
        self._published.clear()
        return events
