"""The content of a report, apart from its form."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from fragilis.options import declared
from fragilis.project import overview
from fragilis.project.cases import Case
from fragilis.project.ratios import ratio_table
from fragilis.project.sheets import sheets_of
from fragilis.tables import Table
from fragilis.version import __version__
from fragilis.wording import counted, listed, without_flags
from fragilis.workflows.figures import Figure
from fragilis.workflows.result import Headline, Result

_MOST_COLUMNS = 10


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    text: str
    is_notice: bool = False
    is_caution: bool = False


@dataclass(frozen=True)
class Headlines:
    items: Sequence[Headline]


@dataclass(frozen=True)
class Figures:
    items: Sequence[Figure]


@dataclass(frozen=True)
class Grid:
    """A table as text. ``numeric`` marks the columns that are set to the right."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    numeric: list[bool]


Block = Heading | Paragraph | Headlines | Figures | Grid


@dataclass(frozen=True)
class Document:
    title: str
    byline: str
    blocks: list[Block]


def _grids(table: Table, caption: str | None = None) -> Iterator[Grid]:
    """A wide table is set in parts, each with the first column."""
    first, *others = table.columns
    parts = -(-len(others) // (_MOST_COLUMNS - 1)) or 1
    size = -(-len(others) // parts)
    for part in range(parts):
        names = [first, *others[part * size : (part + 1) * size]]
        rows = [[without_flags(table.shown(name, row)) for name in names] for row in range(len(table))]
        title = table.name if caption is None else caption
        yield Grid(
            f"{title}, continued" if part else title,
            names,
            rows,
            [not isinstance(table.columns[n], tuple) for n in names],
        )


def _inputs(case: Case) -> Iterator[Block]:
    rows = []
    files = {(s.name, s.sha256): s for data in case.inputs.values() for s in data.sources}
    for name, data in case.inputs.items():
        slot = case.workflow.slot(name)
        choices = [
            f"{entry.option.label}: {entry.shown(value)}"
            for key, entry in declared(type(data.choices)).items()
            if (value := getattr(data.choices, key)) != entry.default and key != "levels"
        ]
        edited = ["edited after reading"] if data.edited and data.sources else []
        rows.append(
            [slot.label.removeprefix("or "), data.label, "; ".join([slot.describe(data), *choices, *edited])]
        )

    if rows:
        yield from (Heading("Inputs"), Grid("", ["Input", "Source", "As understood"], rows, [False] * 3))
    if files:
        yield Grid(
            "Files",
            ["File", "Bytes", "SHA-256"],
            [[s.name, f"{s.size:,}", s.sha256] for s in files.values()],
            [False, True, False],
        )


def _options(case: Case) -> Grid:
    facts, defaults = case.workflow.facts(case.inputs), case.workflow.context(case.inputs).defaults
    has_loss = bool(case.result and case.result.vulnerability)
    cells = []
    for name, entry in declared(type(case.options)).items():
        value, section = getattr(case.options, name), entry.option.section
        idle = (section == "Vulnerability" and not has_loss) or (
            section in ("Studies", "Names") and value == entry.default
        )
        if entry.kind != "table" and case.options.applies(name, facts) and not idle:
            from_input = value == entry.default and name in defaults
            cells += [
                entry.option.label,
                f"{defaults[name]} (from the input)" if from_input else entry.shown(value),
            ]
    cells += [""] * (-len(cells) % 4)
    return Grid(
        "",
        ["Option", "Value"] * 2,
        [cells[start : start + 4] for start in range(0, len(cells), 4)],
        [False] * 4,
    )


def _cautions(result: Result) -> list[Block]:
    found: list[Block] = [
        Paragraph(f"Caution. {without_flags(n.text)}", is_caution=True) for n in result.cautions
    ]
    return found or [Paragraph("There is no caution about these results.")]


def _case(case: Case, result: Result) -> Iterator[Block]:
    yield Paragraph(f"{result.method}. Reference: {result.reference}.")
    if case.note:
        yield Paragraph(case.note)
    yield Headlines(result.headline)
    yield from _cautions(result)
    yield Figures([figure for figure in case.figures if figure.series])
    yield Heading("Notices")
    notes = [Paragraph(without_flags(n.text), is_notice=True) for n in result.notices if not n.is_caution]
    yield from notes or [Paragraph("None but the cautions above." if result.cautions else "None.")]
    yield Heading("Results")
    for table in (table for table in result.tables if not table.bulk and len(table)):
        yield from _grids(table)
    if bulk := [f"{table.name} ({counted(len(table), 'row')})" for table in result.tables if table.bulk]:
        yield Paragraph(f"In the Excel and CSV exports only: {'; '.join(bulk)}.")
    yield from _inputs(case)
    yield from (Heading("Options"), _options(case))
    for sheet in sheets_of(case).values():
        if len(table := sheet.table()) and table.columns:
            yield from _grids(table)


def document(cases: Sequence[Case]) -> Document:
    """A case whose result is stale or missing is listed, and its old numbers are not printed."""
    blocks: list[Block] = []
    if len(cases) > 1:
        table = overview.summary([case for case in cases if case.status != "stale"])
        brief = Table(
            table.name,
            {name: c for name, c in table.columns.items() if name not in ("Method", "Notices", "Problem")},
        )
        doubted = [
            case.name for case in cases if case.status == "done" and case.result and case.result.cautions
        ]
        text = (
            f"Caution. The results of {listed(doubted, 12)} may be wrong. Each one's own page says why, and "
            "by how much."
        )
        blocks += [
            Heading("Summary"),
            *([Paragraph(text, is_caution=True)] if doubted else []),
            *(_grids(brief, "") if len(brief) else ()),
            Figures(overview.overlays(cases)),
        ]
        if ratios := ratio_table(cases):
            blocks += _grids(ratios)
    for case in cases:
        blocks += [Heading(case.name, 1)] if len(cases) > 1 else []
        if case.result and case.status == "done":
            blocks += _case(case, case.result)
        else:
            blocks.append(
                Paragraph(
                    without_flags(case.error) or "This case has not been run with its present settings.",
                    is_notice=True,
                )
            )
    title = cases[0].name if len(cases) == 1 else f"Report on {counted(len(cases), 'case')}"
    return Document(title, f"Fragilis {__version__}, {date.today().isoformat()}", blocks)
