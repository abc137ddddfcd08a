"""A portfolio's simulated losses as findings, and the doubts about their event set."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragilis.loss.measures import Measure
from fragilis.loss.portfolio import HAZARD_LEVELS, Losses
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, caution
from fragilis.model.wording import counted, percent
from fragilis.numerics.arrays import FloatArray, empty, floats
from fragilis.workflows.analyses.portfolio.setup import Setup
from fragilis.workflows.analyses.portfolio.timeline import Timeline
from fragilis.workflows.findings import (
    AssetLosses,
    ClassLosses,
    EventLosses,
    Exceedance,
    LossCurve,
    PortfolioLoss,
    SiteRates,
    YearLosses,
)


def event_set_notices(losses: Losses, asked: Sequence[float]) -> list[Notice]:
    years, events, notices = losses.effective_years, len(losses.by_event), []
    if asked and max(asked) > years / 10:
        cause = (
            f"Losses at return periods over {years / 10:,g} years rest on fewer than ten simulated years; "
            f"none is given past {years:,}."
        )
        effect = "Their return periods are uncertain by 30% or more."
        notices.append(caution(Kind.EVENT_SET_TOO_SHORT, cause, effect, "Simulate more years."))
    if events < 10:
        cause = f"The event set has only {counted(events, 'event')}, too few for a loss curve."
        effect = (
            f"As a sample of the hazard, it leaves the annual loss uncertain by {percent(events**-0.5)} "
            "or more."
        )
        notices.append(caution(Kind.FEW_EVENTS, cause, effect, "Simulate more years."))
    return notices


def _exceedance(losses: Losses, asked: FloatArray, of_largest: bool) -> Exceedance:
    years = losses.effective_years
    whole = np.unique(years / np.round(np.geomspace(1, min(len(losses.by_year) + 1, years), 120)))
    return Exceedance(
        *(LossCurve(periods, losses.at_return_periods(periods, of_largest)) for periods in (asked, whole))
    )


def _events(names: Sequence[str], times: Timeline, losses: Losses) -> EventLosses:
    events = EventLosses(tuple(names), floats(times.year_of), *losses.by_event.T)
    if len(times.branches) == 1:
        return events
    branches = tuple(times.branches[branch] for branch in times.branch_of)
    return replace(events, branches=branches, weights=times.weights[times.branch_of])


def portfolio_loss(
    setup: Setup,
    losses: Losses,
    names: Sequence[str],
    times: Timeline,
    watched: Sequence[Measure],
    asked: FloatArray,
) -> PortfolioLoss:
    """``names`` are the events', ``watched`` the IMs that are counted, and ``asked`` the return periods."""
    exposure, reached = setup.exposure, losses.site_rates.any(axis=0)
    value, loss = (
        floats(np.bincount(exposure.kind, values, len(exposure.classes)))
        for values in (exposure.value, losses.by_asset)
    )
    fractiles = np.quantile(losses.by_year, [0.16, 0.5, 0.84], axis=-1)
    weights = losses.year_weight if np.any(losses.year_weight != 1) else empty()
    measures = tuple(measure.measure for measure in watched)
    return PortfolioLoss(
        classes=ClassLosses(exposure.classes, value, loss, losses.deviation),
        assets=AssetLosses(exposure.ids, exposure.lon, exposure.lat, exposure.value, losses.by_asset),
        events=_events(names, times, losses),
        years=YearLosses(floats(losses.year_labels), losses.by_year.mean(axis=-1), fractiles, weights),
        of_sum=_exceedance(losses, asked, of_largest=False),
        of_largest=_exceedance(losses, asked, of_largest=True),
        site=SiteRates(
            setup.site_names[setup.watched], measures, HAZARD_LEVELS[reached], losses.site_rates[:, reached]
        ),
        without_site=setup.without_site,
    )
