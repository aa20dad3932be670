"""Who trades in the random flows, what is listed, and what it is worth."""

from msgspec.structs import replace

from spreadbook.protocol.settings import SECOND, ClassSettings, Participant

NICKEL = 500
LMM = "lmm"
MAKERS = (LMM, "mm1", "mm2")
TRADERS = ("ann", "bob")
BROKERS = ("fb1", "fb2")
ROLES = {
    **dict.fromkeys(MAKERS, ("maker", "trader")),
    **dict.fromkeys(TRADERS, ("trader", "customer")),
    **dict.fromkeys(BROKERS, ("broker", "trader", "customer")),
    "boss": ("operator",),
    "eye": (),
}
EVERYBODY = (*MAKERS, *TRADERS, *BROKERS)
NEAR_EXPIRY = "2026-07-17"
# The values straddle the tick's break at 3.00 and reach down to the lowest price there is.
VALUES = {
    "260717C00030000": 30_000,
    "260717C00035000": 6_000,
    "260717C00040000": 1_000,
    "260717P00030000": 2_000,
    "260717P00035000": 5_000,
    "260821C00030000": 8_000,
    "260821P00030000": 3_000,
}
STOCK_VALUE = 320_000
SHAPES = (  # ratios, by position in VALUES
    {0: 1, 1: -1},
    {1: 1, 2: -1},
    {0: 1, 3: 1},
    {0: 1, 3: -1},
    {1: 1, 3: -1},
    {0: 1, 1: -2},
    {1: 2, 2: -3},
    {1: 3, 3: 1},
    {0: 1, 1: -2, 2: 1},
    {0: 1, 3: -1, 1: -1, 4: 1},
    {0: 1, 3: -1, 5: -1, 6: 1},
    {5: 1, 6: 1},
    {3: 1, 4: -1},
    {3: 1, 6: -1},
    {1: 1, 2: 1},
    {1: 2, 2: -3, 3: 2},
    {0: 1, 1: -3, 2: 2, 3: 1, 4: -1},
)


def random_class(rng, name, rules):
    pick = rng.choice
    return ClassSettings(
        name,
        rules,
        tick=pick(((NICKEL, 1_000), (NICKEL, NICKEL))),
        leg_tick=pick((None, None, None, 100, 1_000)),
        lmm=pick((LMM, LMM, LMM, None)),
        request_life=pick((10, 30)) * SECOND,
        cross_time=pick((None, None, 5 * SECOND)),
        floor=pick(((), (), (), ("box", "butterfly"))),
    )


def with_protections(rng, settings):
    pick = rng.choice
    return replace(
        settings,
        price_check=pick((None, 0, NICKEL, 1_000)),
        collar=pick((None, (3 * NICKEL, 0), (NICKEL, 25), (2 * NICKEL, 10), (0, 50))),
        maker_contracts=pick((0, 6, 15, 40)),
        maker_trades=pick((0, 3, 6)),
        maker_window=pick((1, 3, 60)) * SECOND,
    )


def random_participant(rng, name):
    pick = rng.choice
    others = [each for each in EVERYBODY if each != name]
    return Participant(
        name,
        ROLES[name],
        max_order_size=pick((0, 0, 0, 0, 30, 60, 150)),
        cancel_on_disconnect=pick(("off", "day", "day", "all")),
        copies=tuple(rng.sample(others, 3)) if name in ("eye", "fb2") else (),
    )
