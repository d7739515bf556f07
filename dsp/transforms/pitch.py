"""Note names in equal temperament, with A4 at 440 Hz."""

import math

NOTE_NAMES = ("C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B")


def midi_to_hz(midi: float) -> float:
    """The frequency of a MIDI note number."""
    return 440.0 * 2 ** ((midi - 69) / 12)


def hz_to_midi(hz: float) -> float:
    """The fractional MIDI note number of a frequency above zero."""
    return 69 + 12 * math.log2(hz / 440.0)


def note_name(midi: int) -> str:
    """Scientific pitch notation: note 60 is "C4"."""
    return f"{NOTE_NAMES[midi % 12]}{midi // 12 - 1}"


def nearest_note(hz: float) -> tuple[str, int]:
    """The name of the nearest note, and how many cents above it `hz` lies."""
    midi = hz_to_midi(hz)
    return note_name(round(midi)), round(100 * (midi - round(midi)))
