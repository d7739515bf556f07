"""The sounds that are like a painted one, in one track or in all that are open."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from dsp.compare.similar import find_similar
from dsp.progress import Progress
from dsp.repair.paint.shapes import ALL_HZ
from dsp.repair.region import Region
from gui.models.problems import describe
from gui.models.session import Session
from gui.models.track.suggestions import is_painted
from gui.models.track.track import Track
from gui.workers import LatestJob, Pool

MOST_MATCHES = 100
CLOSE_SHARE = 0.5  # of the best match's likeness


@dataclass(frozen=True, eq=False)
class Sibling:
    """A match, with the painted shape moved onto it."""

    track: Track
    region: Region
    likeness: float

    @property
    def span(self) -> tuple[float, float]:
        start_s, end_s = self.region.bounds[:2]
        return max(start_s, 0.0), min(end_s, self.track.duration_s)

    @property
    def painted(self) -> bool:
        ours, theirs = self.region.bounds, (each.bounds for each in self.track.regions.values())
        in_band = (b[:2] for b in theirs if b.low_hz < ours.high_hz and b.high_hz > ours.low_hz)
        return is_painted(*self.span, in_band)


class Matches(QObject):
    """The last search. A painted match keeps its rank, and undo offers it again."""

    changed = Signal()
    progressed = Signal(float)

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self._found: list[Sibling] = []
        self._ticked: set[Sibling] = set()
        self._source: tuple[Track, int] | None = None
        self._searched: list[Track] = []
        self._search = LatestJob(self, Pool.FILES)
        self.current: Sibling | None = None
        self.like = ""  # the name of the region that was looked for
        self.problem = ""
        session.tracks_changed.connect(self._follow_tracks)

    @property
    def searching(self) -> bool:
        return self._search.running

    @property
    def listed(self) -> list[Sibling]:
        """Best first, without those in closed tracks."""
        return [each for each in self._found if each.track in self._session.tracks]

    @property
    def ticked(self) -> list[Sibling]:
        return [each for each in self.listed if each in self._ticked and not each.painted]

    def is_ticked(self, sibling: Sibling) -> bool:
        return sibling in self._ticked

    def marked_in(self, track: Track | None) -> list[Sibling]:
        """What to draw. Distant matches would bury the close ones, so they wait to be chosen."""
        least = CLOSE_SHARE * max((each.likeness for each in self.listed), default=0.0)
        chosen = self._ticked | {self.current}
        close = (each for each in self._found if each.likeness >= least or each in chosen)
        return [each for each in close if each.track is track and not each.painted]

    def search(self, track: Track, key: int, everywhere: bool, feature: str, distance: str) -> None:
        region, name = track.regions[key], track.name_of(key)
        tracks = list(self._session.tracks) if everywhere else [track]
        bounds = region.bounds
        start_s, end_s = max(bounds.start_s, 0.0), min(bounds.end_s, track.duration_s)

        sound, among = track.sound.staged, [each.sound.staged for each in tracks]

        def work(progress: Progress) -> list[Sibling]:
            found = find_similar(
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
            return [
                Sibling(
                    tracks[match.track], _moved(region, match.start_s - start_s), match.likeness
                )
                for match in found
            ]

        def done(found: list[Sibling]) -> None:
            self._found, self._ticked, self._source, self.like = found, set(), (track, key), name
            self.choose(next(iter(self.listed), None))

        self.problem, self._searched = "", tracks
        self._search.start(
            work, on_done=done, on_error=self._failed, on_progress=self.progressed.emit
        )
        self.changed.emit()

    def cancel(self) -> None:
        """Stop searching. What an earlier search found stays."""
        self._search.cancel()
        self.changed.emit()

    def clear(self) -> None:
        self._search.cancel()
        self._found, self._ticked, self._source = [], set(), None
        self.like = self.problem = ""
        self.choose(None)

    def choose(self, sibling: Sibling | None) -> None:
        self.current = sibling
        self.changed.emit()

    def step(self, by: int) -> None:
        if self.current:
            listed = self.listed
            self.choose(listed[(listed.index(self.current) + by) % len(listed)])

    def tick(self, sibling: Sibling, ticked: bool) -> None:
        self._ticked = self._ticked | {sibling} if ticked else self._ticked - {sibling}
        self.changed.emit()

    def tick_down_to_current(self) -> None:
        if self.current:
            listed = self.listed
            self._ticked = set(listed[: listed.index(self.current) + 1])
            self.changed.emit()

    def accept(self, siblings: Sequence[Sibling]) -> None:
        """Make regions of `siblings` in one undo step, with the settings their model has now."""
        if not siblings or self._source is None:
            return
        source, key = self._source
        model = source.regions.get(key, siblings[0].region)
        text = "Accept match" if len(siblings) == 1 else "Accept matches"
        tracks = dict.fromkeys(each.track for each in siblings)
        self._session.undo.beginMacro(text)
        # An edit brings its track into view, so the one in view comes last.
        for track in sorted(tracks, key=lambda each: each is self._session.current):
            here = sorted((each for each in siblings if each.track is track), key=lambda s: s.span)
            regions = [replace(s.region, settings=model.settings, name=model.name) for s in here]
            track.add(regions, text)
        self._session.undo.endMacro()
        self.changed.emit()

    def _follow_tracks(self) -> None:
        if not set(self._searched) <= set(self._session.tracks):
            self._search.cancel()
            self._searched = []
        if not self._session.tracks:
            self.clear()
        else:
            listed = self.listed
            self.choose(self.current if self.current in listed else next(iter(listed), None))

    def _failed(self, error: BaseException) -> None:
        self.problem = describe(error)
        self.changed.emit()


def _moved(region: Region, by_s: float) -> Region:
    bounds = region.bounds
    moved = bounds._replace(start_s=bounds.start_s + by_s, end_s=bounds.end_s + by_s)
    return replace(region.fitted(moved, log=False), enabled=True)
