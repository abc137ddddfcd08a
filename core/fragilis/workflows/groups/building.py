"""The options of a capacity input: its units, its storeys, and the corners of its idealised curve."""

from dataclasses import dataclass
from typing import Annotated, Literal

from fragilis.model.quantity import OfCase
from fragilis.model.units import FORCE_IN_KN, LENGTH_IN_M
from fragilis.options import GIVEN, Column, Option, Options

BUILDING = "Building"


_PUSHOVER = {"pushover": GIVEN}


_FROM_INPUT = "from the input"


@dataclass(frozen=True)
class Storey:
    height: float | None = None
    mass: float | None = None
    shape: float | None = None


@dataclass(frozen=True)
class Point:
    displacement: float | None = None
    force: float | None = None


_STOREY = {
    "height": Column(
        "heights",
        "Height",
        "height|altezz|^h\\b",
        Option(
            "Storey heights",
            "From the ground up, for drifts. A single value is the whole height.",
            above=0,
            empty=_FROM_INPUT,
            of=OfCase.LENGTH,
        ),
    ),
    "mass": Column(
        "masses",
        "Mass",
        "mass|weight|peso|^[mw]\\b",
        Option(
            "Floor masses", "From the first floor up to the roof.", above=0, empty=_FROM_INPUT, of=OfCase.MASS
        ),
    ),
    "shape": Column(
        "mode_shape",
        "Mode shape",
        "shape|mod[eo]|φ|phi",
        Option("Mode shape", "From the first floor up.", above=0, empty="the elastic steps' shape"),
    ),
}
_POINT = {
    "displacement": Column(
        "",
        "Displacement",
        "displ|spost|roof|^s?d\\b|^x$",
        Option("Manual points", "Sd, or the roof's displacement, in m.", least=0, unit="m"),
    ),
    "force": Column(
        "",
        "Force",
        "force|forza|shear|taglio|^sa\\b|^[vfy]\\b",
        Option("Manual points", "Sa in g, or the base shear, as on the plot.", least=0, of=OfCase.FORCE),
    ),
}


class BuildingOptions(Options):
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
        Literal["kN", "N", "MN", "kip", "lbf", "kgf", "tonf"] | None,
        Option(
            "Force unit",
            "Of the base shear.",
            names={u: u for u in FORCE_IN_KN},
            when=_PUSHOVER,
            section=BUILDING,
            empty=_FROM_INPUT,
        ),
    ] = None
    storeys: Annotated[
        tuple[Storey, ...],
        Option(
            "Storeys",
            "A row for each storey, from the ground up.",
            when=_PUSHOVER,
            section=BUILDING,
            columns=_STOREY,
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
        tuple[Point, ...],
        Option(
            "Manual points",
            "The idealised curve's corners after the origin, in the plot's units; as a list, x1, y1, x2, "
            "y2, … They can be dragged on the plot.",
            least=0,
            when={"population": (False,)},
            section=BUILDING,
            empty="automatic",
            columns=_POINT,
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
