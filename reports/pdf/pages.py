"""The page that every PDF shares: the issuer and number on each, and "page n of m"."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from reportlab.lib.colors import Color
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageTemplate

from calibrations.core.models import Site
from reports.pdf import qr, style

MARGIN = 18 * mm
WIDTH = A4[0] - 2 * MARGIN
RIGHT, TOP = A4[0] - MARGIN, A4[1] - 17 * mm
QR_SIZE = 16 * mm


@dataclass(frozen=True)
class Letterhead:
    title: str
    number: str
    issuer: str
    address: str = ""
    footer: str = ""
    simulated: bool = False
    # Printed on every page, and as a QR code.
    status_url: str = ""

    @classmethod
    def of_site(
        cls,
        site: Site,
        title: str,
        number: str,
        footer: str = "This report may be reproduced only in full.",
    ) -> "Letterhead":
        return cls(title, number, site.operator or site.name, site.address, footer, site.simulated)


def build(head: Letterhead, story: Sequence[Flowable]) -> bytes:
    class CountingCanvas(Canvas):
        def save(self) -> None:
            # The total is known only now; each page has left a place for it.
            self.beginForm("pages")
            self.setFont(style.REGULAR, 7.5)
            self.setFillColor(style.QUIET)
            self.drawString(0, 0, str(self.getPageNumber() - 1))
            self.endForm()
            super().save()

    def decorate(canvas: Canvas, document: Any) -> None:
        _decorate(canvas, head)

    stream = io.BytesIO()
    frame = Frame(MARGIN, 20 * mm, WIDTH, A4[1] - 48 * mm, 0, 0, 0, 0)
    BaseDocTemplate(
        stream,
        pagesize=A4,
        pageTemplates=[PageTemplate(frames=[frame], onPage=decorate)],
        title=f"{head.title} {head.number}",
        author=head.issuer,
        creator="AsFound",
        initialFontName=style.REGULAR,
        lang="en-GB",
    ).build(list(story), canvasmaker=CountingCanvas)
    return stream.getvalue()


def _status(canvas: Canvas, url: str) -> None:
    if not canvas.hasForm("status"):
        canvas.beginForm("status")
        qr.draw(canvas, url, QR_SIZE)
        canvas.endForm()
    left, bottom = RIGHT - QR_SIZE, TOP - 18
    canvas.linkURL(url, (left, bottom, RIGHT, bottom + QR_SIZE))
    canvas.saveState()
    canvas.setFillColor(style.QUIET)
    canvas.setFont(style.REGULAR, 7.5)
    line = f"Whether this certificate is still current: {url}"
    canvas.drawString(MARGIN, 12 * mm - 10, style.fitted(line, WIDTH, size=7.5))
    canvas.translate(left, bottom)
    canvas.doForm("status")
    canvas.restoreState()


def _decorate(canvas: Canvas, head: Letterhead) -> None:
    right = RIGHT
    if head.status_url:
        _status(canvas, head.status_url)
        right -= QR_SIZE + 3 * mm
    taken = max(style.width_of(head.number, style.BOLD, 11), style.width_of(head.title, size=7.5))
    room = max(right - MARGIN - taken - 12, WIDTH / 4)
    canvas.saveState()
    canvas.setFillColor(style.ACCENT)
    canvas.setFont(style.BOLD, 11)
    canvas.drawString(MARGIN, TOP, style.fitted(head.issuer, room, style.BOLD, 11))
    canvas.drawRightString(right, TOP, head.number)
    canvas.setFillColor(style.QUIET)
    canvas.setFont(style.REGULAR, 7.5)
    canvas.drawString(MARGIN, TOP - 11, style.fitted(head.address, room, size=7.5))
    canvas.drawRightString(right, TOP - 11, head.title)
    canvas.drawString(MARGIN, 12 * mm, style.fitted(head.footer, WIDTH - 70, size=7.5))
    canvas.drawRightString(RIGHT - 12, 12 * mm, f"Page {canvas.getPageNumber()} of")
    canvas.setStrokeColor(style.ACCENT)
    canvas.setLineWidth(1.2)
    canvas.line(MARGIN, TOP - 17, right, TOP - 17)
    canvas.setStrokeColor(style.LINE)
    canvas.setLineWidth(0.4)
    canvas.line(MARGIN, 16 * mm, RIGHT, 16 * mm)
    canvas.translate(RIGHT - 10, 12 * mm)
    canvas.doForm("pages")
    canvas.restoreState()
    if head.simulated:
        canvas.saveState()
        canvas.setFillColor(Color(0.48, 0.29, 0, alpha=0.08))
        canvas.setFont(style.BOLD, 64)
        canvas.translate(A4[0] / 2, A4[1] / 2)
        canvas.rotate(50)
        canvas.drawCentredString(0, -20, "SIMULATED DATA")
        canvas.restoreState()
