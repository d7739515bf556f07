"""The actions that find the takes of a long recording, step through them, and correct them."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from dsp.compare.comping.coverage import LONGEST_DECAY_S
from dsp.errors import StillroomError
from dsp.project.compare import MOST_STARS
from dsp.wording import counted
from gui import theme
from gui.models.compare.aligned_takes import AlignedTakes, Take
from gui.models.compare.alignment_jobs import Outcome, search_track
from gui.models.track.track import Track
from gui.views.shell.actions import Action
from gui.views.shell.exporting import choose_and_write
from gui.views.shell.workspace import Shell

NEEDS_TAKES, NEEDS_FOUND = "This needs a reference and a long recording", "Find the takes first"
IN_COMP = "The comp uses this. Give its passages to another take first."


class TakeEditing(QObject):
    def __init__(self, shell: Shell, aligned: AlignedTakes) -> None:
        super().__init__(aligned)
        self._shell, self._aligned, self.stored = shell, aligned, aligned.stored
        self.find = Action(
            self, "&Find the takes", self._find,
            tip="Find every take in the long recording that you chose last",
        )  # fmt: skip
        self.previous, self.next = (
            Action(
                self, f"{word} take of this passage", partial(self._step, way), [key],
                icon_name=word.lower().replace("&", ""),
                tip=f"Loop the selection in the {word.lower().replace('&', '')} take that plays it",
            )
            for word, way, key in (("&Previous", -1, ","), ("&Next", 1, "."))
        )  # fmt: skip
        self.better = Action(self, "Give the take a star", partial(self._rate, 1), ["R"])
        self.worse = Action(self, "Take a star away", partial(self._rate, -1), ["Shift+R"])
        self.start = Action(self, "Start the take at the playhead", partial(self._trim, 0), ["["])
        self.end = Action(self, "End the take at the playhead", partial(self._trim, 1), ["]"])
        self.split = Action(self, "Split the take at the playhead", self._split)
        self.remove = Action(self, "Remove the take from the map", self._remove, icon_name="delete")
        self.forget = Action(self, "Compare this recording as a whole", self._forget)
        self.table = Action(self, "Export the takes' paths as CSV…", self._export)
        self.menu: list[QAction | None] = [
            *(self.find, self.previous, self.next, self.better, self.worse, None),
            *(self.start, self.end, self.split, self.remove, self.forget),
        ]
        aligned.changed.connect(self._refresh)
        aligned.focus_changed.connect(self._refresh)
        aligned.takes_found.connect(self._announce)
        self._refresh()

    @property
    def take(self) -> Take | None:
        """The take of a long recording that was chosen last."""
        aligned = self._aligned
        take = aligned.inspected if aligned.takes and not aligned.before_and_after else None
        return take if take and take.stored else None

    def choose(self, take: Take, time_s: float) -> None:
        """Hear `take` from this second of the reference, or from its start if it lacks that."""
        self._aligned.choose(take)
        chosen, loop = self._aligned.inspected, self._shell.player.loop
        if path := chosen.alignment:
            own_s = float(path.to_b(time_s)) if path.is_matched_a(time_s) else path.span_b[0]
            if not (loop and self._shell.player.playing) or loop[0] <= own_s < loop[1]:
                self._shell.player.seek(own_s)

    def candidates(self) -> list[Take]:
        """The takes that play the whole selection, or without one, the moment at the playhead."""
        timeline = self._shell.navigator.timeline
        start_s, end_s = timeline.selection or (timeline.playhead_s, timeline.playhead_s)
        takes = self._aligned.choices
        # No take is matched in the silence before the music, or while its last chord dies away.
        if played := [take.alignment.covered_a for take in takes if take.alignment]:
            first_s, last_s = min(span[0] for span in played), max(span[1] for span in played)
            if first_s - LONGEST_DECAY_S < start_s < first_s < end_s:
                start_s = first_s
            if start_s < last_s < end_s < last_s + LONGEST_DECAY_S:
                end_s = last_s
        return [take for take in takes if take.covers((start_s, end_s))]

    def _step(self, way: int) -> None:
        shell, order = self._shell, self._aligned.choices
        timeline, takes, now = shell.navigator.timeline, self.candidates(), self._aligned.inspected
        if not takes:
            shell.notices.tell(
                "No take plays all of that. Select a shorter passage.", theme.WARNING
            )
            return
        at = order.index(now) - way * (self._aligned.heard is not now)
        take = min(takes, key=lambda each: (way * (order.index(each) - at) - 1) % len(order))
        self.choose(take, timeline.selection[0] if timeline.selection else timeline.playhead_s)
        if timeline.selection:
            if not shell.transport.loop_action.isChecked():
                shell.transport.loop_action.trigger()
            shell.player.play()

    def _find(self) -> None:
        reference, track = self._aligned.takes[0].track, self._aligned.inspected.track
        search = partial(search_track, reference.sound.staged, track.sound.staged)
        receive = partial(self._receive, reference, track)
        self._shell.notices.run(f"Finding the takes in {track.name}…", search, receive)

    def _receive(self, reference: Track, track: Track, outcomes: list[Outcome]) -> None:
        if track not in self._shell.session.tracks or self.stored.is_in_comp(track, 0):
            return
        if not self._aligned.add_takes(reference, track, outcomes, by_user=True):
            more = "no further take" if outcomes else "no take"
            text = f"{track.name} holds {more} of the music in {reference.name}."
            self._shell.notices.tell(text, theme.WARNING)

    def _announce(self, track: Track, count: int) -> None:
        self._shell.notices.tell(
            f"Found {counted(count, 'take')} in {track.name}. Select a passage, and press the full "
            "stop key to hear each take of it."
        )

    def _rate(self, by: int) -> None:
        if (take := self.take) and take.stored:
            rating = min(max(take.stored.rating + by, 0), MOST_STARS)
            self.stored.change(take.track, take.stored, "Rate take", rating=rating)

    def _own_playhead_s(self, take: Take) -> float:
        if self._aligned.heard is take:
            return self._shell.player.position_s
        return float(take.from_reference(self._shell.navigator.timeline.playhead_s))

    def _trim(self, end: int) -> None:
        if (take := self.take) and take.stored:
            self.stored.move_end(take.track, take.stored, end, self._own_playhead_s(take))

    def _split(self) -> None:
        if (take := self.take) and take.stored:
            try:
                self.stored.split(take.track, take.stored, self._own_playhead_s(take))
            except StillroomError as error:
                self._shell.notices.fail(error)

    def _remove(self) -> None:
        if (take := self.take) and take.stored:
            self.stored.remove(take.track, take.stored)

    def _forget(self) -> None:
        self.stored.forget(self._aligned.inspected.track)

    def _export(self) -> None:
        from dsp.compare.takes.table import write_takes

        takes: dict[int, tuple[str, list]] = {}
        for take in self._aligned.found:
            takes.setdefault(take.key[1], (take.name, []))[1].append(take.alignment)
        source = self._aligned.takes[0].track.path
        choose_and_write(
            self._shell, source, "takes.csv", "CSV table", partial(write_takes, takes=takes)
        )

    def _refresh(self) -> None:
        aligned, take = self._aligned, self.take
        possible = bool(aligned.takes) and not aligned.before_and_after
        is_used = possible and self.stored.is_in_comp(aligned.inspected.track, 0)
        self.find.allow(possible and not is_used, IN_COMP if possible else NEEDS_TAKES)
        for action in (self.previous, self.next):
            action.allow(possible, NEEDS_TAKES)
        for action in (self.better, self.worse, self.start, self.end):
            action.allow(bool(take), NEEDS_FOUND)
        number = take.key[1] if take else 0
        for action, which in ((self.split, number), (self.remove, number), (self.forget, None)):
            is_free = bool(take and not self.stored.is_in_comp(take.track, which))
            action.allow(is_free, IN_COMP if take else NEEDS_FOUND)
        is_placed = bool(aligned.found) and all(each.alignment for each in aligned.found)
        self.table.allow(is_placed, NEEDS_FOUND)
