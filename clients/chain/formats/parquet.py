"""A Parquet file as a sheet."""

from ..sheets import Sheet
from .records import Record, flatten, records_sheet


def read_parquet(data: bytes) -> Sheet:
    """Raises ValueError if the file is damaged or the extra is missing."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise ValueError('a Parquet file needs pip install "spreadbook[parquet]"') from None
    try:
        table = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data)).read(use_threads=False)
        # pandas writes nanoseconds, which a datetime cannot hold.
        fields = [
            field.with_type(pyarrow.timestamp("us", field.type.tz))
            if pyarrow.types.is_timestamp(field.type)
            else field
            for field in table.schema
        ]
        rows = table.cast(pyarrow.schema(fields), safe=False).to_pylist()
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError):
        raise ValueError("this Parquet file is damaged or cut short; export it again") from None
    return records_sheet([Record(f"row {n}", flatten(row)) for n, row in enumerate(rows, 1)])
