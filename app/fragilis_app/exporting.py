"""Reports, exports, pictures and templates, written in the background."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import IO

from PySide6.QtCore import QObject, QUrl, Signal
from PySide6.QtGui import QDesktopServices

from fragilis.errors import InputError
from fragilis.progress import Progress
from fragilis.project.cases import Case, checked
from fragilis.project.examples import copy_template
from fragilis.project.writing import atomic
from fragilis.report import exports, spreadsheets
from fragilis.report.drawing import picture
from fragilis.tables import Table
from fragilis.wording import counted, without_flags
from fragilis.workflows.figures import Figure
from fragilis_app.prompts import Prompts
from fragilis_app.workers import Job, Workers


def open_outside(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))


class Exporter(QObject):
    """``written`` carries a message, and the file or folder that it is about."""

    written = Signal(str, object)

    def __init__(self, parent: QObject, workers: Workers, prompts: Prompts) -> None:
        super().__init__(parent)
        self._workers, self._prompts = workers, prompts

    def _file(
        self,
        title: str,
        name: str,
        kinds: dict[str, str],
        write: Callable[[str, IO[bytes], Progress], object],
    ) -> None:
        if path := self._prompts.target(title, exports.file_names([name])[0], kinds):

            def work(progress: Progress) -> None:
                progress(0, f"Writing {path.name}")
                with atomic(path) as stream:
                    write(path.suffix.lower()[1:], stream, progress)

            self._workers.submit(
                "exports", Job(work, lambda _: self.written.emit(f"Wrote {path.name}.", path))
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
            kinds = {".pdf": "PDF report", ".html": "HTML report"}
            self._file(
                "Save the report",
                cases[0].name if len(cases) == 1 else "all cases",
                kinds,
                lambda kind, stream, progress: exports.write_report(cases, kind, stream, progress),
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

            job = Job(lambda progress: exports.write_all(cases, root, formats, progress, others=others), done)
            self._workers.submit("exports", job)

    def figure(self, figure: Figure) -> None:
        kinds = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF drawing"}
        self._file(
            "Save the picture",
            figure.title or figure.key,
            kinds,
            lambda kind, stream, _: stream.write(picture(figure, kind)),
        )

    def table(self, table: Table) -> None:
        def write(kind: str, stream: IO[bytes], _: Progress) -> None:
            if kind == "csv":
                spreadsheets.write_csv(table, stream)
            else:
                spreadsheets.write_workbook([table], stream)

        self._file("Save the table", table.name, {".xlsx": "Excel workbook", ".csv": "CSV table"}, write)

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
