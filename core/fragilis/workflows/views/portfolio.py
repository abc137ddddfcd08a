"""The tables, figures and headline of a portfolio's losses."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragilis.files.inputs.portfolio import ASSET, CLASS, LAT, LON, VALUE, WEIGHT, YEAR
from fragilis.loss.exposure import Exposure
from fragilis.loss.measures import Measure
from fragilis.loss.portfolio import HAZARD_LEVELS, Losses
from fragilis.loss.vulnerability import Vulnerability
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, caution
from fragilis.model.wording import counted, number, percent
from fragilis.numerics.arrays import Cells, FloatArray, floats, ratio
from fragilis.tables import Table
from fragilis.workflows import figures as f
from fragilis.workflows.analyses.portfolio.setup import PortfolioOptions, Setup
from fragilis.workflows.figures import Figure, Series
from fragilis.workflows.result import Headline, Result
from fragilis.workflows.views.panes import TITLES

SITE_HAZARD, EXCEEDANCE = "Hazard at the site", "Exceedance curve"
LARGEST, AEP, OEP = "Largest event at periods", "The year's sum (AEP)", "The year's largest event (OEP)"
_FRACTILES = ("Loss, 16%", "Median loss", "Loss, 84%")


def map_figure(exposure: Exposure, values: FloatArray, label: str) -> Figure:
    """Assets at one place are added up."""
    places, index = np.unique(np.column_stack([exposure.lon, exposure.lat]), axis=0, return_inverse=True)
    totals = np.bincount(index.ravel(), values)
    order = np.argsort(totals)[-20_000:]
    series = (Series("map", places[order, 0], places[order, 1], floats(totals[order]), label),)
    ranges = [
        (float(v.min() - 0.1 * np.ptp(v) - 1e-3), float(v.max() + 0.1 * np.ptp(v) + 1e-3)) for v in places.T
    ]
    return Figure(
        "map",
        f"Assets, by {label.lower()}",
        "Longitude (°)",
        "Latitude (°)",
        series,
        x_range=ranges[0],
        y_range=ranges[1],
    )


def vulnerability_figure(models: Sequence[Vulnerability]) -> Figure:
    series = tuple(
        f.line(m.im, m.mean, f"{m.name}, {m.measure.label}" if index < 8 else "", index)
        for index, m in enumerate(models)
    )
    return Figure(
        "vulnerability",
        "Vulnerabilities",
        "IM of each class",
        "Mean loss ratio",
        series,
        y_range=(0, 1.02 * max([1.0, *(float(m.mean.max()) for m in models)])),
        legend="lower right",
    )


def _at_periods(name: str, periods: FloatArray, fractiles: FloatArray, of: str) -> Table:
    return Table(
        name,
        {"Return period (yr)": periods, **dict(zip(_FRACTILES, fractiles)), "Loss of": (of,) * periods.size},
    )


def portfolio_result(
    setup: Setup,
    losses: Losses,
    events: Table,
    watched: Sequence[Measure],
    options: PortfolioOptions,
    method: str,
    notices: list[Notice],
) -> Result:
    exposure, years = setup.exposure, losses.effective_years
    aal, asked = float(losses.by_asset.sum()), floats(options.return_periods)
    value, by_class = (
        np.bincount(exposure.kind, v, len(exposure.classes)) for v in (exposure.value, losses.by_asset)
    )
    periods = np.unique(years / np.round(np.geomspace(1, min(len(losses.by_year) + 1, years), 120)))
    curve, at_periods = losses.at_return_periods(periods), losses.at_return_periods(asked)
    of_largest = [losses.at_return_periods(own, of_largest=True) for own in (periods, asked)]
    if asked.size and asked.max() > years / 10:
        notices.append(
            caution(
                Kind.EVENT_SET_TOO_SHORT,
                f"Losses at return periods over {years / 10:,g} years rest on fewer than ten simulated "
                f"years; none is given past {years:,}.",
                "Their return periods are uncertain by 30% or more.",
                "Simulate more years.",
            )
        )
    if len(events) < 10:
        notices.append(
            caution(
                Kind.FEW_EVENTS,
                f"The event set has only {counted(len(events), 'event')}, too few for a loss curve.",
                "As a sample of the hazard, it leaves the annual loss uncertain by "
                f"{percent(len(events) ** -0.5)} or more.",
                "Simulate more years.",
            )
        )
    reached = losses.site_rates.any(axis=0)
    hazards = {f"{measure.name} (/yr)": rates[reached] for measure, rates in zip(watched, losses.site_rates)}
    totals = np.append(value, value.sum()), np.append(by_class, aal)
    yearly: dict[str, Cells] = {YEAR: floats(losses.year_labels), "Mean loss": losses.by_year.mean(axis=-1)}
    if np.any(losses.year_weight != 1):
        yearly[WEIGHT] = losses.year_weight
    tables = [
        Table(
            "Loss by class",
            {
                CLASS: (*exposure.classes, "All"),
                "Value": totals[0],
                "Average annual loss": totals[1],
                "Standard deviation": losses.deviation,
                "Loss ratio": ratio(totals[1], totals[0]),
            },
        ),
        _at_periods("Loss at return periods", asked, at_periods, AEP),
        _at_periods(LARGEST, asked, of_largest[1], OEP),
        replace(_at_periods(EXCEEDANCE, periods, curve, AEP), bulk=True),
        replace(_at_periods("Exceedance, largest event", periods, of_largest[0], OEP), bulk=True),
        Table(
            "Event losses",
            {
                **events.columns,
                "Mean loss": losses.by_event[:, 0],
                "Standard deviation": losses.by_event[:, 1],
            },
            bulk=True,
        ),
        Table(
            "Year losses",
            yearly | dict(zip(_FRACTILES, np.quantile(losses.by_year, [0.16, 0.5, 0.84], axis=-1))),
            bulk=True,
        ),
        Table(
            "Asset losses",
            {
                ASSET: exposure.ids,
                LON: exposure.lon,
                LAT: exposure.lat,
                VALUE: exposure.value,
                "Average annual loss": losses.by_asset,
            },
            bulk=True,
        ),
        Table(SITE_HAZARD, {"IM": HAZARD_LEVELS[reached], **hazards}, bulk=True),
    ]
    if setup.without_site:
        tables.append(
            Table("Assets with no site", {ASSET: setup.without_site}, bulk=len(setup.without_site) > 100)
        )
    exceedance = (
        f.band(periods, curve[0], curve[2], "AEP, 16 to 84%"),
        f.line(periods, curve[1], AEP),
        f.line(periods, of_largest[0][1], OEP, 1, style="dashed"),
    )
    site = setup.site_names[setup.watched]
    curves = tuple(
        f.line(HAZARD_LEVELS[reached], rates, name.removesuffix(" (/yr)"), index)
        for index, (name, rates) in enumerate(hazards.items())
    )
    largest = np.argsort(by_class)[::-1][:20]
    headline = [
        Headline(
            "Average annual loss", number(aal), f"standard deviation {number(float(losses.deviation[-1]))}"
        ),
        Headline(
            "Of the value",
            percent(aal / value.sum() if value.sum() else None, 3),
            f"total value {number(float(value.sum()))}",
        ),
    ]
    for period, (low, median, high) in [pair for pair in zip(asked, at_periods.T) if np.isfinite(pair[1][1])][
        -2:
    ]:
        headline.append(
            Headline(
                f"{period:,g}-year loss (AEP)", number(median), f"16 to 84%: {number(low)} to {number(high)}"
            )
        )
    figures = (
        map_figure(exposure, losses.by_asset, "Average annual loss"),
        vulnerability_figure([share.model for share in setup.shares]),
        Figure(
            "exceedance",
            TITLES["exceedance"],
            "Return period (yr)",
            "Loss",
            exceedance,
            log_x=True,
            legend="upper left",
        ),
        f.row_chart(
            "classes",
            TITLES["classes"],
            "Average annual loss",
            [exposure.classes[kind] for kind in largest],
            by_class[largest],
        ),
        Figure(
            "site-hazard",
            f"Hazard at site {site}",
            "IM",
            "Annual rate λ (1/yr)",
            curves,
            True,
            True,
            legend="lower left",
        ),
    )
    numbers = {"aal": aal, "aal_deviation": float(losses.deviation[-1]), "total_value": float(value.sum())}
    return Result(
        method,
        "Minas (2018), chapter 7",
        tuple(headline),
        figures,
        tuple(tables),
        tuple(notices),
        numbers=numbers,
        texts={"site": site},
        measures=dict(zip(hazards, (each.measure for each in watched))),
    )
