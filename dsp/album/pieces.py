"""The pieces of a recording, and the edits that users make to them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

from dsp.audio.spans import TimeSpan, clock
from dsp.errors import StillroomError
from dsp.limits import LONGEST_S
from dsp.parameters import Parameter

FADE_IN = Parameter(
    "fade_in_s", "Fade in", 0.005, 30, 0.02, "s", "How long the piece takes to rise from silence",
    logarithmic=True,
)  # fmt: skip
FADE_OUT = Parameter(
    "fade_out_s", "Fade out", 0.005, 30, 0.5, "s", "How long the piece takes to die away",
    logarithmic=True,
)  # fmt: skip
GAP = Parameter("gap_s", "Gap", 0, 30, 0, "s", "The pause between this piece and the next")
CROSSFADE = Parameter(
    "crossfade_ms", "Crossfade", 5, 2000, 50, "ms",
    "How long the two sides overlap where a passage was cut out", whole=True, logarithmic=True,
)  # fmt: skip
PIECE_PARAMETERS = (FADE_IN, FADE_OUT, GAP, CROSSFADE)
SHORTEST_S = 0.1  # No piece, and no passage between two cuts, is shorter than this.
MOST_PIECES = 999
# Ends this close, in seconds, touch. Label files often round their times to a millisecond.
_TOUCHING_S = 0.0011


@dataclass(frozen=True)
class Piece:
    """A range of a track that becomes one file, or one track of a CD."""

    start_s: float
    end_s: float
    name: str = ""
    fade_in_s: float = FADE_IN.default
    fade_out_s: float = FADE_OUT.default
    gap_s: float = GAP.default
    cuts: tuple[TimeSpan, ...] = ()  # These passages are left out. Those outside it lie idle.
    crossfade_ms: float = CROSSFADE.default

    def __post_init__(self) -> None:
        for parameter in PIECE_PARAMETERS:
            parameter.check(getattr(self, parameter.name))
        if not (0 <= self.start_s <= self.end_s - SHORTEST_S + 1e-9 and self.end_s <= LONGEST_S):
            raise StillroomError(
                f"A piece cannot last from {self.start_s:g} s to {self.end_s:g} s: it has to lie "
                f"in the recording, and last at least {SHORTEST_S:g} s."
            )
        edges = [0.0, *(edge for cut in self.cuts for edge in cut), math.inf]
        if not all(earlier <= later for earlier, later in pairwise(edges)):
            raise StillroomError("The cuts of a piece must be in order, and apart.")

    @property
    def passages(self) -> list[TimeSpan]:
        """What is played, in order. A cut that reaches an end of the piece lies idle."""
        first_s, last_s = self.start_s + SHORTEST_S / 2, self.end_s - SHORTEST_S / 2
        inside = (cut for cut in self.cuts if first_s < cut[0] and cut[1] < last_s)
        edges = [self.start_s, *(edge for cut in inside for edge in cut), self.end_s]
        return list(zip(edges[::2], edges[1::2], strict=True))

    @property
    def length_s(self) -> float:
        return sum(end_s - start_s for start_s, end_s in self.passages)

    def title(self, number: int) -> str:
        return " ".join(self.name.split()) or f"Piece {number}"

    def runs_into(self, following: "Piece") -> bool:
        """Whether the two join to the sample, with no fade and no gap."""
        return not self.gap_s and abs(following.start_s - self.end_s) <= _TOUCHING_S

    def split(self, time_s: float) -> tuple[Self, Self]:
        """Two pieces that touch, so that they sound as this one did."""
        if not any(a + SHORTEST_S <= time_s <= b - SHORTEST_S for a, b in self.passages):
            raise StillroomError(f"{clock(time_s)} is at an end of the piece, or was cut out.")
        before = tuple(cut for cut in self.cuts if cut[0] < time_s)
        return (
            replace(self, end_s=time_s, gap_s=0.0, cuts=before),
            replace(self, start_s=time_s, name="", cuts=self.cuts[len(before) :]),
        )

    def without(self, span_s: TimeSpan) -> Self:
        """The piece with a passage cut out. A passage that reaches an end moves that end."""
        cuts = _joined([*gaps_between(self.passages), span_s])
        start_s, end_s = self.start_s, self.end_s
        if cuts[0][0] < start_s + SHORTEST_S:
            start_s = max(start_s, cuts.pop(0)[1])
        if cuts and cuts[-1][1] > end_s - SHORTEST_S:
            end_s = min(end_s, cuts.pop()[0])
        if end_s - start_s < SHORTEST_S:
            raise StillroomError("That would leave nothing of the piece. Delete it instead.")
        return replace(self, start_s=start_s, end_s=end_s, cuts=tuple(cuts))


def free_ends(pieces: Sequence[Piece], index: int) -> tuple[bool, bool]:
    """Whether a piece fades in and out, as it does unless it touches its neighbour."""
    return (
        not (index and pieces[index - 1].runs_into(pieces[index])),
        not (index + 1 < len(pieces) and pieces[index].runs_into(pieces[index + 1])),
    )


def gaps_between(passages: Sequence[TimeSpan]) -> list[TimeSpan]:
    """What lies between each passage and the next."""
    return [(earlier[1], later[0]) for earlier, later in pairwise(passages)]


def merge_pieces(pieces: Sequence[Piece]) -> Piece:
    """One piece from the earliest start to the latest end, with all that lies between."""
    first, last = min(pieces, key=lambda p: p.start_s), max(pieces, key=lambda p: p.end_s)
    return replace(
        first,
        end_s=last.end_s,
        name=next((piece.name for piece in pieces if piece.name), ""),
        fade_out_s=last.fade_out_s,
        gap_s=last.gap_s,
        cuts=tuple(_joined([cut for piece in pieces for cut in gaps_between(piece.passages)])),
    )


def _joined(cuts: Sequence[TimeSpan]) -> list[TimeSpan]:
    """`cuts` in order. Two that overlap, or leave only a sliver between them, become one."""
    joined: list[TimeSpan] = []
    for start_s, end_s in sorted(cuts):
        if joined and start_s < joined[-1][1] + SHORTEST_S:
            joined[-1] = joined[-1][0], max(joined[-1][1], end_s)
        else:
            joined.append((start_s, end_s))
    return joined
