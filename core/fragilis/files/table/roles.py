"""Which column holds what: as the user assigns it, or as the reader finds it."""

import re
from collections.abc import Callable, Mapping, Sequence

from fragilis.errors import AmbiguousInput
from fragilis.files.reading import Reading, plain
from fragilis.files.table.blocks import Block
from fragilis.files.table.grid import column_letter
from fragilis.wording import listed

Assigned = dict[str, list[int]]

IM = (
    r"^im(?![a-z])|^iml|intensi|(?<![a-z])(p?sa|pg[avd])(?![a-z])|avg ?sa|sa ?avg|^i ?np|cordova|"
    r"spectral acc|^acceleraz"
)
EDP = r"edp|drift|idr|^m?isd|displ|spost|^sd(?![a-z])|ductil|rotat|respons|demand|pfa|θ|^d/?c"
RECORD = (
    r"^(record|rec|gm|ground ?motion|motion|eq|earthquake|accelerogra\w*|rsn|analisi|file|name|"
    r"run)s?( ?(name|id|no\.?|number|#))?$"
)


def _columns(block: Block, wanted: str) -> list[int]:
    width = block.grid.kinds.shape[1]
    if by_name := [column for column, name in block.names.items() if plain(name) == plain(wanted) != ""]:
        return by_name[:1] if not wanted.isdecimal() else [int(wanted) - 1][: int(wanted) <= width]
    if span := re.fullmatch(r"(\d{1,6})(?:-(\d{1,6}))?", wanted):
        first, last = int(span[1]), int(span[2] or span[1])
        return list(range(first - 1, last)) if 1 <= first <= last <= width else []
    return [column for column in range(width) if column_letter(column) == wanted.upper()]


def assign(
    reading: Reading,
    block: Block,
    roles: Mapping[str, str],
    needed: Sequence[str],
    found: Callable[[], Assigned],
) -> Assigned:
    """Each role's columns. ``roles`` maps them to their labels, and ``found`` is the reader's own guess."""
    reading.roles = dict(roles)
    reading.offer("columns")
    assigned: Assigned = {role: [] for role in roles}
    if reading.choices.columns:
        for part in re.split(r"[,;]\s*(?=\w+\s*=)", reading.choices.columns):
            role, _, wanted = (piece.strip() for piece in part.partition("="))
            if role.lower() not in roles or not (columns := _columns(block, wanted)):
                raise ask(reading, block, f"'{part}' names no role and column of this table")
            assigned[role.lower()] += columns
    else:
        assigned |= found()
    reading.assigned = assigned
    if missing := [roles[role] for role in needed if not assigned[role]]:
        raise ask(reading, block, f"it is not clear which column holds the {listed(missing)}")
    return assigned


def ask(reading: Reading, block: Block, cause: str) -> AmbiguousInput:
    example = ",".join(f"{role}={index + 1}" for index, role in enumerate(list(reading.roles)[:3]))
    return AmbiguousInput(
        f"{block.grid.name}: {cause}. Its columns are {listed((block.label(c) for c in block.columns), 8)}. "
        f"Assign the columns {reading.flag('columns ' + example)}.",
        "columns",
    )


def note_unused(reading: Reading, block: Block, assigned: Assigned) -> None:
    used = {column for columns in assigned.values() for column in columns}
    empty = [c for c in block.columns if block.name(c) and not block.grid.kinds[block.rows, c].any()]
    unused = [block.label(column) for column in [*block.numeric, *empty, *block.others] if column not in used]
    if unused and not reading.choices.columns:
        reading.notice(
            f"{block.grid.name}: {listed(unused, 4)} {'is' if len(unused) == 1 else 'are'} not used."
        )
