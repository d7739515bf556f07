"""`python -m benchmarks.gather`, against a git repository on this computer."""

import io
import shutil
import subprocess

import numpy as np
import pytest
import soundfile
from scipy.io import savemat

from benchmarks.gather import recipes
from benchmarks.gather.__main__ import main
from benchmarks.recordings import LIST

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="needs git")
needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs FFmpeg")
RATE = 22050
COLUMNS = LIST.read_text(encoding="utf-8").partition("\n")[0].split("\t")


def tones(*each_second_hz):
    time = np.arange(RATE) / RATE
    return np.concatenate([0.3 * np.sin(2 * np.pi * hz * time) for hz in each_second_hz])


def pitches_hz(path):
    """In the middle of each second, to 10 Hz."""
    sound = soundfile.read(path)[0]
    middles = (sound[at:][: RATE // 10] for at in range(RATE // 2, len(sound), RATE))
    return [10 * np.abs(np.fft.rfft(middle)).argmax() for middle in middles]


class Origin:
    """A repository whose files have all been deleted since the listed commit."""

    def __init__(self, host):
        self.host, self.folder = host, host / "owner" / "sounds"
        self.folder.mkdir(parents=True)
        soundfile.write(self.folder / "low tone.wav", tones(300), RATE)
        soundfile.write(self.folder / "high.wav", tones(900, 1200), RATE)
        soundfile.write(self.folder / "scale.mp3", tones(300, 400, 500, 600), RATE)
        savemat(self.folder / "labels.mat", {"labels_time": [[0.25], [1.03041]]})
        (self.folder / "pointer.wav").write_text("version https://git-lfs.github.com/spec/v1\n")
        self.tone = (self.folder / "low tone.wav").read_bytes()
        self.git("init")
        self.git("config", "uploadpack.allowFilter", "true")
        self.git("add", ".")
        self.git("commit", "-m", "Add")
        self.commit = self.git("rev-parse", "--short=12", "HEAD")
        self.tone_id = self.git("rev-parse", "HEAD:low tone.wav")
        self.git("rm", "-r", ".")
        self.git("commit", "-m", "Remove")

    def git(self, *words, content=None):
        author = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
        words = ["git", "-C", self.folder, *author, "-c", "commit.gpgsign=false", *words]
        return subprocess.check_output(words, input=content).decode().strip()

    def id_of(self, content):
        return self.git("hash-object", "--stdin", content=content)

    def row(self, file, recipe="copy", path="low tone.wav", **more):
        usual = {"repository": "owner/sounds", "commit": self.commit, "checksum": self.tone_id}
        return {"file": file, "recipe": recipe, "path": path, **usual, **more}


@pytest.fixture(scope="module")
def origin(tmp_path_factory):
    return Origin(tmp_path_factory.mktemp("host"))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("STILLROOM_DATA", str(tmp_path / "data"))
    return tmp_path / "data"


@pytest.fixture
def gather(origin, folder, tmp_path, capsys):
    def run(rows, *parts, host=origin.host):
        lines = [COLUMNS, *([row.get(column, "") for column in COLUMNS] for row in rows)]
        (table := tmp_path / "list.tsv").write_text("".join("\t".join(x) + "\n" for x in lines))
        status = main([*parts, "--list", str(table), "--host", host.as_uri()])
        return status, "".join(capsys.readouterr())

    return run


def files_in(folder):
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def test_copies_come_by_commit_or_by_checksum_and_labels_are_converted(origin, folder, gather):
    labels = b"0.2500\n1.0304\n"
    rows = [
        origin.row("music/a.wav"),
        origin.row("music/b.wav", path="renamed.wav", commit=""),
        origin.row("takes/onsets.txt", "onsets", "labels.mat", checksum=origin.id_of(labels)),
        origin.row("takes/a.ogg", "unknown"),
    ]
    status, said = gather(rows)
    assert status == 0 and "3 files are identical" in said
    assert "1 cannot be gathered, because the list has no recipe for them: takes/a.ogg" in said
    contents = [(folder / name).read_bytes() for name in files_in(folder)]
    assert contents == [origin.tone, origin.tone, labels]


@needs_ffmpeg
def test_sound_is_cut_joined_and_converted_and_differences_are_told(origin, folder, gather):
    samples = soundfile.read(io.BytesIO(origin.tone), dtype="int32")[0]
    rows = [
        origin.row("same.flac", "lossless", checksum=origin.id_of(samples.tobytes())),
        origin.row("cut.mp3", "cut", "scale.mp3", start_s="1", seconds="2"),
        origin.row("joined.ogg", "vorbis", start_s="0", seconds="2"),
        origin.row("joined.ogg", "vorbis", "high.wav", start_s="0", seconds="2"),
        origin.row("room.flac", "room", start_s="0", seconds="0.5"),
    ]
    status, said = gather(rows)
    assert status == 0 and "1 files are identical" in said
    assert "3 differ from them, so figures may too: cut.mp3, joined.ogg, room.flac" in said
    assert pitches_hz(folder / "cut.mp3") == [400, 500]
    assert pitches_hz(folder / "joined.ogg") == [300, 900]
    room = soundfile.info(folder / "room.flac")
    assert (room.samplerate, room.channels, room.frames) == (48000, 2, 24000)


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ({"repository": "owner/gone"}, "owner/gone: git said"),
        ({"commit": "0123456789ab"}, "0123456789ab"),
        ({"path": "absent.wav"}, "absent.wav"),
        ({"path": "high.wav"}, "checksum"),
        ({"path": "pointer.wav"}, "Git LFS"),
        ({"recipe": "onsets"}, "no onset labels"),
        pytest.param({"recipe": "vorbis", "path": "labels.mat"}, "ffmpeg said", marks=needs_ffmpeg),
    ],
)
def test_a_failure_is_explained_and_stops_nothing_else(origin, folder, gather, fault, reason):
    status, said = gather([origin.row("bad.ogg", **fault), origin.row("good.wav")])
    assert status == 1 and "Could not get bad.ogg" in said and reason in said
    assert files_in(folder) == ["good.wav"]


def test_an_interrupted_run_leaves_no_half_file_and_carries_on(origin, folder, gather, monkeypatch):
    def interrupted(entry, sources, target):
        target.write_text("0.25")
        raise KeyboardInterrupt

    rows = [origin.row("music/a.wav"), origin.row("music/b.txt", "onsets", "labels.mat")]
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="again to carry on"):
        patch.setitem(recipes.RECIPES, "onsets", interrupted)
        gather(rows)
    assert files_in(folder / "music") == ["a.wav"]
    assert "owner/sounds: 1 files" in gather(rows)[1]
    assert files_in(folder) == ["music/a.wav", "music/b.txt"]


def test_only_what_is_asked_for_and_missing_or_damaged_is_fetched(origin, folder, gather, tmp_path):
    rows = [origin.row("music/a.wav"), origin.row("notes/a.wav")]
    gather(rows, "music")
    assert files_in(folder) == ["music/a.wav"]
    assert gather(rows, "music", host=tmp_path / "nowhere")[0] == 0
    (folder / "music/a.wav").write_bytes(origin.tone[:100])
    assert gather(rows, "music")[0] == 0
    assert (folder / "music/a.wav").read_bytes() == origin.tone
    with pytest.raises(SystemExit, match="2"):
        gather(rows, "musik")


def test_without_git_it_says_so(origin, gather, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    status, said = gather([origin.row("a.wav")])
    assert status == 1 and "git is not installed" in said
