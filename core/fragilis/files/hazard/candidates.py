"""The curves that a hazard file holds, before one is chosen."""

from collections.abc import Callable
from dataclasses import dataclass

from fragilis.arrays import FloatArray
from fragilis.errors import InputError
from fragilis.files.choices import HazardKind


@dataclass(frozen=True, eq=False)
class Points:
    """IM levels, values, and the place of each in the file."""

    im: FloatArray
    values: FloatArray
    place: Callable[[int], str]


@dataclass(frozen=True, eq=False)
class Candidate:
    """One curve of a file. Its points are read only if it is chosen."""

    points: Callable[[], Points]
    site: str = ""
    imt: str | None = None
    statistic: str = ""
    kind: HazardKind | None = None
    years: float | None = None
    unit: str = ""


def listed_points(file: str, im: FloatArray, values: FloatArray) -> Points:
    if im.shape != values.shape or im.ndim != 1:
        raise InputError(
            f"{file}: a curve has {im.size} IM levels but {values.size} values. Export it again."
        )
    return Points(im, values, lambda index: f"{file}, level {index + 1}")
