"""Makes one track of several files."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from itertools import combinations, pairwise

from dsp.audio.clock import Clock
from dsp.audio.multitrack import Microphone, Multitrack
from dsp.audio.recording import Recording
from dsp.audio.source import duration_s
from dsp.errors import StillroomError
from dsp.files import same_file
from dsp.grouping.parts import (
    Parts,
    are_seamless,
    by_microphone,
    check_parts,
    have_stamps,
    in_time_order,
)
from dsp.grouping.slate import Slate, read_slate
from dsp.progress import Progress, no_progress, part

# Sound crosses a hall in this many seconds. If the sound is no further than that from where time
# stamps or equal lengths put a file, then those are right.
HALL_S = 0.1
# Searching a whole recording is slow. So only this many microphones are searched everywhere, and
# none if both files have the same length and last longer than these seconds.
_SEARCHED_WHOLE, _LONG_S = 2, 600


class Grouping(StrEnum):
    MICROPHONES = "microphones"
    PARTS = "parts"


def in_usual_order(recordings: Sequence[Recording]) -> list[Recording]:
    """For files that came in no order: pairs before single microphones, and then by name."""

    def place(recording: Recording) -> tuple[bool, str]:
        name = re.sub(r"\d+", lambda number: number[0].zfill(18), str(recording.path))
        return recording.channels < 2, name.casefold()

    return sorted(recordings, key=place)


def suggest_grouping(recordings: Sequence[Recording]) -> Grouping | None:
    """What the files seem to be, or None if they seem to be separate recordings."""
    if len(recordings) < 2 or len({each.rate for each in recordings}) > 1:
        return None
    slates = in_time_order([read_slate(each) for each in recordings])
    stamped = have_stamps(slates)
    if len({each.date for each in slates if each.date}) > 2:  # A concert may pass midnight.
        return None
    if len({each.channels for each in recordings}) == 1:
        if stamped and not any(after.gap_after(before) for before, after in pairwise(slates)):
            return Grouping.PARTS
        if not (stamped and slates[-1].starts_after(slates[0])) and are_seamless(slates):
            return Grouping.PARTS
    if len(chains := by_microphone(slates)) < 2:
        return None
    if len({each.family for each in slates}) == 1 and slates[0].family:
        return Grouping.MICROPHONES
    totals = [sum(each.recording.length for each in parts) for parts in chains]
    if not stamped:
        from dsp.compare.alignment.bleed import shares_sound  # It loads numba, which is slow.

        first, *others = (parts[0].recording for parts in chains)
        alike = len(set(totals)) == 1 and any(shares_sound(first, each) for each in others)
        return Grouping.MICROPHONES if alike else None
    starts = [parts[0].starts_after(slates[0]) for parts in chains]
    shared = min(map(sum, zip(starts, totals, strict=True))) - max(starts)
    one_day = len({parts[0].date for parts in chains if parts[0].date}) < 2
    unbroken = not any(b.gap_after(a) > 0 for parts in chains for a, b in pairwise(parts))
    return Grouping.MICROPHONES if one_day and unbroken and 2 * shared > min(totals) else None


def combine(
    recordings: Sequence[Recording], grouping: Grouping, progress: Progress = no_progress
) -> tuple[Multitrack, list[str]]:
    """One track, and notes for the user. The first microphone given keeps its clock.

    Raises StillroomError for files that do not fit together, and names the cause.
    """
    _check_files(recordings)
    slates = [read_slate(each) for each in recordings]
    chains = [in_time_order(slates)] if grouping == Grouping.PARTS else by_microphone(slates)
    notes = [note for parts in chains for note in check_parts(parts)] + _missing(chains)
    microphones = [
        Microphone(name, tuple(each.recording for each in parts))
        for name, parts in zip(_names(chains), chains, strict=True)
    ]
    placed = microphones[:1]
    for number in range(1, len(chains)):
        step = part(progress, (number - 1) / (len(chains) - 1), number / (len(chains) - 1))
        firsts = [parts[0] for parts in chains[: number + 1]]
        clock = _line_up(microphones[number], placed, firsts, notes, step)
        placed.append(replace(microphones[number], clock=clock))
    # The track starts with its earliest file, at a whole sample of the first.
    rate = recordings[0].rate
    start_s = round(min(each.span_s[0] for each in placed) * rate - 0.499) / rate
    moved = (
        replace(each, clock=Clock(float(each.clock.to_b(start_s)), each.clock.ratio))
        for each in placed
    )
    return Multitrack(moved), notes


def _check_files(recordings: Sequence[Recording]) -> None:
    for one, other in combinations(recordings, 2):
        if same_file(one.path, other.path) and one.sound_track == other.sound_track:
            raise StillroomError(f"{other.path.name} was given twice.")
        if one.rate != other.rate:
            raise StillroomError(
                f"Cannot make one track of {one.path.name} and {other.path.name}: their sample "
                f"rates differ, {one.rate} Hz and {other.rate} Hz."
            )


def _missing(chains: Sequence[Parts]) -> list[str]:
    """Notes on files that the others suggest there should be."""
    slates = [each for parts in chains for each in parts]
    families = Counter(each.family for each in slates)
    short = {each.family: each for each in slates if families[each.family] < each.family_size}
    notes = [
        f"A file may be missing: {each.name} is one of a set of {each.family_size}, and "
        f"{families[family]} of them were given."
        for family, each in short.items()
        if family and chains[1:]
    ]
    longest = max(chains, key=len)
    for parts in chains:
        pairs = zip(parts, longest, strict=False)
        if parts[len(longest) - 1 :] == [] and all(
            a.recording.length == b.recording.length for a, b in pairs
        ):
            notes.append(f"A part may be missing: nothing follows {parts[-1].name}.")
    return notes


def _line_up(
    microphone: Microphone,
    placed: Sequence[Microphone],
    firsts: Sequence[Slate],
    notes: list[str],
    progress: Progress,
) -> Clock:
    """Its clock. `firsts` has the first file of each placed microphone, and last its own."""
    from dsp.compare.alignment.bleed import find_clock  # It loads numba, which is slow.

    own, sound, rate = firsts[-1], microphone.sound, microphone.sound.rate
    by_stamp = [
        (first, _later(other.clock, -own.starts_after(first) / rate))
        for other, first in zip(placed, firsts, strict=False)
        if have_stamps([first, own])
    ]
    for first, clock in by_stamp:
        # Only one recorder's stamps are sure to agree. Another's clock may be wrong, or drift.
        if first.recorder == own.recorder and _overlaps(clock, microphone, placed):
            return clock
    for done, other in enumerate(placed):
        step = part(progress, done / len(placed), (done + 1) / len(placed))
        alike = sound.length == other.sound.length
        anywhere = done < _SEARCHED_WHOLE and not (alike and duration_s(sound) > _LONG_S)
        if found := find_clock(other.sound, sound, step, anywhere):
            if found.ratio == 1:
                heard = _later(other.clock, round(found.offset_s * rate) / rate)
                stated = [clock for _, clock in by_stamp] + [other.clock] * alike
                return next((c for c in stated if abs(c.offset_s - heard.offset_s) < HALL_S), heard)
            return Clock(float(found.to_b(other.clock.offset_s)), found.ratio * other.clock.ratio)
    for _, clock in by_stamp:
        if _overlaps(clock, microphone, placed):
            return clock
    for other in placed:
        if not by_stamp and abs(duration_s(sound) - duration_s(other.sound)) < HALL_S:
            notes.append(
                f"{own.name} shares no sound with the others. It is as long as "
                f"{other.parts[0].path.name}, and was taken to start with it."
            )
            return other.clock
    stamps = "its time stamp is from another time" if by_stamp else "there are no time stamps"
    raise StillroomError(
        f"Cannot line up {own.name} with {firsts[0].name}: they share no sound, and {stamps}. "
        "Are they of the same event?"
    )


def _later(clock: Clock, by_s: float) -> Clock:
    return replace(clock, offset_s=clock.offset_s + by_s)


def _overlaps(clock: Clock, microphone: Microphone, placed: Sequence[Microphone]) -> bool:
    start_s, end_s = replace(microphone, clock=clock).span_s
    return any(start_s < other.span_s[1] and other.span_s[0] < end_s for other in placed)


def _names(chains: Sequence[Parts]) -> list[str]:
    """The recorder's names for the inputs, or else what sets each file's name apart."""
    paths = [parts[0].recording.path for parts in chains]
    stems = [path.stem for path in paths]
    if len(set(stems)) < len(stems):
        stems = [f"{path.parent.name} {path.stem}" for path in paths]
    words = [stem.replace("_", " ").split() for stem in stems]
    for end in (0, -1):  # The words that all share at either end are dropped.
        while min(map(len, words)) > 1 and len({each[end] for each in words}) == 1:
            for each in words:
                del each[end]
    own = [" ".join(each) if chains[1:] else stems[0] for each in words]
    names = [" / ".join(dict.fromkeys(parts[0].input_names)) for parts in chains]
    names = [
        name if name and names.count(name) == 1 else other
        for name, other in zip(names, own, strict=True)
    ]
    return [
        name if name and names.count(name) == 1 else f"{name} {number}".strip()
        for number, name in enumerate(names, 1)
    ]
