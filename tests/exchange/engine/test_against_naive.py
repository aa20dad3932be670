"""Random flows through the real engine and the naive one. SPREADBOOK_SEEDS=N plays N seeds."""

import os
from collections import Counter
from typing import get_args

import pytest

from naive import checks, comparisons, faults
from naive.duel import Duel
from naive.modern.flows import FEATURES
from spreadbook.exchange.engine.state.watching import candidates
from spreadbook.protocol.reasons import WhyNot

COUNTED_SEEDS = 60
SEEDS = int(os.environ.get("SPREADBOOK_SEEDS", COUNTED_SEEDS + 16))
LENGTH = 250
MODERN_SEEDS = int(os.environ.get("SPREADBOOK_SEEDS", 1))

FILLS = (
    *("order book", "quote book", "contra book", "order legs", "quote legs"),
    *("order floor", "crowd floor", "firm floor", "crowd floor late", "firm floor late"),
)
COMPLEX_FILLS = (
    *("order legs", "order complex", "contra complex"),
    *("order floor", "crowd floor", "firm floor", "crowd floor late", "firm floor late"),
)
CAUSES = ("requested", "operator", "disconnect", "killed")
SELF_TRADES = (
    f"{rules} {source} stp-{flag}"
    for rules in ("arca-2008", "pcx-2005")
    for source in ("book", "legs", "complex", "floor")
    for flag in ("newest", "oldest", "both")
)
PROTECTIONS = (
    *("NewOrder price_check", "NewOrder collar", "Replace collar", "Quote collar"),
    *("market order collared", "Copied", "TradingStatus"),
    *(f"{kind} size_limit" for kind in ("NewOrder", "Quote", "RequestMarket", "Respond", "Join")),
    *SELF_TRADES,
    *("order self_trade", "quote self_trade", "crowd self_trade"),
    *("stp met a cross", "whole order past its own", "woken and cancelled"),
    *(
        f"tripped on {whose} {count}"
        for whose in ("class", "own")
        for count in ("contracts", "trades")
    ),
    *("quote protection", "Quote protection", "woken and tripped", "fills left the window"),
    *("reset after a trip", "close after a trip", "close in a halt"),
    *(f"{origin} {cause}" for origin in ("order", "quote") for cause in CAUSES),
    *("gtc spared", "request withdrawn", "response withdrawn", "join withdrawn"),
    *("facilitation outlived its broker", "blocked", "unknown_class", "unknown_participant"),
    *(f"{kind} halted" for kind in ("NewOrder", "Replace", "Quote", "Cross", "RequestMarket")),
    *("Respond halted", "Facilitate halted", "Work halted", "order halt", "allocated in a halt"),
)
MUST_REACH = (
    *PROTECTIONS,
    *(f"Filled {kind}" for kind in FILLS),
    *(f"ComplexFilled {kind}" for kind in COMPLEX_FILLS),
    *("arca-2008 book", "arca-2008 legs", "arca-2008 complex", "arca-2008 floor"),
    *("pcx-2005 book", "pcx-2005 legs", "pcx-2005 complex", "pcx-2005 floor"),
    *("woken", "woken aon", "deep slice", "moved price", "lmm in company"),
    *("replace in place", "quote in place", "Replaced", "EntryRejected"),
    *("order requested", "order unfilled", "order close", "order expired"),
    *("FloorOrder", "FloorChanged", "Responded", "released", "lapsed"),
    *("worked series", "worked strategy", "worked stock"),
    *("small facilitation", "large facilitation", "customer before the firm", "bd before the firm"),
    *("crowd pro rata", "crowd equally", "lmm in the crowd"),
    *("restored in a request", "restored in a facilitation", "restored in a cross"),
    *("closed mid-procedure", "StrategyDefined", "StrategyDropped", "SeriesDelisted"),
    *("bad_legs", "bad_price", "bad_quantity", "bad_ratio", "bad_tick", "crossed_quote"),
    *("duplicate_order", "not_permitted", "unknown_order", "unknown_series", "unsupported"),
    *("not_eligible", "too_early", "too_late", "stock_first"),
    *("outside_market", "customer_priority", "no_leg_prices"),
)

MUST_REACH_TODAY = (
    *("order away_market", "quote away_market", "SetAway bad_price", "SetAway bad_tick"),
    *("ComplexFilled crowd complex", "response held to the book", "auction matched"),
    *("auction ended by a taker", "auction ended by a resting order", "auction abandoned"),
    *("opened book", "opened complex", "cancelled at the opening", "tripped at the opening"),
    *("not_open", "restored in an auction", "restored in a queue"),
    *("legging order met by order", "StockTraded", "AskWhy unknown_order"),
    *(f"why {reason}" for reason in get_args(WhyNot)),
)

FAULTS = [
    (checks.legs_sum_to_the_net, faults.round_a_leg),
    (checks.legs_sum_to_the_net, faults.misprint_a_leg),
    (checks.legs_lie_within_their_markets, faults.print_far_away("legs")),
    (checks.legs_lie_within_their_markets, faults.print_far_away("complex")),
    (checks.legs_lie_within_their_markets, faults.print_far_away("floor", late=True)),
    (checks.nobody_trades_through_a_limit, faults.worsen_a_fill),
    (checks.nobody_trades_through_a_limit, faults.worsen_a_net),
    (checks.only_whole_units_fill, faults.overfill_a_leg),
    (checks.bought_equals_sold, faults.shortchange_a_seller),
    (checks.no_resting_order_could_trade, faults.leave_a_complex_order_marketable),
    (checks.no_resting_order_could_trade, faults.cross_a_series),
    (checks.the_feed_rebuilds_the_books, faults.inflate_a_level),
    (checks.the_feed_rebuilds_the_books, faults.hide_an_aon_mark),
    (checks.only_late_allocations_trade_in_a_halt, faults.resume_the_wrong_class),
    (checks.a_flagged_taker_never_meets_its_own, faults.ignore_a_flag("book")),
    (checks.a_flagged_taker_never_meets_its_own, faults.ignore_a_flag("legs")),
    (checks.a_flagged_taker_never_meets_its_own, faults.ignore_a_flag("complex")),
    (checks.the_blocked_have_nothing_resting, faults.kill_the_wrong_participant),
    (checks.the_tripped_have_no_quotes, faults.keep_quoting_after_a_trip),
    (comparisons.same_reports, faults.miscredit_a_copy),
    (comparisons.same_reports, faults.misstate_a_cancel),
    (comparisons.same_reports, faults.reverse_the_fills),
    (comparisons.same_feed, faults.misprint_a_leg),
    (comparisons.same_books, faults.reverse_the_queues),
    (comparisons.same_display, faults.invent_a_legging_order),
]


def play(seed):
    return Duel(seed).play(LENGTH)


def play_until_found(check, fault):
    """Not every flow gives every fault something to corrupt."""
    for seed in range(10):
        Duel(seed, [check], fault).play(LENGTH)


# One test for these seeds, so that parallel workers do not play them again to count.
@pytest.mark.slow
def test_the_engines_agree_on_flows_that_reach_every_rule():
    reached = sum(map(play, range(COUNTED_SEEDS)), Counter())
    assert {kind: reached[kind] for kind in MUST_REACH if reached[kind] < 2} == {}


@pytest.mark.parametrize("seed", range(COUNTED_SEEDS, SEEDS))
def test_the_engines_agree_on_a_further_flow(seed):
    assert play(seed)["Accepted"] > 0


@pytest.mark.slow
def test_the_engines_agree_on_flows_that_reach_all_of_todays_rules():
    flows = (Duel(seed, features=FEATURES).play(LENGTH) for seed in range(1_000, 1_020))
    reached = sum(flows, Counter())
    assert [kind for kind in MUST_REACH_TODAY if not reached[kind]] == []


@pytest.mark.parametrize("seed", range(MODERN_SEEDS))
@pytest.mark.parametrize("features", [*zip(FEATURES), FEATURES], ids="+".join)
def test_the_engines_agree_on_todays_rules_alone_and_together(features, seed):
    assert Duel(seed, features=features).play(LENGTH)["Accepted"] > 0


@pytest.mark.parametrize("seed", range(MODERN_SEEDS))
@pytest.mark.parametrize("few", [0, 2])
def test_legging_orders_are_the_same_when_their_candidates_sleep(few, seed, monkeypatch):
    """These flows have too few strategies for any to sleep, unless fewer count as many."""
    monkeypatch.setattr(candidates, "FEW", few)
    reached = Duel(seed, features=("legging", "away", "why")).play(LENGTH)
    assert reached["LeggingChanged"] > 0


@pytest.mark.parametrize(("check", "fault"), FAULTS, ids=lambda each: each.__name__)
def test_a_check_finds_a_planted_fault(check, fault):
    with pytest.raises(checks.Violation, match=r"seed \d\n(.*\n)+the last commands:\n.+"):
        play_until_found(check, fault)


def test_every_check_has_a_planted_fault():
    assert {check for check, _ in FAULTS} == {*checks.CHECKS, *comparisons.COMPARISONS}
