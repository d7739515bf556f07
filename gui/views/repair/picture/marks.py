"""What the overview marks, and the legend that names it."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from dsp.audio.spans import TimeSpan
from gui import theme
from gui.models.repair.listed import Listed
from gui.models.track.track import Track
from gui.views.repair.picture.overlay import MATCHED, SUGGESTED
from gui.widgets.overview import Overview

SWATCH_PX = 8


class Marks(QWidget):
    """The widget is the legend. It lists only the marks that are there."""

    def __init__(self, overview: Overview) -> None:
        super().__init__()
        self._overview = overview
        self.entries: list[tuple[str, str]] = []
        self.setFont(theme.small_font(self.font()))
        self.setFixedHeight(13)
        self.setAccessibleName("Legend of the overview")

    def show_track(self, track: Track | None, marked: dict[Listed, TimeSpan]) -> None:
        regions: list[TimeSpan] = []
        suggested = [span for row, span in marked.items() if not row.suggestion.like]
        matches = [span for row, span in marked.items() if row.suggestion.like]
        sources: list[TimeSpan] = []
        if track:
            regions = [r.bounds[:2] for r in track.regions.values() if r.enabled]
            if repair := track.selected_repair:
                sources = list(repair.sources)
        pieces = [(p.start_s, p.end_s) for p in track.stored.album.pieces] if track else []
        layers = (
            ("pieces", pieces, theme.MUTED, "Pieces"),
            ("sources", sources, theme.WARNING, "The selected region was rebuilt from here"),
            ("regions", regions, theme.ACCENT, "Regions"),
            ("suggestions", suggested, SUGGESTED, "Suggestions"),
            ("matches", matches, MATCHED, "Matches"),
        )
        for name, spans, colour, _ in layers:
            self._overview.set_marks(name, spans, colour, quiet=name in ("pieces", "sources"))
        self.entries = [(text, colour) for _, spans, colour, text in layers if spans]
        self.setAccessibleDescription(", ".join(text for text, _ in self.entries))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setFont(theme.small_font(self.font()))
            painter.setPen(QColor(theme.MUTED))
            right = self.width()
            for text, colour in reversed(self.entries):
                width = painter.fontMetrics().horizontalAdvance(text) + 2
                left = right - width
                painter.drawText(left, 0, width, self.height(), Qt.AlignmentFlag.AlignVCenter, text)
                painter.fillRect(left - SWATCH_PX - 4, 3, SWATCH_PX, SWATCH_PX, QColor(colour))
                right = left - SWATCH_PX - 18
