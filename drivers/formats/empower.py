"""The raw-data export of one channel from Waters Empower (.arw). The laboratory chooses the header's fields."""

import re
import statistics

from drivers.formats import cells
from drivers.formats.base import Export, IncompleteError
from drivers.formats.file import HEAD_BYTES, File
from drivers.formats.traces import from_print, make_signal
from drivers.injection import Array

NAME = "empower-arw"

_FIELDS = (
    *("SampleName", "Sample Type", "Sample Set Name", "Sample Set Id", "Vial", "Injection", "Injection Id"),
    *("Channel", "Channel Name", "Channel Description", "Channel Id", "Date Acquired", "Data Start", "Data End"),
    *("System Name", "Instrument Method Name", "Acq Method Set", "Injection Volume", "Run Time", "Acquired By"),
)
_KNOWN = {cells.key(name) for name in _FIELDS}


def recognise(file: File) -> bool:
    head = file.head_text
    if file.path.suffix.casefold() == ".arw" and re.fullmatch(r'"[^\n]*\n?', head):  # too little to go by content
        return True
    header, _, has_rows = _header(head)
    if not header or not any(cells.key(cell) in _KNOWN for row in header[:5] for cell in row):
        return False
    if has_rows:
        return _fields(header) is not None and ("\t" in head or head.startswith('"SampleName"'))
    # With no rows yet, only Empower's own quoting tells a header from a sequence table.
    return bool(re.match(r'"[^"\n]*"\t', head)) and (len(header) <= 2 or _fields(header[:-1]) is not None)


def _header(text: str) -> tuple[list[list[str]], int, bool]:
    """The cells of the lines above the first row of data, where that row starts, and whether there is one."""
    lines = text[:HEAD_BYTES].split("\n", 300)[:300]
    separator = _separator(text)
    header: list[list[str]] = []
    position = 0
    for line in lines:
        row = cells.split(line, separator)
        # A row of values can be all numbers too, but it directly follows the row of names.
        is_values = len(header) == 1 and len(row) == len(header[0]) and '"' in line and _are_names(header[0])
        if len(row) > 1 and all(map(cells.is_number, row)) and not is_values:
            return header, position, True
        if row:
            header.append(row)
        position += len(line) + 1
    return header, position, False


def _separator(text: str) -> str:
    return next((mark for mark in "\t;" if mark in text[:HEAD_BYTES]), ",")


def _are_names(row: list[str]) -> bool:
    return len(row) != 2 or cells.key(row[1]) in _KNOWN


def _fields(header: list[list[str]]) -> dict[str, str] | None:
    """From a row of names above a row of values, or from a pair on each line. None for any other layout."""
    header = [row for row in header if cells.key(row[0]) not in ("wavelength", "time")]
    while header and not any(cells.key(cell) in _KNOWN for cell in header[0]) and len(header[0]) == 1:
        header = header[1:]
    if len(header) == 2 and (_are_names(header[0]) or cells.key(header[1][0]) not in _KNOWN):
        return dict(zip(map(cells.key, header[0]), header[1], strict=False))
    if all(len(row) <= 2 for row in header) and any(cells.key(row[0]) in _KNOWN for row in header):
        return {cells.key(row[0]): row[-1] for row in header if len(row) == 2}
    return None


def read(file: File) -> Export:
    text = file.text.lstrip()
    header, start, has_rows = _header(text)
    if not has_rows:
        raise IncompleteError("ends within its header")
    separator = _separator(text)
    fields = _fields(header) or {}
    if "dataend" in fields or not _ends_in_a_full_row(text):
        cells.check_line_end(text, separator)

    # A diode array's 3D export has a column for each wavelength.
    wavelengths = next((row[1:] for row in header if cells.key(row[0]) == "wavelength" and len(row) > 2), [])
    channel = cells.first_of(fields, "Channel", "Channel Name", "Channel Description")
    names = [f"{wavelength} nm" for wavelength in wavelengths] or [channel or ""]
    t_min, *columns = cells.read_columns(text[start:], separator, range(len(names) + 1), file.options)
    unit = cells.first_of(fields, "Det. Units", "Detector Units", "Units")
    signals = [make_signal(name, unit, *from_print(t_min, y)) for name, y in zip(names, columns, strict=True)]

    injection = file.injection(
        NAME,
        signals,
        sample=fields.get("samplename"),
        acquired=fields.get("dateacquired"),
        other_dates=[value for name, value in fields.items() if "date" in name],
        sample_type=fields.get("sampletype"),
        sequence=cells.first_of(fields, "Sample Set Name", "Sample Set Id"),
        vial=fields.get("vial"),
        injection_number=fields.get("injection"),
        one_channel=True,
    )
    return Export((injection,), proven=_reaches(signals[0].t_min, fields.get("dataend", "")))


def _ends_in_a_full_row(text: str) -> bool:
    """Empower always ends its last line, but an editor may not: such a row is as long as the usual one."""
    *before, last = [
        len(re.split(r"[\t;]", line)[-1]) * ("\t" in line or ";" in line) for line in text[-1000:].split("\n")
    ]
    return bool(before) and last >= max(statistics.median(before), 1)


def _reaches(t_min: Array, end_text: str) -> bool:
    """Whether the trace is seen to reach `Data End`, which is rounded to as few as one decimal."""
    end_min = cells.number(end_text)
    if end_min is None:
        return False
    step = t_min[-1] - t_min[-2]
    rounding = 0.5 * 10.0 ** -len(re.split(r"[.,]", end_text + ".")[1])
    if t_min[-1] < end_min - rounding - 1.5 * step:
        raise IncompleteError(f"ends at {t_min[-1]:g} of {end_min:g} min")
    return bool(abs(t_min[-1] - end_min) < step / 2)
