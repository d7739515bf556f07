"""What Stillroom remembers between launches."""

from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path

from dsp.errors import StillroomError
from dsp.files import make_folder, read_document, user_folder, write_document

VERSION = 2
RECENT_FILES = 10


@dataclass
class Preferences:
    """Conveniences only: a file that is missing or damaged gives the defaults."""

    recent: list[str] = field(default_factory=list)  # The newest comes first.
    brush_px: int = 36
    follow_playhead: bool = True
    # The titles of the workspaces whose hints were shown.
    hints_seen: list[str] = field(default_factory=list)
    output_device: str = ""  # The device's id. If it is empty, the system's default plays.
    volume_db: int = 0
    window_geometry: str = ""  # Qt's record of the window's size and place, in Base64.
    folded_panels: list[str] = field(default_factory=list)
    send_back: str = ""  # "over" the clip or "beside" it, once the user has chosen.

    @classmethod
    def load(cls) -> "Preferences":
        preferences = cls()
        with suppress(StillroomError):
            stored = read_document(_path(), "preferences", VERSION)
            for name in (item.name for item in fields(cls)):
                if type(stored.get(name)) is type(getattr(preferences, name)):
                    setattr(preferences, name, stored[name])
        for texts in (preferences.recent, preferences.folded_panels):
            texts[:] = [text for text in texts if isinstance(text, str)]
        return preferences

    def save(self) -> None:
        with suppress(StillroomError):
            make_folder(user_folder())
            write_document(_path(), "preferences", VERSION, asdict(self))

    def remember(self, path: Path) -> None:
        """Put `path` first among the recent files."""
        newest = str(path.absolute())
        self.recent = [newest, *(old for old in self.recent if old != newest)][:RECENT_FILES]
        self.save()

    def forget_recent(self) -> None:
        self.recent = []
        self.save()

    @property
    def folder(self) -> Path:
        """Where a file dialog starts."""
        return Path(self.recent[0]).parent if self.recent else Path.home()


def _path() -> Path:
    return user_folder() / "preferences.json"
