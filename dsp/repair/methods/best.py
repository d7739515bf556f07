"""Hears the noise once more than Automatic does, and lets the judge choose among four repairs."""

from dsp.progress import Progress, part
from dsp.repair.methods.auto import hybrid, similar_moments
from dsp.repair.methods.auto.self_teaching import self_taught
from dsp.repair.methods.judging.verdict import judge
from dsp.repair.methods.method import KEYWORDS, STRENGTH, Estimate, Method, Values
from dsp.repair.scenes.scene import Scene
from dsp.threads import parallel_map

GENTLER, STRONGER = 0.7, 1.4  # These are factors on Strength.
# The first candidate is usually the best. Another must seem to have under this share of its error.
CLEAR_LEAD = 0.85
CANDIDATES = (
    (hybrid.METHOD, 1.0),
    (hybrid.METHOD, GENTLER),
    (hybrid.METHOD, STRONGER),
    (similar_moments.METHOD, 1.0),
)


def estimate(scene: Scene, values: Values, progress: Progress) -> Estimate:
    (scene,) = self_taught([scene], values[KEYWORDS.name], part(progress, 0, 0))

    def tried(candidate: tuple[Method, float]) -> tuple[float, Estimate]:
        method, factor = candidate
        strength = min(round(values[STRENGTH.name] * factor), 100)
        found = method.estimate(scene, {**values, STRENGTH.name: strength}, part(progress, 0, 0))
        automatic = strength if method is hybrid.METHOD else None
        judged = None if found.mends_damage else judge(scene, found.noise, automatic)
        return judged.error if judged else float("inf"), found

    (usual_error, usual), *others = parallel_map(tried, CANDIDATES)
    error, other = min(others, key=lambda each: each[0])
    return other if error < CLEAR_LEAD * usual_error < float("inf") else usual


METHOD = Method(
    "best",
    "Best of several",
    "Slower. Listens to the noise again, tries four repairs, and keeps what seems cleanest.",
    estimate,
    (KEYWORDS,),
)
