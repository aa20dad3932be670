"""The named strategies of Rule 6.91(a). Legs come in canonical order."""

from .symbols import Option, is_option, parse_option
from .terms import Legs

NAMES = (
    "spread",
    "straddle",
    "strangle",
    "collar",
    "combination",
    "ratio",
    "butterfly",
    "box",
    "roll",
    "conversion",
    "reversal",
    "custom",
    "buy-write",
    "married-put",
)

OptionLeg = tuple[Option, int]


def name_options(legs: list[OptionLeg]) -> str:
    match legs:
        case [first, second]:
            return _name_two(first, second)
        case [_, _, _] if _is_butterfly(legs):
            return "butterfly"
        case [_, _, _, _]:
            return _name_four(legs)
    return "custom"


def familiar_name(canonical: Legs, name: str) -> str:
    """What traders call some strategies that are `custom` under the rules. Otherwise the rules'."""
    if name != "custom" or len(canonical) != 4 or not is_option(canonical[-1][0]):
        return name
    legs = [(parse_option(symbol), ratio) for symbol, ratio in canonical]
    if len({option.expiry for option, _ in legs}) > 1:
        return name
    in_order = sorted(legs, key=lambda leg: (leg[0].strike, leg[0].kind == "C"))
    if [ratio for _, ratio in in_order] not in ([1, -1, -1, 1], [-1, 1, 1, -1]):
        return name
    kinds = "".join(option.kind for option, _ in in_order)
    if kinds == "PPCC":
        same_body = in_order[1][0].strike == in_order[2][0].strike
        return "iron butterfly" if same_body else "iron condor"
    return "condor" if kinds in ("CCCC", "PPPP") else name


def _name_two(first: OptionLeg, second: OptionLeg) -> str:
    (a, a_ratio), (b, b_ratio) = first, second
    same_sign = (a_ratio > 0) == (b_ratio > 0)
    if a.kind == b.kind and same_sign:
        return "custom"
    if abs(a_ratio) != abs(b_ratio):
        return "ratio"
    if a.kind == b.kind:
        return "spread"
    if a.expiry != b.expiry:
        return "combination"
    call, put = a, b
    if same_sign:
        return "straddle" if call.strike == put.strike else "strangle"
    return "collar" if put.strike < call.strike else "combination"


def _is_butterfly(legs: list[OptionLeg]) -> bool:
    low, middle, high = (option for option, _ in legs)
    return (
        [ratio for _, ratio in legs] in ([1, -2, 1], [-1, 2, -1])
        and len({(option.kind, option.expiry) for option, _ in legs}) == 1
        and middle.strike - low.strike == high.strike - middle.strike
    )


def _name_four(legs: list[OptionLeg]) -> str:
    calls = [leg for leg in legs if leg[0].kind == "C"]
    puts = [leg for leg in legs if leg[0].kind == "P"]
    paired = puts == [(call._replace(kind="P"), -ratio) for call, ratio in calls]
    if not paired or sorted(ratio for _, ratio in calls) != [-1, 1]:
        return "custom"
    (a, _), (b, _) = calls
    if a.expiry == b.expiry:
        return "box"
    return "roll" if a.strike == b.strike else "custom"
