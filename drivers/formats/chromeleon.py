"""The text export of one channel from Thermo Chromeleon 6 and 7."""

import re

from drivers.formats import cells
from drivers.formats.base import Export, ExportError, IncompleteError, NotAnExportError
from drivers.formats.file import HEAD_BYTES, File
from drivers.formats.traces import from_print, make_signal, minutes_in

NAME = "chromeleon-txt"

_HEADING = re.compile(r'(?im)^"?(?:raw|chromatogram) data(?: header)?(?: information)?:')
_OPENING = re.compile(r'(?i)"?(?:file ?path|url)"?([\t;,])[^\n]*(?:\n\s*(.{0,8})|$)')
_DATA = re.compile(r'(?im)^"?(?:raw|chromatogram) data:"?[ \t;,]*\n[\n \t;,]*(.*)\n')
_SEQUENCE_IN_PATH = re.compile(r"(?i)([^/\\]{1,255})\.seq(?:[/\\]|$)")


def recognise(file: File) -> bool:
    if opening := _OPENING.match(file.head_text):
        second = (opening[2] or "").strip('"').casefold()
        if second.startswith("channel") or (opening[1] == "\t" and "channel".startswith(second)):
            return True
    return file.text_begins("Filepath\t", "File Path\t", "URL\t") or bool(_HEADING.search(file.head_text))


def read(file: File) -> Export:
    text = file.text
    data = _DATA.search(text, 0, HEAD_BYTES)
    if not data:
        if len(text) > HEAD_BYTES:
            raise NotAnExportError("is a Chromeleon export without a chromatogram")
        raise IncompleteError("ends within its header")
    separator = next((mark for mark in "\t;|," if mark in data[1]), "\t")
    cells.check_line_end(text, separator)
    fields = cells.pairs(text[: data.start()].split("\n"), separator)
    titles = [cells.name_and_unit(title) for title in cells.split(data[1], separator)]
    if len(titles) < 2 or cells.is_number(titles[0][0]):
        raise ExportError("the row of column titles above its data is missing")
    value = next((i for i, (name, _) in enumerate(titles) if name.casefold() == "value"), min(len(titles) - 1, 2))
    t, y = cells.read_columns(text[data.end() :], separator, (0, value), file.options)
    channel = cells.first_of(fields, "Channel", "Channel Name")
    declared = cells.count(fields.get("datapoints"))
    cells.check_count(channel or "the signal", len(y), declared)
    t, y = from_print(t, y)
    unit = titles[value][1] or cells.first_of(fields, "Signal Dimension", "Signal Unit")

    date = cells.first_of(fields, "Injection Date", "Inject Date", "Date") or ""
    clock = cells.first_of(fields, "Injection Time", "Inject Time", "Time") or ""
    sequence = fields.get("sequence", "")
    in_path = _SEQUENCE_IN_PATH.search(sequence or cells.first_of(fields, "File Path", "URL") or "")
    injection = file.injection(
        NAME,
        [make_signal(channel, unit, t * (minutes_in(titles[0][1] or "") or 1), y)],
        sample=cells.first_of(fields, "Injection", "Injection Name", "Name", "Sample", "Sample Name"),
        acquired=clock if date in clock else f"{date} {clock}",
        sample_type=fields.get("type"),
        sequence=in_path[1] if in_path else sequence,
        row=cells.first_of(fields, "Injection Number", "Number", "Sample Number"),
        vial=cells.first_of(fields, "Position", "Sample Position"),
        one_channel=True,
    )
    return Export((injection,), proven=declared is not None)
