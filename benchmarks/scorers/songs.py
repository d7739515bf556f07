"""Scores `separate` on four real singers, each mixed over two real groups of instruments.

The players begin alone, and the singer ends alone. Half of the songs are mono, and in the others
the voice is in a hall. Arguments after `--` go to the command. The last line printed is JSON.
"""

from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy import signal

from benchmarks.data import DATA
from benchmarks.recordings import expect
from benchmarks.scorers.command import (
    Tally,
    in_scratch_folder,
    means,
    parse_with_extra,
    print_figures,
    scorer_parser,
)
from benchmarks.scorers.measures import SDR_CAP_DB, level_db, scale_invariant_sdr
from benchmarks.scorers.mixtures import read, read_mono

RATE = 44100
VOICE_DB = -3  # The level of the voice, relative to the players.
# When the voice enters, when the players have stopped, and when the song ends.
VOICE_ENTERS_S, PLAYERS_END_S, LENGTH_S = 6, 26, 30
# The classical field recordings that accompany. The bowed strings among them are the hard cases,
# because they bend their notes as voices do.
PLAYERS = (
    "cary-chow",
    "jacob-heringman",
    "bezdin-ensemble",
    "oberlin-consort-of-viols",
    "daniel-ben-pienaar",
    "musica-franca",
    "scd",
    "the-sarasa-ensemble",
)


def song(data: Path, number: int) -> tuple[np.ndarray, np.ndarray]:
    """The voice and the players, each as samples × channels."""
    singer = sorted(data.glob("programme/singing-*"))[number // 2]
    sung = np.resize(read_mono(singer, RATE), (LENGTH_S - VOICE_ENTERS_S) * RATE)
    voice = np.pad(sung, (VOICE_ENTERS_S * RATE, 0))[:, None]
    accompaniment = next(data.glob(f"programme/classical-{PLAYERS[number]}.*"))
    players = read(accompaniment, RATE)[0][: LENGTH_S * RATE] * np.ones(2)
    left_s = PLAYERS_END_S - np.arange(len(players)) / RATE
    players *= np.clip(2 * left_s, 0, 1)[:, None]
    if number % 4 in (0, 3):
        players = players.mean(1, keepdims=True)
    else:
        rooms = sorted((data / "rooms").iterdir())
        room = read(rooms[number % len(rooms)], RATE)[0][:, :2]
        hall = signal.fftconvolve(voice, room, axes=0)[: len(voice)]
        voice = voice * np.ones(2) + 0.5 * hall * voice.std() / hall.std()
    return 0.05 * voice / voice.std() * 10 ** (VOICE_DB / 20), 0.05 * players / players.std()


def judge(voice: np.ndarray, mix: np.ndarray, vocals: np.ndarray) -> dict[str, float]:
    """The gain while both sound, and how much of each lands in the wrong stem while it is alone."""
    both = slice(VOICE_ENTERS_S * RATE, PLAYERS_END_S * RATE)
    opening, ending = slice(both.start - RATE // 2), slice(both.stop + RATE // 2, None)
    before, after = (scale_invariant_sdr(voice[both], sound[both]) for sound in (mix, vocals))
    return {
        "vocal_gain_db": after - before,
        "band_alone_leak_db": max(-SDR_CAP_DB, level_db(vocals[opening], mix[opening])),
        "voice_alone_leak_db": max(-SDR_CAP_DB, level_db((mix - vocals)[ending], mix[ending])),
    }


def main() -> None:
    options = parse_with_extra(scorer_parser("songs", __doc__, DATA / "field"))
    expect(options.data / "programme", options.data / "rooms")
    tally: Tally = defaultdict(list)
    for number, name in enumerate(PLAYERS):
        voice, players = song(options.data, number)
        mix = voice + players
        with in_scratch_folder(options.command) as command:
            source = command.write("in.wav", mix, RATE)
            command.run("separate", source, "-o", "stems", *options.extra)
            figures = judge(voice, mix, read(command.folder / "stems/vocals.wav")[0])
        print(f"{name:26}", *(f"{key} {value:.1f}" for key, value in figures.items()), sep="  ")
        for key, value in figures.items():
            tally[key].append(value)
    print_figures(means(tally) | {"worst_gain_db": min(tally["vocal_gain_db"])})


if __name__ == "__main__":
    main()
