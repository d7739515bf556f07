"""The two retrieval experiments of "Spectral Visibility Graphs" (Fano Yela, Stowell and Sandler).

Both give the mean reciprocal rank of the one right answer, for each feature and distance.
"""

import itertools

import numpy as np

from benchmarks.data import DATA
from benchmarks.material import read
from benchmarks.rendering import Note, render_takes
from dsp import ArrayAudio
from dsp.compare.similarity.measures import DISTANCE, FEATURE, describe, distances
from dsp.transforms.stft import Stft

RATE = 44100
# For notes, the window's length in samples and the number of its lowest bins that are used.
NOTE_SIZE, NOTE_BINS = 16384, 2000
FRAME_SIZE, FRAME_BINS = 2048, 500  # The same for the frames of a voice.
SNRS_DB = (-30, -24, -18, -12, -6, 0, 12, 24)
# Piano, electric piano, vibraphone, organ, guitar, violin, cello, trumpet, horn, sax, oboe, flute
PROGRAMS = (0, 4, 11, 19, 24, 40, 42, 56, 60, 65, 68, 73)
PITCHES = (45, 47, 48, 50, 52, 53, 55, 57, 59, 60, 62, 64, 65, 67)  # The MIDI notes from A2 to G4.
VOICES = ("voices/singing-female.wav", "voices/vignesh.wav", "music/speech.ogg")
BACKINGS = ("jazz.ogg", "strings.ogg", "celesta.ogg", "piano.wav")
VOICE_LEVELS_DB = (-12, -6, 0)
MIXTURE_S = 20
# A frame of a voice is a query if it is louder than this, relative to the loudest frame.
ACTIVE_DB = -20

Scores = dict[tuple[str, str], float]
PAIRS = list(itertools.product(FEATURE.options, DISTANCE.options))


def mean_reciprocal_rank(apart: np.ndarray, right: np.ndarray) -> float:
    """`right` is the correct column of each row. A tie counts against it."""
    own = apart[np.arange(len(right)), right]
    return float(np.mean(1 / (apart <= own[:, None]).sum(axis=1)))


def retrieve(
    queries: np.ndarray, pool: np.ndarray, right: np.ndarray, *, with_queries: bool = False
) -> Scores:
    """Look spectra up in a pool, which `with_queries` also holds every other query."""
    scores = {}
    for feature in FEATURE.options:
        asked, offered = describe(queries, feature), describe(pool, feature)
        for distance in DISTANCE.options:
            apart = distances(asked, offered, distance)
            if with_queries:
                others = distances(asked, asked, distance)
                np.fill_diagonal(others, np.inf)
                apart = np.hstack([apart, others])
            scores[feature, distance] = mean_reciprocal_rank(apart, right)
    return scores


def notes() -> np.ndarray:
    """Notes × samples at one level: 12 rendered instruments, then the recorded notes."""
    takes = [[Note(0, 0.5, pitch, program=program)] for program in PROGRAMS for pitch in PITCHES]
    sounds = [take.mean(axis=1) for take in render_takes(takes, RATE)]
    sounds += [read(f"notes/{p.name}", RATE, 1)[:, 0] for p in sorted(DATA.glob("notes/*.wav"))]
    starts = [np.argmax(np.abs(sound) > 0.1 * np.abs(sound).max()) for sound in sounds]
    clips = np.array([s[at : at + NOTE_SIZE] for s, at in zip(sounds, starts, strict=True)])
    return clips / clips.std(axis=1, keepdims=True)


def note_spectra(clips: np.ndarray) -> np.ndarray:
    return np.abs(np.fft.rfft(clips))[:, :NOTE_BINS].astype(np.float32)


def notes_in_noise(clips: np.ndarray, *, with_queries: bool) -> dict[str, Scores]:
    noise = np.random.default_rng(0).standard_normal(clips.shape)
    clean, right = note_spectra(clips), np.arange(len(clips))
    return {
        f"{snr} dB": retrieve(
            clean, note_spectra(clips + noise / 10 ** (snr / 20)), right, with_queries=with_queries
        )
        for snr in SNRS_DB
    }


def spectrogram(samples: np.ndarray) -> np.ndarray:
    stft = Stft(RATE, FRAME_SIZE, overlap=2)
    frames = stft.frames_within(0, len(samples))
    return np.ascontiguousarray(stft.magnitudes(ArrayAudio(samples, RATE), frames)[:, :FRAME_BINS])


def voices_in_mixtures() -> dict[str, Scores]:
    """Every voice over every backing. A voice shorter than the mixture sings once."""
    voices = [read(name, RATE, 1)[: MIXTURE_S * RATE, 0] for name in VOICES]
    backings = [read(f"music/{name}", RATE, 1)[: MIXTURE_S * RATE, 0] for name in BACKINGS]
    table = {}
    for level_db in VOICE_LEVELS_DB:
        results = []
        for voice, backing in itertools.product(voices, backings):
            voice = voice[: len(backing)]
            voice = voice * backing[: len(voice)].std() / voice.std() * 10 ** (level_db / 20)
            alone = spectrogram(voice)
            mixture = spectrogram(backing + np.pad(voice, (0, len(backing) - len(voice))))
            energy = (alone**2).sum(axis=1)
            active = np.flatnonzero(energy > energy.max() * 10 ** (ACTIVE_DB / 10))
            results.append(retrieve(alone[active], mixture, active))
        table[f"{level_db} dB"] = {pair: np.mean([r[pair] for r in results]) for pair in PAIRS}
    return table


def show(title: str, table: dict[str, Scores]) -> None:
    print(f"\n{title}\n{'':24}" + "".join(f"{column:>8}" for column in table))
    for pair in PAIRS:
        print(f"{', '.join(pair):24}" + "".join(f"{s[pair]:8.2f}" for s in table.values()))


def main() -> None:
    clips = notes()
    title = f"{len(clips)} notes in white noise, by SNR"
    show(f"{title}: among clean and noisy notes", notes_in_noise(clips, with_queries=True))
    show(f"{title}: among noisy notes only", notes_in_noise(clips, with_queries=False))
    show("Voice frames in a mixture, by the voice's level over the backing", voices_in_mixtures())


if __name__ == "__main__":
    main()
