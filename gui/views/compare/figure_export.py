"""Exports Compare's charts as a figure for print."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt

from dsp.compare.differences.charts import Pair
from dsp.progress import Progress
from gui.models.compare.aligned_takes import AlignedTakes
from gui.models.compare.bars import Bars
from gui.views.compare.inspector import Inspector
from gui.views.shell.actions import Action
from gui.views.shell.exporting import choose_and_run
from gui.views.shell.workspace import Shell

if TYPE_CHECKING:
    from gui.views.compare.figure_dialog import FigureDialog


class FigureExport(QObject):
    def __init__(
        self, shell: Shell, aligned: AlignedTakes, bars: Bars, inspector: Inspector
    ) -> None:
        super().__init__(inspector)
        self._shell, self._aligned, self._bars, self._inspector = shell, aligned, bars, inspector
        self.action = Action(
            self, "Export a figure…", self._ask,
            tip="The charts on white, with titles and a legend, as SVG, PDF or PNG",
        )  # fmt: skip
        aligned.changed.connect(self._refresh)
        aligned.focus_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        is_ready = bool(self._aligned.takes and self._aligned.inspected.alignment)
        self.action.allow(is_ready, "No take is lined up with the reference yet.")

    def _ask(self) -> None:
        from gui.views.compare.figure_dialog import PANES, FigureDialog

        aligned, view = self._aligned, self._shell.navigator.timeline.view
        reference, take = aligned.takes[0], aligned.inspected
        assert take.alignment is not None
        everyone = aligned.aligned_takes()
        pair = Pair(reference.audio, take.audio, take.alignment, everyone, self._bars.beats)
        panes = {self._inspector.pane.title.lower()} & PANES.keys() or {"spectrograms"}
        is_zoomed = view.span_s < 0.999 * view.duration_s
        dialog = FigureDialog(self._inspector.window(), panes, len(everyone), is_zoomed)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        span_s = view.start_s, view.end_s
        dialog.accepted.connect(partial(self._export, dialog, pair, span_s, reference.track.path))
        dialog.open()

    def _export(
        self, dialog: "FigureDialog", pair: Pair, span_s: tuple[float, float], source: Path
    ) -> None:
        from dsp.compare.differences.figure import FORMATS, FigurePlan, write_figure
        from gui.views.compare.panes.similarity import SimilarityPane

        size = dialog.width_cm.value(), dialog.height_cm.value()
        shown = next(pane for pane in self._inspector.panes if isinstance(pane, SimilarityPane))
        plan = FigurePlan(
            dialog.panes, *size, span_s if dialog.in_view.isChecked() else None, shown.choices
        )

        def write(path: Path, progress: Progress) -> None:
            write_figure(path, pair.trimmed(), plan, progress)

        choose_and_run(self._shell, source.with_name(f"{source.stem} figure.svg"), FORMATS, write)
