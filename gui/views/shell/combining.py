"""Makes one track of several files: when the user asks, or accepts an offer."""

import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from dsp.audio.missing import is_missing
from dsp.audio.multitrack import Multitrack
from dsp.audio.recording import Recording
from dsp.grouping.combine import Grouping, combine, in_usual_order, suggest_grouping
from dsp.progress import Progress, part
from dsp.wording import counted
from gui import theme
from gui.views.shell.opening import AT_ONCE_S
from gui.views.shell.workspace import Shell
from gui.workers import LatestJob, Pool

LOOKS_LIKE = {
    Grouping.MICROPHONES: "the microphones of one event",
    Grouping.PARTS: "the parts of one recording",
}


class Combining:
    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._judging = LatestJob(shell.notices, Pool.FILES)
        self._latest: list[Path] = []
        self._opened_at = 0.0

    def offer(self, recordings: Sequence[Recording]) -> None:
        """If these newly opened files belong together, say so, with a button that joins them."""
        if len(recordings) == 1 and time.monotonic() - self._opened_at < AT_ONCE_S:
            # A file manager may hand over the files of one selection one at a time.
            earlier = (self._shell.session.find(path) for path in self._latest)
            recordings = [
                *(t.recordings[0] for t in earlier if t and not t.recordings[1:]),
                *recordings,
            ]
            recordings = list(dict.fromkeys(recordings))
        self._latest, self._opened_at = [each.path for each in recordings], time.monotonic()
        if len(recordings) > 1:
            self._judging.start(
                lambda _: suggest_grouping(in_usual_order(recordings)),
                on_done=partial(self._tell, self._latest),
                on_error=bool,  # The files are open all the same.
            )

    def open(self, paths: Sequence[Path], grouping: Grouping) -> None:
        """Open the files as one track, in the place of any untouched tracks that they have."""
        notices = self._shell.notices
        notices.dismiss()
        if len(paths) < 2:
            notices.tell(f"Choose two or more files to open as {grouping}.", theme.WARNING)
            return
        known = {each.path: each for each in self._shell.session.recordings()}

        def read(progress: Progress) -> tuple[Multitrack, list[str]]:
            recordings, notes = [], []
            for done, path in enumerate(paths):
                step = part(progress, done / len(paths) / 2, (done + 1) / len(paths) / 2)
                recording = known.get(path)
                if recording is None or recording.has_changed or is_missing(recording):
                    recording = Recording(path, step)
                recording.fingerprint()
                recordings.append(recording)
                notes += recording.notes
            track, remarks = combine(in_usual_order(recordings), grouping, part(progress, 0.5, 1))
            return track, notes + remarks

        notices.run(f"Lining up {len(paths)} files…", read, lambda made: self._install(*made))

    def _tell(self, paths: list[Path], grouping: Grouping | None) -> None:
        notices = self._shell.notices
        if grouping and all(map(self._shell.session.find, paths)):
            # A warning about the files stays. An offer to treat one of them can wait.
            earlier = (
                []
                if notices.message is None or hasattr(notices.message, "button")
                else [notices.text]
            )
            text = f"These {len(paths)} files look like {LOOKS_LIKE[grouping]}."
            offer = "Open as one track", partial(self.open, paths, grouping)
            notices.tell(
                "\n".join([*earlier, text]), theme.WARNING if earlier else theme.ACCENT, offer
            )

    def _install(self, source: Multitrack, notes: list[str]) -> None:
        session, paths = self._shell.session, {each.path for each in source.recordings}
        alone = (track for track in session.tracks if len(track.recordings) == 1)
        session.combine(source, [t for t in alone if t.path in paths and not t.has_work])
        if source.channel_groups:
            done = f"Lined up {counted(len(source.microphones), 'microphone')}."
            done += " Paint once, and all are repaired."
        else:
            done = f"Joined {counted(len(paths), 'part')}."
        colour = theme.WARNING if notes else theme.ACCENT
        self._shell.notices.tell("\n".join([done, *notes[:4]]), colour)
