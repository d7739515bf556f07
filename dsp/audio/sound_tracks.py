"""The sound tracks of a video, side by side as the microphones of one track, and apart again."""

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from itertools import accumulate
from pathlib import Path

import numpy as np

from dsp.audio.clips import Clip, ClipList
from dsp.audio.clock import Clock
from dsp.audio.mixdown import Mixdown
from dsp.audio.recording import Recording
from dsp.audio.source import Audio, Edited, duration_s
from dsp.audio.video.remux import video_formats
from dsp.errors import StillroomError
from dsp.limits import MOST_CHANNELS
from dsp.progress import Progress, no_progress, part

_SAME_LENGTH_S = 0.01


def open_sound_tracks(path: Path, progress: Progress = no_progress) -> list[Recording]:
    """A recording for each sound track of a video. Any other file gives one.

    A track that cannot be decoded, or would pass the limit of channels, is left out with a note.
    """
    with ExitStack() as opened:
        tracks = [first := opened.enter_context(Recording(path, progress))]
        count = first.facts.tracks if first.has_video else 1
        for number in range(1, count):
            step = part(progress, (number - 1) / (count - 1), number / (count - 1))
            with suppress(StillroomError):
                track = Recording(path, step, sound_track=number)
                if sum(each.channels for each in (*tracks, track)) <= MOST_CHANNELS:
                    tracks.append(opened.enter_context(track))
                    continue
                track.close()
            first.notes.append(
                f"Sound track {number + 1} of {path.name} cannot be opened, so it is not repaired."
            )
        # MP4, MOV and MKV can always hold their own pictures.
        is_foreign = first.has_video and first.format not in ("MP4", "MKV")
        if is_foreign and not video_formats(first.path, first.facts):
            first.notes.append(
                f"Only the sound of {path.name} can be exported, because MP4, MOV and MKV cannot "
                "hold its kind of picture."
            )
        opened.pop_all()
    return tracks


def side_by_side(tracks: Sequence[Recording]) -> Audio:
    """One sound with the channels of all `tracks`, each where the video's clock puts it."""
    if len(tracks) == 1:
        return tracks[0]
    rate, start_s = max(t.rate for t in tracks), min(t.facts.start_s for t in tracks)
    total, clips = sum(track.channels for track in tracks), []
    for track, before in zip(tracks, _channels_before(tracks), strict=False):
        columns = (0,) * before + tuple(range(1, track.channels + 1))
        position = round((track.facts.start_s - start_s) * rate)
        length = round(duration_s(track) * rate)
        clips.append(
            Clip(track, length, position, channels=columns + (0,) * (total - len(columns)))
        )
    return ClipList(clips, rate)


def split_sound_tracks(audio: Audio) -> dict[Recording, Audio]:
    """For each sound track of the video that `audio` came from, its new sound.

    It is empty if `audio` has no picture, or was cut or rearranged so that it no longer fits.
    """
    tracks: tuple[Recording, ...] = audio.origin.recordings if audio.origin else ()
    if (
        not tracks
        or not all(track.has_video and track.path == tracks[0].path for track in tracks)
        or len({track.sound_track for track in tracks}) < len(tracks)
    ):
        return {}
    before = side_by_side(tracks)
    if (
        (audio.rate, audio.channels) != (before.rate, before.channels)
        or abs(duration_s(audio) - duration_s(before)) > _SAME_LENGTH_S
        or not _keeps_time(audio, before)
    ):
        return {}
    if not isinstance(before, ClipList):
        return {tracks[0]: audio}
    return {
        track: _part_of(audio, before, clip, first)
        for track, clip, first in zip(tracks, before.clips, _channels_before(tracks), strict=False)
    }


def _channels_before(tracks: Sequence[Recording]) -> list[int]:
    return [0, *accumulate(track.channels for track in tracks)]


def _keeps_time(audio: Audio, before: Audio) -> bool:
    """Whether every range of `audio` plays the video's sound at the time that `before` does."""
    maps = [sound.origin and sound.origin.time_map for sound in (audio, before)]
    delay_s = maps[1].ranges[0].start_s if maps[1] else 0.0
    return all(
        abs(heard_s - source_s - delay_s) < _SAME_LENGTH_S
        for each in (maps[0].ranges if maps[0] else ())
        for heard_s, source_s in (
            (each.start_s, each.source_start_s),
            (each.end_s, each.source_end_s),
        )
    )


def _part_of(audio: Audio, before: Audio, clip: Clip, first: int) -> Audio:
    """The channels and the range of `audio` that `clip` gave, at the rate of its track."""
    track, clock = clip.sound, Clock(clip.position / audio.rate)
    channels = tuple(range(first + 1, first + track.channels + 1))

    def taken(sound: Audio) -> Audio:
        return ClipList([Clip(sound, track.length, 0, clock, channels)], track.rate)

    if track.rate == audio.rate:
        return taken(audio)
    # Only the change is resampled, so that the samples that were not repaired stay as they were.
    return _Changed(track, taken(Mixdown(audio, [(audio, 1.0), (before, -1.0)])))


class _Changed(Edited):
    def __init__(self, source: Audio, change: Audio) -> None:
        super().__init__(source)
        self._change = change

    def read(self, start: int, stop: int) -> np.ndarray:
        return self.source.read(start, stop) + self._change.read(start, stop)
