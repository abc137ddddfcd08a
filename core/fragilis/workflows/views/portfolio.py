"""The tables and figures of a portfolio's losses."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fragilis.figures import description as f
from fragilis.figures.description import Figure, Series
from fragilis.loss.vulnerability import Vulnerability
from fragilis.model.quantity import MONEY, Quantity
from fragilis.numerics.arrays import Cells, FloatArray, floats, ratio
from fragilis.tables import Table
from fragilis.workflows.findings import LossCurve, PortfolioLoss, SiteRates
from fragilis.workflows.views.panes import TITLES

_AEP, _OEP = "The year's sum (AEP)", "The year's largest event (OEP)"
_FRACTILES = ("Loss, 16%", "Median loss", "Loss, 84%")


# Money is in the exposure's own currency, which no file names.
_QUANTITIES = dict.fromkeys(
    ("Value", "Average annual loss", "Standard deviation", "Mean loss", *_FRACTILES), MONEY
)
_QUANTITIES |= dict.fromkeys(("Longitude", "Latitude"), Quantity("number", "°"))


def map_figure(lon: FloatArray, lat: FloatArray, values: FloatArray, label: str) -> Figure:
    """Assets at one place are added up."""
    places, index = np.unique(np.column_stack([lon, lat]), axis=0, return_inverse=True)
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


def _curve_table(name: str, curve: LossCurve, loss_of: str, bulk: bool = False) -> Table:
    columns: dict[str, Cells] = {
        "Return period (yr)": curve.periods,
        **dict(zip(_FRACTILES, curve.fractiles)),
    }
    return Table(name, columns | {"Loss of": (loss_of,) * curve.periods.size}, bulk=bulk)


def _class_table(losses: PortfolioLoss) -> Table:
    classes = losses.classes
    value, loss = np.append(classes.value, losses.total_value), np.append(classes.loss, losses.aal)
    columns: dict[str, Cells] = {
        "Class": (*classes.names, "All"),
        "Value": value,
        "Average annual loss": loss,
        "Standard deviation": classes.deviation,
        "Loss ratio": ratio(loss, value),
    }
    return Table("Loss by class", columns)


def _level_quantity(site: SiteRates) -> Quantity:
    """Each IM is in OpenQuake's unit of its kind."""
    return Quantity("", " or ".join(dict.fromkeys(measure.unit for measure in site.measures)))


def _bulk_tables(losses: PortfolioLoss) -> Iterator[Table]:
    events, years, assets, site = losses.events, losses.years, losses.assets, losses.site
    columns: dict[str, Cells] = {"Event": events.names, "Year": events.years}
    if events.branches:
        columns |= {"Branch": events.branches, "Weight": events.weights}
    yield Table(
        "Event losses",
        columns | {"Mean loss": events.mean, "Standard deviation": events.deviation},
        bulk=True,
    )
    columns = {"Year": years.years, "Mean loss": years.mean}
    if years.weights.size:
        columns["Weight"] = years.weights
    yield Table("Year losses", columns | dict(zip(_FRACTILES, years.fractiles)), bulk=True)
    columns = {"Asset": assets.names, "Longitude": assets.lon, "Latitude": assets.lat, "Value": assets.value}
    yield Table("Asset losses", columns | {"Average annual loss": assets.loss}, bulk=True)
    columns = {
        f"{measure.code or measure.name} (/yr)": rates for measure, rates in zip(site.measures, site.rates)
    }
    yield Table(
        "Hazard at the site",
        {"IM": site.levels, **columns},
        bulk=True,
        quantities={"IM": _level_quantity(site)},
    )


def portfolio_tables(losses: PortfolioLoss) -> list[Table]:
    return [replace(table, quantities={**_QUANTITIES, **table.quantities}) for table in _tables(losses)]


def _tables(losses: PortfolioLoss) -> Iterator[Table]:
    yield _class_table(losses)
    yield _curve_table("Loss at return periods", losses.of_sum.asked, _AEP)
    if losses.of_largest:
        yield _curve_table("Largest event at periods", losses.of_largest.asked, _OEP)
    yield _curve_table("Exceedance curve", losses.of_sum.whole, _AEP, bulk=True)
    if losses.of_largest:
        yield _curve_table("Exceedance, largest event", losses.of_largest.whole, _OEP, bulk=True)
    yield from _bulk_tables(losses)
    if losses.without_site:
        yield Table(
            "Assets with no site", {"Asset": losses.without_site}, bulk=len(losses.without_site) > 100
        )


def portfolio_figures(losses: PortfolioLoss) -> Iterator[Figure]:
    classes, site, periods = losses.classes, losses.site, losses.of_sum.whole.periods
    yield map_figure(losses.assets.lon, losses.assets.lat, losses.assets.loss, "Average annual loss")
    low, median, high = losses.of_sum.whole.fractiles
    series = [f.band(periods, low, high, "AEP, 16 to 84%"), f.line(periods, median, _AEP)]
    if losses.of_largest:
        series.append(f.line(periods, losses.of_largest.whole.fractiles[1], _OEP, 1, style="dashed"))
    yield Figure(
        "exceedance",
        TITLES["exceedance"],
        "Return period (yr)",
        "Loss",
        tuple(series),
        log_x=True,
        legend="upper left",
    )
    largest = np.argsort(classes.loss)[::-1][:20]
    names = [classes.names[index] for index in largest]
    yield f.row_chart("classes", TITLES["classes"], "Average annual loss", names, classes.loss[largest])
    curves = tuple(
        f.line(site.levels, rates, measure.code or measure.name, index)
        for index, (measure, rates) in enumerate(zip(site.measures, site.rates))
    )
    title = f"Hazard at site {site.name}"
    yield Figure(
        "site-hazard",
        title,
        _level_quantity(site).heading("IM"),
        "Annual rate λ (1/yr)",
        curves,
        log_x=True,
        log_y=True,
        legend="lower left",
    )
