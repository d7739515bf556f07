"""Assembles the Repair workspace and points its parts at the current track."""

from dataclasses import replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from dsp.audio.channels import describe_channels
from dsp.keywords.store import resolve_keyword
from dsp.repair.settings import Settings
from gui.models.keywords import notifier
from gui.models.repair.references import ReferenceKeeper
from gui.models.track.track import Track
from gui.views.keywords import KeywordField, keyword_actions
from gui.views.repair.audition import ORIGINAL, Audition
from gui.views.repair.channel_choice import ChannelChoice
from gui.views.repair.editor import Editor
from gui.views.repair.find_panel import FindPanel
from gui.views.repair.finding import FindActions
from gui.views.repair.hints import Hints
from gui.views.repair.marks import Marks
from gui.views.repair.matching import MatchActions
from gui.views.repair.navigation import Navigation
from gui.views.repair.overlay import draw_matches
from gui.views.repair.rack import Rack
from gui.views.repair.reference_box import ReferenceBox
from gui.views.repair.region_actions import RegionActions
from gui.views.repair.region_list import RegionList
from gui.views.repair.search_panel import SearchTabs
from gui.views.repair.similar_panel import SimilarPanel
from gui.views.repair.surface import Surface
from gui.views.repair.tool_bar import ToolBar
from gui.views.shell.actions import plain_label
from gui.views.shell.harmonics import PictureSwitch
from gui.views.shell.onsets import onset_actions
from gui.views.shell.workspace import Export, Menus, Shell, Workspace
from gui.widgets.display_controls import DisplayControls
from gui.widgets.spectrogram import SpectrogramView
from gui.widgets.waveform import WaveformOverview


class RepairWorkspace(Workspace):
    title = "Repair"

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.view, self.overview = SpectrogramView(), WaveformOverview()
        self.pictures = PictureSwitch(self.view)
        self.channels = ChannelChoice(shell.session)
        self.marks = Marks(self.overview)
        self.rack = Rack(lambda: KeywordField(shell))
        ReferenceKeeper(shell.session)
        self.reference = ReferenceBox(shell.session)
        self.rack.add_field("Other take", self.reference)
        self.surface = Surface(self.view, shell)
        self.editor = Editor(self.surface)
        self.audition = Audition(shell, self.view)
        self.navigation = Navigation(self.editor, self.overview)
        self.commands = RegionActions(self.editor, self.navigation, lambda: self.regions.rename())
        self.regions: RegionList = RegionList(
            shell.session, [self.commands.switch, self.commands.delete]
        )
        self.tools = ToolBar(self.editor, self.commands.harmonics)
        self.tool_bar = self.tools
        self.finding = FindActions(self.surface, self.navigation, KeywordField(shell))
        self.find_panel = FindPanel(self.finding)
        self.matching = MatchActions(self.surface, self.navigation)
        self.similar_panel = SimilarPanel(self.matching)
        self.search_tabs = SearchTabs(self.find_panel, self.similar_panel)
        self.commands.add_to_pop_up(self.matching.search)
        self.view.add_overlay(
            partial(draw_matches, surface=self.surface, matches=self.matching.matches)
        )
        self._keyword_actions = keyword_actions(shell, self)
        self._read_out = plain_label("", "muted")
        self._track: Track | None = None
        self._views: WeakKeyDictionary[Track, Any] = WeakKeyDictionary()
        self._lay_out()

        shell.session.current_changed.connect(self._show_track)
        shell.player.selected_changed.connect(lambda name: self.rack.set_bypassed(name == ORIGINAL))
        self.rack.bypass_toggled.connect(self.audition.bypass)
        self.rack.settings_edited.connect(self._edit_settings)
        self.regions.jump_requested.connect(self.navigation.reveal)
        self.regions.menu_requested.connect(self.commands.pop_up)
        self.editor.menu_requested.connect(self.commands.pop_up)
        notifier().changed.connect(self._follow_keywords)
        self.finding.changed.connect(self._show_marks)
        self.matching.changed.connect(self._show_marks)
        self.view.cursor_moved.connect(self._read_out.setText)
        self._show_selection()

    def set_active(self, active: bool) -> None:
        self.audition.active = active
        self.audition.play_track()
        self.audition.focus_on_selection()

    def menus(self) -> Menus:
        return {
            "&File": [None, self.commands.import_labels, self.commands.export_labels],
            "&Edit": self.commands.menu,
            "&Tools": self.tools.menu,
            "&Noises": [
                *self.finding.menu,
                None,
                *self.matching.menu,
                None,
                *self._keyword_actions,
            ],
            "&View": [*self.navigation.menu, None, *self.pictures.menu, *onset_actions(self.shell)],
        }

    def exports(self) -> list[Export]:
        track = self._track
        if track is None:
            return []
        sound = track.final_sound()
        return [
            Export(track.path, "repaired", lambda progress: sound(progress).repaired),
            Export(track.path, "removed noise", lambda progress: sound(progress).removed),
        ]

    def _lay_out(self) -> None:
        self._read_out.setAccessibleName("Cursor read-out")
        self._read_out.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        status = QHBoxLayout()
        status.addWidget(self._read_out, 1)
        status.addWidget(self.channels)
        under = QHBoxLayout()
        under.addWidget(self.pictures)
        under.addStretch()
        under.addWidget(DisplayControls(self.view))
        picture = QVBoxLayout()
        picture.setSpacing(2)
        picture.addWidget(self.overview)
        picture.addWidget(self.marks)
        picture.addWidget(self.view, 1)
        picture.addLayout(status)
        picture.addWidget(self.pictures.links)
        picture.addLayout(under)
        shelf, side = QFrame(), QWidget()
        shelf.setProperty("role", "panel")
        side.setFixedWidth(self.rack.minimumWidth())
        _stack(shelf, self.rack).addStretch()
        _stack(side, shelf, self.search_tabs).setStretch(0, 1)
        _stack(self.side_panel, self.regions, Hints(self.editor)).setStretch(0, 1)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(6)
        row.addLayout(picture, 1)
        row.addWidget(side)
        self.setFocusProxy(self.view.canvas)

    def _show_track(self) -> None:
        if old := self._track:
            self._views[old] = self.view.view_state()
            for signal, slot in self._links(old):
                signal.disconnect(slot)
        self._track = track = self.shell.session.current
        self.audition.show_track()
        self.finding.show_track()
        self.overview.set_audio(track.audio if track else None)
        if track:
            self.surface.outlines.top_hz = track.audio.rate / 2
            for signal, slot in self._links(track):
                signal.connect(slot)
            if track in self._views:
                self.view.restore_view(self._views[track])
            self.overview.set_window(*self.view.time_range())
        self._show_regions()

    def _links(self, track: Track) -> list[tuple[Any, Any]]:
        return [
            (track.regions_changed, self._show_regions),
            (track.selection_changed, self._show_selection),
            (track.channels_changed, self.audition.show_channels),
            (track.channels_changed, self.channels.refresh),
            (track.repairs.status_changed, self._show_status),
            (track.repairs.sound_changed, self.audition.show_patches),
        ]

    def _show_regions(self) -> None:
        regions = list(self._track.regions.values()) if self._track else []
        self.editor.cancel()
        self.surface.outlines.keep_only(regions)
        self._show_selection()

    def _show_selection(self) -> None:
        track, heading = self._track, "Next region"
        if track and track.selected is not None:
            self.surface.settings = track.regions[track.selected].settings
            heading = track.name_of(track.selected)
            if channels := track.regions[track.selected].channels:
                heading += f" · {describe_channels(channels)}"
        self.channels.refresh()
        self.rack.set_heading(heading)
        self.rack.set_settings(self.surface.settings)
        self.commands.refresh()
        self.matching.refresh()
        self.similar_panel.refresh()
        self.audition.focus_on_selection()
        self._show_status()

    def _show_status(self) -> None:
        self.regions.refresh()
        repair = self._track.selected_repair if self._track else None
        self.rack.hubness.set_curve(repair.hubness if repair else None)
        self._show_marks()

    def _show_marks(self) -> None:
        matches = self.matching.matches.marked_in(self._track)
        self.marks.show_track(self._track, [sibling.span for sibling in matches])
        self.view.update_overlays()

    def _follow_keywords(self) -> None:
        for track in self.shell.session.tracks:
            track.repairs.recheck()
        settings = self.surface.settings
        if words := dict(settings.values).get("keywords"):  # the next region must not fail
            known = [word for word in settings["keywords"] if resolve_keyword(word)]
            if tuple(known) != words:
                self.surface.settings = settings.replace(keywords=known)
                self._show_selection()

    def _edit_settings(self, settings: Settings, gesture: int) -> None:
        self.surface.settings = settings
        track = self._track
        if track and track.selected is not None:
            region = replace(track.regions[track.selected], settings=settings)
            track.change({track.selected: region}, "Change settings", gesture)


def _stack(parent: QWidget, *widgets: QWidget) -> QVBoxLayout:
    column = QVBoxLayout(parent)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(6)
    for widget in widgets:
        column.addWidget(widget)
    return column
