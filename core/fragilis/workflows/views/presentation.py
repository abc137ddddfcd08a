"""A result as people see it: its headline, its tables and its figures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

from fragilis.figures.description import Figure, Series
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

    A project does not hold the exhibits, so for a result that was opened ``exhibit`` has work to do. It is
    called on first use.
    """

    result: Result
    panes: tuple[str, ...]
    exhibit: Callable[[], Exhibits] = Exhibits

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
            self
            if self.is_drawn
            else self.remembered(("so far",), lambda: Presentation(self.result, self.panes))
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

    def _tables(self) -> tuple[Table, ...]:
        result = self.result
        tables = (
            *state_tables(result),
            *(spectra_tables(result.findings.spectra) if result.findings.spectra else ()),
            *study_tables(result),
            *self.exhibits.tables,
            *finding_tables(result.findings),
            *loss_tables(result),
        )
        return tuple(table.in_units(result.units) for table in tables)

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
