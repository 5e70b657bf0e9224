"""A report as a workbook: Clarity's rows, and a sheet that says what they are of."""

import io

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from monitor.reports.blocks import COLOURS, Tone
from monitor.reports.model import Report
from monitor.reports.rows import COLUMNS, report_rows
from monitor.reports.text import printable

_WIDTHS = (50, 20, 20, 24, 12, 12, 14, 12)
_TONES: dict[str, Tone] = {"PASS": "passed", "FAIL": "failed", "UNKNOWN": "not_run"}


def as_xlsx(report: Report) -> bytes:
    content, method = io.BytesIO(), report.method.method
    with Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        looks = {
            result: book.add_format({"font_color": COLOURS[tone][0], "bg_color": COLOURS[tone][1]})
            for result, tone in _TONES.items()
        }
        results, summary = book.add_worksheet("Results"), book.add_worksheet("Summary")
        for sheet in (results, summary):
            sheet.add_write_handler(str, _write_text)
        results.write_row(0, 0, COLUMNS, bold)
        rows = list(report_rows(report))
        for place, row in enumerate(rows, start=1):
            results.write_row(place, 0, row[:-1])
            results.write(place, len(row) - 1, row.result, looks[row.result])
        for column, width in enumerate(_WIDTHS):
            results.set_column(column, column, width)
        results.freeze_panes(1, 0)
        results.autofilter(0, 0, len(rows), len(COLUMNS) - 1)
        lines = [
            ("Result", report.result),
            ("Reason", report.reason),
            *(("Hint", hint) for hint in report.hints),
            *(("Sample in doubt", sample) for sample in report.samples_in_doubt),
            ("Of", report.subject),
            ("Method", method.name),
            ("Convention", method.calculate_by),
            ("Method's SHA-256", report.method.sha256),
            *report.versions.items(),
            *((f"Injection {run.number}", run.origin.sample, run.stage, run.origin.path) for run in report.runs),
        ]
        for place, cells in enumerate(lines):
            summary.write_row(place, 0, [printable(cell) for cell in cells])
        summary.set_column(0, 0, 18, bold)
        summary.set_column(1, 2, 30)
    return content.getvalue()


def _write_text(sheet: Worksheet, row: int, column: int, text: str, *look: object) -> object:
    """Left to itself xlsxwriter makes a formula of "{=…}", and copies "<r>…</r>" into the file as markup."""
    if text.startswith("<r>"):
        text = f" {text}"
    return sheet.write_string(row, column, text, *look) if text else 0
