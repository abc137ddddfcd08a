"""A result as people see it: its headline, its tables and its figures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from fragilis.figures.description import Figure, Series
from fragilis.model.steps import Step
from fragilis.runtime.memory import Remembering
from fragilis.tables import Table
from fragilis.workflows.result import Result
from fragilis.workflows.views.findings import finding_figures, finding_tables, spectra_tables
from fragilis.workflows.views.headline import Headline, headline_of
from fragilis.workflows.views.panes import fragility_figure, hazard_figure, placeholder, rate_figure
from fragilis.workflows.views.states import loss_figures, loss_tables, state_tables
from fragilis.workflows.views.studies import study_figures, study_tables


@dataclass(frozen=True, eq=False)
class Exhibits:
    """A workflow's own views of its data. ``overlay`` is drawn among the fragility curves."""

    figures: Sequence[Figure] = ()
    tables: Sequence[Table] = ()
    overlay: Sequence[Series] = ()


@dataclass(frozen=True, eq=False)
class Presentation(Remembering):
    """``panes`` are the keys of the first four figures.

    A project holds the workflow's own tables, which are ``saved_tables``, but no figures. So for a result
    that was opened ``exhibit`` has work to do, and it is called on first use. ``rework`` gives the steps of a
    result that was saved with none.
    """

    result: Result
    panes: tuple[str, ...]
    exhibit: Callable[[], Exhibits] = Exhibits
    saved_tables: Sequence[Table] | None = None
    rework: Callable[[], tuple[Step, ...]] = tuple

    @property
    def worked_result(self) -> Result:
        """With its steps, as far as they can be had."""
        if self.result.steps:
            return self.result
        return self.remembered(("worked",), lambda: replace(self.result, steps=self.rework()))

    @property
    def exhibits(self) -> Exhibits:
        return self.remembered(("exhibits",), self.exhibit)

    @property
    def is_drawn(self) -> bool:
        """Whether the tables and the figures can be had at once."""
        return self.exhibit is Exhibits or self.remembers(("exhibits",))

    @property
    def so_far(self) -> "Presentation":
        """What can be had at once."""
        return (
            self if self.is_drawn else self.remembered(("so far",), lambda: replace(self, exhibit=Exhibits))
        )

    @property
    def headline(self) -> tuple[Headline, ...]:
        return self.remembered(("headline",), lambda: tuple(headline_of(self.result)))

    @property
    def tables(self) -> tuple[Table, ...]:
        return self.remembered(("tables",), self._tables)

    @property
    def figures(self) -> tuple[Figure, ...]:
        """The four panes, and then every other figure that has something to show."""
        return self.remembered(("figures",), self._figures)

    def drawn(self) -> Self:
        """Makes the tables and the figures now, so that whoever shows them need not wait."""
        _ = self.tables, self.figures
        return self

    @property
    def own_tables(self) -> list[Table]:
        """Those of the workflow, which do not follow from the result."""
        derived = {table.name for tables in self._derived_tables for table in tables}
        tables = self.exhibits.tables if self.saved_tables is None else self.saved_tables
        return [table.in_units(self.result.units) for table in tables if table.name not in derived]

    @cached_property
    def _derived_tables(self) -> tuple[list[Table], list[Table]]:
        """Those that come before the workflow's own, and those that come after."""
        result = self.result
        spectra = spectra_tables(result.findings.spectra) if result.findings.spectra else ()
        before = [*state_tables(result), *spectra, *study_tables(result)]
        return before, [*finding_tables(result.findings), *loss_tables(result)]

    def _tables(self) -> tuple[Table, ...]:
        before, after = self._derived_tables
        return tuple(table.in_units(self.result.units) for table in (*before, *self.own_tables, *after))

    def _figures(self) -> tuple[Figure, ...]:
        result, state = self.result, self.result.shown_state
        figures = [hazard_figure(result.hazard, state, result.shown), *self.exhibits.figures]
        figures += [*finding_figures(result.findings), fragility_figure(result, self.exhibits.overlay)]
        if state:
            target = result.studies.confidence.target if result.studies.confidence else None
            figures.append(rate_figure(state, result.shown, result.level, target))
        if not result.findings.portfolio:
            figures += [*loss_figures(result), *study_figures(result)]
        by_key = {figure.key: figure for figure in figures if figure.series or figure.key in self.panes}
        first = [by_key.pop(key, placeholder(key, "")) for key in self.panes]
        return (*first, *by_key.values())
