"""Bad files at the chain reader. It lists real series, or raises its ValueError."""

import io
import zipfile

import pytest
from openpyxl import Workbook

from fuzz.mutation import spoil_bytes, spoil_text
from spreadbook.clients.chain.reader import Hints, read_chain
from spreadbook.protocol.limits import MAX_PRICE
from spreadbook.protocol.symbols import is_option
from support.servers import A, B

TABLES = [
    f"contractSymbol,bid,ask\n{A},2.20,2.40\n{B},1.10,1.25\n",
    "symbol;type;strike;expiry;bid;ask\nXYZ;call;30,5;17.07.2026;2,20;2,40\n",
    "root,type,strike,expiry,date\nXYZ,P,30,2026-07-17,1784246400\nXYZ,C,35,17 Jul 2026,46220\n",
    "ticker\tcall bid\tput bid\tstrike\texpiration\nXYZ\t$1,200.50\t-\t30\t07/17/26\n",
    "Calls,Bid,Ask\n11 Jan 1075.00 (SPXW1128A1075-E),1.5,1.7\nTotal,1\n",
    '{"symbol": "XYZ", "calls": {"2026-07-17:49": {"30.0": [{"bid": 2.2, "ask": 2.4}]}}}',
    '{"columns": ["name", "bid"], "index": [0], "data": [["XYZ-17JUL26-30-C", 2.2]]}',
]


def check(fuzz, path, data):
    path.write_bytes(data)
    hints = fuzz.choice([Hints(), Hints(), Hints("XYZ", True, ",")])
    with fuzz.trying(data, ValueError):
        for option, bid, ask in read_chain(path, hints).quotes:
            assert is_option(option.symbol)
            assert all(price is None or 0 < price <= MAX_PRICE for price in (bid, ask))


def zipped(parts):
    """With no times in it, so that a seed gives the same bytes."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in parts.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return file.getvalue()


@pytest.fixture(scope="module")
def parts():
    workbook, file = Workbook(), io.BytesIO()
    for row in ["symbol", "bid", "ask"], [A, 2.2, 2.4]:
        workbook.active.append(row)
    workbook.save(file)
    with zipfile.ZipFile(file) as archive:
        names = [name for name in archive.namelist() if not name.startswith("docProps")]
        return {name: archive.read(name).decode() for name in names if "theme" not in name}


def test_the_samples_are_good(tmp_path, parts):
    for data in *map(str.encode, TABLES), zipped(parts):
        (tmp_path / "chain").write_bytes(data)
        assert read_chain(tmp_path / "chain", Hints()).quotes


def test_tables(fuzz, tmp_path):
    for _ in range(300):
        table = fuzz.choice(TABLES)
        check(fuzz, tmp_path / "chain", spoil_text(fuzz, table).encode())
    for table in TABLES * 10:
        check(fuzz, tmp_path / "chain", spoil_bytes(fuzz, table.encode()))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_workbooks(fuzz, tmp_path, parts):
    for _ in range(40):
        name = fuzz.choice([*parts, *["xl/worksheets/sheet1.xml"] * 5])
        check(fuzz, tmp_path / "chain", zipped(parts | {name: spoil_text(fuzz, parts[name])}))
        check(fuzz, tmp_path / "chain", spoil_bytes(fuzz, zipped(parts)))


def test_a_stray_cell_far_away_is_refused_rather_than_walked_to(tmp_path, parts):
    name = "xl/worksheets/sheet1.xml"
    stray = parts[name].replace('r="C2"', 'r="XFD1048576"')
    (tmp_path / "chain").write_bytes(zipped(parts | {name: stray}))
    with pytest.raises(ValueError, match="row 1048576 and column 16384"):
        read_chain(tmp_path / "chain", Hints())
