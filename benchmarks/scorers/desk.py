"""Makes files with FFmpeg, has them repaired, and judges the results with FFmpeg."""

import json
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.data import require
from benchmarks.scorers.command import Command


class FellShort(Exception):
    """Something was lost."""


def demand(holds: bool, otherwise: str) -> None:
    if not holds:
        raise FellShort(otherwise)


class Desk:
    def __init__(self, command: Command, data: Path) -> None:
        self.command, self.data, self.folder = command, data, command.folder
        self.music = ["-t", "8", "-vn", "-i", require(data / "music/jazz.ogg")]
        (self.folder / "one.txt").write_text("2.4\t2.6\t\n")

    def call(self, *words: object) -> subprocess.CompletedProcess[bytes]:
        arguments = list(map(str, words))
        return subprocess.run(
            arguments, cwd=self.folder, stdin=subprocess.DEVNULL, capture_output=True
        )

    def make(self, name: str, *words: object) -> Path:
        self.call("ffmpeg", "-y", *words, name).check_returncode()
        return self.folder / name

    def repair(self, source: Path, ending: str, labels: str = "one.txt") -> Path:
        flags = ["--regions", labels, "--method", "rebuild"]  # it always changes the region
        self.command.run("repair", source, "-o", f"out{ending}", *flags)
        return self.folder / f"out{ending}"

    def probe(self, path: Path) -> str:
        words = ["-of", "json", "-show_format", "-show_streams", "-show_chapters", path]
        return json.dumps(json.loads(self.call("ffprobe", *words).stdout), ensure_ascii=False)

    def sound(self, path: Path, channels: int = 1) -> np.ndarray:
        raw = self.call(
            "ffmpeg", "-i", path, "-ar", 48000, "-ac", channels, "-f", "f32le", "-"
        ).stdout
        return np.frombuffer(raw, "f4").reshape(-1, channels)

    def keeps_length(self, source: Path) -> None:
        want, got = (
            len(self.sound(path)) / 48000 for path in (source, self.repair(source, ".wav"))
        )
        demand(abs(want - got) < 0.2, f"{got:.1f} s of {want:.1f}")

    def keeps(self, source: Path, ending: str, *texts: str) -> None:
        before, after = self.probe(source), self.probe(self.repair(source, ending))
        demand(all(text in before for text in texts), "the input lacks it")
        demand(all(text in after for text in texts), f"lost {[t for t in texts if t not in after]}")

    def keeps_speakers(self, name: str, ending: str, layout: str = "5.1") -> None:
        tones = [300, 500, 700, 60, 1100, 1300, 1700, 1900][: int(layout[0]) + 1]
        source = "|".join(f"sin(2*PI*{hz}*t)/9" for hz in tones)
        made = self.make(name, "-f", "lavfi", "-i", f"aevalsrc={source}:c={layout}:s=48000:d=8")
        second = self.sound(self.repair(made, ending), len(tones))[5 * 48000 : 6 * 48000]
        heard = np.abs(np.fft.rfft(second, axis=0)).argmax(0).tolist()
        demand(heard == tones, f"{heard} Hz for {tones}")

    def reads_spans(self, text: str, *spans: tuple[float, float]) -> None:
        (self.folder / "theirs.txt").write_text(text)
        (self.folder / "plain.txt").write_text("".join(f"{a}\t{b}\t\n" for a, b in spans))
        source = self.make("in.wav", *self.music)
        want, got = (
            self.sound(self.repair(source, ".wav", n)) for n in ("plain.txt", "theirs.txt")
        )
        demand(not np.allclose(want, self.sound(source), atol=1e-3), "nothing was repaired")
        demand(np.allclose(want, got, atol=1e-3), "another span was repaired")

    def joined(self, ending: str) -> Path:
        parts = [
            self.make(f"{start}{ending}", "-ss", start, *self.music).read_bytes()
            for start in (0, 8)
        ]
        return self.edited(self.folder / f"0{ending}", lambda _: b"".join(parts))

    def edited(self, path: Path, change: Callable[[bytes], bytes]) -> Path:
        path.write_bytes(change(path.read_bytes()))
        return path

    def tagged(self, name: str, **tags: str) -> Path:
        words = (word for key, text in tags.items() for word in ("-metadata", f"{key}={text}"))
        return self.make(name, *self.music, "-map_metadata", -1, *words)
