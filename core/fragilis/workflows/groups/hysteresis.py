"""The options of an oscillator's hysteresis and damping."""

from typing import Annotated

from fragilis.motions.oscillators import Hysteresis, Rule
from fragilis.options import Option, Options

OSCILLATOR = "Oscillator"
_PINCHING = {"hysteresis": ("pinching",)}


class HysteresisOptions(Options):
    """The rule, with what each rule takes."""

    hysteresis: Annotated[
        Rule,
        Option(
            "Hysteresis",
            "Kinematic hardening suits steel. Concrete and masonry lose stiffness, and pinch.",
            names={"kinematic": "Kinematic hardening", "peak-oriented": "Peak-oriented"},
        ),
    ] = "kinematic"
    damping: Annotated[
        float,
        Option(
            "Damping ratio",
            "Of the oscillator, on its initial stiffness.",
            least=0,
            most=0.5,
            section=OSCILLATOR,
        ),
    ] = 0.05
    pinch_displacement: Annotated[
        float,
        Option(
            "Pinch displacement",
            "The pinch point's share of the largest displacement so far.",
            least=0,
            most=1,
            when=_PINCHING,
            section=OSCILLATOR,
        ),
    ] = Hysteresis.pinch_displacement
    pinch_force: Annotated[
        float,
        Option(
            "Pinch force",
            "Its share of the backbone's force there.",
            least=0,
            most=1,
            when=_PINCHING,
            section=OSCILLATOR,
        ),
    ] = Hysteresis.pinch_force
    unloading_force: Annotated[
        float,
        Option(
            "Unloading force",
            "The force at which elastic unloading ends, as a share of the third point's.",
            least=0,
            most=1,
            when=_PINCHING,
            section=OSCILLATOR,
        ),
    ] = Hysteresis.unloading_force

    @property
    def rule(self) -> Hysteresis:
        return Hysteresis(self.hysteresis, self.pinch_displacement, self.pinch_force, self.unloading_force)
