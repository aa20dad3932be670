"""Where the engine writes what happened, and the counters that name things."""

from typing import NamedTuple

from spreadbook.protocol.feed import FeedEvent, StrategyEvent, WithStock
from spreadbook.protocol.reports import EntryRejected, Rejected, Report

from .accounts import Account
from .compiling import PyInt
from .markets import OptionClass


class Events(NamedTuple):
    reports: dict[str, list[Report]]  # by participant
    feed: dict[str, list[FeedEvent]]  # by class


class Tape:
    def __init__(self) -> None:
        self.time: PyInt = 0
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

    def tell(self, account: Account, report: Report) -> None:
        if not account.reports:
            self._told.append(account)
        account.reports.append(report)

    def reject(self, account: Account, report: Rejected | EntryRejected) -> None:
        self.rejects[report.reason] = self.rejects.get(report.reason, 0) + 1
        self.tell(account, report)

    def publish(self, option_class: OptionClass, event: FeedEvent) -> None:
        if not option_class.feed:
            self._published.append(option_class)
        option_class.feed.append(event)

    def publish_extended(self, option_class: OptionClass, event: FeedEvent) -> None:
        """An event of a type that the first release does not know."""
        option_class.extended_events += 1
        self.publish(option_class, event)

    def publish_strategy(
        self, option_class: OptionClass, has_stock: bool, event: StrategyEvent
    ) -> None:
        if has_stock:
            self.publish_extended(option_class, WithStock(event))
        else:
            self.publish(option_class, event)

    def drain(self) -> Events:
        reports: dict[str, list[Report]] = {}
        feed: dict[str, list[FeedEvent]] = {}
        for account in self._told:
            reports[account.name] = account.reports
            account.reports = []
        for option_class in self._published:
            feed[option_class.name] = option_class.feed
            option_class.feed = []
        self._told.clear()
        self._published.clear()
        return Events(reports, feed)
