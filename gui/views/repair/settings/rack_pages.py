"""The rack's two pages, and the notice that leads to the second."""

from functools import partial

from PySide6.QtWidgets import QStackedWidget, QWidget

from dsp.stages import STAGES
from dsp.stages.settings import StageSettings
from gui import theme
from gui.models.track.track import Track
from gui.views.repair.settings.stage_rack import StageRack
from gui.views.shell.actions import Action
from gui.views.shell.workspace import Shell
from gui.widgets.layouts import column
from gui.widgets.segmented import SegmentedSwitch

REGION, WHOLE_TRACK, MIX = "Region", "Whole track", "Mix"


class RackPages(QWidget):
    def __init__(
        self, shell: Shell, rack: QWidget, search: QWidget, stages: StageRack, mix: QWidget
    ) -> None:
        super().__init__()
        self._shell, self._stages = shell, stages
        self._notice: QWidget | None = None
        self._offered: set[str] = set()  # The stages that the notice has buttons for.
        self._track: Track | None = None
        regions = QWidget()
        column(rack, search, tall=rack, on=regions)
        self._pages, self._stack = (
            {REGION: regions, WHOLE_TRACK: stages, MIX: mix},
            QStackedWidget(),
        )
        for page in self._pages.values():
            self._stack.addWidget(page)
        self.switch = SegmentedSwitch("Rack")
        self.switch.chosen.connect(self.bring_forward)
        column(self.switch, self._stack, tall=self._stack, spacing=4, on=self)
        self.flip = Action(
            self, "&Whole-track stages", self._flip, tip="Hum, hiss, rumble, clipping and clicks"
        )
        self.flip.setCheckable(True)
        self.show_mix = Action(self, "Mi&x of the microphones", partial(self.bring_forward, MIX))
        self.bring_forward(REGION)
        self._offer_mix()
        stages.changed.connect(self._show_count)
        stages.changed.connect(self._renew_offer)
        stages.faults.found.connect(self._offer)
        shell.session.current_changed.connect(self._follow_track)

    def bring_forward(self, title: str) -> None:
        self.front = title
        self.switch.set_current(title)
        self.flip.setChecked(title == WHOLE_TRACK)
        self._stack.setCurrentWidget(self._pages[title])

    def show_regions(self) -> None:
        self.bring_forward(REGION)

    def _flip(self) -> None:
        self.bring_forward(REGION if self.front == WHOLE_TRACK else WHOLE_TRACK)

    def _follow_track(self) -> None:
        if self._notice and self._notice is self._shell.notices.message:
            self._shell.notices.dismiss()
        if self._track:
            self._track.selection_changed.disconnect(self._follow_selection)
        self._track = self._shell.session.current
        if self._track:
            self._track.selection_changed.connect(self._follow_selection)
        self._offer_mix()

    def _offer_mix(self) -> None:
        """Only a track of microphones shows that page."""
        offered = bool(self._track and self._track.faders)
        self.switch.set_options([title for title in self._pages if offered or title != MIX])
        self.show_mix.setVisible(offered)
        self.bring_forward(REGION if self.front == MIX and not offered else self.front)
        self._show_count()

    def _follow_selection(self) -> None:
        if self._track and self._track.selection:
            self.show_regions()

    def _show_count(self) -> None:
        """What changes the sound, or ought to, must not hide behind a tab."""
        track = self._stages.track
        on, found = len(track.repairs.stages) if track else 0, self._stages.faults.of(track)
        note = f" · {on} on" if on else f" · {len(found)} found" if found else ""
        self.switch.buttons[WHOLE_TRACK].setText(WHOLE_TRACK + note)

    def _offer(self, track: Track) -> None:
        """Another message, such as a warning about the file, is not pushed aside."""
        notices, on = self._shell.notices, {each.stage for each in track.repairs.stages}
        faults = {
            n: text for n, text in (self._stages.faults.of(track) or {}).items() if n not in on
        }
        if not faults or notices.message:
            return
        notices.tell(f"{track.name}: {'. '.join(faults.values())}.", theme.WARNING)
        self._notice = notice = notices.message
        assert notice is not None
        self._offered = set(faults)
        for name in faults:
            notice.add_button(STAGES[name].offer, partial(self._accept, track, name))
            # The button goes before Dismiss.
            notice.items.insertWidget(notice.items.count() - 2, notice.button)

    def _renew_offer(self) -> None:
        """The button of a stage that is on already would only reset its settings."""
        track, notices = self._stages.track, self._shell.notices
        is_shown = self._notice and self._notice is notices.message
        if track and is_shown and self._offered & {each.stage for each in track.repairs.stages}:
            notices.dismiss()
            self._offer(track)

    def _accept(self, track: Track, name: str) -> None:
        self._shell.notices.dismiss()
        track.set_stage(name, StageSettings(name))
        self.bring_forward(WHOLE_TRACK)
        self._offer(track)
