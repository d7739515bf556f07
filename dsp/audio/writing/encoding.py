"""What each export format can hold, and how close it comes to the source."""

from dataclasses import dataclass, replace
from pathlib import Path

from dsp.audio.metadata.model import LARGEST_METADATA_BYTES
from dsp.audio.recording import Recording
from dsp.audio.source import Audio
from dsp.errors import StillroomError

EXPORT_FORMATS = {
    ".wav": "WAV",
    ".flac": "FLAC",
    ".aiff": "AIFF",
    ".ogg": "Ogg Vorbis",
    ".mp3": "MP3",
}
BIT_DEPTHS = {"16": "PCM_16", "24": "PCM_24", "float": "FLOAT"}
_OTHER_SPELLINGS = {".aif": ".aiff", ".wave": ".wav", ".oga": ".ogg"}
_MOST_CHANNELS = {".flac": 8, ".ogg": 255, ".mp3": 2}
_MP3_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)
# The most sound in a plain WAV or AIFF, whose sizes have 32 bits.
_LARGEST_RIFF_BYTES = (1 << 32) - 2 * LARGEST_METADATA_BYTES

_INTEGER_BITS = {"PCM_U8": 8, "PCM_S8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_BITS = {**_INTEGER_BITS, "FLOAT": 32, "DOUBLE": 64}
# Encodings that decode to integers, and the plain encoding that holds those exactly.
_PLAIN = {
    **dict.fromkeys(("ULAW", "ALAW", "IMA_ADPCM", "MS_ADPCM", "GSM610", "ALAC_16"), "PCM_16"),
    **{"ALAC_20": "PCM_24", "ALAC_24": "PCM_24", "ALAC_32": "PCM_32"},
}
_TOO_DEEP_FOR_FLAC = {"PCM_32": "32-bit", "FLOAT": "32-bit float", "DOUBLE": "64-bit float"}


@dataclass(frozen=True)
class Encoding:
    """How to write a file, in libsndfile's terms, and what the user should know about it."""

    format: str
    subtype: str
    rate: int
    # The compression of a lossy format, where 0 is the best sound.
    compression: float | None = None
    warning: str = ""
    full_scale: float = 1.0  # The stored value that stands for 1, in a float file at integer scale.
    bit_rate_kbps: int | None = None  # The bit rate of an MP3 or M4A, if it is to be constant.

    @property
    def container(self) -> str:
        """The format, with WAV's larger forms counted as WAV."""
        return "WAV" if self.format in ("RF64", "BW64", "W64") else self.format

    @property
    def bits(self) -> int:
        return _BITS.get(self.subtype, 0)

    @property
    def integer_bits(self) -> int | None:
        return _INTEGER_BITS.get(self.subtype)

    @property
    def lossy(self) -> bool:
        return self.compression is not None


def choose_encoding(
    audio: Audio, original: Recording | None, path: Path, bit_depth: str | None = None
) -> Encoding:
    """The encoding that `path`'s suffix asks for, at `bit_depth` or nearest to `original`'s.

    Raises StillroomError if the format is unknown or cannot hold `audio`.
    """
    suffix = _OTHER_SPELLINGS.get(path.suffix.lower(), path.suffix.lower())
    if suffix not in EXPORT_FORMATS:
        raise StillroomError(
            f"Cannot write {path}: the name must end in one of {', '.join(EXPORT_FORMATS)}."
        )
    if audio.channels > _MOST_CHANNELS.get(suffix, audio.channels):
        limit = f"at most {_MOST_CHANNELS[suffix]} channels, and this sound has {audio.channels}"
        raise _cannot_hold(path, suffix, limit)
    if bit_depth is not None and bit_depth not in BIT_DEPTHS:
        depths = ", ".join(map(repr, BIT_DEPTHS))
        raise StillroomError(f"The bit depth must be one of {depths}, not {bit_depth!r}.")
    if suffix in (".ogg", ".mp3"):
        if bit_depth:
            raise _cannot_hold(path, suffix, "no chosen bit depth")
        return _lossy(suffix, audio.rate)

    stored = plain_subtype(original) if original else ""
    is_deep_flac = original and (original.format, stored) == ("FLAC", "PCM_32")
    if is_deep_flac and suffix == ".flac" and not bit_depth:  # Few programs read 32 bits.
        return Encoding("FLAC", stored, audio.rate)
    encoding = _lossless(
        audio, path, suffix, BIT_DEPTHS[bit_depth] if bit_depth else stored or "FLOAT"
    )
    if original and not bit_depth and encoding.integer_bits is None:
        encoding = replace(encoding, full_scale=original.facts.full_scale)
    if bit_depth == "float" and suffix == ".flac":
        raise _cannot_hold(path, suffix, "no float samples")
    if suffix == ".flac" and not bit_depth and stored in _TOO_DEEP_FOR_FLAC:
        warning = f"The {_TOO_DEEP_FOR_FLAC[stored]} samples were dithered to 24 bits for FLAC."
        encoding = replace(encoding, warning=f"{warning} WAV keeps them exactly.")
    return encoding


def plain_subtype(recording: Recording) -> str:
    """The uncompressed encoding that holds its samples exactly, or an empty text if it is lossy."""
    stored = _PLAIN.get(recording.subtype, recording.subtype)
    return stored if stored in _BITS else ""


def as_floats(audio: Audio, encoding: Encoding) -> Encoding | None:
    """The same format with float samples that lose nothing, or None if it has none."""
    floats = replace(
        encoding, subtype="DOUBLE" if encoding.subtype == "PCM_32" else "FLOAT", warning=""
    )
    huge = audio.length * audio.channels * floats.bits // 8 > _LARGEST_RIFF_BYTES
    if (
        encoding.lossy
        or encoding.format in ("FLAC", ".mp4")
        or (huge and encoding.format in ("AIFF", "AU"))
    ):
        return None
    # Float sound in an MKV could not name its speakers.
    if encoding.format == ".mkv" and audio.channels > 2:
        return None
    return replace(floats, format="RF64") if huge and encoding.format == "WAV" else floats


def _lossless(audio: Audio, path: Path, suffix: str, subtype: str) -> Encoding:
    if _BITS[subtype] == 8:
        subtype = "PCM_U8" if suffix == ".wav" else "PCM_S8"
    if suffix == ".flac":
        return Encoding("FLAC", "PCM_24" if _BITS[subtype] > 24 else subtype, audio.rate)

    huge = audio.length * audio.channels * _BITS[subtype] // 8 > _LARGEST_RIFF_BYTES
    if suffix == ".aiff":
        if huge:
            raise _cannot_hold(path, suffix, "at most 4 GB")
        if subtype == "PCM_S8" and audio.channels == 1 and audio.length % 2:
            # libsndfile would count the padding byte as one more sample.
            warning = "The 8-bit samples were stored in 16 bits, to keep the exact length in AIFF."
            return Encoding("AIFF", "PCM_16", audio.rate, warning=warning)
        return Encoding("AIFF", subtype, audio.rate)
    return Encoding("RF64" if huge else "WAV", subtype, audio.rate)


def mp3_rate(rate: int) -> int:
    """The rate that MP3 allows which suits `rate` best."""
    nearest = next((allowed for allowed in _MP3_RATES if allowed >= rate), 48000)
    return 44100 if rate % 44100 == 0 else nearest


def _lossy(suffix: str, rate: int) -> Encoding:
    if suffix == ".ogg":
        encoding = Encoding("OGG", "VORBIS", min(max(rate, 8000), 192000), compression=0.2)
    else:
        encoding = Encoding("MP3", "MPEG_LAYER_III", mp3_rate(rate), compression=0.0)
    if encoding.rate == rate:
        return encoding
    return replace(
        encoding,
        warning=f"{EXPORT_FORMATS[suffix]} cannot hold {rate} Hz, "
        f"so the sound was converted to {encoding.rate} Hz.",
    )


def _cannot_hold(path: Path, suffix: str, limit: str) -> StillroomError:
    return StillroomError(
        f"Cannot write {path}: {EXPORT_FORMATS[suffix]} holds {limit}. Export to WAV instead."
    )
