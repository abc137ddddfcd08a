"""The sheets of a case's workbook, which holds all that its report does."""

from collections.abc import Sequence
from dataclasses import replace

from fragilis.project import overview
from fragilis.project.cases import Case, checked
from fragilis.project.ratios import ratio_table
from fragilis.project.title_block import TitleBlock
from fragilis.report import checking
from fragilis.report.spreadsheets import case_tables, figure_table
from fragilis.report.working import working_tables
from fragilis.tables import Cell, Table

# More than this, as in an event set, takes minutes to write, and stands in summary as it does in the report.
_MOST_CELLS = 300_000


def sheets(case: Case, title: TitleBlock) -> list[Table]:
    """The results come first. A figure's faint curves are on the sheets of the data and the replicates."""
    result = checked(case)
    data = [
        replace(
            table if len(table) * len(table.columns) <= _MOST_CELLS else checking.digest(table),
            name=f"Data, {table.name}",
        )
        for table in checking.data(case)
    ]
    figures = [
        replace(
            figure_table(replace(figure, series=tuple(s for s in figure.series if s.style != "faint"))),
            name=f"Figure, {figure.title or figure.key}",
        )
        for figure in case.figures
    ]
    tables = [
        *case_tables(case),
        checking.about(case, result, title),
        checking.inputs(case),
        checking.files(case),
        checking.changes(case),
        checking.options(case),
        *checking.option_tables(case),
        *working_tables(case.presentation.worked_result),
        *data,
        *figures,
    ]
    return [table for table in tables if len(table)]


def batch_sheets(cases: Sequence[Case], title: TitleBlock) -> list[Table]:
    cells = checking.title_cells(title)
    cautions: list[dict[str, Cell | None]] = [
        {"Case": case.name, "Caution": notice.title, "Text": notice.text}
        for case in cases
        if case.status == "done"
        for notice in checked(case).cautions
    ]
    tables = [
        overview.summary(cases),
        ratio_table(cases),
        Table.from_rows("Cautions", cautions),
        Table("Report", {"Item": tuple(cells), "Text": tuple(cells.values())}),
        *(
            replace(figure_table(figure), name=f"Figure, {figure.title or figure.key}")
            for figure in overview.overlays(cases)
        ),
    ]
    return [table for table in tables if table]
