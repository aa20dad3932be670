"""A participant that loses a role loses what the role gave it, and nothing else."""

import pytest

from spreadbook.protocol import commands as c
from spreadbook.protocol.reports import FloorChanged, Pulled
from support.engines import ALL_ROLES, Bare
from support.servers import A


def take_away(venue, user, role):
    return venue.set_roles(user, [each for each in ALL_ROLES if each != role])


@pytest.mark.parametrize(("role", "left"), [("customer", [2]), ("trader", []), ("maker", [1, 2])])
def test_orders(role, left):
    venue = Bare("ann")
    venue.send("ann", c.NewOrder(0, 1, A, "buy", 1, 10_000, capacity="customer"))
    venue.send("ann", c.NewOrder(0, 2, A, "buy", 1, 10_000))
    take_away(venue, "ann", role)
    assert list(venue.engine.account("ann").orders) == left


@pytest.mark.parametrize("named", [False, True], ids=["responded", "joined"])
def test_a_makers_quotes_and_responses(named):
    venue = Bare("fb", "mm")
    venue.send("mm", c.Quote(0, [c.QuoteEntry(A, 1, 10_000, 1, 30_000)]))
    [requested] = venue.send("fb", c.RequestMarket(0, 1, A, 100))["fb"]
    venue.send("mm", c.Respond(0, requested.ref, 0, None, 100, 20_000))
    venue.wait(3)
    if named:
        venue.send("fb", c.Facilitate(0, 1, "buy", 20_000))
    [pulled] = take_away(venue, "mm", "maker")["mm"]
    assert (type(pulled), pulled.cause) == (Pulled, "removed")
    if not named:
        venue.send("fb", c.Facilitate(0, 1, "buy", 20_000))
    assert list(venue.wait(3)) == ["fb"]  # the firm fills all that is left


def test_a_brokers_requests_and_floor():
    venue = Bare("ann", "fb")
    venue.send("ann", c.NewOrder(0, 1, A, "buy", 1, 10_000, floor=True))
    [requested] = venue.send("fb", c.RequestMarket(0, 1, A, 100))["fb"]
    [gone] = take_away(venue, "fb", "broker")["fb"]
    assert (type(gone), gone.open) == (FloorChanged, 0)
    [answer] = venue.send("ann", c.Respond(0, requested.ref, 0, None, 100, 20_000))["ann"]
    assert answer.reason == "unknown_order"
