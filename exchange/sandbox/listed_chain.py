"""The chain that a venue was made from, kept in its folder so that `bots` knows its prices."""

from datetime import datetime
from pathlib import Path
from typing import Final

import msgspec

from spreadbook.clients.chain.model import Chain, Quoted
from spreadbook.protocol.symbols import parse_option

from ..config.creating import replace_files
from ..process.errors import UserError

CHAIN_FILE: Final = "listed-chain.json"
_VERSION: Final = 1


class _Stored(msgspec.Struct):
    version: int
    quoted_at: datetime | None = None
    quotes: dict[str, tuple[int | None, int | None]] = {}  # bids and asks, in 1/10,000 dollar


def keep_chain(folder: Path, chain: Chain) -> None:
    quotes = {quote.option.symbol: (quote.bid, quote.ask) for quote in chain.quotes}
    text = msgspec.json.encode(_Stored(_VERSION, chain.quoted_at, quotes)).decode()
    replace_files([(folder / CHAIN_FILE, text, 0o644)])


def kept_chain(folder: Path) -> Chain | None:
    path = folder / CHAIN_FILE
    try:
        stored = msgspec.json.decode(path.read_bytes(), type=_Stored)
        quotes = [Quoted(parse_option(symbol), *each) for symbol, each in stored.quotes.items()]
    except FileNotFoundError:
        return None
    except (msgspec.DecodeError, ValueError) as error:
        raise UserError(f"{path} is damaged ({error}); give the chain with --chain") from None
    if stored.version != _VERSION:
        raise UserError(f"a later release wrote {path}; give the chain with --chain")
    return Chain(quotes, quoted_at=stored.quoted_at)
