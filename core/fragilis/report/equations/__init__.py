"""A case's equations with its own values, so that a checker can follow them by hand.

They are worked from the saved result. Values are filled in only where they give the reported number again.
"""

from fragilis.project.cases import Case
from fragilis.report.equations import fits, models, risk
from fragilis.report.equations.step import Step
from fragilis.tables import Cell, Table
from fragilis.workflows.result import Result

__all__ = ["Step", "as_tables", "steps_of"]


def steps_of(case: Case, result: Result) -> list[Step]:
    return [*models.steps(case, result), *fits.steps(case, result), *risk.steps(case, result)]


def as_tables(steps: list[Step]) -> list[Table]:
    rows: list[dict[str, Cell | None]] = []
    for step in steps:
        rows.append({"Step": step.title, "For": "", "Equation": step.formula})
        rows += [
            {"Step": step.title, "For": w.subject, "Equation": w.values, "Result": w.result}
            for w in step.worked
        ]
    return [Table.from_rows("Equations", rows), *(step.table for step in steps if step.table)]
