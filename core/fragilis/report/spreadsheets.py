"""Tables as CSV, Excel and MATLAB files. A name from a user's file stays text in all of them."""

import csv
import io
import math
import re
from collections.abc import Sequence
from typing import IO, Any

import numpy as np

from fragilis.figures.description import Figure
from fragilis.numerics.arrays import Cells, floats
from fragilis.project.cases import Case, checked
from fragilis.report.as_json import state_json
from fragilis.report.ranges import own_range
from fragilis.tables import Cell, Table, stacked

_SHEET_ROWS = 1_000_000
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return _CONTROL.sub("\ufffd", text)


def inert(cell: Cell) -> str:
    """A cell for CSV or the clipboard. A text that a spreadsheet would evaluate gets an apostrophe."""
    if not isinstance(cell, str):
        return "" if math.isnan(cell) else f"{cell:.12g}"
    return f"'{cell}" if cell.lstrip()[:1] in ("=", "+", "-", "@") else cell


def csv_text(table: Table, delimiter: str = ",") -> str:
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=delimiter, lineterminator="\n")
    writer.writerow(map(inert, table.columns))
    writer.writerows(map(inert, row) for row in table.rows())
    return stream.getvalue()


def write_csv(table: Table, stream: IO[bytes]) -> None:
    """The byte-order mark makes Excel read the Greek letters."""
    stream.write(csv_text(table).encode("utf-8-sig", errors="replace"))


def write_workbook(tables: Sequence[Table], stream: IO[bytes]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = Workbook(write_only=True), Font(bold=True)

    def cell(sheet: Any, value: Cell, heading: bool = False) -> Any:
        if not isinstance(value, str):
            return value if math.isfinite(value) else None
        text = WriteOnlyCell(sheet, printable(value))
        text.data_type = "s"
        if heading:
            text.font = bold
        return text

    for table in tables:
        sheet = None
        for index, row in enumerate(table.rows()):
            if sheet is None or index % _SHEET_ROWS == 0:
                sheet = book.create_sheet(re.sub(r"[\[\]:*?/\\']", " ", printable(table.name))[:29])
                sheet.freeze_panes = "A2"
                for position, (name, column) in enumerate(table.columns.items()):
                    longest = max(
                        map(len, [table.heading(name), *(column[:200] if isinstance(column, tuple) else ())])
                    )
                    sheet.column_dimensions[get_column_letter(position + 1)].width = min(
                        max(longest + 3, 13), 80
                    )
                sheet.append([cell(sheet, table.heading(name), heading=True) for name in table.columns])
            sheet.append([cell(sheet, value) for value in row])
    book.save(stream)


def case_tables(case: Case) -> list[Table]:
    """The result's tables, then its curves, its replicates and its notices."""
    result = checked(case)
    tables = list(case.presentation.tables)
    if result.fitted:
        low, high = own_range(case) or (result.im_range[0] / 2, result.im_range[1] * 2)
        im = np.geomspace(low, high, 200)
        curves: dict[str, Cells] = {
            f"P[{state.name}]": curve.probability(im) for state, curve in result.fitted
        }
        tables.append(Table("Fragility curves", {result.measure.label: im, **curves}))
    drawn = []
    for state in result.limit_states:
        known = state.uncertainty
        columns: dict[str, Cells] = {
            name: v
            for name, v in (("η", known.etas), ("β", known.betas), ("Rate (/yr)", known.rates))
            if v.size
        }
        if columns:
            drawn.append(Table("Replicates", {"Limit state": (state.name,) * (known.used or 0), **columns}))
    if drawn:
        tables.append(stacked(drawn))
    return [
        *tables,
        *(
            [
                Table(
                    "Notices",
                    {
                        "Notice": tuple(n.text for n in result.notices),
                        "Grade": tuple(n.grade for n in result.notices),
                    },
                )
            ]
            if result.notices
            else []
        ),
    ]


def figure_table(figure: Figure) -> Table:
    """The numbers behind a figure, series under series."""
    parts = []
    for index, series in enumerate(figure.series):
        size = max(series.x.size, series.y.size)
        values = {name: v for name, v in (("x", series.x), ("y", series.y), ("z", series.z)) if v.size}
        parts.append(
            Table(figure.title, {"Series": (series.label or f"{series.kind} {index + 1}",) * size, **values})
        )
    table = stacked(parts) if parts else Table(figure.title, {})
    names = {"x": figure.x_label or "x", "y": figure.y_label or "y", "z": "Upper end or value"}
    return Table(table.name, {names.get(name, name): column for name, column in table.columns.items()})


def write_mat(case: Case, stream: IO[bytes]) -> None:
    """``limit_states`` is a struct array with the JSON's keys and the replicates; each table is a struct."""
    from scipy.io import savemat

    def identifier(text: str) -> str:
        spelled = text.translate(str.maketrans({"η": "eta", "β": "beta", "λ": "lambda", "Γ": "gamma"}))
        name = re.sub(r"[^a-z0-9]+", "_", spelled.lower()).strip("_")[:56]
        return name if name[:1].isalpha() else f"x_{name}"

    result = checked(case)
    content: dict[str, Any] = {"name": printable(case.name), "method": result.method}
    content["cautions"] = np.array([printable(n.text) for n in result.cautions], dtype=object)
    states = [
        {key: np.nan if value is None else value for key, value in state_json(state).items()}
        | {"etas": state.uncertainty.etas, "betas": state.uncertainty.betas, "rates": state.uncertainty.rates}
        for state in result.limit_states
    ]
    if states:
        content["limit_states"] = array = np.empty(len(states), dtype=[(key, object) for key in states[0]])
        for index, state in enumerate(states):
            array[index] = tuple(state.values())
    tables = content["tables"] = dict[str, Any]()
    for table in (table for table in case_tables(case) if table.name != "Replicates"):
        fields = tables[identifier(table.name)] = {}
        for position, (name, column) in enumerate(table.columns.items()):
            key = identifier(name) if identifier(name) not in fields else f"{identifier(name)}_{position + 1}"
            fields[key] = np.array(column, dtype=object) if isinstance(column, tuple) else floats(column)
    savemat(stream, content, long_field_names=True, oned_as="column")
