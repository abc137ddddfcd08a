"""A portfolio's options, and the checks that name all that is missing before anything is simulated."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from fragilis.files.inputs.models import VulnerabilityInput
from fragilis.files.inputs.portfolio import ExposureInput, FieldsInput, MappingInput, SitesInput, Values
from fragilis.loss import measures
from fragilis.loss.correlation import Correlation
from fragilis.loss.exposure import Exposure, nearest, positions
from fragilis.loss.portfolio import Share
from fragilis.model.errors import AmbiguousInput, InputError
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, Remedy, caution, note
from fragilis.model.wording import counted, listed
from fragilis.numerics.arrays import FloatArray, IntArray
from fragilis.options import GIVEN, Option, Options
from fragilis.workflows.analyses.portfolio.values import NAMES, value_notices
from fragilis.workflows.definition import Inputs

_FAR_KM = 50


class PortfolioOptions(Options):
    years: Annotated[
        int | None,
        Option(
            "Years simulated",
            "The length of the event set, with its quiet years. With a logic tree, that of one realisation.",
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
        Values | None,
        Option(
            "Values are",
            "What an asset's value is multiplied by: its number of buildings, nothing, its area and that "
            "number, or its area. An XML says so itself.",
            names=NAMES,
            empty="as the file says",
        ),
    ] = None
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
    models: list[list[Share]]
    without_site: tuple[str, ...]
    notices: list[Notice]

    @property
    def shares(self) -> list[Share]:
        """One for each vulnerability that is used."""
        return list({share.model.name: share for of_class in self.models for share in of_class}.values())


def exposure_of(data: ExposureInput, options: PortfolioOptions) -> Exposure:
    exposure = data.exposure(options.values)
    return exposure.gathered(options.grid) if options.grid else exposure


def _mapped(
    mapping: MappingInput | None, classes: Sequence[str]
) -> tuple[list[list[tuple[str, float]]], list[Notice]]:
    """Each class's vulnerabilities by name, with their weights."""
    shares = {name: mapping.shares(name) if mapping else None for name in classes}
    lacking, notices = [f"'{name}'" for name in classes if shares[name] is None], []
    if mapping and lacking:
        notices.append(
            note(
                f"{mapping.label} has no row for {listed(lacking)}, which takes the vulnerability of its "
                "own name."
            )
        )
    return [shares[name] or [(name, 1.0)] for name in classes], notices


def _models(inputs: Inputs, exposure: Exposure) -> tuple[list[list[Share]], list[InputError], list[Notice]]:
    """Each class's shares, the problems that stop a run, and notices."""
    known, available = VulnerabilityInput.needed_in(inputs).models, FieldsInput.needed_in(inputs).measures
    mapped, notices = _mapped(MappingInput.among(inputs), exposure.classes)
    names, by_name, problems = dict.fromkeys(name for parts in mapped for name, _ in parts), {}, []
    if unknown := [f"'{name}'" for name in names if name not in known]:
        problems.append(
            InputError(
                f"No vulnerability is given for the building class {listed(unknown)}; there are ones for "
                f"{listed(known)}. Add or rename them, or map the classes to them.",
                settings=("taxonomy_mapping",),
            )
        )
    for model in (known[name] for name in names if name in known):
        measure, missing = measures.find(model.measure, available)
        if measure is None:
            problems.append(
                InputError(
                    f"Class '{model.name}' needs {listed(missing)}, and the event set has only "
                    f"{listed(available)}. Add that IM, or use another vulnerability."
                )
            )
        else:
            by_name[model.name] = model, measure
    if above := {
        name: float(model.mean.max()) for name, (model, _) in by_name.items() if model.mean.max() > 1
    }:
        cause = f"The mean loss ratio of {listed(above)} passes 1, and is used as it is, as in OpenQuake."
        effect = f"An asset can lose {max(above.values()):.3g} times its value."
        notices.append(
            caution(Kind.LOSS_ABOVE_THE_VALUE, cause, effect, "Check that the ratios are not in percent.")
        )
    return (
        [[Share(weight, *by_name[name]) for name, weight in parts if name in by_name] for parts in mapped],
        problems,
        notices,
    )


def setup_of(inputs: Inputs, options: PortfolioOptions) -> Setup:
    exposure = exposure_of(ExposureInput.needed_in(inputs), options)
    models, problems, notices = _models(inputs, exposure)
    names, places = SitesInput.needed_in(inputs).places()
    site_of, distance = nearest(positions(exposure.lon, exposure.lat), places)
    near = distance <= options.distance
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
                    Kind.ASSETS_LEFT_OUT,
                    text,
                    "They add no loss, which is too low by about their share.",
                    "Raise the distance to take them in.",
                    Remedy(f"Reach {reach:,.0f} km", {"distance": reach}) if reach <= _FAR_KM else None,
                    settings=("distance",),
                )
            )
        else:
            problems.append(
                InputError(f"{text} Check the coordinates, or raise the distance.", settings=("distance",))
            )
    if (furthest := distance[near].max(initial=0)) > _FAR_KM:
        notices.append(
            caution(
                Kind.DISTANT_SITES,
                f"Some assets take a site {furthest:,.0f} km away.",
                "Over that distance, shaking can differ by a factor of 2 or more.",
                "Add sites near them.",
            )
        )
    notices += value_notices(ExposureInput.needed_in(inputs), options.values)
    if options.hazard_site and options.hazard_site not in names:
        problems.append(
            InputError(
                f"There is no site '{options.hazard_site}'. Choose one of {listed(names)}.",
                settings=("hazard_site",),
            )
        )
    if unlinked := FieldsInput.needed_in(inputs).link_problem:
        problems.append(InputError(unlinked))
    if problems:
        settings = tuple(setting for problem in problems for setting in problem.settings)
        raise InputError(" ".join(map(str, problems)), settings=settings)
    if not options.years:
        raise AmbiguousInput("The length of the event set is not given. Give the years simulated.", "years")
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
