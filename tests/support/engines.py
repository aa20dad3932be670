"""An engine with no server around it, for what a scenario cannot say."""

from typing import get_args

from spreadbook.exchange.engine.engine import Engine
from spreadbook.exchange.engine.state.accounts import SYSTEM
from spreadbook.protocol import commands as c
from spreadbook.protocol.settings import SECOND, ClassSettings, Participant
from spreadbook.protocol.terms import Role
from support.servers import A, B, C

ALL_ROLES = get_args(Role)


class Bare:
    def __init__(self, *users, symbols=(A, B, C), **settings):
        self.engine, self.now, self.feed = Engine(), SECOND, []
        self.send(SYSTEM, c.SetClass(0, ClassSettings("XYZ", **settings)))
        self.send(SYSTEM, c.ListSeries(0, "XYZ", list(symbols)))
        for user in users:
            self.set_roles(user, ALL_ROLES)

    def set_roles(self, user, roles):
        return self.send(SYSTEM, c.SetParticipant(0, Participant(user, tuple(roles))))

    def send(self, user, command):
        """Gives the reports, by participant."""
        account = self.engine.account(user)
        command.number = account.last_number + 1
        self.engine.apply(account, command, self.now)
        events = self.engine.drain()
        self.feed += events.feed.get("XYZ", [])
        return events.reports

    def wait(self, seconds):
        self.now += seconds * SECOND
        return self.send(SYSTEM, c.Tick(0))
