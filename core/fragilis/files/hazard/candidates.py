"""The curves that a hazard file holds, before one is chosen."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from fragilis.files.choices import HazardKind
from fragilis.files.table import cells
from fragilis.model.errors import InputError
from fragilis.model.intensity import UNKNOWN, IntensityMeasure
from fragilis.numerics.arrays import FloatArray

KINDS: dict[HazardKind, str] = {
    "return-period": r"return|ritorno|^t ?r(?![a-z])|^rp(?![a-z])|重现期|再現期間",
    "probability": r"prob|poe|^aep|^pr?\s*[(\[]|^p ?(exc|vr)|^p$|概率|確率",
    "rate": r"rate|λ|lambda|lamda|maf|freq|tasso|afe(?![a-z])|annual|1/y|exceed|频率|頻度|超越率",
}


@dataclass(frozen=True, eq=False)
class Points:
    """IM levels, values, and the place of each in the file."""

    im: FloatArray
    values: FloatArray
    place: Callable[[int], str]


@dataclass(frozen=True, eq=False)
class Candidate:
    """One curve of a file. Its points are read only if it is chosen. ``scale`` is the factor that their
    header states. In a table, its values lie in ``rows`` and ``columns``.
    """

    points: Callable[[], Points]
    site: str = ""
    measure: IntensityMeasure = UNKNOWN
    statistic: str = ""
    kind: HazardKind | None = None
    years: float | None = None
    scale: float = 1.0
    rows: Sequence[int] = ()
    columns: Sequence[int] = ()

    @property
    def imt(self) -> str:
        """What the user chooses it by."""
        return self.measure.code or self.measure.name


def of_format(name: str) -> IntensityMeasure:
    """An IM of OpenQuake or the USGS, whose formats fix the unit."""
    measure = IntensityMeasure.parse(name).in_standard_unit()
    return replace(measure, name="") if measure.kind else measure


def listed_points(file: str, im: FloatArray, values: FloatArray) -> Points:
    if im.shape != values.shape or im.ndim != 1:
        raise InputError(
            f"{file}: a curve has {im.size} IM levels but {values.size} values. Export it again."
        )
    return Points(im, values, lambda index: f"{file}, level {index + 1}")


def kind_of(header: str) -> HazardKind | None:
    """Exceedance within a span of years is a probability, whatever it is called."""
    spanned = years_in(header) not in (None, 1) and not re.search(
        r"rate|λ|lam|maf|freq|tasso|return|ritorno|^t ?r", header, re.I
    )
    if spanned or re.fullmatch(r"p ?e|p ?e? ?\d+", header, re.I):
        return "probability"
    return next(
        (kind for kind, pattern in KINDS.items() if re.search(pattern, header.replace("_", " "), re.I)), None
    )


def years_in(text: str) -> float | None:
    found = re.search(
        r"investigation_?\s?time\W+(\d+[.,]?\d*)|(?<![\d./])(\d+[.,]?\d*)[\s_-]*(?:y(?:ea)?r?s?|anni|年)(?![a-z])",
        text,
        re.I,
    )
    if found:
        return cells.number(found[1] or found[2])
    return 1.0 if re.search(r"annu[ao]|^apoe|^aep|^年", text, re.I) else None


def scale_in(header: str) -> float:
    """Of a header such as 'AEP (%)', 'MAF (×10⁻⁴)' or 'Rate per 1000 years'."""
    text = unicodedata.normalize("NFKC", re.sub("(?<=10)(?=[⁰¹²³⁴-⁹⁻])", "^", header)).replace("−", "-")
    if power := re.search(r"(?:[x×*(\[]\s*)(?:1e|10\^\(?|10(?=-))[-+]?(\d+)", text, re.I):
        return float(10.0 ** -int(power[1]))
    factor = re.search(r"[x×*]\s*(10+)\b|(?:per|/)\s*(10+)[ -]?y", text.replace(",", ""), re.I)
    if factor and (factor[1] or kind_of(header) == "rate"):
        return 1 / float(factor[1] or factor[2])
    return 0.01 if re.search(r"[(\[]\s*%(?! ?g)|\bin (%|percent)", text) else 1.0
