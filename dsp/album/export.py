"""Writing an album: a file for each piece in each format, or a CD image. All appear, or none."""

import math
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from dsp.album import cue_sheet as cd
from dsp.album.settings import CD_IMAGE, FORMATS, LOSSY_FORMATS, Album
from dsp.album.sound import CEILING_DB, AlbumSound, Levels, measure_album, safe_gain_db
from dsp.album.tags import album_tags, piece_tags
from dsp.audio.clips import Clip, ClipList, at_rate, excerpt
from dsp.audio.metadata.model import Metadata, Tags
from dsp.audio.metadata.source import read_metadata
from dsp.audio.source import Audio
from dsp.audio.writing.encoding import Encoding, choose_encoding, mp3_rate, plain_subtype
from dsp.audio.writing.quantising import Overshoot
from dsp.audio.writing.sound_file import write_sound_file
from dsp.audio.writing.sources import check_sources, damage_in, from_unchanged
from dsp.errors import StillroomError
from dsp.file_kinds import CUE_SHEET, RECORDING
from dsp.file_names import file_name
from dsp.files import check_writable, made_folder, write_text, written_together
from dsp.progress import Progress, no_progress, part

_MEASURING_SHARE = 0.2  # Measuring the loudness takes this share of the progress.
_LOWEST_LOSSY_RATE = 32000  # Below this rate in Hz, MP3 lacks the higher bit rates.


def album_files(album: Album, target: Path) -> list[tuple[Path, str]]:
    """Each file that `export_album` writes, with its kind from `dsp.file_kinds`."""
    files: list[tuple[Path, str]] = []
    for format in _formats(album, target):
        kinds = (RECORDING, CUE_SHEET) if format == CD_IMAGE else (RECORDING,) * len(album.pieces)
        files += zip(_paths(album, target, format), kinds, strict=True)
    return files


def folder_of(target: Path) -> Path | None:
    """The folder to make for `target`, or None if it names a CUE sheet."""
    return None if target.suffix.lower() == f".{CD_IMAGE}" else target


def check_album(sound: Audio, album: Album, target: Path) -> None:
    """Raise now, before a long job, the StillroomError that `export_album` would start with."""
    AlbumSound(sound, album)
    album_tags(album, Tags())
    if not (formats := _formats(album, target)):
        raise StillroomError("Choose at least one format.")
    if CD_IMAGE in formats and len(album.pieces) > cd.MOST_TRACKS:
        raise StillroomError(f"A CD holds {cd.MOST_TRACKS} tracks, not {len(album.pieces)}.")
    for format in formats:
        if format in (*LOSSY_FORMATS, CD_IMAGE) and sound.channels > 2:
            raise StillroomError(
                f"{FORMATS[format]} is for mono or stereo, and this sound has {sound.channels} "
                "channels. Choose WAV or FLAC."
            )
        _encoding(sound, album, format, _paths(album, target, format)[0])
    for path, _ in album_files(album, target):
        check_sources(sound, path)


def export_album(
    sound: Audio, album: Album, target: Path, progress: Progress = no_progress
) -> tuple[Levels, list[str]]:
    """Write the pieces of `sound` into the folder `target`, or as the CD image of that CUE sheet.

    Returns their levels as written, and what the user should know. Raises StillroomError.
    """
    check_album(sound, album, target)
    files = album_files(album, target)
    together = written_together(path for path, _ in files)
    with made_folder(folder_of(target)), together, from_unchanged(sound, target):
        for path, kind in files:
            check_writable(path, kind)
        levels = measure_album(sound, album, part(progress, 0, _MEASURING_SHARE))
        writing = part(progress, _MEASURING_SHARE, 1)
        try:
            notes = _write_all(AlbumSound(sound, album, levels.gain_db), album, target, writing)
        except Overshoot:  # The recording, or a peak that a stage rebuilt, is above full scale.
            levels = levels.with_gain(min(safe_gain_db(levels.album), CEILING_DB))
            notes = _write_all(AlbumSound(sound, album, levels.gain_db), album, target, writing)
            told = f"The album was lowered by {-levels.gain_db:.1f} dB, so that no peak is clipped."
            notes.insert(0, told)
    return levels, list(dict.fromkeys(filter(None, [levels.note, *notes, *damage_in(sound)])))


def _formats(album: Album, target: Path) -> list[str]:
    return list(dict.fromkeys(album.delivery.formats)) if folder_of(target) else [CD_IMAGE]


def _paths(album: Album, target: Path, format: str) -> list[Path]:
    """The pieces' files, or a CD's image and its sheet."""
    if format == CD_IMAGE:
        if folder_of(target):
            # A name that starts like a piece's must not become that piece's WAV file.
            target = target / f"{file_name(album.tag('ALBUM') or 'Album')} (CD).cue"
        return [target.with_name(f"{file_name(target.stem)}.wav"), target]
    digits = max(2, len(str(len(album.pieces))))
    return [
        target / f"{number:0{digits}} {file_name(piece.title(number))}.{format}"
        for number, piece in enumerate(album.pieces, 1)
    ]


def _encoding(sound: Audio, album: Album, format: str, path: Path) -> Encoding:
    delivery = album.delivery
    rate, kbps = delivery.rate or sound.rate, delivery.bit_rate_kbps
    if format == CD_IMAGE:
        return Encoding("WAV", "PCM_16", cd.CD_RATE)
    if format in LOSSY_FORMATS:
        usual = mp3_rate(max(rate, _LOWEST_LOSSY_RATE))
        told = f"{FORMATS[format]} was written at {usual} Hz." * (
            delivery.rate not in (None, usual)
        )
        # libsndfile takes a bit rate as a share of the way from 320 down to 32 kbit/s.
        share = max((320 - kbps - 0.5) / (320 - 32), 0.0)
        return Encoding(FORMATS[format], "MPEG_LAYER_III", usual, share, told, bit_rate_kbps=kbps)
    origin, depth = sound.origin, delivery.bit_depth
    original = origin.recording if origin and not origin.remade else None
    if (depth, format) == ("float", "flac") or not (
        depth or (original and plain_subtype(original))
    ):
        depth = "24"
    return replace(choose_encoding(at_rate(sound, rate), original, path, depth), full_scale=1.0)


def _write_all(sound: AlbumSound, album: Album, target: Path, progress: Progress) -> list[str]:
    shared, formats, notes = (
        album_tags(album, read_metadata(sound).tags),
        _formats(album, target),
        [],
    )
    for done, format in enumerate(formats):
        paths = _paths(album, target, format)
        step = part(progress, done / len(formats), (done + 1) / len(formats))
        if format == CD_IMAGE:
            notes += _write_cd(sound, album, shared, paths[0], paths[1], step)
        else:
            notes += _write_pieces(sound, album, shared, paths, format, step)
    return notes


def _write_pieces(
    sound: AlbumSound,
    album: Album,
    shared: Tags,
    paths: list[Path],
    format: str,
    progress: Progress,
) -> list[str]:
    """The album is resampled as a whole and cut afterwards, so that its files join exactly."""
    rate, notes = _encoding(sound, album, format, paths[0]).rate, []
    whole = at_rate(sound, rate)
    edges = [round(start * rate / sound.rate) for start in sound.starts]
    for number, (start, stop) in enumerate(pairwise(edges), 1):
        own, path = excerpt(whole, (start / rate, stop / rate)), paths[number - 1]
        title = album.pieces[number - 1].title(number)
        metadata = Metadata(tags=piece_tags(shared, title, number, len(paths), format == "flac"))
        if format not in LOSSY_FORMATS:  # A master keeps the markers and the time stamp.
            found = read_metadata(own)
            metadata.markers, metadata.time_reference = found.all_markers(), found.time_reference
            metadata.channel_mask, metadata.subformat_tail = (
                found.channel_mask,
                found.subformat_tail,
            )
        encoding = replace(_encoding(own, album, format, path), rate=rate)
        step = part(progress, start / edges[-1], stop / edges[-1])
        notes += write_sound_file(own, path, encoding, False, step, metadata)
    return notes


def _write_cd(
    sound: AlbumSound, album: Album, shared: Tags, image: Path, sheet: Path, progress: Progress
) -> list[str]:
    """A track starts on the frame in which its piece does, so it loses none of its first note."""
    resampled, per_sample = at_rate(sound, cd.CD_RATE), cd.CD_RATE / cd.FRAME / sound.rate
    frames = math.ceil(resampled.length / cd.FRAME)
    whole = ClipList([Clip(resampled, resampled.length)], cd.CD_RATE, frames * cd.FRAME, 2)
    ends = [
        0,
        *(start + own.length for start, own in zip(sound.starts, sound.pieces, strict=False)),
    ]
    tracks = [
        cd.CdTrack(piece.title(number), int(start * per_sample + 1e-6), math.ceil(end * per_sample))
        for number, (piece, start, end) in enumerate(
            zip(album.pieces, sound.starts, ends, strict=False), 1
        )
    ]
    encoding = _encoding(whole, album, CD_IMAGE, image)
    notes = write_sound_file(whole, image, encoding, False, progress, Metadata())
    write_text(sheet, cd.cue_sheet(image.name, shared, tracks), CUE_SHEET)
    frame_s = cd.FRAME / cd.CD_RATE
    shortest = min(b - a for a, b in pairwise([*(track.start for track in tracks), frames]))
    if shortest * frame_s < cd.SHORTEST_TRACK_S:
        notes.append(f"A track is under {cd.SHORTEST_TRACK_S:g} s, which CD writers may refuse.")
    if frames * frame_s > cd.LONGEST_DISC_S:
        notes.append(f"The image lasts {frames * frame_s / 60:.0f} minutes, and a CD holds 80.")
    return notes
