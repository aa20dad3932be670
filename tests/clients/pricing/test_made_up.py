"""The made-up chain, and a year of listing it."""

import math
import random
from datetime import date, timedelta
from hashlib import sha256

import pytest

from spreadbook.clients.pricing.made_up import made_up_chain, series_to_list
from spreadbook.clients.pricing.surface import Surface
from spreadbook.protocol.symbols import parse_option
from support.pricing import START, at, faults, fitted

TICK = 100, 500


def test_the_default_is_the_released_chain():
    chain = made_up_chain()
    text = repr([(quote.option.symbol, quote.bid, quote.ask) for quote in chain.quotes])
    # The same digest of generated_chain() in fdba132.
    assert sha256(text.encode()).hexdigest()[:16] == "8ccab72a82f0dfc3"
    assert chain.quoted_at.isoformat() == "2026-05-29T10:00:00-04:00"


@pytest.mark.parametrize(
    ("dollars", "days"), [(0.5, 0), (3.17, 1), (29, 3), (123.45, 19), (594, 76), (25_000, 209)]
)
def test_any_spot_and_date_have_the_expiries_and_deltas_that_programs_look_for(dollars, days):
    spot, start = round(dollars * 10_000), START + timedelta(days)
    quotes, now = made_up_chain("ABC", spot, start).quotes, at(start)
    assert len(quotes) < 400
    assert all(parse_option(quote.option.symbol) == quote.option for quote in quotes)
    assert not faults({q.option.symbol: q[1:] for q in quotes}, spot, TICK)

    expiries = sorted({quote.option.expiry for quote in quotes})
    assert expiries[0] == start + timedelta((4 - start.weekday()) % 7)
    for wanted, within in (14, 3), (30, 3), (45, 3), (60, 17), (120, 17):
        assert min(abs((expiry - start).days - wanted) for expiry in expiries) <= within

    surface = Surface.fit(quotes, TICK, now, spot)
    assert surface.typical_volatility() == pytest.approx(0.35, abs=0.07)
    for key in ((expiry, kind) for expiry in expiries for kind in "CP"):
        deltas = [surface.greeks(q.option.symbol, now).delta for q in quotes if q.option[:2] == key]
        assert min(map(abs, deltas)) <= 0.055, key


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"symbol": "x y"}, "ticker"),
        ({"spot": 0}, "spot"),
        ({"spot": 10**9}, "spot"),
        ({"start": date(1999, 1, 4)}, "start"),
    ],
)
def test_what_no_symbol_could_name_is_refused(arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        made_up_chain(**arguments)


@pytest.mark.parametrize("drift", [0, pytest.param(-0.005, marks=pytest.mark.slow)])
def test_a_year_of_closes_keeps_the_chain_small_and_sane(drift):
    surface, dice = fitted("xyz")[0], random.Random(2)
    for day in (START + timedelta(days) for days in range(365)):
        if day.weekday() < 5:
            now = at(day, 16)
            surface.move(round(surface.spot * math.exp(dice.gauss(drift, 0.02))))
            surface.drop([s for s in surface.symbols() if parse_option(s).expiry <= day])
            surface.add(series_to_list("XYZ", surface.spot, day), now)
            # The most are listed when the stock halves in ten weeks, as it does with the drift.
            assert 200 < len(surface.symbols()) < 750
    assert all(0.3 < surface.volatility(symbol, now) < 0.5 for symbol in surface.symbols())
    assert not faults(surface.quotes(now), surface.spot, TICK)
