"""The spectra that describe one kind of noise (Fano Yela, 2020, eq. 32), and their file."""

import base64
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dsp.audio.source import Audio
from dsp.errors import StillroomError
from dsp.files import parsing, read_document, write_document
from dsp.keywords.grid import GRID_HZ, regridded
from dsp.nmf.factorise import even_activations, factorise, random_atoms, unit_sums
from dsp.progress import Progress, no_progress
from dsp.threads import single_threaded_blas
from dsp.transforms.stft import Stft

VERSION = 1  # The version of the keyword file's format.
ORIGINS = ("built-in", "taught", "freesound")
LONGEST_NAME = 80  # The most characters in a keyword's name.
STEP_DB = 0.5  # The step in which a keyword file stores levels.
MOST_ATOMS = 256  # The most atoms (spectra) that a keyword file may hold.

RANK = 16  # The number of atoms that are learned. The thesis finds 10 to 20 best.
UPDATES = 80  # The number of NMF updates that learn them.
WINDOW_S = 0.093  # The length of the analysis window.
LONGEST_CLIP_S = 60.0  # Only this much of the start of each clip is used.
FRAMES_PER_CLIP = 120  # The most frames that are taken from one clip.
MOST_FRAMES = 4000  # The most frames that are taken from all clips together.
# The quietest frame that is used, as a share of the clip's greatest amplitude. What lies below is
# the room, not the noise.
QUIETEST_FRAME = 0.05


@dataclass(frozen=True, eq=False)
class Dictionary:
    name: str
    atoms: np.ndarray  # Magnitudes for each bin, as atoms × GRID_HZ.
    credits: tuple[str, ...] = ()
    origin: str = "taught"

    def atoms_at(self, freqs_hz: np.ndarray) -> np.ndarray:
        """Per-bin magnitudes at rising frequencies: atoms × frequencies, each summing to 1."""
        return unit_sums(regridded(self.atoms, GRID_HZ, freqs_hz))


def check_name(name: str) -> str:
    """`name` with its spaces tidied, or a StillroomError."""
    name = " ".join(name.split())
    if len(name) > LONGEST_NAME or not any(letter.isalnum() for letter in name):
        raise StillroomError(
            f"A keyword needs a letter or digit, and at most {LONGEST_NAME} characters."
        )
    if "," in name or any(letter < " " or "\ud800" <= letter <= "\udfff" for letter in name):
        raise StillroomError("A keyword cannot hold a comma or a control character.")
    return name


def learn_dictionary(
    name: str,
    clips: Iterable[Audio],
    *,
    credits: Sequence[str] = (),
    origin: str = "taught",
    progress: Progress = no_progress,
) -> Dictionary:
    """Learn from recordings of the noise alone, at any rates. Raises StillroomError if silent."""
    name, examples = check_name(name), []
    for clip in clips:
        progress(0.0)
        examples.append(clip_frames(clip))
    return Dictionary(name, learn_atoms(examples, progress), tuple(credits), origin)


def clip_frames(clip: Audio) -> np.ndarray:
    """The frames worth learning from in the first minute of a clip: frames × GRID_HZ."""
    stft = Stft.lasting(WINDOW_S, clip.rate)
    frames = stft.frames_touching(0, min(clip.length, round(LONGEST_CLIP_S * clip.rate)))
    return loud_frames(stft.magnitudes(clip, frames), stft.freqs_hz)


def loud_frames(magnitudes: np.ndarray, freqs_hz: np.ndarray) -> np.ndarray:
    """One example's loud frames on the grid, scaled so that all examples count about equally."""
    levels = np.nan_to_num(np.linalg.norm(magnitudes[:, freqs_hz > 30], axis=1), posinf=0)
    loud = np.flatnonzero(levels > max(QUIETEST_FRAME * levels.max(initial=0), 1e-9))
    frames = regridded(magnitudes[_thinned(loud, FRAMES_PER_CLIP)], freqs_hz, GRID_HZ)
    return frames / max(frames.sum(), 1e-30) * np.float32(len(frames) ** 0.5)


def learn_atoms(examples: Iterable[np.ndarray], progress: Progress = no_progress) -> np.ndarray:
    """The atoms of what `loud_frames` gave for each example."""
    frames = _even_sample(examples)
    if not len(frames):
        raise StillroomError("There is nothing to learn from: the examples are silent.")
    frames /= frames.mean()
    atoms = random_atoms(frames, min(RANK, len(frames)))
    with single_threaded_blas():
        factorise(frames, even_activations(frames, len(atoms)), atoms, UPDATES, progress=progress)
    return atoms


def write_dictionary(path: Path, dictionary: Dictionary) -> None:
    """Store each atom as one byte a frequency: half decibels below its peak."""
    peaks = np.maximum(dictionary.atoms.max(axis=1, keepdims=True), 1e-30)
    below_db = -20 * np.log10(np.maximum(dictionary.atoms / peaks, 1e-12))
    steps = np.minimum(np.round(below_db / STEP_DB), 255).astype(np.uint8)
    content = {
        "name": dictionary.name,
        "origin": dictionary.origin,
        "credits": list(dictionary.credits),
        "atoms": [base64.b64encode(row.tobytes()).decode() for row in steps],
    }
    write_document(path, "keyword", VERSION, content)


def read_dictionary(path: Path) -> Dictionary:
    """Read what `write_dictionary` wrote, or raise StillroomError."""
    document = read_document(path, "keyword", VERSION)
    with parsing(path):
        rows = [base64.b64decode(row, validate=True) for row in document["atoms"]]
        if not 0 < len(rows) <= MOST_ATOMS or any(len(row) != len(GRID_HZ) for row in rows):
            raise ValueError("its spectra have the wrong size.")
        credits, origin = document["credits"], document["origin"]
        if not isinstance(credits, list) or not all(isinstance(line, str) for line in credits):
            raise ValueError("its credits are not lines of text.")
        if origin not in ORIGINS:
            raise ValueError("its origin is unknown.")
        steps = np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), -1)
        atoms = unit_sums(10 ** (steps * (-STEP_DB / 20)))
        return Dictionary(check_name(document["name"]), atoms, tuple(credits), origin)


def _even_sample(examples: Iterable[np.ndarray]) -> np.ndarray:
    """Up to MOST_FRAMES frames, spread evenly over any number of examples, in bounded memory."""
    kept: list[np.ndarray] = []
    stride, seen = 1, 0
    for example in examples:
        kept += [frame.copy() for frame in example[-seen % stride :: stride]]
        seen += len(example)
        if len(kept) > 4 * MOST_FRAMES:
            kept, stride = kept[::2], 2 * stride
    return _thinned(np.array(kept), MOST_FRAMES)


def _thinned(rows: np.ndarray, most: int) -> np.ndarray:
    return rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).astype(int)]
