"""Brings files, pasted tables and examples into cases."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from fragilis.files.choices import Choices
from fragilis.files.guess import guess
from fragilis.progress import Progress
from fragilis.project.cases import Case
from fragilis.project.examples import Example
from fragilis.project.loading import Loaded, case_name, load_batch, read_pasted, read_slot
from fragilis.wording import listed
from fragilis.workflows.definition import Slot, Workflow
from fragilis.workflows.registry import WORKFLOWS
from fragilis_app.dialogs.import_preview import ImportPreview
from fragilis_app.session import Session
from fragilis_app.workers import Job, Workers


def _slot_for(workflow: Workflow, kind: str | None) -> Slot | None:
    return next((slot for slot in workflow.slots if kind in slot.kinds), None)


def _is_empty(case: Case) -> bool:
    first = case.workflow.slots[0]
    return first.name not in case.inputs and first.instead not in case.inputs and not case.result


class Importer(QObject):
    """``told`` carries what has no input to stand beside."""

    told = Signal(str)
    example_opened = Signal(int)

    def __init__(self, window: QWidget, session: Session, workers: Workers) -> None:
        super().__init__(window)
        self._window, self._session, self._workers = window, session, workers
        self.dialog: ImportPreview | None = None

    def _submit(self, work: Callable[[Progress], Any], done: Callable[[Any], object]) -> None:
        epoch = self._session.epoch
        self._workers.submit(
            "files", Job(work, lambda answer: done(answer) if epoch == self._session.epoch else None)
        )

    def load(
        self,
        key: int,
        slot: Slot,
        paths: Sequence[Path],
        choices: Choices | None = None,
        preview: bool = False,
    ) -> None:
        """The import preview opens on request, or where the file is ambiguous."""

        def done(loaded: Loaded) -> None:
            if not preview:
                self.apply(key, loaded)
            case = self._session.case(key)
            for each in (loaded, loaded.hazard):
                asks = (
                    each and each.problem and each.problem.choice and case and each.slot.name in case.problems
                )
                if each and (asks or (preview and each is loaded)):
                    self._open_preview(key, each)

        self._submit(lambda progress: read_slot(slot, paths, choices or Choices(), progress), done)

    def _open_preview(self, key: int, loaded: Loaded) -> None:
        if self.dialog is None:
            self.dialog = ImportPreview(
                self._window, self._workers, loaded, lambda chosen: self.apply(key, chosen)
            )
            self.dialog.finished.connect(lambda _: setattr(self, "dialog", None))
            self.dialog.open()

    def apply(self, key: int, loaded: Loaded) -> None:
        case = self._session.case(key)
        if case is None or loaded.slot not in case.workflow.slots:
            return
        first, new = case.workflow.slots[0], loaded.into(case)
        old = case.inputs.get(loaded.slot.name)
        unnamed = case.name.startswith(case.workflow.title) or (
            old and old.paths and case.name == case_name(Path(old.paths[0]))
        )
        if loaded.slot.name in (first.name, first.instead) and loaded.data:
            new = replace(
                new, name=case_name(loaded.reading.paths[0]) if unnamed and loaded.data.paths else new.name
            )
            new = replace(new, note=new.note if old and old.paths == loaded.data.paths else "")
        self._session.update(f"Load {loaded.slot.label.removeprefix('or ').lower()}", [new])

    def again(self, case: Case, slot: Slot, preview: bool = False) -> None:
        """Read an input's files again, with the same choices."""
        last = case.problems.get(slot.name) or case.inputs.get(slot.name)
        if last and last.paths:
            self.load(case.key, slot, [Path(path) for path in last.paths], last.choices, preview)

    def paste(self, key: int, slot: Slot, text: str) -> None:
        self._submit(lambda _: read_pasted(slot, text), lambda loaded: self.apply(key, loaded))

    def batch(self, template: Case, paths: Sequence[Path]) -> None:
        """An empty case that served as the template gives way to the new ones."""

        def done(cases: list[Case]) -> None:
            present = self._session.case(template.key)
            self._session.add("Add cases", cases, template.key if present and _is_empty(present) else 0)

        self._submit(lambda progress: load_batch(template, paths, progress), done)

    def chosen(self, case: Case, slot: Slot, paths: Sequence[Path]) -> None:
        """Several files of the first input are a batch, where each file is a case."""
        is_batch = (
            slot is case.workflow.slots[0]
            and case.workflow.file_per_case
            and case.workflow.name not in ("spectrum", "pushover")
        )
        if is_batch and (len(paths) > 1 or any(path.is_dir() for path in paths)):
            self._submit(
                lambda _: len(paths) == 1 and guess(paths[0]) in slot.kinds,
                lambda one: self.load(case.key, slot, paths) if one else self.batch(case, paths),
            )
        elif paths:
            self.load(case.key, slot, paths)

    def example(self, example: Example) -> None:
        def done(case: Case) -> None:
            self._session.add("Open example", [case])
            self.example_opened.emit(case.key)

        self._submit(lambda _: example.case(), done)

    def change_workflow(self, case: Case, workflow: Workflow) -> None:
        """Inputs and options that both workflows have are kept, and a workbook is read again for its other sheet."""
        options = {
            name: value
            for name, value in case.options
            if name in workflow.options.model_fields
            and name
            not in ("method", "im", "column", "points", "threshold" if workflow.name == "pushover" else "")
        }
        inputs = {slot.name: case.inputs[slot.name] for slot in workflow.slots if slot.name in case.inputs}
        name = workflow.title if case.name.startswith(case.workflow.title) else case.name
        self._session.update(
            "Change workflow",
            [
                Case(
                    name,
                    workflow,
                    workflow.options().changed(options),
                    inputs,
                    ticked=case.ticked,
                    key=case.key,
                )
            ],
        )
        old, first = case.inputs.get(case.workflow.slots[0].name), workflow.slots[0]
        tables = ("capacities", "stripes", "counts", "cloud", "ida")
        if old and old.paths and old.kind in tables and first.kinds[0] in tables:
            self.load(case.key, first, [Path(path) for path in old.paths])

    def dropped(self, paths: Sequence[Path]) -> None:
        def kinds(progress: Progress) -> list[tuple[Path, str | None]]:
            found = []
            for index, path in enumerate(paths):
                progress(index / len(paths), f"Looking at {path.name}")
                kind = guess(path)
                inner = (
                    next(
                        filter(
                            None,
                            (
                                k
                                for p in sorted(path.iterdir())[:20]
                                if (k := guess(p)) not in ("hazard", "batch")
                            ),
                        ),
                        None,
                    )
                    if kind == "batch"
                    else None
                )
                found.append((path, inner or (None if kind == "batch" else kind)))
            return found

        self._submit(kinds, self._place)

    def _place(self, found: list[tuple[Path, str | None]]) -> None:
        """Files go to the current case where it has room for them, and else make new cases."""
        case, groups = self._session.current, {}
        for path, kind in found:
            groups.setdefault(kind, []).append(path)
        main = [kind for kind in groups if kind and kind != "hazard"]
        waiting = (
            case is not None
            and _is_empty(case)
            and case.workflow.file_per_case
            and case.workflow.slots[0].required
        )
        if (
            case
            and waiting
            and (
                None in groups
                or (
                    len(main) == 1
                    and groups[main[0]][0].suffix.lower() == ".xlsx"
                    and case.workflow.name in ("im", "edp", "cloud", "ida")
                    and main[0] in ("capacities", "stripes", "cloud", "ida")
                )
            )
        ):
            first = case.workflow.slots[0].kinds[0]
            moved = groups.pop(None) if None in groups else groups.pop(main[0])
            groups.setdefault(first, []).extend(moved)
        elif None in groups and len(main) == 1:
            groups[main[0]] += groups.pop(None)
        elif None in groups:
            self.told.emit(
                f"It is not clear what {listed(p.name for p in groups.pop(None))} holds. Start a new analysis, and load it there."
            )
        if not groups:
            return
        first_kinds = case.workflow.slots[0].kinds if case else ()
        fits = case is not None and all(_slot_for(case.workflow, kind) for kind in groups)
        if case is None or not fits or (not _is_empty(case) and any(kind in first_kinds for kind in groups)):
            workflow = case.workflow if case and fits else self._workflow_for(set(groups))
            new = replace(Case.new(workflow), options=case.options) if case and fits else Case.new(workflow)
            for name in (
                case.inputs.keys() & {"hazard", "records"} & {slot.name for slot in workflow.slots}
                if case
                else ()
            ):
                own = case and any(
                    other.paths == case.inputs[name].paths
                    for key, other in case.inputs.items()
                    if key != name
                )
                workbooks = any(path.suffix.lower() == ".xlsx" for path, _ in found)
                new = new if own or workbooks or not case else new.with_input(name, case.inputs[name])
            self._session.add(
                "Add case", [new], case.key if case and not case.inputs and not case.result else 0
            )
            case = new
        key, first_slot = case.key, case.workflow.slots[0]
        for kind, paths in groups.items():
            if (slot := _slot_for(case.workflow, kind)) is None:
                self.told.emit(
                    f"{listed(p.name for p in paths)} holds another kind of data, and is not loaded. Drop it on its own."
                )
            elif slot is not first_slot:
                self.load(key, slot, paths)
        if own_paths := [path for kind in first_slot.kinds for path in groups.get(kind, [])]:
            self._submit(
                lambda _: None,
                lambda _: (
                    (present := self._session.case(key)) and self.chosen(present, first_slot, own_paths)
                ),
            )

    @staticmethod
    def _workflow_for(kinds: set[str | None]) -> Workflow:
        alone = {"hazard": "edp", "records": "spectrum", "capacity": "fracas"}
        if len(kinds) == 1 and (name := alone.get(str(next(iter(kinds))))):
            return WORKFLOWS[name]
        return max(
            WORKFLOWS.values(),
            key=lambda workflow: sum(
                (1 + (kind != "hazard")) * bool(_slot_for(workflow, kind)) for kind in kinds
            ),
        )
