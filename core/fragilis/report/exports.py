"""Writes the exports of some cases into a folder."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO

from fragilis.figures.description import Figure
from fragilis.files.inputs.base import Source
from fragilis.model.errors import InputError
from fragilis.model.wording import listed
from fragilis.project import overview
from fragilis.project.cases import Case, checked
from fragilis.project.title_block import UNTITLED, TitleBlock
from fragilis.project.writing import ExportFolder, Writer
from fragilis.report import fonts, models, spreadsheets, workbook
from fragilis.report.document import document
from fragilis.report.drawing import picture, texts_of
from fragilis.report.html import write_html
from fragilis.report.text import case_text, table_text
from fragilis.runtime.progress import SILENT, Progress

FORMATS = {
    "txt": "Text, as R2R-EU writes it",
    "pdf": "PDF report",
    "html": "HTML report",
    "xlsx": "Excel workbooks",
    "csv": "CSV tables",
    "mat": "MATLAB files",
    "figures": "Figures as PNG, SVG and PDF",
    "nrml": "OpenQuake NRML",
    "pelicun": "pelicun CSV",
}
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d|summary|report|pelicun)(\..*)?", re.I)


@dataclass(frozen=True)
class Written:
    files: list[Path] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    folder: ExportFolder | None = None


@dataclass(frozen=True)
class _Order:
    """``notices`` gathers what the exports have to say."""

    formats: Collection[str]
    title: TitleBlock
    notices: list[str]


def _noting(writer: Writer, notices: list[str], stream: IO[bytes]) -> None:
    if isinstance(said := writer(stream), str) and said:
        notices.append(said)


def file_names(names: Iterable[str]) -> list[str]:
    """Names that stay inside the folder, are legal on every system, and differ even without letter case."""
    found: dict[str, str] = {}
    for name in names:
        base = (
            re.sub(r"[^\w()+,. -]+", "_", name).replace("..", "_").strip(" ._+-")[:60].strip(" .") or "case"
        )
        base = f"case_{base}" if _RESERVED.fullmatch(base) else base
        base = base.encode(errors="ignore")[:120].decode(errors="ignore")
        unique = next(
            n
            for i in range(1, len(found) + 2)
            if (n := base if i == 1 else f"{base}_{i}").casefold() not in found
        )
        found[unique.casefold()] = unique
    return list(found.values())


def _bytes(content: Callable[[], bytes | str]) -> Writer:
    return lambda stream: stream.write(
        data.encode(errors="replace") if isinstance(data := content(), str) else data
    )


def write_report(
    cases: Sequence[Case],
    kind: str,
    stream: IO[bytes],
    progress: Progress = SILENT,
    title: TitleBlock = UNTITLED,
) -> str:
    """Returns what the user should know about the file, if anything."""
    if kind == "html":
        write_html(document(cases, title), stream, progress)
        return ""
    from fragilis.report.pdf import write_pdf

    return write_pdf(document(cases, title), stream, progress)


def write_figure(figure: Figure, kind: str, stream: IO[bytes]) -> str:
    """Returns what the user should know about the file, if anything."""
    stream.write(picture(figure, kind))
    return "" if kind == "svg" else fonts.borrowed(texts_of(figure)).notice


def _pictures(stem: str, figures: Iterable[Figure]) -> Iterator[tuple[str, str, Writer]]:
    for figure in (figure for figure in figures if figure.series):
        for kind in ("png", "svg", "pdf"):
            yield (
                "figures",
                f"figures/{stem}_{file_names([figure.key])[0]}.{kind}",
                partial(write_figure, figure, kind),
            )


def _of_case(case: Case, stem: str, order: _Order) -> Iterator[tuple[str, str, Writer]]:
    tables = spreadsheets.case_tables(case) if "csv" in order.formats else []
    yield "txt", f"{stem}.txt", _bytes(partial(case_text, case))
    yield (
        "xlsx",
        f"{stem}.xlsx",
        lambda stream: spreadsheets.write_workbook(workbook.sheets(case, order.title), stream),
    )
    yield "mat", f"{stem}.mat", partial(spreadsheets.write_mat, case)
    for table, name in zip(tables, file_names(table.name.lower().replace(" ", "_") for table in tables)):
        yield "csv", f"{stem}_{name}.csv", partial(spreadsheets.write_csv, table)
    yield from _pictures(stem, case.figures)


def _of_all(
    cases: Sequence[Case],
    done: Sequence[Case],
    order: _Order,
    progress: Progress,
) -> Iterator[tuple[str, str, Writer]]:
    formats, notices = order.formats, order.notices
    for step, kind in enumerate(("pdf", "html")):
        stem = "report" if len(cases) > 1 else file_names([cases[0].name])[0]
        yield (
            kind,
            f"{stem}.{kind}",
            partial(write_report, cases, kind, progress=progress.step(step, 2), title=order.title),
        )
    if len(cases) > 1:
        table = overview.summary(cases)
        yield "txt", "summary.txt", _bytes(lambda: table_text(table) + "\n")
        yield "csv", "summary.csv", partial(spreadsheets.write_csv, table)
        yield (
            "xlsx",
            "summary.xlsx",
            lambda stream: spreadsheets.write_workbook(workbook.batch_sheets(cases, order.title), stream),
        )
        yield from _pictures("summary", overview.overlays(done) if "figures" in formats else [])
    if "nrml" in formats:
        kinds = {
            f"fragility_{form}": models.fragility_nrml(done, form == "continuous", notices)
            for form in ("continuous", "discrete")
        }
        for name, contents in (kinds | {"vulnerability": models.vulnerability_nrml(done, notices)}).items():
            for index, content in enumerate(contents, 1):
                yield (
                    "nrml",
                    f"{name}{f'_{index}' * (len(contents) > 1)}.xml",
                    _bytes(partial(bytes, content)),
                )
    if "pelicun" in formats and (rows := models.pelicun_table(done, notices)):
        yield "pelicun", "pelicun.csv", _bytes(partial(spreadsheets.csv_text, rows))


def _outputs(cases: Sequence[Case], order: _Order, progress: Progress) -> Iterator[tuple[str, str, Writer]]:
    done = [case for case in cases if case.status == "done"]
    for index, (case, stem) in enumerate(zip(done, file_names(case.name for case in done))):
        progress(0.6 * index / len(done), f"Exporting {case.name}")
        yield from _of_case(case, stem, order)
    yield from _of_all(cases, done, order, progress.between(0.6, 1))


def _sources(cases: Sequence[Case]) -> Iterator[Source]:
    """With the files that could not be read."""
    for case in cases:
        yield from (source for data in case.inputs.values() for source in data.sources)
        yield from (Source("", path, "", 0) for problem in case.problems.values() for path in problem.paths)


def kept_notices(folder: ExportFolder) -> list[str]:
    if not folder.renamed:
        return []
    way_out = " To replace what is no input, say so (--overwrite)." * bool(folder.spared)
    return [
        f"Already there, and kept: {listed((path.name for path in folder.renamed), 4)}. Written instead: "
        f"{listed((path.name for path in folder.renamed.values()), 4)}.{way_out}"
    ]


def write_all(
    cases: Sequence[Case],
    root: Path,
    formats: Collection[str] = FORMATS,
    progress: Progress = SILENT,
    overwrite: bool = False,
    others: Sequence[Case] = (),
    title: TitleBlock = UNTITLED,
) -> Written:
    """``others`` are the project's further cases, whose inputs are kept as well."""
    missing = sum(case.status != "done" for case in cases)
    if missing == len(cases):
        raise InputError("No case has a result for its present settings. Run first, then export.")
    notices, folder = list[str](), ExportFolder(root, _sources([*cases, *others]), overwrite)
    if missing:
        notices.append(
            f"{missing:,} of the {len(cases):,} cases have no present result, and are in the summary only."
        )
    if doubted := [case.name for case in cases if case.status == "done" and checked(case).cautions]:
        where = " pelicun's table and the figures have no place for them." * bool(
            {"pelicun", "figures"} & set(formats)
        )
        notices.append(f"There are cautions about the results of {listed(doubted)}.{where}")
    with closing(folder):
        outputs = _outputs(cases, _Order(formats, title, notices), progress)
        files = [
            folder.write(name, partial(_noting, writer, notices))
            for kind, name, writer in outputs
            if kind in formats
        ]
    return Written(files, list(dict.fromkeys([*kept_notices(folder), *notices])), folder)
