"""The capacity input that FRACAS and the static procedures share: its buildings and their limit states."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from fragilis.capacity.idealise import Misfit
from fragilis.files.capacity import buildings as b
from fragilis.files.inputs.base import Dataset
from fragilis.model.backbone import Backbone
from fragilis.model.errors import AmbiguousInput, InputError
from fragilis.model.kinds import Kind
from fragilis.model.limit_states import LimitStateRow, Offered
from fragilis.model.notices import Notice, caution, note
from fragilis.model.pushover import Pushover, advancing
from fragilis.model.units import FORCE_IN_KN, LENGTH_IN_M, G
from fragilis.model.wording import counted, percent
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.workflows import figures as f
from fragilis.workflows.analyses.plausibility import capacity_notices
from fragilis.workflows.definition import Context, Inputs
from fragilis.workflows.figures import Series
from fragilis.workflows.groups.building import BuildingOptions, Point, Storey

_STOREY_COLUMNS = {"height": b.HEIGHT, "mass": b.MASS, "shape": b.SHAPE}


@dataclass(frozen=True, eq=False)
class Building:
    """``ready`` says that the curve is an idealised one. With ``spectral`` it is Sd and Sa already.

    ``storeys`` gives the drifts: it is the raw pushover, where the input has one.
    """

    name: str
    pushover: Pushover
    storeys: Pushover
    rows: b.BuildingRows
    metres: float
    ready: bool
    spectral: bool
    notices: tuple[Notice, ...]


def capacity_data(inputs: Inputs) -> Dataset:
    if (data := inputs.get("pushover") or inputs.get("backbone")) is None:
        raise InputError("Load a pushover or a backbone first.")
    return data


@contextmanager
def naming(building: str, count: int) -> Iterator[None]:
    """In a population, a problem names its building."""
    try:
        yield
    except InputError as error:
        if count == 1 or isinstance(error, AmbiguousInput):
            raise
        raise InputError(f"Building {building}: {error}", settings=error.settings) from None


def buildings_of(data: Dataset, options: BuildingOptions, prefer_idealised: bool = False) -> list[Building]:
    def build() -> list[Building]:
        rows = rows_of(data)
        if not rows:
            raise InputError("The capacity tables hold no curve. Paste or load one, or tick its rows.")
        if options.points and len(rows) > 1:
            raise InputError(
                "Manual points suit a single building. Clear them, or load each building's own backbone.",
                settings=("points",),
            )
        found = []
        for own in rows:
            with naming(own.name, len(rows)):
                found.append(_building(data, own, options, prefer_idealised))
        return found

    settings = [
        getattr(options, name) for name in BuildingOptions.model_fields if name not in ("points", "building")
    ]
    return data.remembered(("buildings", prefer_idealised, bool(options.points), *settings), build)


def _unit(data: Dataset, options: BuildingOptions, name: str) -> str:
    unit: str | None = getattr(options, name) or data.texts.get(name)
    if not unit:
        what = name.replace("_", " ")
        raise AmbiguousInput(f"The input does not state its {what}. Choose the {what}.", name)
    return unit


def _weights(data: Dataset, options: BuildingOptions, masses: FloatArray, metres: float) -> FloatArray:
    """In the unit of the base shear."""
    unit = _unit(data, options, "mass_unit")
    if unit in ("weight", "consistent"):
        return masses * (1.0 if unit == "weight" else G / metres)
    return masses * G / (1.0 if unit == "t" else 1000.0) / FORCE_IN_KN[_unit(data, options, "force_unit")]


def _storey_column(options: BuildingOptions, rows: b.BuildingRows, name: str) -> FloatArray | None:
    """The typed column, or else the input's."""
    cells = [getattr(storey, name) for storey in options.storeys]
    typed = [cell for cell in cells if cell is not None]
    if None in cells[: len(typed)]:
        raise AmbiguousInput(
            f"Storey {cells.index(None) + 1} has no {name}. Fill it in.",
            "storeys",
            settings=("heights", "masses", "mode_shape"),
        )
    return floats(typed) if typed else rows.column(b.STOREYS, _STOREY_COLUMNS[name])


def _building(
    data: Dataset, rows: b.BuildingRows, options: BuildingOptions, prefer_idealised: bool
) -> Building:
    metres = LENGTH_IN_M[_unit(data, options, "length_unit")]
    order = (
        (b.IDEALISED, b.PUSHOVER, b.BACKBONE) if prefer_idealised else (b.PUSHOVER, b.IDEALISED, b.BACKBONE)
    )
    source = next(name for name in order if name in rows.tables)
    table, spectral = rows.tables[source], source == b.BACKBONE
    shear = table.numbers(b.SA if spectral else b.SHEAR)
    floors = rows.floors() if source == b.PUSHOVER else table.numbers(b.SD if spectral else b.ROOF)[:, None]
    if floors.size == 0 or not (np.isfinite(shear).all() and np.isfinite(floors).all()):
        raise InputError(
            f"The {source} table has an empty cell. Fill it in the Data tab, or leave its row out."
        )
    shear, floors, notices = (
        shear * (np.sign(shear.sum()) or 1),
        floors * (np.sign(floors[:, -1].sum()) or 1) * metres,
        [],
    )
    steps = advancing(floors[:, -1])
    steps[: int(np.argmax(shear > 0))] = False
    dropped = int((~steps & (floors[:, -1] != 0)).sum())
    if dropped and source == b.IDEALISED:
        raise InputError(f"The {source} table's points are out of order. Sort them by rising displacement.")
    if dropped:
        notices.append(
            note(
                "Where the displacement repeats or steps back, the curve's steps are left out.",
                f"That is {counted(dropped, 'step')}.",
            )
        )

    heights, masses, shape = (
        None if spectral else _storey_column(options, rows, name) for name in _STOREY_COLUMNS
    )
    if heights is not None and heights.size == 1 < max(len(options.storeys), floors.shape[1]):
        notices.append(note("A single height is given, and is taken as the whole building's."))
    if heights is not None and not 1.5 <= (lowest := float(heights.min()) * metres) <= (
        20 if heights.size > 1 else 900
    ):
        notices.append(
            caution(
                Kind.UNIT_OF_THE_HEIGHTS,
                "A height is unlike a building's.",
                f"It is {lowest:.3g} m, and the drifts are off by the same factor as its unit.",
                "Give the heights in the length unit of the displacements.",
            )
        )
    period, gamma = options.t1 or rows.value(b.PERIOD), options.gamma or rows.value(b.GAMMA)
    if not all(value is None or 0 < value < np.inf for value in (period, gamma)):
        raise InputError("T1 and Γ must be positive. Correct them in the Buildings table.")
    if spectral:
        pushover = Pushover(shear[steps], floors[steps], weights=np.ones(1))
    else:
        weights = None if masses is None else _weights(data, options, masses, metres)
        pushover = Pushover(
            shear[steps],
            floors[steps],
            None if heights is None else heights * metres,
            weights,
            shape,
            period,
            gamma,
        )
    ready = source == b.IDEALISED or (spectral and steps.sum() <= 4)
    odd = (
        []
        if any(notice.kind is Kind.UNIT_OF_THE_HEIGHTS for notice in notices)
        else capacity_notices(pushover)
    )
    has_raw = source != b.PUSHOVER and b.PUSHOVER in rows.tables
    storeys = _building(data, rows, options, prefer_idealised=False).pushover if has_raw else pushover
    return Building(rows.name, pushover, storeys, rows, metres, ready, spectral, (*notices, *odd))


def manual_backbone(points: Sequence[Point], most: int) -> Backbone:
    d, force = floats([(point.displacement, point.force) for point in points]).T
    if np.isnan(d + force).any() or not 2 <= len(points) <= most or force[0] == 0:
        raise InputError(
            f"Manual points are 2 to {most} pairs of displacement and force, after the origin. Correct them.",
            settings=("points",),
        )
    return Backbone(d, force)


def misfit_cells(misfit: Misfit) -> dict[str, float]:
    return {
        "Largest gap / peak": misfit.gap,
        "Area ratio": misfit.energy,
        "Stiffness ratio": misfit.stiffness,
    }


def misfit_notices(misfit: Misfit) -> list[Notice]:
    if misfit.gap <= 0.25 and abs(misfit.energy - 1) <= 0.15:
        return []
    effect = (
        f"It is up to {percent(misfit.gap)} of the peak force off, and encloses {misfit.energy:.2f} times "
        "its area."
    )
    advice = "Choose another idealisation, or place the points by hand."
    return [
        caution(
            Kind.POOR_IDEALISATION,
            "The idealised curve does not follow the pushover.",
            effect,
            advice,
            settings=("points",),
        )
    ]


def editor_series(curve: Backbone, idealised: Backbone | None, draggable: bool) -> list[Series]:
    """The real curve, with the idealised one and its corners over it."""
    step = curve.d.size // 600 + 1
    d, force = (np.append(values[::step], values[-1]) for values in curve.points)
    series = [f.line(d, force, "Pushover", f.GREY)]
    if idealised is not None:
        series += [
            f.line(*idealised.points, "Idealised", f.INK),
            f.points(idealised.d, idealised.f, colour=f.INK, handle="points" if draggable else ""),
        ]
    return series


def weights_of(buildings: Sequence[b.BuildingRows]) -> tuple[FloatArray, list[Notice]]:
    """Each building's share of its class."""
    weights = floats(
        [1.0 if (weight := building.value(b.WEIGHT)) is None else weight for building in buildings]
    )
    if not (np.all(weights >= 0) and 0 < weights.sum() < np.inf):
        raise InputError(
            "The buildings' weights must not be negative or all zero. Correct them in the Buildings table."
        )
    is_scaled = abs(weights.sum() - 1) > 1e-3 and np.any(weights != 1)
    notices = [note(f"The weights add up to {weights.sum():.4g}, and are scaled to 1.")] if is_scaled else []
    return weights / weights.sum(), notices


def rows_of(data: Dataset) -> list[b.BuildingRows]:
    return data.remembered(("rows",), lambda: b.building_rows(data))


def _shared(buildings: Sequence[b.BuildingRows], table: str, column: str) -> list[float | None]:
    """A column of the first building, with None where another building's differs."""
    first = buildings[0].column(table, column) if buildings else None
    if first is None:
        return []
    others = [own.column(table, column) for own in buildings]
    same = np.all(
        [own == first if own is not None and own.size == first.size else first < -np.inf for own in others],
        axis=0,
    )
    return [value if is_shared else None for value, is_shared in zip(first.tolist(), same)]


def offered_limits(data: Dataset, table: str, factor: float = 1.0) -> Offered:
    """The limit states of one of the input's tables, and the buildings' mean consequence model.

    Each is known by the first building's threshold, so leaving one out moves no other.
    """

    def build() -> Offered:
        buildings = rows_of(data)
        first = buildings[0].column(table, b.THRESHOLD) if buildings else None
        thresholds, dispersions = (_shared(buildings, table, name) for name in (b.THRESHOLD, b.DISPERSION))
        keys = [] if first is None else [f"{table}, {value:.12g}" for value in first]
        rows = [
            LimitStateRow(
                "", threshold and threshold * factor, dispersion, source=key + "'" * keys[:index].count(key)
            )
            for index, (key, threshold, dispersion) in enumerate(
                zip_longest(keys, thresholds, dispersions[: len(keys)])
            )
        ]
        models = [own.tables.get(b.CONSEQUENCE) for own in buildings]
        given = [(index, model) for index, model in enumerate(models) if model is not None and len(model)]
        if not given or len({len(model) for _, model in given}) > 1:
            return Offered(rows)
        columns = np.nan_to_num(
            [[model.numbers(name) for name in (b.MEAN, b.DEVIATION)] for _, model in given]
        )
        shares = weights_of(buildings)[0][[index for index, _ in given]] + 1e-300
        means, deviations = (columns[0] + np.average(columns - columns[0], axis=0, weights=shares)).tolist()
        # Once the tables are edited, a ratio too many may be that of a limit state that was deleted.
        return Offered(rows, losses=list(zip(means, deviations)), may_lead=not data.edited or means[0] < 0.01)

    return data.remembered(("limits", table, factor), build)


def capacity_context(inputs: Inputs, facts: dict[str, object]) -> Context:
    data = inputs.get("pushover") or inputs.get("backbone")
    if data is None:
        return Context({"computed": True, "pushover": True, "population": False, "raw": True, **facts})
    rows = rows_of(data)
    defaults = dict(data.texts)
    for name, column in (("t1", b.PERIOD), ("gamma", b.GAMMA)):
        if rows and rows[0].value(column) is not None:
            shared = _shared(rows, b.BUILDINGS, column)
            defaults[name] = "each building's own" if None in shared else f"{shared[0]:g}"
    storeys = zip_longest(*(_shared(rows, b.STOREYS, column) for column in _STOREY_COLUMNS.values()))
    raw = b.PUSHOVER in data.tables or len(data.table) > 4 * max(len(rows), 1)
    both = b.PUSHOVER in data.tables and b.IDEALISED in data.tables
    return Context(
        {
            "pushover": b.BACKBONE not in data.tables,
            "population": len(rows) > 1,
            "raw": raw,
            "both": both,
            "computed": True,
            **facts,
        },
        {},
        defaults,
        {"storeys": [Storey(*cells) for cells in storeys if any(cells)]},
    )
