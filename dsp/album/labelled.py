"""Pieces from labels: the user's own, or the sections that Stillroom finds in a concert."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from dsp.album.pieces import FADE_IN, FADE_OUT, SHORTEST_S, Piece
from dsp.audio.labels.files import Label
from dsp.errors import StillroomError

MUSIC, APPLAUSE, TALK = "music", "applause", "talk"
USUAL_GAP_S = 2.0  # The window puts this pause after a new piece.
# The seconds of the hall that a piece keeps before its first note, so that the fade spares it.
_LEAD_S = 0.5
# Applause belongs to a piece if it begins within this many seconds of the piece's end.
_APPLAUSE_WITHIN_S = 8.0
_APPLAUSE_FADE_S = 4.0


def pieces_from_labels(
    labels: Sequence[Label], duration_s: float, with_applause: bool = False
) -> list[Piece]:
    """One piece for each label that has a length, in their order.

    Labels that are all points are where the pieces begin. Labels of sections give a piece for each
    stretch of music, which the user may have renamed. Raises StillroomError if there is no piece.
    """
    for label in labels:
        if label.start_s > duration_s or (label.start_s == duration_s < label.end_s):
            where = f"A label starts at {label.start_s:g} s"
            raise StillroomError(f"{where}, and the recording lasts {duration_s:.2f} s.")
    ranges = [label for label in labels if label.end_s > label.start_s]
    if any(label.text in (MUSIC, APPLAUSE, TALK) for label in ranges):
        pieces = pieces_from_sections(ranges, duration_s, with_applause)
    elif ranges:
        pieces = [Piece(max(r.start_s, 0.0), min(r.end_s, duration_s), r.text) for r in ranges]
    else:
        starts = {max(label.start_s, 0.0): label.text for label in labels}
        edges = [*sorted(starts), duration_s]
        spans = pairwise(edges)
        pieces = [Piece(a, b, starts[a]) for a, b in spans if b - a >= SHORTEST_S]
    if not pieces:
        raise StillroomError("The labels mark no piece of music.")
    return pieces


def pieces_from_sections(
    sections: Sequence[Label], duration_s: float, with_applause: bool
) -> list[Piece]:
    """A piece for each stretch of music. Its fades lie in the quiet around it, if there is any."""
    pieces = []
    for music in sorted(sections, key=lambda section: section.start_s):
        end_s = min(music.end_s, duration_s)
        if music.text not in (APPLAUSE, TALK) and end_s - max(music.start_s, 0) >= SHORTEST_S:
            before_s = max((s.end_s for s in sections if s.end_s <= music.start_s), default=0.0)
            lead_s = max(min(_LEAD_S, (music.start_s - before_s) / 2), 0.0)
            piece = Piece(
                max(music.start_s - lead_s, 0.0), end_s, music.text * (music.text != MUSIC)
            )
            piece = replace(piece, fade_in_s=max(lead_s, FADE_IN.default))
            pieces.append(_ending(piece, music, sections, duration_s, with_applause))
    return pieces


def set_applause(
    piece: Piece, sections: Sequence[Label], duration_s: float, with_applause: bool
) -> Piece:
    """`piece` ending after its applause, or before it. A piece that has none stays as it is."""
    inside = (s for s in sections if s.text == MUSIC and piece.start_s < s.end_s - SHORTEST_S)
    music = max((s for s in inside if s.start_s < piece.end_s), key=lambda s: s.end_s, default=None)
    # A piece that was split off earlier in the music has no applause of its own.
    if music is None or piece.end_s < music.end_s - _APPLAUSE_WITHIN_S:
        return piece
    if _applause_after(music, sections) is None:
        return piece
    return _ending(piece, music, sections, duration_s, with_applause)


def _ending(
    piece: Piece, music: Label, sections: Sequence[Label], duration_s: float, with_applause: bool
) -> Piece:
    if with_applause and (applause := _applause_after(music, sections)):
        fade_s = min(_APPLAUSE_FADE_S, max(applause.end_s - applause.start_s, FADE_OUT.default))
        return replace(piece, end_s=min(applause.end_s, duration_s), fade_out_s=fade_s)
    following = _following(music, sections)
    room_s = ((following.start_s if following else duration_s) - music.end_s) / 2
    end_s = music.end_s + max(min(FADE_OUT.default, room_s), 0.0)
    return replace(piece, end_s=min(end_s, duration_s), fade_out_s=FADE_OUT.default)


def _following(music: Label, sections: Sequence[Label]) -> Label | None:
    later = (s for s in sections if s.start_s > music.start_s and s.end_s > music.end_s)
    return min(later, key=lambda section: section.start_s, default=None)


def _applause_after(music: Label, sections: Sequence[Label]) -> Label | None:
    after = _following(music, sections)
    if after and after.text == APPLAUSE and after.start_s - music.end_s <= _APPLAUSE_WITHIN_S:
        return after
    return None
