"""Reports, exports, pictures and templates, written in the background."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import IO

from PySide6.QtCore import QObject, QUrl, Signal
from PySide6.QtGui import QDesktopServices

from fragilis.figures.description import Figure
from fragilis.model.errors import InputError
from fragilis.model.wording import counted, without_flags
from fragilis.project.cases import Case, checked
from fragilis.project.examples import copy_template
from fragilis.project.writing import atomic
from fragilis.report import exports, spreadsheets
from fragilis.runtime.progress import Progress
from fragilis.tables import Table
from fragilis_app.prompts import Prompts
from fragilis_app.session import Session
from fragilis_app.workers import Job, Workers


def open_outside(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))


class Exporter(QObject):
    """``written`` carries a message, and the file or folder that it is about."""

    written = Signal(str, object)

    def __init__(self, parent: QObject, session: Session, workers: Workers, prompts: Prompts) -> None:
        super().__init__(parent)
        self._session, self._workers, self._prompts = session, workers, prompts
        self.last_report: Path | None = None
        self._reported: list[int] = []

    def _target(self, title: str, name: str, kinds: dict[str, str]) -> Path | None:
        return self._prompts.target(title, exports.file_names([name])[0], kinds)

    def _write(self, path: Path | None, write: Callable[[str, IO[bytes], Progress], str | None]) -> None:
        """``write`` may return a notice."""
        if path is None:
            return

        def work(progress: Progress) -> str:
            progress(0, f"Writing {path.name}")
            with atomic(path) as stream:
                return write(path.suffix.lower()[1:], stream, progress) or ""

        self._workers.submit(
            "exports", Job(work, lambda said: self.written.emit(f"Wrote {path.name}. {said}".strip(), path))
        )

    def _has_result(self, cases: Sequence[Case]) -> bool:
        try:
            checked(next((case for case in cases if case.status == "done"), cases[0]))
        except InputError as error:
            self._workers.failed.emit(f"There is nothing to export yet. {without_flags(str(error))}")
            return False
        return True

    def report(self, cases: Sequence[Case]) -> None:
        if cases and self._has_result(cases):
            name, kinds = (
                cases[0].name if len(cases) == 1 else "all cases",
                {".pdf": "PDF report", ".html": "HTML report"},
            )
            self.last_report, self._reported = (
                self._target("Save the report", name, kinds),
                [case.key for case in cases],
            )
            self.report_again()

    def report_again(self) -> None:
        """Into the same file, with the title block as it is now."""
        cases, title = list(filter(None, map(self._session.case, self._reported))), self._session.title
        if cases and self._has_result(cases):
            self._write(
                self.last_report,
                lambda kind, stream, progress: exports.write_report(cases, kind, stream, progress, title),
            )

    def files(self, cases: Sequence[Case], formats: Collection[str], others: Sequence[Case]) -> None:
        """What would take a user's file's place is written beside it, and the user then decides."""
        if cases and self._has_result(cases) and (root := self._prompts.folder("Export into a folder")):

            def tell(written: exports.Written, notices: list[str]) -> None:
                text = (
                    f"Wrote {counted(len(written.files), 'file')} into {root.name}."
                    if written.files
                    else "This export does not apply to these cases."
                )
                self.written.emit(" ".join([text, *map(without_flags, notices[:3])]), root)

            def done(written: exports.Written) -> None:
                if (
                    (folder := written.folder)
                    and folder.spared
                    and self._prompts.may_replace(list(folder.spared))
                ):
                    job = Job(
                        lambda _: folder.replace_spared(),
                        lambda _: tell(written, [*exports.kept_notices(folder), *written.notices[1:]]),
                        stoppable=False,
                    )
                    self._workers.submit("exports", job)
                else:
                    tell(written, written.notices)

            title = self._session.title
            job = Job(
                lambda progress: exports.write_all(
                    cases, root, formats, progress, others=others, title=title
                ),
                done,
            )
            self._workers.submit("exports", job)

    def figure(self, figure: Figure) -> None:
        kinds = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF drawing"}
        path = self._target("Save the picture", figure.title or figure.key, kinds)
        self._write(path, lambda kind, stream, _: exports.write_figure(figure, kind, stream))

    def table(self, table: Table) -> None:
        def write(kind: str, stream: IO[bytes], _: Progress) -> None:
            if kind == "csv":
                spreadsheets.write_csv(table, stream)
            else:
                spreadsheets.write_workbook([table], stream)

        self._write(
            self._target("Save the table", table.name, {".xlsx": "Excel workbook", ".csv": "CSV table"}),
            write,
        )

    def template(self, name: str) -> None:
        """Saves a copy and opens it."""
        if path := self._prompts.target(
            "Save a copy of the template", Path(name).stem, {".xlsx": "Excel workbook"}
        ):

            def done(_: None) -> None:
                open_outside(path)
                self.written.emit(
                    f"Saved {path.name}. Fill it in, save it, and drop it on this window.", path
                )

            self._workers.submit("exports", Job(lambda _: copy_template(name, path), done))
