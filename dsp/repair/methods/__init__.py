"""The repair methods. Each module declares one; listing it here puts it in the rack and flags."""

from dsp.repair.methods import (
    attenuate,
    best,
    context,
    kam,
    nmf,
    nmf_kam,
    rebuild,
    room_tone,
    shift,
    visibility,
)
from dsp.repair.methods.auto import hybrid, similar_moments
from dsp.repair.methods.method import Method

_EVERYDAY = hybrid, best, room_tone, attenuate, rebuild, similar_moments
_FROM_THE_PAPERS = kam, context, shift, visibility, nmf, nmf_kam

METHODS: dict[str, Method] = {m.METHOD.name: m.METHOD for m in (*_EVERYDAY, *_FROM_THE_PAPERS)}
# These methods work out for themselves what kind of fault is under the paint.
AUTOMATIC = hybrid.METHOD.name, best.METHOD.name
