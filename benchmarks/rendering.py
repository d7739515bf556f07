"""Renders notes with FluidSynth and a General MIDI soundfont, for material whose score is known.

On Debian: apt install fluidsynth fluid-soundfont-gm timgm6mb-soundfont. Elsewhere, put `fluidsynth`
on the path, and name two soundfonts in the environment variables SOUNDFONT and OTHER_SOUNDFONT.
"""

import os
import shutil
import struct
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

SOUNDFONT = os.environ.get("SOUNDFONT", "/usr/share/sounds/sf2/FluidR3_GM.sf2")
OTHER_SOUNDFONT = os.environ.get("OTHER_SOUNDFONT", "/usr/share/sounds/sf2/TimGM6mb.sf2")
TICKS_PER_S = 960  # This is 480 ticks a beat, at MIDI's default of 120 beats a minute.
RELEASE_S = 0.5  # The time that the last note is given to die away.
GAP_S = 2.0  # The pause between takes, so that none rings into the next.
END_OF_TRACK = b"\xff\x2f\x00"


class Note(NamedTuple):
    start_s: float
    length_s: float
    pitch: int  # The MIDI note, where 60 is middle C.
    velocity: int = 90
    program: int = 0  # The General MIDI instrument, counted from 0.
    # Notes that overlap with different programs need different channels. Channel 9 is for drums.
    channel: int = 0


def render(notes: Sequence[Note], rate: int, *, soundfont: str = SOUNDFONT) -> np.ndarray:
    """The notes and their release as float32, samples × 2."""
    if not shutil.which("fluidsynth") or not Path(soundfont).is_file():
        raise FileNotFoundError(
            f"This needs FluidSynth and {soundfont}: see benchmarks/rendering.py."
        )
    with tempfile.TemporaryDirectory() as folder:
        midi, sound = Path(folder, "notes.mid"), Path(folder, "notes.wav")
        midi.write_bytes(midi_file(notes))
        effects = ["-R", "0", "-C", "0"]
        output = ["-r", str(rate), "-O", "float", "-T", "wav", "-F", str(sound)]
        command = ["fluidsynth", "-niq", "-g", "0.5", *effects, *output, soundfont, str(midi)]
        subprocess.run(command, check=True, capture_output=True)
        samples, _ = soundfile.read(sound, dtype="float32", always_2d=True)
    return samples[: round(_length_s(notes) * rate)]


def render_takes(takes: Sequence[Sequence[Note]], rate: int) -> list[np.ndarray]:
    """`render` for several takes, with the soundfont loaded only once."""
    starts_s = np.cumsum([0, *(_length_s(take) + GAP_S for take in takes[:-1])]).tolist()
    placed = list(zip(starts_s, takes, strict=True))
    notes = [note._replace(start_s=at + note.start_s) for at, take in placed for note in take]
    samples = render(notes, rate)
    return [samples[round(at * rate) :][: round(_length_s(take) * rate)] for at, take in placed]


def midi_file(notes: Sequence[Note]) -> bytes:
    """A standard MIDI file with one track."""
    events = [(_length_s(notes), 3, END_OF_TRACK)]
    for start_s, length_s, pitch, velocity, program, channel in notes:
        events += [
            (start_s + length_s, 0, bytes([0x80 | channel, pitch, 0])),
            (start_s, 1, bytes([0xC0 | channel, program, 0, 0x90 | channel, pitch, velocity])),
        ]  # The 0 after the program is the delay before the note.
    track, now = bytearray(), 0
    ticked = ((round(time_s * TICKS_PER_S), rank, message) for time_s, rank, message in events)
    for tick, _, message in sorted(ticked):
        track += _variable_length(tick - now) + message
        now = tick
    header = struct.pack(">4sIHHH", b"MThd", 6, 0, 1, TICKS_PER_S // 2)
    return header + struct.pack(">4sI", b"MTrk", len(track)) + track


def _length_s(notes: Sequence[Note]) -> float:
    return max(note.start_s + note.length_s for note in notes) + RELEASE_S


def _variable_length(number: int) -> bytes:
    groups = [number & 0x7F]
    while number := number >> 7:
        groups.append(0x80 | number & 0x7F)
    return bytes(reversed(groups))
