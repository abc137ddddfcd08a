"""One table, saved again in each of the forms that formats.md lists under "Any table"."""

import io
import re

import openpyxl

NUMBER = re.compile(r"-?\d*\.?\d+(e[-+]?\d+)?", re.I)


def numbers(rows, change):
    return [[change(cell) if NUMBER.fullmatch(cell) else cell for cell in row] for row in rows]


def commas(rows):
    return numbers(rows, lambda cell: cell.replace(".", ","))


def joined(rows, delimiter="\t", end="\n"):
    def quoted(cell):
        return (
            f'"{cell}"' if delimiter.strip(" ") and delimiter.strip(" ") in cell and cell[0] != '"' else cell
        )

    return "".join(delimiter.join(map(quoted, row)) + end for row in rows)


def workbook(sheets, as_text=False):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows if as_text else numbers(rows, float):
            sheet.append([cell if cell != "" else None for cell in row])
    book.save(stream)
    return stream.getvalue()


def _has_header(rows):
    return not any(NUMBER.fullmatch(cell) for cell in rows[0])


def _whole(cell):
    return re.fullmatch(r"-?\d+", cell)


def _exponents(rows, form):
    return numbers(rows, lambda cell: cell if _whole(cell) else form(*f"{float(cell):.14e}".split("e")))


TEXT_FORMS = {
    "tabs": joined,
    "commas": lambda rows: joined(rows, ","),
    "commas and spaces": lambda rows: joined(rows, ", "),
    "semicolons": lambda rows: joined(rows, ";"),
    "spaces": lambda rows: joined(rows, "   "),
    "decimal commas, semicolons": lambda rows: joined(commas(rows), ";"),
    "decimal commas, tabs": lambda rows: joined(commas(rows)),
    "decimal commas, spaces": lambda rows: joined(commas(rows), "  "),
    "decimal commas, quoted": lambda rows: joined(numbers(rows, lambda c: f'"{c.replace(".", ",")}"'), ","),
    "UTF-8 mark": lambda rows: joined(rows).encode("utf-8-sig"),
    "UTF-16": lambda rows: joined(rows).encode("utf-16"),
    "UTF-16, no mark": lambda rows: joined(rows).encode("utf-16-be"),
    "Windows code page": lambda rows: ("Università, edificio più alto\n" + joined(rows)).encode("cp1252"),
    "CRLF": lambda rows: joined(rows, end="\r\n"),
    "CR": lambda rows: joined(rows, end="\r"),
    "CR CR LF": lambda rows: joined(rows, ",", "\r\r\n"),
    "title": lambda rows: "Results of the north frame\n\n" + joined(rows, ","),
    "comments": lambda rows: "# made in 2020\n% by a script\n" + joined(rows) + "# the end\n",
    "unit row": lambda rows: joined(
        [rows[0], ["[-]"] * len(rows[0]), *rows[1:]] if _has_header(rows) else rows
    ),
    "empty rows": lambda rows: "\n" + joined(rows, ";", "\n\n") + ";;\n",
    "trailing separators": lambda rows: joined(rows, ",", ",,\n"),
    "quoted": lambda rows: joined([[f'"{cell}"' for cell in row] for row in rows], ","),
    "Fortran": lambda rows: joined(_exponents(rows, lambda m, e: f"{m}D{e}")),
    "long exponents": lambda rows: joined(_exponents(rows, lambda m, e: f"{m}e{int(e):+04}")),
    "Unicode minus": lambda rows: joined(_exponents(rows, lambda m, e: f"{m}e{e}")).replace("e-", "e−"),
    "letter case": lambda rows: joined([[f" {cell.upper()} " for cell in rows[0]], *rows[1:]], ","),
}
FORMS = TEXT_FORMS | {
    "workbook": lambda rows: workbook({"Foglio1": rows}),
    "workbook, numbers as text": lambda rows: workbook({"Foglio1": commas(rows)}, as_text=True),
    "workbook, moved": lambda rows: workbook(
        {"Notes": [["none"]], "Data": [["A title"], [], *(["", *r] for r in rows)]}
    ),
}


def saved(write, rows, form, stem="table"):
    content = FORMS[form](rows)
    return write(stem + (".txt" if form in TEXT_FORMS else ".xlsx"), content)
