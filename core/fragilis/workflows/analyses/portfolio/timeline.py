"""When each event happens: its year, and its branch of the logic tree with that branch's weight."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.files.inputs.portfolio import Event, EventsInput, FieldsInput, WeightsInput
from fragilis.files.models.event_store import EventStore
from fragilis.model.errors import InputError
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, caution, note
from fragilis.model.wording import counted, listed
from fragilis.numerics.arrays import FloatArray, IntArray, floats
from fragilis.workflows.definition import Inputs


@dataclass(frozen=True, eq=False)
class Timeline:
    """``years`` are those of each branch. ``branch_of`` indexes ``branches`` and ``weights``."""

    year_of: IntArray
    years: int
    branch_of: IntArray
    branches: list[str]
    weights: FloatArray
    notices: list[Notice]


def _branches(
    store: EventStore, inputs: Inputs, events: Sequence[Event]
) -> tuple[list[str], dict[str, float], list[Notice]]:
    """Each event's branch, and the weights of all branches."""
    of = [str(of_fields or event.branch) for of_fields, event in zip(store.branches, events)]
    listing = EventsInput.among(inputs)
    holders = WeightsInput.among(inputs), listing, FieldsInput.among(inputs)
    weights = next((data.weights for data in holders if data and data.weights is not None), None)
    if not any(of):
        cause = (
            "There are weights of several realisations, but no event says which it belongs to, so all "
            "count in full."
        )
        effect = (
            f"If the years are those of one realisation, the loss is about {len(weights or ())} times "
            "too high."
        )
        doubts = [
            caution(
                Kind.WEIGHTS_NOT_USED,
                cause,
                effect,
                "Load the events with their rlz_id.",
                settings=("events",),
            )
        ]
        return of, {"": 1.0}, doubts if weights else []
    if missing := [name for name, branch in zip(store.names, of) if not branch]:
        raise InputError(
            f"The events {listed(missing)} have no realisation, and the others do. Add them to the events "
            "file."
        )
    if weights is None:
        names = list(dict.fromkeys([*of, *(listing.branches if listing else ())]))
        cause = (
            f"The events belong to {counted(len(names), 'realisation')} of a logic tree, whose weights are "
            "not given, and are taken as equal."
        )
        effect = "Under other weights the loss can lie anywhere between the realisations' own."
        doubts = [
            caution(Kind.WEIGHTS_UNKNOWN, cause, effect, "Load realizations.csv.", settings=("weights",))
        ]
        return of, dict.fromkeys(names, 1 / len(names)), doubts if len(names) > 1 else []
    if unknown := sorted(set(of) - weights.keys()):
        raise InputError(
            f"The realisations {listed(unknown)} have no weight. Load realizations.csv of the same "
            "calculation.",
            settings=("weights",),
        )
    if not (abs((total := sum(weights.values())) - 1) < 0.005 and min(weights.values()) >= 0):
        raise InputError(
            f"The realisations' weights add up to {total:.4g}. Make them add up to 1, with none negative."
        )
    text = f"The events take the weights of their {counted(len(weights), 'realisation')}."
    return of, {name: weight / total for name, weight in weights.items()}, [note(text)]


def timeline_of(store: EventStore, inputs: Inputs, span: int, seed: int) -> Timeline:
    listing = EventsInput.among(inputs)
    known = listing.events if listing else {}
    events = [known.get(name, Event()) for name in store.names]
    of, weights, notices = _branches(store, inputs, events)
    index = {name: place for place, name in enumerate(weights)}
    branch, count = np.array([index[name] for name in of]), len(weights)
    years, sets = floats([(event.year, event.event_set) for event in events]).T
    years = np.floor(np.where(np.isnan(years), store.years, years))
    if np.isnan(years).all():
        notices.append(
            note(f"The events carry no year, so they are spread over the {span:,} years at random.")
        )
        years = floats(np.random.default_rng(seed).integers(1, span + 1, years.size))
    elif missing := [name for name, year in zip(store.names, years) if not np.isfinite(year)]:
        raise InputError(
            f"The events {listed(missing)} have no year, and the others do. Add them to the events file."
        )
    elif np.isfinite(sets).all():
        # OpenQuake numbers the years on through its realisations, and once did so within each event set.
        if branch.any() and span % count == 0 and np.array_equal((years - 1) // (span // count), branch):
            span //= count
            notices.append(
                note(f"The years given are those of all realisations together, so each has {span:,}.")
            )
        elif sets.max() > 1 and years.min() > 0 and sets.max() * years.max() <= span:
            years += (sets - 1) * years.max()
            notices.append(
                note("The years count within each stochastic event set, and the sets are laid end to end.")
            )
    for of_branch in (years[branch == place] for place in np.unique(branch)):
        if np.ptp(of_branch) >= span:
            raise InputError(
                f"The events run from year {of_branch.min():.0f} to {of_branch.max():.0f}, more than the "
                f"{span:,} years given. Correct the years simulated.",
                settings=("years",),
            )
    return Timeline(years.astype(int), span, branch, list(weights), floats(list(weights.values())), notices)
