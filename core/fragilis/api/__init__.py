"""The functions behind the public names of ``fragilis``."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragilis.files.choices import Choices
from fragilis.files.inputs.hazard import HazardInput
from fragilis.fragility import capacities, cloud, stripes
from fragilis.fragility.curves import Lognormal
from fragilis.model.errors import InputError
from fragilis.model.evidence import Counts
from fragilis.model.fragility import Fragility
from fragilis.model.hazard import HazardCurve, Tail
from fragilis.model.intensity import UNKNOWN
from fragilis.model.wording import counted, with_flags
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.project import storage
from fragilis.project.cases import Case, checked, solved
from fragilis.project.loading import choice_names, from_settings, read_slot
from fragilis.project.site import only_hazard
from fragilis.project.title_block import UNTITLED, TitleBlock
from fragilis.report import exports
from fragilis.report.as_json import case_json
from fragilis.workflows.registry import workflow_named
from fragilis.workflows.slots import HAZARD

__all__ = ["Fragility", "HazardCurve", "InputError", "Lognormal"]
PathLike = str | os.PathLike[str]


class Outcome:
    """The result of one case. ``analyse`` and ``run_project`` make it."""

    def __init__(self, case: Case, title: TitleBlock = UNTITLED) -> None:
        self._case, self._result, self._title = case, checked(case), title

    @property
    def name(self) -> str:
        return self._case.name

    @property
    def notices(self) -> list[str]:
        return [with_flags(notice.text, notice.settings) for notice in self._result.notices]

    @property
    def cautions(self) -> list[str]:
        """Those of the notices that say that a number may be wrong."""
        return [with_flags(notice.text, notice.settings) for notice in self._result.cautions]

    @property
    def limit_states(self) -> Any:
        """A pandas frame whose columns are the keys of a limit state in the command line's JSON."""
        import pandas as pd

        return pd.DataFrame(self.to_dict()["limit_states"])

    @property
    def fragilities(self) -> list[Fragility | None]:
        """One for each limit state; None where there is no fit."""
        return [state.fragility for state in self._result.limit_states]

    @property
    def tables(self) -> dict[str, Any]:
        """The tables of the Results tab, as pandas frames."""
        return {table.name: table.frame() for table in self._case.presentation.tables}

    def to_dict(self) -> dict[str, Any]:
        """The case as the command line's JSON gives it."""
        return case_json(self._case)

    def export(self, folder: PathLike, *, overwrite: bool = False) -> list[Path]:
        """Write every export that applies, and return the files.

        A file that Fragilis did not write is kept, with a warning, unless ``overwrite`` is set.
        """
        written = exports.write_all([self._case], Path(folder), overwrite=overwrite, title=self._title)
        if written.folder and written.folder.spared:
            warnings.warn(written.notices[0], stacklevel=2)
        return written.files

    def save(self, path: PathLike) -> None:
        """Save a project that the window opens."""
        storage.save(storage.Project([self._case], self._title, only_hazard([self._case])), Path(path))


def analyse(workflow: str, data: PathLike | Sequence[PathLike] | None = None, /, **settings: Any) -> Outcome:
    """Run one case. The settings are the command's flags, with underscores for hyphens."""
    chosen = workflow_named(workflow)
    settings = {**settings, **({} if data is None else {chosen.slots[0].name: data})}
    return Outcome(solved(from_settings(chosen, settings)))


def run_project(path: PathLike) -> list[Outcome]:
    """Open a saved project and run all of its cases again."""
    project = storage.opened(Path(path))
    return [Outcome(solved(case), project.title) for case in project.cases]


def read_hazard(path: PathLike, **settings: Any) -> HazardCurve:
    """Read any hazard format; settings such as ``site`` and ``imt`` are the flags.

    Notices become warnings.
    """
    names = choice_names(workflow_named("known"), HAZARD)
    choices = Choices().changed({names.get(key, key): value for key, value in settings.items()})
    loaded = read_slot(HAZARD, [Path(path)], choices)
    if not isinstance(loaded.data, HazardInput):
        raise InputError(loaded.problem.message if loaded.problem else "")
    if loaded.data.has_several:
        raise InputError(
            f"{Path(path).name} holds curves for {loaded.data.site.described}. Choose the IM type (--imt) "
            "or the period (--period)."
        )
    for notice in loaded.data.notices:
        warnings.warn(with_flags(notice.text, notice.settings), stacklevel=2)
    return loaded.data.curve_for(UNKNOWN).curve


def failure_rate(fragility: Fragility, hazard: HazardCurve, *, tail: Tail = "carry") -> float:
    """The annual rate of failure."""
    if tail not in ("carry", "none", "fail", "extrapolate"):
        raise InputError(f"The tail is one of carry, none, fail and extrapolate, not '{tail}'.")
    return float(fragility.rate(hazard, tail))


def _lognormal(fitted: Fragility) -> Lognormal:
    if not isinstance(fitted, Lognormal):
        raise TypeError("the fit is not lognormal")
    return fitted


def _numbers(values: ArrayLike, what: str) -> FloatArray:
    try:
        return floats(values)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be numbers. Correct them.") from None


def fit_capacities(im_at_failure: ArrayLike) -> Lognormal:
    """The lognormal with the mean and standard deviation of the logarithms."""
    return _lognormal(capacities.lognormal_fit(_numbers(im_at_failure, "The IMs at failure")).fragility)


def fit_stripes(im: ArrayLike, analyses: ArrayLike, failures: ArrayLike) -> Lognormal:
    """The lognormal of greatest likelihood. ``analyses`` is one number for all stripes, or one for each."""
    levels, totals, failed = (_numbers(values, "IMs and counts") for values in (im, analyses, failures))
    for name, values in (("analyses", totals), ("failures", failed)):
        for value in (value for value in values.ravel().tolist() if not value.is_integer()):
            raise InputError(
                f"The {name} are counts, and {value:g} is no whole number. Give counts, not shares."
            )
    counts = Counts(levels, totals if totals.ndim else np.full(levels.shape, totals), failed)
    return _lognormal(stripes.likelihood_fit(counts).fragility)


def fit_cloud(im: ArrayLike, edp: ArrayLike, threshold: float, *, beta_capacity: float = 0.0) -> Lognormal:
    """The lognormal from least squares of ln EDP on ln IM. An infinite EDP is left out, with a warning."""
    if not 0 < threshold < np.inf:
        raise InputError(f"The threshold must be positive and finite, not {threshold:g}.")
    if not 0 <= beta_capacity < np.inf:
        raise InputError(
            f"The capacity dispersion must be zero or positive, and finite, not {beta_capacity:g}."
        )
    runs = cloud.Cloud.of(_numbers(im, "The IMs"), _numbers(edp, "The EDPs"))
    if collapses := int((~runs.converged).sum()):
        text = f"Least squares leaves out {counted(collapses, 'collapse')}, and so understates the fragility."
        warnings.warn(f"{text} analyse('cloud', ...) counts them.", stacklevel=2)
    return _lognormal(cloud.regression_fit(runs, threshold, beta_capacity).fragility)
