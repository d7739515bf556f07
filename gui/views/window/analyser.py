"""The spectrum analyser: of what plays, or else of the pointer's moment, selection or playhead."""

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QSizePolicy, QWidget

from dsp.audio.source import Audio
from dsp.progress import Progress
from dsp.transforms.spectrum import Spectrum, spectrum
from gui.models.problems import describe
from gui.views.shell.actions import Action, plain_label
from gui.views.shell.exporting import save_chart
from gui.views.shell.transport import ORIGINAL
from gui.views.shell.workspace import Shell
from gui.widgets.axes import AXIS_WIDTH, clock
from gui.widgets.tile_source import degree_window
from gui.workers import LatestJob, Pool

if TYPE_CHECKING:
    from dsp.graphs.degree_picture import SpectrumGraph
    from gui.widgets.spectrum_chart import SpectrumChart

LINKS_TIP = (
    "Two frequencies are linked if a straight line between their tops clears all in between.\n"
    "A partial has many links and noise has few: the Harmonics picture shows that number.\n"
    "This is the spectrum's visibility graph."
)


class _Request(NamedTuple):
    audio: Audio
    original: Audio | None  # This is drawn behind it.
    start_s: float
    end_s: float
    links: bool


class Analyser(QWidget):
    """Hidden at first. The window lends it to the workspace in view."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._job = shell, LatestJob(self, Pool.PICTURE)
        self.chart: SpectrumChart | None = None
        self._wanted: _Request | None = None
        self._shown: _Request | None = None
        self._result: tuple[Spectrum, Spectrum | None] | SpectrumGraph | None = None
        self._hz = 0.0
        tip = "The spectrum of what you hear, or point at"
        self.action: Action = Action(
            self,
            "Spectrum anal&yser",
            lambda: self.setVisible(self.action.isChecked()),
            ["I"],
            icon_name="spectrum",
            tip=tip,
        )
        self.action.setCheckable(True)
        self.caption, self.links = plain_label(), QCheckBox("Show what stands out")
        self.caption.setIndent(AXIS_WIDTH)
        self.caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.links.setToolTip(LINKS_TIP)
        self.links.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 2, 0, 0)
        self._grid.setSpacing(2)
        self._grid.addWidget(self.caption, 0, 0)
        self._grid.addWidget(self.links, 0, 1)
        self._grid.setColumnStretch(0, 1)
        self.setFixedHeight(150)
        self.hide()
        player = shell.player
        for signal in (
            shell.navigator.moved,
            player.sources_changed,
            player.selected_changed,
            player.playing_changed,
            self.links.toggled,
        ):
            signal.connect(self._follow)

    @property
    def ready(self) -> bool:
        return self._result is not None and self._shown == self._wanted

    def showEvent(self, event: QShowEvent) -> None:
        if self.chart is None:
            from gui.widgets.spectrum_chart import SpectrumChart

            self.chart = SpectrumChart()
            self.chart.save_requested.connect(partial(save_chart, self._shell))
            self.chart.refit_requested.connect(self._draw)
            self._grid.addWidget(self.chart, 1, 0, 1, 2)
        self._follow()

    def _follow(self) -> None:
        player, cursor = self._shell.player, self._shell.navigator.timeline.cursor
        audio = heard = player.sources.get(player.selected)
        if not self.isVisible() or audio is None:
            self._wanted = self._shown = None
            return
        span, self._hz = (player.position_s, player.position_s), 0.0
        if not player.playing and cursor and cursor.audio:
            audio, span, self._hz = cursor.audio, (cursor.own_s, cursor.own_s), cursor.hz
        elif not player.playing:
            span = self._shell.transport.selection or span
        original = player.sources.get(ORIGINAL) if audio is heard else None
        original = None if original is audio else original
        self._wanted = _Request(audio, original, *span, self.links.isChecked())
        if self.ready:
            self._draw()
        self._compute()

    def _compute(self) -> None:
        """One job at a time, never cancelled, so that a moving cursor still gets pictures."""
        if (request := self._wanted) and request != self._shown and not self._job.running:
            self._job.start(
                partial(_measure, request),
                on_done=partial(self._receive, request),
                on_error=lambda error: self.caption.setText(describe(error)),
                priority=3,
            )

    def _receive(
        self, request: _Request, result: "tuple[Spectrum, Spectrum | None] | SpectrumGraph"
    ) -> None:
        self._shown, self._result = request, result
        self._draw()
        self._compute()

    def _draw(self) -> None:
        if not (self.chart and self._shown and self._result):
            return
        start_s, end_s = self._shown.start_s, self._shown.end_s
        when = clock((start_s + end_s) / 2, 3)
        if isinstance(self._result, tuple):
            found = self.chart.show_spectrum(*self._result, self._hz)
            when = f"Mean of {clock(start_s, 2)} to {clock(end_s, 2)}" if end_s > start_s else when
        else:
            found = self.chart.show_links(self._result, self._hz)
        self.caption.setText(f"{when}  ·  {found}")


def _measure(request: _Request, _: Progress) -> "tuple[Spectrum, Spectrum | None] | SpectrumGraph":
    audio, original, start_s, end_s, links = request
    if links:
        # This is imported late, because it loads numba.
        from dsp.graphs.degree_picture import spectrum_graph

        return spectrum_graph(audio, (start_s + end_s) / 2, degree_window(audio.rate, 0))
    return spectrum(audio, start_s, end_s), spectrum(original, start_s, end_s) if original else None
