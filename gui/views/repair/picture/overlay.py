"""Regions drawn as outlines, so that the repaired picture shows through."""

from collections import defaultdict

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from dsp.audio.channels import share_a_channel
from dsp.audio.spans import TimeSpan
from dsp.project.review import State
from dsp.repair.paint.shapes import Box
from dsp.repair.region import Region
from gui import theme
from gui.models.onsets import onsets_model
from gui.views.repair.picture.outline import Outlines, is_box
from gui.views.repair.picture.pictures import ChannelLane
from gui.views.repair.picture.surface import Surface
from gui.views.shell.onsets import paint_onsets
from gui.widgets.stripes import fill_stripes, span_array
from gui.widgets.tags import draw_tag

# The highest place of a suggestion's tag. It lies under a region's tag, so that neither covers the
# other.
SUGGESTION_ROW_PX = 50
# A suggestion that would be narrower is drawn as a tick, since frames would bury the picture.
NARROWEST_PX = 5
CROWD = 100  # With more regions than this in view, the narrow ones are ticks too.
TICK_PX = 10
SUGGESTED = "#8ab8ff"  # Like the accent, this is a hue that the spectrogram never has.
MATCHED = "#a6e86b"


def draw_onsets(painter: QPainter, surface: Surface) -> None:
    model, canvas = onsets_model(surface.shell.session), QRectF(surface.view.canvas.rect())
    if model.shown and (onsets := model.of(surface.track)):
        start_s, end_s = surface.view.time_range()

        def x_of(times_s: np.ndarray) -> np.ndarray:
            return (times_s - start_s) / (end_s - start_s) * canvas.width()

        paint_onsets(painter, onsets, x_of, canvas, (start_s, end_s))
    elif (fraction := model.progress_of(surface.track)) is not None:
        corner = canvas.bottomLeft() + QPointF(6, -6)
        draw_tag(painter, f"Finding onsets… {fraction:.0%}", corner, theme.WARNING, canvas)
    if model.snapping:
        corner = canvas.topRight() + QPointF(0, 6)
        draw_tag(painter, "Snapping to onsets", corner, theme.WARNING, canvas)


def draw_suggestions(painter: QPainter, surface: Surface, outcome: str) -> None:
    """Dashed, to tell them from regions. `outcome` is that of the one on trial."""
    review, canvas = surface.review, QRectF(surface.view.canvas.rect())
    (left_s, right_s), on_trial = surface.view.time_range(), review.on_trial
    narrowest_s = NARROWEST_PX * (right_s - left_s) / max(canvas.width(), 1)
    chosen, ticks = set(review.chosen), defaultdict(list)
    for row, (start_s, end_s) in review.marked_in(surface.shell.session.current).items():
        like = row.suggestion.like
        if end_s < left_s or start_s > right_s:
            continue
        if end_s - start_s < narrowest_s and row not in chosen:
            ticks[MATCHED if like else SUGGESTED].append((start_s, end_s))
            continue
        bounds = Box(start_s, end_s, *(like.bounds[2:] if like else ())).bounds
        frame = surface.outlines.frame(bounds).intersected(canvas.adjusted(-9, -9, 9, 9))
        colour = theme.MUTED if row.state == State.REJECTED else MATCHED if like else SUGGESTED
        frame = QRectF(frame.toAlignedRect())
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for pen in _dashes(colour, 2 if row in chosen else 1):
            painter.setPen(pen)
            painter.drawRect(frame)
        if row == on_trial:
            for x in (frame.left(), frame.right()):
                painter.fillRect(QRectF(x - 3, frame.center().y() - 11, 6, 22), QColor(colour))
            sure = f"{row.title}? {row.status.certainty:.0%}"
            text = "  ·  ".join(
                filter(None, [sure, "Rejected" * (row.state != State.OPEN), outcome])
            )
            corner = QPointF(frame.left() + 6, max(frame.top() - 6, SUGGESTION_ROW_PX))
            draw_tag(painter, text, corner, colour, canvas)
    _draw_ticks(painter, surface, ticks)


def _draw_ticks(painter: QPainter, surface: Surface, ticks: dict[str, list[TimeSpan]]) -> None:
    top = QRectF(0, 0, surface.view.canvas.width(), TICK_PX)
    for colour, spans in ticks.items():
        fill_stripes(painter, span_array(spans), surface.view.time_range(), top, QColor(colour))


def _dashes(colour: str, width: int) -> tuple[QPen, QPen]:
    band = QPen(theme.translucent(theme.BACKGROUND, 0.7), width + 2)
    return band, QPen(QColor(colour), width, Qt.PenStyle.DashLine)


def draw_regions(painter: QPainter, surface: Surface) -> None:
    track, canvas = surface.track, QRectF(surface.view.canvas.rect())
    visible = surface.visible()
    failed = [key for key in visible if key in track.repairs.errors]
    # One reason at a time: they are long, and would cover each other.
    explained = track.selected if track.selected in failed else next(iter(failed), None)
    left_s, right_s = surface.view.time_range()
    narrowest_s = NARROWEST_PX * (right_s - left_s) / max(canvas.width(), 1)
    selection, pending, ticks = set(track.selection), set(track.repairs.pending), defaultdict(list)
    for key, region in visible.items():
        (start_s, end_s), error = region.bounds[:2], track.repairs.errors.get(key)
        repair = None if key in pending else track.repairs.repair_of(key)
        doubtful = repair and repair.report.advice
        colour = theme.DANGER if error else theme.WARNING if doubtful else theme.ACCENT
        colour = colour if region.enabled else theme.MUTED
        if len(visible) > CROWD and end_s - start_s < narrowest_s and key not in selection:
            ticks[colour].append((start_s, end_s))
        else:
            filled = bool(key in pending or error)
            draw_region(painter, surface.outlines, region, colour, key in selection, filled)
        if key in (track.selected, explained):
            words = track.name_of(key), track.repairs.summary_of(key)
            text = error or "  ·  ".join(filter(None, words))
            corner = surface.outlines.frame(region.bounds).topLeft() + QPointF(6, -6)
            draw_tag(painter, text, corner, colour, canvas)
    _draw_ticks(painter, surface, ticks)


def shade_regions(surface: Surface, lane: ChannelLane, painter: QPainter) -> None:
    """Their times, on the waveform."""
    track, canvas = surface.shell.session.current, lane.wave.canvas
    view, wash = canvas.view, theme.translucent(theme.ACCENT, 0.16)
    spans = span_array(
        region.bounds[:2]
        for region in (track.regions.values() if track else ())
        if region.enabled and share_a_channel(region.channels, lane.channels)
    )
    fill_stripes(painter, spans, (view.start_s, view.end_s), QRectF(canvas.rect()), wash)


def draw_region(
    painter: QPainter, outlines: Outlines, region: Region, colour: str, bold: bool, filled: bool
) -> None:
    """A line on a dark band, so that it shows on loud and quiet sound alike."""
    width = 2 if bold else 1
    line, band, inside = (
        QColor(colour),
        theme.translucent(theme.BACKGROUND, 0.55),
        theme.translucent(colour, 0.25),
    )
    if is_box(region):
        box = outlines.box(region.bounds).toAlignedRect()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if filled:
            painter.fillRect(box, inside)
        for out, ink in enumerate([*[line] * width, band]):
            painter.setPen(ink)
            painter.drawRect(box.adjusted(-out - 1, -out - 1, out, out))
        painter.restore()
    elif mask := outlines.mask(region):
        if filled:
            mask.draw(painter, mask.painted, inside)
        mask.draw(painter, mask.rims[width], band)
        mask.draw(painter, mask.rims[width - 1], line)
