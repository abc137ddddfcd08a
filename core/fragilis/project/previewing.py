"""What the import preview says and draws of a file, and what a click on a column's role changes."""

from fragilis.figures.description import Figure
from fragilis.files.choices import Choices
from fragilis.files.inputs.buildings import BuildingInput
from fragilis.files.inputs.hazard import HazardInput
from fragilis.files.inputs.records import RecordsInput
from fragilis.files.responses.collapses import NONE
from fragilis.options import declared
from fragilis.project.cases import Case
from fragilis.project.loading import Loaded
from fragilis.workflows.analyses.capacity_as_read import raw_figure
from fragilis.workflows.analyses.spectrum import history_figure
from fragilis.workflows.definition import Slot
from fragilis.workflows.running import preview
from fragilis.workflows.slots import HAZARD
from fragilis.workflows.views.panes import site_figure

_TAKE_MANY = ("floor", "edp", "failures", "bin", "ignore", "site", "step", "converged", "collapsed")
_MATRICES = ("rows", "columns", "matrix", "pairs")


def understood(loaded: Loaded) -> str:
    if (data := loaded.data) is None:
        return ""
    text = f"Understood as: {data.describe()}."
    if loaded.slot.states_im:
        measure = data.stated_measure if isinstance(data, HazardInput) else data.measure
        if not measure.described:
            text += " The file does not state its IM or unit."
        elif loaded.slot is not HAZARD:
            text += f" The IM is {measure.described}."
    more = [f"{len(data.notices) - 3} more notices follow once it is loaded."] * (len(data.notices) > 3)
    return " ".join([text, *(notice.text for notice in data.notices[:3]), *more])


def is_drawn(slot: Slot) -> bool:
    return slot.states_im or slot.kinds[0] in ("records", "capacity")


def figure_of(case: Case, loaded: Loaded) -> Figure:
    """The input as the case would draw it."""
    if loaded.data is None:
        return Figure("waiting", "As understood", message="The data is drawn here once it can be read.")
    if isinstance(loaded.data, RecordsInput):
        return history_figure(loaded.data.suite.records[0])
    if isinstance(loaded.data, BuildingInput):
        return raw_figure(loaded.data)
    case = loaded.into(case)
    inputs = {loaded.slot.name: loaded.data}
    if isinstance(loaded.data, HazardInput) and loaded.data.has_several:
        return site_figure(loaded.data.site)
    figures = preview(case.workflow, inputs, case.options).figures
    return next(figure for figure in figures if (figure.key == "hazard") == (loaded.slot is HAZARD))


def answer_name(choice: str, value: str) -> str:
    entry = declared(Choices)[choice]
    if choice == "collapse_value":
        last = value.rpartition(";")[2]
        return "Nothing else: the values are real responses" if last == NONE else last
    if choice == "rows":
        return "Only " + " and ".join(part.replace("=", " = ") for part in value.split(";"))
    return entry.choice_name(value) if entry.choices else value


def with_role(loaded: Loaded, column: int, role: str) -> dict[str, str]:
    """The changes of choices that give a column this role, and leave the others as they are shown.

    A role that takes one column moves from the column that had it.
    """
    reading = loaded.reading
    stated = {own: [c for c in columns if c != column] for own, columns in reading.stated.items()}
    present = stated.get(role) or reading.assigned.get(role, [])
    takes_many = (
        role in _TAKE_MANY
        or len(present) > 1
        or (role == "im" and loaded.slot.name in ("cloud", "capacities"))
    )
    stated[role] = sorted({*present, column}) if takes_many else [column]
    changes = {"columns": ",".join(f"{own}={c + 1}" for own, columns in stated.items() for c in columns)}
    return changes | (
        {"layout": reading.layout} if role in ("im", "edp") and reading.layout in _MATRICES else {}
    )
