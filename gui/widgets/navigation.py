"""What the wheel, the trackpad and a drag do to a viewport."""

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QWheelEvent

from gui.widgets.viewport import Viewport

NOTCH = 120  # Qt's angle for one click of a wheel
ZOOM_PER_NOTCH = 1.25
SCROLL_PER_NOTCH = 0.1


def wheeled(view: Viewport, event: QWheelEvent, size: QSize, *, on_frequencies: bool) -> Viewport:
    """Up and down zooms about the pointer; sideways or Shift scrolls; Alt turns to frequency."""
    angle, pixels = event.angleDelta(), event.pixelDelta()
    sideways = abs(angle.x()) > abs(angle.y())
    notches = (angle.x() if sideways else angle.y()) / NOTCH
    shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
    # Some systems report the wheel as sideways while Alt is held.
    if on_frequencies or event.modifiers() & Qt.KeyboardModifier.AltModifier:
        if shift:
            return view.raised(notches * SCROLL_PER_NOTCH)
        height = 1 - event.position().y() / size.height()
        return view.frequency_zoomed(ZOOM_PER_NOTCH**notches, height)
    if sideways and pixels.x():
        return view.scrolled(-pixels.x() / size.width())
    if sideways or shift:
        return view.scrolled(-notches * SCROLL_PER_NOTCH)
    return view.zoomed(ZOOM_PER_NOTCH**notches, event.position().x() / size.width())


def dragged(view: Viewport, moved: QPointF, size: QSize) -> Viewport:
    """The picture follows the pointer."""
    return view.scrolled(-moved.x() / size.width()).raised(moved.y() / size.height())
