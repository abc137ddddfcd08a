"""The architecture page's workflow, as releases 1.0.0 and 1.1.0 give it."""

from typing import Annotated

from fragilis.fragility.curves import Lognormal
from fragilis.fragility.fit import Fit
from fragilis.options import Option
from fragilis.workflows import slots
from fragilis.workflows.definition import Analysis, Preview, Target, Workflow
from fragilis.workflows.running import run
from fragilis.workflows.shared_options import FragilityOptions


class MarginOptions(FragilityOptions):
    design: Annotated[float, Option("Design IM", "The IM that the code asks for.", above=0)] = 0.3


def analyse(inputs, options, progress):
    curve = Lognormal.from_median(2.5 * options.design, 0.6)
    return Analysis("Collapse margin", "An illustration", [Target(None, lambda: Fit(curve))])


WORKFLOW = Workflow(
    "margin",
    "Collapse margin",
    "Fragility from a design value.",
    MarginOptions,
    (slots.HAZARD,),
    analyse,
    lambda inputs, options: Preview(),
    file_per_case=False,
)
print(run(WORKFLOW, {}, MarginOptions()).headline)
