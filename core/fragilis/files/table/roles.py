"""Which column holds what: as the user assigns it, or as the reader finds it."""

import re
from collections.abc import Callable, Mapping, Sequence

from fragilis.files.reading import Reading, plain
from fragilis.files.table.blocks import Block
from fragilis.files.table.grid import column_letter
from fragilis.model.errors import AmbiguousInput
from fragilis.model.wording import listed

Assigned = dict[str, list[int]]
IGNORE = "ignore"


def columns_named(block: Block, wanted: str) -> list[int]:
    """By header, with or without its unit; by number or range of numbers; or by letter."""
    width = block.grid.kinds.shape[1]
    if span := re.fullmatch(r"(\d{1,6})(?:-(\d{1,6}))?", wanted):
        first, last = int(span[1]), int(span[2] or span[1])
        return list(range(first - 1, last)) if 1 <= first <= last <= width else []
    for names in (block.names, {c: re.sub(r" ?[(\[][^(\[]*$", "", name) for c, name in block.names.items()}):
        if by_name := [column for column, name in names.items() if plain(name) == plain(wanted) != ""]:
            return by_name[:1]
    return [column for column in range(width) if column_letter(column) == wanted.upper()]


def parts_of(columns: str) -> list[tuple[str, str]]:
    """The roles and the columns of a text such as 'im=2,edp=3-5'."""
    parts = (part.partition("=") for part in re.split(r"[,;]\s*(?=\w+\s*=)", columns) if part.strip())
    return [(role.strip().lower(), wanted.strip()) for role, _, wanted in parts]


def names_any(reading: Reading, *roles: str) -> bool:
    return any(role in roles for role, _ in parts_of(reading.choices.columns))


def stated(reading: Reading, block: Block) -> Assigned:
    """The roles that the user names."""
    given: Assigned = {}
    for role, wanted in parts_of(reading.choices.columns):
        if not (columns := columns_named(block, wanted)):
            raise ask(reading, block, f"'{role}={wanted}' names no role and column of this table")
        given.setdefault(role, []).extend(columns)
    return given


def assign(
    reading: Reading,
    block: Block,
    roles: Mapping[str, str],
    needed: Sequence[str],
    found: Callable[[], Assigned],
) -> Assigned:
    """Each role's columns. ``roles`` maps them to their labels, and ``found`` is the reader's own finding.

    The user's choice overrides only the roles that it names. Two columns that it swaps need one name.
    """
    reading.roles, reading.header = dict(roles), block.signature
    reading.offer("columns")
    reading.stated = given = stated(reading, block)
    for role in given.keys() - {*roles, IGNORE}:
        raise ask(reading, block, f"'{role}' names no role here; the roles are {listed([*roles, IGNORE], 9)}")
    own, taken = found(), {column for columns in given.values() for column in columns}
    assigned = {role: given.get(role) or [c for c in own.get(role, []) if c not in taken] for role in roles}
    lacking = [role for role in needed if not assigned[role]]
    freed = [
        column for role in given if role in needed for column in own.get(role, []) if column not in taken
    ]
    if len(lacking) == len(freed) == 1 and own.get(lacking[0]):
        assigned[lacking.pop()] = freed
    reading.assigned = assigned
    if lacking:
        raise ask(
            reading,
            block,
            f"it is not clear which column holds the {listed(roles[r] for r in lacking)}",
            *lacking,
        )
    return assigned


def ask(reading: Reading, block: Block, cause: str, *lacking: str) -> AmbiguousInput:
    example = ",".join(f"{role}=N" for role in lacking or list(reading.roles)[:2] or ["im"])
    return AmbiguousInput(
        f"{block.grid.name}: {cause}. Its columns are {listed((block.label(c) for c in block.columns), 8)}. "
        f"Assign the columns {reading.flag('columns ' + example)}.",
        "columns",
    )
