"""Performances as sound: sampled or synthesised, in a room, on good or poor equipment."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import mido
import numpy as np
import scipy
import soundfile
import soxr

from dsp.compare.onsets.onset_features import RATE
from training.material import effects
from training.material.library import Library, pick, read
from training.material.packages import unpacked
from training.onsets import legato
from training.onsets.pieces import DRUMS, VOICE, Part

TICKS_A_SECOND, TAIL_S, BEND_SEMITONES = 960, 1.5, 12
Event = tuple[float, list[int]]  # seconds, and a MIDI message


def sound_font(package: str) -> Path:
    fonts = (unpacked(package) / "usr/share/sounds").glob("*/*.sf?")
    return max(fonts, key=lambda path: path.lstat().st_size)


def record(takes: list[list[Part]], font: Path, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Each take, dry and mono at RATE. The sound font is loaded once for all."""
    lengths = [max(p.notes[:, :2].sum(axis=1).max() for p in take) + TAIL_S for take in takes]
    starts = np.cumsum([0, *np.ceil(lengths)]).astype(int)
    events: list[Event] = []
    for start, take in zip(starts, takes, strict=False):
        events += [(start, [0xB0 | channel, 120, 0]) for channel in range(16)]  # all sound off
        for number, part in enumerate(take):
            if part.program <= DRUMS:
                events += [(start + at, data) for at, data in _events(part, number, rng)]
    with tempfile.TemporaryDirectory() as folder:
        score, sound = Path(folder, "score.mid"), Path(folder, "sound.wav")
        _save([*events, (starts[-1], [0xB0, 120, 0])], score)
        options = ["-niq", "-R0", "-C0", "-g0.4", f"-r{RATE}", "-Ofloat", "-F", str(sound)]
        subprocess.run(["fluidsynth", *options, font, score], check=True, capture_output=True)
        for start, length, take in zip(starts, lengths, takes, strict=False):
            mix = soundfile.read(sound, int(length * RATE), start * RATE, dtype="f4")[0].mean(
                axis=1
            )
            for part in take:
                if part.program > DRUMS:
                    line = legato.play(part.notes, part.program == VOICE, RATE, rng)
                    level = max(effects.rms(mix), 1e-3) * effects.decibels(rng.uniform(-3, 9))
                    mix[: len(line)] += level * line[: len(mix)]
            yield mix / effects.rms(mix)


def in_a_room(
    dry: np.ndarray, library: Library, wet_db: float, rng: np.random.Generator
) -> np.ndarray:
    response = effects.room(library, RATE, 1, rng)[:, 0]
    direct = int(np.argmax(np.abs(response) > 0.4 * np.abs(response).max()))
    wet = effects.convolved(dry, response[direct : direct + 3 * RATE])[: len(dry)]
    mix = dry + wet / effects.rms(wet) * effects.decibels(wet_db)
    return mix / effects.rms(mix)


def worn(sound: np.ndarray, library: Library, old: bool, rng: np.random.Generator) -> np.ndarray:
    """With colour, room tone and faint stirrings; if `old`, as from a shellac disc."""
    count = len(sound)
    if rng.random() < 0.15:
        sound = np.tanh(sound * rng.uniform(0.2, 1.2))
    sound = effects.convolved(sound, effects.colour(RATE, rng.uniform(1, 5), rng)[:, 0])[256:][
        :count
    ]
    if old:
        band = rng.uniform(80, 250), rng.uniform(2500, 6000)
        sound = scipy.signal.sosfilt(
            scipy.signal.butter(3, band, "band", fs=RATE, output="sos"), sound
        )
    sound = sound / effects.rms(sound)
    if old:
        crackle = rng.standard_t(rng.uniform(2.5, 8), count).clip(-40, 40)
        sound += crackle * effects.decibels(rng.uniform(-45, -24))
    if rng.random() < 0.9:
        sound += effects.room_tone(count, 1, RATE, rng)[:, 0] * effects.decibels(
            rng.uniform(-60, -20)
        )
    for _ in range(rng.integers(3)):
        noise, rate = read(pick(pick(list(library.noises.values()), rng), rng))
        noise = soxr.resample(noise[: 3 * rate, 0].astype("f4"), rate, RATE)
        under = sound[rng.integers(count) :][: len(noise)]
        under += noise[: len(under)] * effects.decibels(rng.uniform(-40, -18))
    return sound.astype(np.float32)


def _events(part: Part, channel: int, rng: np.random.Generator) -> list[Event]:
    program, notes = part.program, part.notes.copy()
    if program == DRUMS:
        channel, program = 9, int(rng.choice([0, 8, 16, 24, 25, 32, 40]))
    controls = {7: int(rng.integers(85, 120)), 11: 110, 101: 0, 100: 0, 6: BEND_SEMITONES}
    events = [(0.05, [0xC0 | channel, program]), (0.05, [0xE0 | channel, 0, 64])]
    events += [(0.05, [0xB0 | channel, *control]) for control in controls.items()]
    if part.is_line:
        keys, vibrato, which = legato.contour(notes, False, rng)
        bent = rng.random() < 0.5
        if bent:  # a slur bends the note that sounds, which so has no new attack
            notes, struck = _tied(notes)
            vibrato = vibrato + keys - struck[which]
        swell = np.clip(105 + rng.uniform(2, 10) * legato.wander(len(keys), 4, rng), 60, 127)
        bends = np.clip(8192 * (1 + vibrato / BEND_SEMITONES), 0, 16383).astype(int).tolist()
        for at in range(20, len(keys), 2 if bent else 4):
            time_s = at / legato.CONTROL_RATE
            events.append((time_s, [0xE0 | channel, bends[at] & 127, bends[at] >> 7]))
            if at % 8 == 0:
                events.append((time_s, [0xB0 | channel, 11, int(swell[at])]))
    for start, length, key, velocity in notes:
        again = notes[(notes[:, 2] == key) & (notes[:, 0] > start), 0].min(initial=np.inf)
        events.append((start, [0x90 | channel, int(key), int(velocity)]))
        events.append(
            (max(min(start + length, again - 0.01), start), [0x80 | channel, int(key), 0])
        )
    return events


def _tied(notes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The struck notes, lengthened over their slurs, and the struck key under each note."""
    struck, keys, last = [notes[0].copy()], [notes[0, 2]], notes[0, 2]
    for note in notes[1:]:
        start, length, key, _ = struck[-1]
        if note[0] - start - length < 0.015 and note[2] != last and abs(note[2] - key) <= 5:
            struck[-1][1] = note[0] + note[1] - start
        else:
            struck.append(note.copy())
        keys.append(struck[-1][2])
        last = note[2]
    return np.array(struck), np.array(keys)


def _save(events: list[Event], path: Path) -> None:
    track, before = mido.MidiTrack(), 0
    for seconds, data in sorted(events, key=lambda event: event[0]):
        now = round(seconds * TICKS_A_SECOND)
        track.append(mido.Message.from_bytes(data, now - before))
        before = now
    mido.MidiFile(ticks_per_beat=TICKS_A_SECOND // 2, tracks=[track]).save(path)
