"""Numbers and fields in delimited text. The separator is settled first, and the decimal mark second."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

import numpy as np

from drivers.formats.base import ExportError, IncompleteError, ReadOptions, check_limit
from drivers.injection import Array
from drivers.limits import MAX_SIGNALS, MAX_VALUES

SPACES = " "
"""As a separator: any run of blanks."""

NUMBER = r"[-+−]?(?:\d++(?:[.,'’\xa0\u202f]\d++)*+\.?|[.,]\d++)(?:[eE][-+]?\d++)?"
_NUMBER = re.compile(NUMBER.replace(r"[.,'’", r"[ .,'’"), re.ASCII)
_MISSING = re.compile(r"(?i)|n\.?/?a\.?|#n/a|nan|null|none|-+")
_GROUPING = str.maketrans({"−": "-", "'": None, "’": None, "\xa0": None, "\u202f": None})
_SPACED_THOUSANDS = re.compile(r" (?<=\d )(?=\d{3}(?!\d))")
# A mark that groups thousands has exactly three digits after it, and one to three before it that are not just 0.
_PROVES_DECIMAL = {
    mark: re.compile(rf"[{mark}](?=\d)(?:(?!\d{{3}}(?![\deE]))|(?<=\d{{4}}.)|(?<!\d\d.)(?<![1-9].))") for mark in ".,"
}
_UNIT = re.compile(r"(.*?)\s*[(\[（]([^()\[\]]*)[)\]）]")
_LONGEST_LINE = 2**17


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, unquoted and trimmed, without empty ones at the end."""
    line = line[:_LONGEST_LINE]
    if separator == SPACES:
        line = line.replace("\t", " ").strip()
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if line else []
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def key(name: str) -> str:
    """A field's name without case, blanks or punctuation: "Sample Name" is "SampleName" and "sample_name:"."""
    return re.sub(r"[^\w#%]|_", "", name.casefold())


def pairs(lines: Iterable[str], separator: str) -> dict[str, str]:
    """Lines of a name and a value, by `key`. The value may hold the separator, and the first of a name counts."""
    fields: dict[str, str] = {}
    for line in lines:
        name, _, value = line.partition(separator)
        value = value.rstrip(separator + " ").strip()
        if len(value) > 1 and value[0] == value[-1] == '"':
            value = value[1:-1].replace('""', '"')
        fields.setdefault(key(name), value)
    return fields


def first_of(fields: dict[str, str], *names: str) -> str | None:
    return next((value for name in names if (value := fields.get(key(name)))), None)


def name_and_unit(title: str) -> tuple[str, str | None]:
    found = _UNIT.fullmatch(title[:200])
    return (found[1], found[2].strip() or None) if found else (title, None)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def number(cell: str | None, decimal: str | None = None) -> float | None:
    """One number. Without `decimal`, its last mark is taken for the decimal one."""
    cell = (cell or "").strip()
    if not is_number(cell):
        return None
    decimal = decimal or ("," if cell.rfind(",") > cell.rfind(".") else ".")
    try:
        value = float(_plain(cell.replace(" ", ""), decimal))
    except ValueError:
        return None
    return value if np.isfinite(value) else None


def count(cell: str | None) -> int | None:
    """A whole number, in which any mark groups thousands."""
    digits = re.sub(r"[\s.,'’]", "", re.sub(r"[.,]0{1,2}$", "", cell or ""))
    return int(digits) if re.fullmatch(r"[0-9]{1,18}", digits) else None


def decimal_mark(numbers: str, options: ReadOptions) -> str:
    """The decimal mark of text that holds only numbers, and no comma between them."""
    if "," not in numbers and options.decimal != "," and not re.search(r"\.\d{3}\.", numbers[:_LONGEST_LINE]):
        return "."
    proven = [mark for mark in ".," if mark in numbers and _PROVES_DECIMAL[mark].search(numbers)]
    if len(proven) == 2:
        raise ExportError("its numbers mix decimal points and decimal commas")
    if proven:
        return proven[0]
    if both := re.search(r"([.,])\d{3}([.,])\d", numbers):
        return both[2] if both[1] != both[2] else {".": ",", ",": "."}[both[1]]
    if options.decimal:
        return options.decimal
    example = re.search(r"\d{0,3},\d{0,3}", numbers)
    raise ExportError(
        f"the comma in {example[0] if example else 'its numbers'} could be a decimal mark or group thousands: "
        'set decimal = "," or "." under [files] in the method'
    )


def read_columns(rows: str, separator: str, columns: Sequence[int], options: ReadOptions) -> list[Array]:
    """The chosen columns of rows of numbers. An empty cell is NaN, and an empty row is passed over."""
    _check_size(rows, separator, columns)
    if separator != SPACES and (separator != "," or '"' not in rows):
        rows, separator = rows.replace('"', "").replace(separator, "\t"), "\t"
    elif separator == SPACES:
        rows = rows.replace('"', "")
    else:
        rows, separator = only_columns(rows, separator, columns), "\t"
        columns = range(len(columns))
    if separator != SPACES and " " in rows:
        rows = _SPACED_THOUSANDS.sub("", rows)
    rows = _plain(rows, decimal_mark(rows, options))
    if not rows or rows.isspace():
        return [np.empty(0) for _ in columns]
    try:
        stream = io.BytesIO(rows.encode("ascii", errors="replace"))
        delimiter = None if separator == SPACES else separator
        return list(np.loadtxt(stream, delimiter=delimiter, usecols=columns, ndmin=2, comments=None).T)
    except ValueError:
        return _cell_by_cell(rows, separator, columns)


def only_columns(rows: str, separator: str, columns: Sequence[int]) -> str:
    """The rows with just these columns, unquoted and separated by tabs."""
    _check_size(rows, separator, columns)
    if separator == SPACES:
        rows = re.sub(r"(?m)^ +", "", rows.replace("\t", " "))
    table = csv.reader(rows.split("\n"), delimiter=separator, skipinitialspace=True)
    return "\n".join("\t".join([cells[i] if i < len(cells) else "" for i in columns]) for cells in table if cells)


def _check_size(rows: str, separator: str, columns: Sequence[int]) -> None:
    check_limit(len(columns), MAX_SIGNALS, "signals")
    cells = 0 if separator == SPACES else rows.count(separator)
    check_limit(max(cells, len(columns) * rows.count("\n")), MAX_VALUES, "values in a table")


def _plain(numbers: str, decimal: str) -> str:
    if not numbers.isascii() or "'" in numbers:
        numbers = numbers.translate(_GROUPING)
    return numbers.replace(",", "") if decimal == "." else numbers.replace(".", "").replace(",", ".")


def _cell_by_cell(rows: str, separator: str, columns: Sequence[int]) -> list[Array]:
    def value(cell: str, line: str) -> float:
        try:
            return float(cell)
        except ValueError:
            if is_missing(cell.strip()):
                return np.nan
            raise ExportError(f"{cell[:30]!r} is not a number, in the row {' '.join(line[:60].split())!r}") from None

    def values() -> Iterable[float]:
        for line in rows.split("\n"):
            if line.strip():
                cells = line.split(None if separator == SPACES else separator)
                yield from (value(cells[i], line) if i < len(cells) else np.nan for i in columns)

    return list(np.fromiter(values(), float).reshape(-1, len(columns)).T)


def check_line_end(text: str, separator: str) -> None:
    """Refuse text that may be cut inside its last number, which would leave the count of rows right."""
    if not (text.rstrip(" ").endswith("\n") or has_all_decimals(text, separator) or _has_all_digits(text)):
        raise IncompleteError("its last line has no line end, so it may be cut short")


def _has_all_digits(text: str) -> bool:
    """Whether the last two rows end in whole numbers so alike that the last cannot have lost a digit."""
    ends = [re.fullmatch(r"(?:.*[\t;])?(-?\d{3,15})", line) for line in text[-200:].split("\n")[-2:]]
    numbers = [int(end[1]) for end in ends if end]
    return len(numbers) == 2 and abs(numbers[1] - numbers[0]) < abs(numbers[0]) / 5


def has_all_decimals(text: str, separator: str) -> bool | None:
    """Whether the last row ends in as many decimals as those before it; None if they have no fixed number."""
    rows = [split(line, separator) for line in text[-_LONGEST_LINE:].split("\n")[-30:]]
    *before, last = [len(re.sub(r"^.*[.,]|^[^.,]*$", "", cells[-1][-40:])) if cells else 0 for cells in rows]
    if len(before) < 10 or len(set(before)) > 1 or not before[0]:
        return None
    return last == before[0] and len(rows[-1]) == len(rows[-2])


def check_count(name: str, found: int, declared: int | None) -> None:
    if declared is not None and found < declared:
        raise IncompleteError(f"{name} has {found} of its {declared} points")
    if declared is not None and found > declared:
        raise ExportError(f"{name} has {found} points, but its header says {declared}")
