"""The content of a report, apart from its form: first what is signed, and then what is checked."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from fragilis.model.wording import counted, listed, without_flags
from fragilis.project import overview
from fragilis.project.cases import Case
from fragilis.project.ratios import ratio_table
from fragilis.project.title_block import UNTITLED, TitleBlock, logo_bytes
from fragilis.report import checking
from fragilis.report.blocks import Block, Document, Figures, Grid, Heading, Headlines, Paragraph, grids
from fragilis.report.sources import references
from fragilis.report.working import working_blocks
from fragilis.tables import Table, grouped
from fragilis.version import __version__
from fragilis.workflows.result import Result
from fragilis.workflows.views.states import CAUTIONS

_MOST_ROWS, _MOST_CELLS, _MOST_CAUTIONS = 120, 900, 24
_LEADING = ("fragility", "response", "exceedance", "classes")
_LETTERS_ACROSS = 112
_FEW_CELLS = 200
_IN_WORKBOOK = "The Excel workbook has all of them."


def _without(table: Table, *names: str) -> Table:
    return replace(table, columns={name: cells for name, cells in table.columns.items() if name not in names})


def _is_printed(table: Table) -> bool:
    return not table.bulk or len(table) * len(table.columns) <= _FEW_CELLS


def _shortened(table: Table, caption: str | None = None) -> Iterator[Block]:
    if len(table):
        yield from grids(table.take(range(min(len(table), _MOST_ROWS))), caption)
    if len(table) > _MOST_ROWS:
        yield Paragraph(f"These are the first {_MOST_ROWS} of {len(table):,} rows. {_IN_WORKBOOK}")


def _abreast(grid: Grid, count: int) -> Grid:
    """A narrow table in several columns, each read downwards."""
    length = -(-len(grid.rows) // count)
    count = -(-len(grid.rows) // length)
    padded = [*grid.rows, *[[""] * len(grid.header)] * (length * count - len(grid.rows))]
    rows = [[cell for part in padded[start::length] for cell in part] for start in range(length)]
    return Grid(grid.caption, grid.header * count, rows, grid.numeric * count, parts=count)


def _data(table: Table, exact: bool = True) -> Iterator[Block]:
    """In full where that takes about a page, but for columns of text that hold none."""
    filled = {name: own for name, own in table.columns.items() if not isinstance(own, tuple) or any(own)}
    table, parts = replace(table, columns=filled or table.columns), []
    for grid in grids(table, exact=exact) if len(table) * len(table.columns) <= _MOST_CELLS else ():
        letters = sum(
            max(len(name) // 2, *map(len, [*name.split(), *cells])) + 2
            for name, *cells in zip(grid.header, *grid.rows)
        )
        parts.append(_abreast(grid, max(min(_LETTERS_ACROSS // letters, len(table) // 6), 1)))
    if parts and len(parts[0].rows) <= _MOST_ROWS:
        yield from parts
    elif len(digest := checking.digest(table)):
        yield from _shortened(digest, f"{table.name}: a summary of its {len(table):,} rows")


def _options(case: Case) -> Grid:
    table, rows = checking.options(case), []
    for cells in table.rows():
        row = dict(zip(table.columns, cells))
        value = row.get("Setting") or f"{row['Number']:.10g} {row.get('Unit', '')}".strip()
        rows.append([str(row["Option"]), f"{value}{' *' * (row['Default'] == 'no')}"])
    return _abreast(Grid("", ["Option", "Value"], rows, [False, False]), 2)


def _cautions(result: Result, subject: str = "") -> list[Block]:
    return [Paragraph(n.text, is_caution=True, lead=f"{subject}{n.title}.") for n in result.cautions]


def _units(result: Result, subject: str) -> str:
    has_thresholds = any(state.threshold is not None for state in result.limit_states)
    edp = result.edp_quantity.heading(result.edp_name) if has_thresholds else "EDP"
    im = (
        f"{subject} are in {result.measure.label}."
        if result.measure.label != "IM"
        else "The IM is not stated."
    )
    return im if edp == "EDP" else f"{im} Thresholds are of {edp}."


def _signed(case: Case, result: Result) -> Iterator[Block]:
    yield Paragraph(f"{result.method}. {case.note}".strip())
    yield from (Heading("Results"), Headlines(case.presentation.headline))
    for table in (table for table in case.presentation.tables[:1] if _is_printed(table)):
        yield from _shortened(_without(table, CAUTIONS), "")
    if result.limit_states:
        has_interval = any(state.uncertainty.interval for state in result.limit_states)
        interval = (
            f" Lower and Upper are the ends of the rate's {100 * result.level:g}% interval." * has_interval
        )
        yield Paragraph(f"{_units(result, 'Medians')}{interval}")
    yield Heading("Cautions")
    yield from _cautions(result) or [Paragraph("There is no caution about these results.")]
    drawn = sorted((f for f in case.figures if f.series), key=lambda figure: figure.key not in _LEADING)
    yield from (Heading("Figures"), Figures(drawn))


def _checked(case: Case, result: Result) -> Iterator[Block]:
    if case.inputs:
        yield from (
            Heading("Inputs"),
            *grids(checking.inputs(case), ""),
            *_shortened(checking.files(case), ""),
        )
        yield Heading("Data")
        for table in checking.data(case):
            yield from _data(table)
        yield Heading("Left out or changed by the user")
        yield from [*_shortened(checking.changes(case), "")] or [
            Paragraph("Nothing: the data is as it was read.")
        ]
    yield from (Heading("Options"), _options(case), Paragraph("A star marks what differs from the default."))
    for table in checking.option_tables(case):
        yield from grids(table, exact=True)
    if notes := [Paragraph(n.text, is_notice=True) for n in result.notices if not n.is_caution]:
        yield Heading("Notes")
        yield from notes
    yield Heading("Equations")
    if result.limit_states:
        yield Paragraph(_units(result, "IMs"))
    yield from working_blocks(case.presentation.worked_result)
    further = [table for table in case.presentation.tables[1:] if _is_printed(table) and len(table)]
    bulk = [
        f"{table.name} ({counted(len(table), 'row')})"
        for table in case.presentation.tables
        if not _is_printed(table)
    ]
    if further or bulk:
        yield Heading("Further results")
    for table in further:
        yield from _data(table, exact=False)
    yield from [Paragraph(f"In the Excel and CSV exports only: {'; '.join(bulk)}.")] if bulk else []
    yield from (Heading("References"), Paragraph(f"{result.reference}.", lead="Method:"))
    yield from (Paragraph(text, is_notice=True) for text in references(result))
    seed = checking.provenance(case, result)["Seed"]
    yield Paragraph(
        f"Fragilis {__version__}. Seed: {seed.lower() if isinstance(seed, str) else f'{seed:.0f}'}.",
        lead="Program:",
    )


def _together(cases: Sequence[Case]) -> Iterator[Block]:
    """A case whose result is stale or missing is listed, and its old numbers are not printed."""
    present = [replace(case, last_run=None) if case.status == "stale" else case for case in cases]
    table = _without(overview.summary(present), "Status", "Method", "Notices", "Problem", "CoV", CAUTIONS)
    yield Heading("Summary")
    yield from grids(table, "")
    results = [(case.name, case.result) for case in cases if case.status == "done" and case.result]
    rated = [(name, result.measure.label) for name, result in results if result.limit_states]
    measures = grouped(label for _, label in rated)
    units = (
        label + f" for {listed((rated[row][0] for row in rows), 12)}" * (len(measures) > 1)
        for label, rows in measures.items()
    )
    if measures:
        yield Paragraph(f"Medians are in {'; in '.join(units)}.")
    yield Heading("Cautions")
    cautions = [block for name, result in results for block in _cautions(result, f"{name}: ")]
    if len(cautions) > _MOST_CAUTIONS:
        titles: dict[str, dict[str, None]] = {}
        for name, notice in ((name, notice) for name, result in results for notice in result.cautions):
            titles.setdefault(notice.title, {})[name] = None
        cautions = [
            Paragraph(f"{listed(names, 1000)}. Their own pages say more.", is_caution=True, lead=f"{title}:")
            for title, names in titles.items()
        ]
    if lacking := [case.name for case in cases if case.status != "done"]:
        cautions.append(
            Paragraph(
                f"{listed(lacking, 1000)}. Their own pages say why.", is_caution=True, lead="No result:"
            )
        )
    yield from cautions or [Paragraph("There is no caution about these results.")]
    figures, ratios = overview.overlays(cases), ratio_table(cases)
    if figures or ratios:
        yield from (Heading("Comparison"), Figures(figures))
    yield from grids(ratios) if ratios else ()


def document(cases: Sequence[Case], title: TitleBlock = UNTITLED) -> Document:
    blocks = list(_together(cases)) if len(cases) > 1 else []
    for case in cases:
        blocks += [Heading(case.name, 1)] if len(cases) > 1 else []
        if case.result and case.status == "done":
            blocks += [*_signed(case, case.result), *_checked(case, case.result)]
        else:
            blocks.append(
                Paragraph(
                    without_flags(case.error) or "This case has not been run with its present settings."
                )
            )
    name = cases[0].name if len(cases) == 1 else f"Report on {counted(len(cases), 'case')}"
    cells = checking.title_cells(title)
    revision = f"Rev. {title.revision}" * bool(title.revision)
    byline = " · ".join(filter(None, [title.job_number, revision, cells["Date"], f"Fragilis {__version__}"]))
    return Document(name, byline, cells, logo_bytes(title), blocks)
