"""An xlsx workbook as sheets."""

import io
import warnings
from collections.abc import Iterable
from typing import Any

from ..sheets import Row, Sheet, cell_text

_MAX_CELLS = 20_000_000  # of a sheet, blank ones included, since each has to be visited


def read_workbook(data: bytes) -> list[Sheet]:
    sheets = _load(data, values=False)
    for sheet in sheets:
        if sheet.max_row * sheet.max_column > _MAX_CELLS:
            raise ValueError(
                f"sheet {sheet.title!r} reaches row {sheet.max_row} and column {sheet.max_column}; "
                "delete the stray cells, or save it as CSV"
            )
    _fill_in_results(data, sheets)
    return [
        grid_sheet(
            sheet.title,
            sheet.iter_rows(values_only=True),
            [(m.min_row - 1, m.max_row, m.min_col - 1) for m in sheet.merged_cells.ranges],
        )
        for sheet in sheets
    ]


def grid_sheet(
    name: str, values: Iterable[Iterable[object]], merged: list[tuple[int, int, int]]
) -> Sheet:
    """Each of `merged` is a top row, the row below the last and a column, counted from 0."""
    grid = [list(map(cell_text, row)) for row in values]
    for top, stop, column in merged:  # An expiry merged down its strikes is each one's.
        for cells in filter(any, grid[top + 1 : stop]):
            cells[column] = grid[top][column]
    places = (f"sheet {name!r} row {number}" for number in range(1, len(grid) + 1))
    return Sheet(name, [row for row in map(Row, places, grid) if any(row.cells)], "")


def _load(data: bytes, values: bool) -> list[Any]:
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise ValueError('a workbook needs pip install "spreadbook[xlsx]"') from None
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and such, which we ignore
            return list(load_workbook(io.BytesIO(data), data_only=values).worksheets)
    except Exception:  # zip, zlib, XML and openpyxl each have many ways to fail
        raise ValueError(
            "this is not a readable .xlsx workbook; unpack it if it is a zip, or save it as CSV"
        ) from None


def _fill_in_results(data: bytes, sheets: list[Any]) -> None:
    """A formula that was never worked out stays as it is, lest it pass for a missing price."""
    formulas = [
        (number, cell)
        for number, sheet in enumerate(sheets)
        for row in sheet.iter_rows()
        for cell in row
        if cell.data_type == "f"
    ]
    results = _load(data, values=True) if formulas else []
    for number, cell in formulas:
        result = results[number][cell.coordinate]
        if result.value is not None or result.data_type != "n":
            cell.value = result.value
