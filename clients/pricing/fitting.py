"""From a chain's quotes to each series' volatility, width and basis."""

from collections.abc import Iterable
from datetime import date

from spreadbook.protocol.symbols import Option

from ..chain.model import Quoted
from .arbitrage import consistent
from .greeks import SIGNS, Terms, years_left
from .ladder import Ladder, Series
from .parity import Markets, forwards
from .smiles import Smiles
from .ticks import Tick, round_down, round_up
from .usual import usual_width

ChainQuotes = dict[Option, tuple[int, int] | None]
_DIGITS = 8  # of a saved volatility or carry, which keeps the state small


def enterable(quotes: list[Quoted], tick: Tick) -> ChainQuotes:
    """Each quote on the tick, with 0 for a missing side, or None if it is locked or crossed."""
    found: ChainQuotes = {}
    for quote in quotes:
        bid, ask = max(quote.bid or 0, 0), max(quote.ask or 0, 0)
        crossed = 0 < ask <= bid
        found[quote.option] = None if crossed else (round_down(bid, tick), round_up(ask, tick))
    return found


def offered(quotes: ChainQuotes) -> Markets:
    return {option: quote for option, quote in quotes.items() if quote and quote[1]}


def by_ladder(options: Iterable[Option]) -> dict[tuple[date, str, str], list[Option]]:
    """Grouped by expiry, kind and root."""
    groups: dict[tuple[date, str, str], list[Option]] = {}
    for option in sorted(options):
        groups.setdefault((option.expiry, option.kind, option.root), []).append(option)
    return groups


def nearest_carry(carries: dict[date, float], expiry: date) -> float:
    return carries[min(carries, key=lambda known: abs(known - expiry))] if carries else 0.0


def unquoted_series(option: Option, terms: Terms, smiles: Smiles, shift: float = 0.0) -> Series:
    """A series with its neighbours' volatility and the usual width."""
    volatility = round(smiles.at(option.expiry, option.strike), _DIGITS)
    width = usual_width(terms.value(volatility + shift), terms.spot)
    return Series(option.strike, volatility, max(int(round(width, -2)), 100))


def fitted_ladders(quotes: ChainQuotes, spot: int, now: int) -> list[Ladder]:
    markets = offered(quotes)
    carries = {
        (expiry, root): round(forward.carry(spot, years), _DIGITS)
        for (expiry, root), forward in forwards(markets).items()
        if (years := years_left(expiry, now))
    }
    by_expiry = {expiry: carry for (expiry, _), carry in carries.items()}
    groups = [
        (Ladder(day, kind, root, carries.get((day, root), nearest_carry(by_expiry, day)), []), each)
        for (day, kind, root), each in by_ladder(quotes).items()
    ]
    terms = {o: ladder.terms(spot, o.strike, now) for ladder, options in groups for o in options}
    usable = {o for _, options in groups for o in _usable(options, markets, spot)}
    implied = {o: terms[o].implied_volatility(sum(markets[o]) / 2) for o in quotes if o in usable}
    # A bid with no time value in it fits any low volatility, so the quote gives only a limit.
    own = {o: found for o, found in implied.items() if found and markets[o][0] > terms[o].value(0)}
    smiles = Smiles(own.items(), spot, now)

    def fitted(option: Option) -> Series:
        series = unquoted_series(option, terms[option], smiles)
        series.chain_quote = quotes[option]
        if option in markets:
            series.width = markets[option][1] - markets[option][0]
        if option in own:
            series.volatility = round(own[option], _DIGITS)
        elif option in usable:
            limit = implied[option] or series.volatility
            series.volatility = round(min(series.volatility, limit), _DIGITS)
            _keep_basis(series, terms[option], sum(markets[option]) / 2)
        return series

    return [ladder.with_series([fitted(o) for o in options]) for ladder, options in groups]


def _usable(options: list[Option], markets: Markets, spot: int) -> list[Option]:
    """Those of one ladder that have an offer, and that give no money away."""
    sign = SIGNS[options[0].kind]
    sound = {
        sign * o.strike: markets[o]
        for o in options
        if o in markets
        and markets[o][1] >= sign * (spot - o.strike)
        and markets[o][0] <= (spot if sign > 0 else o.strike)
    }
    kept = consistent(sound)
    return [option for option in options if sign * option.strike in kept]


def _keep_basis(series: Series, terms: Terms, middle: float) -> None:
    series.fitted_value = round(terms.value(series.volatility))
    series.basis = round(middle - series.fitted_value)
    if terms.years == 0:
        # An expired series' quote must hold its intrinsic value.
        series.basis = min(series.basis, series.width // 2)
