"""On the command line each record of a set is a case of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fragilis.files.inputs.records import RecordsInput
from fragilis.model.kinds import Kind
from fragilis.project.cases import Case, Problem
from fragilis.project.loading import from_settings
from fragilis.workflows.definition import Workflow

_OF_THE_SET = (Kind.VERTICALS_LEFT_OUT, Kind.FILE_LEFT_OUT, Kind.RECORD_NOT_READ, Kind.FURTHER_NOTES)


def case_per_record(workflow: Workflow, paths: Sequence[Path], settings: Mapping[str, Any]) -> list[Case]:
    """Vertical components have spectra too. A file that cannot be read is a case with its problem."""
    whole = from_settings(workflow, {**settings, "records": paths})
    if (data := RecordsInput.among(whole.inputs)) is None:
        return (
            [whole]
            if len(paths) == 1
            else [case for p in paths for case in case_per_record(workflow, [p], settings)]
        )
    names, cases = data.names, []
    general = [notice for notice in data.notices if notice.kind not in _OF_THE_SET]
    about = [{name for name in names if name in notice.text} for notice in general]
    for row, name in enumerate(names):
        own = replace(
            data.only(row),
            notices=tuple(notice for notice, of in zip(general, about) if name in of or not of),
            sources=tuple(source for source in data.sources if name.startswith(source.name)) or data.sources,
        )
        file, gap, component = name.partition(" ") if "." in name.partition(" ")[0] else (name, "", "")
        cases.append(whole.with_input("records", own).copy(Path(file).stem + gap + component))
    for name, message in data.unread.items():
        failed = whole.with_input("records", None).copy(Path(name).stem)
        cases.append(replace(failed, problems={"records": Problem(message)}))
    return cases
