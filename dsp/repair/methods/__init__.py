"""The repair methods. Each module declares one; listing it here puts it in the rack and flags."""

from dsp.repair.methods import context, kam, nmf, nmf_kam, rebuild, shift, visibility
from dsp.repair.methods.auto import similar_moments
from dsp.repair.methods.method import Method

METHODS: dict[str, Method] = {
    m.METHOD.name: m.METHOD
    for m in (similar_moments, kam, context, shift, visibility, nmf, nmf_kam, rebuild)
}
