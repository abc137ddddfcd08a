"""Reads an .xlsx workbook into grids, with no need for Excel."""

import io
import re
import warnings
import zipfile
from typing import Any

from fragilis.files.table import cells
from fragilis.files.table.grid import MOST_CELLS, Grid
from fragilis.model.errors import InputError

MOST_UNPACKED_BYTES = 500_000_000
_SHEET = re.compile(r"xl/worksheets/[^/]+\.xml")
_FILLED_CELL = re.compile(rb"""[<:]c (?:[^>]*? )?r=["']([A-Z]{1,3})(\d+)["'][^>]*(?<!/)>(?!</)""")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_grids(data: bytes, file: str) -> list[Grid]:
    if not data.startswith(b"PK"):
        raise InputError(
            f"{file} is an old .xls workbook, or has a password. Save it in Excel as a plain .xlsx."
        )
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"{file} unpacks to {unpacked / 1e6:,.0f} MB, and the limit for a workbook is 500 MB. "
                    "Save the sheet that you need in a workbook of its own."
                )
            extents = {
                name: _extent(archive, name, file) for name in archive.namelist() if _SHEET.fullmatch(name)
            }
        values, formulas = (_sheets(data, file, stored, extents) for stored in (True, False))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise.
        raise InputError(
            f"{file} is damaged, or is not an .xlsx workbook. Open it in Excel and save it again."
        ) from error
    return [_grid(file, name, rows, formulas[name]) for name, rows in values.items()]


def _too_large(file: str) -> InputError:
    return InputError(
        f"{file} spans over {MOST_CELLS:,} cells, which is the limit. Keep the data alone in it."
    )


def _extent(archive: zipfile.ZipFile, name: str, file: str) -> tuple[int, int]:
    """The last row and column of a sheet that hold anything, found without parsing it.

    The size that a sheet states of itself is often wrong.
    """
    from openpyxl.utils import column_index_from_string

    rows, columns, rest = 0, 0, b""
    with archive.open(name) as stream:
        while part := stream.read(1 << 20):
            if found := _FILLED_CELL.findall(rest + part):
                rows = max(rows, *map(int, {row for _, row in found}))
                columns = max(columns, *(column_index_from_string(c.decode()) for c in {c for c, _ in found}))
            if rows * columns > MOST_CELLS:
                raise _too_large(file)
            rest = part[-200:]
    return rows, columns


def _sheets(
    data: bytes, file: str, stored_values: bool, extents: dict[str, tuple[int, int]]
) -> dict[str, list[list[Any]]]:
    import openpyxl

    sheets: dict[str, list[list[Any]]] = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=stored_values, keep_links=False
        )
        for sheet in book.worksheets:
            sheet.reset_dimensions()
            sheets[sheet.title], count = [], 0
            rows, columns = extents.get(getattr(sheet, "_worksheet_path", ""), (0, 0))
            for row in sheet.iter_rows(max_row=rows or None, max_col=columns or None):
                # A formula that gives an empty text has a stored value, which its type shows.
                kept = ["" if cell.value is None and cell.data_type == "str" else cell.value for cell in row]
                if (count := count + len(kept)) > MOST_CELLS:
                    raise _too_large(file)
                while kept and kept[-1] is None:
                    kept.pop()
                sheets[sheet.title].append(kept)
    return sheets


def _grid(file: str, name: str, rows: list[list[Any]], formulas: list[list[Any]]) -> Grid:
    unstored = []
    for row, (values, sources) in enumerate(zip(rows, formulas)):
        values.extend([None] * (len(sources) - len(values)))
        for column, source in enumerate(sources):
            if values[column] is None and source is not None:
                values[column] = source if str(source).startswith("=") else "="
                unstored.append((row, column))
    while rows and not rows[-1]:
        rows.pop()
    grid = Grid.of(
        file, name, [["" if v is None else cells.unspaced(str(v).strip()) for v in row] for row in rows]
    )
    for place in unstored:
        grid.kinds[place] = cells.BROKEN
    return grid
