"""A fitted chain, moved."""

import math
import random
from datetime import date

import msgspec
import pytest

from spreadbook.clients.chain.model import Quoted
from spreadbook.clients.pricing.greeks import Terms
from spreadbook.clients.pricing.surface import Surface
from spreadbook.protocol.symbols import Option, parse_option
from support.pricing import DAY, START, at, chain, faults, fitted, quantlib

NOW, TICK = at(START), (100, 500)
XYZ = chain("xyz")[0]
CALL = "XYZ260717C00030000"
every_chain = pytest.mark.parametrize("name", ["xyz", "spy", "aapl"])
real_chains_are_slow = pytest.mark.parametrize(
    "name", ["xyz", *(pytest.param(name, marks=pytest.mark.slow) for name in ("spy", "aapl"))]
)


def as_given(quotes):
    return {q.option.symbol: (q.bid or None, q.ask or None) for q in quotes}


def saved_and_read(surface):
    return msgspec.json.decode(msgspec.json.encode(surface), type=Surface)


def years(option, now):
    return (at(option.expiry, 16) - now) / (365 * DAY)


@every_chain
def test_quotes_are_the_chains_at_the_start_and_after_moving_back(name):
    surface, now = fitted(name)
    spot, given = surface.spot, as_given(chain(name)[0])
    assert surface.quotes(now) == given
    surface.move(spot + 5_000, 0.1)
    surface.move(spot - 5_000, 0.2)
    moved, surface = surface.quotes(now), saved_and_read(surface)
    assert surface.quotes(now) == moved != given
    surface.move(spot, -0.3)
    assert surface.quotes(now) == given


# SPY's title says 589.25, which is stale. AAPL's file gives 255.46, a week before its first expiry.
@pytest.mark.parametrize(
    ("name", "spot", "within"), [("xyz", 29, 0), ("spy", 594.05, 0.03), ("aapl", 255.46, 0.2)]
)
def test_the_spot_comes_from_parity(name, spot, within):
    assert fitted(name)[0].spot / 10_000 == pytest.approx(spot, abs=within)


@real_chains_are_slow
def test_no_move_offers_free_money(name):
    surface, now = fitted(name)
    spot, dice = surface.spot, random.Random(1)
    for factor in 0.05, 0.5, 0.8, 0.95, 0.99, 0.9995, 1, 1.0005, 1.01, 1.05, 1.3, 4:
        for days in 0.001, dice.choice([1, 3.25, 12]), dice.choice([20, 48, 400]):
            shift, width = dice.choice([0, 0, -1, -0.1, 0.05, 2]), dice.choice([None, None, 0, 700])
            surface.move(round(spot * factor), shift)
            quotes = surface.quotes(now + round(days * DAY), width)
            assert not faults(quotes, surface.spot, surface.tick), (factor, days, shift, width)
            surface.move(spot, -shift)


@every_chain
def test_a_cents_move_changes_only_quotes_that_gave_money_away(name):
    surface, now = fitted(name)
    before = {symbol: quote for symbol, quote in surface.quotes(now).items() if quote[1]}
    unsound = {
        (option.expiry, option.kind) if isinstance(fault, str) else fault[2:4]
        for fault in faults(before, surface.spot, surface.tick)
        for option in [parse_option(fault) if isinstance(fault, str) else None]
    }
    surface.move(surface.spot + 100)
    after = surface.quotes(now)
    jumped = [
        option
        for option in map(parse_option, before)
        for old, new in zip(before[option.symbol], after[option.symbol], strict=True)
        if abs((old or 0) - (new or 0)) > surface.tick[1] and years(option, now) > 0
    ]
    assert {(option.expiry, option.kind) for option in jumped} <= unsound
    assert len(set(jumped)) <= 0.05 * len(before)


def test_a_move_keeps_each_volatility_and_width_and_agrees_with_quantlib():
    surface, now = fitted("xyz")
    before = {symbol: surface.volatility(symbol, now) for symbol in surface.symbols()}
    surface.move(271_300, 0.05)
    now += 10 * DAY
    quotes = surface.quotes(now)
    for option, old_bid, old_offer in XYZ:
        symbol, (bid, offer) = option.symbol, quotes[option.symbol]
        volatility = surface.volatility(symbol, now)
        assert volatility == pytest.approx(before[symbol] + 0.05)
        theirs = quantlib(option.kind, 27.13, option.strike / 1e4, years(option, now), volatility)
        ours = surface.value(symbol, now), *surface.greeks(symbol, now)
        assert ours == pytest.approx(theirs, abs=1e-9)
        assert (bid or 0) - 100 <= theirs[0] * 1e4 <= offer + 100
        if bid:
            assert 0 <= offer - bid - (old_offer - (old_bid or 0)) < TICK[offer >= 30_000]


def test_interest_is_found_in_the_forwards():
    def quoted(option):
        value = quantlib(option.kind, 29, option.strike / 1e4, years(option, NOW), 0.3, 0.05)[0]
        return Quoted(option, max(round(value * 1e4) - 5, 0), round(value * 1e4) + 5)

    surface = Surface.fit([quoted(q.option) for q in XYZ], (1, 1), NOW, spot=290_000)
    surface.move(310_000)
    later = NOW + 20 * DAY
    theirs = quantlib("C", 31, 30, years(parse_option(CALL), later), 0.3, 0.05)
    ours = surface.value(CALL, later), *surface.greeks(CALL, later)
    assert ours == pytest.approx(theirs, abs=0.001)


def test_an_expired_series_moves_at_intrinsic_value():
    surface, now = fitted("xyz")
    surface.move(325_000)
    now = at(date(2026, 7, 17), 16)
    assert surface.value(CALL, now) == 2.5
    assert surface.quotes(now, width=1_000)[CALL] == (24_500, 25_500)


def test_volatility_is_floored_and_comes_back():
    surface, now = fitted("xyz")
    before = surface.volatility(CALL, now)
    surface.move(surface.spot, -5)
    assert 0 < surface.volatility(CALL, now) == surface.typical_volatility() < 0.001
    surface.move(surface.spot, 5)
    assert surface.volatility(CALL, now) == before
    assert surface.typical_volatility() == pytest.approx(0.35, abs=0.01)


@pytest.mark.parametrize("move", [(0, 0.1), (300_000, math.nan), (300_000, math.inf)])
def test_a_bad_move_changes_nothing(move):
    surface = fitted("xyz")[0]
    with pytest.raises(ValueError, match=r"spot|volatility"):
        surface.move(*move)
    assert surface == fitted("xyz")[0]


@pytest.mark.parametrize("quote", [(None, None), (9_000, 9_000), (100, 200), (50_000, 51_000)])
def test_a_missing_locked_or_stale_quote_takes_its_neighbours_volatility(quote):
    quotes = [Quoted(q.option, *quote) if q.option.symbol == CALL else q for q in XYZ]
    surface, sound = Surface.fit(quotes, TICK, NOW), fitted("xyz")[0]
    assert surface.volatility(CALL, NOW) == pytest.approx(0.355, abs=0.01)
    ours, theirs = surface.quotes(NOW + DAY), sound.quotes(NOW + DAY)
    assert [symbol for symbol in ours if ours[symbol] != theirs[symbol]] in ([], [CALL])


@pytest.mark.parametrize("kind", "CP")
def test_one_kind_is_enough_for_a_spot(kind):
    surface = Surface.fit([q for q in XYZ if q.option.kind == kind], TICK, NOW)
    assert surface.spot == pytest.approx(290_000, abs=500)


def test_an_american_put_with_no_implied_volatility_moves_with_the_stock():
    put = Option(date(2026, 7, 17), "P", 600_000, "XYZ")
    assert Terms("P", 290_000, 600_000, 0.13).implied_volatility(308_000) is None
    surface = Surface.fit([*XYZ, Quoted(put, 305_000, 311_000)], TICK, NOW)
    surface.move(289_000)
    assert surface.quotes(NOW)[put.symbol] == (306_000, 312_000)


@pytest.mark.parametrize("seed", range(40))
def test_any_chain_is_priced(seed):
    dice = random.Random(seed)
    tick = dice.choice([(1, 1), (100, 500), (500, 1_000), (700, 1_100)])

    def spoilt(quote):
        option = quote.option._replace(root=dice.choice(["XYZ", "XYZ", "XYZ1"]))
        wild = [dice.choice([None, 0, 100, dice.randrange(10**6), 10**9]) for _ in range(2)]
        return Quoted(option, *(wild if dice.random() < seed % 4 / 3 else quote[1:]))

    quotes = [spoilt(quote) for quote in dice.sample(XYZ, dice.choice([1, 2, 20, 126]))]
    if seed % 10 == 9:
        quotes = [Quoted(quote.option, None, None) for quote in quotes]
    now = dice.choice([NOW, at(date(2026, 6, 19), 16) - 1, NOW + 30 * DAY, NOW + 900 * DAY])
    surface = Surface.fit(quotes, tick, now)
    assert saved_and_read(surface) == surface
    assert all(bid < offer for bid, offer in surface.quotes(now).values() if bid and offer)
    surface.move(round(surface.spot * dice.uniform(0.5, 2)), dice.uniform(-0.5, 0.5))
    for later in now, now + 10 * DAY:
        assert not faults(surface.quotes(later), surface.spot, tick)
        for symbol in surface.symbols():
            numbers = surface.value(symbol, later), *surface.greeks(symbol, later)
            assert all(map(math.isfinite, (*numbers, surface.typical_volatility())))


def test_series_are_added_beside_their_neighbours_and_dropped():
    surface, now = fitted("xyz")
    between = Option(date(2026, 7, 17), "C", 305_000, "XYZ")
    surface.move(surface.spot, 0.2)
    surface.add([between, parse_option(CALL)], now)
    assert len(surface.symbols()) == len(XYZ) + 1
    assert surface.volatility(between.symbol, now) == pytest.approx(0.557, abs=0.01)
    surface.drop(surface.symbols())
    assert CALL not in surface
    assert surface.quotes(now) == {}
    surface.add([between], now)
    assert surface.volatility(between.symbol, now) == pytest.approx(0.557, abs=0.001)
