"""The result of one case, as a program or a notebook sees it."""

import os
import textwrap
import warnings
from pathlib import Path
from typing import Any

from fragilis.model.errors import InputError
from fragilis.model.fragility import Fragility
from fragilis.model.hazard import HazardCurve
from fragilis.project import storage
from fragilis.project.cases import Case, checked
from fragilis.project.site import only_hazard
from fragilis.project.title_block import UNTITLED, TitleBlock
from fragilis.report import exports
from fragilis.report.as_json import case_json
from fragilis.report.drawing import draw_on
from fragilis.report.html import case_html
from fragilis.report.text import headline_lines

PathLike = str | os.PathLike[str]


class Outcome:
    """The result of one case. ``analyse`` and ``run_project`` make it."""

    def __init__(self, case: Case, title: TitleBlock = UNTITLED) -> None:
        self._case, self._result, self._title = case, checked(case), title

    @property
    def name(self) -> str:
        return self._case.name

    @property
    def notices(self) -> list[str]:
        return [notice.text_with_flags for notice in self._result.notices]

    @property
    def cautions(self) -> list[str]:
        """Those of the notices that say that a number may be wrong."""
        return [notice.text_with_flags for notice in self._result.cautions]

    @property
    def limit_states(self) -> Any:
        """A pandas frame whose columns are the keys of a limit state in the command line's JSON."""
        import pandas as pd

        return pd.DataFrame(self.to_dict()["limit_states"])

    @property
    def fragilities(self) -> list[Fragility | None]:
        """One for each limit state; None where there is no fit."""
        return [state.fragility for state in self._result.limit_states]

    @property
    def hazard(self) -> HazardCurve | None:
        """The curve that the rates are of, in the fragility's unit."""
        return self._result.hazard

    @property
    def tables(self) -> dict[str, Any]:
        """The tables of the Results tab, as pandas frames."""
        return {table.name: table.frame() for table in self._case.presentation.tables}

    def to_dict(self) -> dict[str, Any]:
        """The case as the command line's JSON gives it."""
        return case_json(self._case)

    def plot(self, figure: str | None = None, ax: Any = None) -> Any:
        """Draw the four panes and return matplotlib's figure, or draw one by its key and return its axes."""
        import matplotlib.pyplot as plt

        figures = {drawn.key: drawn for drawn in self._case.figures if drawn.series}
        if figure is None and ax is None:
            panes = [key for key in self._case.workflow.panes if key in figures]
            columns, rows = min(len(panes), 2), (len(panes) + 1) // 2
            canvas = plt.figure(figsize=(5.2 * columns, 3.6 * rows), layout="constrained")
            for index, key in enumerate(panes):
                draw_on(canvas.add_subplot(rows, columns, index + 1), figures[key])
            return canvas
        key = figure or "fragility"
        if key not in figures:
            raise InputError(f"There is no figure '{key}'. Choose among {', '.join(figures)}.")
        return draw_on(ax or plt.subplots(layout="constrained")[1], figures[key])

    def __repr__(self) -> str:
        cautions = [
            textwrap.fill(f"Caution: {text}", 100, initial_indent="  ", subsequent_indent="    ")
            for text in self.cautions
        ]
        return "\n".join([*headline_lines(self._case), *cautions])

    def _repr_html_(self) -> str:
        return case_html(self._case)

    def export(self, folder: PathLike, *, overwrite: bool = False) -> list[Path]:
        """Write every export that applies, and return the files.

        A file that Fragilis did not write is kept, with a warning, unless ``overwrite`` is set.
        """
        written = exports.write_all([self._case], Path(folder), overwrite=overwrite, title=self._title)
        if written.folder and written.folder.spared:
            warnings.warn(written.notices[0], stacklevel=2)
        return written.files

    def save(self, path: PathLike) -> None:
        """Save a project that the window opens."""
        storage.save(storage.Project([self._case], self._title, only_hazard([self._case])), Path(path))
