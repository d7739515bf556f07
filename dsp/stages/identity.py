"""What a sound is, in terms that outlast a launch: the key to results that are kept on disk."""

from typing import NamedTuple

from dsp.audio.channels import ChosenChannels
from dsp.audio.fingerprint import fingerprint
from dsp.audio.patch import Repaired
from dsp.audio.recording import Recording
from dsp.audio.source import Audio
from dsp.audio.spans import TimeSpan
from dsp.files import stamp
from dsp.stages import STAGES
from dsp.stages.staged import Staged


class Identity(NamedTuple):
    key: tuple
    patched: tuple[TimeSpan, ...] = ()  # where it differs from the sound that `key` names


def identify(audio: Audio) -> Identity | None:
    """None for a sound that cannot be known again. It may read, so call it in a worker."""
    if type(audio) is Recording:
        # A long recording's digest covers excerpts only, so the file must be untouched too.
        taken, written = fingerprint(audio), stamp(audio.path)
        return Identity((taken.digest, taken.modified_s, written)) if written else None
    if not isinstance(audio, Repaired | ChosenChannels | Staged):
        return None
    if (inner := identify(audio.source)) is None:
        return None
    if isinstance(audio, Repaired):
        spans = ((patch.start / audio.rate, patch.stop / audio.rate) for patch in audio.patches)
        return Identity(inner.key, (*inner.patched, *spans))
    if isinstance(audio, ChosenChannels):
        return Identity((*inner.key, audio.columns), inner.patched)
    revision = STAGES[audio.settings.stage].revision
    return None if inner.patched else Identity((*inner.key, audio.settings, revision))


def exact_key(audio: Audio) -> tuple | None:
    """The key of exactly this sound, if it has one."""
    known = identify(audio)
    return known.key if known and not known.patched else None
