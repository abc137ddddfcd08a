"""One equation, and its lines of working."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fragilis.model.wording import number
from fragilis.project.cases import Case
from fragilis.tables import Table


@dataclass(frozen=True)
class Worked:
    """``values`` is the left side of an equation, and ``result`` the right."""

    subject: str
    values: str
    result: float


@dataclass(frozen=True, eq=False)
class Step:
    title: str
    formula: str
    worked: Sequence[Worked] = ()
    table: Table | None = None


def n(value: float) -> str:
    """Five digits, so that the working comes out to four. A negative number is in brackets."""
    text = number(abs(float(value)), 5)
    text = text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text
    return f"(−{text})" if value < 0 else text


def agrees(worked: float, reported: float | None, within: float = 1e-6) -> bool:
    return reported is not None and math.isclose(worked, reported, rel_tol=within, abs_tol=1e-12)


def modelling_dispersion(case: Case) -> float:
    return float(getattr(case.options, "beta_modelling", 0.0))
