"""The search for sounds like a painted one. Its matches join each track's suggestions."""

from PySide6.QtCore import QObject, Qt, Signal

from dsp.compare.similarity.search import find_similar
from dsp.detection import Finding
from dsp.progress import Progress
from dsp.project.review import Suggestion
from dsp.repair.paint.shapes import ALL_HZ
from dsp.repair.settings import Settings
from gui.models.problems import describe
from gui.models.session import Session
from gui.models.track.track import Track
from gui.workers import LatestJob, Pool

MOST_MATCHES = 100


class Matches(QObject):
    changed = Signal()
    progressed = Signal(float)
    search_ended = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self._source: tuple[Track, int, Settings] | None = None
        self._searched: list[Track] = []
        self._search = LatestJob(self, Pool.FILES)
        self.like = ""  # The name of the region that was looked for.
        self.problem = ""
        session.tracks_changed.connect(self._follow_tracks)

    @property
    def searching(self) -> bool:
        return self._search.running

    @property
    def wanted(self) -> tuple[Track, int] | None:
        """The region to look for: the selected one, or else that of the last search."""
        if (track := self._session.current) and track.selected is not None:
            return track, track.selected
        if self._source is None:
            return None
        source, key, _ = self._source
        return (source, key) if source in self._session.tracks and key in source.regions else None

    def search(self, track: Track, key: int, everywhere: bool, feature: str, distance: str) -> None:
        region, name = track.regions[key], track.name_of(key)
        tracks = list(self._session.tracks) if everywhere else [track]
        bounds = region.bounds
        start_s, end_s = max(bounds.start_s, 0.0), min(bounds.end_s, track.duration_s)
        sound, among = track.sound.staged, [each.sound.staged for each in tracks]

        def work(progress: Progress) -> dict[Track, list[Suggestion]]:
            matches = find_similar(
                sound,
                start_s,
                end_s,
                among=among,
                low_hz=max(bounds.low_hz, 0.0),
                high_hz=bounds.high_hz if bounds.high_hz < ALL_HZ else None,
                feature=feature,
                distance=distance,
                count=MOST_MATCHES,
                progress=progress,
            )
            found: dict[Track, list[Suggestion]] = {each: [] for each in tracks}
            for match in matches:
                first_s, likeness = max(match.start_s, 0.0), min(max(match.likeness, 0.0), 1.0)
                finding = Finding(first_s, first_s + end_s - start_s, likeness, kind=name)
                found[tracks[match.track]].append(Suggestion(finding, region))
            return found

        def done(found: dict[Track, list[Suggestion]]) -> None:
            self._source, self.like = (track, key, region.settings), name
            for each in self._session.tracks:
                each.suggestions.set_matches(found.get(each, ()), region.settings)
            track.regions_changed.connect(self._follow_source, Qt.ConnectionType.UniqueConnection)
            self._follow_source()
            self.search_ended.emit()
            self.changed.emit()

        self.problem, self._searched = "", tracks
        self._search.start(
            work, on_done=done, on_error=self._failed, on_progress=self.progressed.emit
        )
        self.changed.emit()

    def cancel(self) -> None:
        """Stop searching. What an earlier search found stays."""
        self._search.cancel()
        self.changed.emit()

    def forget(self) -> None:
        self._source, self.like, self.problem = None, "", ""
        self.cancel()

    def retune(self, settings: Settings) -> None:
        """Set what the matches will be repaired with."""
        for track in self._session.tracks:
            track.suggestions.set_matches(track.suggestions.review.matches, settings)

    def _follow_source(self) -> None:
        """Matches take over any change to the settings of the region that they are like."""
        if self._source:
            track, key, settings = self._source
            if key in track.regions and (now := track.regions[key].settings) != settings:
                self._source = track, key, now
                self.retune(now)

    def _follow_tracks(self) -> None:
        if not self._session.tracks:
            self.forget()
        elif not set(self._searched) <= set(self._session.tracks):
            self._searched = []
            self.cancel()

    def _failed(self, error: BaseException) -> None:
        self.problem = describe(error)
        self.changed.emit()
