"""The formulas, against QuantLib's."""

from datetime import date
from itertools import product

import pytest

from spreadbook.clients.pricing.greeks import Terms, years_left
from support.pricing import at, quantlib

CASES = [
    (Terms(kind, 100.0, strike, years, *carry), volatility)
    for kind, strike, years, carry, volatility in product(
        "CP",
        (20.0, 80.0, 99.5, 100.0, 125.0, 400.0),
        (1 / 8760, 1 / 365, 0.1, 3.0),
        ((0.0, 0.0), (0.05, 0.0), (0.0, 0.08), (0.04, 0.02)),
        (0.02, 0.3, 2.5),
    )
]


def test_values_and_greeks_are_quantlibs():
    for terms, volatility in CASES:
        ours = terms.value(volatility), *terms.greeks(volatility)
        assert ours == pytest.approx(quantlib(*terms[:4], volatility, *terms[4:]), abs=1e-9), terms


def test_the_volatility_in_quantlibs_value_is_found():
    found = 0
    for terms, volatility in CASES:
        price = quantlib(*terms[:4], volatility, *terms[4:])[0]
        if price - terms.value(0) >= 0.0001:
            assert terms.implied_volatility(price) == pytest.approx(volatility, abs=1e-8), terms
            found += 1
    assert found > 200


@pytest.mark.parametrize(("price", "years"), [(0, 1), (9.99, 1), (10, 1), (100, 1), (11, 0)])
def test_some_prices_imply_no_volatility(price, years):
    assert Terms("C", 100, 90, years).implied_volatility(price) is None


def test_an_expired_option_is_stock_or_nothing():
    put, call = Terms("P", 90, 100, 0), Terms("C", 90, 100, 0)
    assert (put.value(0.3), *put.greeks(0.3)) == (10, -1, 0, 0, 0, 0)
    assert (call.value(0.3), *call.greeks(0.3)) == (0, 0, 0, 0, 0, 0)


def test_time_runs_to_four_in_new_york():
    friday, monday = date(2026, 10, 30), date(2026, 11, 2)  # The clocks go back between them.
    assert years_left(monday, at(friday, 16)) == pytest.approx(73 / 24 / 365)
    assert years_left(friday, at(friday, 16)) == years_left(friday, at(monday)) == 0
