"""Each task, run on the demo, whose clean signal is known."""

from functools import cache
from pathlib import Path

import numpy as np

import dsp
from dsp.audio.demo import make_demo
from dsp.audio.writing.export import EXPORT_FORMATS
from dsp.keywords.store import list_keywords, load_keyword
from dsp.networks import load_network
from dsp.repair.methods import METHODS
from stillroom.checks import Advisory, expect

demo = cache(make_demo)


def audio_files(folder: Path) -> str:
    clip = dsp.ArrayAudio(demo().clean.read(0, demo().clean.rate), demo().clean.rate)
    for suffix in EXPORT_FORMATS:
        dsp.export_audio(clip, path := folder / f"clip{suffix}")
        with dsp.Recording(path) as recording:
            error = np.linalg.norm(recording.read(0, clip.length) - clip.samples)
        expect(error < 0.2 * np.linalg.norm(clip.samples), f"{suffix} does not read back")
    _write_m4a(clip, path := folder / "clip.m4a")
    with dsp.Recording(path) as recording:
        error = np.linalg.norm(recording.read(0, clip.length) - clip.samples)
    expect(error < 0.2 * np.linalg.norm(clip.samples), ".m4a does not read back")
    return f"wrote and read {' '.join(EXPORT_FORMATS)} .m4a"


def _write_m4a(clip: dsp.ArrayAudio, path: Path) -> None:
    import av

    layout = "mono" if clip.channels == 1 else "stereo"
    frame = av.AudioFrame.from_ndarray(clip.samples.reshape(1, -1), "flt", layout)
    frame.sample_rate, frame.pts = clip.rate, 0
    with path.open("wb") as file, av.open(file, "w", "ipod") as container:
        track = container.add_stream("aac", clip.rate, layout=layout)
        container.mux([*track.encode(frame), *track.encode()])


def keywords(folder: Path) -> str:
    names = [keyword.name for keyword in list_keywords()]
    expect("cough" in names, "the built-in keywords are missing")
    for name in names:
        load_keyword(name)
    return f"loaded {len(names)}"


def networks(folder: Path) -> str:
    """The checks that follow run them."""
    from dsp.compare.onsets import onset_features, onset_network
    from dsp.detection import encoder, listening
    from dsp.detection import features as detection_features
    from dsp.repair.methods.auto import envelope, features, partials
    from dsp.repair.methods.judging import features as judged
    from dsp.repair.methods.judging import verdict
    from dsp.restoration import click_features, hiss
    from dsp.separate import voice_features

    versions = {
        partials.NETWORK: features.VERSION,
        envelope.NETWORK: features.VERSION,
        listening.NETWORK: detection_features.VERSION,
        listening.PROBES: encoder.VERSION,
        click_features.NETWORK: click_features.VERSION,
        voice_features.NETWORK: voice_features.VERSION,
        verdict.NETWORK: judged.VERSION,
        hiss.NETWORK: hiss.VERSION,
        onset_network.NETWORK: onset_features.VERSION,
    }
    for name, version in versions.items():
        load_network(name, version)
    return f"loaded {', '.join(versions)}"


def whisper_encoder(folder: Path) -> str:
    from dsp.detection import encoder

    if not encoder.has_encoder():
        raise Advisory("it is missing, so Find misses more. In a checkout, run `./run setup`")
    layers = encoder.encoded(demo().noisy.read(0, demo().noisy.rate), demo().noisy.rate)
    expect(np.isfinite(layers).all(), "its weights are damaged")
    return f"ran its {len(layers)} layers"


def repair(folder: Path) -> str:
    noisy, gains = demo().noisy, []
    for method in METHODS:
        # The plain methods would take the music too, so they get the cough in the pause.
        label = demo().labels[-1 if method in ("room-tone", "attenuate") else 0]
        span = round(label.start_s * noisy.rate), round(label.end_s * noisy.rate)
        regions = [dsp.Region.from_label(each, dsp.Settings(method)) for each in demo().labels]
        clean, before, after = (
            np.abs(np.fft.rfft(audio.read(*span), axis=0))
            for audio in (demo().clean, noisy, dsp.repair_regions(noisy, regions))
        )
        gains.append(20 * np.log10(np.linalg.norm(before - clean) / np.linalg.norm(after - clean)))
        expect(gains[-1] > 1, f"{method} did not reduce the demo's cough")
    return f"{len(gains)} methods reduce a cough by {min(gains):.0f} to {max(gains):.0f} dB"


def detection(folder: Path) -> str:
    found, labels = dsp.find_noises(demo().noisy, keywords=["cough"]), demo().labels
    hits = sum(any(f.start_s < n.end_s and f.end_s > n.start_s for f in found) for n in labels)
    expect(hits, "none of the demo's noises was found")
    return f"found {hits} of {len(labels)}"


def batch(folder: Path) -> str:
    (archive := folder / "archive").mkdir()
    dsp.export_audio(demo().noisy, archive / "demo.wav")
    (archive / "broken.wav").write_bytes(b"no sound")
    first, again = (dsp.repair_folder(archive, archive / "repaired") for _ in range(2))
    expect(first.outcomes["demo.wav"].noises, "the demo was not repaired")
    expect(first.failed == ["broken.wav"], "a broken file was not reported")
    expect(again.kept == 1, "a second run did not resume")
    return "repaired a folder, reported a broken file, and resumed"


def alignment(folder: Path) -> str:
    clean = demo().clean
    late = dsp.ArrayAudio(clean.read(-clean.rate, clean.length), clean.rate)
    times_s = np.arange(1.0, 12.0)
    error_s = np.median(np.abs(dsp.align(demo().noisy, late).to_b(times_s) - times_s - 1))
    expect(error_s < 0.05, f"a delayed copy is {error_s:.2f} s out")
    return f"a delayed copy lines up within {1000 * error_s:.0f} ms"


def onsets(folder: Path) -> str:
    counts = [len(dsp.find_onsets(demo().clean, method=m).times_s) for m in ("auto", "phase")]
    expect(min(counts) >= 8, "the demo's notes were not found")
    return f"found {counts[0]}"


def beats(folder: Path) -> str:
    from dsp.compare.beats.tracking import guess_beats

    found = guess_beats(demo().clean)
    expect(len(found) >= 8, "the demo's beat was not found")
    return f"found {len(found)}"


def similar(folder: Path) -> str:
    noisy, clean, phone = demo().noisy, demo().clean, demo().labels[2]
    early = 8 * noisy.rate
    twice = noisy.samples.copy()
    twice[:-early] += (noisy.samples - clean.samples)[early:]
    for feature in ("magnitude", "degree"):
        best = dsp.find_similar(
            dsp.ArrayAudio(twice, noisy.rate),
            phone.start_s,
            phone.end_s,
            low_hz=1000,
            feature=feature,
        )[0]
        expect(abs(best.start_s - phone.start_s + 8) < 0.05, f"{feature} missed the second ring")
    return "found a second ring of the demo's phone"


def separation(folder: Path) -> str:
    rate = demo().clean.rate
    music = demo().clean.read(0, 6 * rate).mean(axis=1, keepdims=True).repeat(2, axis=1)
    time = np.arange(len(music))[:, None] / rate
    voice = music.std() * np.sin(2 * np.pi * 620 * time + 150 * np.sin(0.9 * time**2))
    for preset in ("voice", "voice-kernels"):
        stems = dsp.separate_stems(dsp.ArrayAudio(music + voice, rate), preset)
        vocals, backing = (stem.read(0, len(music)) for stem in stems.values())
        expect(np.allclose(vocals + backing, music + voice, atol=1e-5), "the stems do not add up")
    gain_db = 10 * np.log10(np.sum(music**2) / np.sum((vocals - voice) ** 2))
    expect(gain_db > 3, "a gliding tone was not told from the music")
    return f"a gliding tone came out {gain_db:.0f} dB clearer"


def morphing(folder: Path) -> str:
    rate = 16000
    time = np.arange(rate // 2) / rate
    low, high = (
        dsp.ArrayAudio(np.sin(2 * np.pi * hz * np.outer(time, [1, 2, 3])) @ [0.3, 0.2, 0.1], rate)
        for hz in (200, 450)
    )
    pitch_hz = np.abs(np.fft.rfft(dsp.morph_notes(low, high).samples[:, 0], rate)).argmax()
    expect(abs(pitch_hz - 300) < 3, f"halfway from 200 to 450 Hz came out at {pitch_hz} Hz")
    return f"halfway from 200 to 450 Hz is {pitch_hz} Hz"
