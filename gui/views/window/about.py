"""The About box: version, licences and diagnostics."""

from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QLabel,
    QPlainTextEdit,
    QWidget,
)

from dsp.bundled import RESOURCES, VERSION
from gui import theme
from gui.diagnostics import diagnostics
from gui.views.shell.actions import plain_label
from gui.widgets.layouts import column, row

FROM_SOURCE = (
    "Stillroom's own code is free software under the MIT licence.\n\n"
    "This copy runs from Python packages, each of which carries its own licence. "
    "The installers list here the licence of everything that they bundle."
)


def copy_diagnostics() -> None:
    QApplication.clipboard().setText(diagnostics())


def licences() -> str:
    """The list that the build put into the app, and the credits for what the app has learned."""
    from dsp.keywords.store import list_keywords

    bundled = RESOURCES / "licences.txt"
    built_in = [keyword for keyword in list_keywords() if keyword.origin == "built-in"]
    credits = dict.fromkeys(line for keyword in built_in for line in keyword.credits)
    terms = bundled.read_text("utf-8") if bundled.is_file() else FROM_SOURCE
    return "\n".join([terms, "", "The built-in keywords were learned from:", *credits])


class AboutBox(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("About Stillroom")
        picture = QLabel(pixmap=theme.icon("app").pixmap(64))
        self.title = plain_label(f"Stillroom {VERSION}", "title")
        words = column(self.title, plain_label("Takes the cough out of the concert.", "muted"))
        top = row(picture, words, wide=words, spacing=14)
        self.licences = QPlainTextEdit(licences(), readOnly=True)
        self.licences.setAccessibleName("Licences and credits")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.copy = buttons.addButton("Copy diagnostics", QDialogButtonBox.ButtonRole.ActionRole)
        self.copy.clicked.connect(copy_diagnostics)
        column(top, self.licences, buttons, on=self).setContentsMargins(11, 11, 11, 11)
        self.resize(640, 460)
