"""Records and capacity curves that are unlike any real one, and the unit that is the likely cause."""

from collections.abc import Sequence

import numpy as np

from fragilis.files.inputs.records import VERTICAL
from fragilis.model.errors import InputError
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, Remedy, caution, note
from fragilis.model.pushover import Pushover
from fragilis.model.records import Record, Suite
from fragilis.model.wording import counted, listed, number

_READ_AGAIN = Remedy("Say how to read it…", input="records")


def _fault(record: Record) -> tuple[str, str] | None:
    """What is far from real, and its likely cause."""
    if record.pga > 4.5:
        unit = "m/s²" if record.pga < 25 else "cm/s²" if record.pga < 2500 else "mm/s² or counts"
        return "a PGA far above any earthquake's", f"The likely unit is {unit}, and it is read as g"
    if record.pga < 5e-4:
        return "a PGA too weak to be felt", "The likely unit is g or m/s², and it is read as cm/s²"
    if record.dt > 0.05 or record.duration > 1500:
        return (
            "a step or a duration far above any record's",
            "The likely unit of the step is ms, or it is ten times too long",
        )
    if record.dt < 4e-4 or (record.duration < 1.5 and record.acceleration.size > 300):
        return (
            "a step or a duration far below any record's",
            "The step is likely in another unit than seconds",
        )
    return None


def record_notices(suite: Suite, shakes_building: bool) -> list[Notice]:
    groups: dict[tuple[str, str], list[Record]] = {}
    for record in suite.records:
        if fault := _fault(record):
            groups.setdefault(fault, []).append(record)
    notices = [
        caution(
            Kind.UNIT_OF_A_RECORD,
            f"{listed((record.name for record in members), 3)}: {what}.",
            f"The first has a PGA of {number(members[0].pga)} g, and lasts {number(members[0].duration)} s "
            f"in steps of {members[0].dt:g} s. {cause}, which would make its results meaningless.",
            "Check its unit and step.",
            _READ_AGAIN,
            settings=("unit", "dt"),
        )
        for (what, cause), members in groups.items()
    ]
    if shakes_building and (vertical := suite.verticals):
        cause = f"The building is shaken sideways by {counted(vertical, VERTICAL)}."
        effect = "They have less at long periods than horizontal ones, which can bias the fragility."
        doubt = caution(Kind.VERTICAL_COMPONENTS, cause, effect, "Load the horizontal components.")
        notices.append(doubt if vertical == len(suite) else note(cause))
    return notices


def _oddities(pushover: Pushover) -> Sequence[str]:
    if pushover.roof.size == 0:
        return []
    reach, oddities = float(pushover.roof.max()), []
    if not 2e-4 < reach < 8:
        oddities.append(f"it reaches a displacement of {number(reach)} m")
    if pushover.heights is not None and not 2e-4 < (drift := reach / float(np.sum(pushover.heights))) < 0.3:
        oddities.append(f"its roof drift reaches {number(100 * drift)}%")
    if (
        pushover.roof.size > 1
        and pushover.shear[-1] / reach > 2 * (pushover.shear / pushover.roof)[: pushover.roof.size // 2].max()
    ):
        oddities.append("it stiffens as it goes")
    try:
        sd, sa = pushover.spectral()
    except InputError:
        return oddities
    if not 0.01 < sa.max() < 5:
        oddities.append(f"it carries an Sa of {number(float(sa.max()))} g")
    if not 0.03 < (period := float(2 * np.pi * np.sqrt((sd / np.maximum(sa, 1e-12)).min() / 9.81))) < 6:
        oddities.append(f"its period is {number(period)} s")
    return oddities


def capacity_notices(pushover: Pushover) -> list[Notice]:
    if not (oddities := _oddities(pushover)):
        return []
    effect = (
        f"{listed(oddities).capitalize().replace(' sa ', ' Sa ')}. If a unit or a column is wrong, the "
        "result means nothing."
    )
    advice = "Check the units, and that displacement and force are not swapped."
    return [
        caution(
            Kind.IMPLAUSIBLE_CAPACITY,
            "The capacity curve is not plausible for a building.",
            effect,
            advice,
            settings=("columns",),
        )
    ]
