"""The name under which results about a sound are kept, in memory and on disk."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

_serials = count()


class PatchKey(NamedTuple):
    """One patch on a sound: a number that no other patch has, and where it lies in seconds."""

    serial: int
    start_s: float
    end_s: float


@dataclass(frozen=True)
class CacheKey:
    """Sounds with equal keys have the same samples. A key holds no samples and no open file."""

    # What the sound is made of and how, leaving its patches aside.
    recipe: tuple[Hashable, ...]
    # Whether `recipe` names the same sound after the next launch, so that it can go on disk.
    lasting: bool = True
    # The patches are listed apart, because a picture stays true everywhere else.
    patches: tuple[PatchKey, ...] = ()

    @classmethod
    def unique(cls) -> "CacheKey":
        """A key that equals no other, for a sound that cannot be described."""
        return cls((next(_serials),), lasting=False)

    @classmethod
    def made_of(cls, sources: Iterable["CacheKey"], *how: Hashable) -> "CacheKey":
        """The key of a sound that is computed from `sources`, in the way that `how` describes."""
        sources = tuple(sources)
        recipes = tuple((*key.recipe, *key.patches) for key in sources)
        return cls((*how, recipes), all(key.on_disk for key in sources))

    def in_place(self, *how: Hashable) -> "CacheKey":
        """The key after a change that leaves each patch where it is, such as picking channels."""
        return replace(self, recipe=(*how, self.recipe))

    @property
    def on_disk(self) -> tuple[Hashable, ...] | None:
        """What names exactly this sound on disk, or None if it cannot be known again."""
        return self.recipe if self.lasting and not self.patches else None
