"""Names that look like markup, or like a menu's shortcut letter, are shown as they are."""

import shutil
import sys

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QTextDocument
from PySide6.QtGui import Qt as GuiQt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QLabel,
    QMenu,
    QTabBar,
    QWidget,
)

from dsp import Region, Settings
from dsp.audio.source import ArrayAudio
from dsp.keywords.dictionary import learn_dictionary
from dsp.keywords.store import save_keyword
from dsp.repair.paint.shapes import Box
from dsp.repair.presets import save_preset
from gui.models.keywords import notifier

NAME = "<b>zq&z"  # without a closing tag, since a file name cannot hold a slash


def as_markup(text, rich=None):
    if not (GuiQt.mightBeRichText(text) if rich is None else rich):
        return text
    document = QTextDocument()
    document.setHtml(text)
    return document.toPlainText()


def as_caption(text):
    return "&".join(piece.replace("&", "") for piece in text.split("&&"))


def shown_texts(window):
    for menu in window.findChildren(QMenu):
        menu.aboutToShow.emit()
    for action in window.findChildren(QAction):
        yield action, as_caption(action.text())
        if action.toolTip() != QAction(action.text()).toolTip():  # menus show no default tooltip
            yield action, as_markup(action.toolTip())
    for widget in window.findChildren(QWidget):
        yield widget, as_markup(widget.toolTip())
        if isinstance(widget, QLabel):
            rich = {Qt.TextFormat.PlainText: False, Qt.TextFormat.RichText: True}
            yield widget, as_markup(widget.text(), rich.get(widget.textFormat()))
        elif isinstance(widget, QAbstractButton):
            yield widget, as_caption(widget.text())
        elif isinstance(widget, QTabBar):
            yield from ((widget, as_caption(widget.tabText(i))) for i in range(widget.count()))
        elif isinstance(widget, QAbstractItemView) and (model := QAbstractItemView.model(widget)):
            for row in range(model.rowCount()):
                tip = model.index(row, 0).data(Qt.ItemDataRole.ToolTipRole)
                yield widget, as_markup(tip or "")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no < in a file name")
def test_names_stay_text_in_every_workspace(newcomer, tmp_path):
    user, paths = newcomer, [tmp_path / f"{NAME}{number}.wav" for number in (1, 2)]
    for path in paths:
        shutil.copy(user.path, path)
    hiss = ArrayAudio(np.random.default_rng(0).normal(0, 0.1, 8000), 16000)
    save_keyword(learn_dictionary(NAME, [hiss]))
    notifier().changed.emit()
    settings = Settings("nmf", keywords=(NAME,))
    save_preset(NAME, settings)
    user.open(*paths)
    unknown = Settings("nmf", keywords=(f"{NAME} unknown word",))
    boxes = (Box(1, 1.2),), (Box(3, 3.25),)
    user.track.add([Region(boxes[0], unknown, NAME), Region(boxes[1], settings, NAME)], "Paint")
    user.wait()
    seen, leaks = set(), set()

    def look():
        for owner, text in shown_texts(user.window):
            if NAME in text:
                seen.add(type(owner))
            if "zq" in text.replace(NAME, "").replace("<b>zq…", "").replace("<b>zq&…", ""):
                leaks.add((type(owner).__name__, type(owner.parent()).__name__, text))

    for key in user.track.regions:
        user.track.select(key)
        look()
    for number, workspace in enumerate(user.window.workspaces, 1):
        user.press(f"Ctrl+{number}")
        assert user.window.workspace is workspace
        user.qtbot.wait(200)
        look()
    assert not leaks
    assert QLabel in seen and QAction in seen
