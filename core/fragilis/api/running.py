"""Runs cases and reads hazards."""

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from fragilis.api.inputs import as_input, as_path
from fragilis.api.outcome import Outcome, PathLike
from fragilis.files.choices import Choices
from fragilis.files.inputs.hazard import HazardInput
from fragilis.model.errors import InputError
from fragilis.model.hazard import HazardCurve
from fragilis.model.intensity import UNKNOWN
from fragilis.model.notices import Notice
from fragilis.model.site import HazardSet
from fragilis.project import storage
from fragilis.project.cases import solved
from fragilis.project.loading import choice_names, from_settings, read_slot
from fragilis.workflows.registry import workflow_named
from fragilis.workflows.slots import HAZARD


def analyse(workflow: str, data: Any = None, /, **settings: Any) -> Outcome:
    """Run one case. The settings are the command's flags, with underscores for hyphens."""
    chosen = workflow_named(workflow)
    pasted: dict[Path, str] = {}
    if data is not None:
        settings[chosen.slots[0].name] = data
    for slot in chosen.slots:
        if settings.get(slot.name) is not None:
            settings[slot.name] = as_input(settings[slot.name], slot, pasted)
    if settings.get("levels") is not None and not isinstance(settings["levels"], str):
        settings["levels"] = str(as_path(settings["levels"], "levels table", pasted))
    return Outcome(solved(from_settings(chosen, settings, pasted=pasted)))


def run_project(path: PathLike) -> list[Outcome]:
    """Open a saved project and run all of its cases again."""
    project = storage.opened(Path(path))
    return [Outcome(solved(case), project.title) for case in project.cases]


def _hazard_input(source: Any, settings: Mapping[str, Any]) -> HazardInput:
    names = choice_names(workflow_named("known"), HAZARD)
    choices = Choices().changed({names.get(key, key): value for key, value in settings.items()})
    pasted: dict[Path, str] = {}
    loaded = read_slot(HAZARD, [as_path(source, "hazard table", pasted)], choices, pasted=pasted)
    if not isinstance(loaded.data, HazardInput):
        raise InputError(loaded.problem.message if loaded.problem else "")
    return loaded.data


def _warn(notices: Iterable[Notice]) -> None:
    for notice in notices:
        warnings.warn(notice.text_with_flags, stacklevel=3)


def read_hazard(path: Any, **settings: Any) -> HazardCurve:
    """Read one curve of any format. Settings such as ``site`` are the flags. Notices become warnings."""
    hazard = _hazard_input(path, settings)
    if hazard.has_several:
        raise InputError(
            f"{hazard.label} holds curves for {hazard.site.described}. Choose the IM type (--imt) or the "
            "period (--period), or read all of them with read_site."
        )
    _warn(hazard.notices)
    return hazard.curve_for(UNKNOWN).curve


def read_site(path: Any, **settings: Any) -> HazardSet:
    """As ``read_hazard``, with the curves of all of the site's IMs."""
    hazard = _hazard_input(path, settings)
    _warn([*hazard.notices, *(notice for said in hazard.curve_notices.values() for notice in said)])
    return hazard.site
