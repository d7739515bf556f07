"""What leaves Compare: the path, carried labels and regions, and a stretched take."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from dsp.audio.labels.files import Label, read_labels, write_labels
from dsp.audio.source import Audio
from dsp.compare.alignment.carry import carry_labels
from dsp.compare.alignment.path import Alignment, write_path
from dsp.compare.differences.performances import AlignedTake
from dsp.errors import StillroomError
from dsp.progress import Progress, part
from dsp.repair.carried import carry_regions, missing_from
from dsp.repair.labelled import regions_from_labels
from dsp.repair.region import Region
from gui import theme
from gui.models.compare.aligned_takes import AlignedTakes, Take
from gui.views.shell import dialogs
from gui.views.shell.actions import Action
from gui.views.shell.exporting import choose_and_export, choose_and_write
from gui.views.shell.workspace import Export, Shell


class Exports(QObject):
    """All are about the reference and the inspected take."""

    def __init__(self, shell: Shell, aligned: AlignedTakes, window: QWidget) -> None:
        super().__init__(window)
        self._shell, self._aligned, self._window = shell, aligned, window
        self.path = Action(self, "Export the path as CSV…", self._export_path)
        self.stretched = Action(self, "Export the stretched take…", self._export_stretched)
        self.labels = Action(self, "Convert a label file", self._carry_file)
        self.labels_as_regions = Action(self, "Import a label file", self._carry_file_as_regions)
        self.regions = Action(self, "Copy regions", self._carry_regions)
        self.menu: list[QAction | None] = [
            *(self.stretched, self.path, None),
            *(self.labels, self.labels_as_regions, self.regions),
        ]
        aligned.changed.connect(self._refresh)
        aligned.focus_changed.connect(self._refresh)

    def why_not(self) -> str:
        """What stands in the way of using the path, if anything."""
        aligned = self._aligned
        if missing := self._missing():
            return f"{missing.name} is missing, so there is only silence to compare."
        if not aligned.takes or aligned.before_and_after:
            return "This needs two takes to compare."
        take = aligned.inspected
        if aligned.outdated(take) or take.alignment is None:
            return f"{take.name} is not aligned yet."
        return "" if take.alignment.matched.any() else "The two takes have no music in common."

    def sounds(self) -> list[Export]:
        aligned = self._aligned
        if (
            not aligned.takes
            or self._missing()
            or (self.why_not() and not aligned.before_and_after)
        ):
            return []
        reference, take, alignment = self._pair()
        track, onto = take.track, reference.audio
        sound = track.final_sound()
        if aligned.before_and_after:
            return [Export(track.path, "repaired", lambda p: sound(p).repaired, fits_picture=True)]

        def stretch(progress: Progress) -> Audio:
            from dsp.compare.alignment.stretch import stretch_onto

            repaired = sound(part(progress, 0, 0.2)).repaired
            own = AlignedTake(0, "", repaired, alignment).trimmed()
            return stretch_onto(own.audio, own.alignment, onto, progress=part(progress, 0.2, 1))

        return [Export(track.path, "stretched", stretch)]

    def _missing(self) -> Path | None:
        aligned = self._aligned
        tracks = (aligned.takes[0].track, aligned.inspected.track) if aligned.takes else ()
        return next((each.path for each in tracks if each.is_missing), None)

    def _pair(self) -> tuple[Take, Take, Alignment]:
        take = self._aligned.inspected
        assert take.alignment is not None
        return self._aligned.takes[0], take, take.alignment

    def _refresh(self) -> None:
        why_not, takes = self.why_not(), self._aligned.takes
        for action in (self.path, self.stretched, self.labels, self.labels_as_regions):
            action.allow(not why_not, why_not)
        painted = bool(not why_not and takes[0].track.regions)
        self.regions.allow(painted, why_not or "The reference has no regions.")
        inspected = self._aligned.inspected if takes else None
        take = f"take {inspected.key[1] or inspected.number}" if inspected else "the take"
        self.stretched.setText(f"Export {take} stretched onto the reference…")
        self.labels.setText(f"Convert a label file to the times of {take}…")
        self.labels_as_regions.setText(f"Import a label file into {take}, as regions…")
        self.regions.setText(f"Copy the reference's regions to {take}")

    def _export_stretched(self) -> None:
        choose_and_export(self._shell, self._window, self.sounds()[0])

    def _export_path(self) -> None:
        alignment = self._pair()[2]
        self._write("path.csv", "CSV table", lambda path: write_path(path, alignment))

    def _write(self, ending: str, kind: str, write: Callable[[Path], None], note: str = "") -> None:
        choose_and_write(self._shell, self._aligned.inspected.track.path, ending, kind, write, note)

    def _read_and_carry(self, then: Callable[[Take, list[Label], int], None]) -> None:
        reference, take, alignment = self._pair()
        title, folder = f"Labels of {reference.name}", reference.track.path.parent
        path = dialogs.choose_file(self._window, title, folder, dialogs.LABEL_FILES)
        if path is None:
            return

        def carry(_: Progress) -> tuple[list[Label], int]:
            labels = read_labels(path)
            carried = list(carry_labels(labels, alignment)[0])
            if not carried:
                raise StillroomError(f"{path.name} has no label on music that both takes play.")
            return carried, len(labels) - len(carried)

        self._shell.notices.run(f"Reading {path.name}…", carry, lambda found: then(take, *found))

    def _carry_file(self) -> None:
        def save(take: Take, labels: list[Label], dropped: int) -> None:
            if self._aligned.takes:
                note = _left_out(dropped)
                self._write(
                    "labels.txt", "Audacity labels", lambda p: write_labels(p, labels), note
                )

        self._read_and_carry(save)

    def _carry_file_as_regions(self) -> None:
        def add(take: Take, labels: list[Label], dropped: int) -> None:
            try:
                self._add(take, regions_from_labels(labels), dropped)
            except StillroomError as error:
                self._shell.notices.fail(error)

        self._read_and_carry(add)

    def _carry_regions(self) -> None:
        reference, take, alignment = self._pair()
        regions = [region for region in reference.track.regions.values() if region.enabled]
        carried = carry_regions(regions, alignment, take.audio.channels)
        self._add(take, carried, len(regions) - len(carried))

    def _add(self, take: Take, regions: list[Region], dropped: int) -> None:
        if take.track in self._shell.session.tracks:
            fresh = missing_from(take.track.regions.values(), regions)
            take.track.add(fresh, "Copy regions")
            count = "1 region" if len(fresh) == 1 else f"{len(fresh)} regions"
            text = f"Added {count} to {take.name}, to be seen in Repair."
            if len(fresh) < len(regions):
                text += f" It already had {len(regions) - len(fresh)}."
            text += _left_out(dropped)
            self._shell.notices.tell(text, theme.WARNING if dropped else theme.ACCENT)


def _left_out(count: int) -> str:
    return f" Left out {count} on music or channels that the take lacks." if count else ""
