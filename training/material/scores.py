"""Random pieces rendered by FluidSynth: plucked strings, consorts, bands, organs and orchestras."""

import subprocess
from collections.abc import Iterator

import mido
import numpy as np

from training.folders import MADE, WORK
from training.material.packages import unpacked

SOUND_FONTS = "/usr/share/sounds/sf2/FluidR3_GM.sf2", "musescore-general-soundfont"
STYLES = ("plucked", "consort", "drums") * 24 + ("organ", "orchestra", "orchestra") * 12
PIECE_S, TICKS_A_SECOND, DRUMS = 30, 960, 9
# These are General MIDI's numbers for instruments, and for the keys of its drum kits.
ORGANS, ORCHESTRA = (19, 19, 19, 20), (0, 0, 9, 13, 14, 45, 47, 48, 48, 49, 55, 57, 60, 61, 71)
PERCUSSION, ORCHESTRAL_KIT = (35, 38, 39, 54, 54, 57, 59, 81, 85), 48
PLUCKED, HELD = (6, 6, 24, 24, 24, 25, 46, 15, 45), (19, 40, 41, 42, 48, 52, 53, 56, 68, 70, 73, 74)
RHYTHM, BASS = (0, 4, 16, 25, 27, 28, 29, 30, 81, 89), (32, 33, 34, 38)
SCALE = (0, 2, 4, 5, 7, 9, 11)

Note = tuple[float, float, int, int]  # start and length in seconds, key, velocity


def make_scores() -> None:
    first_font, package = SOUND_FONTS
    second_font = str(next(unpacked(package).rglob("*.sf3")))
    pieces = [(style, first_font) for style in STYLES]
    pieces += [(style, second_font) for style in ("plucked", "plucked", "consort", "organ") * 15]
    for number, (style, font) in enumerate(pieces):
        if (target := MADE / f"rendered-{style}-{number}.flac").exists():
            continue
        score, rendered = WORK / "score.mid", WORK / "score.flac"
        _piece(style, np.random.default_rng([2, number])).save(score)
        options = ["-ni", "-q", "-R0", "-C0", "-g0.4", "-r44100", "-Os24", "-F", str(rendered)]
        options += ["-o", "synth.dynamic-sample-loading=1"]
        subprocess.run(["fluidsynth", *options, font, score], check=True)
        rendered.rename(target)


def _piece(style: str, rng: np.random.Generator) -> mido.MidiFile:
    beat_s, key = rng.uniform(0.35, 0.8), int(rng.integers(-5, 6))
    chords = rng.integers(7, size=200)
    parts = {
        "plucked": [rng.choice(PLUCKED)] * int(rng.integers(2, 4)),
        "consort": list(rng.choice(HELD, rng.integers(1, 5))),
        "drums": [rng.choice(BASS), *rng.choice(RHYTHM, rng.integers(1, 5))],
        "organ": [rng.choice(ORGANS)] * int(rng.integers(3, 7)),
        "orchestra": list(rng.choice(ORCHESTRA, rng.integers(3, 8))),
    }[style]
    piece = mido.MidiFile(ticks_per_beat=TICKS_A_SECOND // 2)
    for channel, program in enumerate(parts):
        lowest = (31 if style == "drums" else 45) + key + 12 * min(channel, 2)
        notes = list(_line(lowest, beat_s, chords, style == "plucked", rng))
        piece.tracks.append(_track(channel, int(program), notes, rng))
    if style == "drums":
        kit = int(rng.choice([0, 8, 16, 24, 25, 32, 40]))
        piece.tracks.append(_track(DRUMS, kit, list(_beat(beat_s, rng)), rng))
    if style == "orchestra":
        piece.tracks.append(_track(DRUMS, ORCHESTRAL_KIT, list(_accents(beat_s, rng)), rng))
    return piece


def _line(
    lowest: int, beat_s: float, chords: np.ndarray, rings: bool, rng: np.random.Generator
) -> Iterator[Note]:
    now, pace = 0.0, rng.choice([0.5, 1, 1, 2])
    while now < PIECE_S:
        length = beat_s * pace * rng.choice([0.5, 0.5, 1, 1, 2])
        step = chords[int(now / beat_s / 4)] + rng.choice([0, 2, 4, 7, 0, 2, 4, 1, 3])
        if rng.random() > 0.1:
            held = length * (rng.uniform(1, 3) if rings else rng.uniform(0.7, 1.05))
            key = lowest + 12 * (step // 7) + SCALE[step % 7]
            yield now + rng.uniform(0, 0.025), held, int(key), int(rng.integers(55, 110))
        now += length


def _beat(beat_s: float, rng: np.random.Generator) -> Iterator[Note]:
    usual = {36: 0.25, 38: 0.15, int(rng.choice([42, 51, 54, 69])): 0.7, 46: 0.06}
    pattern = {key: rng.random(16) < share for key, share in usual.items()}
    for step in range(int(4 * PIECE_S / beat_s)):
        keys = [key for key, hits in pattern.items() if hits[step % 16]]
        keys += [int(rng.choice([38, 39, 41, 45, 48, 49, 57]))] * (rng.random() < 0.06)
        for key in keys:
            yield step * beat_s / 4 + rng.uniform(0, 0.012), 0.1, key, int(rng.integers(70, 125))


def _accents(beat_s: float, rng: np.random.Generator) -> Iterator[Note]:
    """An orchestra's percussion, which plays on some beats and then rests for bars."""
    keys, share = rng.choice(PERCUSSION, 2), rng.uniform(0.15, 0.7)
    for step in range(int(PIECE_S / beat_s)):
        if rng.random() < share and step // 8 % 3:
            yield (
                step * beat_s + rng.uniform(0, 0.02),
                1,
                int(rng.choice(keys)),
                int(rng.integers(60, 120)),
            )


def _track(
    channel: int, program: int, notes: list[Note], rng: np.random.Generator
) -> mido.MidiTrack:
    pan = int(rng.integers(30, 98))
    track = mido.MidiTrack()
    track.append(mido.Message("program_change", channel=channel, program=program))
    track.append(mido.Message("control_change", channel=channel, control=10, value=pan))
    events = [(start, key, velocity) for start, _, key, velocity in notes]
    events += [(start + length, key, 0) for start, length, key, _ in notes]
    before = 0
    for seconds, key, velocity in sorted(events):
        now = round(seconds * TICKS_A_SECOND)
        track.append(
            mido.Message("note_on", channel=channel, note=key, velocity=velocity, time=now - before)
        )
        before = now
    return track
