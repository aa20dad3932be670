"""An .xls workbook, as Excel saved them until 2007, as sheets."""

import io
from typing import Any

from ..sheets import Sheet
from .workbooks import grid_sheet


def read_xls(data: bytes) -> list[Sheet]:
    """Raises ValueError if the workbook is damaged or the extra is missing."""
    try:
        import xlrd
    except ImportError:
        raise ValueError('an .xls workbook needs pip install "spreadbook[xls]"') from None

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:  # Its value is a code, which would pass for a price.
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    try:
        # Merged cells come only with the formatting, and warnings would go to standard output.
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
        return [
            grid_sheet(
                sheet.name,
                [map(value, row) for row in sheet.get_rows()],
                [(top, bottom, left) for top, bottom, left, _ in sheet.merged_cells],
            )
            for sheet in book.sheets()
        ]
    except Exception:  # xlrd has many ways to fail.
        raise ValueError(
            "this is not a readable .xls workbook; remove any password, and save it as .xlsx or CSV"
        ) from None
