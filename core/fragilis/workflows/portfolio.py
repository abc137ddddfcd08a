"""Portfolio loss: from vulnerabilities and an event set to a loss curve (Minas 2018, chapter 7)."""

from collections.abc import Sequence

import numpy as np

from fragilis.arrays import Cells, FloatArray, IntArray, floats, ratio
from fragilis.errors import InputError
from fragilis.files import fields, nrml
from fragilis.files import portfolio as p
from fragilis.files.dataset import Dataset
from fragilis.files.event_store import EventStore
from fragilis.hazard import imt
from fragilis.loss.correlation import Residuals
from fragilis.loss.exposure import Exposure
from fragilis.loss.measures import Measure
from fragilis.loss.portfolio import HAZARD_LEVELS, Losses, Shaking, simulate
from fragilis.loss.vulnerability import Vulnerability
from fragilis.options import declared
from fragilis.progress import Progress
from fragilis.tables import Table
from fragilis.wording import counted, listed, number, percent
from fragilis.workflows import figures as f
from fragilis.workflows import slots
from fragilis.workflows.definition import Context, Inputs, Preview, Slot, Workflow
from fragilis.workflows.figures import Figure, Series
from fragilis.workflows.panes import TITLES, placeholder
from fragilis.workflows.portfolio_setup import PortfolioOptions, Setup, exposure_of, setup_of
from fragilis.workflows.result import Headline, Result

SITE_HAZARD, EXCEEDANCE = "Hazard at the site", "Exceedance curve"
_FRACTILES = ("Loss, 16%", "Median loss", "Loss, 84%")


def _event_years(
    store: EventStore, events: Dataset | None, options: PortfolioOptions, notices: list[str]
) -> IntArray:
    years, span = floats(store.years), options.years or 1
    if events is not None:
        table = events.table.kept()
        given = dict(zip(table.texts(p.EVENT), table.numbers(p.YEAR).tolist()))
        years = floats([given.get(name, year) for name, year in zip(store.names, years)])
    if np.isnan(years).all():
        notices.append(f"The events carry no year, so they are spread over the {span:,} years at random.")
        return np.random.default_rng(options.seed).integers(1, span + 1, years.size)
    if missing := [name for name, year in zip(store.names, years) if not np.isfinite(year)]:
        raise InputError(
            f"The events {listed(missing)} have no year, and the others do. Add them to the events file."
        )
    if np.ptp(np.floor(years)) >= span:
        raise InputError(
            f"The events run from year {years.min():.0f} to {years.max():.0f}, more than the {span:,} years given. Correct the years simulated (--years)."
        )
    return np.floor(years).astype(int)


def _residuals(setup: Setup, imts: Sequence[str], options: PortfolioOptions, progress: Progress) -> Residuals:
    periods = [(imt.np_parameters(name) or [imt.period_of(name)])[0] for name in imts]
    if options.correlation != "none" and None in periods:
        raise InputError(
            f"{imts[periods.index(None)]} has no period, so its correlation is unknown. Choose no correlation (--correlation none)."
        )
    return Residuals.of(
        options.correlation,
        setup.site_positions,
        [period or 0.0 for period in periods],
        options.clustered,
        progress,
    )


def _map(exposure: Exposure, values: FloatArray, label: str) -> Figure:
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


def _vulnerability_figure(models: Sequence[Vulnerability]) -> Figure:
    series = tuple(
        f.line(m.im, m.mean, f"{m.name}, {m.imt}" if index < 8 else "", index)
        for index, m in enumerate(models)
    )
    return Figure(
        "vulnerability",
        "Vulnerabilities",
        "IM of each class",
        "Mean loss ratio",
        series,
        y_range=(0, 1.02),
        legend="lower right",
    )


def _result(
    setup: Setup,
    losses: Losses,
    events: Table,
    watched: Sequence[Measure],
    options: PortfolioOptions,
    method: str,
    notices: list[str],
) -> Result:
    exposure, years = setup.exposure, losses.years
    aal, asked = float(losses.by_asset.sum()), floats(options.return_periods)
    value, by_class = (
        np.bincount(exposure.kind, v, len(exposure.classes)) for v in (exposure.value, losses.by_asset)
    )
    periods = np.unique(years / np.round(np.geomspace(1, len(losses.by_year), 120)))
    curve, at_periods = losses.at_return_periods(periods), losses.at_return_periods(asked)
    if asked.size and asked.max() > years / 10:
        notices.append(
            f"Losses at return periods over {years / 10:,g} years rest on fewer than ten simulated years; none is given past {years:,}."
        )
    reached = losses.site_rates.any(axis=0)
    hazards = {f"{measure.name} (/yr)": rates[reached] for measure, rates in zip(watched, losses.site_rates)}
    totals = np.append(value, value.sum()), np.append(by_class, aal)
    yearly: dict[str, Cells] = {p.YEAR: floats(losses.year_labels), "Mean loss": losses.by_year.mean(axis=-1)}
    tables = [
        Table(
            "Loss by class",
            {
                p.CLASS: (*exposure.classes, "All"),
                "Value": totals[0],
                "Average annual loss": totals[1],
                "Standard deviation": losses.deviation,
                "Loss ratio": ratio(totals[1], totals[0]),
            },
        ),
        Table("Loss at return periods", {"Return period (yr)": asked, **dict(zip(_FRACTILES, at_periods))}),
        Table(EXCEEDANCE, {"Return period (yr)": periods, **dict(zip(_FRACTILES, curve))}, bulk=True),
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
                p.ASSET: exposure.ids,
                p.LON: exposure.lon,
                p.LAT: exposure.lat,
                p.VALUE: exposure.value,
                "Average annual loss": losses.by_asset,
            },
            bulk=True,
        ),
        Table(SITE_HAZARD, {"IM": HAZARD_LEVELS[reached], **hazards}, bulk=True),
    ]
    if setup.without_site:
        tables.append(
            Table("Assets with no site", {p.ASSET: setup.without_site}, bulk=len(setup.without_site) > 100)
        )
    exceedance = (f.band(periods, curve[0], curve[2], "16 to 84%"), f.line(periods, curve[1], "Median"))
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
            Headline(f"{period:,g}-year loss", number(median), f"16 to 84%: {number(low)} to {number(high)}")
        )
    figures = (
        _map(exposure, losses.by_asset, "Average annual loss"),
        _vulnerability_figure([model for model, _ in setup.models]),
        Figure(
            "exceedance",
            TITLES["exceedance"],
            "Return period (yr)",
            "Annual loss",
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
    )


def analyse(inputs: Inputs, options: PortfolioOptions, progress: Progress) -> Result:
    setup, data = setup_of(inputs, options), inputs["fields"]
    notices, imts, simulated = list(setup.notices), fields.measures_in(data), data.kind == "footprints"
    used = {name for _, measure in setup.models for name in measure.powers}
    imts = [
        name
        for name in imts
        if name in used or not simulated or options.correlation == "none" or imt.period_of(name) is not None
    ]
    residuals = _residuals(setup, imts, options, progress.between(0, 0.05)) if simulated else None
    columns = [name for name in fields.value_columns(data) if name.split(" ", 1)[1] in imts]
    watched = list(
        (
            {name: Measure(name, {name: 1.0}) for name in imts}
            | {m.name: m for _, m in setup.models if len(m.powers) > 1}
        ).values()
    )
    with EventStore(setup.site_names, columns, data.label) as store:
        store.fill(fields.chunks(data, progress.between(0.05, 0.15)))
        if unknown := sorted(store.seen_sites - set(inputs["sites"].table.texts(p.SITE))):
            raise InputError(
                f"{data.label} has rows for the sites {listed(unknown)}, which are not among the sites. Load the sites of the same calculation."
            )
        if not store.names:
            raise InputError("The event set has no rows to analyse. Load it again, or tick some rows.")
        if still := [name for name in setup.site_names if name not in store.seen_sites]:
            notices.append(f"No event shakes {counted(len(still), 'site')} with assets: {listed(still)}.")
        year_of = _event_years(store, inputs.get("events"), options, notices)

        def shaking(event: int, generator: np.random.Generator) -> FloatArray:
            values = store.values(event)
            if residuals is None:
                return values[..., None]
            return residuals.fields(generator, values.reshape(3, len(imts), -1), options.realisations)

        motion = Shaking(tuple(imts), year_of, options.years or 1, shaking)
        losses = simulate(
            setup.exposure,
            setup.site_of,
            setup.models,
            motion,
            options.realisations,
            options.seed,
            (setup.watched, watched),
            progress.between(0.15, 1),
        )
        events = Table("Events", {p.EVENT: tuple(store.names), p.YEAR: floats(year_of)})
    correlation = declared(PortfolioOptions)["correlation"].choice_name(options.correlation).lower()
    method = (
        f"Portfolio loss: simulated fields, correlation {correlation}"
        if simulated
        else "Portfolio loss: given ground-motion fields"
    )
    return _result(setup, losses, events, watched, options, method, notices)


def preview(inputs: Inputs, options: PortfolioOptions) -> Preview:
    figures = []
    if "exposure" in inputs:
        exposure = exposure_of(inputs["exposure"], options)
        figures.append(_map(exposure, exposure.value, "Value"))
    if "vulnerability" in inputs:
        figures.append(_vulnerability_figure(list(nrml.vulnerabilities_of(inputs["vulnerability"]).values())))
    if not WORKFLOW.missing(inputs):
        try:
            found = " ".join([*setup_of(inputs, options).notices, "Press Run."])
        except InputError as error:
            found = str(error)
        figures.append(placeholder("exceedance", found))
    return Preview(figures)


def _describe_fields(data: Dataset) -> str:
    kind = "footprints" if data.kind == "footprints" else "fields"
    size = (
        f"linked, {data.sources[0].size / 1e6:,.0f} MB"
        if fields.is_linked(data)
        else counted(len(set(data.table.texts(p.EVENT))), "event")
    )
    return fields.linked_problem(data) or f"{kind} of {listed(fields.measures_in(data), 3)}; {size}"


def _describe_exposure(data: Dataset) -> str:
    return f"{counted(len(data.table), 'asset')}, {counted(len(set(data.table.texts(p.CLASS))), 'class', 'classes')}"


_WORDS = (p.ASSET, p.CLASS, p.SITE, p.EVENT)
WORKFLOW = Workflow(
    "portfolio",
    "Portfolio loss",
    "Average annual loss and the loss curve of many buildings, from an event set.",
    PortfolioOptions,
    (
        Slot(
            "exposure",
            "Exposure",
            "Assets with their place, class, number and value.",
            p.read_exposure,
            _describe_exposure,
            ("exposure",),
            blank=slots.blank(
                "exposure", "Exposure", p.ASSET, p.LON, p.LAT, p.CLASS, p.NUMBER, p.VALUE, words=_WORDS
            ),
        ),
        Slot(
            "vulnerability",
            "Vulnerability",
            "NRML files, or the cases of this project.",
            nrml.read_vulnerability,
            lambda data: listed(dict.fromkeys(data.table.texts(nrml.CLASS)), 4),
            ("vulnerability",),
            (),
            many=True,
        ),
        Slot(
            "fields",
            "Event set",
            "Ground-motion fields, or median footprints with their dispersions.",
            fields.read_fields,
            _describe_fields,
            ("fields", "footprints"),
        ),
        Slot(
            "sites",
            "Sites",
            "The coordinates of the event set's sites.",
            p.read_sites,
            lambda data: counted(len(data.table), "site"),
            ("sites",),
            blank=slots.blank("sites", "Sites", p.SITE, p.LON, p.LAT, words=_WORDS),
        ),
        Slot(
            "events",
            "Event years",
            "The year of each event.",
            p.read_events,
            lambda data: counted(len(data.table), "event"),
            ("events",),
            blank=slots.blank("events", "Events", p.EVENT, p.YEAR, words=_WORDS),
            required=False,
        ),
    ),
    analyse,
    preview,
    ("map", "vulnerability", "exceedance", "classes"),
    lambda inputs: Context({"footprints": "fields" not in inputs or inputs["fields"].kind == "footprints"}),
    file_per_case=False,
)
