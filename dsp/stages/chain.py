"""A track's one sound: source → stages → regions."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakValueDictionary

from dsp.audio.channels import Channels, check_channels, only_channels, tidy_channels
from dsp.audio.mixdown import Mixdown
from dsp.audio.patch import Patch, Removed, Repaired
from dsp.audio.source import Audio, channel_groups
from dsp.progress import Progress, no_progress, part
from dsp.stages.settings import StageSettings, in_order
from dsp.stages.staged import OnChannels, Staged

# A change to one stage keeps the work of those before it. Each holds its source, and so its id.
_in_use: WeakValueDictionary[tuple[int, StageSettings], Staged] = WeakValueDictionary()


def apply_stages(
    audio: Audio,
    stages: Iterable[StageSettings],
    *,
    channels: Channels = (),
    progress: Progress = no_progress,
) -> Audio:
    """Treat a whole sound for clipping, clicks, hum, rumble or hiss.

    This call only looks for the tones and the noise print. The samples are computed as they are
    read, and are the same whatever ranges are asked for.

    Parameters
    ----------
    audio : Recording, ArrayAudio or another function's result
        The sound to treat. A `Recording` must stay open for as long as the result is read.
    stages : iterable of StageSettings
        They always apply as declip, declick, dehum, derumble, denoise. Of a stage given twice,
        the last counts.
    channels : tuple of int
        Those to treat, numbered from 1. Empty means all.
    progress : callable, optional
        Called with the finished fraction, 0 to 1. It may raise `Cancelled` to stop the job.

    Returns
    -------
    sound
        With the `rate`, `length`, `channels` and `read` of `audio`. Without stages, `audio` itself.

    Raises
    ------
    StillroomError
        If there is no such channel, or the stretch chosen for a noise print is silent, too short
        or outside the recording.

    Examples
    --------
    >>> import numpy as np, dsp
    >>> room = np.random.default_rng(0).normal(0, 0.01, 40000)
    >>> hum = 0.1 * np.sin(2 * np.pi * 50 * np.arange(40000) / 8000)
    >>> treated = dsp.apply_stages(dsp.ArrayAudio(room + hum, 8000), [dsp.StageSettings("dehum")])
    >>> left = treated.read(0, treated.length)[:, 0] - room
    >>> print(left.std() < 0.05 * hum.std())
    True
    """
    check_channels(channels := tidy_channels(channels), audio)
    if not (ordered := in_order(stages)):
        return audio
    # Each microphone has its own hum and hiss, so it is treated alone.
    groups = [group.channels for group in channel_groups(audio)]
    groups = [tuple(n for n in each if not channels or n in channels) for each in groups]
    groups = list(filter(None, groups)) or [channels]
    treated = {}
    for number, group in enumerate(groups):
        staged = only_channels(audio, group)
        own = part(progress, number / len(groups), (number + 1) / len(groups))
        for done, settings in enumerate(ordered):
            step = part(own, done / len(ordered), (done + 1) / len(ordered))
            key = id(staged), settings
            staged = _in_use[key] = _in_use.get(key) or Staged(staged, settings, step)
        treated[group] = staged
    return staged if staged.channels == audio.channels else OnChannels(audio, treated)


@dataclass(frozen=True)
class Chain:
    """A track's sound at one moment. An edit makes a new one."""

    original: Audio
    staged: Audio  # The sound that regions are found in, and repaired from.
    patches: tuple[Patch, ...] = ()

    @cached_property
    def repaired(self) -> Repaired:
        return Repaired(self.staged, self.patches)

    @cached_property
    def removed(self) -> Audio:
        """All that the stages and the regions take out."""
        if self.staged is self.original:
            return Removed(self.original, self.patches)
        return Mixdown(self.original, [(self.original, 1.0), (self.repaired, -1.0)])
