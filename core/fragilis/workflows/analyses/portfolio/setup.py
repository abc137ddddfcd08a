"""A portfolio's options, and the checks that name all that is missing before anything is simulated."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from fragilis.arrays import FloatArray, IntArray
from fragilis.errors import AmbiguousInput, InputError
from fragilis.files.dataset import Dataset
from fragilis.files.models import fields
from fragilis.files.models import portfolio as p
from fragilis.files.models.vulnerability import vulnerabilities_of
from fragilis.loss import measures
from fragilis.loss.correlation import Correlation
from fragilis.loss.exposure import Exposure, nearest, positions
from fragilis.loss.measures import Measure
from fragilis.loss.vulnerability import Vulnerability
from fragilis.notices import Notice, Remedy, caution
from fragilis.options import GIVEN, Option, Options
from fragilis.wording import compared, counted, listed
from fragilis.workflows.analyses.responses import checked
from fragilis.workflows.definition import Inputs

_FAR_KM = 50


class PortfolioOptions(Options):
    years: Annotated[
        int | None,
        Option(
            "Years simulated",
            "The length of the event set, with its quiet years.",
            "years",
            least=1,
            most=1_000_000_000,
        ),
    ] = None
    realisations: Annotated[
        int,
        Option(
            "Realisations",
            "How often each event's residuals and loss ratios are drawn.",
            least=1,
            most=10_000,
        ),
    ] = 100
    correlation: Annotated[
        Correlation,
        Option(
            "Correlation",
            "Of the ground motion's residuals.",
            names={"spatial": "Spatial", "full": "Spatial and across periods"},
            when={"footprints": GIVEN},
        ),
    ] = "spatial"
    clustered: Annotated[
        bool,
        Option(
            "Similar soil",
            "Soil conditions are alike over the area, which lengthens the correlation.",
            when={"correlation": ("spatial", "full")},
        ),
    ] = False
    values: Annotated[
        Literal["per-building", "totals"],
        Option(
            "Values are",
            "Whether an asset's value is multiplied by its number of buildings.",
            names={"totals": "Totals of each asset"},
        ),
    ] = "per-building"
    distance: Annotated[
        float,
        Option(
            "Farthest site",
            "An asset takes its nearest site within this distance.",
            "km",
            above=0,
            most=20_000,
        ),
    ] = 15.0
    grid: Annotated[
        float | None,
        Option(
            "Gather on a grid",
            "The side of the cells in which assets are added up.",
            "km",
            least=0.001,
            most=5000,
            empty="no grid",
        ),
    ] = None
    return_periods: Annotated[
        tuple[float, ...], Option("Return periods", "At which the loss is tabulated.", "years", least=1)
    ] = (50.0, 100.0, 250.0, 500.0, 1000.0)
    hazard_site: Annotated[
        str,
        Option(
            "Hazard at site", "The site whose hazard curves are counted.", empty="the one with most value"
        ),
    ] = ""
    seed: Annotated[int, Option("Seed", "The same seed gives the same numbers.", least=0, most=2**31 - 1)] = 1


@dataclass(frozen=True, eq=False)
class Setup:
    """The assets that have a site, and the sites and IMs that the run needs."""

    exposure: Exposure
    site_of: IntArray
    site_names: list[str]
    site_positions: FloatArray
    watched: int
    models: list[tuple[Vulnerability, Measure]]
    without_site: tuple[str, ...]
    notices: list[Notice]


def exposure_of(data: Dataset, options: PortfolioOptions) -> Exposure:
    for name, (low, high) in {
        p.LON: (-360, 360),
        p.LAT: (-90, 90),
        p.NUMBER: (0, 1e15),
        p.VALUE: (0, 1e18),
    }.items():
        checked(
            data.table,
            name,
            (data.table.numbers(name) >= low) & (data.table.numbers(name) <= high),
            "is missing or out of range",
        )
    table = data.table.kept()
    if not len(table):
        raise InputError("The exposure has no assets. Paste or load them, or tick some rows.")
    classes, kind = np.unique(table.texts(p.CLASS), return_inverse=True)
    value = table.numbers(p.VALUE) * (table.numbers(p.NUMBER) if options.values == "per-building" else 1)
    exposure = Exposure(
        table.texts(p.ASSET), table.numbers(p.LON), table.numbers(p.LAT), kind, value, tuple(classes.tolist())
    )
    return exposure.gathered(options.grid) if options.grid else exposure


def _models(inputs: Inputs, exposure: Exposure) -> tuple[list[tuple[Vulnerability, Measure]], list[str]]:
    known, available = vulnerabilities_of(inputs["vulnerability"]), inputs["fields"].measures
    models, problems = [], []
    if unknown := [f"'{name}'" for name in exposure.classes if name not in known]:
        problems.append(
            f"No vulnerability is given for the building class {listed(unknown)}; there are ones for "
            f"{listed(known)}. Add or rename them."
        )
    for model in (known[name] for name in exposure.classes if name in known):
        measure, missing = measures.find(model.measure, available)
        if measure is None:
            problems.append(
                f"Class '{model.name}' needs {listed(missing)}, and the event set has only "
                f"{listed(available)}. Add that IM, or use another vulnerability."
            )
        else:
            models.append((model, measure))
    return models, problems


def setup_of(inputs: Inputs, options: PortfolioOptions) -> Setup:
    exposure = exposure_of(inputs["exposure"], options)
    models, problems = _models(inputs, exposure)
    for name in (p.LON, p.LAT):
        checked(inputs["sites"].table, name, np.isfinite(inputs["sites"].table.numbers(name)), "is missing")
    sites = inputs["sites"].table.kept()
    if not len(sites):
        raise InputError("There are no sites. Load them, or tick some rows.")
    names, places = sites.texts(p.SITE), positions(sites.numbers(p.LON), sites.numbers(p.LAT))
    site_of, distance = nearest(positions(exposure.lon, exposure.lat), places)
    near, notices = distance <= options.distance, []
    without = tuple(exposure.ids[row] for row in np.flatnonzero(~near))
    if without:
        share = exposure.value[~near].sum() / (exposure.value.sum() or 1)
        text = (
            f"{counted(len(without), 'asset')} ({share:.1%} of the value) with no site within "
            f"{options.distance:g} km: {listed(without)}."
        )
        if near.any():
            reach = float(np.ceil(distance.max()))
            notices.append(
                caution(
                    "Assets left out",
                    text,
                    "They add no loss, which is too low by about their share.",
                    "Raise the distance (--distance) to take them in.",
                    Remedy(f"Reach {reach:,.0f} km", {"distance": reach}) if reach <= _FAR_KM else None,
                )
            )
        else:
            problems.append(f"{text} Check the coordinates, or raise the distance (--distance).")
    if (furthest := distance[near].max(initial=0)) > _FAR_KM:
        notices.append(
            caution(
                "Distant sites",
                f"Some assets take a site {furthest:,.0f} km away.",
                "Over that distance, shaking can differ by a factor of 2 or more.",
                "Add sites near them.",
            )
        )
    header = inputs["exposure"].texts.get("value", "structural")
    several = np.any(inputs["exposure"].table.numbers(p.NUMBER) != 1)
    if several and options.values == "per-building" and header.lower() != "structural":
        totals = float(inputs["exposure"].table.kept().numbers(p.VALUE).sum())
        notices.append(
            caution(
                "Values may be totals",
                f"'{header}' is multiplied by the number of buildings.",
                f"If it holds totals, the loss is about {compared(float(exposure.value.sum()), totals)}.",
                "Then say so (--values totals).",
                Remedy("They are totals", {"values": "totals"}),
            )
        )
    if options.hazard_site and options.hazard_site not in names:
        problems.append(
            f"There is no site '{options.hazard_site}'. Choose one (--hazard-site) of {listed(names)}."
        )
    problems += filter(None, [fields.linked_problem(inputs["fields"])])
    if problems:
        raise InputError(" ".join(problems))
    if not options.years:
        raise AmbiguousInput(
            "The length of the event set is not given. Give the years simulated (--years).", "years"
        )
    exposure, site_of = exposure.take(np.flatnonzero(near)), site_of[near]
    watched = (
        names.index(options.hazard_site)
        if options.hazard_site
        else int(np.bincount(site_of, exposure.value + 1e-9).argmax())
    )
    used, index = np.unique(np.append(site_of, watched), return_inverse=True)
    return Setup(
        exposure,
        index[:-1],
        [names[site] for site in used],
        places[used],
        int(index[-1]),
        models,
        without,
        notices,
    )
