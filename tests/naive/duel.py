"""Plays one seed's flow on both engines, and checks everything after every command."""

from collections import Counter, deque
from random import Random

from msgspec import msgpack

from naive.audit import Audit, Outcome
from naive.checks import CHECKS
from naive.comparisons import COMPARISONS
from naive.engine import NaiveEngine
from naive.flows import Flow
from naive.modern.flows import ModernFlow
from spreadbook.exchange.engine.engine import Engine
from spreadbook.exchange.engine.snapshot.saving import restore, save
from spreadbook.exchange.engine.state.accounts import SYSTEM
from spreadbook.exchange.engine.state.saved import SavedEngine
from spreadbook.protocol.commands import Tick
from spreadbook.protocol.reports import Cancelled, EntryRejected, Fill, Pulled, Rejected


class Duel:
    """`tamper` may change each `Outcome` before it is looked at, to plant a fault.

    With `features`, even none, the flow is under today's rules.
    """

    def __init__(self, seed, checks=CHECKS + COMPARISONS, tamper=None, features=None):
        self.seed, self.checks, self.tamper = seed, checks, tamper
        self.real, self.naive = Engine(), NaiveEngine(SYSTEM)
        self.venue = self.naive.venue
        self.audit = Audit()
        self.flow = (
            Flow(seed, self.venue) if features is None else ModernFlow(seed, self.venue, features)
        )
        self.reached = self.venue.reached
        self._numbers = Counter()
        self._last = deque(maxlen=12)

    def play(self, length):
        try:
            self._play(length)
        except Exception as error:
            lines = [f"seed {self.seed}", *self.flow.classes, "the last commands:", *self._last]
            error.add_note("\n".join(map(str, lines)))
            raise
        return self.reached

    def _play(self, length):
        restarts = Random(self.seed)
        for command in self.flow.setup():
            self._apply(SYSTEM, command)
        for _ in range(length):
            sent = self.flow.draw()
            self._fire_timers()
            if sent:
                self._apply(*sent)
            if restarts.random() < 0.04:
                self._restart()

    def _fire_timers(self):
        """Either engine's deadline will do, so that one that forgets a timer is found out."""
        deadlines = [each.due for each in self.venue.timers]
        now, deadline = self.flow.now, self.real.deadline()
        if deadline is not None and deadline <= now:
            self._apply(SYSTEM, Tick(0))
        elif any(due <= now for due in deadlines):
            self._apply(SYSTEM, Tick(0), reaches_real=False)

    def _apply(self, sender, command, reaches_real=True):
        now = self.flow.now
        if sender != SYSTEM:
            self._numbers[sender] += 1
            command.number = self._numbers[sender]
        self._last.append(f"{now} {sender} {command}")
        if reaches_real:
            self.real.apply(self.real.account(sender), command, now)
        self.naive.apply(sender, command, now)
        events = self.real.drain()
        outcome = Outcome(sender, command, events.reports, events.feed, save(self.real.core))
        if self.tamper:
            self.tamper(outcome)
        self.audit.observe(outcome)
        for check in self.checks:
            if check in COMPARISONS:
                check(self.audit, self.venue)
            else:
                check(self.audit)
        self._count(outcome)
        self.flow.now += 1

    def _restart(self):
        self._last.append("(the real engine is saved and restored)")
        stored = msgpack.encode(save(self.real.core))
        self.real = Engine()
        restore(self.real.core, msgpack.decode(stored, type=SavedEngine))
        self.reached["restored in a cross"] += any(each.order.open for each in self.venue.crosses)
        self.reached["restored in an auction"] += any(a.responses for a in self.venue.auctions)
        self.reached["restored in a queue"] += any(c.queues for c in self.venue.classes.values())
        for request in self.venue.requests:
            self.reached[
                f"restored in a {'facilitation' if request.facilitation else 'request'}"
            ] += 1

    def _count(self, outcome):
        for reports in outcome.reports.values():
            for report in reports:
                self.reached[type(report).__name__] += 1
                if isinstance(report, Rejected | EntryRejected):
                    self.reached[report.reason] += 1
                    self.reached[f"{type(outcome.command).__name__} {report.reason}"] += 1
                elif isinstance(report, Pulled):
                    self.reached[f"quote {report.cause}"] += 1
                elif isinstance(report, Cancelled):
                    self.reached[f"{report.origin} {report.cause}"] += 1
                elif isinstance(report, Fill):
                    late = " late" * report.late
                    self.reached[
                        f"{type(report).__name__} {report.origin} {report.source}{late}"
                    ] += 1
        for name, events in outcome.feed.items():
            for event in events:
                self.reached[type(event).__name__] += 1
                if hasattr(event, "source"):
                    self.reached[f"{self.venue.classes[name].settings.rules} {event.source}"] += 1
