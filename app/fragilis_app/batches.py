"""What the user does to several cases at once. Each change is one step to undo."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from fragilis.project import batch
from fragilis.project.cases import Case
from fragilis.project.loading import Loaded, with_options_of
from fragilis.project.sheets import sheets_of
from fragilis.workflows.slots import HAZARD
from fragilis_app.analyses import Analyses
from fragilis_app.dialogs.for_all import LimitStatesDialog, OptionDialog
from fragilis_app.importing import Importer
from fragilis_app.panels.banner import Banner
from fragilis_app.prompts import Prompts
from fragilis_app.session import Session
from fragilis_app.workspace import Workspace


class Batches:
    def __init__(
        self,
        space: Workspace,
        session: Session,
        analyses: Analyses,
        importer: Importer,
        prompts: Prompts,
        banner: Banner,
    ) -> None:
        self._space, self._session, self._analyses = space, session, analyses
        self._importer, self._prompts, self._banner = importer, prompts, banner

    def _now(self, cases: Sequence[Case]) -> list[Case]:
        """With the results that have come in while a dialog was open."""
        return [present for case in cases if (present := self._session.case(case.key))]

    def selected(self) -> list[Case]:
        """The grid's selected rows, or all. The grid comes to the front, so that they are seen."""
        self._space.show_summary()
        keys = set(self._space.summary.selected_keys)
        return [case for case in self._session.cases if case.key in keys or not keys]

    def set_option(self) -> None:
        cases = self.selected()

        def done(changes: Mapping[str, Any]) -> None:
            self._session.update("Set an option of the cases", batch.with_options(self._now(cases), changes))

        OptionDialog(self._space, cases, done).open()

    def set_hazard(self) -> None:
        if not (cases := [case for case in self.selected() if HAZARD in case.workflow.slots]):
            self._banner.tell("None of the selected cases takes a hazard curve.", is_error=True)
        elif paths := self._prompts.files(f"{HAZARD.label}: {HAZARD.help}", many=False):
            self._importer.read_once(cases[0], HAZARD, paths, partial(self._take_hazard, cases))

    def _take_hazard(self, cases: Sequence[Case], loaded: Loaded) -> None:
        self._session.update("Set the hazard of the cases", list(map(loaded.into, self._now(cases))))

    def set_limit_states(self) -> None:
        if cases := [case for case in self.selected() if "limit_states" in sheets_of(case)]:
            self._ask_limit_states(cases, "This table replaces theirs.")
        else:
            self._banner.tell("None of the selected cases has limit states.", is_error=True)

    def _ask_limit_states(self, cases: Sequence[Case], why: str) -> LimitStatesDialog:
        def done(source: Case) -> None:
            self._session.update(
                "Set the limit states of the cases", batch.with_limit_states(self._now(cases), source)
            )

        readable = [case for case in cases if not batch.unread([case])] or cases
        source = next((case for case in readable if case.key == self._session.current_key), readable[0])
        dialog = LimitStatesDialog(self._space, cases, source, why, done)
        dialog.open()
        return dialog

    def run(self, cases: Sequence[Case]) -> None:
        """Cases that have no threshold are asked for it together, once for each workflow."""
        self._run(cases, [case for case in cases if batch.awaits_threshold(case)] if len(cases) > 1 else [])

    def _run(self, cases: Sequence[Case], waiting: Sequence[Case]) -> None:
        if waiting:
            alike = [case for case in waiting if case.workflow is waiting[0].workflow]
            dialog = self._ask_limit_states(
                alike, "They have no threshold yet. Type or paste the limit states that they share."
            )
            dialog.finished.connect(
                lambda _: self._run(self._now(cases), [case for case in waiting if case not in alike])
            )
            return
        self._analyses.run_all(cases)
        if len(self._session.cases) > 1:
            self._space.show_summary()

    def share_options(self) -> None:
        """Give the current options to the ticked cases of the same workflow, and run them."""
        if case := self._session.current:
            alike = [other for other in self._session.ticked if other.workflow is case.workflow]
            self._session.update("Share options", [with_options_of(case, other) for other in alike])
            self.run(self._session.ticked)
