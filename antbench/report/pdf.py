"""A report as a PDF."""

import io
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from antbench.report.document import SIMULATED_NOTICE, Block, Facts, Note, Plot, Report, Table
from antbench.report.html import footer
from antbench.report.plotting import render_plot

_MARGIN_PT = 42
_WIDTH_PT = A4[0] - 2 * _MARGIN_PT - 12
_TINTS = {"good": "#ecf8f0", "bad": "#fdeeed", "doubtful": "#fef7e6", "neutral": "#eff6ff"}
# The built-in PDF fonts lack Γ and Ω; matplotlib ships these two.
_FONT, _BOLD = "DejaVuSans", "DejaVuSans-Bold"

_BODY = ParagraphStyle("body", fontName=_FONT, fontSize=8.5, leading=11.5, spaceAfter=3)
_NOTE = ParagraphStyle("note", _BODY, spaceBefore=6)
_CELL = ParagraphStyle("cell", _BODY, fontSize=7.5, leading=9.5)
_HEAD = ParagraphStyle("head", _CELL, fontName=_BOLD)
_LABEL = ParagraphStyle("label", _BODY, fontName=_BOLD, spaceBefore=8)
_SECTION = ParagraphStyle("section", _LABEL, fontSize=12, leading=15, spaceBefore=14)
_TITLE = ParagraphStyle("title", _LABEL, fontSize=16, leading=20, spaceAfter=8)


def render_pdf(report: Report) -> bytes:
    for font in (_FONT, _BOLD):
        font_file = Path(matplotlib.get_data_path(), "fonts", "ttf", f"{font}.ttf")
        pdfmetrics.registerFont(TTFont(font, str(font_file)))
    story: list[platypus.Flowable] = [_text(report.title, _TITLE)]
    if report.simulated:
        story.append(_banner("#ede9fe", _text(SIMULATED_NOTICE, _LABEL)))
    if verdict := report.verdict:
        lines = (
            _text(verdict.headline, _SECTION),
            _text(verdict.detail),
            *map(_text, verdict.cautions),
        )
        story.append(_banner(_TINTS[verdict.tone], *lines))
    story += _blocks(report.summary)
    if report.warnings:
        story += [_text("Warnings", _LABEL), *(_text(f"• {line}") for line in report.warnings)]
    for section in report.sections:
        opens_with_plot = bool(section.blocks) and isinstance(section.blocks[0], Plot)
        story.append(platypus.CondPageBreak(320 if opens_with_plot else 100))
        story += [_text(section.title, _SECTION), *_blocks(section.blocks)]
    content = io.BytesIO()
    margins: dict[str, Any] = {
        f"{side}Margin": _MARGIN_PT for side in ("left", "right", "top", "bottom")
    }
    document = platypus.SimpleDocTemplate(content, pagesize=A4, title=report.title, **margins)
    stamp = f"{footer()}{', simulated' if report.simulated else ''}"

    def sign(canvas: Any, page: Any) -> None:
        canvas.setFont(_FONT, 7)
        canvas.drawString(_MARGIN_PT + 6, _MARGIN_PT / 2, f"{stamp}, page {page.page}")

    document.build(story, onFirstPage=sign, onLaterPages=sign)
    return content.getvalue()


def _text(text: str, style: ParagraphStyle = _BODY) -> platypus.Paragraph:
    # A character that the font lacks would print as an empty box; its code can still be read.
    glyphs = pdfmetrics.getFont(style.fontName).face.charToGlyph  # type: ignore[attr-defined]
    shown = "".join(c if ord(c) in glyphs or c.isspace() else f"[U+{ord(c):04X}]" for c in text)
    return platypus.Paragraph(escape(shown), style)


def _banner(tint: str, *lines: platypus.Flowable) -> platypus.Table:
    style = [("BACKGROUND", (0, 0), (-1, -1), HexColor(tint))]
    return platypus.Table([[list(lines)]], [_WIDTH_PT], style=style, spaceAfter=6, splitInRow=1)


def _blocks(blocks: Sequence[Block]) -> Iterator[platypus.Flowable]:
    for narrow, run in groupby(blocks, lambda b: isinstance(b, Plot) and b.size_in[0] <= 5):
        if narrow:
            cells = [_plot(plot, _WIDTH_PT / 2 - 12) for plot in run if isinstance(plot, Plot)]
            for first in range(0, len(cells), 2):
                pair = [*cells[first : first + 2], []][:2]
                yield platypus.Table(
                    [pair], _WIDTH_PT / 2, style=[("VALIGN", (0, 0), (1, 0), "TOP")]
                )
        else:
            for block in run:
                yield from _block(block)


def _block(block: Block) -> Iterator[platypus.Flowable]:
    if isinstance(block, Note):
        yield _text(block.text, _NOTE)
    elif isinstance(block, Plot):
        yield platypus.KeepTogether(_plot(block, _WIDTH_PT))
    elif block.rows:
        yield platypus.CondPageBreak(60)
        yield _text(block.title, _LABEL)
        yield _facts(block) if isinstance(block, Facts) else _table(block)


def _plot(plot: Plot, width_pt: float) -> list[platypus.Flowable]:
    height_pt = width_pt * plot.size_in[1] / plot.size_in[0]
    image = platypus.Image(io.BytesIO(render_plot(plot, "png")), width_pt, height_pt)
    return [_text(plot.title, _LABEL), image]


def _facts(facts: Facts) -> platypus.Table:
    cells = [[_text(label, _CELL), _text(value, _CELL)] for label, value in facts.rows]
    style = [("VALIGN", (0, 0), (-1, -1), "TOP"), ("TOPPADDING", (0, 0), (-1, -1), 0)]
    return platypus.Table(cells, [_WIDTH_PT * 0.3, _WIDTH_PT * 0.7], style=style, splitInRow=1)


def _table(table: Table) -> platypus.Table:
    cells = [[_text(name, _HEAD) for name in table.header]]
    cells += [[_text(cell, _CELL) for cell in row] for row in table.rows]
    columns = zip(table.header, *table.rows, strict=True)
    weights = [4 + min(max(map(len, column)), 32) for column in columns]
    style: list[Any] = [
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LINEBELOW", (0, 0), (-1, -1), 0.3, HexColor("#d1d5db")),
        *((f"{side}PADDING", (0, 0), (-1, -1), 3) for side in ("LEFT", "RIGHT")),
    ]
    for row, tone in enumerate(table.tones, start=1):
        if tone != "neutral":
            style.append(("BACKGROUND", (0, row), (-1, row), HexColor(_TINTS[tone])))
    widths = [_WIDTH_PT * weight / sum(weights) for weight in weights]
    return platypus.LongTable(cells, widths, style=style, repeatRows=1, splitInRow=1)
