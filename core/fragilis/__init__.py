"""Seismic fragility, failure rate and loss. The names listed here are the whole public API."""

from typing import TYPE_CHECKING, Any

from fragilis.version import __version__

if TYPE_CHECKING:
    from fragilis.api import (
        Fragility,
        HazardCurve,
        HazardSet,
        InputError,
        Lognormal,
        Outcome,
        Record,
        analyse,
        failure_rate,
        fit_capacities,
        fit_cloud,
        fit_stripes,
        read_hazard,
        read_site,
        run_project,
    )

__all__ = [
    "Fragility",
    "HazardCurve",
    "HazardSet",
    "InputError",
    "Lognormal",
    "Outcome",
    "Record",
    "__version__",
    "analyse",
    "failure_rate",
    "fit_capacities",
    "fit_cloud",
    "fit_stripes",
    "read_hazard",
    "read_site",
    "run_project",
]


def __getattr__(name: str) -> Any:
    """The API is imported on first use, which keeps the window's start short."""
    if name not in __all__:
        raise AttributeError(f"module 'fragilis' has no attribute '{name}'")
    from fragilis import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
