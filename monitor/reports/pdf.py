"""A document as a PDF, on A4 pages."""

import io
from collections.abc import Iterator
from typing import Any

from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas

from monitor.reports.blocks import COLOURS, Block, Document, Heading, Plot, Table, Text
from monitor.reports.pdf_lettering import BOLD, REGULAR, Lettering
from monitor.reports.pdf_plots import PlotFlowable
from monitor.reports.plots import HEIGHT_PT, WIDTH_PT, Easel, styled
from monitor.reports.text import printable, shortened

_MARGIN_PT = (A4[0] - WIDTH_PT) / 2
_SIZE_PT, _PADDING_PT, _LABEL_PT = 7.5, 4, 105
_RULE, _HEAD_GROUND = "#e1e5ea", "#f1f3f6"


def as_pdf(document: Document) -> bytes:
    content = io.BytesIO()
    frame = platypus.Frame(_MARGIN_PT, 48, WIDTH_PT, A4[1] - 88, 0, 0, 0, 0)
    with styled():
        pages = _Pages(document)
        template = platypus.PageTemplate(frames=[frame], onPage=pages.foot)
        book = platypus.BaseDocTemplate(
            content,
            pagesize=A4,
            pageTemplates=[template],
            title=printable(document.title),
            subject=printable(document.subject),
            author="",
            creator="peakguard",
            initialFontName=REGULAR,
        )
        book.build(list(pages.story()))
    return content.getvalue()


class _Pages:
    def __init__(self, document: Document) -> None:
        self._document, self._easel = document, Easel()
        self._lettering = Lettering("".join(document.texts()))

    def story(self) -> Iterator[platypus.Flowable]:
        document = self._document
        yield self._paragraph(Text(document.title, "strong"), 15)
        yield self._paragraph(Text(document.subject, "quiet"), 9, spaceAfter=8)
        ink, ground = COLOURS[document.result.tone]
        look: list[Any] = [("BACKGROUND", (0, 0), (-1, 0), ground), ("LINEBEFORE", (0, 0), (0, 0), 4, ink)]
        look += [(side, (0, 0), (-1, 0), 9) for side in ("TOPPADDING", "BOTTOMPADDING", "LEFTPADDING")]
        cells = [self._paragraph(document.result, 15), self._paragraph(Text(document.reason), 9.5)]
        widths = [_LABEL_PT - 5, WIDTH_PT - _LABEL_PT + 5]
        yield platypus.Table([cells], widths, style=[*look, ("VALIGN", (0, 0), (-1, 0), "MIDDLE")], splitInRow=1)
        for block, following in zip(document.blocks, [*document.blocks[1:], None], strict=True):
            yield from self._flowables(block, following)

    def foot(self, canvas: Canvas, _: object) -> None:
        document = self._document
        canvas.setFillColor(COLOURS["quiet"][0])
        self._lettering.write(canvas, _MARGIN_PT, 34, shortened(f"{document.title} · {document.subject}", 110), 6.5)
        self._lettering.write(canvas, _MARGIN_PT, 25, document.footer, 6.5)
        canvas.setFont(REGULAR, 6.5)
        canvas.drawRightString(_MARGIN_PT + WIDTH_PT, 25, f"Page {canvas.getPageNumber()}")

    def _flowables(self, block: Block, following: Block | None) -> Iterator[platypus.Flowable]:
        match block:
            case Heading(text=text, level=level):
                yield platypus.CondPageBreak(HEIGHT_PT + 90 if isinstance(following, Plot) else 140 - 15 * level)
                yield self._paragraph(Text(text, "strong"), 11 if level == 2 else 9, spaceBefore=26 - 6 * level)
                if level == 2:
                    yield platypus.HRFlowable(width="100%", color=COLOURS["plain"][0], spaceBefore=2)
            case Table():
                yield self._table(block)
            case Plot(title=title, caption=caption):
                above = [self._paragraph(title, 8, spaceBefore=8), self._paragraph(Text(caption, "quiet"), 7)]
                yield platypus.KeepTogether([*above, PlotFlowable(block, self._easel, self._lettering)])
            case Text():
                yield self._paragraph(block, 8, spaceBefore=6)

    def _table(self, table: Table) -> platypus.Table:
        titled = any(column.title for column in table.columns)
        rows = [[Text(column.title, "strong") for column in table.columns]] * titled + table.rows
        look: list[Any] = [("VALIGN", (0, 0), (-1, -1), "TOP"), ("LINEBELOW", (0, 0), (-1, -1), 0.4, _RULE)]
        for sides, room_pt in ((("LEFT", "RIGHT"), _PADDING_PT), (("TOP", "BOTTOM"), 2)):
            look += [(f"{side}PADDING", (0, 0), (-1, -1), room_pt) for side in sides]
        look += [("BACKGROUND", (0, 0), (-1, 0), _HEAD_GROUND), ("VALIGN", (0, 0), (-1, 0), "BOTTOM")] * titled
        for y, row in enumerate(rows):
            grounds = [(x, COLOURS[cell.tone][1]) for x, cell in enumerate(row)]
            look += [("BACKGROUND", (x, y), (x, y), ground) for x, ground in grounds if ground]
        sides_of = [TA_RIGHT if column.numeric else TA_LEFT for column in table.columns]
        cells = [
            [self._paragraph(cell, _SIZE_PT, alignment=side) for cell, side in zip(row, sides_of, strict=True)]
            for row in rows
        ]
        widths = self._widths(table) if titled else [_LABEL_PT, WIDTH_PT - _LABEL_PT]
        return platypus.LongTable(cells, widths, style=look, repeatRows=int(titled), splitInRow=1, spaceBefore=6)

    def _widths(self, table: Table) -> list[float]:
        """Narrow columns get all that they need, and the wide ones share the rest and wrap."""
        needs = []
        for place, column in enumerate(table.columns):
            texts = {*(Text(word, "strong") for word in column.title.split()), *(row[place] for row in table.rows)}
            widest_pt = max(self._lettering.width(text.text, _SIZE_PT, _font(text)) for text in texts)
            needs.append(widest_pt + 2 * _PADDING_PT + 1)
        widths, left_pt = list(needs), float(WIDTH_PT)
        for done, place in enumerate(sorted(range(len(needs)), key=needs.__getitem__)):
            widths[place] = min(needs[place], left_pt / (len(needs) - done))
            left_pt -= widths[place]
        growing = [column.title != "#" for column in table.columns]
        return [width + grows * left_pt / sum(growing) for width, grows in zip(widths, growing, strict=True)]

    def _paragraph(self, text: Text, size: float, **style: Any) -> platypus.Paragraph:
        ink = HexColor(COLOURS[text.tone][0])
        look = ParagraphStyle("", fontName=REGULAR, fontSize=size, leading=1.3 * size, textColor=ink, **style)
        return platypus.Paragraph(self._lettering.markup(text.text, _font(text)), look)


def _font(text: Text) -> str:
    return REGULAR if text.tone in ("plain", "quiet") else BOLD
