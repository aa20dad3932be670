"""The least and the most that a strategy can be worth, whatever the underlying does."""

from .symbols import Option


def value_range(options: list[Option], ratios: list[int]) -> tuple[int | None, int | None]:
    """Of a canonical form, whose first leg is bought. None is no bound.

    A share counts as a call with a strike of 0, and comes last.
    """
    one_root = len({option.root for option in options}) == 1  # another delivers something else
    expiries = len({option.expiry for option in options if option.strike})
    if one_root and expiries == 1:
        return _range_of_payoff(options, ratios)
    if min(ratios) > 0:
        return 0, None
    if one_root and ratios == [1, -1] and options[0][1:] == options[1][1:]:
        return None, 0  # a short calendar, as the near leg comes first
    return None, None


def _range_of_payoff(options: list[Option], ratios: list[int]) -> tuple[int | None, int | None]:
    """Widened to include 0, since a payoff that is far off is worth less than it pays.

    The payoff bends only at the strikes, and above the highest it follows the calls.
    """
    payoffs = [_payoff(options, ratios, spot) for spot in [0, *[each.strike for each in options]]]
    slope = sum([ratios[leg] for leg in range(len(options)) if options[leg].kind == "C"])
    return None if slope < 0 else min([0, *payoffs]), None if slope > 0 else max([0, *payoffs])


def intrinsic_value(option: Option, spot: int) -> int:
    return max(0, spot - option.strike if option.kind == "C" else option.strike - spot)


def _payoff(options: list[Option], ratios: list[int], spot: int) -> int:
    return sum([ratios[leg] * intrinsic_value(options[leg], spot) for leg in range(len(options))])
