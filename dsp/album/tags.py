"""The tags of an album's files."""

from pathlib import Path

from dsp.album.settings import Album
from dsp.audio.metadata.comments import LARGEST_FLAC_BLOCK
from dsp.audio.metadata.model import Picture, Tags, usual_name
from dsp.errors import StillroomError
from dsp.file_kinds import PICTURE, kind_of
from dsp.files import read_bytes

# These tags of a whole concert are true of each piece too. The rest, such as a recorder's notes
# or the place, stay out of files that are meant to be published.
_INHERITED = (
    *("ALBUM", "ARTIST", "ALBUMARTIST", "COMPOSER", "CONDUCTOR", "PERFORMER", "ENSEMBLE"),
    *("DATE", "GENRE", "COPYRIGHT", "PUBLISHER", "LICENSE"),
)


def album_tags(album: Album, recorded: Tags) -> Tags:
    """The tags that all the pieces share: the album's own, and some of the `recorded` ones.

    A tag of the album that has no text keeps the recording's out.
    """
    own = [(usual_name(name), text) for name, text in album.tags]
    inherited = set(_INHERITED) - {name for name, _ in own}
    fields = [(usual_name(n), text) for n, text in recorded.fields if usual_name(n) in inherited]
    pictures = [read_cover(album.cover)] if album.cover else recorded.pictures
    return Tags([pair for pair in own if pair[1]] + fields, pictures)


def piece_tags(shared: Tags, title: str, number: int, count: int, as_comments: bool) -> Tags:
    """Vorbis comments hold the count of tracks apart, and other formats after a slash."""
    own = [("TITLE", title), ("TRACKNUMBER", str(number) if as_comments else f"{number}/{count}")]
    own += [("TRACKTOTAL", str(count))] * as_comments
    others = [
        pair for pair in shared.fields if pair[0] not in ("TITLE", "TRACKNUMBER", "TRACKTOTAL")
    ]
    return Tags(own + others, shared.pictures)


def read_cover(path: Path) -> Picture:
    """Raises StillroomError unless it is a JPEG or PNG that every format can hold."""
    content = read_bytes(path)
    if kind_of(path) != PICTURE:
        raise StillroomError(f"{path} cannot be the cover: it is not a JPEG or PNG picture.")
    if len(content) > LARGEST_FLAC_BLOCK - 1024:
        raise StillroomError(f"{path} cannot be the cover: it is over 16 MB.")
    return Picture.of(content)
