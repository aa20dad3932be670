"""The engine's state as plain data. It is a stored format: add fields only with defaults."""

from msgspec import Struct

from spreadbook.protocol.settings import ClassSettings, Participant
from spreadbook.protocol.terms import Capacity, Instrument, Legs, Origin, TimeInForce


class SavedOrder(Struct, array_like=True, gc=False):
    id: int
    instrument: Instrument  # as written
    sign: int
    price: int
    open: int
    filled: int
    ref: int
    tif: TimeInForce
    capacity: Capacity
    origin: Origin
    aon: bool
    resting: bool
    on_floor: bool
    locked: bool
    stp: int = 0
    iso: bool = False
    wants_auction: int = 0


class SavedGuard(Struct):
    underlying: str
    own_limits: tuple[int, int, int] | None
    tripped: bool
    fills: list[tuple[int, int]]


class SavedAccount(Struct):
    participant: Participant
    last_number: int
    last_order_id: int
    new_strategies: int
    orders: list[SavedOrder]
    quotes: list[tuple[SavedOrder, SavedOrder]]
    blocked: bool = False
    guards: list[SavedGuard] = []
    forced_rejects: list[str] = []


class SavedClass(Struct):
    settings: ClassSettings
    series: list[tuple[int, str, bool]]  # id, symbol, listed by the config
    strategies: list[tuple[int, Legs, bool]]  # id, legs, published
    halted: bool = False
    queues: bool = False
    away: list[tuple[str, int | None, int | None]] = []  # symbol, bid and offer
    extended_events: int = 0


class SavedFacilitation(Struct):
    order: SavedOrder
    leg_prices: list[int]
    pro_rata: bool
    lmm: str
    lmm_owed: int
    joined: list[tuple[str, int]]


class SavedRequest(Struct):
    instrument: Instrument
    quantity: int
    book: tuple[int | None, int | None]
    ref: int
    opens_at: int
    lapses_at: int
    responses: list[tuple[str, SavedOrder, SavedOrder]]
    facilitation: SavedFacilitation | None


class SavedProcedure(Struct):
    participant: str
    order_id: int
    due: int
    request: SavedRequest | None  # None for a cross or an auction
    responses: list[tuple[str, SavedOrder]] | None = None  # None but for an auction


class SavedEngine(Struct):
    session: str
    last_ref: int
    last_match_id: int
    last_market_id: int
    closed_through: str
    classes: list[SavedClass]
    accounts: list[SavedAccount]
    procedures: list[SavedProcedure]  # in the order in which they fall due
    revision: int = 0
