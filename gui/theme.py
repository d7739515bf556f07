"""The look of the app: dark, calm, one accent colour."""

from functools import cache
from string import Template

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QFont, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from dsp.bundled import RESOURCES

BACKGROUND = "#0e1116"
PANEL = "#161a21"
RAISED = "#222832"
LINE = "#2f3743"
TEXT = "#dde3ea"  # This is also the ink of the icon files.
MUTED = "#8f9bab"
DISABLED = "#566070"
ACCENT = "#4fd8c8"  # The spectrogram's colour map never uses this hue.
WARNING = "#f2b850"
DANGER = "#f2707a"
MARKER = "#c7a9ff"
RACK_WIDTH = 280  # The width of the settings, in pixels. It fits the longest name of a method.


def apply_theme(app: QApplication) -> None:
    """Give every window of `app` the Stillroom look."""
    app.setStyle("Fusion")
    app.styleHints().setColorScheme(Qt.ColorScheme.Dark)
    app.setPalette(_palette())
    font = app.font()
    font.setPixelSize(12)
    app.setFont(font)
    app.setStyleSheet(style_sheet())
    app.setWindowIcon(icon("app"))


def style_sheet() -> str:
    return Template((RESOURCES / "theme.qss").read_text(encoding="utf-8")).substitute(
        BACKGROUND=BACKGROUND,
        PANEL=PANEL,
        RAISED=RAISED,
        LINE=LINE,
        TEXT=TEXT,
        MUTED=MUTED,
        DISABLED=DISABLED,
        ACCENT=ACCENT,
        WARNING=WARNING,
        DANGER=DANGER,
        ICONS=(RESOURCES / "icons").as_posix(),
    )


@cache
def icon(name: str, colour: str | None = None) -> QIcon:
    """The icon resources/icons/`name`.svg: in `colour`, or else light, and accented when on."""
    drawing = (RESOURCES / "icons" / f"{name}.svg").read_text(encoding="utf-8")
    result = QIcon()
    # Each picture costs launch time, so only the sizes of this machine's screens are drawn.
    ratios = {screen.devicePixelRatio() for screen in QApplication.screens()} or {1.0}
    points = (16, 32, 64, 128) if name == "app" else (16, 18, 20)
    inks = {(QIcon.Mode.Normal, QIcon.State.Off): colour or TEXT}
    if name != "app":
        inks[QIcon.Mode.Normal, QIcon.State.On] = colour or ACCENT
        inks[QIcon.Mode.Disabled, QIcon.State.Off] = DISABLED
    for (mode, state), ink in inks.items():
        renderer = QSvgRenderer(QByteArray(drawing.replace(TEXT, ink).encode()))
        for size in {round(each * ratio) for each in points for ratio in ratios}:
            result.addPixmap(_render(renderer, size), mode, state)
    return result


def small_font(base: QFont) -> QFont:
    """The font of axis labels."""
    font = QFont(base)
    font.setPixelSize(10)
    return font


def translucent(colour: str, opacity: float) -> QColor:
    """`colour` with an opacity from 0 to 1."""
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def _render(renderer: QSvgRenderer, size: int) -> QPixmap:
    pixmap = QPixmap(size, size)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        renderer.render(painter)
    return pixmap


def _palette() -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(RAISED), QColor(BACKGROUND))
    for roles, colour in (
        ((role.Window, role.Base, role.HighlightedText), BACKGROUND),
        ((role.AlternateBase,), PANEL),
        ((role.Button, role.ToolTipBase), RAISED),
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), TEXT),
        ((role.PlaceholderText,), MUTED),
        ((role.Highlight, role.Accent, role.Link), ACCENT),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(DISABLED))
    return palette
