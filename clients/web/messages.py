"""What a page may send. Whatever a person typed arrives as text, and is read on this side."""

from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.json import Decoder

from spreadbook.protocol.limits import MAX_LEGS, MAX_RATIO
from spreadbook.protocol.terms import Capacity, Side, TimeInForce

from .shapes import Measure, Shape

_Leg = tuple[Annotated[str, Meta(max_length=64)], Annotated[int, Meta(ge=-MAX_RATIO, le=MAX_RATIO)]]
_Legs = Annotated[tuple[_Leg, ...], Meta(max_length=MAX_LEGS)]


class Message(Struct, frozen=True, forbid_unknown_fields=True, tag=str.lower):
    pass


class Drawn(Message, frozen=True):
    """The page has drawn the last frame, and can take another."""


class Watch(Message, frozen=True):
    root: str = ""
    expiry: str = ""
    legs: _Legs = ()


class Question(Message, frozen=True):
    """A later frame answers it, under the same id."""

    id: int


class Read(Question, frozen=True):
    text: str
    root: str = ""  # and the expiry, of a leg that names neither
    expiry: str = ""


class Build(Question, frozen=True):
    shape: Shape
    around: str  # a series


class Move(Question, frozen=True):
    legs: _Legs
    measure: Measure
    way: Literal[-1, 1]


class SignIn(Question, frozen=True):
    user: str
    password: str


class Visit(Question, frozen=True):
    pass


class Resume(Question, frozen=True):
    token: str


class SignOut(Question, frozen=True):
    pass


class Place(Question, frozen=True):
    legs: _Legs
    side: Side
    quantity: str
    price: str
    tif: TimeInForce = "day"
    capacity: Capacity = "member"
    aon: bool = False


class Cancel(Question, frozen=True):
    order: str


class Replace(Question, frozen=True):
    order: str
    quantity: str
    price: str


class Respond(Question, frozen=True):
    """To an auction or a request. A side with no price is left out."""

    ref: str
    bid_size: str = ""
    bid: str = ""
    offer_size: str = ""
    offer: str = ""


class Why(Question, frozen=True):
    order: str


class Control(Question, frozen=True):
    """Of a sandbox."""

    action: Literal["read", "spot", "volatility", "advance", "pause", "run", "halt", "resume"]
    underlying: Annotated[str, Meta(max_length=64)]
    by: Annotated[str, Meta(max_length=64)] = ""


Instruction = Place | Cancel | Replace | Respond | Why | Control
Asked = Read | Build | Move | SignIn | Visit | Resume | SignOut | Instruction

_DECODER: Decoder[Drawn | Watch | Asked] = Decoder(Drawn | Watch | Asked)
decode_message = _DECODER.decode
