"""Every column has a role or is knowingly ignored. One that could change the answer is asked about."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragilis.files.reading import Reading
from fragilis.files.table import flags, headers, roles
from fragilis.files.table.blocks import Block, is_summary
from fragilis.model.errors import AmbiguousInput
from fragilis.model.intensity import UNKNOWN, IntensityMeasure
from fragilis.model.wording import counted, listed

_FLAG, _STATUS, _GROUPS = (
    "says yes or no of each row",
    "tells how some runs ended",
    "parts the rows into groups",
)
_MARKS = ("converged", "collapsed", "censored", "failed")
_MOST_OFFERED = 200


def narrowed(reading: Reading, block: Block) -> Block:
    """The rows that the user chose, without the columns that they ignore, and with labels set apart.

    An IM type or a unit that all rows share is that of the IM.
    """
    reading.header = block.signature
    given = roles.stated(reading, block)
    ignored = given.pop(roles.IGNORE, [])
    block = _chosen_rows(reading, block)
    columns = [column for column in block.columns if column not in ignored]
    block = replace(block, columns=columns, others=[c for c in block.others if c not in ignored])
    labels = [
        column
        for column in block.matching(headers.LABEL)
        if block.count(column) <= max(block.rows.size / 2, 1)
        and not any(column in own for own in given.values())
    ]
    reading.data_rows = block.rows.tolist()
    return replace(block, apart=frozenset(labels), stated=_shared_measure(block))


def _shared_measure(block: Block) -> IntensityMeasure:
    found = UNKNOWN
    for column in (c for c in block.columns if not block.is_numeric(c) and block.count(c) == 1):
        text = next(filter(None, block.texts(column)), "")
        own = IntensityMeasure.parse(text)
        is_unit = own.unit and not own.name and not block.matching(headers.EDP, [column])
        if (is_unit and own.quantity == "acceleration") or (
            own.kind and re.match(headers.IM, text, re.I) and not block.matching(headers.RECORD, [column])
        ):
            found = found.over(replace(own, name=""))
    return found


def _chosen_rows(reading: Reading, block: Block) -> Block:
    parts = [part.strip() for part in reading.choices.rows.split(";") if part.strip()]
    for index, part in enumerate(parts):
        name, _, wanted = (piece.strip() for piece in part.rpartition("="))
        if len(columns := roles.columns_named(block, name)) != 1:
            reading.offer("rows")
            raise AmbiguousInput(
                f"{block.grid.name} has no column '{name or wanted}' to choose rows by. Name one and its "
                f"value {reading.flag('rows COLUMN=VALUE')}.",
                "rows",
            )
        _offer_rows(reading, block, columns[0], parts[:index])
        groups = block.groups(columns[0])
        kept = (np.char.lower(groups) == wanted.lower()) | (groups == block.key_of(wanted))
        if not kept.any():
            raise AmbiguousInput(
                f"{block.grid.name}: no row has '{wanted}' in the column '{block.label(columns[0])}'. Choose "
                f"the rows {reading.flag('rows')} among {listed(dict.fromkeys(groups.tolist()))}.",
                "rows",
            )
        reading.notice(
            f"{block.grid.name}: the {counted(int(kept.sum()), 'row')} with {block.label(columns[0])} = "
            f"{wanted} are read, and the other {int((~kept).sum()):,} are not."
        )
        block = replace(block, rows=block.rows[kept])
    return block


def _handle(block: Block, column: int) -> str:
    """How a flag names the column."""
    name = block.name(column)
    is_plain = re.fullmatch(r"[^\W\d]\w*", name) and roles.columns_named(block, name) == [column]
    return name if is_plain else str(column + 1)


def _offer_rows(reading: Reading, block: Block, column: int, before: Sequence[str]) -> None:
    values = list(dict.fromkeys(block.groups(column).tolist()))[:_MOST_OFFERED]
    reading.offer("rows", [";".join([*before, f"{_handle(block, column)}={value}"]) for value in values])


def _follows(block: Block, column: int, other: int) -> bool:
    """Whether each value of the other column, which repeats, always has one value of this beside it."""
    return block.count(column, other) == block.count(other) < block.rows.size


def _is_whole(block: Block, column: int) -> bool:
    values = block.grid.values[block.rows, column]
    values = values[np.isfinite(values) & (values != -1)]
    return bool(values.size and block.is_numeric(column) and not (values % 1).any())


def _counts_runs(block: Block, column: int) -> bool:
    values = block.grid.values[block.rows, column]
    return bool(np.all((np.diff(values) == 1) | (values[1:] == values[0])) and block.count(column) > 4)


def _bearing(block: Block, column: int, assigned: roles.Assigned) -> str:
    """How a column with no role could change the answer, if it could."""
    count, size, name = block.count(column), block.rows.size, block.name(column)
    words = set() if block.is_numeric(column) else flags.distinct(block, column) - {""}
    marks = [own for role in _MARKS for own in assigned.get(role, [])]
    if count > 1 and any(_follows(block, column, mark) for mark in marks):
        return ""
    im, record = assigned.get("im", [])[:1], assigned.get("record", [])[:1]
    repeats_runs = record and im and block.count(*im, *record) < block.count(*im, *record, column)
    if record and not repeats_runs and block.matching(headers.OF_A_RUN, [column]):
        return ""
    has_gaps = not block.grid.kinds[block.rows, column].all()
    if flags.is_flag(block, column) and len(flags.distinct(block, column)) > 1:
        return _FLAG
    if (
        (count > 1 or has_gaps)
        and len(words) < 20
        and any(re.search(flags.COLLAPSED, word) for word in words)
    ):
        return _STATUS
    if count <= 1:
        is_repeated = np.count_nonzero(block.grid.kinds[block.rows, column]) > 1
        is_mark = (
            has_gaps and words and (is_repeated or (name and not block.grid.kinds[block.rows[0], column]))
        )
        return _FLAG if is_mark and not block.matching(headers.HARMLESS, [column]) else ""
    if block.matching(r"^(weights?|peso|count|freq\w*|(number|no\.?) of \w+)$", [column]):
        return "may weigh the rows"
    if block.matching(f"{headers.STATISTIC}|{headers.IM_TYPE}|{headers.UNIT}|^dir", [column]) and (
        words or count < size
    ):
        return _GROUPS
    grade = assigned.get("grade", [])[:1]
    is_tally = grade and not assigned["number"] and block.count(*im) < size == block.count(*im, *grade)
    if is_tally and _is_whole(block, column) and not block.is_index(column):
        return "may weigh the rows"
    if count > 0.75 * size or is_summary(name):
        return ""
    if column in block.apart or repeats_runs:
        return _GROUPS
    if block.matching(headers.HARMLESS, [column]) or _counts_runs(block, column):
        return ""
    is_code = bool(words) or (_is_whole(block, column) and count <= 5)
    for other in (*im, *record):
        if _follows(block, column, other) and (not is_code or count == block.count(other)):
            return ""
    return _GROUPS if is_code or count <= min(size / 3, 20) else ""


def _is_unlike(block: Block, column: int, peers: Sequence[int]) -> bool:
    """Whether it repeats values that the others lack. A mark of collapse comes in several columns."""
    values = block.grid.values[block.rows, column]
    if block.count(column) > min(2, values.size / 3) or not (np.isfinite(values) & (values > 0)).all():
        return False
    return not np.isin(values, block.grid.values_at(block.rows, [c for c in peers if c != column])).any()


def _is_named_apart(block: Block, column: int, peers: Sequence[int]) -> bool:
    """Whether it has no number in its name, beside five or more such as GM1, GM2 that nearly all have."""
    if re.search(r"\d", block.name(column)) or not block.name(column):
        return False
    stems = Counter(re.sub(r"\d+", "0", block.name(c)) for c in peers if re.search(r"\d", block.name(c)))
    return max(stems.values(), default=0) >= max(5, 0.7 * len(peers))


def _misplaced(block: Block, column: int, role: str, peers: Sequence[int], im: Sequence[int]) -> str:
    """How a column that was taken for values, by its place alone, looks like something else."""
    count, size = block.count(column), block.rows.size
    if role == "failures":
        if (
            count > 1
            and im
            and block.count(*im) < size == count * block.count(*im) == block.count(*im, column)
        ):
            return _GROUPS
        is_odd = len(peers) > 1 and not any(flags.is_flag(block, c) for c in peers if c != column)
        is_named = block.matching(r"collaps|collass|fail|exceed|\d|complete|extensive", [column])
        return _FLAG if is_odd and flags.is_flag(block, column) and count > 1 and not is_named else ""
    is_named = block.matching(f"{headers.IM}|{headers.EDP}", [column])
    if role == "edp" and not is_named and _is_named_apart(block, column, peers):
        return "is not named as the records are"
    if len(peers) > 1 and not is_named and _is_unlike(block, column, peers):
        return "holds one or two values only, as a label does"
    if len(peers) < 2 or not _is_whole(block, column) or all(_is_whole(block, c) for c in peers):
        return ""
    if flags.is_flag(block, column) and count > 1:
        return _FLAG
    return "holds a few whole numbers, as a label does" if count <= 0.75 * size and not is_named else ""


def account(reading: Reading, block: Block, assigned: roles.Assigned) -> None:
    """Asks about the first column that could change the answer, and has no role or a doubtful one."""
    chosen = {column for columns in reading.stated.values() for column in columns}
    role_of = {column: role for role, columns in assigned.items() for column in columns}
    beside = [c for c in block.others if block.grid.kinds[block.rows, c].all()]
    for column in (column for column in [*block.columns, *beside] if column not in chosen):
        role = role_of.get(column)
        if role is None:
            bearing = _bearing(block, column, assigned)
        else:
            is_value = role in ("im", "edp", "failures")
            bearing = (
                _misplaced(block, column, role, assigned[role], assigned.get("im", [])) if is_value else ""
            )
        if bearing:
            raise _question(reading, block, column, bearing)
    for column in (c for c in assigned.get("im", []) if c not in chosen and "rate" not in assigned):
        is_named = block.matching(headers.IM, [column]) or reading.choices.layout
        if block.matching(headers.RECORD, [column]) or (block.is_numbering(column) and not is_named):
            reading.asked, reading.assigned = column, assigned | {"im": []}
            raise AmbiguousInput(
                f"{block.grid.name}: the column '{block.label(column)}' seems to number records or stripes, "
                "and no other holds IMs. Add a column of IMs, or say which it is "
                f"{reading.flag('columns im=N')}.",
                "columns",
            )
    _note_unused(reading, block, {*role_of, *chosen})


def _note_unused(reading: Reading, block: Block, used: set[int]) -> None:
    """Names the columns of numbers that have no role, and that the user did not set aside."""
    empty = [c for c in block.columns if block.name(c) and not block.grid.kinds[block.rows, c].any()]
    if unused := [block.label(c) for c in [*block.numeric, *empty, *block.others] if c not in used]:
        reading.notice(
            f"{block.grid.name}: {listed(unused, 4)} {'is' if len(unused) == 1 else 'are'} not used."
        )


def _question(reading: Reading, block: Block, column: int, bearing: str) -> AmbiguousInput:
    handle, values = _handle(block, column), list(dict.fromkeys(block.groups(column).tolist()))
    reading.asked, was = column, reading.assigned
    reading.assigned = {role: [c for c in own if c != column] for role, own in reading.assigned.items()}
    _offer_rows(reading, block, column, list(filter(None, reading.choices.rows.split(";"))))
    ways = []
    if fitting := [role for role in _MARKS if role in reading.roles]:
        example = reading.flag(f"columns {fitting[0]}={handle}")
        ways += [f"say what it holds {example}"] * (
            bearing in (_FLAG, _STATUS)
            or (len(values) == 2 and column not in block.apart)
            or bool(block.matching("stat|code|flag", [column]))
        )
    if "number" in reading.roles and _is_whole(block, column):
        ways.append(f"say that it counts buildings {reading.flag(f'columns number={handle}')}")
    if 1 < len(values) < block.rows.size:
        ways.append(f"choose the rows of one value {reading.flag(f'rows {handle}={values[0]}')}")
    if (role := next((r for r, own in was.items() if column in own), "")) and not ways:
        ways.append(f"confirm its role, with all columns that have it {reading.flag(f'columns {role}=...')}")
    ways.append(f"{'or ' * bool(ways)}ignore it {reading.flag(f'columns ignore={handle}')}")
    advice = ", ".join(ways)
    return AmbiguousInput(
        f"{block.grid.name}: the column '{block.label(column)}' {bearing} "
        f"({listed(filter(None, values), 4)}), which could change the result. "
        f"{advice[0].upper()}{advice[1:]}.",
        "columns",
    )
