"""Public requests for help, rebuilt as small measured cases.

A goal is what a plain method reaches on the same input, less a margin, unless it says "chosen".
"""

from collections.abc import Callable, Iterator
from typing import Literal, SupportsFloat

import numpy as np
from scipy import signal

from benchmarks.scorers.bench import Bench
from benchmarks.scorers.command import CommandFailed
from benchmarks.scorers.signals import (
    late,
    level_db,
    notched,
    rms,
    span,
    splined,
    times_s,
    uncapped_sdr,
    with_hiss,
    with_noise,
)

SPEECH = "music/speech.ogg"
Check = tuple[str, SupportsFloat, Literal[">=", "<="], float]  # what, measured, sign, goal


def short_paint(bench: Bench) -> Iterator[Check]:
    """musictech.net, manually-removing-microphone-pop: P pops, each painted closely."""
    clean, rate = bench.load(SPEECH)
    t, times = times_s(0.12, rate), (1.0, 4.6, 7.4, 11.4)
    pop = np.sin(2 * np.pi * (60 * t - 100 * t * t)) * np.exp(-t / 0.03)
    pop *= signal.windows.tukey(len(t), 0.3)
    damaged, places = clean.copy(), [span(at, at + 0.12, rate) for at in times]
    for where in places:
        damaged[where, 0] += pop * 4 * rms(clean) / rms(pop)
    result = bench.repair(damaged, rate, [(at - 0.02, at + 0.15, -1, 200) for at in times])
    plain = signal.sosfiltfilt(
        signal.butter(4, 110, "high", fs=rate, output="sos"), damaged, axis=0
    )
    worst, goal = (
        min(uncapped_sdr(clean, z, w) - uncapped_sdr(clean, damaged, w) for w in places)
        for z in (result, plain)
    )
    yield "least-reduced pop, dB (high-pass less 6)", worst, ">=", goal - 6


def clean_singing(bench: Bench) -> Iterator[Check]:
    """Audacity forum t=96323: paint on a sung phrase that has nothing wrong with it."""
    clean, rate = bench.load("voices/singing-female.wav")
    result = bench.repair(clean, rate, [(2.5, 3.3)])
    yield "SDR (chosen)", uncapped_sdr(clean, result, span(2.5, 3.3, rate)), ">=", 20


def noise_on_one_channel(bench: Bench) -> Iterator[Check]:
    """Audacity #1820: a cough on the right only, with both channels painted."""
    clean, rate = bench.load("music/strings.ogg", 5, 35)
    cough = bench.load("noise/test/cough/cough027.flac", rate=rate)[0][:, 0]
    damaged, where = with_noise(clean, np.c_[0 * cough, cough], 12, rate)
    result = bench.repair(damaged, rate, [(11.95, where.stop / rate + 0.05)])
    yield (
        "SDR of the clean channel (chosen)",
        uncapped_sdr(clean[:, 0], result[:, 0], where),
        ">=",
        25,
    )


def steady_whistle(bench: Bench) -> Iterator[Check]:
    """Audacity forum t=41676: a whistle throughout, painted as one thin band."""
    clean, rate = bench.load(SPEECH)
    seconds = len(clean) / rate
    damaged, _ = with_noise(clean, np.sin(2 * np.pi * 1775 * times_s(seconds, rate)), 0, rate, -10)
    for start_s in (5, 0):
        where = span(start_s, seconds, rate)
        try:
            result = bench.repair(damaged, rate, [(start_s, seconds, 1725, 1825)])
        except CommandFailed as refusal:
            print("   ", refusal)
            result = damaged
        goal = uncapped_sdr(clean, notched(damaged, rate, [1775], 60), where) - 6
        yield (
            f"SDR, painted from {start_s} s on (notch less 6)",
            uncapped_sdr(clean, result, where),
            ">=",
            goal,
        )


def hum(bench: Bench) -> Iterator[Check]:
    """Audacity forum 7583: mains hum with harmonics under a talk, here for 5 s."""
    clean, rate = bench.load(SPEECH)
    t, orders = times_s(5, rate), np.arange(1, 9)
    mains = np.sum([np.sin(2 * np.pi * 60 * k * t + k * k) / k for k in orders], axis=0)
    damaged, where = with_noise(clean, mains, 5, rate, -6)
    result = bench.repair(damaged, rate, [(4.95, 10.05, 40, 520)])
    goal = uncapped_sdr(clean, notched(damaged, rate, 60 * orders, 2), where) - 3
    yield "SDR, 6.0 before (notches less 3)", uncapped_sdr(clean, result, where), ">=", goal


def clipping(bench: Bench) -> Iterator[Check]:
    """Audacity forum t=96323, t=16107: the loudest phrase overloads the recorder by 3.5 dB."""
    clean, rate = bench.load("voices/singing-female.wav")
    clean *= 1.5 / np.abs(clean).max()
    damaged, where = np.clip(clean, -1, 1), span(2.5, 3.5, rate)
    result = bench.repair(damaged, rate, [(2.5, 3.5)])
    yield (
        "SDR (no worse than before)",
        uncapped_sdr(clean, result, where),
        ">=",
        uncapped_sdr(clean, damaged, where),
    )
    goal = uncapped_sdr(clean, splined(damaged, np.abs(damaged[:, 0]) == 1), where) - 1
    yield "SDR (spline less 1)", uncapped_sdr(clean, result, where), ">=", goal
    yield "level of the voice, dB (chosen)", level_db(result[where], clean[where]), ">=", -1


def dense_clicks(bench: Bench) -> Iterator[Check]:
    """Audacity forum t=85006 (a spike each mains half-cycle) and 19324 (scattered zero samples)."""
    clean, rate = bench.load(SPEECH, 0, 12, 48000)
    where, n = span(5, 7, rate), np.arange(len(clean))
    inside = (n >= where.start) & (n < where.stop)
    spike = (n % 400 / 6 - 1) * (-1) ** (n // 400) * 6 * rms(clean)
    for name, bad, values in (("spikes", n % 400 < 13, spike), ("zeros", n % 5 > 2, 0 * spike)):
        damaged = np.where((bad & inside)[:, None], values[:, None], clean)
        result = bench.repair(damaged, rate, [(4.98, 7.02)])
        goal = min(30, uncapped_sdr(clean, splined(damaged, bad & inside), where) - 3)
        before = uncapped_sdr(clean, damaged, where)
        what = f"SDR with {name}, {before:.1f} before (spline less 3, at most 30)"
        yield what, uncapped_sdr(clean, result, where), ">=", goal


def one_channel_dropout(bench: Bench) -> Iterator[Check]:
    """oyvindln/vhs-decode #359: one channel drops out while the other holds the same voice."""
    voice, rate = bench.load(SPEECH)
    clean, where = with_hiss(np.c_[voice, 0.8 * voice], -40), span(6, 6.3, rate)
    damaged = clean.copy()
    damaged[where, 1] = 0
    result = bench.repair(damaged, rate, [(5.98, 6.32)])
    goal = uncapped_sdr(clean[:, 1], 0.8 * damaged[:, 0], where) - 20
    yield (
        "SDR of the gap (other channel less 20)",
        uncapped_sdr(clean[:, 1], result[:, 1], where),
        ">=",
        goal,
    )


def dropout_from_copy(bench: Bench) -> Iterator[Check]:
    """oyvindln/vhs-decode #359: a gap in speech, with a second copy of the tape as --reference."""
    clean, rate = bench.load(SPEECH)
    damaged, where = clean.copy(), span(8, 8.3, rate)
    damaged[where] = 0
    copy = bench.write("copy.wav", with_hiss(0.8 * late(clean, 0.5, rate), -40), rate)
    result = bench.repair(damaged, rate, [(7.98, 8.32)], "--reference", copy)
    goal = uncapped_sdr(clean, bench.read(copy)[rate // 2 :] / 0.8, where) - 10
    yield "SDR of the gap (pasting less 10)", uncapped_sdr(clean, result, where), ">=", goal


def same_speech_pitch(bench: Bench) -> Iterator[Check]:
    """benfmiller/audalign #51: the same speech, starting later, has the same pitch."""
    a, rate = bench.load(SPEECH)
    _, said = bench.align(a, late(a, 1.237, rate), rate)
    claims = [float(line.split()[2]) for line in said.splitlines() if " semitones " in line]
    yield "semitones apart, it says (truth 0)", max(claims, default=0), "<=", 0.05


def speech_on_two_recorders(bench: Bench) -> Iterator[Check]:
    """palmier-io/palmier-pro #354: a close microphone and a camera across the room."""
    a, rate = bench.load(SPEECH)
    echo = np.random.default_rng(0).normal(size=rate // 3) * np.exp(
        -times_s(1, rate)[: rate // 3] / 0.07
    )
    echo *= 0.7 / np.linalg.norm(echo)
    echo[0] = 1
    far = signal.fftconvolve(late(a, 2.31, rate), echo[:, None])
    far = signal.sosfilt(signal.butter(2, [200, 5000], "band", fs=rate, output="sos"), far, axis=0)
    bench.align(a, with_hiss(far, -20), rate, "--stretched", "out.wav")
    yield "seconds silenced of 16.7 (truth 0)", np.sum(bench.read("out.wav") == 0) / rate, "<=", 0.5


def clock_drift(bench: Bench) -> Iterator[Check]:
    """benfmiller/audalign #33: two recorders 145 ppm apart, to be mixed without an echo."""
    a, rate = bench.load(SPEECH)
    bench.align(
        a, late(signal.resample_poly(a, 6901, 6900), 1.237, rate), rate, "--stretched", "out.wav"
    )
    result = bench.read("out.wav")
    seconds = [span(s, s + 1, rate) for s in range(1, 15)]
    lags = [np.argmax(signal.correlate(result[s, 0], a[s, 0])) - rate + 1 for s in seconds]
    yield "largest offset left, ms (chosen)", 1000 * np.abs(lags).max() / rate, "<=", 0.5
    where = span(1, 15, rate)
    yield (
        "level of the mix, dB (truth 0)",
        level_db(a[where] + result[where], 2 * a[where]),
        ">=",
        -0.5,
    )


def inverted_channel(bench: Bench) -> Iterator[Check]:
    """m-bain/whisperX #750: a stereo file with one channel wired backwards."""
    piece = "takes/schubert-d783-no15"
    (a, rate), (take, _) = bench.load(f"{piece}/a.ogg"), bench.load(f"{piece}/b.ogg")
    truth = np.loadtxt(bench.data / piece / "truth.csv", delimiter=",", skiprows=1)
    path, _ = bench.align(a, np.c_[take, -take], rate)
    errors = np.abs(np.interp(truth[:, 0], path[:, 0], path[:, 1]) - truth[:, 1])
    yield "share aligned within 0.1 s (1.0 in phase)", np.mean(errors < 0.1), ">=", 0.95
    found, usual = (len(bench.labels("onsets", np.c_[a, sign * a], rate)) for sign in (-1, 1))
    yield "onsets (nine tenths of those in phase)", found, ">=", 0.9 * usual


def find_tones(bench: Bench) -> Iterator[Check]:
    """dvinfo.net t-8241 (feedback), Audacity forum 35889 (alarm): as loud as the music."""
    clean, rate = bench.load("music/song.ogg", 30, 55)
    t = times_s(6, rate)
    squeal = np.sin(2 * np.pi * 2130 * t) * np.minimum(1, np.minimum(t / 1.5, (6 - t) / 0.2))
    beeps = np.sin(2 * np.pi * 3100 * t) * signal.lfilter([0.01], [1, -0.99], t % 1 < 0.5)
    for name, noise in (("squeal", squeal), ("alarm", beeps)):
        found = bench.labels("detect", with_noise(clean, noise, 10, rate)[0], rate)
        share = np.mean([any(s <= at <= e for s, e in found) for at in 10.25 + np.arange(6)])
        yield f"share of the {name} found (chosen)", share, ">=", 0.8


CASES: dict[str, Callable[[Bench], Iterator[Check]]] = {
    case.__name__: case
    for case in (
        short_paint,
        clean_singing,
        noise_on_one_channel,
        steady_whistle,
        hum,
        clipping,
        dense_clicks,
        one_channel_dropout,
        dropout_from_copy,
        same_speech_pitch,
        speech_on_two_recorders,
        clock_drift,
        inverted_channel,
        find_tones,
    )
}
