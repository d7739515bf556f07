"""Sixteen microphones over two hours at 96 kHz with 300 regions, in the real window.

`python -m benchmarks.microphones` reports the peak memory, the cost of a repair, and whether
playback keeps up. Each microphone is one two-minute file played sixty times, as parts, so that it
needs 3 GB in the temporary folder instead of 35. It needs no display.
"""

import argparse
import os
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.material import concert, read
from benchmarks.window import run_until, showing
from dsp import Label, Recording, Region, Settings
from dsp.audio.listening.mixer import Mixer
from dsp.audio.mix import mixed
from dsp.audio.multitrack import Microphone, Multitrack
from dsp.audio.source import duration_s

RATE, LOOP_S, COUGH_AT_S, REGION_S = 96000, 120, 7, 1.0
COUGH_EVERY_S = 24
DEVICE_RATE, BLOCK = 48000, 1024


def write_microphones(folder: Path, count: int, minutes: int) -> Multitrack:
    """The first hears the coughs as loud as the music, and the others 15 dB softer."""
    music = concert(LOOP_S, RATE, 1)
    cough = read("noise/test/cough/cough027.flac", RATE, 1)[:RATE]
    coughs = np.zeros_like(music)
    for start in range(COUGH_AT_S * RATE, len(music), COUGH_EVERY_S * RATE):
        coughs[start : start + len(cough)] = cough * music.std() / cough.std()
    microphones = []
    for number in range(count):
        sound = np.roll(music, 100 * number) + coughs * (0.18 if number else 1)
        soundfile.write(path := folder / f"{number}.wav", 0.3 * sound, RATE, "PCM_24")
        microphones.append(Microphone(str(number), (Recording(path),) * (minutes * 60 // LOOP_S)))
    return Multitrack(microphones)


def play(sound: Multitrack, start_s: float, length_s: float) -> tuple[float, float]:
    """The share of real time that playing takes, and the longest wait for a block in seconds."""
    mixer, waits = Mixer(DEVICE_RATE, 2), []
    mixer.set_audio(sound)
    mixer.play(start_s)
    for _ in range(round(length_s * DEVICE_RATE / BLOCK)):
        began = time.thread_time()
        mixer.render(BLOCK)
        waits.append(time.thread_time() - began)
    return sum(waits) / length_s, max(waits)


def peak_mb() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--microphones", type=int, default=16)
    parser.add_argument("--minutes", type=int, default=120)
    parser.add_argument(
        "--automatic", type=int, default=10,
        help="how many regions use Automatic; the rest use Attenuate, whose patches are as large",
    )  # fmt: skip
    options = parser.parse_args()
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["STILLROOM_HOME"] = folder
        source = write_microphones(Path(folder), options.microphones, options.minutes)
        starts_s = np.arange(COUGH_AT_S, duration_s(source), COUGH_EVERY_S).tolist()
        with showing(source.path) as (window, _):
            window.session.clear()
            track = window.session.add(source)
            track.timeline.show_times(0, 30)
            quick = len(starts_s) - options.automatic
            for method, some in (("attenuate", starts_s[:quick]), ("auto", starts_s[quick:])):
                labels = (Label(start_s, start_s + REGION_S) for start_s in some)
                began = time.process_time()
                track.add([Region.from_label(each, Settings(method)) for each in labels], "Add")
                run_until(lambda: not track.repairs.busy)
                each_s = (time.process_time() - began) / max(len(some), 1)
                print(f"{len(some)} regions by {method}: {each_s:.1f} s each, {peak_mb():.0f} MB")
            patches = track.sound.patches
            size_mb = sum(4e-6 * source.channels * (each.stop - each.start) for each in patches)
            print(
                f"{len(patches)} patches hold {size_mb:.0f} MB; {len(track.repairs.errors)} failed"
            )
            share, wait_s = play(mixed(track.sound.repaired), max(starts_s[-1] - 55, 0), 60)
            print(f"Playing takes {share:.1%} of a core, and at most {wait_s * 1e3:.0f} ms at once")
            print(f"Peak memory: {peak_mb():.0f} MB")


if __name__ == "__main__":
    main()
