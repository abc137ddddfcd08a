"""The capacity input that FRACAS and the static procedures share: units, floors, and the curve's editor."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from fragilis.arrays import FloatArray, floats
from fragilis.capacity.backbone import Backbone
from fragilis.capacity.pushover import Pushover, advancing
from fragilis.errors import AmbiguousInput, InputError
from fragilis.files.capacity import buildings as b
from fragilis.files.dataset import Dataset
from fragilis.notices import Notice, caution, note
from fragilis.options import GIVEN, Option, Options
from fragilis.units import FORCE_IN_KN, LENGTH_IN_M, G
from fragilis.wording import counted
from fragilis.workflows import figures as f
from fragilis.workflows.definition import Context, Inputs
from fragilis.workflows.figures import Series

BUILDING = "Building"
_PUSHOVER = {"pushover": GIVEN}
_FROM_INPUT = "from the input"


class CapacityOptions(Options):
    length_unit: Annotated[
        Literal["m", "cm", "mm", "in", "ft"] | None,
        Option(
            "Length unit",
            "Of displacements and storey heights.",
            names={u: u for u in LENGTH_IN_M},
            section=BUILDING,
            empty=_FROM_INPUT,
        ),
    ] = None
    force_unit: Annotated[
        Literal["kN", "N", "MN", "kip", "lbf"] | None,
        Option(
            "Force unit",
            "Of the base shear.",
            names={u: u for u in FORCE_IN_KN},
            when=_PUSHOVER,
            section=BUILDING,
            empty=_FROM_INPUT,
        ),
    ] = None
    masses: Annotated[
        tuple[float, ...],
        Option(
            "Floor masses",
            "From the first floor up to the roof.",
            above=0,
            when=_PUSHOVER,
            section=BUILDING,
            empty=_FROM_INPUT,
        ),
    ] = ()
    mass_unit: Annotated[
        Literal["t", "kg", "weight", "consistent"] | None,
        Option(
            "Mass unit",
            "Of the floor masses.",
            names={
                "t": "t",
                "kg": "kg",
                "weight": "Weights, in the force unit",
                "consistent": "Force × s² / length",
            },
            when=_PUSHOVER,
            section=BUILDING,
            empty=_FROM_INPUT,
        ),
    ] = None
    heights: Annotated[
        tuple[float, ...],
        Option(
            "Storey heights",
            "From the ground up, for drifts. One value is the whole height.",
            above=0,
            when=_PUSHOVER,
            section=BUILDING,
            empty=_FROM_INPUT,
        ),
    ] = ()
    mode_shape: Annotated[
        tuple[float, ...],
        Option(
            "Mode shape",
            "From the first floor up.",
            above=0,
            when=_PUSHOVER,
            section=BUILDING,
            empty="the elastic steps' shape",
        ),
    ] = ()
    t1: Annotated[
        float | None,
        Option(
            "Period T1",
            "The first period; with Γ it replaces the masses.",
            "s",
            least=0.02,
            most=20,
            when=_PUSHOVER,
            section=BUILDING,
            empty=_FROM_INPUT,
        ),
    ] = None
    gamma: Annotated[
        float | None,
        Option(
            "Participation Γ",
            "For a mode shape that is 1 at the roof.",
            above=0,
            most=10,
            when=_PUSHOVER,
            section=BUILDING,
            empty=_FROM_INPUT,
        ),
    ] = None
    points: Annotated[
        tuple[float, ...],
        Option(
            "Manual points",
            "The idealised curve's corners as x1, y1, x2, y2, … in the plot's units. They can be dragged "
            "there.",
            least=0,
            when={"population": (False,)},
            section=BUILDING,
            empty="automatic",
        ),
    ] = ()
    building: Annotated[
        int,
        Option(
            "Building shown",
            "The one in the capacity pane.",
            least=1,
            most=100_000,
            when={"population": GIVEN},
            section=BUILDING,
        ),
    ] = 1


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
        raise InputError(f"Building {building}: {error}") from None


def buildings_of(data: Dataset, options: CapacityOptions, prefer_idealised: bool = False) -> list[Building]:
    def build() -> list[Building]:
        rows = b.building_rows(data)
        if not rows:
            raise InputError("The capacity tables hold no curve. Paste or load one, or tick its rows.")
        if options.points and len(rows) > 1:
            raise InputError(
                "Manual points (--points) suit a single building. Clear them, or load each building's own "
                "backbone."
            )
        found = []
        for own in rows:
            with naming(own.name, len(rows)):
                found.append(_building(data, own, options, prefer_idealised))
        return found

    settings = [
        getattr(options, name) for name in CapacityOptions.model_fields if name not in ("points", "building")
    ]
    return data.remembered(("buildings", prefer_idealised, bool(options.points), *settings), build)


def _unit(data: Dataset, options: CapacityOptions, name: str) -> str:
    unit: str | None = getattr(options, name) or data.texts.get(name)
    if not unit:
        what = name.replace("_", " ")
        raise AmbiguousInput(
            f"The input does not state its {what}. Choose the {what} (--{name.replace('_', '-')}).", name
        )
    return unit


def _weights(data: Dataset, options: CapacityOptions, masses: FloatArray, metres: float) -> FloatArray:
    """In the unit of the base shear."""
    unit = _unit(data, options, "mass_unit")
    if unit in ("weight", "consistent"):
        return masses * (1.0 if unit == "weight" else G / metres)
    return masses * G / (1.0 if unit == "t" else 1000.0) / FORCE_IN_KN[_unit(data, options, "force_unit")]


def _building(
    data: Dataset, rows: b.BuildingRows, options: CapacityOptions, prefer_idealised: bool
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

    def listed(typed: Sequence[float], column: str) -> FloatArray | None:
        return None if spectral else floats(typed) if typed else rows.column(b.STOREYS, column)

    heights, masses = listed(options.heights, b.HEIGHT), listed(options.masses, b.MASS)
    if heights is not None and not 1.5 <= (lowest := float(heights.min()) * metres) <= (
        20 if heights.size > 1 else 900
    ):
        notices.append(
            caution(
                "Unit of the heights",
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
            listed(options.mode_shape, b.SHAPE),
            period,
            gamma,
        )
    ready = source == b.IDEALISED or (spectral and steps.sum() <= 4)
    has_raw = source != b.PUSHOVER and b.PUSHOVER in rows.tables
    storeys = _building(data, rows, options, prefer_idealised=False).pushover if has_raw else pushover
    return Building(rows.name, pushover, storeys, rows, metres, ready, spectral, tuple(notices))


def manual_backbone(points: Sequence[float], most: int) -> Backbone:
    if len(points) % 2 or not 2 <= len(points) // 2 <= most or points[1] == 0:
        raise InputError(
            f"Manual points (--points) are 2 to {most} pairs of displacement and force, after the origin. "
            "Correct them."
        )
    return Backbone(floats(points[::2]), floats(points[1::2]))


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


def capacity_context(inputs: Inputs, facts: dict[str, object]) -> Context:
    data = inputs.get("pushover") or inputs.get("backbone")
    if data is None:
        return Context({"computed": True, "pushover": True, "population": False, "raw": True, **facts})
    rows = data.remembered(("rows",), lambda: b.building_rows(data))
    defaults = dict(data.texts)
    sources = {
        "t1": (b.BUILDINGS, b.PERIOD),
        "gamma": (b.BUILDINGS, b.GAMMA),
        "masses": (b.STOREYS, b.MASS),
        "heights": (b.STOREYS, b.HEIGHT),
    }
    sources |= {"loss_ratios": (b.CONSEQUENCE, b.MEAN), "loss_deviations": (b.CONSEQUENCE, b.DEVIATION)}
    sources |= {"mode_shape": (b.STOREYS, b.SHAPE), "threshold": (b.DRIFT_LIMITS, b.THRESHOLD)}
    for name, source in sources.items():
        if rows and (values := rows[0].column(*source)) is not None:
            shared = all(np.array_equal(floats(own.column(*source)), values) for own in rows)
            defaults[name] = ", ".join(f"{value:g}" for value in values) if shared else "each building's own"
    if limits := data.tables.keys() & {b.DRIFT_LIMITS, b.ROOF_LIMITS}:
        defaults = dict.fromkeys(("threshold", "dispersion"), f"see {min(limits)}") | defaults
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
    )
