"""Changes to the user's keywords, and the notifier that tells the window of them."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from dsp.keywords.store import resolve_keyword
from dsp.progress import Progress
from dsp.repair.region import Region
from gui.models.session import Session

T = TypeVar("T")


class KeywordNotifier(QObject):
    # A keyword may have been taught, renamed or deleted. This arrives on the GUI thread.
    changed = Signal()
    _job_ended = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._job_ended.connect(self.changed, Qt.ConnectionType.QueuedConnection)

    def announcing(self, function: Callable[[Progress], T]) -> Callable[[Progress], T]:
        """`function` as a job that ends in `changed`, even if a cancel came after it had saved."""

        def job(progress: Progress) -> T:
            try:
                return function(progress)
            finally:
                self._job_ended.emit()

        return job


@cache
def notifier() -> KeywordNotifier:
    """The one notifier: keywords belong to the user, not to a project. GUI thread only."""
    return KeywordNotifier()


def spellings_in_use(session: Session, name: str) -> set[str]:
    """The words by which the open regions call the keyword `name`."""
    words = {
        word
        for track in session.tracks
        for region in track.regions.values()
        for word in _keywords(region)
    }
    return {word for word in words if resolve_keyword(word) == name}


def follow_rename(session: Session, spellings: set[str], new: str) -> None:
    """Make the open regions that use one of `spellings` use `new`."""
    for track in session.tracks:
        changes = {}
        for key, region in track.regions.items():
            words = _keywords(region) or region.spare_keywords
            if spellings.intersection(words):
                renamed = tuple(new if word in spellings else word for word in words)
                if region.spare_keywords:
                    changes[key] = replace(region, spare_keywords=renamed)
                else:
                    changes[key] = region.with_settings(region.settings.replace(keywords=renamed))
        track.change(changes, "Use renamed keyword")


def _keywords(region: Region) -> tuple[str, ...]:
    return region.settings.to_dict().get("keywords", ())
