"""Reads a damage survey: a row per building with its grade, or per IM with the number in each grade."""

import re
from dataclasses import replace

import numpy as np

from fragilis.files.inputs.base import Dataset
from fragilis.files.inputs.evidence import GRADE, MOST_GRADES, SURVEYED, SurveyInput
from fragilis.files.inputs.responses import IM
from fragilis.files.reading import Reading
from fragilis.files.table import accounting, cells, flags, headers, roles
from fragilis.files.table.blocks import Block
from fragilis.files.table.finding import find_table
from fragilis.files.table.labels import take_labelled
from fragilis.files.table.preamble import without_counts
from fragilis.model.errors import AmbiguousInput, InputError
from fragilis.model.wording import counted, listed
from fragilis.numerics.arrays import Cells, FloatArray, floats
from fragilis.tables import Table

_ROLES = {
    "im": "IM",
    "grade": "damage grade",
    "number": "number of buildings",
    "bin": "number in a grade, rising",
}
_GRADE_COLUMN = r"^(d[sgl]|ems\S*|grade?|grado\b.*|.*\b(damage|danno)\b.*|.*(破坏|被害).*)$"
_NUMBERED = re.compile(
    r"(?:(?:n|no|num|number|count)\W* ?(?:of |in )?)?"
    r"(?:d[sgl]?|g|(?:damage )?(?:grade|state|level)|damage) ?-?(\d)",
    re.I,
)
# From no damage up. The words of one line are one grade of different scales.
_WORDS = (
    "none|no damage|undamaged|intact|null|nullo|nessun[o]?( danno)?|基本完好|無被害",
    "negligible|insignificant",
    "slight|light|minor|leggero|lieve|轻微破坏",
    "moderate|medium|medio|中等破坏",
    "substantial",
    "extensive|heavy|severe|major|grave|严重破坏",
    "very heavy|gravissimo",
    "partial collapse|near collapse",
    "complete|destroyed|destruction|毁坏",
    "(total )?collaps(ed?)|crollo|倒塌",
)
_NUMBER = (
    r"^(n|num|number|count|total|totale|buildings|edifici|qty|quantity|freq\w*|棟数|栋数|"
    r"(n|no\.?|num|number|total) (of )?(b\w*|edifici))$"
)


def rank(text: str) -> float | None:
    """The place of a grade's name on its scale, with 0 for no damage."""
    text = re.sub(r"[\s_]+", " ", headers.narrow(text)).strip().lower()
    if len(text) == 1 and text.isdecimal():
        return float(text)
    if found := _NUMBERED.match(text):
        return float(found[1]) if not text[found.end() :][:1].isdigit() else None
    spelled = (index for index, words in enumerate(_WORDS) if re.fullmatch(f"({words})( damage)?", text))
    return next(map(float, spelled), None)


def _grade_columns(block: Block) -> list[int]:
    ranks = {c: own for c in block.numeric if (own := rank(block.name(c))) is not None}
    return sorted(ranks, key=ranks.__getitem__) if len(set(ranks.values())) == len(ranks) > 1 else []


def _holds_grades(block: Block, column: int) -> bool:
    if not block.is_numeric(column):
        words = flags.distinct(block, column) - {""}
        return bool(words) and len(words) <= MOST_GRADES and all(rank(word) is not None for word in words)
    values = block.grid.values[block.rows, column]
    return bool(np.isin(values[~np.isnan(values)], np.arange(MOST_GRADES)).all())


def _named_grades(block: Block) -> list[int]:
    named = block.without(headers.EDP, block.matching(_GRADE_COLUMN))
    worded = [c for c in block.columns if not block.is_numeric(c) and block.count(c) > 2]
    return [column for column in named or worded if _holds_grades(block, column)]


def is_survey(block: Block) -> bool:
    """Whether the header or the counts show that the table cannot be one of analyses."""
    if (bins := _grade_columns(block)) and not block.name(bins[0]).isdecimal():
        counts = block.grid.values_at(block.rows, bins)
        is_whole = not (np.nan_to_num(counts) % 1).any()
        return is_whole and (rank(block.name(bins[0])) == 0 or bool((np.diff(counts) > 0).any()))
    return bool(_named_grades(block)) and not block.matching(headers.EDP)


def refuse_survey(reading: Reading, block: Block) -> None:
    if is_survey(block) and not (reading.choices.layout or roles.names_any(reading, "edp", "failures")):
        raise InputError(
            f"{block.grid.name} is a damage survey: it gives buildings' damage grades, and no analyses. "
            "Choose the workflow Damage survey (fragilis survey)."
        )


def _find(block: Block) -> roles.Assigned:
    bins = _grade_columns(block)
    grade = [] if bins else _named_grades(block)
    number = [column for column in block.matching(_NUMBER, block.numeric) if not block.is_index(column)][:1]
    rest = [column for column in block.numeric if column not in bins + grade + number]
    im = block.matching(headers.IM, rest)
    if (
        not (bins or grade)
        and len(coded := [c for c in rest if c not in im and _holds_grades(block, c)]) == 1
    ):
        grade, rest = (coded, [c for c in rest if c not in coded]) if len(rest) == 2 else ([], rest)
    im = im or block.without(f"{headers.HARMLESS}|{headers.LABEL}", rest)
    return {
        "im": im if len(im) == 1 else [],
        "grade": grade if len(grade) == 1 else [],
        "number": number,
        "bin": bins,
    }


def _counts(block: Block, column: int) -> FloatArray:
    values = np.nan_to_num(block.matrix([column])[:, 0], posinf=-1)
    block.require(
        (values >= 0) & (values % 1 == 0) & (values < 1e9),
        column,
        "a number of buildings must be a whole number",
        "Give the counts: shares do not say how much each row weighs.",
    )
    return values


def _by_bin(reading: Reading, block: Block, assigned: roles.Assigned) -> dict[str, Cells]:
    bins, file = assigned["bin"], block.grid.name
    names, counts = block.labels(bins, [IM]), [_counts(block, column) for column in bins]
    total = _counts(block, assigned["number"][0]) if assigned["number"] else None
    if rank(names[0]) not in (0, None):
        reading.offer("layout", ["bins"])
        if total is None:
            raise InputError(
                f"{file} has no column of undamaged buildings. Add one named DS0, or their total."
            )
        if not (reading.choices.layout or (np.diff(counts, axis=0) > 0).any()):
            raise AmbiguousInput(
                f"{file} has no column DS0, so its numbers may be those in each grade, or those that reach "
                "it. Confirm the first (--layout bins), or load it as stripes.",
                "layout",
            )
        names, counts = ["DS0", *names], [total - sum(counts), *counts]
        block.require(counts[0] >= 0, assigned["number"][0], "the grades add up to more", "Correct the row.")
        reading.notice(f"{file}: the buildings in no grade are taken as undamaged.")
    elif total is not None:
        way_out = "Give the number in each grade, not the number that reach it."
        block.require(
            total == sum(counts), assigned["number"][0], "the grades do not add up to this", way_out
        )
    elif len(counts) > 2 and block.rows.size > 3 and (np.diff(counts, axis=0) <= 0).all():
        reading.offer("layout", ["bins"])
        if not reading.choices.layout:
            raise AmbiguousInput(
                f"{file}: every grade has fewer buildings than the one before, so the numbers may be those "
                "that reach it. Confirm that they are those in each grade (--layout bins), or load it as "
                "stripes.",
                "layout",
            )
    return dict(zip(names, counts))


def _grades(block: Block, column: int) -> tuple[FloatArray, list[str]]:
    """Each row's grade, and the grades' names if they are words."""
    way_out = f"Write it as 0 for none, 1, 2 and so on up to {MOST_GRADES - 1}."
    if flags.is_flag(block, column):
        return floats(flags.yes(block, column)), []
    if block.is_numeric(column):
        grades = block.matrix([column])[:, 0]
        block.require(np.isin(grades, np.arange(MOST_GRADES)), column, "this is no damage grade", way_out)
        return grades, []
    ranks = {text: rank(text) for text in set(block.texts(column))}
    grades = floats([np.nan if (own := ranks[text]) is None else own for text in block.texts(column)])
    block.require(~np.isnan(grades), column, "this is no damage grade that is known", way_out)
    if any(character.isdigit() for text in ranks for character in text):
        return grades, []
    names = {0.0: "None"} | {own: text.capitalize() for text, own in sorted(ranks.items()) if own}
    return floats(np.searchsorted(sorted(names), grades)), [names[own] for own in sorted(names)]


def read_survey(reading: Reading) -> Dataset:
    grid, _, labelled = take_labelled(reading.table_grid("Survey"))
    block = accounting.narrowed(reading, find_table(reading, without_counts(reading, grid)))
    assigned = roles.assign(reading, block, _ROLES, ["im"], lambda: _find(block))
    if roles.names_any(reading, "grade", "bin"):
        assigned["bin" if roles.names_any(reading, "grade") else "grade"] = []
    if not assigned["grade"] and len(assigned["bin"]) < 2:
        raise roles.ask(reading, block, "it is not clear which column holds the damage grade", "grade")
    accounting.account(reading, block, assigned)
    im, needed = assigned["im"][0], assigned["im"][:1] + assigned["grade"][:1]
    blank = (grid.kinds_at(block.rows, needed) <= cells.NUMBER) & np.array(
        [block.keys(column) == "" for column in needed]
    ).T
    for lacking, what in (
        (blank.any(axis=-1), "with no IM or no grade"),
        (grid.values[block.rows, im] == 0, "at IM 0"),
    ):
        if lacking.any():
            place = grid.place(int(block.rows[lacking.argmax()]))
            reading.notice(f"{place}: {counted(int(lacking.sum()), 'row')} {what} left out.")
    block = replace(block, rows=block.rows[~blank.any(axis=-1) & (grid.values[block.rows, im] != 0)])
    if block.rows.size == 0:
        raise InputError(
            f"{grid.name} has no row with both {listed(map(block.label, needed))}. Fill them in."
        )
    columns: dict[str, Cells] = {IM: block.positive(im, "the IM")}
    names: list[str] = []
    if assigned["grade"]:
        columns[GRADE], names = _grades(block, assigned["grade"][0])
        if assigned["number"]:
            columns[SURVEYED] = _counts(block, assigned["number"][0])
    else:
        columns |= _by_bin(reading, block, assigned)
    reading.data_rows = block.rows.tolist()
    measures = {IM: labelled.over(block.measure(im))}
    return SurveyInput.of("survey", Table("Survey", columns), measures=measures, grades=tuple(names))
