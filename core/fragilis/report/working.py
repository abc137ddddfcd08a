"""Sets a result's steps in type, for the report and the workbook. It computes nothing."""

from collections.abc import Iterator, Sequence

import numpy as np

from fragilis.model.steps import Step
from fragilis.numerics.arrays import Cells, empty
from fragilis.report.blocks import Block, Grid, Paragraph, grids
from fragilis.tables import Cell, Table
from fragilis.workflows.result import Result

_NO_WORKING = "This result is of an earlier version, which kept no working. Run the case again to have it."


def _sections(steps: Sequence[Step]) -> dict[str, list[Step]]:
    sections: dict[str, list[Step]] = {}
    for step in steps:
        sections.setdefault(step.title, []).append(step)
    return sections


def _tables(title: str, steps: Sequence[Step], result: Result) -> list[Table]:
    """The first column is of IMs. Tables of the same IMs stand side by side, and share what is alike."""
    groups: dict[bytes, list[Step]] = {}
    for step in steps:
        if step.table:
            groups.setdefault(next(iter(step.table.values())).tobytes(), []).append(step)
    tables = []
    for group in groups.values():
        columns: dict[str, Cells] = {}
        for step in group:
            for name, values in step.table.items():
                is_shared = all(np.array_equal(other.table.get(name, empty()), values) for other in group)
                columns[name if is_shared else f"{step.subject}: {name}"] = values
        subject = f", {group[0].subject}" if len(group) == 1 and group[0].subject else ""
        tables.append(
            Table(
                f"{title}, level by level{subject}",
                columns,
                quantities={next(iter(columns)): result.measure.amounts},
            )
        )
    return tables


def _explanation(steps: Sequence[Step]) -> str:
    sources = "; ".join(dict.fromkeys(step.source for step in steps if step.source))
    texts = list(dict.fromkeys(step.text for step in steps if step.text))
    return " ".join([*texts, f"After {sources}."] if sources else texts)


def working_blocks(result: Result) -> Iterator[Block]:
    if not result.steps:
        yield Paragraph(_NO_WORKING)
    for title, steps in _sections(result.steps).items():
        yield Paragraph(_explanation(steps), lead=f"{title}.")
        for table in _tables(title, steps, result):
            yield from grids(table, "")
        rows = [[step.subject, step.line] for step in steps if step.line]
        if any(subject for subject, _ in rows):
            yield Grid("", [], rows, [False, False])
        elif rows:
            yield Grid("", [], [[line] for _, line in rows], [False])


def working_tables(result: Result) -> list[Table]:
    rows: list[dict[str, Cell | None]] = []
    tables = []
    for title, steps in _sections(result.steps).items():
        rows.append({"Step": title, "For": "", "Equation": _explanation(steps)})
        rows += [
            {"Step": title, "For": step.subject, "Equation": step.line, "Result": step.result}
            for step in steps
            if step.line
        ]
        tables += _tables(title, steps, result)
    return [Table.from_rows("Equations", rows), *tables]
