"""What the user has told Separate about each track: its recipe, and the faders of its stems."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from dsp.parameters import Parameter
from dsp.separate.sources import PRESETS, Recipe
from gui.models.edits import Edit
from gui.models.track.track import Track

LEVEL = Parameter(
    "level_db", "Level", -36, 12, 0, "dB", "How loud this stem is in the mix", low_means="off"
)


@dataclass(frozen=True)
class Fader:
    level_db: float = 0.0
    mute: bool = False
    solo: bool = False


@dataclass(frozen=True)
class Setup:
    """A fader belongs to a stem's name, so it survives trying another recipe."""

    recipe: Recipe = PRESETS["voice"].recipe
    faders: Mapping[str, Fader] = field(default_factory=dict)  # only those that were moved

    def fader(self, stem: str) -> Fader:
        return self.faders.get(stem, Fader())

    def with_fader(self, stem: str, **changes: Any) -> "Setup":
        faders = {**self.faders, stem: replace(self.fader(stem), **changes)}
        return replace(self, faders={name: f for name, f in faders.items() if f != Fader()})

    def gains(self, stems: Sequence[str]) -> dict[str, float]:
        """As on a desk: any solo silences the stems without one, and solo overrides mute."""
        faders = {stem: self.fader(stem) for stem in stems}
        soloing = any(fader.solo for fader in faders.values())
        gains = {}
        for stem, fader in faders.items():
            heard = (fader.solo if soloing else not fader.mute) and fader.level_db > LEVEL.low
            gains[stem] = 10 ** (fader.level_db / 20) if heard else 0.0
        return gains


class SeparationSettings(QObject):
    changed = Signal()

    def __init__(self, undo: QUndoStack, parent: QObject) -> None:
        super().__init__(parent)
        self._undo = undo
        self._setups: dict[Track, Setup] = {}

    def setup(self, track: Track | None) -> Setup:
        return self._setups.get(track, Setup()) if track else Setup()

    def edit(self, track: Track, setup: Setup, text: str, gesture: int | None = None) -> None:
        """One undo step. Edits of one `gesture` merge."""
        if setup != self.setup(track):
            self._undo.push(Edit(text, self._set, self.setup(track), setup, gesture, (track,)))

    def has_work(self, tracks: Sequence[Track]) -> bool:
        """Choosing a preset, or a solo, is only listening."""
        presets = [preset.recipe for preset in PRESETS.values()]
        return any(
            setup.recipe not in presets or any(f.level_db for f in setup.faders.values())
            for setup in map(self.setup, tracks)
        )

    def save(self, tracks: Sequence[Track]) -> dict[str, Any]:
        entries = [
            {
                "track": index,
                "recipe": setup.recipe.to_dict(),
                "faders": {stem: asdict(fader) for stem, fader in setup.faders.items()},
            }
            for index, setup in enumerate(map(self.setup, tracks))
            if setup != Setup()
        ]
        return {"tracks": entries} if entries else {}

    def restore(self, state: dict[str, Any], tracks: Sequence[Track]) -> None:
        self._setups, numbered = {}, dict(enumerate(tracks))
        try:
            for entry in state.get("tracks", ()):
                faders = {
                    stem: Fader(LEVEL.check(f["level_db"]), bool(f["mute"]), bool(f["solo"]))
                    for stem, f in entry["faders"].items()
                }
                recipe = Recipe.from_dict(entry["recipe"])
                self._setups[numbered[entry["track"]]] = Setup(recipe, faders)
        finally:
            self.changed.emit()

    def _set(self, track: Track, setup: Setup) -> None:
        self._setups[track] = setup
        track.edited.emit()
        self.changed.emit()
