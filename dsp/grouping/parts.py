"""Which files continue one another."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dsp.audio.source import Audio
from dsp.audio.spans import clock
from dsp.errors import StillroomError
from dsp.grouping.slate import Slate

Parts = list[Slate]  # The files of one microphone, in order.

# The test of a seamless join predicts each sample from `_ORDER` earlier ones, with weights that
# are fitted on `_HISTORY` samples.
_ORDER, _HISTORY = 24, 4096


def have_stamps(slates: Sequence[Slate]) -> bool:
    """Whether the time stamps tell anything. Many programs write zero for none."""
    return all(each.stamp is not None for each in slates) and any(each.stamp for each in slates)


def in_time_order(slates: Sequence[Slate]) -> list[Slate]:
    """Files without stamps, or with equal ones, keep their order."""
    if not have_stamps(slates):
        return list(slates)
    return sorted(slates, key=lambda each: each.starts_after(slates[0]))


def check_parts(parts: Parts) -> list[str]:
    """Raise StillroomError unless the files can be joined. Returns what is merely suspect."""
    notes, stamped = [], have_stamps(parts)
    for before, after in pairwise(parts):
        cannot, one, other = (
            f"Cannot join {before.name} and {after.name}",
            before.recording,
            after.recording,
        )
        if one.channels != other.channels:
            raise StillroomError(
                f"{cannot}: they have {one.channels} and {other.channels} channels."
            )
        if stamped and after.starts_after(before):
            if (gap := after.gap_after(before)) > 0:
                raise StillroomError(
                    f"{cannot}: their time stamps leave a gap of {_length(gap / one.rate)}. "
                    "Is a part missing, or was the recorder stopped?"
                )
            if gap:
                raise StillroomError(
                    f"{cannot}: their time stamps overlap by {_length(-gap / one.rate)}."
                )
        elif before.inputs and after.inputs and before.inputs != after.inputs:
            raise StillroomError(f"{cannot}: they are different inputs of the recorder.")
        elif (step := _numbering_step(before, after)) > 1:
            notes.append(
                f"A part may be missing: the numbering goes up by {step} from {before.name} to "
                f"{after.name}."
            )
    return notes


def by_microphone(slates: Sequence[Slate]) -> list[Parts]:
    """The files sorted into microphones, in the order in which those were first given."""
    if have_stamps(slates) and any(each.starts_after(slates[0]) for each in slates):
        chains = _by_stamps(slates)
    else:
        chains = _by_names(slates)
    return sorted(chains, key=lambda parts: min(map(slates.index, parts)))


def are_seamless(parts: Parts) -> bool:
    """Whether the files are numbered in a row, and the waveform runs on across every join."""
    return all(
        _numbering_step(before, after) == 1 and _runs_on(before.recording, after.recording)
        for before, after in pairwise(parts)
    )


def _by_stamps(slates: Sequence[Slate]) -> list[Parts]:
    chains: list[Parts] = []
    for slate in in_time_order(slates):
        fits = [(_fit(parts[-1], slate), parts) for parts in chains]
        fit, parts = max(fits, key=lambda pair: pair[0], default=(0, []))
        # Another file that starts now may continue that microphone better.
        rivals = (each for each in slates if not any(each in taken for taken in chains))
        if fit and all(_fit(parts[-1], each) <= fit for each in rivals):
            parts.append(slate)
        else:
            chains.append([slate])
    return chains


def _fit(before: Slate, after: Slate) -> int:
    """How surely `after` is the next file of the same microphone; 0 if it is not."""
    if before.recording.channels != after.recording.channels or after.gap_after(before) < 0:
        return 0
    if before.inputs and after.inputs and before.inputs != after.inputs:
        return 0
    same_input = bool(before.inputs) and before.inputs == after.inputs
    named_alike = before.words[::2] == after.words[::2]
    if not (same_input or named_alike or not after.gap_after(before)):
        return 0
    same_numbers = sum(a == b for a, b in zip(before.words, after.words, strict=False))
    return (
        1
        + same_numbers
        + 100 * named_alike
        + 200 * same_input
        + 400 * (not after.gap_after(before))
    )


def _by_names(slates: Sequence[Slate]) -> list[Parts]:
    """Without stamps, parts are files whose names differ in a number, and which share no sound."""
    from dsp.compare.alignment.bleed import shares_sound  # It loads numba, which is slow.

    def follow(before: Slate, after: Slate) -> bool:
        one, other = before.recording, after.recording
        if one.channels != other.channels or before.inputs != after.inputs:
            return False
        return _runs_on(one, other) or (one.length != other.length and not shares_sound(one, other))

    # The number that counts the parts may be in the name, in the folder, or in both.
    places = sorted({place for each in slates for place in range(-2, -len(each.words), -2)})
    for ignored in [*([place] for place in reversed(places)), places]:
        named: dict[tuple, Parts] = defaultdict(list)
        for each in slates:
            words = each.words
            named[tuple(w for n, w in enumerate(words, -len(words)) if n not in ignored)].append(
                each
            )
        chains = [sorted(parts, key=lambda each: each.words[1::2]) for parts in named.values()]
        joins = [join for parts in chains for join in pairwise(parts)]
        if chains[1:] and joins and _are_split_alike(chains):
            followed = sum(follow(*join) for join in joins)
            if 2 * followed >= len(joins):
                return chains
    return [[each] for each in slates]


def _are_split_alike(chains: Sequence[Parts]) -> bool:
    """One recorder splits all its inputs at the same moments. A last part may be missing."""
    split = [[each.recording.length for each in parts] for parts in chains]
    longest = max(split, key=len)
    return any(
        lengths is not longest and lengths == longest[: len(lengths)] for lengths in split
    ) or (len({sum(lengths) for lengths in split}) == 1)


def _numbering_step(before: Slate, after: Slate) -> int:
    """How far the numbers in two names that are otherwise alike go up; 0 for unlike names."""
    if before.words[::2] != after.words[::2]:
        return 0
    pairs = zip(before.words[1::2], after.words[1::2], strict=True)
    steps = {int(b) - int(a) for a, b in pairs} - {0}
    step = steps.pop() if len(steps) == 1 else 0
    return step if step < 10 else 0  # A larger step is a time of day or a date.


def _runs_on(before: Audio, after: Audio) -> bool:
    """Whether the start of `after` is what the end of `before` predicts, and no mere chance."""
    tails = before.read(before.length - _HISTORY, before.length).astype(float)
    within = across = inverted = 0.0  # These are the errors of prediction.
    for tail, head in zip(tails.T, after.read(0, _ORDER).T, strict=True):
        past = np.lib.stride_tricks.sliding_window_view(tail, _ORDER + 1)
        weights = np.append(-np.linalg.lstsq(past[:, :-1], past[:, -1])[0], 1)
        within += np.mean((past @ weights) ** 2)
        across += np.mean(np.correlate(np.append(tail[-_ORDER:], head), weights) ** 2)
        inverted += np.mean(np.correlate(np.append(tail[-_ORDER:], -head), weights) ** 2)
    return bool(across < min(3 * within, inverted / 2))


def _length(seconds: float) -> str:
    if seconds < 1:
        return f"{1000 * seconds:.3g} ms"
    return f"{seconds:.1f} s" if seconds < 60 else clock(seconds, 0)
