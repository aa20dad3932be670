"""The naive engine's way in."""

from naive import controls, crosses, facilitation, floor, guards, operations, orders, quotes
from naive.arrival import settle
from naive.modern import auctions, away, opening, why
from naive.venue import Venue
from spreadbook.protocol import commands
from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.reports import Answer, Done, Rejected


def fire_timers(venue, sender, command):
    for timer in venue.timers:
        if timer.due > venue.time:
            return
        if timer not in venue.timers:
            continue
        if isinstance(timer, auctions.Auction):
            auctions.finish(venue, timer)
        elif isinstance(timer, crosses.Exposure):
            crosses.finish(venue, timer)
        elif timer.facilitation:
            facilitation.finish(venue, timer)
        else:
            venue.reached["lapsed"] += 1
            floor.end(venue, timer)
        settle(venue)


HANDLERS = {
    commands.NewOrder: orders.new_order,
    commands.Cancel: orders.cancel,
    commands.Replace: orders.replace,
    commands.Quote: quotes.quote,
    commands.Cross: crosses.cross,
    commands.RequestMarket: floor.request_market,
    commands.Respond: floor.respond,
    commands.Work: floor.work,
    commands.Release: floor.release,
    commands.Facilitate: facilitation.facilitate,
    commands.Join: facilitation.join,
    commands.SetClass: operations.set_class,
    commands.ListSeries: operations.list_series,
    commands.CloseDay: operations.close_day,
    commands.SetParticipant: operations.set_participant,
    commands.Protect: guards.protect,
    commands.ResetProtection: guards.reset,
    commands.MassCancel: controls.mass_cancel,
    commands.Disconnect: controls.disconnect,
    commands.Kill: controls.kill,
    commands.Restore: controls.restore,
    commands.Halt: controls.halt,
    commands.Resume: controls.resume,
    commands.SetAway: away.set_away,
    commands.QueueClass: opening.queue_class,
    commands.OpenClass: opening.open_class,
    commands.AskWhy: why.ask_why,
    commands.Tick: fire_timers,
}


class NaiveEngine:
    def __init__(self, system):
        self.venue = Venue(system)

    def apply(self, sender, command, time):
        """Leaves what the command caused in the venue's `reports` and `feed`."""
        venue = self.venue
        venue.time = time
        venue.reports.clear()
        venue.feed.clear()
        try:
            HANDLERS[type(command)](venue, sender, command)
        except Refusal as refusal:
            venue.tell(sender, Rejected, command.number, refusal.reason, "")
        settle(venue)
        answered = any(isinstance(r, Answer) and r.number for r in venue.reports.get(sender, ()))
        if sender != venue.system and not answered:
            venue.tell(sender, Done, command.number)
