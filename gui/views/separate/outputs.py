"""Stems as files: one, all of them, or all of them opened as tracks."""

import re
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog, QWidget

from dsp.audio.backups import original_of
from dsp.audio.recording import Recording
from dsp.audio.sound_tracks import split_sound_tracks
from dsp.audio.source import Audio
from dsp.audio.writing.export import export_audio
from dsp.files import free_path, user_folder, written_together
from dsp.progress import Progress, part
from gui import theme
from gui.models.separate.stems import Stems
from gui.views.separate.sound_lane import StemLane
from gui.views.shell.actions import Action
from gui.views.shell.dragging_out import DraggingOut
from gui.views.shell.notices import show_folder
from gui.views.shell.workspace import Export, Shell

NOT_YET = "Press Separate first: stems are exported for the whole track."


class Outputs(QObject):
    def __init__(self, shell: Shell, stems: Stems, window: QWidget) -> None:
        super().__init__(window)
        self._shell, self._stems, self._window = shell, stems, window
        self.export_all = Action(
            self,
            "Export all s&tems…",
            lambda: self._write_all(False),
            ["Ctrl+Shift+E"],
            tip="Write each stem to a WAV file in a folder",
        )
        self.open_all = Action(
            self,
            "Open stems as trac&ks…",
            lambda: self._write_all(True),
            tip="Write each stem to a folder and open it, to repair or separate it further",
        )
        stems.changed.connect(self._refresh)
        self._refresh()

    def sounds(self) -> list[Export]:
        result, mix = self._stems.whole, self._stems.mix()
        if result is None or mix is None:
            return []

        def export(word: str, audio: Audio) -> Export:
            return Export(
                result.track.path,
                _file_word(word),
                lambda _: audio,
                fits_picture=bool(split_sound_tracks(audio)),
            )

        return [export("mix", mix), *(export(*stem) for stem in result.stems.items())]

    def serve(self, lane: StemLane) -> None:
        """Let the stem of `lane` be dragged out."""
        word = _file_word(lane.stem)

        def offer() -> Export | str:
            return next((each for each in self.sounds()[1:] if each.word == word), None) or NOT_YET

        DraggingOut(self._shell, lane.handle, offer)

    def _refresh(self) -> None:
        for action in (self.export_all, self.open_all):
            action.allow(self._stems.whole is not None, NOT_YET)

    def _write_all(self, then_open: bool) -> None:
        if (result := self._stems.whole) is None:
            return
        source, stems, notices = original_of(result.track.path), result.stems, self._shell.notices
        near = Path.home() if source.parent == user_folder() else source.parent
        chosen = QFileDialog.getExistingDirectory(self._window, "Folder for the stems", str(near))
        if not chosen:
            return

        def write(progress: Progress) -> tuple[list[Path], list[str], list[Recording]]:
            # Earlier stems may be part of a project by now, so nothing is replaced.
            paths, warnings = list[Path](), []
            with ExitStack() as pending:
                for index, (name, audio) in enumerate(stems.items()):
                    wanted = Path(chosen, f"{source.stem} {_file_word(name)}.wav")
                    paths.append(free_path(wanted, paths))
                    pending.enter_context(written_together(paths[-1:]))
                    step = part(progress, index / len(stems), (index + 1) / len(stems))
                    warnings += export_audio(audio, paths[-1], progress=step)
            return paths, warnings, [Recording(path) for path in paths if then_open]

        def report(outcome: tuple[list[Path], list[str], list[Recording]]) -> None:
            paths, warnings, recordings = outcome
            self._open(recordings)
            names = ", ".join(path.name for path in paths)
            notices.tell(
                " ".join([f"{'Opened' if then_open else 'Exported'} {names}.", *warnings]),
                theme.WARNING if warnings else theme.ACCENT,
                show_folder(Path(chosen)),
            )

        notices.dismiss()
        notices.run(f"Writing the stems of {source.name}…", write, report)

    def _open(self, recordings: Iterable[Recording]) -> None:
        for recording in recordings:
            self._shell.session.add(recording)


def _file_word(stem: str) -> str:
    return re.sub(r'[\\/:*?"<>|\x00-\x1f]', "-", stem)[:60]
