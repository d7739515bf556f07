"""The report as one HTML page. Pictures and sound are inside it, and it has no script."""

import io
from base64 import b64encode
from collections.abc import Iterator, Sequence
from html import escape

import numpy as np
import soundfile

from dsp.audio.listening.stream import Stream
from dsp.audio.source import Audio, duration_s
from dsp.audio.spans import TimeSpan, clock
from dsp.audio.writing.encoding import mp3_rate
from dsp.bundled import RESOURCES, VERSION
from dsp.progress import Progress
from dsp.report.contents import Entry, RepairedTrack
from dsp.transforms.snapshot import snapshot_scale, snapshots

BEFORE_S, AFTER_S, LONGEST_S = 1.5, 1.0, 20.0  # of an excerpt
PICTURE_PX = 480, 160
MARKED_HZ = {100: "100 Hz", 1000: "1 kHz", 10_000: "10 kHz"}
FADE_S, LOUDEST, COMPRESSION = 0.01, 0.9, 0.15
POLICY = "default-src 'none'; img-src data:; media-src data:; style-src 'unsafe-inline'"


def page(listed: Sequence[tuple[RepairedTrack, list[Entry]]], progress: Progress) -> Iterator[str]:
    """A repair at a time, so that memory does not grow with their number."""
    total, done = sum(len(entries) for _, entries in listed), 0
    subject = listed[0][0].name if len(listed) == 1 else f"{len(listed)} recordings"
    yield (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta name="generator" content="Stillroom {VERSION}">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>Repairs to {escape(subject)}</title>\n"
        f"<style>\n{(RESOURCES / 'report.css').read_text(encoding='utf-8')}</style></head>\n"
        "<body><h1>Repair report</h1>\n"
        "<p>Each repair is shown and can be heard before and after, with the music around it. In "
        "the pictures, time runs to the right, pitch upwards, and brighter is louder. The "
        "excerpts are MP3; judge the sound quality by the finished recording.</p>\n"
    )
    for place, (track, entries) in enumerate(listed, 1):
        yield _overview(track, entries, place)
        for number, entry in enumerate(entries, 1):
            progress(done / total)
            yield _article(track, entry, f"r{place}-{number}", number)
            done += 1
    yield f"<footer>Made with Stillroom {VERSION}</footer></body></html>\n"


def _overview(track: RepairedTrack, entries: list[Entry], place: int) -> str:
    facts = [clock(duration_s(track.sound.original), 0)]
    facts.append("1 repair" if len(entries) == 1 else f"{len(entries)} repairs")
    if track.treatments:
        facts.append(f"Throughout: {', '.join(track.treatments)}")
    links = "".join(
        f'<li><a href="#r{place}-{number}">{clock(entry.start_s)} '
        f"<bdi>{escape(entry.name)}</bdi></a></li>\n"
        for number, entry in enumerate(entries, 1)
    )
    return f"<h2>{escape(track.name)}</h2>\n<p>{escape(' · '.join(facts))}</p>\n<ol>{links}</ol>\n"


def _article(track: RepairedTrack, entry: Entry, anchor: str, number: int) -> str:
    sounds = track.sound.original, track.sound.repaired
    start_s = max(entry.start_s - BEFORE_S, 0.0)
    end_s = min(entry.end_s + AFTER_S, duration_s(sounds[0]), start_s + LONGEST_S)
    span = start_s, end_s
    facts = [f"{entry.end_s - entry.start_s:.2f} s", entry.method, entry.channels]
    facts += [entry.report.summary, "Only the beginning is shown" * (end_s < entry.end_s)]
    marks, title = _marks(entry, span, sounds[0].rate), escape(entry.name)
    versions = ("Before", "After"), snapshots(sounds, span, *PICTURE_PX), _excerpts(sounds, span)
    figures = "".join(
        f'<figure><figcaption>{word}</figcaption><div class="picture">'
        f'<img alt="Spectrogram {word.lower()} repair {number}" width="{PICTURE_PX[0]}" '
        f'height="{PICTURE_PX[1]}" src="data:image/png;base64,{b64encode(png).decode()}">'
        f'{marks}</div><audio controls preload="metadata" aria-label="{word} repair {number}" '
        f'src="data:audio/mpeg;base64,{b64encode(mp3).decode()}"></audio></figure>\n'
        for word, png, mp3 in zip(*versions, strict=True)
    )
    return (
        f'<article id="{anchor}"><h3>{number}. <bdi>{title}</bdi> '
        f"<time>{clock(entry.start_s, 2)}</time></h3>\n"
        f"<p>{escape(' · '.join(filter(None, facts)))}</p>\n{figures}</article>\n"
    )


def _marks(entry: Entry, span: TimeSpan, rate: int) -> str:
    """The repair's edges, and a few frequencies, laid over a picture."""
    left, right = ((each - span[0]) / (span[1] - span[0]) for each in (entry.start_s, entry.end_s))
    heights = {text: snapshot_scale(rate).height(hz) for hz, text in MARKED_HZ.items()}
    return f'<i style="left:{left:.1%};right:{max(1 - right, 0):.1%}"></i>' + "".join(
        f'<small style="bottom:{up:.1%}">{text}</small>'
        for text, up in heights.items()
        if up < 0.95
    )


def _excerpts(sounds: Sequence[Audio], span: TimeSpan) -> list[bytes]:
    """MP3, which every browser plays. Both have one gain, so that the comparison is fair."""
    rate = mp3_rate(sounds[0].rate)
    first, count = round(span[0] * rate), max(round((span[1] - span[0]) * rate), 1)
    heard = [Stream(each, first, rate, min(each.channels, 2)).take(count) for each in sounds]
    gain = LOUDEST / max(LOUDEST, *(float(np.abs(each).max()) for each in heard))
    rise = np.minimum(np.arange(count, dtype=np.float32) / (FADE_S * rate), 1)[:, None]
    files = [io.BytesIO() for _ in heard]
    for file, samples in zip(files, heard, strict=True):
        faded = samples * (gain * rise * rise[::-1])
        soundfile.write(file, faded, rate, format="MP3", compression_level=COMPRESSION)
    return [file.getvalue() for file in files]
