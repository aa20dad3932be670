"""Files saved again by other programs give what the clean ones give."""

import csv
import io
import re
import sys
from dataclasses import replace
from datetime import datetime

import pytest
from openpyxl import Workbook

from spreadbook.clients.connection.folder import Folder
from spreadbook.exchange.cli.main import main
from spreadbook.exchange.config.reading import load_config
from support.chains import C30, C32, CHAIN, LAYOUTS, P30, P32
from support.servers import PROJECT

EDITORS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: f"# Soci\u00e9t\u00e9\n{text}".encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "hard spaces": lambda text: text.replace(" ", "\u00a0").encode(),
}


def rows_of(text):
    return list(csv.reader(text.splitlines(), skipinitialspace=True))


def saved(rows, **dialect):
    file = io.StringIO()
    csv.writer(file, **dialect).writerows(rows)
    return file.getvalue()


def with_decimal_commas(rows):
    return [[re.sub(r"^(\$?-?\d*)\.(\d+)$", r"\1,\2", cell) for cell in row] for row in rows]


def with_numbers(rows):
    return [[float(c) if re.fullmatch(r"\d*\.?\d+", c) else c for c in row] for row in rows]


def workbook(merge=None, **sheets):
    book, file = Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if merge:
            sheet.merge_cells(merge)
    book.save(file)
    return file.getvalue()


SPREADSHEETS = {
    "tabs": lambda rows: saved(rows, delimiter="\t"),
    "quoted": lambda rows: saved(rows, delimiter="|", quoting=csv.QUOTE_ALL),
    "european": lambda rows: "sep=;\n" + saved(with_decimal_commas(rows), delimiter=";"),
    "commas twice": lambda rows: saved(with_decimal_commas(rows)),
    "lower case": lambda rows: saved(rows).lower(),
    "upper case": lambda rows: saved(rows).upper(),
    "titled": lambda rows: saved([["My chain; May, 2026"], ["Symbol", "XYZ"], ["", ""], *rows]),
    "indented": lambda rows: saved([["", *row, ""] for row in rows]),
    "xlsx": lambda rows: workbook(chain=with_numbers(rows)),
    "xlsx unsplit": lambda rows: workbook(chain=[[line] for line in saved(rows).splitlines()]),
}
SOME = ["cboe", "cboe-2011", "yahoo", "plain", "sections", "thinkorswim"]


@pytest.mark.parametrize("form", EDITORS)
def test_a_chain_from_an_editor(chain, form):
    for layout in "cboe-2011", "plain":
        assert chain(EDITORS[form](LAYOUTS[layout]), "--symbol", "XYZ").quotes == CHAIN


@pytest.mark.parametrize("layout", SOME)
@pytest.mark.parametrize("form", SPREADSHEETS)
def test_a_chain_from_a_spreadsheet(chain, form, layout):
    assert chain(SPREADSHEETS[form](rows_of(LAYOUTS[layout])), "--symbol", "XYZ").quotes == CHAIN


@pytest.mark.parametrize(
    "bid", ["1,234.50", "1.234,50", "1 234,5", "1'234.5", "$ 1,234.5", "\uff11234.5"]
)
def test_thousands(chain, bid):
    assert chain(f"symbol\tbid\task\n{C30}\t{bid}\t\n").quotes == {C30: ("1234.50", None)}


def test_a_workbook_with_a_sheet_for_each_type_and_merged_expiries(chain):
    def sheet(low, high):
        rows = [datetime(2026, 7, 17), 30, *CHAIN[low]], [None, 32.5, *CHAIN[high]]
        return [["expiry", "strike", "bid", "ask"], *rows]

    book = workbook("A2:A3", Notes=[["from ann"]], Calls=sheet(C30, C32), Puts=sheet(P30, P32))
    shown = chain(book, "--symbol", "XYZ")
    assert shown.quotes == CHAIN
    assert "sheet 'Notes' row 1: passed over" in shown.said


def test_a_formula_with_no_result_is_not_a_missing_price(chain):
    shown = chain(workbook(chain=[["symbol", "bid", "ask"], [C30, 2.2, "=B2+0.2"]]))
    assert shown.status == 1
    assert "row 2: '=B2+0.2' is not a price" in shown.said


@pytest.mark.parametrize("form", EDITORS)
def test_a_config_and_its_credentials(venue, form):
    def read():
        folder = Folder(venue.folder)
        # The stamp tells one saving of the file from another, so it is meant to differ.
        return replace(load_config(venue.folder), stamp=()), folder.address(), folder.passwords()

    clean = read()
    for path in venue.folder.iterdir():
        path.write_bytes(EDITORS[form](path.read_text()))
    assert read() == clean


@pytest.mark.parametrize("form", EDITORS)
def test_a_scenario(tmp_path, capsys, form):
    text = (PROJECT / "tests/scenarios/arca-filing.scn").read_text()
    (tmp_path / "saved.scn").write_bytes(EDITORS[form](text))
    assert main(["run", str(tmp_path / "saved.scn")]) == 0
    results = re.findall("(?m)^=.*", capsys.readouterr().out)
    assert results == re.findall("(?m)^=.*", text) != []


def test_a_scenario_with_an_accent_under_an_ascii_locale(tmp_path, monkeypatch):
    (tmp_path / "a.scn").write_bytes("class XYZ # caf\u00e9\n".encode())
    output = io.BytesIO()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(output, "ascii", write_through=True))
    assert main(["run", str(tmp_path / "a.scn")]) == 0
    assert output.getvalue().startswith(b"class XYZ # caf\\xe9\n")


def test_a_scenario_copied_with_its_colours(tmp_path, capsys):
    (tmp_path / "a.scn").write_text("\x1b[32mclass XYZ\x1b[0m\n")
    assert main(["run", str(tmp_path / "a.scn")]) == 2
    assert "line 1: it holds a terminal's colour codes" in capsys.readouterr().err
