"""Tries the likeliest methods, and takes the one whose result the judge finds cleanest."""

from dsp.progress import Progress, part
from dsp.repair.methods.auto import hybrid, similar_moments
from dsp.repair.methods.judging.verdict import judge
from dsp.repair.methods.method import KEYWORDS, STRENGTH, Estimate, Method, Values
from dsp.repair.scenes.scene import Scene
from dsp.threads import parallel_map

GENTLER, STRONGER = 0.7, 1.4  # These are factors on Strength.
CANDIDATES = (
    (hybrid.METHOD, 1.0),
    (hybrid.METHOD, GENTLER),
    (hybrid.METHOD, STRONGER),
    (similar_moments.METHOD, 1.0),
)


def estimate(scene: Scene, values: Values, progress: Progress) -> Estimate:
    def tried(candidate: tuple[Method, float]) -> tuple[float, Estimate]:
        method, factor = candidate
        strength = min(round(values[STRENGTH.name] * factor), 100)
        found = method.estimate(scene, {**values, STRENGTH.name: strength}, part(progress, 0, 0))
        automatic = strength if method is hybrid.METHOD else None
        judged = None if found.mends_damage else judge(scene, found.noise, automatic)
        return judged.error if judged else float("inf"), found

    results = parallel_map(tried, CANDIDATES)
    usual_error, usual = results[0]
    return usual if usual_error == float("inf") else min(results, key=lambda each: each[0])[1]


METHOD = Method(
    "best",
    "Best of several",
    "Slower, for a long noise. Tries four repairs, and keeps the one that seems cleanest.",
    estimate,
    (KEYWORDS,),
)
