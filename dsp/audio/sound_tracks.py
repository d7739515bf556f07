"""The sound tracks of a video, side by side as the microphones of one track, and apart again."""

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from dsp.audio.clock import Clock
from dsp.audio.multitrack import Microphone, Multitrack, Source, recordings_of
from dsp.audio.recording import Recording
from dsp.audio.returned import returned_files
from dsp.audio.source import Audio, duration_s
from dsp.audio.video.remux import video_formats
from dsp.errors import StillroomError
from dsp.limits import MOST_CHANNELS
from dsp.progress import Progress, no_progress, part

_SAME_TIME_S = 0.01  # Two lengths or delays that are this close count as equal.


def open_sound(
    path: Path, progress: Progress = no_progress, sound_track: int | None = None
) -> Source:
    """A file's sound. That of a video has all its sound tracks, or the one numbered from 0.

    What the user should know is in the notes of its recordings.
    """
    with ExitStack() as opened:
        first = opened.enter_context(Recording(path, progress, sound_track=sound_track or 0))
        tracks, count = (
            [first],
            first.facts.tracks if first.has_video and sound_track is None else 1,
        )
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
    return _side_by_side(tracks)


def is_one_video(recordings: Sequence[Recording]) -> bool:
    """Whether these are different sound tracks of the same video, or just one."""
    return (
        len({each.path for each in recordings}) == 1
        and all(each.has_video for each in recordings)
        and len({each.sound_track for each in recordings}) == len(recordings)
    )


def played_track(source: Source) -> Recording:
    """The sound track that a player chooses."""
    tracks = recordings_of(source)
    return next((each for each in tracks if each.facts.plays_by_default), tracks[0])


def split_sound_tracks(audio: Audio) -> dict[Recording, Audio]:
    """For each sound track of the video that `audio` came from, its new sound.

    A mix of several tracks, which has other channels than they, is given for the first alone.
    It is empty if `audio` has no picture, or was cut or rearranged so that it no longer fits.
    """
    if not (audio.origin and is_one_video(tracks := audio.origin.recordings)):
        return {}
    before = _side_by_side(tracks)
    if (
        audio.rate != before.rate
        or (audio.channels != before.channels and not audio.origin.remade)
        or abs(duration_s(audio) - duration_s(before)) > _SAME_TIME_S
        or any(abs(each - _delays_s(before)[0]) > _SAME_TIME_S for each in _delays_s(audio))
    ):
        return {}
    if isinstance(before, Multitrack) and audio.channels == before.channels:
        return dict(returned_files(before, audio))
    return {tracks[0]: audio}


def video_start_s(sound: Audio) -> float:
    """When one of the sounds of `split_sound_tracks` starts, on the clock of its video."""
    assert sound.origin is not None
    return float(sound.origin.recording.facts.start_s - _delays_s(sound)[0])


def _side_by_side(tracks: Sequence[Recording]) -> Source:
    """Each track lies where the video's clock puts it, to the nearest sample of the first."""
    if len(tracks) == 1:
        return tracks[0]
    rate, start_s = tracks[0].rate, min(track.facts.start_s for track in tracks)
    names = [track.facts.track_name for track in tracks]
    return Multitrack(
        Microphone(
            name if name and names.count(name) == 1 else f"Track {track.sound_track + 1}",
            (track,),
            Clock(round((start_s - track.facts.start_s) * rate) / rate),
        )
        for name, track in zip(names, tracks, strict=True)
    )


def _delays_s(audio: Audio) -> list[float]:
    """How much later than in its first recording each range of `audio` starts and ends."""
    time_map = audio.origin and audio.origin.time_map
    ranges = time_map.ranges if time_map else ()
    delays_s = [(r.start_s - r.source_start_s, r.end_s - r.source_end_s) for r in ranges]
    return [each for pair in delays_s for each in pair] or [0.0]
