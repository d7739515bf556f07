"""What became of the selected region: how it turned out, and what to try if in doubt."""

from PySide6.QtWidgets import QFrame

from gui import theme
from gui.models.track.track import Track, regions_word
from gui.views.shell.actions import paragraph
from gui.widgets.layouts import column

TRY_OTHERS = "Press U to hear other repairs."


class Outcome(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.summary, self.advice = paragraph("", ""), paragraph("", "warning")
        self.summary.setAccessibleName("Outcome of the repair")
        self.advice.setAccessibleName("Advice on the repair")
        self.setStyleSheet(f"Outcome {{ background: {theme.RAISED}; border-radius: 5px; }}")
        column(self.summary, self.advice, spacing=4, on=self).setContentsMargins(8, 6, 8, 6)

    def show_track(self, track: Track | None, preview: tuple[str, str] | None = None) -> None:
        texts = _texts(track) if track else ("", "")
        if preview:  # Without advice, the picture's tag says it all.
            texts = preview if preview[1] else ("", "")
        for label, text in zip((self.summary, self.advice), texts, strict=True):
            label.setText(text)
            label.setVisible(bool(text))
        self.setVisible(any(texts))


def _texts(track: Track) -> tuple[str, str]:
    repairs, key = track.repairs, track.selected
    if len(repairs.pending) > 1 and (key is None or key in repairs.pending):
        return f"Repairing… {len(repairs.pending)} to go", ""
    if key is not None and len(track.selection) == 1:
        if key in repairs.errors and key not in repairs.pending:
            return "Not repaired", repairs.errors[key]
        advice = repairs.advice_on(key)
        return repairs.summary_of(key) or "Switched off", advice and f"{advice} {TRY_OTHERS}"
    summary = f"{regions_word(track.selection)} selected" if track.selection else ""
    doubtful = sum(bool(repairs.advice_on(key)) for key in track.selection or track.regions)
    return summary, f"{doubtful} marked ? to check by ear" if doubtful else ""
