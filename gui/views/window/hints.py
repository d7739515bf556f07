"""A line that says how to begin, shown on the first visit to each workspace."""

from PySide6.QtWidgets import QFrame

from gui.models.preferences import Preferences
from gui.views.shell.actions import button, paragraph
from gui.widgets.layouts import row

HINTS = {
    "Repair": "Paint over a noise and it is repaired. Space plays; B compares with the original.",
    "Compare": "Takes of one piece line up here. Numbers switch takes; U uses one for a passage.",
    "Separate": "Drag across a passage to preview its stems, then click Separate for all of it.",
    "Morph": "Choose two single notes, A and B, then turn the knob to move between them.",
    "Album": "Trim and name the pieces, then click Export. What you hear is what is written.",
}


class HintBar(QFrame):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self.setProperty("role", "panel")
        self.label = paragraph("", "")
        self.button = button("Got it", self.hide)
        self.button.setAccessibleName("Dismiss the hint")
        row(self.label, self.button, wide=self.label, on=self).setContentsMargins(12, 2, 6, 2)
        self._title = ""
        self.hide()

    def visit(self, title: str) -> None:
        """`title` is that of the workspace in view, or empty when there is none."""
        if title == self._title:
            return
        self._title = title
        first = title in HINTS and title not in self._preferences.hints_seen
        self.setVisible(first)
        if first:
            self.label.setText(f"{HINTS[title]} F1 lists the keys.")
            self._preferences.hints_seen.append(title)
            self._preferences.save()
