"""Send back, and Restore the original: the two commands for a clip that came from a DAW."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from dsp.audio.backups import is_backup
from dsp.audio.writing.overwrite import check_overwrite, overwrite_target
from dsp.progress import Progress, part
from dsp.project.round_trip import Sent, restore_original, send_back
from gui import theme
from gui.views.shell.actions import Action
from gui.views.shell.notices import Task
from gui.views.shell.workspace import Shell

OVER, BESIDE = "over", "beside"
RENDER_SHARE = 0.2  # Of the progress bar.


class SendingBack(QObject):
    def __init__(self, shell: Shell, window: QWidget) -> None:
        super().__init__(window)
        self._shell, self._window = shell, window
        self._task: Task | None = None
        tip = "Give the repaired clip back to your DAW, in the way that you last chose"
        self.send = Action(self, "Send bac&k", self._send, ["Ctrl+B"], tip=tip)
        self.choose = Action(self, "Send back as…", lambda: self._send(True), ["Ctrl+Shift+B"])
        self.restore = Action(self, "Restore the ori&ginal", self._restore)
        self.actions = [self.send, self.choose, self.restore]
        session = shell.session
        for signal in (session.saved_state_changed, session.current_changed):
            signal.connect(self._refresh)
        shell.notices.busy_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        track, obstacle = self._shell.session.current, ""
        was_replaced = bool(track and is_backup(track.path))
        if self._task in self._shell.notices.tasks:
            obstacle = "Wait until the clip has been written"
        elif track and len(set(track.paths)) > 1:
            obstacle = "A track of several files is exported instead"
        unrepaired = not (track and (track.is_repaired or was_replaced))
        for action in (self.send, self.choose):
            action.allow(not (obstacle or unrepaired), obstacle or "Mark something to repair first")
        self.restore.allow(was_replaced and not obstacle, obstacle or "It has not been replaced")

    def _send(self, ask: bool = False) -> None:
        session, notices, preferences = (
            self._shell.session,
            self._shell.notices,
            self._shell.preferences,
        )
        if (track := session.current) is None:
            return
        audio, first = track.audio, track.recordings[0]
        name = overwrite_target(first).name
        if ask or preferences.send_back not in (OVER, BESIDE):
            if not (way := self._ask(name)):
                return
            preferences.send_back = way
            preferences.save()
        over_clip, others = preferences.send_back == OVER, session.recordings()
        sound, work = track.final_sound(), track.to_project(session.tracks)

        def write(progress: Progress) -> Sent:
            if over_clip:
                check_overwrite(first)
            repaired, rest = (
                sound(part(progress, 0, RENDER_SHARE)).repaired,
                part(progress, RENDER_SHARE, 1),
            )
            return send_back(
                audio, repaired, work, over_clip=over_clip, also_open=others, progress=rest
            )

        def report(sent: Sent) -> None:
            if sent.is_remembered:
                session.mark_sent(track, work)
            session.sources_moved()
            text = f"Sent {name} back as the new take {sent.path.name}."
            if over_clip:
                text = f"Sent {name} back. File › Restore the original takes that back."
            colour = theme.WARNING if sent.warnings else theme.ACCENT
            notices.tell(" ".join([text, *sent.warnings]), colour)

        notices.dismiss()
        self._task = notices.run(f"Sending {name} back…", write, report)
        self._refresh()

    def _ask(self, name: str) -> str:
        text = (
            f"How should {name} go back to your DAW?\n\n"
            "Over the clip, your DAW plays the repair in its place, and Stillroom keeps the "
            "original. As a new take, the repair becomes another file beside the clip.\n\n"
            "Send back will do the same from now on. To choose again, use File › Send back as."
        )
        cancel = QMessageBox.StandardButton.Cancel
        box = QMessageBox(QMessageBox.Icon.NoIcon, "Send back", text, cancel, self._window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        accept = QMessageBox.ButtonRole.AcceptRole
        over, beside = (
            box.addButton(each, accept) for each in ("&Over the clip", "As a &new take")
        )
        box.setDefaultButton(over if self._shell.preferences.send_back == OVER else beside)
        box.exec()
        box.deleteLater()
        return (
            OVER if box.clickedButton() is over else BESIDE if box.clickedButton() is beside else ""
        )

    def _restore(self) -> None:
        if track := self._shell.session.current:
            notices, audio = self._shell.notices, track.recordings[0]
            self._task = notices.run(
                f"Restoring {track.name}…",
                lambda progress: restore_original(audio, progress),
                lambda clip: notices.tell(
                    f"{clip.name} is the original again. The regions stay here."
                ),
            )
            self._refresh()
