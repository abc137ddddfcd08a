"""The layout and the instructions of the Excel templates."""

from collections.abc import Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

Rows = Sequence[Sequence[Any]]
_SYNTHETIC = "The numbers in this workbook are synthetic, for demonstration only."
_RESULTS = {
    "Hazard": "Rising IM levels, and the annual rate at which each is exceeded.",
    "IM_based": (
        "The IM at which each record causes failure. If some records never failed, give the number of all "
        "records."
    ),
    "EDP_based": (
        "IM levels along row 3, and each record's EDP under them from row 5. Leave a collapse empty, or "
        "write -1."
    ),
    "Cloud": (
        "One record in each row. Add columns for further IMs, Magnitude and Distance (km) to rank the IMs."
    ),
    "IDA": "One run in each row. Add columns for further EDPs, such as storeys. Write -1 for a collapse.",
    "RINTC_x": (
        "Return periods in row 1 (as Tr = 475 anni), IM levels in row 2, records from row 3, the EDP "
        "capacity in L2."
    ),
    "RINTC_y": "The same for the other direction. It may stay empty.",
}
_PUSHOVER = {
    "Pushover": (
        "One step in each row, with the floors from the lowest to the roof. One floor column alone is the "
        "roof.",
        ["Building", "Base shear (kN)", *(f"Floor {i} (m)" for i in range(1, 5))],
    ),
    "Storeys": (
        "One row for each storey, from the ground up. The mode shape may stay empty.",
        ["Building", "Height (m)", "Mass (t)", "Mode shape"],
    ),
    "Buildings": (
        "Optional. T1 and Gamma replace the masses. Weights make a class.",
        ["Building", "T1 (s)", "Gamma", "Weight"],
    ),
    "Idealised curve": (
        "Optional, in place of a pushover: two to four corner points after the origin.",
        ["Building", "Roof displacement (m)", "Base shear (kN)"],
    ),
    "Drift limits": (
        "Limit states as storey drift ratios. Rows with no building hold for all.",
        ["Building", "Threshold", "Dispersion"],
    ),
    "Roof limits": (
        "Or limit states as roof displacements, in the unit of the pushover.",
        ["Building", "Threshold", "Dispersion"],
    ),
    "Consequence": ("Optional. One row for each limit state.", ["Mean loss ratio", "Standard deviation"]),
}


def _label(sheet: Any, place: str, text: str) -> None:
    sheet[place] = text
    sheet[place].font, sheet[place].fill = Font(bold=True), PatternFill("solid", fgColor="DDEBF7")


def _book(title: str, notes: Sequence[str], sheets: Mapping[str, str]) -> Any:
    book = Workbook()
    book.properties.creator = "Fragilis"
    first = book.active
    first.title, first.column_dimensions["A"].width, first.column_dimensions["B"].width = (
        "Instructions",
        18,
        115,
    )
    first.append([title])
    first["A1"].font = Font(bold=True, size=14)
    for row in [*([note] for note in notes), [], *sheets.items()]:
        first.append(row)
    for name in sheets:
        sheet = book.create_sheet(name)
        for column in range(1, 14):
            sheet.column_dimensions[get_column_letter(column)].width = 21
    return book


def _table(sheet: Any, header: Sequence[str], rows: Rows) -> None:
    for column, name in enumerate(header, 1):
        _label(sheet, f"{get_column_letter(column)}1", name)
    for row in rows:
        sheet.append(row)


def results_workbook(data: Mapping[str, Rows], im_name: str) -> Any:
    notes = [
        "Fill in Hazard and one of the other sheets, save, and drop the file on the Fragilis window.",
        "Use one IM unit throughout, and keep the labels. R2R-EU's workbooks are read too.",
    ]
    book = _book("Fragilis: analysis results", notes + [_SYNTHETIC] * bool(data), _RESULTS)
    for name, header in {
        "Hazard": [im_name or "IM", "Annual rate"],
        "IM_based": ["IM"],
        "Cloud": ["IM", "EDP"],
        "IDA": ["Record", im_name or "IM", "EDP"],
    }.items():
        _table(book[name], header, data.get(name, ()))
    stripes = data.get("EDP_based", ())
    labelled: dict[str, list[tuple[str, str, str, object]]] = {
        "IM_based": [
            ("C1", "Number of records:", "E1", len(data.get("IM_based", ()))),
            ("C3", "Number not collapsed", "E3", 0),
            ("C5", "Intensity measure", "E5", im_name),
        ],
        "EDP_based": [
            ("F1", "Number of records:", "H1", len(stripes[0]) - 1 if stripes else 0),
            ("J1", "Intensity measure", "L1", im_name),
            ("A3", "IM", "", ""),
            ("A4", "EDP", "", ""),
        ],
        "Cloud": [("J2", "Intensity measure", "L2", im_name)],
    }
    rintc: list[tuple[str, str, str, object]] = [
        ("A2", "Analisi", "", ""),
        ("L1", "EDP soglia (capacity)", "", ""),
        ("L3", "Intensity measure", "", ""),
    ]
    for name, cells in (labelled | {"RINTC_x": rintc, "RINTC_y": rintc}).items():
        for place, text, beside, value in cells:
            _label(book[name], place, text)
            if beside:
                book[name][beside].fill = PatternFill("solid", fgColor="FFF2CC")
                book[name][beside] = value if data else None
    for column, (level, *drifts) in enumerate(stripes, 2):
        book["EDP_based"].cell(3, column, level)
        for row, drift in enumerate(drifts, 5):
            book["EDP_based"].cell(row, 1, row - 4)
            book["EDP_based"].cell(row, column, drift)
    return book


def pushover_workbook(data: Mapping[str, Rows]) -> Any:
    notes = [
        "Fill in Pushover and Storeys, save, and drop the file on the Fragilis window.",
        "The units are those in the headers, which you may change: m, cm, mm, in or ft; kN, N, MN, kip or "
        "lbf; t or kg.",
        "Several names in the Building column make a population, or a class.",
    ]
    book = _book(
        "Fragilis: pushover",
        notes + [_SYNTHETIC] * bool(data),
        {name: text for name, (text, _) in _PUSHOVER.items()},
    )
    for name, (_, header) in _PUSHOVER.items():
        _table(book[name], header, data.get(name, ()))
    return book


def survey_workbook(rows: Rows) -> Any:
    notes = [
        "Fill in Survey, save, and drop the file on the Fragilis window. Take buildings of one class, and "
        "keep the undamaged ones.",
        "For counts by IM, replace the header by the IM, DS0, DS1 and so on, and give the number in each "
        "grade.",
    ]
    sheets = {
        "Survey": "One building in each row: the IM at its site, and its damage grade, with 0 for none.",
        "Hazard": f"Optional. {_RESULTS['Hazard']}",
    }
    book = _book("Fragilis: damage survey", notes + [_SYNTHETIC] * bool(rows), sheets)
    _table(book["Survey"], ["Building", "PGA (g)", "Damage grade"], rows)
    _table(book["Hazard"], ["PGA (g)", "Annual rate"], ())
    return book


def exposure_workbook() -> Any:
    notes = [
        "Fill in Exposure, save, and drop the file on the Fragilis window.",
        "The portfolio's steps then ask whether the values are totals or for each building, and for the "
        "vulnerabilities and the event set.",
    ]
    text = (
        "One asset in each row: its place in degrees, its building class, its number of buildings and its "
        "value."
    )
    book = _book("Fragilis: exposure", notes, {"Exposure": text})
    _table(book["Exposure"], ["id", "lon", "lat", "taxonomy", "number", "structural"], ())
    return book
