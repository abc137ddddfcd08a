"""What stripes and clouds ask of their runs before a fit: which share a record, and which stray."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np

from fragilis.fragility.fit import Fit
from fragilis.fragility.influence import stray_runs
from fragilis.fragility.sharing import likeness
from fragilis.model.demands import Demands
from fragilis.model.errors import InputError
from fragilis.model.fragility import Fragility
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, Remedy, caution, note
from fragilis.model.wording import compared, counted
from fragilis.numerics.arrays import FloatArray
from fragilis.options import GIVEN, Option
from fragilis.workflows.analyses.responses import out_of_proportion, wild_runs

Strays = Annotated[
    Literal["keep", "collapse", "leave-out"],
    Option(
        "A run far off the others",
        "What becomes of a run that lies further from the others' power law than chance allows.",
        names={"keep": "Is kept", "collapse": "Is a collapse", "leave-out": "Is left out"},
        when={"runs": GIVEN},
    ),
]
_SHARE = Remedy("Resample whole records", {"shared_records": "yes"})
_COLLAPSE = Remedy("Count it as a collapse", {"strays": "collapse"})
_LEAVE_OUT = Remedy("Leave it out", {"strays": "leave-out"})
_STRAY_ADVICE = "Count it as a collapse, or leave it out."
_STEERS = 1.5


@dataclass(frozen=True, eq=False)
class CheckedRuns:
    """The runs that are fitted. ``strays`` are those among them that lie far off, at ``places``."""

    demands: Demands
    notices: tuple[Notice, ...] = ()
    strays: tuple[int, ...] = ()
    places: str = ""

    def without_strays(self) -> Demands:
        return self.demands.take(np.delete(np.arange(len(self.demands)), self.strays))

    def steering(
        self, refit: Callable[[Demands], Fit], curve: Fragility, rate_of: Callable[[Fragility], float]
    ) -> list[Notice]:
        """A caution if the strays change the rate by much, or are no responses at all."""
        if not self.strays:
            return []
        try:
            with_them, without = rate_of(curve), rate_of(refit(self.without_strays()).fragility)
        except InputError:
            with_them = without = 1.0
        if max(with_them, without) >= _STEERS * min(with_them, without):
            cause = f"{self.places}: the response lies far off the others, and steers the fit alone."
            effect = f"If it is false, the rate is {compared(with_them, without)}."
            doubt = caution(
                Kind.RUN_STEERS_THE_FIT, cause, effect, _STRAY_ADVICE, _COLLAPSE, settings=("strays",)
            )
        elif wild := wild_runs(self.demands.im, self.demands.edp):
            doubt = out_of_proportion(self.places, self.demands.edp, wild, _STRAY_ADVICE, _COLLAPSE, "strays")
        else:
            return []
        return [replace(doubt, other_remedy=_LEAVE_OUT)]


def _positions(im: FloatArray) -> tuple[str, ...]:
    """Each run's place among those at its IM."""
    order, places = np.argsort(im, kind="stable"), np.empty(im.size, dtype=int)
    places[order] = np.arange(im.size) - np.searchsorted(im[order], im[order])
    return tuple(map(str, places.tolist()))


def is_sorted(im: FloatArray, edp: FloatArray) -> bool:
    """Whether every stripe was sorted by its responses, which makes the positions alike by itself."""
    order = np.argsort(im, kind="stable")
    steps = np.diff(np.minimum(edp[order], 1e300))[np.diff(im[order]) == 0]
    return bool(np.all(steps >= 0) or np.all(steps <= 0))


def sharing(
    im: FloatArray, edp: FloatArray, names: Sequence[str], are_named: bool, choice: str
) -> tuple[bool, list[Notice]]:
    """Whether runs of one name are resampled together, and what is said of that."""
    labels, record = np.unique(names, return_inverse=True)
    if not 1 < labels.size < im.size or (not are_named and labels.size > im.size / 1.5):
        return False, []
    alike = likeness(im, edp, record)
    if choice == "yes" or (choice == "auto" and are_named and alike.p_value < 0.05):
        return True, [note(f"The {im.size:,} runs share {labels.size:,} records, which are resampled whole.")]
    if alike.p_value > 1e-4 or alike.correlation < 0.15 or (not are_named and is_sorted(im, edp)):
        return False, []
    subject = "The runs of each record" if are_named else "The runs at one position of each stripe"
    cause = (
        f"{subject} respond alike (rank correlation {alike.correlation:.2f}), but are taken as independent."
    )
    effect = (
        f"If they share a record, the CoV and the interval are up to {alike.widening:.1f} times too small."
    )
    return False, [
        caution(
            Kind.RECORDS_MAY_BE_SHARED,
            cause,
            effect,
            "Then say so.",
            _SHARE,
            settings=("shared_records=yes",),
        )
    ]


def checked_runs(demands: Demands, shared: str, strays: str) -> CheckedRuns:
    """Runs with no names are named by their positions."""
    im, edp = demands.im, demands.edp
    names = demands.records if demands.are_named else _positions(im)
    are_shared, notices = sharing(im, edp, names, demands.are_named, shared)
    demands = replace(demands, records=names, are_shared=are_shared)
    far = tuple(sorted({*stray_runs(im, edp), *wild_runs(im, edp)}))
    runs = CheckedRuns(demands, tuple(notices), far, demands.places.places(far))
    if not far or strays == "keep":
        return runs
    if strays == "collapse":
        fate, demands = "counted as collapse", demands.with_collapses(far)
    else:
        fate, demands = "left out", runs.without_strays()
    chosen = note(f"{runs.places}: {counted(len(far), 'run')} far off the others {fate}, as you chose.")
    return CheckedRuns(demands, (*notices, chosen))
