"""What is said of a censored regression's limit and floor."""

import numpy as np

from fragilis.fragility.censored_cloud import Censoring
from fragilis.fragility.cloud import Cloud
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, Remedy, caution, note
from fragilis.model.wording import counted, number
from fragilis.numerics.arrays import FloatArray

_FAR = 3


def _said(values: FloatArray | float) -> str:
    return " to ".join(dict.fromkeys(number(float(end(values))) for end in (np.min, np.max)))


def bounds_notices(cloud: Cloud, bounds: Censoring) -> list[Notice]:
    notices = []
    if hidden := int((cloud.edp > bounds.limit).sum()):
        notices.append(
            note(
                f"{counted(hidden, 'run')} of {cloud.im.size:,}: censored, and only known to lie above an "
                f"EDP of {_said(bounds.limit)}.",
                settings=("censor",),
            )
        )
    if dropped := int((cloud.edp < bounds.floor).sum()):
        notices.append(
            note(
                f"{counted(dropped, 'run')} of {cloud.im.size:,}: under the floor of {_said(bounds.floor)}, "
                "and left out.",
                "That selects on the response, which flattens the line where runs scatter around the floor.",
            )
        )
    return notices


def outside_bounds(cloud: Cloud, bounds: Censoring, threshold: FloatArray | float) -> tuple[Notice, ...]:
    """The line is only seen between the floor and the limit."""
    remedy = Remedy("Use the GLM", {"method": "glm"})
    if (beyond := float(np.max(threshold / bounds.limit))) > 1.001 and np.any(cloud.edp > bounds.limit):
        cause = "The threshold lies past the censoring limit, so the line is extrapolated to it."
        effect = (
            f"It is {beyond:.3g} times that limit, and a collapse may not count as exceeding it, so the "
            "rate can be too low."
        )
        advice = "Raise the limit, or choose the GLM."
        return (caution(Kind.THRESHOLD_PAST_THE_LIMIT, cause, effect, advice, remedy, settings=("censor",)),)
    seen = max(float(cloud.edp[cloud.converged].max(initial=0)), float(np.max(threshold)))
    if not cloud.converged.all() and (far := float(np.min(bounds.limit)) / seen) > _FAR:
        cause = "Collapses are taken to lie above a limit that no converged run comes near."
        effect = (
            f"It is {far:.3g} times the largest response or threshold, which steepens the line and can "
            "double the rate."
        )
        advice = "Lower the limit to where collapse begins, or model the collapses apart."
        return (
            caution(
                Kind.LIMIT_FAR_ABOVE_THE_RUNS,
                cause,
                effect,
                advice,
                Remedy("Model the collapses", {"method": "collapse"}),
                settings=("censor",),
            ),
        )
    if (below := float(np.max(bounds.floor / threshold))) >= 1 and np.any(cloud.edp < bounds.floor):
        cause = "The threshold lies under the floor, so every run that stays under it is left out."
        effect = f"The floor is {below:.3g} times the threshold, and the rate can be several times too high."
        remedy = Remedy("Drop the floor", {"floor": 0.0})
        return (
            caution(
                Kind.THRESHOLD_UNDER_THE_FLOOR, cause, effect, "Lower the floor.", remedy, settings=("floor",)
            ),
        )
    return ()
