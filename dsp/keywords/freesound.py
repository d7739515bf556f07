"""Keywords learned from Freesound's clips for a word (Fano Yela, 2020, section 4.4)."""

import io
import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from urllib.parse import urlencode

import numpy as np
import soundfile

from dsp.audio.source import ArrayAudio, Audio
from dsp.errors import StillroomError
from dsp.keywords.dictionary import check_name, learn_dictionary
from dsp.keywords.freesound_key import KEY_VARIABLE, find_key
from dsp.keywords.store import (
    is_own_keyword,
    list_keywords,
    load_keyword,
    near_keyword,
    resolve_keyword,
    save_keyword,
)
from dsp.progress import Progress, no_progress, part

if TYPE_CHECKING:
    from dsp.keywords.freesound_http import Connection

CLIPS_WANTED = 20  # The number of clips that a keyword is learned from.
LONGEST_CLIP_S = 15
PAGE_SIZE = 40  # The number of results asked for at once, which leaves spares for broken clips.
MOST_PAGES = 10  # The most pages of results that are read.
MOST_RESULTS = 60  # The most clips that are tried.
MOST_UNANSWERED = 3  # Learning stops when this many downloads have had no answer.
LARGEST_PAGE_BYTES = 4 << 20
LARGEST_CLIP_BYTES = 8 << 20
# The most samples that are decoded from a clip, since a small file can unpack to a great deal.
_MOST_SAMPLES = 1 << 21
# Freesound's names for its downloads, in order of preference.
_PREVIEWS = ("preview-hq-ogg", "preview-hq-mp3", "preview-lq-ogg", "preview-lq-mp3")


@dataclass(frozen=True)
class _Sound:
    title: str
    credit: str
    preview: str


def ensure_keywords(words: Iterable[str], *, progress: Progress = no_progress) -> list[str]:
    """Learn those of `words` that are unknown from Freesound, and return notes for the user.

    Raises StillroomError, before any request, if an unknown word looks like a slip for a known
    one, or there is no API key.
    """
    unknown = [word for word in words if resolve_keyword(word) is None]
    if not unknown:
        return []
    for word in unknown:
        if is_own_keyword(word):
            load_keyword(word)  # Its file is damaged or too new, which this says.
        if meant := near_keyword(word):
            raise StillroomError(
                f"Unknown keyword {word!r}. Did you mean {meant!r}? If not, teach it with "
                "`stillroom train`, from a folder or with --freesound."
            )
    key = find_key()
    if not key:
        known = ", ".join(keyword.name for keyword in list_keywords())
        raise StillroomError(
            f"Unknown keyword {unknown[0]!r}. Known: {known}. Teach it with `stillroom train`, "
            f"or set {KEY_VARIABLE} to learn it from Freesound."
        )
    notes = []
    for done, word in enumerate(unknown):
        if resolve_keyword(word) is None:  # The word may be a variant of the one just learned.
            step = part(progress, done / len(unknown), (done + 1) / len(unknown))
            notes += learn_from_freesound(word, key, progress=step)
    return notes


def learn_from_freesound(word: str, key: str, *, progress: Progress = no_progress) -> list[str]:
    """Learn and save the keyword `word` with its clips' credits. Returns warnings.

    Raises StillroomError for a missing or refused key, no connection, or no usable clip.
    """
    # This is imported late, because it loads ssl and http.
    from dsp.keywords.freesound_http import Connection, Throttled, Unreachable

    word = check_name(word)
    clips: list[Audio] = []
    credits: list[str] = []
    warnings: list[str] = []
    unanswered = 0

    def tick() -> None:
        progress(0.03 + 0.67 * len(clips) / CLIPS_WANTED)

    connection = Connection(key, tick)
    try:
        for sound in _search(connection, word):
            try:
                content = connection.get(sound.preview, LARGEST_CLIP_BYTES, signed=False)
                clips.append(_decode(content))
                credits.append(sound.credit)
            except StillroomError as error:
                unanswered += isinstance(error, Unreachable)
                if isinstance(error, Throttled) or unanswered == MOST_UNANSWERED:
                    raise
                warnings.append(f"Skipped “{sound.title}”: {error}")
            if len(clips) == CLIPS_WANTED:
                break
    except StillroomError as error:
        if not clips:
            raise
        warnings.append(f"Stopped after {len(clips)} of {CLIPS_WANTED} clips: {error}")
    if not clips and warnings:
        raise StillroomError(f"Freesound has no usable clip of {word!r}. {warnings[0]}")
    if not clips:
        raise StillroomError(f"Freesound has no short clips of {word!r}. Try another word.")
    dictionary = learn_dictionary(
        word, clips, credits=tuple(credits), origin="freesound", progress=part(progress, 0.7, 1)
    )
    save_keyword(dictionary)
    return warnings


def _search(connection: "Connection", word: str) -> Iterator[_Sound]:
    """The best matches first. A page is asked for only when the one before is used up."""
    from dsp.keywords.freesound_http import resolve_link

    query = {
        "query": word,
        "filter": f"duration:[0.2 TO {LONGEST_CLIP_S}]",
        "fields": "id,name,username,license,url,previews",
        "group_by_pack": 1,  # Otherwise one person's near copies could fill the list.
        "page_size": PAGE_SIZE,
    }
    url = f"{connection.api}search/?{urlencode(query, errors='replace')}"
    seen: set[str] = set()
    for _ in range(MOST_PAGES):
        page = _parse_page(connection.get(url, LARGEST_PAGE_BYTES, signed=True))
        for result in page["results"]:
            previews = result.get("previews") if isinstance(result, dict) else None
            links = [previews.get(name) for name in _PREVIEWS] if isinstance(previews, dict) else []
            preview = resolve_link(url, next(filter(None, links), ""))
            if preview and preview not in seen:
                seen.add(preview)
                title, author, licence, source = (
                    connection.printable(result.get(field) or "unknown")
                    for field in ("name", "username", "license", "url")
                )
                yield _Sound(title, f"“{title}” by {author}, {source}, licence {licence}", preview)
                if len(seen) == MOST_RESULTS:
                    return
        url = resolve_link(url, page.get("next"))
        if not url:
            return


def _parse_page(content: bytes) -> dict[str, Any]:
    try:
        page = json.loads(content)
    except (ValueError, RecursionError):
        page = None
    if not isinstance(page, dict) or not isinstance(page.get("results"), list):
        raise StillroomError(
            "The answer is not Freesound's list of sounds. Does this network ask you to sign in?"
        )
    return page


def _decode(content: bytes) -> Audio:
    """The opening of a downloaded clip."""
    try:
        with soundfile.SoundFile(io.BytesIO(content)) as file:
            rate = file.samplerate
            most = min(LONGEST_CLIP_S * rate, _MOST_SAMPLES // file.channels)
            samples = file.read(most, dtype="float32", always_2d=True)
    except (soundfile.SoundFileError, ValueError):
        raise StillroomError("it is not sound, or is damaged.") from None
    if not np.isfinite(samples).all() or not samples.any():
        raise StillroomError("it is silent or damaged.")
    return ArrayAudio(samples, rate)
