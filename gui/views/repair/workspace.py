"""Assembles the Repair workspace and points its parts at the current track."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtGui import QPainter

from dsp.audio.mix import mixed
from dsp.audio.multitrack import Multitrack
from dsp.keywords.store import resolve_keyword
from dsp.repair.methods import METHODS
from dsp.repair.settings import Settings
from gui.models.keywords import notifier
from gui.models.repair.listed import Listed
from gui.models.repair.references import ReferenceKeeper
from gui.models.track.track import Track
from gui.views.keywords import KeywordField, keyword_actions
from gui.views.repair.alternatives import AlternativesStrip
from gui.views.repair.paint.editor import Editor
from gui.views.repair.paint.hints import Hints
from gui.views.repair.paint.tool_bar import ToolBar
from gui.views.repair.picture.audition import Audition
from gui.views.repair.picture.channel_choice import ChannelChoice
from gui.views.repair.picture.marks import Marks
from gui.views.repair.picture.overlay import draw_suggestions
from gui.views.repair.picture.pictures import Pictures
from gui.views.repair.picture.surface import Surface
from gui.views.repair.region_actions import RegionActions
from gui.views.repair.region_list import RegionList
from gui.views.repair.review.find_panel import FindPanel
from gui.views.repair.review.finding import FindActions
from gui.views.repair.review.matching import MatchActions
from gui.views.repair.review.review_panel import ReviewPanel
from gui.views.repair.review.reviewing import NO_SUGGESTIONS, ReviewActions
from gui.views.repair.review.search_panel import SearchTabs
from gui.views.repair.review.similar_panel import SimilarPanel
from gui.views.repair.settings.mix_rack import MixRack
from gui.views.repair.settings.outcome import Outcome
from gui.views.repair.settings.rack import Rack
from gui.views.repair.settings.rack_pages import RackPages
from gui.views.repair.settings.reference_box import ReferenceBox
from gui.views.repair.settings.stage_rack import StageRack
from gui.views.repair.side_lists import REGIONS, REVIEW, SideLists
from gui.views.shell.actions import Action, tool_button
from gui.views.shell.exporting import save_chart
from gui.views.shell.onsets import onset_actions
from gui.views.shell.transport import ORIGINAL
from gui.views.shell.workspace import Export, Menus, Shell, Workspace
from gui.widgets.axes import clock
from gui.widgets.display_controls import DisplayControls
from gui.widgets.layouts import column, row
from gui.widgets.overview import Overview


class RepairWorkspace(Workspace):
    title = "Repair"

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.pictures, self.overview = Pictures(), Overview()
        self.view, self.ruler = self.pictures.main, self.pictures.ruler
        self.channels = ChannelChoice(shell.session)
        self.marks = Marks(self.overview)
        self.rack = Rack(lambda: KeywordField(shell))
        ReferenceKeeper(shell.session)
        self.reference = ReferenceBox(shell.session)
        self.rack.add_field("Other take", self.reference)
        self.surface = Surface(self.pictures, shell)
        self.editor = Editor(self.surface)
        self.audition = Audition(shell, self.pictures)
        self.alternatives = AlternativesStrip(shell, self.audition, self.view.canvas)
        self.commands = RegionActions(self.editor, self._rename_region)
        self.regions: RegionList = RegionList(
            shell.session, [self.commands.switch, self.commands.delete]
        )
        self.tools = ToolBar(self.editor, self.commands.harmonics)
        self.tool_bar = self.tools
        self.review, self.reviewing = (
            self.surface.review,
            ReviewActions(self.surface, self.audition),
        )
        self.review_panel = ReviewPanel(shell.session, self.reviewing)
        self.lists = SideLists(self.regions, self.review_panel)
        self.finding = FindActions(self.surface, self.reviewing, KeywordField(shell))
        self.find_panel = FindPanel(self.finding)
        self.matching = MatchActions(self.surface, self.reviewing)
        self.similar_panel = SimilarPanel(self.matching)
        self.search_tabs = SearchTabs(
            (self.find_panel, self.similar_panel),
            self.reviewing.stepping,
            self.reviewing.accept_all,
        )
        self.stages = StageRack(shell)
        self.mix = MixRack(shell)
        self.mix.changed.connect(self._show_names)
        self.racks = RackPages(shell, self.rack, self.search_tabs, self.stages, self.mix)
        tip = "Take what is still to review off the list"
        self.clear = Action(self, "&Clear suggestions", self._clear_suggestions, tip=tip)
        self.commands.add_to_pop_up(self.alternatives.toggle)
        self.commands.add_to_pop_up(self.matching.search)
        self.pictures.overlays.insert(0, self._draw_suggestions)
        self._keyword_actions = keyword_actions(shell, self)
        self._track: Track | None = None
        self._reviewed: Listed | None = None
        self.outcome, self._hints = Outcome(), Hints(self.editor)
        self._lay_out()

        self.pictures.rested.connect(self._look_ahead)
        shell.session.tracks_changed.connect(self._start_afresh)
        shell.session.current_changed.connect(self._show_track)
        shell.player.selected_changed.connect(lambda name: self.rack.set_bypassed(name == ORIGINAL))
        self.rack.bypass_toggled.connect(self.audition.bypass)
        self.rack.hubness.save_requested.connect(partial(save_chart, shell))
        self.rack.settings_edited.connect(self._edit_settings)
        self.regions.jump_requested.connect(self.commands.go_to_selected)
        self.regions.menu_requested.connect(self.commands.pop_up)
        self.editor.menu_requested.connect(self.commands.pop_up)
        notifier().changed.connect(self._follow_keywords)
        self.reviewing.changed.connect(self._follow_review)
        self.finding.search.triggered.connect(lambda: self.lists.bring_forward(REVIEW))
        for search in (self.finding.search, self.matching.search):
            search.triggered.connect(self.racks.show_regions)
        self.lists.turned.connect(self._show_status)
        self.pictures.cursor_moved.connect(shell.read_out.setText)
        shell.navigator.scroll_with_arrows(self.pictures)
        shell.session.views["repair"] = self.pictures
        self._show_selection()

    def set_active(self, active: bool) -> None:
        self.alternatives.model.close()
        self.audition.active = active
        self.audition.play_track()
        self._focus_transport()

    def menus(self) -> Menus:
        pictures, commands = self.pictures, self.commands
        return {
            "&File": [commands.report, None, commands.import_labels, commands.export_labels],
            "&Edit": [self.alternatives.toggle, *commands.menu],
            "&Tools": self.tools.menu,
            "&Noises": [
                *(self.finding.search, self.matching.search, None, *self.reviewing.menu, None),
                *(*self.lists.menu, self.clear, None, self.racks.flip, self.racks.show_mix, None),
                *self._keyword_actions,
            ],
            "&View": [
                pictures.waveform,
                pictures.split,
                pictures.kinds.flip,
                *onset_actions(self.shell),
            ],
        }

    def let_go(self) -> bool:
        if self.alternatives.model.track and not self.editor.dragging:
            self.alternatives.model.close()
            return True
        reviewing = bool(self.review.chosen) and not self.editor.dragging
        ended = self.commands.let_go()
        if reviewing:
            self.review.choose([])
        return ended or reviewing

    def exports(self) -> list[Export]:
        track = self._track
        if track is None:
            return []
        sound, faders = track.final_sound(), track.faders
        repaired = Export(track.path, "repaired", lambda p: sound(p).repaired, True)
        removed = Export(track.path, "removed noise", lambda p: mixed(sound(p).removed, faders))
        if not (faders and isinstance(track.audio, Multitrack)):
            return [repaired, removed]
        mix = Export(track.path, "mix", lambda p: mixed(sound(p).repaired, faders), True)
        # The sound tracks of one video go back into it together.
        return [replace(repaired, files=track.audio) if track.paths[1:] else repaired, mix, removed]

    def _lay_out(self) -> None:
        lanes = self.pictures
        switches = row(*map(tool_button, (lanes.waveform, lanes.split)), self.channels, spacing=2)
        under = row(lanes.kinds, switches, None, DisplayControls(self.view))
        parts = self.overview, self.marks, lanes, self.alternatives, self.dock, under
        picture = column(*parts, tall=lanes, spacing=2)
        side = self.racks
        side.setFixedWidth(self.rack.minimumWidth())
        column(self.lists, self.outcome, self._hints, tall=self.lists, on=self.side_panel)
        row(picture, self.foldable(side), wide=picture, on=self)
        self.setFocusProxy(self.view.canvas)

    def _show_track(self) -> None:
        if old := self._track:
            for signal, slot in self._links(old):
                signal.disconnect(slot)
        self._track = track = self.shell.session.current
        self.overview.set_timeline(track.timeline if track else None)
        self.audition.show_track()
        self.alternatives.model.close()
        self.finding.show_track()
        self.overview.set_audio(track.audio if track else None)
        if track:
            for signal, slot in self._links(track):
                signal.connect(slot)
        self._show_regions()

    def _links(self, track: Track) -> list[tuple[Any, Any]]:
        return [
            (track.regions_changed, self._show_regions),
            (track.selection_changed, self._show_selection),
            (track.lock_held, self._show_lock),
            (track.channels_changed, self.pictures.arrange),
            (track.channels_changed, self.channels.refresh),
            (track.channels_changed, self.reviewing.refresh),
            (track.stored_changed, self._show_status),
            (track.repairs.status_changed, self._show_status),
            (track.repairs.sound_changed, self.audition.show_patches),
        ]

    def _show_names(self) -> None:
        self.channels.refresh()
        self.pictures.label_lanes()

    def _show_regions(self) -> None:
        self.editor.cancel()
        self.surface.forget_old_outlines()
        self._show_selection()

    def _show_lock(self) -> None:
        self._show_regions()
        self.shell.notices.tell("That repair is locked. Unlock it in the Edit menu to change it.")

    def _show_selection(self) -> None:
        track, heading, settings = self._track, "Next region", self.surface.settings
        if track and track.selected is not None:
            settings = track.regions[track.selected].settings
            # During a review, one region's settings would otherwise be passed to all the rest.
            if not (self.review.current or self.review.acting):
                self.surface.settings = settings
            heading = track.name_of(track.selected)
            if channels := track.regions[track.selected].channels:
                heading += f" · {track.describe_channels(channels)}"
            if (region := track.regions[track.selected]).locked:
                heading += " · locked"
            elif region.source_s and METHODS[settings.method].source_margin_s is not None:
                heading += f" · from {clock(region.source_s[0], 1)}"
            if track.selection[1:]:
                heading = f"{len(track.selection)} regions"
        elif row := self.review.on_trial:
            heading, settings = f"{row.title} at {clock(row.span[0])}", row.settings(settings)
        self.channels.refresh()
        self.rack.set_heading(heading)
        self.rack.set_settings(settings)
        self.commands.refresh()
        self.alternatives.follow_selection()
        self.matching.refresh()
        self.similar_panel.refresh()
        self.clear.allow(bool(self.review.every), NO_SUGGESTIONS)
        self._focus_transport()
        self._show_status()

    def _focus_transport(self) -> None:
        region = self._track.selected_region if self._track else None
        if region is None and (row := self.review.current):
            region = row.proposed(self.surface.settings)
        self.audition.focus_on(region)

    def _show_status(self) -> None:
        self.regions.refresh()
        self.outcome.show_track(self._track, self.reviewing.outcome)
        # Advice and the review need the room.
        self._hints.setHidden(bool(self.outcome.advice.text()) or self.lists.front == REVIEW)
        repair = self._track.selected_repair if self._track else None
        self.rack.hubness.set_curve(repair.hubness if repair else None)
        self.marks.show_track(self._track, self.review.marked_in(self._track))
        self.pictures.update_overlays()

    def _draw_suggestions(self, painter: QPainter) -> None:
        draw_suggestions(painter, self.surface, (self.reviewing.outcome or ("", ""))[0])

    def _follow_review(self) -> None:
        if self.review.current and self.review.current != self._reviewed:
            self.lists.bring_forward(REVIEW)
        self._reviewed = self.review.current
        self._show_selection()

    def _rename_region(self) -> None:
        self.lists.bring_forward(REGIONS)
        self.regions.rename()

    def _clear_suggestions(self) -> None:
        self.matching.matches.forget()
        for track in self.shell.session.tracks:
            track.suggestions.clear()

    def _follow_keywords(self) -> None:
        for track in self.shell.session.tracks:
            track.repairs.recheck()
        settings = self.surface.settings
        if words := dict(settings.values).get("keywords"):  # The next region must not fail.
            known = [word for word in settings["keywords"] if resolve_keyword(word)]
            if tuple(known) != words:
                self.surface.settings = settings.replace(keywords=known)
                self._show_selection()

    def _edit_settings(self, settings: Settings, gesture: int, name: str) -> None:
        if (row := self.review.on_trial) and row.is_match:
            self.matching.matches.retune(settings)
            return
        self.surface.settings = settings
        if self._track:
            self._track.adjust(settings, name, gesture)
        if self.review.current:
            self.reviewing.refresh()

    def _look_ahead(self) -> None:
        # During a review, the next suggestions are what to get ready.
        if self._track and self.audition.active and not self.review.current:
            self._track.repairs.look_ahead(*self.view.time_range())

    def _start_afresh(self) -> None:
        """What suited one project must not be applied to the next unnoticed."""
        if not self.shell.session.tracks:
            self.surface.settings = Settings()
            self.find_panel.reset()
            self.lists.bring_forward(REGIONS)
            self._show_selection()
