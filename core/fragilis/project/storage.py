"""The project file: versioned JSON that holds the data, the options and the results."""

import json
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from fragilis.files.documents import parse_json
from fragilis.files.inputs.base import Dataset
from fragilis.files.reading import file_bytes
from fragilis.model.errors import InputError
from fragilis.project.cases import Case, Problem, Run
from fragilis.project.migrations import MIGRATIONS
from fragilis.project.schema.inputs import StoredInput
from fragilis.project.schema.stored import Stored
from fragilis.project.title_block import UNTITLED, TitleBlock, logo_bytes
from fragilis.project.writing import atomic
from fragilis.runtime.progress import SILENT, Progress
from fragilis.version import __version__
from fragilis.workflows.layouts import Layout
from fragilis.workflows.registry import workflow_named
from fragilis.workflows.result import Result

SUFFIX, FORMAT, FORMAT_VERSION = ".fragilis", "fragilis-project", 3
_MOST_BYTES = 4_000_000_000
_sound: dict[Path, tuple[int, int]] = {}


@dataclass(frozen=True)
class Project:
    cases: list[Case]
    title: TitleBlock = UNTITLED


class _Stored(BaseModel):
    model_config = ConfigDict(extra="forbid", ser_json_inf_nan="strings", defer_build=True)


class _StoredInput(Stored):
    data: StoredInput


class _StoredCase(_Stored):
    name: str
    workflow: str
    note: str
    ticked: bool
    inputs: dict[str, int]
    options: dict[str, Any]
    problems: dict[str, Problem]
    stale: bool
    error: str
    result: Result | None
    layouts: dict[str, Layout] = {}


def _with_paths(data: Dataset, move: Callable[[str], str]) -> Dataset:
    choices = (
        data.choices.model_copy(update={"levels": move(data.choices.levels)})
        if data.choices.levels
        else data.choices
    )
    sources = tuple(replace(source, path=move(source.path)) for source in data.sources)
    return replace(data, paths=tuple(map(move, data.paths)), sources=sources, choices=choices)


def _state(path: Path) -> tuple[int, int]:
    return path.stat().st_size, path.stat().st_mtime_ns


def check_target(path: Path) -> None:
    """A damaged project, a newer one or any other file is never overwritten."""
    try:
        is_other = path.is_file() and path.stat().st_size and _sound.get(path.resolve()) != _state(path)
    except OSError as error:
        raise InputError(
            f"{path.name} cannot be written ({error.strerror}). Choose another folder."
        ) from None
    if is_other:
        try:
            load(path)
        except InputError as error:
            raise InputError(f"{path.name} is not overwritten, so save under another name. {error}") from None


def save(
    cases: Sequence[Case], path: Path, progress: Progress = SILENT, title: TitleBlock = UNTITLED
) -> None:
    """Paths are stored relative to the project, and an input that cases share is stored once."""
    check_target(path)
    folder = path.resolve().parent

    def relative(name: str) -> str:
        try:
            return Path(os.path.relpath(name, folder)).as_posix()
        except ValueError:  # Another drive on Windows.
            return name

    inputs = {
        data: index
        for index, data in enumerate(dict.fromkeys(d for case in cases for d in case.inputs.values()))
    }
    head = json.dumps({"format": FORMAT, "format_version": FORMAT_VERSION, "saved_by": __version__})
    with atomic(path) as stream:
        stream.write(f'{head[:-1]},\n"title_block": {title.model_dump_json()},\n"inputs": ['.encode())
        for index, data in enumerate(inputs):
            stream.write(
                (",\n" if index else "\n").encode()
                + _StoredInput.model_validate({"data": _with_paths(data, relative)})
                .model_dump_json()
                .encode()
            )
        stream.write(b'\n],\n"cases": [')
        for index, case in enumerate(cases):
            progress(index / len(cases), f"Saving {path.name}")
            stored = _StoredCase.model_construct(
                name=case.name,
                workflow=case.workflow.name,
                note=case.note,
                ticked=case.ticked,
                inputs={name: inputs[data] for name, data in case.inputs.items()},
                options=case.options.model_dump(),
                problems={
                    name: replace(p, paths=tuple(map(relative, p.paths))) for name, p in case.problems.items()
                },
                stale=not case.matches(case.last_run),
                error=case.last_run.error if case.last_run else "",
                result=case.result,
                layouts=dict(case.layouts),
            )
            stream.write((",\n" if index else "\n").encode() + stored.model_dump_json().encode())
        stream.write(b"\n]}\n")
    _sound[path.resolve()] = _state(path)


def _document(path: Path) -> dict[str, Any]:
    text = file_bytes(path, _MOST_BYTES).decode("utf-8-sig", errors="replace")
    document = parse_json(text, path.name) if re.match(r"\s*[{\[]", text) else None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            f"{path.name} is not a Fragilis project, or is damaged. Choose a {SUFFIX} file, or a backup of "
            "this one."
        )
    version = document.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path.name} is in project format {version}, saved by a newer Fragilis "
            f"({document.get('saved_by')}). This is {__version__}, which reads formats up to "
            f"{FORMAT_VERSION}. Update Fragilis to open it."
        )
    try:
        while isinstance(version, int) and version in MIGRATIONS:
            document, version = MIGRATIONS[version](document), version + 1
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path.name} is damaged ({error}). Open a backup.") from None
    if version != FORMAT_VERSION:
        raise InputError(f"{path.name} is damaged: it states no known format version. Open a backup.")
    return document


def load(path: Path) -> list[Case]:
    return opened(path).cases


def opened(path: Path, progress: Progress = SILENT) -> Project:
    document, folder = _document(path), path.resolve().parent

    def absolute(name: str) -> str:
        return os.path.normpath(folder / name)

    cases, place = [], "its title block"
    try:
        title = TitleBlock.model_validate(document.get("title_block", {}))
        logo_bytes(title)
        place = "its inputs"
        inputs = dict(
            enumerate(
                _with_paths(_StoredInput.model_validate(item).data.value(), absolute)
                for item in document["inputs"]
            )
        )
        for index, item in enumerate(document["cases"]):
            progress(index / len(document["cases"]), f"Opening {path.name}")
            place = f"case {index + 1}"
            stored = _StoredCase.model_validate(item)
            workflow = workflow_named(stored.workflow)
            own = {name: inputs[number] for name, number in stored.inputs.items()}
            for name, data in own.items():
                if data.kind not in workflow.slot(name).kinds or not data.tables:
                    raise ValueError(f"the input '{name}' holds other data")
                data.describe()
            options = workflow.changed(workflow.options(), own, stored.options)
            problems = {
                name: replace(p, paths=tuple(map(absolute, p.paths))) for name, p in stored.problems.items()
            }
            done = (
                Run(own, None if stored.stale else options, stored.result, stored.error)
                if stored.result or stored.error
                else None
            )
            cases.append(
                Case(
                    stored.name,
                    workflow,
                    options,
                    own,
                    problems,
                    done,
                    stored.ticked,
                    stored.note,
                    layouts=stored.layouts,
                )
            )
    except (ValueError, KeyError, TypeError, IndexError) as error:
        detail = (
            ".".join(map(str, error.errors()[0]["loc"])) or error.errors()[0]["msg"]
            if isinstance(error, ValidationError)
            else error
        )
        raise InputError(f"{path.name} is damaged in {place} ({detail}). Open a backup.") from None
    _sound[path.resolve()] = _state(path)
    return Project(cases, title)
