"""Rows as a dBASE III table, with its text in UTF-8."""

import struct
from collections.abc import Iterable
from datetime import date

from monitor.reports.rows import COLUMNS, Row, inert

END = b"\x1a"

_HEAD = struct.Struct("<4BIHH20x")  # the version, the date, the number of records, and the header's and a record's size
_FIELD = struct.Struct("<11sc4xBB14x")
_NUMBER = ("N", 19, 8)
_LAYOUT = (("C", 254, 0), ("C", 32, 0), ("C", 128, 0), ("C", 128, 0), _NUMBER, _NUMBER, _NUMBER, ("C", 7, 0))
RECORD_BYTES = 1 + sum(width for _, width, _ in _LAYOUT)


def as_dbf(rows: Iterable[Row]) -> bytes:
    records = [record(row) for row in rows]
    return header(len(records)) + b"".join(records) + END


def header(count: int) -> bytes:
    fields = b"".join(
        _FIELD.pack(name.encode(), kind.encode(), width, decimals)
        for name, (kind, width, decimals) in zip(COLUMNS, _LAYOUT, strict=True)
    )
    today = date.today()
    sizes = count, _HEAD.size + len(fields) + 1, RECORD_BYTES
    return _HEAD.pack(3, today.year - 1900, today.month, today.day, *sizes) + fields + b"\r"


def count_in(found: bytes) -> int | None:
    """The number of records that a header gives. None if its table is not laid out as ours are."""
    ours = header(0)
    if len(found) != len(ours):
        return None
    mine, theirs = ((_HEAD.unpack_from(h)[5:], list(_FIELD.iter_unpack(h[_HEAD.size : -1]))) for h in (ours, found))
    return _HEAD.unpack_from(found)[4] if mine == theirs else None


def record(row: Row) -> bytes:
    cells = (
        _text(cell, width, keep_end=name == "CHROM_NAME") if isinstance(cell, str) else _number(cell, width, decimals)
        for name, cell, (_, width, decimals) in zip(COLUMNS, row, _LAYOUT, strict=True)
    )
    return b" " + b"".join(cells)


def _text(text: str, width: int, *, keep_end: bool) -> bytes:
    """What is too long loses whole characters. The end of a path is what tells it from the next."""
    data = inert(text).encode()
    if len(data) > width:
        data = b"..." + data[3 - width :] if keep_end else data[: width - 3] + b"..."
    return data.decode(errors="ignore").encode().ljust(width)


def _number(value: float | None, width: int, decimals: int) -> bytes:
    """A number that the field's decimals would not do justice to, or that would overflow it, gets an exponent."""
    if value is None:
        return b" " * width
    text = f"{value:.{decimals}f}"
    return (f"{value:.10E}" if len(text) > width or 0 < abs(value) < 1e-3 else text).rjust(width).encode()
